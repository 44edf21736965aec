"""Gauss-Jordan elimination over a small field, and the check of a core's result."""

from typing import NamedTuple

import numpy as np

from ..algorithms.certificates import trials
from . import bits
from .field import Field


class Reduced(NamedTuple):
    """The reduced form's nonzero `rows`. `det` is the pivot columns', or 0 if a row has none."""

    rows: np.ndarray
    pivots: list[int]
    det: int


def reduced(field: Field, matrix: np.ndarray) -> Reduced:
    if field.order == 2:
        words = bits.packed(matrix)
        found = bits.eliminate(words)
        rows = bits.unpacked(words[: len(found)], matrix.shape[1])
        return Reduced(rows, found, int(len(found) == len(matrix)))
    work, pivots, det = eliminated(field, matrix, matrix.shape[1])
    return Reduced(work[: len(pivots)], pivots, det)


def eliminated(field: Field, matrix: np.ndarray, pivot_columns: int) -> Reduced:
    """All the rows, reduced on pivots in the first columns. Those without a pivot come last.

    As in the hardware, a pivot's row is the first that will do, and the others keep their order.
    """
    work, pivots, det = (matrix.astype(np.int32) % field.order).astype(field.dtype), list[int](), 1
    for column in range(pivot_columns):
        rank = len(pivots)
        if rank == len(work):
            break
        if not len(candidates := np.flatnonzero(work[rank:, column])):
            continue
        passed = int(candidates[0])
        work[rank : rank + passed + 1] = np.roll(work[rank : rank + passed + 1], 1, axis=0)
        pivot = int(work[rank, column])
        row = field.times(work[rank, column:], field.inverse(pivot))
        others = np.flatnonzero(work[:, column])
        multiples = field.times(work[others, column, np.newaxis], row)
        work[others, column:] = field.minus(work[others, column:], multiples)
        work[rank, column:] = row
        det = field.multiply(det, field.negative(pivot) if passed % 2 else pivot)
        pivots.append(column)
    return Reduced(work, pivots, det if len(pivots) == len(work) else 0)


def is_reduced_form(field: Field, matrix: np.ndarray, claim: Reduced) -> bool:
    """Freivalds's test shows that the claimed rows span the matrix's.

    The pivot columns' independence and determinant remain to be shown. The unit keeps no factors
    that could prove those, so these columns alone are eliminated again.
    """
    rows, pivots, det = claim
    if pivots != sorted(pivots) or not _has_pivots(rows, pivots):
        return False
    shape = rows.shape[1], trials(field.order)
    vectors = np.random.default_rng().integers(0, field.order, shape, field.dtype)
    pivot_columns = matrix.take(pivots, axis=1)
    spanned = field.product(pivot_columns, field.product(rows, vectors))
    if (spanned != field.product(matrix, vectors)).any():
        return False
    return reduced(field, pivot_columns)[1:] == (list(range(len(pivots))), det)


def _has_pivots(rows: np.ndarray, pivots: list[int]) -> bool:
    """Whether each row begins with a 1 at its pivot, and is 0 at the others'."""
    columns = np.array(pivots, np.intp)
    return all(
        row[pivot] == 1 and not row[:pivot].any() and np.count_nonzero(row[columns]) == 1
        for row, pivot in zip(rows, pivots, strict=True)
    )
