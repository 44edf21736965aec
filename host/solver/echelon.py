"""The reduced echelon form over the rationals or GF(P), with a proof.

Every linear-algebra command but `det` reads its answer from this form. A prime proposes the pivots:
they cross in a minor that is not zero, so the rank is at least their number. Solving on that minor
writes each other column in terms of the pivot columns to its left. If that holds exactly in every
row of the input, the rank is no larger and the form is the true one; if not, the prime was unlucky.
"""

from dataclasses import dataclass

import numpy as np

from ...model.arithmetic.exact import over_the_least
from ...model.arithmetic.integers import narrowed, residues
from ...model.arithmetic.products import Factor, product
from ...support.errors import FaultError, InputError, TooFewPrimesError
from ...support.wording import option
from ..matrices import side_by_side
from ..options import EXTRACTING_METHODS, HOST_METHODS, RESIDUE_METHODS
from ..results import in_rows
from . import alternatives
from .job import Job
from .methods import solve_square
from .modular import Reduction, free_columns, reduction
from .rns import Quotients

ALL = slice(None)


@dataclass(frozen=True)
class Echelon:
    """The pivot columns, and the nonzero rows in the `free` columns."""

    pivots: list[int]
    free: list[int]
    values: Quotients
    modulus: int | None = None

    def over_one_denominator(self, free: slice = ALL, sign: int = 1) -> tuple[list[list[int]], int]:
        """`sign` times the values in some `free` columns, over their least positive denominator."""
        flat = self.values.numerators[:, free].ravel().tolist()
        denominator = sign * self.values.denominator
        if self.modulus:
            flat, denominator = [sign * x % self.modulus for x in flat], 1
        flat, denominator = over_the_least(flat, denominator)
        return in_rows(flat, len(self.pivots)), denominator

    def holds_for(self, matrix: np.ndarray) -> bool:
        numerators, denominator = self.values
        if not denominator or numerators[np.greater.outer(self.pivots, self.free)].any():
            return False
        known, wanted = matrix[:, self.pivots], matrix[:, self.free]
        if self.modulus:
            return not residues(product(known, numerators) - wanted, self.modulus).any()
        return Factor(known).solves(numerators, wanted, denominator)


def echelon(job: Job, *parts: np.ndarray) -> Echelon:
    """The proved form of integer matrices side by side."""
    rows, columns = len(parts[0]), sum(part.shape[1] for part in parts)
    # Most systems are regular in their leading columns, and need no prime to say so.
    usual = not job.modulus and job.method in RESIDUE_METHODS
    if usual and 0 < rows < columns and rows <= job.config.size:
        if len(parts) != 2 or parts[0].shape[1] != rows:
            whole = side_by_side(parts)
            parts = whole[:, :rows], whole[:, rows:]
        if values := solve_square(job, narrowed(parts[0]), narrowed(parts[1])):
            return Echelon(list(range(rows)), list(range(rows, columns)), values)

    matrix = side_by_side(parts)
    if job.modulus:
        found = reduction(job, matrix, job.modulus, reduce=True)
        free = free_columns(found.columns, columns)
        return _proved(Echelon(found.columns, free, Quotients(found.free, 1), job.modulus), matrix)

    if job.method in HOST_METHODS:
        return _by_elimination(job, matrix)
    if job.method in EXTRACTING_METHODS and rows:
        if rows >= columns:
            raise InputError(
                f"{option('method', job.method)} is for solve, inverse and det of a square "
                f"matrix: use {option('method', 'auto')}"
            )
        extracted = alternatives.solve_by_extraction(job, *np.hsplit(matrix, [rows]))
        return Echelon(list(range(rows)), list(range(rows, columns)), extracted)

    refuted: set[tuple[int, ...]] = set()
    for prime in job.primes():
        found = reduction(job, matrix, prime, reduce=False, alone=False)
        if tuple(found.columns) not in refuted:
            form = _completed(job, matrix, found)
            if form.holds_for(matrix):
                return form
            refuted.add(tuple(found.columns))
    raise TooFewPrimesError(job.config.width)


def _by_elimination(job: Job, matrix: np.ndarray) -> Echelon:
    found = alternatives.triangular(job, matrix)
    free = free_columns(found.pivots, matrix.shape[1])
    values = alternatives.over_one_denominator(found.back_substitute(), len(free))
    return _proved(Echelon(found.pivots, free, values), matrix)


def _proved(form: Echelon, matrix: np.ndarray) -> Echelon:
    if not form.holds_for(matrix):
        raise FaultError
    return form


def _completed(job: Job, matrix: np.ndarray, found: Reduction) -> Echelon:
    free = free_columns(found.columns, matrix.shape[1])
    if not free or not found.rank:
        zeros = np.zeros((found.rank, len(free)), np.int64)
        return Echelon(found.columns, free, Quotients(zeros, 1))
    minor, rest = (narrowed(matrix[np.ix_(found.rows, part)]) for part in (found.columns, free))
    values = solve_square(job, minor, rest, found.prime)
    assert values is not None
    return Echelon(found.columns, free, values)


def proved_rank(job: Job, matrix: np.ndarray) -> int:
    """The rank. One prime proves a full rank, and the smaller null space proves any other."""
    tall = matrix if matrix.shape[0] >= matrix.shape[1] else matrix.T
    if matrix.size and job.method in RESIDUE_METHODS:
        prime = job.modulus or next(job.primes())
        found = reduction(job, matrix, prime, reduce=False).rank
        if found == min(matrix.shape):
            return found
    return len(echelon(job, tall).pivots)
