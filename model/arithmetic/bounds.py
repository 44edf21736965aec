"""Hadamard's bounds, as integers."""

from itertools import accumulate
from math import log2, prod
from operator import mul

import gmpy2
import numpy as np

from .integers import MACHINE_BITS, magnitude, with_room
from .products import FLOAT_BITS

_FEW_ROWS = 32
# Up to these, a sum of logarithms is below 2^21. Each of its 2^11 terms adds an error below 2^-31.
_MOST_ROWS, _MOST_BITS, _SLACK = 2048, 256, 2.0**-19


def _squared_norms(matrix: np.ndarray, axis: int) -> list[int]:
    if (magnitude(matrix) ** 2 * matrix.shape[axis]).bit_length() <= MACHINE_BITS:
        short = matrix.astype(np.int64, copy=False)
        return list(np.einsum("ij,ij->" + "ji"[axis], short, short).tolist())
    wide = matrix.astype(object)
    return list((wide * wide).sum(axis=axis).tolist())


def _root_of_product(factors: list[int]) -> int:
    """The square root of a product, rounded down, which still bounds an integer."""
    groups = (prod(factors[k : k + 16]) for k in range(0, len(factors), 16))
    return int(gmpy2.isqrt(prod(groups, start=gmpy2.mpz(1))))


def cramer_bounds(matrix: np.ndarray, rhs: np.ndarray) -> tuple[int, int]:
    """Bounds on |det| of a square matrix, and on |det| with any column replaced by one of `rhs`.

    Each is the smaller of Hadamard's by rows and by columns.
    """
    columns, rows = _squared_norms(matrix, 0), _squared_norms(matrix, 1)
    det = min(map(_root_of_product, (columns, rows)))
    if not rhs.size:
        return det, 0
    by_column = [*sorted(columns)[1:], max(_squared_norms(rhs, 0))]
    extras = np.abs(with_room(rhs, 0)).max(axis=1).tolist()
    by_row = [norm + extra * extra for norm, extra in zip(rows, extras, strict=True)]
    return det, min(map(_root_of_product, (by_column, by_row)))


def quick_cramer_bounds(matrix: np.ndarray, rhs: np.ndarray, largest: int) -> tuple[int, int]:
    """`cramer_bounds` by logarithms, so up to two millionths higher. No entry exceeds `largest`."""
    if not 0 < len(matrix) <= _MOST_ROWS or not rhs.size or largest >> _MOST_BITS:
        return cramer_bounds(matrix, rhs)
    squares, given, ones = matrix.astype(np.float64), rhs.astype(np.float64), np.ones(len(matrix))
    squares *= squares
    given *= given
    rows, extras = squares.dot(ones), given[:, 0] if rhs.shape[1] == 1 else given.max(axis=1)
    norms = np.array([ones.dot(squares), rows, rows + extras])
    longest = max(ones.dot(given).tolist())
    if not (longest and np.count_nonzero(norms) == norms.size):
        return cramer_bounds(matrix, rhs)
    logs = np.log2(norms)
    by_columns, by_rows, widened = logs.dot(ones).tolist()
    replaced = by_columns - logs.item(logs[0].argmin()) + log2(longest)
    return _root_of_power(min(by_columns, by_rows)), _root_of_power(min(replaced, widened))


def _root_of_power(exponent: float) -> int:
    whole, part = divmod(exponent / 2 + _SLACK, 1)
    return int(2 ** (part + FLOAT_BITS)) << int(whole) >> FLOAT_BITS


def hadamard_bound(matrix: np.ndarray) -> int:
    return cramer_bounds(matrix, matrix[:, :0])[0]


def numerator_bound(matrix: np.ndarray, rhs: np.ndarray) -> int:
    return cramer_bounds(matrix, rhs)[1]


def _upper_inverse(upper: np.ndarray) -> np.ndarray:
    """A triangular matrix's inverse by halves, several times quicker than numpy's general one."""
    if len(upper) <= _FEW_ROWS:
        return np.linalg.inv(upper)
    half, inverse = len(upper) // 2, np.zeros(upper.shape)
    inverse[:half, :half] = first = _upper_inverse(upper[:half, :half])
    inverse[half:, half:] = second = _upper_inverse(upper[half:, half:])
    inverse[:half, half:] = -first @ upper[:half, half:] @ second
    return inverse


def tight_determinant_bound(matrix: np.ndarray) -> int:
    """Hadamard's bound after making the columns nearly orthogonal, which leaves it almost exact.

    Floating point only proposes T, a triangular matrix with ones on its diagonal, so that A T has
    A's determinant whatever T holds. Each column of that product counts with its rounding errors,
    whose length is below (n + 2) 2^-52 times the lengths of A and of T's column.
    """
    largest, order = magnitude(matrix), len(matrix)
    plain = quick_cramer_bounds(matrix, matrix[:, :1], largest)[0]
    if not 0 < order <= _MOST_ROWS or largest >> _MOST_BITS:
        return plain
    floats = matrix.astype(np.float64)
    try:
        with np.errstate(all="ignore"):
            upper = np.linalg.cholesky(floats.T @ floats).T
            mixing = np.triu(_upper_inverse(upper) * upper.diagonal(), 1) + np.eye(order)
            errors = (
                (order + 2) * 2.0**-52 * np.linalg.norm(floats) * np.linalg.norm(mixing, axis=0)
            )
            logs = np.log2(np.linalg.norm(floats @ mixing, axis=0) + errors)
    except np.linalg.LinAlgError:
        return plain
    if not np.abs(logs).max() < 2 * _MOST_BITS:
        return plain
    return min(plain, _root_of_power(2 * max(float(logs.sum()), 0)))


def minor_bounds(matrix: np.ndarray) -> list[int]:
    """Bounds on the minors of order 1, 2, ... of any integer matrix."""
    rows, columns = (sorted(_squared_norms(matrix, axis), reverse=True) for axis in (1, 0))
    pairs = zip(accumulate(rows, mul), accumulate(columns, mul), strict=False)
    return [int(gmpy2.isqrt(min(pair))) for pair in pairs]
