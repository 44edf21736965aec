"""The five kinds of gate, each with its value, its LUTs and its delay."""

from collections.abc import Callable, Sequence
from functools import cached_property

from ..families.family import Delays
from ..families.resources import Dsp
from .hints import Congruence, Expression, Hint
from .words import Bit, Node, Wire, Word, inverted, width_of

_PLAIN_ADDER_BITS = 2  # so short a sum needs no carry chain


class Gate(Node):
    luts: int = 0

    def delay(self, delays: Delays) -> float:
        return delays.lut

    def luts_by_kind(self) -> dict[str, int]:
        """The gate's `luts`, told apart as far as other families map them differently."""
        return {}

    def _joined(self) -> int:
        """The places at which its last two operands are different wires."""
        pairs = set(zip(*(word.extended(self.width) for word in self.operands[-2:]), strict=True))
        return sum(isinstance(x, Wire) and isinstance(y, Wire) and x != y for x, y in pairs)


class Input(Gate):
    """A port."""


class Add(Gate):
    """x + y or x - y, modulo 2^width, on one carry chain."""

    def __init__(self, name: str, x: Sequence[Bit], y: Sequence[Bit], *, subtract: bool) -> None:
        super().__init__(name, len(x), Word.unsigned(x), Word.unsigned(y))
        self.subtract = subtract
        self.luts = self.width + (self.width % 2 if self.width > _PLAIN_ADDER_BITS else 0)

    def delay(self, delays: Delays) -> float:
        if self.width <= _PLAIN_ADDER_BITS:
            return delays.lut
        return delays.adder + delays.carry * max(self.width, 8)

    def compute(self, *operands: int) -> int:
        x, y = operands
        return x - y if self.subtract else x + y

    def luts_by_kind(self) -> dict[str, int]:
        """Some families need no LUT where a wire meets a constant, unless that inverts it."""
        places = zip(*(word.extended(self.width) for word in self.operands), strict=True)
        lone = (pair for pair in places if sum(isinstance(bit, Wire) for bit in pair) == 1)
        inverters = sum((self.subtract + sum(map(_flips, pair))) % 2 for pair in lone)
        joined = self._joined()
        return {"adders": joined, "inverters": inverters, "carries": self.luts - joined - inverters}


def _flips(bit: Bit) -> int:
    """Whether an operand's bit inverts the sum's, beyond what a plain wire would give."""
    return int(bit.inverted if isinstance(bit, Wire) else bit)


class Multiply(Gate):
    """One DSP. Its operands are both signed or both unsigned."""

    def __init__(self, name: str, x: Word, y: Word) -> None:
        if x.signed or y.signed:
            x, y = x.as_signed(), y.as_signed()
        super().__init__(name, len(x) + len(y), x, y)
        self.dsp = Dsp(len(x), len(y), x.signed)

    def compute(self, *operands: int) -> int:
        return operands[0] * operands[1]

    def delay(self, delays: Delays) -> float:
        return delays.dsp


class Table(Gate):
    """A constant for each value of a few bits, as a truth table for each of its own bits."""

    def __init__(self, name: str, index: Word, columns: Sequence[int]) -> None:
        super().__init__(name, len(columns), Word.unsigned(index.bits))
        self.columns, self.luts = columns, len(columns)

    def compute(self, *operands: int) -> int:
        return sum((column >> operands[0] & 1) << k for k, column in enumerate(self.columns))

    def luts_by_kind(self) -> dict[str, int]:
        return {"tables": self.luts}


class Choice(Gate):
    """One of two words, by a bit."""

    def __init__(self, name: str, bit: Bit, x: Sequence[Bit], y: Sequence[Bit]) -> None:
        super().__init__(name, len(x), *map(Word.unsigned, ([bit], x, y)))
        pairs = {pair for pair in zip(x, y, strict=True) if pair[0] != pair[1]}
        self.luts = sum(any(isinstance(bit, Wire) for bit in pair) for pair in pairs)

    @cached_property
    def is_a_mask(self) -> bool:
        """Whether one of the words is a constant."""
        return not self._joined()

    def compute(self, *operands: int) -> int:
        bit, x, y = operands
        return x if bit else y

    def luts_by_kind(self) -> dict[str, int]:
        return {"multiplexers": self._joined(), "gates": self.luts - self._joined()}


def port(name: str, low: int, high: int) -> Word:
    return Input(name, width_of(low, high)).word(low, high)


def tabulated(
    name: str, index: Word, entry: Callable[[int], int], like: Congruence | None = None
) -> Word:
    """`entry` of each number that `index` can be. Patterns that it cannot be repeat the last.

    A bit of the entries takes no logic if it is constant, is one of the index, or repeats another.
    `like` says what every entry is congruent to, if anything.
    """
    if index.is_constant:
        return Word.constant(entry(index.low))
    size = 1 << len(index)
    numbers = (row - size if index.signed and 2 * row >= size else row for row in range(size))
    entries = [entry(min(max(number, index.low), index.high)) for number in numbers]
    low, high = min(entries), max(entries)

    def column(values: Sequence[int], k: int) -> int:
        return sum((value >> k & 1) << row for row, value in enumerate(values))

    columns = [column(entries, k) for k in range(width_of(low, high))]
    known: dict[int, Bit] = {column(range(size), k): bit for k, bit in enumerate(index.bits)}
    known |= {0: 0, (1 << size) - 1: 1}
    new = [x for x in dict.fromkeys(columns) if x not in known]
    known |= zip(new, (table := Table(name, index, new)).wires(), strict=True)
    hint = Hint(gate=table, because=(index,), congruence=like)
    return Word.of([known[x] for x in columns], low, high, hint)


def chosen(name: str, bit: Bit, x: Word, y: Word) -> Word:
    """x if the bit is set, and otherwise y. Between constants, that is only wiring."""
    if not isinstance(bit, Wire):
        return x if bit else y
    low, high = min(x.low, y.low), max(x.high, y.high)
    ones, zeros = (word.extended(width_of(low, high)) for word in (x, y))
    if x.is_constant and y.is_constant:
        wires = [
            a if a == b else bit if a else inverted(bit) for a, b in zip(ones, zeros, strict=True)
        ]
        return Word.of(wires, low, high)
    select = Word.unsigned([bit])
    value = Expression.of(select, x) + Expression.of(y) - Expression.of(select, y)
    return Choice(name, bit, ones, zeros).word(low, high, value)
