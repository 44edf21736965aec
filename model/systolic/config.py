"""The configuration of `systolic`, and its words."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from math import isqrt
from typing import ClassVar, NamedTuple

from ...circuits.channels import Residues
from ...circuits.tiler import Tiler
from ...families.known import find_target
from ...support.errors import InputError, require_range
from ...support.rounding import ceil_div
from ...support.wording import option
from ..arithmetic.primes import is_prime, primes
from ..design.choices import (
    check_reduction,
    checked_modulus,
    dsp_parameter,
    modulus_parameter,
    reduction_parameter,
)
from ..design.config import AUTOMATIC, Config
from ..design.parameters import parameter
from ..interface.packets import Field, Layout

MAX_ROWS, MAX_COLUMNS, MAX_BITS = 64, 256, 64
MAX_PRIMES = 128
_USUAL_BITS = 16
_USUAL_DSPS = 132  # the default `fold` keeps within these, which leaves an ECP5 room to route
_PLAIN_REDUCTIONS = "fold", "table", "barrett", "divide"


class Answer(NamedTuple):
    """One system's result. `x` is the solution modulo the prime, or Cramer's numerators."""

    det: int
    x: list[list[int]]


@dataclass(frozen=True, kw_only=True)
class SystolicConfig(Config):
    """A stream of systems of `rows` x `columns`: modulo a prime, or exact for entries of `bits`.

    A row takes `fold` cycles, on that many times fewer lanes.
    """

    unit: ClassVar[str] = "systolic"

    rows: int = parameter(4, f"The order of a system, 2 to {MAX_ROWS}.")
    columns: int = parameter(AUTOMATIC, "With its right-hand sides.", shown="one right-hand side")
    modulus: int | None = modulus_parameter("Works modulo this odd prime.")
    bits: int | None = parameter(
        None, "Takes signed integers of so many bits, and is exact.", shown=str(_USUAL_BITS)
    )
    fold: int = parameter(AUTOMATIC, "Cycles for a row.", shown="the fewest that suit an ECP5")
    reduction: str = reduction_parameter(names=_PLAIN_REDUCTIONS)
    dsp: str | None = dsp_parameter()

    def __post_init__(self) -> None:
        require_range("rows", self.rows, 2, MAX_ROWS)
        if self.columns is AUTOMATIC:
            self.settle("columns", self.rows + 1)
        require_range("columns", self.columns, self.rows, MAX_COLUMNS)
        if self.modulus is None:
            self._check_exact()
        else:
            self._check_modular()
        folds = range(1, self.columns + 1)
        if self.fold is AUTOMATIC:
            self.settle("fold", next((x for x in folds if self._dsps(x) <= _USUAL_DSPS), folds[-1]))
        require_range("fold", self.fold, 1, self.columns)

    def _check_exact(self) -> None:
        if self.bits is None:
            self.settle("bits", _USUAL_BITS)
        require_range("bits", self.bits, 2, MAX_BITS)
        if self.reduction != "auto":
            raise InputError(f"{option('reduction')} is for a {option('modulus')}: leave it out")
        if len(self.primes) > MAX_PRIMES:
            raise InputError(
                f"order {self.rows} with {option('bits', self.bits)} needs {len(self.primes)} "
                f"primes, and the unit can have {MAX_PRIMES}"
            )

    def _check_modular(self) -> None:
        if self.bits is not None:
            raise InputError(f"{option('modulus')} and {option('bits')} exclude each other")
        object.__setattr__(self, "modulus", modulus := checked_modulus(self.modulus, MAX_BITS))
        if not is_prime(modulus):
            raise InputError(f"{option('modulus', modulus)} is composite, and must be a prime")
        if self.reduction == "montgomery":
            raise InputError(f"{option('reduction', self.reduction)} gives no plain residues")
        check_reduction(self.reduction, modulus, ())

    def _dsps(self, fold: int) -> int:
        """About how many DSPs the unit takes at this `fold`. With no DSPs, its products."""
        residues, sides = self.residues, ceil_div(self.sides, fold)
        lanes = sum(ceil_div(self.columns - 1 - k, fold) for k in range(self.rows))
        each = max(len(residues.product.dsps), 1)
        count = (lanes + self.rows) * each + len(residues.inverse.dsps)
        if self.exact:
            converting = len(self.primes) - 1 + len(residues.weighing(self.result_bits).dsps)
            count += (sides + 1) * converting + sides + each
        return count

    @property
    def exact(self) -> bool:
        return self.modulus is None

    @property
    def sides(self) -> int:
        """How many right-hand sides there are."""
        return self.columns - self.rows

    @property
    def bound(self) -> int:
        """Hadamard's bound on any determinant of entries of `bits` bits."""
        return isqrt((self.rows << 2 * (self.bits or 1) - 2) ** self.rows)

    @cached_property
    def primes(self) -> tuple[int, ...]:
        """The modulus, or enough of the largest primes that fit a DSP to span -bound to bound."""
        if self.modulus:
            return (self.modulus,)
        dsp, chosen, span = find_target(self.dsp), [], 1
        for prime in primes(18 if dsp.takes_unsigned else 17):
            chosen.append(prime)
            span *= prime
            if span > 2 * self.bound and len(chosen) > 1:
                break
        return tuple(chosen)

    @property
    def residues(self) -> Residues:
        return _residues(self.primes, Tiler(find_target(self.dsp)), self.reduction)

    @property
    def entry_bits(self) -> int:
        return self.bits or self.residues.width

    @property
    def result_bits(self) -> int:
        return self.bound.bit_length() + 1 if self.exact else self.residues.width

    def lanes(self, stage: int) -> int:
        """The lanes at a stage's input. Behind the last stage, only right-hand sides are left."""
        return ceil_div(self.columns - stage, self.fold)

    @property
    def stage_lanes(self) -> list[int]:
        """Each stage's multiply-add lanes."""
        return [self.lanes(stage + 1) for stage in range(self.rows)]

    @property
    def turn(self) -> int:
        """The cycles in which a system passes any point, for one prime."""
        return self.rows * self.fold

    @property
    def interval(self) -> int:
        """The initiation interval: cycles from one system to the next."""
        return self.turn * len(self.primes)

    @property
    def reply_words(self) -> int:
        return self.rows if self.sides else 1

    @property
    def patience(self) -> int:
        return super().patience + 4 * (self.interval + self.rows * (self.turn + 1000))

    @cached_property
    def input_layout(self) -> Layout:
        meaning = "a row of the matrix, and then of its right-hand sides"
        return Layout(Field("row", self.entry_bits, meaning, self.columns, self.exact))

    @cached_property
    def output_layout(self) -> Layout:
        bits, exact = self.result_bits, self.exact
        row = "Cramer's numerators for this unknown" if exact else "this unknown, or 0 if singular"
        return Layout(
            *([Field("x", bits, row, self.sides, exact)] if self.sides else []),
            Field("det", bits, "the determinant", signed=exact),
            Field("singular", 1, "the determinant is 0"),
            Field("short", 1, "the packet ended before this system did"),
        )

    def packet(self, systems: Sequence[Sequence[Sequence[int]]]) -> list[int]:
        """The words of these systems, each given as its rows."""
        if any(len(x) != self.rows or {*map(len, x)} != {self.columns} for x in systems):
            raise InputError(f"each system must be {self.rows} x {self.columns}")
        try:
            return [self.input_layout.pack(row=[*map(int, row)]) for x in systems for row in x]
        except OverflowError:
            kind = "signed" if self.exact else "unsigned"
            raise InputError(f"each entry must be {kind}, of {self.entry_bits} bits") from None

    def answers(self, words: Sequence[int]) -> list[Answer]:
        """What a reply says of each system."""
        layout, step = self.output_layout, self.reply_words
        return [
            Answer(
                layout.get(words[start], "det"),
                [layout.items(word, "x") for word in words[start : start + step] if self.sides],
            )
            for start in range(0, len(words), step)
        ]


def entry_range(config: SystolicConfig) -> tuple[int, int]:
    least = config.input_layout.fields[0].least
    return least, least + (1 << config.entry_bits) - 1


_residues = cache(Residues)
