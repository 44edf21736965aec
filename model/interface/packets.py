"""What every unit has in common: one packet of words in, one packet of words out."""

import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ...support.plain import plain, plain_list
from ...support.rounding import ceil_div

Packet = Sequence[int]


@dataclass(frozen=True)
class Cycles:
    """`total` runs from the first word in to the last word out; `compute` leaves out transfer."""

    total: int = 0
    compute: int = 0

    def __add__(self, other: "Cycles") -> "Cycles":
        return Cycles(self.total + other.total, self.compute + other.compute)

    def __sub__(self, other: "Cycles") -> "Cycles":
        return self + other * -1

    def __mul__(self, times: int) -> "Cycles":
        return Cycles(self.total * times, self.compute * times)


class Reply(NamedTuple):
    """A unit's answer, and the cycles from the first word in to the last word out."""

    words: list[int]
    cycles: int


class UnitModel(Protocol):
    """The golden model of a unit, seen from its ports."""

    def execute(self, packet: Packet, /) -> Reply:
        """The reply to one packet, and the cycles that it takes if nothing stalls."""
        ...


class Transport(Protocol):
    """Whatever carries packets to a core and back: an engine, a UART, or a DMA of your own."""

    def exchange(self, words: np.ndarray, /) -> np.ndarray:
        """Sends one command packet, and returns the whole of its reply.

        The words are unsigned and of the core's size, but for the first packet. That is IDENTIFY,
        which tells the host the size, and comes as uint32.
        """
        ...


class Field(NamedTuple):
    """`repeat` numbers of `bits` bits side by side, or one alone if `repeat` is None.

    The numbers are unsigned or, if `signed`, in two's complement.
    """

    name: str
    bits: int
    meaning: str
    repeat: int | None = None
    signed: bool = False

    @property
    def span(self) -> int:
        return self.bits * (self.repeat or 1)

    @property
    def least(self) -> int:
        return -(1 << self.bits - 1) if self.signed else 0

    @property
    def most(self) -> int:
        return self.least + (1 << self.bits) - 1


class Layout:
    """The fields of a word, least significant first, padded with zeros to whole bytes."""

    def __init__(self, *fields: Field) -> None:
        self.fields = tuple(Field(*map(plain, field)) for field in fields)
        self.offsets: dict[str, int] = {}
        used = 0
        for field in self.fields:
            self.offsets[field.name] = used
            used += field.span
        self.bits = 8 * ceil_div(used, 8)

    def entries(self) -> Iterator[tuple[str, Field, int]]:
        """Each number of a word, with its field and its lowest bit. One of several is `name[k]`."""
        for field in self.fields:
            for k in range(field.repeat or 1):
                name = f"{field.name}[{k}]" if field.repeat else field.name
                yield name, field, self.offsets[field.name] + k * field.bits

    def pack(self, /, **values: int | Sequence[int] | np.integer | np.ndarray) -> int:
        """The word with these fields set, and the others zero."""
        word = 0
        for field in self.fields:
            value = plain(values.pop(field.name, 0))
            items = (
                [value] if isinstance(value, int) else plain_list(np.ravel(np.array(value, object)))
            )
            least, mask = field.least, (1 << field.bits) - 1
            if len(items) > (field.repeat or 1) or any(x - least >> field.bits for x in items):
                raise OverflowError(f"{value} does not fit the field {field.name}")
            for index, item in enumerate(items):
                word |= (item & mask) << self.offsets[field.name] + index * field.bits
        if values:
            raise KeyError(f"no field is called {', '.join(values)}")
        return word

    def as_struct(self) -> struct.Struct:
        """The layout as a `Struct`, which is quicker. Each field must have 1, 2 or 4 bytes."""
        codes = {8: "B", 16: "H", 32: "I"}
        return struct.Struct("<" + "".join(codes[field.span] for field in self.fields))

    def items(self, word: int, name: str) -> list[int]:
        field = next(field for field in self.fields if field.name == name)
        starts = range(self.offsets[name], self.offsets[name] + field.span, field.bits)
        least, mask = field.least, (1 << field.bits) - 1
        return [((plain(word) >> start) - least & mask) + least for start in starts]

    def get(self, word: int, name: str) -> int:
        return self.items(word, name)[0]
