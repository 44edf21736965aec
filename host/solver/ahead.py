"""A stack on the processor, with every system's commands posted before any reply is awaited.

The steps are those of `echelon` and `rns`, taken for all systems at once. No command of a step
depends on a reply of that step, so the waits grow with the primes, and not with the systems.
"""

from collections.abc import Callable, Iterator
from itertools import islice
from math import prod

import numpy as np

from ...model.algorithms.certificates import are_factors
from ...model.algorithms.elimination import Elimination
from ...model.arithmetic.bounds import cramer_bounds, hadamard_bound
from ...model.arithmetic.integers import narrowed
from ...model.lift.layout import holds, layout
from ...model.processor import plan
from ...support.errors import FaultError, TooFewPrimesError
from ...support.progress import note, progress
from ...support.wording import option
from .echelon import Echelon
from .job import Job
from .methods import checked
from .modular import free_columns
from .rns import Quotients, Solutions, joined_determinant, joined_solution

_ENTRIES_AT_ONCE = 1 << 20
_CYCLES_OF_WAITS = 200_000  # about a millisecond, for the few round trips of a lift

Matrices = dict[int, np.ndarray]  # by their places in the stack
Shown = tuple[int, Elimination, np.ndarray]  # a prime, what was found, and what was read


def suits(job: Job, largest: np.ndarray, *, determinant: bool) -> bool:
    """Whether systems with entries up to `largest` can go together. If not, a note says why."""
    if job.method not in ("auto", "rns"):
        note(f"{option('method', job.method)} takes one system at a time")
    elif not largest.size:
        note("the matrices have no entries, so the processor takes one system at a time")
    elif not holds(job.config, *largest.shape):
        note("working in blocks, the processor takes one system at a time")
    elif job.method == "auto" and not job.modulus and _lifting_wins(job, largest, determinant):
        note("lifting saves more than its waits cost, and takes one system at a time")
    else:
        return True
    return False


def _lifting_wins(job: Job, largest: np.ndarray, determinant: bool) -> bool:
    if len(largest) != (unknowns := job.systems.unknowns):
        return False
    sides = largest[:, :1] if determinant else largest[:, unknowns:]
    problem = plan.Problem.of(largest[:, :unknowns], sides)
    if not layout(job.config, problem.order, problem.matrix, prime := next(job.primes())):
        return False
    lifted = plan.by_lift(job.config, problem, prime, determinant=determinant)
    joined = plan.by_rns(job.config, problem, determinant=determinant)
    return not joined or joined.total > lifted.total + _CYCLES_OF_WAITS


def determinants(job: Job, stack: np.ndarray) -> list[int]:
    """The determinants, from primes up to Hadamard's bound, with each prime's factors checked."""
    pending = dict(enumerate(stack))
    bounds = [0 if job.modulus else hadamard_bound(matrix) for matrix in stack]
    found: list[dict[int, int]] = [{} for _ in stack]
    for primes in _rounds(job, pending, job.config.channels):
        for place, (prime, elimination, _) in _eliminated(job, pending, primes, reduce=False):
            found[place][prime] = elimination.det
        for place in [x for x in pending if prod(found[x]) > 2 * bounds[x]]:
            del pending[place]
    if job.modulus:
        return [dets[job.modulus] % job.modulus for dets in found]
    return [joined_determinant(dets) for dets in found]


def echelons(job: Job, stack: np.ndarray) -> list[Echelon]:
    """The echelon forms. One prime proposes all pivots, and systems it was unlucky for retry."""
    pending, forms = dict(enumerate(stack)), {}
    for primes in _rounds(job, pending, 1):
        pivots, minors = {}, {}
        for place, (_, found, _) in _eliminated(job, pending, primes, reduce=False):
            free = free_columns(found.columns, stack.shape[2])
            pivots[place] = found.columns, free
            minors[place] = narrowed(pending[place][np.ix_(found.rows, found.columns + free)])
        for place, values in _solved(job, minors).items():
            forms[place] = Echelon(*pivots[place], values, job.modulus)
            if forms[place].holds_for(pending[place]):
                del pending[place]
            elif job.modulus:
                raise FaultError
    return [forms[place] for place in range(len(stack))]


def _solved(job: Job, systems: Matrices) -> dict[int, Quotients]:
    """Solves systems whose first columns are regular. A prime that divides a det is skipped."""
    solved = {
        place: Quotients(system[:, len(system) :], 1)
        for place, system in systems.items()
        if not system[:, len(system) :].size
    }
    pending = {place: system for place, system in systems.items() if place not in solved}
    halves = {place: np.hsplit(system, [len(system)]) for place, system in pending.items()}
    bounds = {place: 0 if job.modulus else max(cramer_bounds(*halves[place])) for place in pending}
    lucky: dict[int, Solutions] = {place: {} for place in pending}
    unlucky = dict.fromkeys(pending, 1)
    for primes in _rounds(job, pending, job.config.channels):
        for place, (prime, found, free) in _eliminated(job, pending, primes, reduce=True):
            if found.columns == list(range(len(free))):
                lucky[place][prime] = found.det, free
                continue
            unlucky[place] *= prime
            if unlucky[place] > bounds[place]:  # more than could divide the determinant
                raise FaultError
        for place in [x for x in pending if prod(lucky[x]) > 2 * bounds[x]]:
            del pending[place]
    for place, shown in lucky.items():
        if job.modulus:
            solved[place] = Quotients(shown[job.modulus][1], 1)
        else:
            matrix, rhs = halves[place]
            solved[place] = checked(matrix, rhs, joined_solution(shown))
    return solved


def _rounds(job: Job, pending: Matrices, count: int) -> Iterator[list[int]]:
    """Batches of `count` primes, until the caller has emptied `pending`."""
    primes = iter([job.modulus]) if job.modulus else job.primes()
    while pending:
        if not (batch := list(islice(primes, count))):
            raise TooFewPrimesError(job.config.width)
        yield batch


def _eliminated(
    job: Job, matrices: Matrices, primes: list[int], *, reduce: bool
) -> Iterator[tuple[int, Shown]]:
    """Each matrix modulo each prime: its solution columns if `reduce`, else its checked factors."""
    driver, places = job.use(primes), list(matrices)
    step = max(_ENTRIES_AT_ONCE // max(matrix.size for matrix in matrices.values()), 1)
    for start in range(0, len(places), step):
        progress(f"Eliminating modulo {primes[0]}", start, len(places))
        posted: list[tuple[int, Callable[[], list[Elimination]], list[Callable[[], np.ndarray]]]]
        posted = []
        for place in places[start : start + step]:
            rows, columns = matrices[place].shape
            driver.load(matrices[place])
            ended = driver.begin_eliminate(rows, columns, reduce=reduce)
            span = range(rows if reduce else 0, columns)
            reads = [driver.begin_read(k, rows, span, echelon=reduce) for k in range(len(primes))]
            posted.append((place, ended, reads))
        for place, ended, reads in posted:
            for prime, found, read in zip(primes, ended(), reads, strict=False):
                entries = read()
                if not (reduce or are_factors(matrices[place], found, entries, prime)):
                    raise FaultError("factors failed their check")
                yield place, (prime, found, entries)
