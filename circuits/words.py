"""Numbers in a circuit that has no registers yet: wires, and the range that they can hold.

Slicing, shifting and joining words is wiring, and costs nothing. Only a `Node` is logic.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import NamedTuple

_SERIALS = count()


class Node:
    """Logic that makes `width` bits from its `operands`. `level` counts the nodes before it."""

    def __init__(self, name: str, width: int, *operands: "Word") -> None:
        self.name, self.width, self.operands = name, width, operands
        self.serial = next(_SERIALS)
        self.sources = list(dict.fromkeys(node for word in operands for node in word.nodes))
        self.level: int = max((node.level + 1 for node in self.sources), default=0)

    def compute(self, *operands: int) -> int:
        """Its value, of which the lowest `width` bits count."""
        raise NotImplementedError

    def word(self, low: int, high: int) -> "Word":
        return Word.of(self.wires(), low, high)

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

    @classmethod
    def of(cls, bits: Sequence[Bit], low: int, high: int) -> "Word":
        width = width_of(low, high)
        assert low <= high and width <= len(bits), (low, high, len(bits))
        return cls(tuple(bits[:width]), low, high)

    @classmethod
    def unsigned(cls, bits: Sequence[Bit]) -> "Word":
        return cls(tuple(bits), 0, (1 << len(bits)) - 1)

    @classmethod
    def constant(cls, value: int) -> "Word":
        return cls(tuple(value >> k & 1 for k in range(width_of(value, value))), value, value)

    def __len__(self) -> int:
        return len(self.bits)

    @property
    def signed(self) -> bool:
        return self.low < 0

    @property
    def sign(self) -> Bit:
        return self.bits[-1] if self.signed else 0

    @property
    def is_constant(self) -> bool:
        return self.low == self.high

    def extended(self, width: int) -> tuple[Bit, ...]:
        """Its lowest `width` bits, with its sign above its own."""
        return self.bits[:width] + (self.sign,) * (width - len(self))

    def within(self, low: int, high: int) -> "Word":
        """The same number, where more is known of its range than followed from its parts."""
        return Word.of(self.extended(width_of(low, high)), low, high)

    def below(self, place: int) -> "Word":
        """It modulo 2^place."""
        if self.low >> place == self.high >> place:
            mask = (1 << place) - 1
            return Word.of(self.extended(place), self.low & mask, self.high & mask)
        return Word.unsigned(self.extended(place))

    def above(self, place: int) -> "Word":
        """It over 2^place, rounded down."""
        return Word.of((*self.bits[place:], self.sign), self.low >> place, self.high >> place)

    def part(self, start: int, width: int) -> "Word":
        """A digit of it. The highest one keeps the sign."""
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
        """Its number, from the bits of each node."""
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


def nodes_of(words: Iterable[Word]) -> list[Node]:
    """All that these words depend on, each after its sources."""
    found: set[Node] = set()
    pending = [node for word in words for node in word.nodes]
    while pending:
        if (node := pending.pop()) not in found:
            found.add(node)
            pending += node.sources
    return sorted(found, key=lambda node: node.serial)
