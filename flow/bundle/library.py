"""The C library of a unit: its commands if it speaks the protocol, or else its words on a bus."""

import re
from typing import Any

from ...model.design.config import Config
from ...model.interface import protocol, registers
from ...model.interface.packets import Layout
from ...support.errors import InputError
from ...support.rounding import ceil_div
from ...support.wording import option
from ...units.registry import find_unit
from ..render import render

_EXACT = "array"  # the library that has a second file, for results over the rationals
_WORDS = "words"  # the library of a unit that has none of its own

# Standard C's headers, those that glibc's include in turn, and those of GMP and LiteX.
_HEADERS = frozenset(
    """alloca assert complex ctype endian errno features fenv float inttypes iso646 limits locale
    math setjmp signal stdalign stdarg stdatomic stdbool stddef stdint stdio stdlib stdnoreturn
    string strings syslimits tgmath threads time uchar unistd wchar wctype gmp system
    """.split()  # noqa: SIM905
)


def library(config: Config, name: str, bus: str | None) -> dict[str, str]:
    """The library's files by name. A unit with neither commands nor a bus has none."""
    record = find_unit(config.unit)
    if not (record.library or bus):
        return {}
    if name.lower() in _HEADERS:
        raise InputError(
            f"{option('name')} {name!r} would hide the C header <{name.lower()}.h> behind the "
            "bundle's own: choose another"
        )
    kind = record.library or _WORDS
    templates = {f"{name}.h": f"c/{kind}.h", f"{name}.c": f"c/{kind}.c"}
    if kind == _EXACT:
        templates[f"{name}_gmp.c"] = "c/gmp.c"
    values = _command_values(config) if record.library else _word_values(config)
    values |= {"name": name, "P": name.upper(), "config": config, "bus": bus}
    return {file: render(x, registers=registers, **values) for file, x in templates.items()}


def _command_values(config: Config) -> dict[str, Any]:
    record = find_unit(config.unit)
    page = record.datasheet(config)
    assert not isinstance(page, str), "a library takes its values from a datasheet's template"
    return {
        **page.values,
        "description": record.description(config),
        "known": {command.name for command in page.values["commands"]},
        "most": protocol.MAX_COUNT,
    }


def _word_values(config: Config) -> dict[str, Any]:
    """The length of each word, and those of its fields that C can name, with their offsets."""
    values: dict[str, Any] = {}
    for side, bits in ("input", config.input_bits), ("output", config.output_bits):
        layout = getattr(config, f"{side}_layout", Layout())
        named = (x for x in layout.fields if x.bits and re.fullmatch(r"\w+", x.name, re.ASCII))
        values[f"{side}s"] = [(x, layout.offsets[x.name]) for x in named]
        values[f"{side}_parts"] = ceil_div(bits, 32)
    return values
