"""Trees of two-input adders that are no wider than they must be."""

import heapq
from collections.abc import Iterable, Sequence
from itertools import count
from typing import NamedTuple

from .gates import Add
from .hints import Expression, Hint, Use
from .words import Bit, Word, width_of

LONGEST_CHAIN = 68  # bits. A longer adder is cut, and its carry crosses to the next stage
_LUTS_A_LEVEL = 6  # what a tree may waste to be one level shallower
_MOST_ROWS = 128  # among which every pair is tried, which takes quadratic time


class Term(NamedTuple):
    """`word` times 2^`shift`, added or subtracted."""

    word: Word
    shift: int = 0
    negative: bool = False

    @property
    def end(self) -> int:
        return self.shift + len(self.word)

    @property
    def weight(self) -> int:
        return (-1 if self.negative else 1) << self.shift

    @property
    def ends(self) -> tuple[int, int]:
        low, high = self.word.low << self.shift, self.word.high << self.shift
        return (-high, -low) if self.negative else (low, high)

    def moved(self, shift: int, *, negate: bool = False) -> "Term":
        return Term(self.word, self.shift + shift, self.negative != negate)


def range_of(terms: Iterable[Term]) -> tuple[int, int]:
    ends = [term.ends for term in terms]
    return sum(low for low, _ in ends), sum(high for _, high in ends)


def value_of(terms: Iterable[Term]) -> Expression:
    return Expression(tuple(Expression.of(term.weight, term.word).terms[0] for term in terms))


class Tree:
    """Adds terms modulo 2^`top`, with gates called `name`. `uses` has each adder's equation."""

    def __init__(self, name: str, top: int) -> None:
        self._name, self._top = name, top
        self.uses: list[Use] = []

    def add(self, terms: Sequence[Term], constant: int) -> tuple[Bit, ...]:
        """The low bits of the sum."""
        constant += sum(term.ends[0] for term in terms if term.word.is_constant)
        rows = [self._trimmed(term) for term in terms if not term.word.is_constant]
        constant += sum(row.ends[0] for row in rows if row.word.is_constant)
        rows = [row for row in rows if not row.word.is_constant]
        if not rows:
            return Word.constant(constant).extended(self._top)
        if all(row.negative for row in rows):
            rows.append(Term(Word.constant(0), min(row.shift for row in rows)))
        # A lowest 1 goes in as an adder's carry, if the constant's other bits are then clear of it.
        carry = constant % 4 == 1 and sum(not (row.shift or row.negative) for row in rows) > 1
        if carry:
            first, second, *_ = (k for k, row in enumerate(rows) if not (row.shift or row.negative))
            y, x = rows.pop(second), rows.pop(first)
            rows.append(self._added(x, y, carry=1))
        if (constant - carry) % (1 << self._top):
            rows.append(self._trimmed(Term(Word.constant(constant - carry))))
        while len(rows) > _MOST_ROWS:
            rows.sort(key=lambda row: (row.word.level, row.shift))
            starts = range(0, len(rows), _MOST_ROWS // 4)
            rows = [self._tree(rows[start:][: _MOST_ROWS // 4]) for start in starts]
        whole = self._tree(rows)
        return (0,) * whole.shift + whole.word.extended(self._top - whole.shift)

    def _trimmed(self, term: Term) -> Term:
        """A term without its lowest bits that are always 0, and without those above the top."""
        zeros = next((k for k, bit in enumerate(term.word.bits) if bit != 0), len(term.word))
        term = Term(term.word.above(zeros), term.shift + zeros, term.negative)
        room = max(self._top - term.shift, 0)
        return term._replace(word=term.word.below(room)) if term.end > self._top else term

    def _tree(self, rows: list[Term]) -> Term:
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
                enter(self._joined(waiting.pop(first)[0], waiting.pop(second)[0]))
        ((whole, _),) = waiting.values()
        return whole

    def _joined(self, x: Term, y: Term) -> Term:
        lower, upper = (x, y) if x.shift <= y.shift else (y, x)
        if not _are_apart(lower, upper):
            return self._added(lower, upper)
        gap = upper.shift - lower.shift
        low, high = range_of([Term(lower.word), Term(upper.word, gap)])
        bits = lower.word.extended(gap) + upper.word.bits
        hint = Hint(because=(lower.word, upper.word))
        return Term(Word.of(bits, low, high, hint), lower.shift, lower.negative)

    def _added(self, x: Term, y: Term, carry: int = 0) -> Term:
        """Two subtracted terms give a subtracted sum. Bits below y's go round the adder."""
        negative, subtract = x.negative and y.negative, x.negative != y.negative
        if subtract and x.negative:
            x, y = y, x
        shift = min(x.shift, y.shift)
        x, y = (term.moved(-shift, negate=negative) for term in (x, y))
        low, high = (end + carry for end in range_of([x, y]))
        width = min(width_of(low, high), self._top - shift)
        left, right = (((0,) * t.shift + t.word.extended(width))[:width] for t in (x, y))
        sums, uses = _chain(self._name, left[y.shift :], right[y.shift :], subtract, carry)
        bits, wraps = [*left[: y.shift], *sums], width < width_of(low, high)
        value = value_of([x, y]) + Expression.of(carry)
        shifted = tuple(use._replace(weight=use.weight << y.shift) for use in uses)
        hint = Hint(value, shifted, wraps=wraps, scale=2)
        word = Word.unsigned(bits, hint) if wraps else Word.of(bits, low, high, hint)
        self.uses.append(Use(Term(word, shift, negative).weight, word))
        return Term(word, shift, negative)


def _are_apart(lower: Term, upper: Term) -> bool:
    return lower.end <= upper.shift and lower.negative == upper.negative and not lower.word.signed


def _waste(x: Term, y: Term) -> int:
    """The bits of two terms' adder, or of their gap, in which only one or neither has any."""
    lower, upper = (x, y) if x.shift <= y.shift else (y, x)
    if _are_apart(lower, upper):
        return upper.shift - lower.end
    start = lower.shift if lower.negative and not upper.negative else upper.shift
    return max(x.end, y.end) + 1 - start - max(min(x.end, y.end) - upper.shift, 0)


def _chain(
    name: str, x: Sequence[Bit], y: Sequence[Bit], subtract: bool, carry: Bit
) -> tuple[list[Bit], list[Use]]:
    """An adder in pieces, and the equations that add up to twice its own.

    A carry or a borrow enters through an extra bit at the bottom, and leaves by one at the top.
    """
    pieces, sign = -(-len(x) // LONGEST_CHAIN), -1 if subtract else 1
    bits: list[Bit] = []
    uses = []
    for piece in range(pieces):
        start, end = (len(x) * k // pieces for k in (piece, piece + 1))
        under = [] if carry == 0 else [(0 if subtract else 1, carry)]
        over = [(0, 0)] if end < len(x) else []
        left, right = zip(*under, *zip(x[start:end], y[start:end], strict=True), *over, strict=True)
        gate = Add(name, left, right, subtract=subtract)
        wires, (a, b) = gate.wires(), gate.operands
        hint = Hint(Expression.of(a) + Expression.of(sign, b), gate=gate, wraps=not over)
        low = -(1 << gate.width - 1) if subtract and over else 0
        weight = 2 << start >> len(under)
        uses.append(Use(weight, Word.of(wires, low, low + (1 << gate.width) - 1, hint)))
        if under:
            lowest = Expression.of(Word.unsigned(left[:1])) - Expression.of(
                sign, Word.unsigned(right[:1])
            )
            uses.append(Use(-weight, gate.word(0, 1, lowest)))
        bits += wires[len(under) :][: end - start]
        carry = wires[-1]
    return bits, uses
