"""Asks the engine to eliminate a matrix modulo some primes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from math import inf

import numpy as np

from ...model.algorithms.elimination import Elimination
from ...model.arithmetic.integers import signed_limit
from ...model.lift.layout import holds, keeps
from ...support.errors import FaultError, InputError
from ...support.progress import progress
from ...support.wording import option
from . import forecast
from .blocks import eliminate_in_blocks
from .job import Job


@dataclass(frozen=True)
class Reduction:
    """A matrix modulo one prime.

    `rows` and `columns`, both ascending, cross in a nonzero minor of the largest order. `det` is
    that minor if it takes every row, else 0. `free` holds the reduced echelon form's nonzero rows
    in the columns without a pivot, if it was asked for.
    """

    prime: int
    rows: list[int]
    columns: list[int]
    det: int
    free: np.ndarray

    @property
    def rank(self) -> int:
        return len(self.columns)


def free_columns(pivots: list[int], count: int) -> list[int]:
    return sorted(set(range(count)) - set(pivots))


def reductions(
    job: Job,
    matrix: np.ndarray,
    primes: Iterable[int],
    *,
    reduce: bool,
    proofs: float = inf,
    once: bool = False,
) -> Iterator[Reduction]:
    """The matrix modulo each prime in turn. It is worked out a channel-load of primes at a time.

    The factors of the first `proofs` primes are checked. Without `reduce`, that proves all of a
    reduction. With it, it proves that the pivot columns are independent if they come first, since
    otherwise their factors are overwritten; and `free` is for the caller to check. The matrix
    stays on the chip if it can, unless it is needed only `once`.
    """
    rows, columns = matrix.shape
    if not holds(job.config, rows, columns):
        if not job.config.multiplies:
            raise InputError(
                f"a {rows} x {columns} matrix does not fit this {job.config.unit}, and only a "
                f"processor works in blocks: use a larger {option('size')}"
            )
        for prime in primes:
            yield _in_blocks(job, matrix, prime, reduce=reduce)
        return
    primes, keeping = iter(primes), not once and keeps(job.config, columns, signed_limit(matrix))
    while batch := list(islice(primes, job.config.channels)):
        driver = job.use(batch)
        if keeping:
            channels = driver.eliminate_kept(matrix, reduce=reduce)
        else:
            driver.load(matrix)
            channels = driver.eliminate(rows, columns, reduce=reduce)
        for channel, (prime, found) in enumerate(zip(batch, channels, strict=False)):
            if (proofs := proofs - 1) >= 0 and (span := _to_check(found, matrix, reduce)):
                driver.check_factors(matrix[:, :span], found, channel)
            others = free_columns(found.columns, columns)
            free = np.zeros((found.rank, len(others) if reduce else 0), np.int64)
            if free.size:
                shown = driver.read(channel, found.rank, range(others[0], others[-1] + 1))
                free = shown[:, [column - others[0] for column in others]]
            yield Reduction(prime, sorted(found.rows), found.columns, found.det, free)


def _to_check(found: Elimination, matrix: np.ndarray, reduce: bool) -> int:
    """The number of columns whose factors are checked. None follow a full rank's last pivot."""
    if reduce:
        return found.rank if found.first_free == found.rank else 0
    return found.columns[-1] + 1 if found.rank == len(matrix) else matrix.shape[1]


def _in_blocks(job: Job, matrix: np.ndarray, prime: int, *, reduce: bool) -> Reduction:
    """A reduction in blocks, for one prime, since the choice of blocks depends on the prime."""
    pivots, det, rows = eliminate_in_blocks(job.use([prime]), matrix, prime, reduce=reduce)
    free = rows[:, free_columns(list(pivots), matrix.shape[1]) if reduce else []]
    return Reduction(prime, sorted(pivots.values()), sorted(pivots), det, free)


def reduction(
    job: Job, matrix: np.ndarray, prime: int, *, reduce: bool, alone: bool = True
) -> Reduction:
    """The matrix modulo one prime, with its pivot columns proved independent wherever they lie.

    It is `alone` unless it only prepares for more work.
    """
    if not matrix.size:
        return Reduction(
            prime, [], [], int(not len(matrix)), np.zeros((0, matrix.shape[1]), np.int64)
        )
    forecast.one_prime(job, *matrix.shape, reduce=reduce, alone=alone)
    job.use([prime])  # which may have a simulator to build first
    progress(f"Eliminating modulo {prime}")
    found = next(reductions(job, matrix, [prime], reduce=reduce, once=True))
    if reduce and found.columns != list(range(found.rank)):
        minor = matrix[np.ix_(found.rows, found.columns)]
        if not reduction(job, minor, prime, reduce=False, alone=False).det:
            raise FaultError
    return found
