"""How a matrix is cut into limbs for lifting, and which processor has room for them."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...support.errors import InputError
from ...support.rounding import ceil_div, ceil_log2
from ..arithmetic.integers import to_digits, with_room
from ..arithmetic.primes import primes
from ..processor.config import ArrayConfig, ProcessorConfig, most_limbs

_SMALLEST_SIZE = 64  # few distinct sizes mean few simulators to build
_LARGEST_SIZE = 1024
_AMPLE_WIDTH = 16  # from here on, the primes are enough for results of 90,000 bits


def digit_count(largest: int, base: int) -> int:
    """The balanced digits that hold every integer from -`largest` to `largest`."""
    count = max(1, largest.bit_length() // base.bit_length())
    while (base**count - 1) // (base - 1) * ((base - 1) // 2) < largest:
        count += 1
    return count


class Layout(NamedTuple):
    """A matrix's limbs: `kept` for INVERT and LIFT_KEPT, or else for ELIMINATE and LIFT."""

    limbs: int
    kept: bool

    def cut(self, matrix: np.ndarray, prime: int) -> list[np.ndarray]:
        """The matrix's limbs. A kept one's highest fills the multiplier, and may be no residue."""
        if self.limbs == 1:
            return [matrix.astype(np.int64, copy=False)]
        digits = to_digits(matrix, prime)
        if len(digits) > self.limbs:
            digits[-2:] = [digits[-2] + prime * with_room(digits[-1], prime.bit_length())]
        return digits + [np.zeros_like(digits[0]) for _ in range(self.limbs - len(digits))]


class Places(NamedTuple):
    """The first column of the inverse, and the top row and first column of each limb."""

    inverse: int
    limbs: list[tuple[int, int]]


def places(config: ArrayConfig, order: int, limbs: int, *, kept: bool) -> Places | None:
    """Where LIFT looks for its blocks, or if `kept`, LIFT_KEPT. None if they do not fit.

    LIFT's blocks lie in one row, in which the inverse comes second.
    """
    if kept:
        corners = config.limb_corners(order, limbs)
        return Places(0, corners) if corners else None
    if not config.fits_in_a_row(order, limbs):
        return None
    lowest, inverse, *higher = range(0, order * (limbs + 1), order)
    return Places(inverse, [(0, first) for first in (lowest, *higher)])


def limb_count(config: ArrayConfig, signed_limit: int, prime: int) -> int:
    """The limbs of entries that have this `signed_limit`, in the best layout that the core has."""
    count = digit_count(signed_limit + 1, prime)
    if not config.keeps or count == 1:
        return count
    highest, weight = min(1 << config.width - 1, prime) - 1, prime ** (count - 2)
    return count - (signed_limit <= highest * weight + weight // 2)


def layout(config: ArrayConfig, order: int, signed_limit: int, prime: int) -> Layout | None:
    """The layout for lifting such a matrix, or None if there is no room."""
    if config.limb_corners(order, limbs := limb_count(config, signed_limit, prime)):
        return Layout(limbs, kept=True)
    if config.fits_in_a_row(order, limbs := digit_count(signed_limit + 1, prime)):
        return Layout(limbs, kept=False)
    return None


def holds(config: ArrayConfig, rows: int, columns: int) -> bool:
    return rows <= config.size and columns <= config.columns


def keeps(config: ArrayConfig, columns: int, signed_limit: int) -> bool:
    """Whether some of a matrix can stay on the chip from one round of primes to the next."""
    return (
        config.keeps and signed_limit < 1 << config.width - 1 and config.kept_columns(columns) > 0
    )


def fitted(
    given: dict[str, Any],
    shape: tuple[int, ...],
    unknowns: int,
    signed_limit: int,
    method: str,
    *,
    tight: bool = False,
) -> ProcessorConfig:
    """The processor for a matrix, where the user has left its `size` or `limbs` open.

    The matrix's first `unknowns` columns, which may be lifted, have this `signed_limit`.
    Limbs go up in powers of two, so that few simulators are built, unless the fit must be `tight`.
    """
    size = 1 << ceil_log2(max(shape[0], ceil_div(shape[1], 2), _SMALLEST_SIZE))
    config = replace(ProcessorConfig(**given), size=given.get("size", min(size, _LARGEST_SIZE)))
    order, prime = min(shape[0], unknowns), next(primes(config.width))
    limbs = limb_count(config, signed_limit, prime)
    # Lifting's cycles grow with the square of the limbs, so with many it wins only by default.
    wanted = method == "lift" or (
        method == "auto" and (limbs <= order or config.width < _AMPLE_WIDTH)
    )
    if not wanted or "limbs" in given or layout(config, order, signed_limit, prime):
        return config
    needed = max(ceil_div(lifting_columns(config, order, signed_limit, prime), config.size) - 1, 1)
    needed = needed if tight else 1 << ceil_log2(needed)
    larger = replace(config, limbs=min(needed, most_limbs(config.size)))
    return larger if layout(larger, order, signed_limit, prime) else config


def lifting_columns(config: ArrayConfig, order: int, signed_limit: int, prime: int) -> int:
    """The fewest columns that hold the inverse and all limbs in one band, in either layout."""
    beside = order * (1 + digit_count(signed_limit + 1, prime))
    kept = config.whole_tiles(order) + order * limb_count(config, signed_limit, prime)
    return min(beside, kept) if config.keeps else beside


def enlarged(config: ArrayConfig, rows: int, columns: int) -> ArrayConfig | None:
    """The least processor like `config` with this much room, if there can be one."""
    size = max(config.size, rows)
    room = {"size": size, "limbs": max(1, ceil_div(columns, size) - 1)}
    given: dict[str, Any] = config.parameters() | room
    try:
        return ProcessorConfig(**given)
    except InputError:
        return None
