"""Exact products of integer matrices, made of fast floating-point products.

A long integer is cut into chunks of two or three bytes, so short that every partial sum of a
product is an integer below 2^53. Floating point then makes no error, in any order.
"""

from functools import cached_property

import numpy as np

from . import chunks
from .integers import MACHINE_BITS, magnitude

FLOAT_BITS = 53
_FEW_ENTRIES = 64
_MOST_LEFT_BITS = 512  # beyond this, GMP's own products are faster
_WHOLE_BITS = 32  # a right-hand side this short multiplies a chunk without being cut itself
_BLOCK = 1 << 17  # chunks that are worked on at once, so that they stay in the CPU's cache


class Factor:
    """A left factor, ready for many products. In floating point it is whole, or in chunks too.

    A right factor's chunks may have up to `chunk_size` bytes. If that is 0, chunks do not pay.
    """

    def __init__(self, matrix: np.ndarray, largest: int | None = None) -> None:
        """`largest` bounds its entries' magnitudes, if that is known."""
        self.matrix = matrix
        self._bits = (magnitude(matrix) if largest is None else largest).bit_length()
        terms = matrix.shape[1].bit_length()
        self._spare = FLOAT_BITS - self._bits - terms
        pieces = self._bits // 16 + 1
        short = self._bits <= _MOST_LEFT_BITS and pieces * matrix.shape[1] < 1 << FLOAT_BITS - 32
        self.chunk_size = 0
        if short and matrix.size > _FEW_ENTRIES:
            self.chunk_size = 3 if self._spare >= 24 else 2
        self._floats = matrix.astype(np.float64) if self._spare >= 0 else None

    def times(self, right: np.ndarray, bits: int | None = None) -> np.ndarray:
        """The exact product. `bits` bounds those of `right`'s entries, if that is known."""
        bits, size = magnitude(right).bit_length() if bits is None else bits, self.chunk_size
        if self._floats is not None and bits <= self._spare:
            return self._floats.dot(right.astype(np.float64)).astype(np.int64)
        if bits <= self._spare + MACHINE_BITS - FLOAT_BITS and bits <= MACHINE_BITS >= self._bits:
            return self.matrix.astype(np.int64, copy=False) @ right.astype(np.int64, copy=False)
        if not (size and right.size):
            return self.matrix.astype(object) @ right.astype(object)
        parts = []
        for block in self._blocks(right.shape[1], bits):
            values = chunks.joined(self._sums(chunks.cut(right[:, block], bits, size)), size)
            parts.append(np.fromiter(values, object, len(values)).reshape(len(self.matrix), -1))
        return parts[0] if len(parts) == 1 else np.hstack(parts)

    def solves(self, numerators: np.ndarray, rhs: np.ndarray, denominator: int) -> bool:
        """Whether the product is exactly `rhs` times `denominator`, without putting it together."""
        if not ((size := self.chunk_size) and numerators.size):
            return bool((self.times(numerators) == rhs.astype(object) * denominator).all())
        bits = magnitude(numerators).bit_length()
        return all(
            self.chunks_solve(
                chunks.cut(numerators[:, x], bits, size), size, rhs[:, x], denominator
            )
            for x in self._blocks(rhs.shape[1], bits)
        )

    def chunks_solve(self, cut: np.ndarray, size: int, rhs: np.ndarray, denominator: int) -> bool:
        """`solves`, for numerators that are in chunks already, entry by entry and row by row."""
        sums = self._sums(cut.reshape(self.matrix.shape[1], rhs.shape[1], -1))
        rows = np.flatnonzero(rhs) if rhs.shape[1] > 1 else slice(None)
        if not len(given := rhs.reshape(-1, 1)[rows]):
            return chunks.vanish(sums, size)
        if given.dtype == object:
            given, denominator = given * denominator, 1
        if (bits := magnitude(given).bit_length()) > _WHOLE_BITS or given.dtype != np.int64:
            given = chunks.cut(given[:, 0], bits, size).astype(np.int64)
        scale = chunks.cut_long([denominator], denominator.bit_length(), size).astype(np.int64)
        if (lacking := given.shape[1] + scale.size - 1 - sums.shape[1]) > 0:
            sums = np.hstack([sums, np.zeros((len(sums), lacking), np.int64)])
        few, many = (given, scale) if scale.size > given.shape[1] else (scale, given)
        for place in range(few.shape[1]):
            sums[rows, place : place + many.shape[1]] -= few[:, place : place + 1] * many
        return chunks.vanish(sums, size)

    @cached_property
    def _pieces(self) -> list[np.ndarray]:
        if self.matrix.dtype != object:
            return [x.astype(np.float64) for x in chunks.pieces(self.matrix, self._bits, 16)]
        cut = chunks.cut(self.matrix, self._bits, 2)
        return list(np.moveaxis(cut, -1, 0).astype(np.float64, order="C"))

    def _sums(self, cut: np.ndarray) -> np.ndarray:
        """A row of sums below 2^53 for each entry of the product, weighted as chunks are."""
        count, flat = cut.shape[-1], cut.reshape(len(cut), -1).astype(np.float64)
        if self._floats is not None and self._spare >= 16:
            return self._floats.dot(flat).astype(np.int64).reshape(-1, count)
        pieces = self._pieces
        sums = np.zeros((len(self.matrix) * cut.shape[1], count + len(pieces) - 1))
        for place, piece in enumerate(pieces):
            sums[:, place : place + count] += (piece @ flat).reshape(-1, count)
        return sums.astype(np.int64)

    def _blocks(self, columns: int, bits: int) -> list[slice]:
        step = max(1, _BLOCK * 8 * self.chunk_size // (max(self.matrix.shape) * (bits + 1)))
        return [slice(start, start + step) for start in range(0, columns, step)]


def product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The exact matrix product."""
    return Factor(left).times(right)
