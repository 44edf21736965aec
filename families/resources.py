"""The memories and multipliers of a design, and estimates of the blocks that they take."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..support.rounding import ceil_div
from .family import Family, Slicing
from .known import FAMILIES
from .memories import BlockRam, Placing, placed


class Memory(NamedTuple):
    """So many `copies` of a RAM of `depth` words, each of `width` bits."""

    name: str
    copies: int
    depth: int
    width: int
    for_speed: bool = False  # as a `BlockRam`'s

    def placing(self, family: Family) -> Placing:
        """Of each copy."""
        step = family.own_map and self.for_speed and BlockRam(*self[2:]).block_width()
        if step:
            return Placing(cost=0, blocks=ceil_div(self.width, step))
        return placed(family.rams, self.depth, self.width)


class Dsp(NamedTuple):
    """A product with registers before and after it, which a flow may put into one DSP."""

    a_bits: int
    b_bits: int
    signed: bool
    enabled: bool = False  # whether its registers have a clock enable


class Multipliers(NamedTuple):
    """So many products of `a_bits` by `b_bits`, as the Verilog has them.

    `used_bits` are the product's lowest, if the others go nowhere.
    """

    copies: int
    a_bits: int
    b_bits: int
    signed: bool = False
    used_bits: int | None = None

    def dsps(self, slicing: Slicing) -> int:
        if self.used_bits is not None and self.used_bits < slicing.least_product:
            return 0
        return self.copies * _dsps(slicing, self.a_bits, self.b_bits, self.signed)


@dataclass(frozen=True)
class Resources:
    """What one design is made of.

    `luts` and `ffs` are for the ECP5, and `cells` are an iCE40's logic cells. `mhz` is the clock on
    an ECP5 of speed 8, if there is an estimate.
    """

    luts: int
    ffs: int
    cells: int | None = None
    memories: Sequence[Memory] = ()
    multipliers: Sequence[Multipliers] = ()
    mhz: float | None = None

    @property
    def memory_bits(self) -> int:
        return sum(memory.copies * memory.depth * memory.width for memory in self.memories)

    def logic(self, family: str = "ecp5") -> tuple[int, int]:
        """LUTs and flip-flops."""
        return self.luts, self.ffs

    def block_rams(self, family: str = "ecp5") -> int:
        return sum(x.copies * x.placing(FAMILIES[family]).blocks for x in self.memories)

    def dsps(self, family: str = "ecp5") -> int:
        return sum(x.dsps(FAMILIES[family].slicing) for x in self.multipliers)


def _dsps(slicing: Slicing, a: int, b: int, signed: bool) -> int:
    """For a product of `a` by `b` bits, cut as Yosys cuts one that is too large."""
    if min(a, b) < 2 or a + b < slicing.least_product:
        return 0
    if slicing.signed_only and not signed:
        return _dsps(slicing, a + 1, b + 1, True)
    a, b = max(a, b), min(a, b)
    if a <= slicing.long and b <= slicing.short:
        return 1
    most, cut, other = (slicing.long, a, b) if a > slicing.long else (slicing.short, b, a)
    step = slicing.short - slicing.signed_only
    pieces = ceil_div(cut - most, step)
    rest = _dsps(slicing, cut - pieces * step, other, signed)
    return pieces * _dsps(slicing, slicing.short, other, signed) + rest
