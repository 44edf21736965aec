"""Elimination modulo a prime, with the array's own pivots and intermediate rows.

The array factors in place and scales nothing: a pivot's row and column keep the values of the
Schur complement in which the pivot was found. The pivot is the first nonzero entry of the
leftmost column that has one.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from math import gcd
from typing import NamedTuple

import numpy as np

from ..arithmetic.integers import residues, with_room
from ..arithmetic.products import product
from ..arithmetic.residues import balanced


class Pivot(NamedTuple):
    """Pivot number k sits in row k, which was exchanged with row `source` to bring it there."""

    column: int
    source: int


@lru_cache(maxsize=16)
def diagonal_pivots(rank: int) -> tuple[Pivot, ...]:
    """The pivots of a matrix whose leading minors are not zero."""
    return tuple(Pivot(k, k) for k in range(rank))


@dataclass(frozen=True)
class Elimination:
    """What one channel finds. `det` is that of the pivot columns, or 0 if a row has no pivot."""

    pivots: tuple[Pivot, ...]
    det: int

    @property
    def rank(self) -> int:
        return len(self.pivots)

    @property
    def is_diagonal(self) -> bool:
        """Whether the pivots are on the diagonal with no exchange, as they usually are."""
        return self.pivots == diagonal_pivots(len(self.pivots))

    @property
    def columns(self) -> list[int]:
        return [pivot.column for pivot in self.pivots]

    @property
    def rows(self) -> list[int]:
        """The rows of the input that became the pivot rows, in the pivots' order."""
        height = 1 + max((pivot.source for pivot in self.pivots), default=-1)
        return list(self.exchanged(np.arange(height))[: self.rank].tolist())

    @property
    def first_free(self) -> int:
        """The leftmost column without a pivot."""
        return sum(column == row for row, column in enumerate(self.columns))

    def exchanged(self, matrix: np.ndarray) -> np.ndarray:
        """A matrix with its rows exchanged as they were to bring the pivots into place."""
        if self.is_diagonal:
            return matrix
        order = np.arange(len(matrix))
        for row, (_, source) in enumerate(self.pivots):
            order[row], order[source] = order[source], order[row]
        return matrix[order]

    def is_possible(self, rows: int, columns: int) -> bool:
        """Whether the pivots move right and stay within a matrix of this shape."""
        if self.is_diagonal:
            return self.rank <= min(rows, columns)
        exchanges = all(row <= pivot.source < rows for row, pivot in enumerate(self.pivots))
        return exchanges and all(a < b for a, b in pairwise([*self.columns, columns]))


def _reciprocal(pivot: int, modulus: int) -> int:
    """1 / pivot. If a composite modulus allows none, the number that the array goes on with.

    That number is the cofactor of their greatest common divisor in the binary Euclidean algorithm.
    """
    if gcd(pivot, modulus) == 1:
        return pow(pivot, -1, modulus)
    a, b, u, v = abs(pivot), modulus, (-1 if pivot < 0 else 1), 0
    while a:
        if a % 2 and a < b:
            a, b, u, v = b, a, v, u
        if a % 2:
            a, u = a - b, u - v
        a, u = a // 2, u * pow(2, -1, modulus) % modulus
    return v


def has_inverses(found: Elimination, factors: np.ndarray, modulus: int) -> bool:
    """Whether every pivot has an inverse, as it must modulo a prime."""
    return all(gcd(int(x), modulus) == 1 for x in factors[range(found.rank), found.columns])


def factor(matrix: np.ndarray, prime: int) -> tuple[Elimination, np.ndarray]:
    """Forward elimination: the pivots, and the rows as the array's memory holds them."""
    work = with_room(residues(matrix, prime), 2 * prime.bit_length())
    pivots: list[Pivot] = []
    det = 1
    for column in range(work.shape[1]):
        row = len(pivots)
        candidates = np.flatnonzero(work[row:, column])
        if not len(candidates):
            continue
        source = row + int(candidates[0])
        if source != row:
            work[[row, source]] = work[[source, row]]
            det = -det
        pivot = int(work[row, column])
        det = balanced(det * pivot, prime)
        pivots.append(Pivot(column, source))
        below = row + 1 + np.flatnonzero(work[row + 1 :, column])
        multipliers = balanced(work[below, column] * _reciprocal(pivot, prime), prime)
        update = np.outer(multipliers, work[row, column + 1 :])
        work[below, column + 1 :] = balanced(work[below, column + 1 :] - update, prime)
    return Elimination(tuple(pivots), det if len(pivots) == len(work) else 0), work


def back_substitute(found: Elimination, factors: np.ndarray, prime: int) -> np.ndarray:
    """The memory after back substitution. Columns without a pivot hold the reduced form."""
    work, free, columns = factors.copy(), found.first_free, found.columns
    for row in reversed(range(found.rank)):
        inverse = _reciprocal(int(work[row, columns[row]]), prime)
        later = product(work[row : row + 1, columns[row + 1 :]], work[row + 1 : found.rank, free:])
        work[row, free:] = balanced((work[row, free:] - residues(later[0], prime)) * inverse, prime)
    return work


def with_unit_columns(found: Elimination, memory: np.ndarray) -> np.ndarray:
    """`memory` with a unit vector in each pivot column, in place of the factors left there."""
    shown = memory.copy()
    shown[:, found.columns] = 0
    shown[range(found.rank), found.columns] = 1
    return shown


def rref_modulo(matrix: np.ndarray, prime: int) -> tuple[Elimination, np.ndarray]:
    """The reduced row echelon form, in balanced residues."""
    found, factors = factor(matrix, prime)
    return found, with_unit_columns(found, back_substitute(found, factors, prime))


def lessened_inverse(matrix: np.ndarray, prime: int) -> np.ndarray:
    """A regular matrix's inverse less the identity, which is what inverting in place leaves."""
    identity = np.eye(len(matrix), dtype=np.int64)
    inverse = rref_modulo(np.hstack([matrix, identity]), prime)[1][:, len(matrix) :]
    return residues(inverse - identity, prime)
