"""The solver's plans, and what each would cost. `--method auto` and `explore` both read these."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import groupby, pairwise
from math import prod

import numpy as np

from ...support.rounding import ceil_div
from ..algorithms.certificates import trials
from ..algorithms.dixon import steps_needed
from ..algorithms.elimination import Pivot, diagonal_pivots
from ..arithmetic.bounds import quick_cramer_bounds
from ..arithmetic.integers import ends, signed_limit
from ..arithmetic.primes import primes_needed
from ..design import latency
from ..gauss.schedule import Mode
from ..interface.packets import Cycles
from ..lift.layout import Layout, digit_count, holds, keeps, layout
from . import cycles
from .config import ArrayConfig

Pivots = tuple[Pivot, ...]
Rounds = list[tuple[int, tuple[Pivots, ...], int]]  # parts, each channel's pivots, and how often

_STEPS_PER_COMMAND = 128
_ROUNDS_PER_INVERSION = 8
_PLANS_KEPT = 256  # plans depend on shapes and counts alone, so a like matrix finds its own


def lift_commands(start: int, stop: int) -> list[range]:
    """Cuts the steps into commands that are short enough to show progress."""
    starts = range(start, stop, _STEPS_PER_COMMAND)
    return [range(first, min(first + _STEPS_PER_COMMAND, stop)) for first in starts]


@dataclass(frozen=True)
class Problem:
    """What a plan needs to know of a regular system, or with no `rhs` columns, of a determinant.

    `matrix` is the coefficients' `signed_limit`, and `loaded` that of all entries. `given` bounds
    the right-hand side's magnitude. The last two are Hadamard's bounds.
    """

    order: int
    rhs: int
    matrix: int
    given: int
    loaded: int
    denominators: int
    numerators: int

    @classmethod
    def of(cls, matrix: np.ndarray, rhs: np.ndarray) -> "Problem":
        own, (least, greatest) = signed_limit(matrix), ends(rhs)
        loaded = max(own, greatest, ~least)
        bounds = quick_cramer_bounds(matrix, rhs, loaded + 1)
        return cls(len(matrix), rhs.shape[1], own, max(greatest, -least), loaded, *bounds)

    @property
    def bound(self) -> int:
        return max(self.denominators, self.numerators)


def rounds(
    batches: Iterable[Sequence[int]], pivots: Callable[[int], Pivots], width: int, problem: Problem
) -> Rounds:
    """The rounds that these channel-loads of primes make, in order."""
    each = (
        (digit_count(min(problem.loaded, prod(batch) // 2), 1 << width), tuple(map(pivots, batch)))
        for batch in batches
    )
    return [(*kind, len(list(alike))) for kind, alike in groupby(each)]


def rns_cycles(
    config: ArrayConfig, problem: Problem, count: int, kinds: Rounds | None = None
) -> Cycles:
    """The cycles of elimination modulo `count` primes. Without `kinds`, no rows are swapped."""
    order, rhs, channels = problem.order, problem.rhs, config.channels
    keeping = keeps(config, order + rhs, problem.loaded)
    if kinds is not None:
        return _rounds_cycles(config, order, rhs, count, kinds, keeping=keeping)
    parts = min(digit_count(problem.loaded, 1 << config.width), channels)
    return _usual_rounds_cycles(config, order, rhs, count, parts, keeping=keeping)


@lru_cache(maxsize=_PLANS_KEPT)
def _usual_rounds_cycles(
    config: ArrayConfig, order: int, rhs: int, count: int, parts: int, *, keeping: bool
) -> Cycles:
    pivots = (diagonal_pivots(order),) * config.channels
    kinds = [(parts, pivots, ceil_div(count, config.channels))]
    return _rounds_cycles(config, order, rhs, count, kinds, keeping=keeping)


def _rounds_cycles(
    config: ArrayConfig, order: int, rhs: int, count: int, kinds: Rounds, *, keeping: bool
) -> Cycles:
    columns, channels = order + rhs, config.channels
    # A solution is checked as a whole, and needs one prime's factors. A determinant needs all.
    factors = cycles.read(config, order**2)
    spent = factors + cycles.read(config, order * rhs) * count if rhs else factors * count
    kept = config.kept_columns(columns) if keeping else 0
    mode, lost = Mode.KEPT if kept else Mode.IN_PLACE, True
    for parts, pivots, times in kinds:
        each = cycles.modulus(config) * channels
        each += cycles.eliminate(config, order, columns, pivots, reduce=rhs > 0, mode=mode)
        if not kept:
            each += cycles.load(config, order * columns, parts)
        elif kept < columns:
            each += cycles.store(config, order * (columns - kept))
        swaps = any(pivot.source != row for one in set(pivots) for row, pivot in enumerate(one))
        stores, lost = (lost + swaps * (times - 1)) * bool(kept), swaps
        spent += each * times + cycles.store(config, order * kept) * stores
    return spent


def lift_cycles(
    config: ArrayConfig,
    problem: Problem,
    prime: int,
    lifts: Iterable[tuple[int, Sequence[int]]],
    pivots: Pivots | None = None,
    *,
    determinant: bool = False,
) -> Cycles:
    """The cycles of loading, inverting, a check, and each right-hand side's digits and stops."""
    chosen = layout(config, problem.order, problem.matrix, prime)
    assert chosen, "the caller has found that the matrix can be lifted"
    alike = tuple(Counter((digits, tuple(stops)) for digits, stops in lifts).items())
    return _lift_cycles(config, problem.order, chosen, prime, alike, pivots, determinant)


@lru_cache(maxsize=_PLANS_KEPT)
def _lift_cycles(
    config: ArrayConfig,
    order: int,
    chosen: Layout,
    prime: int,
    lifts: tuple[tuple[tuple[int, tuple[int, ...]], int], ...],
    pivots: Pivots | None,
    determinant: bool,
) -> Cycles:
    """`lift_cycles`, cached. Each of the `lifts` comes with its number of right-hand sides."""
    (limbs, kept), found = chosen, [pivots or diagonal_pivots(order)] * config.channels
    spent = cycles.modulus(config) * config.channels
    if kept:
        spent += cycles.store(config, order**2) * limbs + cycles.invert(config, order, found)
        if determinant:
            spent += cycles.eliminate(config, order, order, found, reduce=False, mode=Mode.KEPT)
    else:
        spent += cycles.load(config, order**2) * (1 + limbs) + cycles.identity(config, order**2)
        spent += cycles.eliminate(config, order, 2 * order, found, reduce=True)
    lift = partial(cycles.lift, config, order, limbs, kept=kept)
    check = trials(prime)
    spent += cycles.read(config, order**2) if determinant else lift(check, digits=check)
    for (digits, stops), times in lifts:
        for start, stop in pairwise([0, *stops]):
            for steps in lift_commands(start, stop):
                fed = len(range(digits)[steps.start : steps.stop])
                spent += lift(len(steps), digits=fed, done=steps.start) * times
    return spent


def block_cycles(config: ArrayConfig, rows: int, columns: int, *, reduce: bool) -> Cycles:
    """The cycles of one prime's elimination in blocks, for a dense matrix of full rank."""
    size, spent = config.size, cycles.modulus(config) * config.channels
    for done in range(0, min(rows, columns), size):
        order = min(size, rows - done, columns - done)
        found = [diagonal_pivots(order)] * config.channels
        spent += cycles.load(config, order**2) * 2 + cycles.read(config, order**2) * 3
        spent += cycles.eliminate(config, order, order, found, reduce=False)
        spent += cycles.identity(config, order**2)
        spent += cycles.eliminate(config, order, 2 * order, found, reduce=True)
        spent += cycles.load(config, order**2) + cycles.multiply(
            config, order, order, columns - done
        )
        whole, rest = divmod(rows - order - (0 if reduce else done), size)
        for height, times in (size, whole), (rest, 1):
            if height and (vectors := columns - done - order):
                block = cycles.load(config, height * order) + cycles.multiply(
                    config, height, order, vectors
                )
                spent += block * times
    return spent


def one_prime_cycles(config: ArrayConfig, rows: int, columns: int, *, reduce: bool) -> Cycles:
    """The cycles for a dense matrix of full rank modulo one prime, with its check."""
    if not holds(config, rows, columns):
        return block_cycles(config, rows, columns, reduce=reduce)
    found = [diagonal_pivots(min(rows, columns))] * config.channels
    moved = cycles.load(config, rows * columns) + cycles.read(config, rows * columns)
    return moved + cycles.eliminate(config, rows, columns, found, reduce=reduce)


def by_rns(config: ArrayConfig, problem: Problem, *, determinant: bool) -> Cycles | None:
    """The cycles of the RNS method at Hadamard's bound, or None if the primes are too few."""
    whole = replace(problem, rhs=0, numerators=0) if determinant else problem
    count = primes_needed(2 * whole.bound, config.width)
    if count is None or holds(config, whole.order, whole.order + whole.rhs):
        return None if count is None else rns_cycles(config, whole, count)
    return block_cycles(config, whole.order, whole.order + whole.rhs, reduce=whole.rhs > 0) * count


def by_lift(config: ArrayConfig, problem: Problem, prime: int, *, determinant: bool) -> Cycles:
    """The cycles of lifting at Hadamard's bound. The first solution gives the denominator."""
    digits = digit_count(problem.given, prime)
    first, later = (steps_needed(problem.numerators, x, prime) for x in (problem.denominators, 1))
    each = [(digits, [first])] + [(digits, [later])] * (problem.rhs - 1)
    spent = lift_cycles(config, problem, prime, each, determinant=determinant)
    return spent + rns_cycles(config, replace(problem, rhs=0), 1) if determinant else spent


def _lifts_by_far(
    config: ArrayConfig, problem: Problem, chosen: Layout, prime: int, *, determinant: bool
) -> bool:
    """Whether lifting surely wins, without the exact formulas, which outlast a small solve.

    An inversion with its transfers costs less than a few rounds of primes. Each pivot of a round
    takes its share of n^3 / 3 products, and an inverse.
    """
    order = problem.order
    bound = problem.denominators if determinant else problem.bound
    rounds = bound.bit_length() // (config.width * config.channels) - _ROUNDS_PER_INVERSION
    least = order * (order * order // (3 * config.lanes) + latency.inverter(config.width))
    steps = steps_needed(problem.numerators, problem.denominators, prime) * problem.rhs
    lifting = cycles.lift(config, order, chosen.limbs, steps, kept=chosen.kept).total
    return 2 * lifting + chosen.limbs * order**2 < rounds * least


def lifts(
    config: ArrayConfig, problem: Problem, prime: int, method: str, *, determinant: bool = False
) -> bool:
    """Whether `method` comes to lifting. For a `determinant`, the right-hand side is a probe."""
    if method == "rns" or not (chosen := layout(config, problem.order, problem.matrix, prime)):
        return False
    if method == "lift" or _lifts_by_far(config, problem, chosen, prime, determinant=determinant):
        return True
    lifting = by_lift(config, problem, prime, determinant=determinant).total
    eliminating = by_rns(config, problem, determinant=determinant)
    return eliminating is None or lifting < eliminating.total
