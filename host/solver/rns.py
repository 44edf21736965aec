"""The residue number system's way: eliminate modulo many primes, and join the results."""

from collections.abc import Mapping
from math import prod
from typing import NamedTuple

import numpy as np

from ...model.arithmetic.bounds import tight_determinant_bound
from ...model.arithmetic.crt import chinese_remainder
from ...model.arithmetic.exact import over_the_least
from ...model.arithmetic.primes import primes_needed
from ...support.errors import FaultError, TooFewPrimesError
from ...support.progress import progress
from ..matrices import side_by_side
from .job import Job
from .modular import reductions

Solutions = dict[int, tuple[int, np.ndarray]]  # by prime: the determinant and the solution


class Quotients(NamedTuple):
    """A matrix of fractions over one denominator."""

    numerators: np.ndarray
    denominator: int

    @property
    def least_denominator(self) -> int:
        return over_the_least(self.numerators.ravel().tolist(), self.denominator)[1]


def _count(job: Job, bound: int) -> int:
    """The number of primes that tell apart all integers from -`bound` to `bound`."""
    count = primes_needed(2 * bound, job.config.width)
    if count is None:
        raise TooFewPrimesError(job.config.width, bound.bit_length())
    return count


def determinant(
    job: Job, matrix: np.ndarray, divisor: int = 1, known: Mapping[int, int] | None = None
) -> int:
    """The determinant from its residues, for which no prime is unlucky.

    Fewer primes run if a `divisor` of it is given, or if it is `known` modulo some.
    """
    bound = tight_determinant_bound(matrix) // divisor
    count, found = _count(job, bound), dict(known or {})
    usable = (prime for prime in job.primes() if divisor % prime and prime not in found)
    more, product = reductions(job, matrix, usable, reduce=False), prod(found)
    while product <= 2 * bound or not found:
        progress("Eliminating modulo primes", len(found), count)
        if (reduction := next(more, None)) is None:
            raise TooFewPrimesError(job.config.width, bound.bit_length())
        found[reduction.prime], product = reduction.det, product * reduction.prime
    return joined_determinant(found, divisor)


def joined_determinant(dets: Mapping[int, int], divisor: int = 1) -> int:
    """A determinant from its residues, by prime. Only its quotient by `divisor` has to fit."""
    parts = [np.array([det], object) for det in dets.values()]
    inverses = [pow(divisor, -1, prime) for prime in dets]
    return divisor * int(chinese_remainder(parts, list(dets), inverses)[0])


def joined_solution(found: Solutions) -> Quotients:
    """Cramer's numerators over the determinant."""
    dets, solutions = zip(*found.values(), strict=True)
    joined = chinese_remainder([np.append(x, 1) for x in solutions], list(found), list(dets))
    return Quotients(joined[:-1].reshape(solutions[0].shape), int(joined[-1]))


def solve(
    job: Job, matrix: np.ndarray, rhs: np.ndarray, bound: int, *, regular: bool
) -> Quotients | None:
    """Cramer's numerators over the determinant, for a square matrix. `bound` holds for both.

    Primes that divide the determinant are replaced. Unless the matrix is known to be `regular`,
    this gives up and returns None if the first prime is one of them. Only that prime's factors are
    checked, which proves the matrix regular; the caller checks the solution.
    """
    order, count, product, unlucky = len(matrix), _count(job, bound), 1, 1
    lucky: Solutions = {}
    progress("Eliminating modulo primes", 0, count)
    both = side_by_side([matrix, rhs], room=False)
    for found in reductions(job, both, job.primes(), reduce=True, proofs=int(not regular)):
        if found.columns != list(range(order)):
            if not lucky and not regular:
                return None
            unlucky *= found.prime
            if unlucky > bound:  # more than could divide the determinant
                raise FaultError
            continue
        lucky[found.prime] = found.det, found.free
        product *= found.prime
        progress("Eliminating modulo primes", len(lucky), count)
        if product > 2 * bound:
            return joined_solution(lucky)
    raise TooFewPrimesError(job.config.width, bound.bit_length())
