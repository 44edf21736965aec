"""Numbers in a circuit that has no registers yet: wires, and the range that they can hold.

Slicing, shifting and joining words is wiring, and costs nothing. Only a `Node` is logic.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from typing import NamedTuple

from .hints import Expression, Hint

next_serial = count().__next__  # puts nodes and words in the order in which they were made
_NO_HINT = Hint()


class Node:
    """Logic that makes `width` bits from its `operands`. `level` counts the nodes before it."""

    def __init__(self, name: str, width: int, *operands: "Word") -> None:
        self.name, self.width, self.operands = name, width, operands
        self.serial = next_serial()
        self.sources = list(dict.fromkeys(node for word in operands for node in word.nodes))
        self.level: int = max((node.level + 1 for node in self.sources), default=0)

    def compute(self, *operands: int) -> int:
        """The node's value, of which the lowest `width` bits count."""
        raise NotImplementedError

    def word(
        self, low: int, high: int, value: Expression | None = None, *because: "Word"
    ) -> "Word":
        """The node's bits as a number, which its equation shows to be `value`."""
        hint = Hint(value, gate=self, because=because) if value else _NO_HINT
        return Word.of(self.wires(), low, high, hint)

    def wires(self) -> list["Bit"]:
        return [Wire(self, index) for index in range(self.width)]


class Wire(NamedTuple):
    node: Node
    place: int
    inverted: bool = False


Bit = Wire | int


def inverted(bit: Bit) -> Bit:
    return bit._replace(inverted=not bit.inverted) if isinstance(bit, Wire) else 1 - bit


class Run(NamedTuple):
    """`width` bits of a word from its bit `at`: rising from `first`, or all the `same` as it."""

    at: int
    first: Bit
    width: int
    same: bool


def width_of(low: int, high: int) -> int:
    """The bits of a range: two's complement if it goes below zero, and otherwise unsigned."""
    return max(high, ~low).bit_length() + 1 if low < 0 else high.bit_length()


@dataclass(frozen=True, eq=False)
class Word:
    """A number from `low` to `high`, on exactly as many bits as that takes, the lowest first."""

    bits: tuple[Bit, ...]
    low: int
    high: int
    hint: Hint = field(default=_NO_HINT, repr=False)
    serial: int = field(default_factory=next_serial, repr=False)

    @classmethod
    def of(cls, bits: Sequence[Bit], low: int, high: int, hint: Hint = _NO_HINT) -> "Word":
        width = width_of(low, high)
        assert low <= high and width <= len(bits), (low, high, len(bits))
        return cls(tuple(bits[:width]), low, high, hint)

    @classmethod
    def unsigned(cls, bits: Sequence[Bit], hint: Hint = _NO_HINT) -> "Word":
        return cls(tuple(bits), 0, (1 << len(bits)) - 1, hint)

    @classmethod
    def constant(cls, value: int) -> "Word":
        return cls(tuple(value >> k & 1 for k in range(width_of(value, value))), value, value)

    def __len__(self) -> int:
        return len(self.bits)

    def __bool__(self) -> bool:
        return True

    @property
    def signed(self) -> bool:
        return self.low < 0

    @property
    def sign(self) -> Bit:
        return self.bits[-1] if self.signed else 0

    @property
    def is_constant(self) -> bool:
        return self.low == self.high and not self.nodes

    def extended(self, width: int) -> tuple[Bit, ...]:
        """The lowest `width` bits, with copies of the sign above the word's own."""
        return self.bits[:width] + (self.sign,) * (width - len(self))

    def as_signed(self) -> "Word":
        """The same number, with a sign bit even if that is always 0."""
        return self if self.signed else Word((*self.bits, 0), -1, self.high, Hint(because=(self,)))

    def below(self, place: int) -> "Word":
        """The low `place` bits, as an unsigned number."""
        if not self.signed and place >= len(self):
            return self
        return self._wiring(self.extended(place), 0, (1 << place) - 1)

    def above(self, place: int) -> "Word":
        """The word shifted right by `place`, which rounds down."""
        if not place:
            return self
        return self._wiring((*self.bits[place:], self.sign), self.low >> place, self.high >> place)

    def _wiring(self, bits: Sequence[Bit], low: int, high: int) -> "Word":
        word = Word.of(bits, low, high, Hint(because=(self,)))
        return word if word.nodes else Word.constant(word.read({}))

    def part(self, start: int, width: int) -> "Word":
        """A digit of the word. The highest one keeps the sign."""
        rest = self.above(start)
        return rest if len(rest) <= width else rest.below(width)

    @cached_property
    def nodes(self) -> list[Node]:
        return list(dict.fromkeys(bit.node for bit in self.bits if isinstance(bit, Wire)))

    @property
    def level(self) -> int:
        return max((node.level for node in self.nodes), default=0)

    @cached_property
    def runs(self) -> list[Run]:
        runs: list[Run] = []
        for at, bit in enumerate(self.bits):
            if runs and (longer := _continued(runs[-1], bit)):
                runs[-1] = longer
            else:
                runs.append(Run(at, bit, 1, same=True))
        return runs

    def read(self, values: Mapping[Node, int]) -> int:
        """The word's number, from the bits of each node."""
        number = 0
        for at, first, width, same in self.runs:
            bits = first
            if isinstance(bits, Wire):
                bits = (~values[bits.node] if bits.inverted else values[bits.node]) >> bits.place
            number |= ((-(bits & 1) if same else bits) & (1 << width) - 1) << at
        return number - (number >> len(self) - 1 << len(self)) if self.signed else number


def _continued(run: Run, bit: Bit) -> Run | None:
    first = run.first
    if run.same and bit == first:
        return run._replace(width=run.width + 1)
    if not isinstance(first, Wire) or (run.same and run.width > 1):
        return None
    if bit == first._replace(place=first.place + run.width):
        return Run(run.at, first, run.width + 1, same=False)
    return None


def nodes_of(words: Iterable[Word], since: int = 0) -> list[Node]:
    """The nodes that these words depend on, in order, leaving out any made before `since`."""
    found: set[Node] = set()
    pending = [node for word in words for node in word.nodes]
    while pending:
        if (node := pending.pop()) not in found and node.serial >= since:
            found.add(node)
            pending += node.sources
    return sorted(found, key=lambda node: node.serial)


def words_behind(words: Iterable[Word]) -> list[Word]:
    """These words and all that their hints lead to, each after those that its hint mentions."""
    found: set[Word] = set()
    pending = list(words)
    while pending:
        if (word := pending.pop()) not in found:
            found.add(word)
            pending += word.hint.words()
    return sorted(found, key=lambda word: word.serial)
