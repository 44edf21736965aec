"""The `inputs` and `outputs` of a formula, as a user lists them."""

import re
from collections.abc import Iterable, Mapping
from math import prod
from numbers import Integral
from typing import Any, NamedTuple

from ...support.errors import InputError
from ...support.progress import Listener, listening
from ...support.wording import excerpt, option
from ..arithmetic.expressions import parse_whole
from .syntax import NAME

MAX_ENTRIES = 4096  # of one name
_MOST_DIMENSIONS = 4

_DECLARATION = re.compile(
    rf"(?P<name>{NAME})(?:=(?P<shape>[0-9]{{1,9}}(?:x[0-9]{{1,9}})*)?"
    r"(?:(?(shape):)(?P<low>[^.=]+)\.\.(?P<high>[^.=]+))?(?<!=))?"
)


class Declared(NamedTuple):
    """An input's shape, which is empty for one number, and the range of its entries if given."""

    shape: tuple[int, ...] = ()
    range: tuple[int, int] | None = None

    def text(self, name: str) -> str:
        parts = "x".join(map(str, self.shape)), "..".join(map(str, self.range or ()))
        return f"{name}={':'.join(filter(None, parts))}".rstrip("=")


def as_text(given: Any) -> str:
    """A list or a dict from Python as the text that the command line takes."""

    def detail(name: object, value: Any) -> str:
        if isinstance(value, range):
            return f"{value.start}..{value.stop - 1}"
        if not isinstance(value, tuple | list):
            return str(value)
        if (
            not all(isinstance(x, Integral) and int(x) > 0 for x in value)
            or prod(value) > MAX_ENTRIES
        ):
            raise InputError(
                f"{name} in {option('inputs')} has {excerpt(str(value))}, which is read as a shape "
                f"and must have 1 to {MAX_ENTRIES:,} entries: for values from 0 to 255, give "
                "range(0, 256)"
            )
        return "x".join(map(str, value))

    if isinstance(given, Mapping):
        return ", ".join(
            f"{name}={detail(name, x)}" if x else str(name) for name, x in given.items()
        )
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    return ", ".join(map(str, given)) if is_list else " ".join(str(given).split())


def _items(text: str | None) -> list[str]:
    return [item for x in re.split("[,;]", text or "") if (item := x.strip())]


def parse_inputs(text: str | None) -> dict[str, Declared]:
    """From `A=3x3, b=3, x=0..255, v=4:-8..7, c`."""
    found = {}
    for item in _items(text):
        match = _DECLARATION.fullmatch("".join(item.split()))
        if not match or not item.startswith(match["name"]):  # `a b` is not the name `ab`
            raise InputError(
                f"{option('inputs')} has {excerpt(item)}: give a name a shape, as in A=3x3, a "
                "range, as in x=0..255, or both, as in A=3x3:0..255, with commas between inputs"
            )
        name, shape = match["name"], tuple(map(int, re.findall("[0-9]+", match["shape"] or "")))
        with listening(Listener()):
            ends = [parse_whole("inputs", match[end]) for end in ("low", "high") if match[end]]
        if name in found:
            raise InputError(f"{option('inputs')} has {name} twice")
        if not 0 < prod(shape) <= MAX_ENTRIES or len(shape) > _MOST_DIMENSIONS:
            raise InputError(
                f"{name} in {option('inputs')} must have 1 to {MAX_ENTRIES:,} entries, in at most "
                f"{_MOST_DIMENSIONS} dimensions"
            )
        if ends and ends[0] >= ends[1]:
            raise InputError(f"the range of {name} in {option('inputs')} must rise")
        found[name] = Declared(shape, (ends[0], ends[1]) if ends else None)
    return found


def parse_outputs(text: str | None) -> list[str]:
    return list(dict.fromkeys(_items((text or "").replace(" ", ","))))
