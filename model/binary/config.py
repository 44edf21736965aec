"""The configuration of `binary`."""

from dataclasses import dataclass
from functools import cached_property
from math import gcd, lcm
from typing import ClassVar, Self

from ...families.known import find_target
from ...support.errors import InputError, require_range
from ...support.rounding import ceil_div
from ...support.wording import option
from ..design.choices import dsp_parameter, modulus_parameter
from ..design.config import AUTOMATIC, Config
from ..design.parameters import Parameter, parameter
from .field import Field, field_of_degree, parse_field, parse_polynomial
from .prime import PRIME_LIMIT, PrimeField

WORD_BITS = 32
MAX_ROWS, MAX_COLUMNS, MAX_BITS = 1 << 13, 1 << 15, 1 << 28
_USUAL_BLOCK_BITS = 128
_FIELD = Parameter("field", "A binary field's order: 2^8 or 256.", metavar="2^M", parse=parse_field)


@dataclass(frozen=True, kw_only=True)
class BinaryConfig(Config):
    """Elimination over GF(2^`degree`) or GF(`modulus`), for up to `rows` x `columns` entries.

    In each cycle, `lanes` entries of a row pass each of `pivots` stages, each through its own
    field multiplier. By default the degree is the polynomial's or 1, and the polynomial is the
    least irreducible one. An odd `modulus` has neither.

    `pivot_columns` changes no hardware. With it, the host's calls keep their pivots secret.
    """

    unit: ClassVar[str] = "binary"
    word_bits: ClassVar[int] = WORD_BITS
    width: ClassVar[int] = WORD_BITS  # a payload's words may hold any bits

    degree: int | None = parameter(AUTOMATIC, "The M of GF(2^M).", metavar="M", alias=_FIELD)
    polynomial: int | None = parameter(
        AUTOMATIC,
        "The field's, such as 0x11b or x^8+x^4+x^3+x+1.",
        shown="the least irreducible one",
        metavar="BITS",
        parse=parse_polynomial,
    )
    rows: int = parameter(64, "The most rows on chip.", shown="64, or what a job needs")
    columns: int = parameter(128, "The most columns.", shown="128, or what a job needs")
    lanes: int = parameter(AUTOMATIC, "Entries of a row in each cycle.")
    pivots: int = parameter(AUTOMATIC, "Columns eliminated in one pass.")
    modulus: int | None = modulus_parameter(f"A prime below {PRIME_LIMIT}, for GF(P).")
    dsp: str | None = dsp_parameter()
    pivot_columns: int | None = parameter(
        None, "Hide the pivots, which may lie in the first K columns.", metavar="K"
    )

    def __post_init__(self) -> None:
        self._settle_field()
        require_range("rows", self.rows, 1, MAX_ROWS)
        require_range(
            "columns", self.columns, 1, min(MAX_COLUMNS, MAX_BITS // self.rows // self.entry_bits)
        )
        if self.pivot_columns is not None:
            require_range("pivot_columns", self.pivot_columns, 1, self.columns)
        for name, most in ("lanes", 4096), ("pivots", 256):
            if getattr(self, name) is not AUTOMATIC:
                require_range(name, getattr(self, name), 1, most)
        aligned = WORD_BITS // gcd(WORD_BITS, self.entry_bits)
        pivots = self.pivots or gcd(self.lanes or 0, 8 if self.entry_bits == 1 else 2)
        step = lcm(aligned, pivots)
        usual = step * ceil_div(_USUAL_BLOCK_BITS // self.entry_bits, step)
        lanes = self.lanes or min(usual, pivots * ceil_div(self.columns, pivots))
        if lanes % pivots:
            raise InputError(f"{option('pivots', pivots)} must divide {option('lanes', lanes)}")
        if lanes % aligned and lanes < self.columns:
            multiple = lcm(aligned, self.pivots or 1)
            raise InputError(
                f"{option('lanes', lanes)} must be a multiple of {multiple}, to fill whole words, "
                f"or hold all {self.columns} columns"
            )
        object.__setattr__(self, "lanes", lanes)
        object.__setattr__(self, "pivots", pivots)

    def _settle_field(self) -> None:
        if self.modulus == 2 and self.degree in (None, 1):
            object.__setattr__(self, "degree", 1)
            object.__setattr__(self, "modulus", None)
        if self.modulus is not None and (self.degree, self.polynomial) != (None, None):
            raise InputError(
                f"{option('modulus', self.modulus)} and a binary field differ: give only one"
            )
        find_target(self.dsp)
        field = self.field
        if not isinstance(field, PrimeField):
            object.__setattr__(self, "degree", field.degree)
            object.__setattr__(self, "polynomial", field.polynomial)
            object.__setattr__(self, "dsp", None)

    @cached_property
    def field(self) -> Field:
        if self.modulus is not None:
            return PrimeField(self.modulus)
        return field_of_degree(self.degree, self.polynomial)

    @property
    def entry_bits(self) -> int:
        return self.field.bits

    def for_dsp(self, dsp: str) -> Self:
        """A binary field needs no DSP."""
        return self if self.modulus is None else super().for_dsp(dsp)

    @property
    def blocks(self) -> int:
        """The blocks in a row. A block is `lanes` columns, which lie side by side in the banks."""
        return ceil_div(self.columns, self.lanes)

    @property
    def block_bits(self) -> int:
        return self.lanes * self.entry_bits

    @property
    def bank_widths(self) -> list[int]:
        """The bits of each bank, which holds one of the stream's words."""
        return [min(WORD_BITS, self.block_bits - k) for k in range(0, self.block_bits, WORD_BITS)]

    @property
    def bank_depth(self) -> int:
        return self.blocks * self.rows

    def row_words(self, columns: int) -> int:
        return ceil_div(columns * self.entry_bits, WORD_BITS)

    @property
    def patience(self) -> int:
        laps = ceil_div(self.columns, self.pivots) * self.blocks
        return super().patience + 2 * laps * (self.rows + 40 * self.pivots + 20)

    @property
    def input_bits(self) -> int:
        return WORD_BITS

    @property
    def output_bits(self) -> int:
        return WORD_BITS
