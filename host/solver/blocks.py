"""Gauss-Jordan elimination in blocks, for a matrix that is larger than the chip.

The engine finds each block's pivots, inverts their minor, and forms every product. The host only
moves blocks about, adds them up, and checks each of those steps.
"""

from itertools import combinations

import numpy as np

from ...model.algorithms.certificates import is_product
from ...model.arithmetic.integers import residues, with_room
from ...model.arithmetic.residues import balanced
from ...support.errors import FaultError
from ...support.progress import progress
from ..device.driver import Driver


def block_product(driver: Driver, left: np.ndarray, right: np.ndarray, prime: int) -> np.ndarray:
    """The product modulo the first channel's prime. Blocks and columns of zeros are passed over."""
    size = driver.config.size
    total = with_room(np.zeros((len(left), right.shape[1]), np.int64), prime.bit_length() + 1)
    for inner in range(0, len(right), size):
        vectors = right[inner : inner + size]
        used = np.flatnonzero((vectors != 0).any(axis=0))
        for top in range(0, len(left), size):
            block = left[top : top + size, inner : inner + size]
            if len(used) and block.any():
                driver.load(block)
                part = total[top : top + size]
                part[:, used] = balanced(
                    part[:, used] + driver.multiply(len(block), vectors[:, used]), prime
                )
    if not is_product(left, right, total, prime):
        raise FaultError("product failed its check")
    return total


def eliminate_in_blocks(
    driver: Driver, matrix: np.ndarray, prime: int, *, reduce: bool
) -> tuple[dict[int, int], int, np.ndarray]:
    """Each pivot's row by its column, the determinant as `Elimination` has it, and the pivot rows.

    Without `reduce`, the rows that already have pivots are left as they are.
    """
    size, work = driver.config.size, with_room(residues(matrix, prime), prime.bit_length() + 1)
    pivots: dict[int, int] = {}
    waiting, det = np.ones(len(work), bool), 1
    while len(rows := np.flatnonzero(waiting & (work != 0).any(axis=1))[:size]):
        progress(f"Eliminating in blocks modulo {prime}", len(pivots), min(work.shape))
        # These rows are zero left of the block, so each new pivot leads its row.
        columns = np.flatnonzero((work[rows] != 0).any(axis=0))[:size]
        driver.load(block := work[np.ix_(rows, columns)])
        found = driver.eliminate(len(rows), len(columns), reduce=False)[0]
        driver.check_factors(block, found)
        rows, columns = rows[sorted(found.rows)], columns[found.columns]
        inverse, minor = _inverse(driver, work[np.ix_(rows, columns)], prime)
        det = det * minor % prime
        waiting[rows] = False
        pivots.update(zip(columns.tolist(), rows.tolist(), strict=True))

        work[rows] = block_product(driver, inverse, work[rows], prime)
        others = np.setdiff1d(np.arange(len(work)), rows) if reduce else np.flatnonzero(waiting)
        rest = work[rows].copy()
        rest[:, columns] = 0
        update = block_product(driver, work[np.ix_(others, columns)], rest, prime)
        work[others] = balanced(work[others] - update, prime)
        work[np.ix_(others, columns)] = 0

    order = [pivots[column] for column in sorted(pivots)]
    inversions = sum(first > second for first, second in combinations(order, 2))
    det = 0 if waiting.any() else balanced((-1) ** inversions * det, prime)
    return pivots, det, work[order]


def _inverse(driver: Driver, minor: np.ndarray, prime: int) -> tuple[np.ndarray, int]:
    """The inverse and the determinant of a matrix that is known to be regular."""
    order = len(minor)
    if (found := driver.invert(minor)) is None:
        raise FaultError("eliminations contradict each other")
    driver.check_factors(minor, found)
    inverse = driver.read(0, order, range(order, 2 * order))
    if not is_product(inverse, minor, np.eye(order, dtype=np.int64), prime):
        raise FaultError("inverse failed its check")
    return inverse, found.det
