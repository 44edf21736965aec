"""A number as a stream: its sign, the LCF code of its magnitude, and an end mark."""

from collections.abc import Sequence
from enum import IntEnum

from ..arithmetic.exact import fraction
from ..rational.continued import Pair
from ..rational.lcf import lcf_decode, lcf_encode

SYMBOL_BITS = 3


class Symbol(IntEnum):
    """The first bit of a stream is its sign, with ONE for negative. Zero's is ZERO."""

    ZERO = 0
    ONE = 1
    PAUSE = 2
    END = 4
    INFINITE = 5
    INVALID = 6
    OVERFLOW = 7


MEANINGS = {
    Symbol.ZERO: "a bit",
    Symbol.ONE: "a bit",
    Symbol.PAUSE: "nothing, in an input word",
    Symbol.END: "the end: zeros follow for ever",
    Symbol.INFINITE: "the end: ones follow for ever, which after only ones is infinity",
    Symbol.INVALID: "the end: the value is 0/0, whatever came before",
    Symbol.OVERFLOW: "the end: a register was too short. The bits so far are right",
}


def to_symbols(value: Pair) -> list[int]:
    p, q = value
    if not q:
        return [p < 0, Symbol.INFINITE if p else Symbol.INVALID]
    return [p < 0, *map(int, lcf_encode(fraction(abs(p), q))), Symbol.END]


def code_of(symbols: Sequence[int]) -> str:
    """The magnitude's code. A cell may have given zeros after its last one."""
    return "".join(map(str, map(int, symbols[1:-1]))).rstrip("0")


def from_symbols(symbols: Sequence[int]) -> Pair | None:
    """The value of a cell's output stream, or None if the cell overflowed."""
    sign, mark = -1 if symbols[0] == Symbol.ONE else 1, symbols[-1]
    if mark == Symbol.END:
        magnitude = lcf_decode(code_of(symbols))
        return sign * magnitude.numerator, magnitude.denominator
    return None if mark == Symbol.OVERFLOW else (sign * (mark == Symbol.INFINITE), 0)
