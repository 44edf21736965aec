"""The C library of a unit that speaks the command protocol."""

from typing import Any

from ...model.design.config import Config
from ...model.interface import protocol, registers
from ...support.errors import InputError
from ...support.wording import option
from ...units.registry import find_unit
from ..render import render

_EXACT = "array"  # the library that has a second file, for results over the rationals

# Standard C's headers, those that glibc's include in turn, and those of GMP and LiteX.
_HEADERS = frozenset(
    """alloca assert complex ctype endian errno features fenv float inttypes iso646 limits locale
    math setjmp signal stdalign stdarg stdatomic stdbool stddef stdint stdio stdlib stdnoreturn
    string strings syslimits tgmath threads time uchar unistd wchar wctype gmp system
    """.split()  # noqa: SIM905
)


def library(config: Config, name: str, bus: str | None) -> dict[str, str]:
    """Its files by name, or none."""
    record = find_unit(config.unit)
    if not record.library:
        return {}
    if name.lower() in _HEADERS:
        raise InputError(
            f"{option('name')} {name!r} would hide the C header <{name.lower()}.h> behind the "
            "bundle's own: choose another"
        )
    templates = {f"{name}.h": f"c/{record.library}.h", f"{name}.c": f"c/{record.library}.c"}
    if record.library == _EXACT:
        templates[f"{name}_gmp.c"] = "c/gmp.c"
    page = record.datasheet(config)
    assert not isinstance(page, str), "a library takes its values from a datasheet's template"
    values: dict[str, Any] = {
        **page.values,
        "name": name,
        "P": name.upper(),
        "config": config,
        "description": record.description(config),
        "known": {command.name for command in page.values["commands"]},
        "most": protocol.MAX_COUNT,
        "bus": bus,
        "registers": registers,
    }
    return {file: render(template, **values) for file, template in templates.items()}
