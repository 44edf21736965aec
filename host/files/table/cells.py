"""What a cell holds: a number, a name, or something that was meant as an entry and is not one."""

import re
from typing import NamedTuple

from ....model.arithmetic.exact import Exact, NotANumberError, NumberError, fraction, simplest
from ....support.wording import excerpt
from ..source import Source

_ALMOST = re.compile(
    r"[+\-.]*+\d[\d.,/eE+\- ]*+.?[\d.,/eE+\-]*+|[^\w\s][\d.,/+\-]*\d|[OolI]\d*+[.,/]\d[\d.,/]*+"
)
_MISSING = re.compile(r"NA|na|(?i:n/a|n\.a\.|null|none)|#.*|[-?.\u2026\u22ee\u22f1]+")
_CONFUSABLE = re.compile(r"[+-]?(?:[OolI.]+|[Pp]i|\u03c0)")
_FUNCTION = r"(?i:sqrt|cbrt|exp|log|ln|a?sin|a?cos|a?tan|abs)(?=[(\[])|[Pp]i\b|\u03c0|\u221a"
_ARITHMETIC = r"[\d\s.,+\-\u2212*/^()\[\]\xb7\xd7\xb2\xb3]"
_CONSTANT = re.compile(rf"(?:{_FUNCTION}|{_ARITHMETIC}|(?<![^\W\d])[eiI](?![^\W\d]))++")
_FORMULA = re.compile(rf"(?:{_FUNCTION}|{_ARITHMETIC}|[^\W\d](?![^\W\d]))++")
_OPERATION = re.compile(rf"{_FUNCTION}|[*/^+\xb7\xd7]\s*+[\w(]|^[-\u2212(]|^\d++[^\W\d]$")
# Hex, as assemblers and Verilog write it too; and a generator, its powers, and sums of them.
_HEX = re.compile(r"(?:[$&]h?|\\x|\d*+'h)?([0-9a-f]{1,20}+)h?", re.IGNORECASE)
_EXPONENT = r"(?:\^|\*\*)\{?-?\d++\}?|[\xb2\xb3\xb9\u2070-\u2079]++|['\u0304]"
_POWER = rf"(?:alpha|beta|omega|[^\W\d])(?:{_EXPONENT})?"
_IN_A_GENERATOR = re.compile(
    rf"[agwz\u03b1\u03c9]_?\d++|(?:{_POWER}|1)(?: ?\+ ?(?:{_POWER}|1))*+", re.IGNORECASE
)


class Text(NamedTuple):
    """A cell that is not a number, and why. A `faulty` one was plainly meant as an entry."""

    text: str
    cause: str
    faulty: bool


EMPTY = Text("", "the cell is empty", False)
Cell = Exact | Text


def cell_value(source: Source, line: int, plain: str, shown: str) -> Cell:
    """A cell's number or text. `plain` has a decimal point, and `shown` is as in the file."""
    if not shown:
        return EMPTY
    try:
        if plain.endswith("%"):
            value = source.parse(line, plain[:-1].rstrip())
            return simplest(fraction(value.numerator, 100 * value.denominator))
        return source.parse(line, plain)
    except NotANumberError:
        faulty = len(shown) > 200 or _ALMOST.fullmatch(shown) or _MISSING.fullmatch(shown)
        return Text(shown, f"{excerpt(shown)} is not a number", bool(faulty or _is_constant(shown)))
    except NumberError as error:
        return Text(shown, str(error), True)


def _is_constant(text: str) -> bool:
    """An expression with no variable, such as sqrt(2) or (1,1)."""
    return bool(_CONSTANT.fullmatch(text) and _OPERATION.search(text) and re.search(r"\d", text))


def is_name(cell: Cell) -> bool:
    return isinstance(cell, Text) and bool(cell.text) and not cell.faulty


def is_formula(cell: Cell) -> bool:
    """A name such as x+1 or -a, which may as well be an entry in symbols."""
    text = cell.text if isinstance(cell, Text) and not cell.faulty else ""
    return bool(_FORMULA.fullmatch(text) and _OPERATION.search(text))


def is_confusable(cell: Text) -> bool:
    """A name that may as well be a number: a letter that looks like a digit, or pi."""
    return bool(_CONFUSABLE.fullmatch(cell.text))


def may_be_element(source: Source, cell: Cell) -> bool:
    """Whether a cell may be an element of the file's field, in a notation that is not read."""
    order = source.options.order
    if order is None or not isinstance(cell, Text):
        return order is not None
    if (match := _HEX.fullmatch(cell.text)) and int(match[1], 16) < order:
        return True
    if source.options.is_extension:
        return bool(_IN_A_GENERATOR.fullmatch(cell.text))
    return order == 2 and cell.text in ("T", "F")
