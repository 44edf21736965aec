"""The memories and multipliers of a design, and estimates of the blocks that they take."""

from collections.abc import Iterable, Sequence, Sized
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

from ..support.errors import InputError, require_range
from ..support.plain import plain
from ..support.rounding import ceil_div
from .family import Family, Slicing
from .known import FAMILIES
from .memories import BlockRam, Placing, placed

_MOST_COPIES = 1 << 32


class Memory(NamedTuple):
    """So many `copies` of a RAM of `depth` words, each of `width` bits."""

    name: str
    copies: int
    depth: int
    width: int
    for_speed: bool = False  # as a `BlockRam`'s

    def placing(self, family: Family) -> Placing:
        """The RAMs that each copy takes on this family."""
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

    `used_bits` are the product's lowest, if the others go nowhere. In `Resources`, `copies` may be
    a circuit's `dsps`, which stands for its length.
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
    an ECP5 of speed 8, if there is an estimate. `multipliers` may be a circuit's `dsps`.

    Resources add up with `+` and `sum`, and `n * resources` is for n copies. A sum's clock is the
    lowest of those that have an estimate.
    """

    luts: int
    ffs: int
    cells: int | None = None
    memories: Sequence[Memory] = ()
    multipliers: Sequence[Multipliers] = ()
    mhz: float | None = None

    def __post_init__(self) -> None:
        for name in "luts", "ffs":
            _require_number(name, getattr(self, name))
        if not isinstance(self.multipliers, Iterable):
            raise InputError("multipliers must be a list of Multipliers, or a circuit's `dsps`")
        counted = list(map(_counted, self.multipliers))
        if counted != list(self.multipliers):
            object.__setattr__(self, "multipliers", counted)

    def __add__(self, other: "Resources") -> "Resources":
        if not isinstance(other, Resources):
            return NotImplemented
        both = self, other
        has_cells = self.cells or other.cells
        return Resources(
            self.luts + other.luts,
            self.ffs + other.ffs,
            sum(x.cells or x.luts + x.ffs for x in both) if has_cells else None,
            [*self.memories, *other.memories],
            [*self.multipliers, *other.multipliers],
            min((x.mhz for x in both if x.mhz), default=None),
        )

    def __radd__(self, other: int) -> "Resources":
        """`sum` starts from 0."""
        return self if other == 0 else NotImplemented

    def __mul__(self, copies: int) -> "Resources":
        require_range("copies", copies := plain(copies), 0, _MOST_COPIES)
        return Resources(
            copies * self.luts,
            copies * self.ffs,
            self.cells and copies * self.cells,
            [x._replace(copies=copies * x.copies) for x in self.memories],
            [x._replace(copies=copies * x.copies) for x in self.multipliers],
            self.mhz if copies else None,
        )

    __rmul__ = __mul__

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


def _require_number(name: str, value: object) -> None:
    if not isinstance(value, Real):
        advice = ": for a circuit's `dsps`, take len()" if isinstance(value, Sized) else ""
        raise InputError(f"{name} must be a number, not a {type(value).__name__}{advice}")


def _counted(item: Any) -> Multipliers:
    """An item of `Resources.multipliers`, with a circuit's `dsps` turned into counts."""
    if isinstance(item, Dsp):
        return Multipliers(1, item.a_bits, item.b_bits, item.signed)
    if not isinstance(item, Multipliers):
        raise InputError(
            f"multipliers has a {type(item).__name__}: give Multipliers, or `[*circuit.dsps]`"
        )
    copies: Any = item.copies
    item = item._replace(copies=len(copies)) if isinstance(copies, list) else item
    for name in "copies", "a_bits", "b_bits":
        _require_number(name, getattr(item, name))
    return item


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
