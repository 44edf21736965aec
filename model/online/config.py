"""The configuration of `online`, and its words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import ClassVar

from ...support.errors import InputError, require_range
from ...support.plain import plain_list
from ...support.wording import option
from ..design.config import AUTOMATIC, Config
from ..design.parameters import parameter
from ..interface.packets import Field, Layout
from ..rational.continued import Pair
from .expression import Operation, leaves, parse, width_needed
from .symbols import Symbol, to_symbols

COEFFICIENT_BITS, SLOT_BITS = 8, 4
MIN_WIDTH, MAX_WIDTH = COEFFICIENT_BITS + 2, 8192
_USUAL_TERM_BITS = 32


@dataclass(frozen=True, kw_only=True)
class OnlineConfig(Config):
    """The cells of an `expression`, or without one, a cell whose coefficients come with each job.

    `width` is the bits of a register. By default it is enough for terms of 32 bits.
    """

    unit: ClassVar[str] = "online"
    width: int = parameter(AUTOMATIC, "Bits of a register.", shown="enough for 32-bit terms")
    expression: str | None = parameter(
        None, 'What it computes, as in "(x + y) * z".', shown="one cell"
    )

    def __post_init__(self) -> None:
        if not self.variables:
            raise InputError(
                f"{option('expression')} has no variable, so a core would have no input"
            )
        if self.expression is not None:
            object.__setattr__(self, "expression", " ".join(self.expression.split()))
        if self.width is AUTOMATIC:
            object.__setattr__(self, "width", min(self.width_for(_USUAL_TERM_BITS), MAX_WIDTH))
        require_range("width", self.width, MIN_WIDTH, MAX_WIDTH)

    def width_for(self, bits: int) -> int:
        """The `width` that terms of `bits` bits cannot overflow; in a lone cell, under + - * /."""
        return max(width_needed(self.tree, 2**bits - 1), MIN_WIDTH)

    @cached_property
    def tree(self) -> Operation:
        return parse("x + y" if self.expression is None else self.expression)

    @cached_property
    def variables(self) -> list[str]:
        """The variables' names, in the order in which they first appear."""
        return list(dict.fromkeys(leaf for leaf in leaves(self.tree) if isinstance(leaf, str)))

    @property
    def cells(self) -> int:
        return len(list(leaves(self.tree))) - 1

    @property
    def count_bits(self) -> int:
        """The bits that count a partial quotient's length. The highest marks an overflow."""
        return self.width.bit_length() + 1

    @cached_property
    def input_layout(self) -> Layout:
        slots = [Field(name, SLOT_BITS, "its next symbol") for name in self.variables]
        meaning = "a to h, signed. Those of a packet's first word count"
        return Layout(
            *slots, *[Field("coefficients", COEFFICIENT_BITS, meaning, 8)] * (not self.expression)
        )

    @property
    def output_bits(self) -> int:
        return 8

    @property
    def patience(self) -> int:
        return 100 * self.cells * self.width + super().patience

    def packet(self, values: Mapping[str, Pair], coefficients: Sequence[int] = ()) -> list[int]:
        """A job: each variable's numerator and denominator, and for a lone cell a to h."""
        pairs = (plain_list(values[name]) for name in self.variables)
        return self.packet_of([to_symbols((p, q)) for p, q in pairs], plain_list(coefficients))

    def packet_of(
        self, streams: Sequence[Sequence[int]], coefficients: Sequence[int] = ()
    ) -> list[int]:
        rows = zip_longest(*streams, fillvalue=Symbol.PAUSE)
        words = [sum(symbol << k * SLOT_BITS for k, symbol in enumerate(row)) for row in rows]
        expected = 0 if self.expression else 8
        if len(coefficients) != expected or any(not -128 <= k < 128 for k in coefficients):
            raise InputError(
                "a lone cell takes eight coefficients of 8 bits, and a tree takes none"
            )
        words[0] |= int.from_bytes(bytes(k % 256 for k in coefficients), "little") << 2 * SLOT_BITS
        return words
