"""Solves a square system, or finds its determinant, by the method that was asked for or is best."""

import numpy as np

from ...model.arithmetic.products import Factor
from ...model.processor import plan
from ...support.errors import FaultError
from . import forecast, rns
from .job import Job
from .lifting import InvertedMatrix
from .rns import Quotients


def solve_square(
    job: Job, matrix: np.ndarray, rhs: np.ndarray, lucky: int | None = None
) -> Quotients | None:
    """The only solution, checked exactly. `lucky` is a prime proved not to divide the determinant.

    Without one, this returns None if the matrix is singular modulo the first prime.
    """
    prime, problem = lucky or next(job.primes()), plan.Problem.of(matrix, rhs)
    if not _lifts(job, problem, prime):
        found = rns.solve(job, matrix, rhs, problem.bound, regular=bool(lucky))
        return found and checked(matrix, rhs, found)
    lifting = InvertedMatrix(job.use([prime]), matrix, prime, problem.matrix)
    if not lucky:
        if not lifting.found:
            return None
        lifting.begin_proof()
    return _lifted(lifting, rhs, problem)


def _lifted(lifting: InvertedMatrix, rhs: np.ndarray, problem: plan.Problem) -> Quotients:
    found = (
        lifting.dixon(rhs, (problem.numerators, problem.denominators)) if lifting.found else None
    )
    if found is None:
        raise FaultError
    return found


def checked(matrix: np.ndarray, rhs: np.ndarray, found: Quotients | None) -> Quotients:
    """The solution that was `found`, once it is shown to solve the system exactly."""
    if found is None or not found.denominator:
        raise FaultError
    if not Factor(matrix).solves(found.numerators, rhs, found.denominator):
        raise FaultError
    return found


def determinant(job: Job, matrix: np.ndarray) -> int | None:
    """The determinant, by many primes, or as a lift's denominator times a factor from a few.

    Returns None if lifting was chosen, but the first prime divides the determinant.
    """
    # A fixed pseudo-random right-hand side, with no pattern that a matrix is likely to share.
    probe = np.array([[pow(5, 3 * k + 7, 65537) % 255 - 127] for k in range(len(matrix))])
    prime, problem = next(job.primes()), plan.Problem.of(matrix, probe)
    if not _lifts(job, problem, prime, determinant=True):
        return rns.determinant(job, matrix)
    lifting = InvertedMatrix(job.use([prime]), matrix, prime, problem.matrix, check_factors=True)
    if not lifting.found:
        return None
    found = _lifted(lifting, probe, problem)
    return rns.determinant(job, matrix, found.least_denominator, {prime: lifting.found.det})


def _lifts(job: Job, problem: plan.Problem, prime: int, *, determinant: bool = False) -> bool:
    lifts = plan.lifts(job.config, problem, prime, job.method, determinant=determinant)
    forecast.square(job, problem, prime, lifts=lifts, determinant=determinant)
    job.ran = "lift" if lifts else "rns"
    return lifts
