"""Sums of shifted words, as trees of two-input adders that are no wider than they must be."""

import heapq
from collections.abc import Iterable, Sequence
from itertools import count
from typing import NamedTuple

from .gates import Add
from .words import Bit, Word, width_of

LONGEST_CHAIN = 68  # bits. A longer adder is cut, and its carry crosses to the next stage
_LUTS_A_LEVEL = 6  # what a tree may waste to be one level shallower


class Term(NamedTuple):
    """`word` times 2^`shift`, added or subtracted."""

    word: Word
    shift: int = 0
    negative: bool = False

    @property
    def end(self) -> int:
        return self.shift + len(self.word)

    @property
    def ends(self) -> tuple[int, int]:
        low, high = self.word.low << self.shift, self.word.high << self.shift
        return (-high, -low) if self.negative else (low, high)

    def moved(self, shift: int, *, negate: bool = False) -> "Term":
        return Term(self.word, self.shift + shift, self.negative != negate)


class Sum(NamedTuple):
    """Terms that are not added yet, so that a multiple of p can still join them for free."""

    terms: list[Term]
    low: int
    high: int

    @classmethod
    def of(cls, terms: list[Term]) -> "Sum":
        return cls(terms, *range_of(terms))

    def added(self, name: str, constant: int = 0) -> Word:
        return total(name, self.terms, constant, (self.low + constant, self.high + constant))


def range_of(terms: Iterable[Term]) -> tuple[int, int]:
    ends = [term.ends for term in terms]
    return sum(low for low, _ in ends), sum(high for _, high in ends)


def signed_digits(value: int) -> dict[int, int]:
    """The fewest powers of two that sum to it: 1 or -1 for each place."""
    triple = 3 * value
    places = (triple ^ value) >> 1
    return {
        k: 1 if triple >> k + 1 & 1 else -1 for k in range(places.bit_length()) if places >> k & 1
    }


def scaled(word: Word, constant: int) -> list[Term]:
    """`word` times a constant, in shifts and adds."""
    return [Term(word, place, digit < 0) for place, digit in signed_digits(constant).items()]


def total(
    name: str, terms: Sequence[Term], constant: int = 0, within: tuple[int, int] | None = None
) -> Word:
    """The sum of the terms and the constant. `within` is its range, if that is known better.

    All is worked modulo 2 to the result's width, so the terms need only be right modulo that.
    """
    low, high = within or (end + constant for end in range_of(terms))
    top = width_of(low, high)
    constant += sum(term.ends[0] for term in terms if term.word.is_constant)
    rows = [_trimmed(term, top) for term in terms if not term.word.is_constant]
    rows = [row for row in rows if row.word.bits]
    if all(row.negative for row in rows):
        rows.append(Term(Word.constant(0), min((row.shift for row in rows), default=0)))
    # A lowest 1 goes in as an adder's carry, if the rest of the constant is then out of the way.
    carry = constant % 4 == 1 and sum(not (row.shift or row.negative) for row in rows) > 1
    if carry:
        x, y, *_ = (row for row in rows if not (row.shift or row.negative))
        rows = [row for row in rows if row is not x and row is not y]
        rows.append(_added(name, x, y, top, carry=1))
    if constant - carry:
        rows.append(_trimmed(Term(Word.constant(constant - carry)), top))
    whole = _tree(name, rows, top)
    return Word.of((0,) * whole.shift + whole.word.extended(max(top - whole.shift, 0)), low, high)


def _trimmed(term: Term, top: int) -> Term:
    """Without its lowest bits that are always 0, and without those at `top` or above."""
    zeros = next((k for k, bit in enumerate(term.word.bits) if bit != 0), len(term.word))
    term = Term(term.word.above(zeros), term.shift + zeros, term.negative)
    return term._replace(word=term.word.below(max(top - term.shift, 0))) if term.end > top else term


def _tree(name: str, rows: list[Term], top: int) -> Term:
    """Always joins the two rows that waste least. What they overlap must be added some time."""
    waiting: dict[int, tuple[Term, int]] = {}  # each with its level
    pairs: list[tuple[int, int, int]] = []
    numbers = count()

    def enter(row: Term) -> None:
        number, level = next(numbers), row.word.level
        for other, (its, its_level) in waiting.items():
            cost = _waste(its, row) + _LUTS_A_LEVEL * max(level, its_level)
            heapq.heappush(pairs, (cost, other, number))
        waiting[number] = row, level

    for row in rows:
        enter(row)
    while len(waiting) > 1:
        _, first, second = heapq.heappop(pairs)
        if first in waiting and second in waiting:
            enter(_joined(name, waiting.pop(first)[0], waiting.pop(second)[0], top))
    ((whole, _),) = waiting.values()
    return whole


def _are_apart(lower: Term, upper: Term) -> bool:
    return lower.end <= upper.shift and lower.negative == upper.negative and not lower.word.signed


def _waste(x: Term, y: Term) -> int:
    """The bits of their adder, or of their gap, in which only one of them or neither has any."""
    lower, upper = (x, y) if x.shift <= y.shift else (y, x)
    if _are_apart(lower, upper):
        return upper.shift - lower.end
    start = lower.shift if lower.negative and not upper.negative else upper.shift
    return max(x.end, y.end) + 1 - start - max(min(x.end, y.end) - upper.shift, 0)


def _joined(name: str, x: Term, y: Term, top: int) -> Term:
    lower, upper = (x, y) if x.shift <= y.shift else (y, x)
    if not _are_apart(lower, upper):
        return _added(name, lower, upper, top)
    gap = upper.shift - lower.shift
    low, high = range_of([Term(lower.word), Term(upper.word, gap)])
    bits = lower.word.extended(gap) + upper.word.bits
    return Term(Word.of(bits, low, high), lower.shift, lower.negative)


def _added(name: str, x: Term, y: Term, top: int, carry: int = 0) -> Term:
    """Of two that are both subtracted, the sum is. Bits below the second's go round the adder."""
    negative, subtract = x.negative and y.negative, x.negative != y.negative
    if subtract and x.negative:
        x, y = y, x
    shift = min(x.shift, y.shift)
    x, y = (term.moved(-shift, negate=negative) for term in (x, y))
    low, high = (end + carry for end in range_of([x, y]))
    width = min(width_of(low, high), top - shift)
    left, right = (((0,) * t.shift + t.word.extended(width))[:width] for t in (x, y))
    bits = [*left[: y.shift], *_chain(name, left[y.shift :], right[y.shift :], subtract, carry)]
    exact = width == width_of(low, high)
    return Term(Word.of(bits, low, high) if exact else Word.unsigned(bits), shift, negative)


def _chain(name: str, x: Sequence[Bit], y: Sequence[Bit], subtract: bool, carry: Bit) -> list[Bit]:
    """An adder in pieces. A carry or a borrow enters through one more bit at the bottom."""
    pieces = -(-len(x) // LONGEST_CHAIN)
    bits: list[Bit] = []
    for piece in range(pieces):
        start, end = (len(x) * k // pieces for k in (piece, piece + 1))
        under = [] if carry == 0 else [(0 if subtract else 1, carry)]
        over = [(0, 0)] if end < len(x) else []
        left, right = zip(*under, *zip(x[start:end], y[start:end], strict=True), *over, strict=True)
        wires = Add(name, left, right, subtract=subtract).wires()
        bits += wires[len(under) :][: end - start]
        carry = wires[-1]
    return bits
