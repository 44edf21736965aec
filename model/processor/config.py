"""Configurations of the units built round the elimination array."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from ...support.errors import InputError, require_range
from ...support.rounding import ceil_div, ceil_log2
from ...support.wording import option
from ..design.config import LANES_PER_RELAY, LaneConfig
from ..design.parameters import parameter
from ..rational.config import RationalConfig

MAX_SIZE = 2048
MAX_COLUMNS = 1 << 15
MAX_WORDS = 2 * MAX_SIZE**2


def most_limbs(size: int) -> int:
    return min(MAX_COLUMNS, MAX_WORDS // size) // size - 1


@dataclass(frozen=True, kw_only=True)
class ArrayConfig(LaneConfig):
    """What the units built round the elimination array have in common.

    `lifts` and `multiplies` say whether the unit has the commands LIFT and MULTIPLY.
    """

    lifts: ClassVar[bool] = False
    multiplies: ClassVar[bool] = False

    channels: int = parameter(1, "Moduli worked on at once.")
    size: int = parameter(64, "Order of the matrix on chip.", shown="64, or what a job needs")

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range("channels", self.channels, 1, 32)
        require_range("size", self.size, 1, MAX_SIZE)

    @cached_property
    def columns(self) -> int:
        """Columns on chip: the matrix, a right-hand side, and what is left of the last tile."""
        return self.whole_tiles(self.size + 1)

    @property
    def stored_rows(self) -> int:
        return self.whole_tiles(self.size)

    @property
    def bank_depth(self) -> int:
        """Words in each lane's memory."""
        return self.stored_rows * self.columns // self.lanes

    @property
    def keeps(self) -> bool:
        """Whether the core has the commands that leave the stored matrix intact."""
        return not self.lean

    @cached_property
    def largest_inverse(self) -> int:
        """The largest order that has room for its inverse in whole tiles, and for itself."""
        tiles = range(self.lanes, self.columns, self.lanes) if self.keeps and self.lifts else ()
        return max((min(self.size, edge, self.columns - edge) for edge in tiles), default=0)

    @property
    def longest_sum(self) -> int:
        """The most terms in a sum. Limbs in several bands add up to more than one row holds."""
        return self.columns * (2 if self.largest_inverse else 1)

    @property
    def vector_depth(self) -> int:
        """Words of broadcast operands: one for each term, then one for each row."""
        return self.longest_sum + self.size

    @cached_property
    def tap_stride(self) -> int:
        """Lanes between the taps at which lifting takes sums. More taps mean less padding."""
        taps = 1 if self.lean else max(4, self.lanes // LANES_PER_RELAY)
        return self.lanes // max(k for k in range(1, taps + 1) if self.lanes % k == 0)

    @property
    def reducer_steps(self) -> int:
        """Quotient bits of a sum, in which each term is below p 2^(width-2)."""
        return self.width - 2 + ceil_log2(self.longest_sum)

    @property
    def scaler_steps(self) -> int:
        """Quotient bits of a residue times any number of `width` bits."""
        return self.width - 1

    @property
    def refold_steps(self) -> int:
        """Quotient bits of a lifting residual after its division, which is below `columns` p."""
        return ceil_log2(self.columns)

    @property
    def sum_bits(self) -> int:
        """Width of a signed accumulator."""
        return self.reducer_steps + self.width + 1

    @property
    def word_bits(self) -> int:
        """Width of a word of the command protocol."""
        return 32 if self.width <= 32 else 64

    @property
    def patience(self) -> int:
        own = 4 * self.columns * (self.bank_depth + self.columns + 1000)
        return super().patience + own + (self.rational.patience if self.rational else 0)

    @property
    def input_bits(self) -> int:
        return self.word_bits

    @property
    def output_bits(self) -> int:
        return self.word_bits

    @property
    def rational(self) -> RationalConfig | None:
        """The rational unit behind the command RATIONAL, if there is one."""
        return None

    def can_lift(self, order: int, limbs: int) -> bool:
        """Whether there is room for a matrix of `limbs` limbs an entry, and for its inverse."""
        return self.limb_corners(order, limbs) is not None or self.fits_in_a_row(order, limbs)

    def fits_in_a_row(self, order: int, limbs: int) -> bool:
        """Whether LIFT can take such a matrix, with the limbs and the inverse side by side."""
        return self.lifts and order <= self.size and order * (limbs + 1) <= self.columns

    def limb_corners(self, order: int, limbs: int) -> list[tuple[int, int]] | None:
        """The top row and first column of each limb for LIFT_KEPT, if they all fit.

        The limbs follow the inverse's tiles. One that would pass the last column starts a new band.
        """
        if order > self.largest_inverse or order * (limbs + 1) > self.longest_sum:
            return None
        edge = self.whole_tiles(order)
        corners = [(0, edge)]
        while len(corners) < limbs:
            top, first = corners[-1]
            beside = first + 2 * order <= self.columns
            corners.append((top, first + order) if beside else (top + edge, 0))
        return corners if corners[-1][0] + order <= self.size else None

    def kept_columns(self, columns: int) -> int:
        """How many of a matrix's columns have room beyond the tiles that its factors take."""
        return min(columns, self.columns - self.whole_tiles(columns))

    def stored_columns(self, columns: int) -> int:
        """The columns that a matrix's factors and its kept columns take together."""
        return self.whole_tiles(columns) + self.kept_columns(columns)

    def whole_tiles(self, count: int) -> int:
        return ceil_div(count, self.lanes) * self.lanes


@dataclass(frozen=True, kw_only=True)
class GaussConfig(ArrayConfig):
    """The RNS elimination array."""

    unit: ClassVar[str] = "gauss"


@dataclass(frozen=True, kw_only=True)
class LimbedConfig(ArrayConfig):
    """An array with room for a matrix of `limbs` base-p digits an entry, and for its inverse.

    A smaller matrix may have more limbs.
    """

    lifts: ClassVar[bool] = True

    limbs: int = parameter(
        1, "Base-p digits that a lifted entry may take.", shown="1, or what a job needs"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range("limbs", self.limbs, 1, most_limbs(self.size))

    @cached_property
    def columns(self) -> int:
        return self.whole_tiles(self.size * (self.limbs + 1))


@dataclass(frozen=True, kw_only=True)
class LiftConfig(LimbedConfig):
    """The one-modulus lifting engine: one channel of the array, and the lifting loop."""

    unit: ClassVar[str] = "lift"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.channels != 1:
            raise InputError(
                f"lift works with one modulus: use {option('channels', 1)}, or the processor"
            )


@dataclass(frozen=True, kw_only=True)
class ProcessorConfig(LimbedConfig):
    """The array, lifting and matrix products on its first channel, and with a `format` the
    rational unit."""

    unit: ClassVar[str] = "processor"
    multiplies: ClassVar[bool] = True
    format: str | None = parameter(
        None, "Adds a rational unit of this format, such as floating:64.", metavar="KIND:N"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.rational:
            object.__setattr__(self, "format", self.rational.format)

    @property
    def rational(self) -> RationalConfig | None:
        return None if self.format is None else RationalConfig(format=self.format)
