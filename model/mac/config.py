"""The vector modular multiply-accumulate unit: its configuration and words."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cache, cached_property
from typing import ClassVar

from ...circuits.circuit import Circuit
from ...circuits.gates import port
from ...circuits.hints import Expression
from ...circuits.reductions import choice, montgomery
from ...circuits.specification import Equals
from ...circuits.tiler import Tiler
from ...families.known import find_target
from ...support.errors import InputError, require_range
from ...support.rounding import ceil_log2
from ...support.wording import option
from ..design import latency
from ..design.choices import (
    check_reduction,
    checked_modulus,
    modulus_parameter,
    reduction_parameter,
)
from ..design.config import AUTOMATIC, RUN_TIME_REDUCTIONS, LaneConfig
from ..design.parameters import parameter
from ..interface.packets import Field, Layout

_LEAST_WIDTH, _MOST_WIDTH = 4, 64


class _Open(int):
    """A default that can be told from the same number given by a user."""


_OPEN_WIDTH = _Open(LaneConfig.width)


class MacOp(IntEnum):
    """What a packet asks for. The first word's `op` rules the whole packet."""

    MODULUS = 1
    DOT = 2
    MATVEC = 3
    AXPY = 4
    MULTIPLY = 5


MAC_MEANINGS = {
    MacOp.MODULUS: "the last word's `scalar` becomes the modulus",
    MacOp.DOT: "one result: a * b summed over all lanes and words",
    MacOp.MATVEC: "a result for each lane: a * scalar summed over the words",
    MacOp.AXPY: "for each word, a result for each lane: b + scalar * a",
    MacOp.MULTIPLY: "for each word, a result for each lane: a * b",
}
ELEMENTWISE = (MacOp.AXPY, MacOp.MULTIPLY)


@dataclass(frozen=True, kw_only=True)
class MacConfig(LaneConfig):
    """The vector multiply-accumulate unit. `size` is the most words that one sum may have.

    With a `modulus` built in, the `width` is that modulus's unless a greater one is given, and
    the `reduction` is the smallest that gives plain residues unless one is named.
    """

    unit: ClassVar[str] = "mac"
    signed_lanes: ClassVar[bool] = False
    width: int = parameter(_OPEN_WIDTH, "Bits of a residue, 4 to 64.")
    reduction: str | None = reduction_parameter(None)
    size: int = parameter(4096, "The most words in one sum.")
    modulus: int | None = modulus_parameter(f"Builds in an odd P of up to {_MOST_WIDTH} bits.")

    def __post_init__(self) -> None:
        require_range("size", self.size, 1, 1 << 32)
        width = LaneConfig.width
        if self.modulus is not None:
            object.__setattr__(self, "modulus", checked_modulus(self.modulus, _MOST_WIDTH))
            width = max(self.modulus.bit_length(), _LEAST_WIDTH)
        if self.width is AUTOMATIC or isinstance(self.width, _Open):
            self.settle("width", width)
        super().__post_init__()

    def _choose_reduction(self) -> None:
        if self.modulus is None:
            super()._choose_reduction()
            return
        if self.modulus >> self.width:
            raise InputError(
                f"this {option('modulus')} has {self.modulus.bit_length()} bits, and does not fit "
                f"{option('width', self.width)}: leave that out"
            )
        if self.reduction in (None, "auto"):
            largest = port("sum", 0, self.largest_sum)
            self.settle("reduction", choice.smallest(largest, self.modulus, self._tiler))
        check_reduction(self.reduction, self.modulus, RUN_TIME_REDUCTIONS)

    @property
    def _tiler(self) -> Tiler:
        return Tiler(find_target(self.dsp))

    @property
    def has_reciprocal(self) -> bool:
        return self.modulus is None and super().has_reciprocal

    @property
    def largest_sum(self) -> int:
        """A lane's largest sum of unreduced operands: `size` products, or one and an addend."""
        operand = (1 << self.width) - 1
        return max(self.size * operand**2, operand**2 + operand)

    @property
    def factor_bits(self) -> int:
        """The k for which every result comes times 2^-k, as Montgomery's reduction leaves it."""
        if self.modulus is None or self.reduction != "montgomery":
            return 0
        return montgomery.factor_bits(self.modulus, self.largest_sum)

    @property
    def sum_reducer(self) -> Circuit:
        """The circuit that reduces a lane's sum, its `value`, by the built-in modulus."""
        return _reducer(self.largest_sum, self.modulus, self.reduction, self._tiler)

    @property
    def total_reducer(self) -> Circuit:
        """The circuit that reduces the total of all lanes' residues, with no factor of its own."""
        assert self.modulus, "only a built-in modulus has one"
        largest = self.lanes * (self.modulus - 1)
        smallest = choice.smallest(port("total", 0, largest), self.modulus, self._tiler)
        return _reducer(largest, self.modulus, smallest, self._tiler)

    @property
    def sum_bits(self) -> int:
        """Width of a lane's accumulator."""
        return 2 * self.width + ceil_log2(self.size)

    @property
    def reducer_steps(self) -> int:
        """Quotient bits for a scalar product of unreduced operands, and any modulus."""
        return self.sum_bits + ceil_log2(self.lanes)

    @property
    def gather_latency(self) -> int:
        """The latency of the adder tree across the reducers, and of the scalar product's sum."""
        return ceil_log2(self.reducers) + 1

    @cached_property
    def reduce_latency(self) -> int:
        """The reducers' latency. A built-in modulus has them on both sides of the adder tree."""
        if self.modulus is None:
            return latency.reduction(self, self.reducer_steps)
        return self.sum_reducer.fastest.latency + self.total_reducer.fastest.latency

    @property
    def result_latency(self) -> int:
        """Cycles from a word entering the lanes to its first result leaving the reducers."""
        lane = self.multiplier.fastest.latency + 1
        return lane + self.gather_latency + self.reduce_latency

    @property
    def words_in_flight(self) -> int:
        return self.result_latency + self.share + 2

    @cached_property
    def input_layout(self) -> Layout:
        return Layout(
            Field("op", 8, "the operation"),
            Field("scalar", self.width, "the operand that all lanes share, or the modulus"),
            Field("a", self.width, "each lane's first operand", self.lanes),
            Field("b", self.width, "each lane's second operand, or its addend", self.lanes),
        )

    @cached_property
    def output_layout(self) -> Layout:
        wrong = "another modulus" if self.modulus else "no modulus, an even one"
        return Layout(
            Field("results", self.width, "the next lanes' residues, 0 to p - 1", self.reducers),
            Field("refused", 1, f"{wrong}, an unknown op, or too long a sum"),
        )


@cache
def _reducer(largest: int, modulus: int, reduction: str, tiler: Tiler) -> Circuit:
    value = port("value", 0, largest)
    residue = choice.reduced(value, modulus, reduction, tiler)
    shift = montgomery.factor_bits(modulus, largest) if reduction == "montgomery" else 0
    claims = [Equals("residue", Expression.of(value), modulus, times=1 << shift)]
    return Circuit({"value": value}, {"residue": residue}, tiler.target, claims)
