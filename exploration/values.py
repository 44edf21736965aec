"""Lists and ranges of a parameter's values."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from ..model.design.parameters import Parameter
from ..support.errors import InputError
from ..support.plain import plain
from ..support.wording import excerpt, option

MAX_POINTS = 100_000

Values = float | str | Iterable[float | str]
_TRUTHS = {"true": True, "false": False, "1": True, "0": False}
_NUMBERS = "a number, a list such as 12,18 or a range such as 4..16:4"
_RANGE = re.compile(r"([a-z]+:(?:2\^)?)?([0-9]{1,9})(?:\.\.([0-9]{1,9})(?::(x?)([0-9]{1,9}))?)?")


def parse_values(about: Parameter, given: Values) -> list[Any]:
    """`12,18`, `4..16`, `4..16:4` in steps of 4, or `4..64:x2` doubling; `fixed:8..32:8` too."""
    values = list(islice(_values(about, given), MAX_POINTS + 1))
    if not 0 < len(values) <= MAX_POINTS:
        raise InputError(f"{option(about.name)} must have 1 to {MAX_POINTS:,} values")
    return list(dict.fromkeys(values))


def _values(about: Parameter, given: Values) -> Iterator[Any]:
    if about.is_one_text and (isinstance(given, str) or about.parse):
        yield given
    elif isinstance(given, str):
        for part in given.split(","):
            yield from _part(about, part.strip())
    elif isinstance(given := plain(given), Iterable):
        for item in given:
            yield from _values(about, item)
    else:
        yield given


def _part(about: Parameter, part: str) -> list[Any]:
    """The values of one list item. A range has a word before it for text, and none for ints."""
    match, name = _RANGE.fullmatch(part.replace(" ", "")), option(about.name)
    if match and about.kind is (str if match[1] else int):
        prefix, first, last, geometric, step = match.groups()
        numbers = _series(int(first), int(last or first), int(step or 1), bool(geometric))
        if not 0 < len(numbers) <= MAX_POINTS:
            raise InputError(f"{name} {part} must rise, and have 1 to {MAX_POINTS:,} values")
        return [f"{prefix}{number}" if prefix else number for number in numbers]
    if about.kind is str or about.parse:
        return [part]
    with suppress(KeyError, ValueError):
        return [_TRUTHS[part.lower()] if about.kind is bool else about.kind(part)]
    wanted = "true, false or both" if about.kind is bool else _NUMBERS
    raise InputError(f"{name} {excerpt(part)} is not {wanted}")


def _series(first: int, last: int, step: int, geometric: bool) -> range | list[int]:
    if not geometric:
        return range(first, last + 1, step) if step else []
    return [x for k in range(32) if (x := first * step**k) <= last] if first and step > 1 else []
