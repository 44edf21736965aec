"""What a design is asked to do, and the cycles that the model's formulas give for it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from math import lcm
from random import Random
from typing import Any, Literal, TypeVar

import gmpy2
import numpy as np

from ..host import linear
from ..host.matrices import MatrixLike, clear_denominators
from ..model.algorithms import dixon
from ..model.algorithms.dixon import checkpoints, steps_needed
from ..model.algorithms.elimination import factor
from ..model.arithmetic.integers import integer_matrix, magnitude, signed_limit, with_room
from ..model.arithmetic.primes import primes, primes_needed
from ..model.lift.layout import digit_count, holds, limb_count
from ..model.processor import plan
from ..model.processor.config import ArrayConfig
from ..model.processor.plan import Problem
from ..support.cache import digest
from ..support.errors import InputError, TooFewPrimesError, require_range
from ..support.rounding import ceil_div
from ..support.wording import option

Found = TypeVar("Found")

_LEARNING_WIDTH = 26  # the widest at which the model's sums stay in machine integers
_FEW_PIVOTS, _NARROW = 2000, 12


@dataclass(frozen=True)
class Prediction:
    """`basis` says whether the cycles are for the data, for the bound on it, or a mean."""

    cycles: int
    basis: Literal["data", "bound", "mean"]
    method: str | None = None
    primes: int | None = None
    steps: int | None = None


def random_matrix(rows: int, columns: int, top: int, seed: int) -> np.ndarray:
    """Integers from -`top` to `top` - 1."""
    draw = Random(seed).randrange
    return integer_matrix([[draw(-top, top) for _ in range(columns)] for _ in range(rows)])


class Workload:
    """A nonsingular system of some order with random entries of some bits, taken at its bounds."""

    basis: Literal["data", "bound"] = "bound"

    def __init__(self, order: int = 64, bits: int = 16) -> None:
        require_range("order", order, 1, 100_000)
        require_range("bits", bits, 1, min(100_000, 10_000_000 // order))
        self.description = f"a system of order {order} with {bits}-bit entries"
        top = 1 << bits - 1
        bound = int(gmpy2.isqrt(gmpy2.mpz(order * top**2) ** order))
        self.shape, self.unknowns = (order, order + 1), order
        self.problem: Problem | None = Problem(order, 1, top - 1, top, top - 1, bound, bound)
        self.magnitude, self.signed_limit = top, top - 1
        self.fingerprint = digest(order, bits)

    def at_its_bounds(self) -> "Workload":
        return self

    def predict(self, config: ArrayConfig, method: str) -> Prediction:
        problem = self.problem
        assert problem is not None
        in_blocks = not holds(config, problem.order, problem.order + problem.rhs)
        if in_blocks and (method == "lift" or not config.multiplies):
            raise InputError(f"order {problem.order} does not fit {option('size', config.size)}")
        prime = next(primes(config.width))
        if plan.lifts(config, problem, prime, method):
            return self._lifted(config, problem, prime)
        if method == "lift":
            raise InputError(
                f"entries of {limb_count(config, problem.matrix, prime)} limbs do not fit: raise "
                f"{option('limbs')}"
            )
        count = primes_needed(2 * problem.bound, config.width)
        if count is None:
            raise TooFewPrimesError(config.width, problem.bound.bit_length())
        if in_blocks:  # one prime finds the pivots first
            shape = problem.order, problem.order + problem.rhs
            first, each = (plan.block_cycles(config, *shape, reduce=x) for x in (False, True))
            return Prediction((first + each * count).total, self.basis, "rns", count)
        rounds = self._rounds(config.width, config.channels, count)
        spent = plan.rns_cycles(config, problem, count, rounds)
        return Prediction(spent.total, self.basis, "rns", count)

    def _rounds(self, width: int, channels: int, count: int) -> plan.Rounds | None:
        return None

    def _lifted(self, config: ArrayConfig, problem: Problem, prime: int) -> Prediction:
        steps = steps_needed(problem.numerators, problem.denominators, prime)
        stops = checkpoints(steps, problem.order, prime)
        spent = plan.lift_cycles(
            config, problem, prime, [(digit_count(problem.given, prime), stops)]
        )
        return Prediction(spent.total, self.basis, "lift", 1, stops[-1])


class _Irregular(Exception):
    """The solver will leave its usual path, and only running it can tell the cycles."""


class MatrixWorkload(Workload):
    """What `solve` does with a given system. The model solves it once, to learn its pivots and
    where a lift can stop. If it is singular or not square, or is worked in blocks, or meets an
    unlucky prime, the model solves it for that point instead."""

    basis = "data"

    def __init__(self, a: MatrixLike, b: MatrixLike | None = None, name: str = "a matrix") -> None:
        self.system = linear.system(a, b)
        whole = clear_denominators(np.hstack(self.system))[0]
        self.shape, self.unknowns = whole.shape, self.system[0].shape[1]
        if not self.system[0].size:
            raise InputError(f"{name} is empty, so there is nothing to solve")
        self.description = f"{name} ({self.shape[0]} x {self.unknowns})"
        self._matrix, self._rhs = (with_room(part, 0) for part in np.hsplit(whole, [self.unknowns]))
        self.magnitude, self.signed_limit = magnitude(self._matrix), signed_limit(self._matrix)
        self.problem = (
            Problem.of(self._matrix, self._rhs) if self.shape[0] == self.unknowns else None
        )
        self.fingerprint = digest(self.shape, self.unknowns, list(map(hex, whole.ravel().tolist())))
        self._learnt: dict[Any, Any] = {}

    def at_its_bounds(self) -> Workload:
        """A system that is not square stands for a random one that needs as much room."""
        order = self.shape[0] if self.problem else max(self.shape[0], self.unknowns)
        bits = min(self.magnitude.bit_length() + 1, 100_000, 10_000_000 // order)
        bounded = Workload(order, bits)
        if self.problem:
            bounded.problem, bounded.shape = self.problem, self.shape
        bounded.magnitude, bounded.signed_limit = self.magnitude, self.signed_limit
        return bounded

    def _once(self, find: Callable[..., Found], *arguments: int) -> Found:
        key = find.__name__, arguments
        if key not in self._learnt:
            self._learnt[key] = find(*arguments)
        return self._learnt[key]

    def _pivots(self, prime: int) -> plan.Pivots:
        return factor(self._matrix, prime)[0].pivots

    def _rounds(self, width: int, channels: int, count: int) -> plan.Rounds:
        return self._once(self._find_rounds, width, channels, count)

    def predict(self, config: ArrayConfig, method: str) -> Prediction:
        problem = self.problem
        try:
            if (
                problem is None
                or problem.order > config.size
                or self.shape[1] > config.columns
                or not self._det
            ):
                raise _Irregular
            return super().predict(config, method)
        except _Irregular:
            if not config.multiplies:
                raise InputError(
                    "only the processor is predicted for a singular, oblong or oversized system"
                ) from None
        found = linear.solve(*self.system, engine="model", method=method, config=config)
        return Prediction(found.cycles.total, self.basis, found.method, len(found.primes))

    @cached_property
    def _det(self) -> int:
        return linear.det(self._matrix, engine="model", width=_LEARNING_WIDTH).det.numerator

    @cached_property
    def _columns(self) -> list[tuple[int, int, int]]:
        """Each right-hand side's denominator so far, new factor of it, and largest numerator."""
        x = linear.solve(self._matrix, self._rhs, engine="model", width=_LEARNING_WIDTH).x
        known, sizes = 1, []
        for column in zip(*x or [], strict=True):
            common = lcm(known, *(value.denominator for value in column))
            largest = max(abs(v.numerator) * (common // v.denominator) for v in column)
            sizes.append((known, common // known, largest))
            known = common
        return sizes

    def _find_stops(self, prime: int) -> list[tuple[int, list[int]]]:
        assert self.problem is not None
        lifts, before = [], 0
        for column, (known, new, largest) in zip(self._rhs.T, self._columns, strict=True):
            steps = steps_needed(self.problem.numerators, self.problem.denominators // known, prime)
            digits = digit_count(magnitude(column), prime)
            lifts.append(
                (digits, dixon.stops(steps, len(column), prime, max(new, largest), before))
            )
            before = largest
        return lifts

    def _lifted(self, config: ArrayConfig, problem: Problem, prime: int) -> Prediction:
        if self._det % prime == 0:
            raise _Irregular
        lifts = self._once(self._find_stops, prime)
        spent = plan.lift_cycles(config, problem, prime, lifts, self._once(self._pivots, prime))
        return Prediction(spent.total, self.basis, "lift", 1, sum(stops[-1] for _, stops in lifts))

    def _find_rounds(self, width: int, channels: int, count: int) -> plan.Rounds:
        """Each round's pivots. A chance zero matters only with few pivots, or small primes."""
        assert self.problem is not None
        used = list(islice(primes(width), ceil_div(count, channels) * channels))
        if any(self._det % prime == 0 for prime in used):
            raise _Irregular
        usual = next(prime for prime in primes(31) if self._det % prime)
        each = width < _NARROW or count * self.unknowns < _FEW_PIVOTS
        batches = (used[start : start + channels] for start in range(0, len(used), channels))
        return plan.rounds(
            batches,
            lambda prime: self._once(self._pivots, prime if each else usual),
            width,
            self.problem,
        )
