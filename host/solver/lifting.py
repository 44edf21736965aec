"""The one-modulus way: invert once, then lift each right-hand side digit by digit."""

import os
from collections import deque
from collections.abc import Callable
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from ...model.algorithms.certificates import CERTAINTY_BITS, random_vectors, trials
from ...model.algorithms.dixon import checkpoints, steps_needed
from ...model.algorithms.elimination import Elimination
from ...model.arithmetic.bounds import numerator_bound
from ...model.arithmetic.integers import magnitude, signed_limit, to_digits
from ...model.arithmetic.products import Factor
from ...model.interface.protocol import MAX_COUNT
from ...model.lift.layout import layout, places
from ...model.processor.plan import lift_commands
from ...support.errors import FaultError, InputError
from ...support.progress import progress
from ...support.rounding import ceil_div
from ..device.driver import Driver
from .digits import Bounds, Digits
from .rns import Quotients

_EARLY_SHARE = 2 / 3  # of a lift's steps, before which few solutions are complete
_BATCH_DIGITS = 8192  # later right-hand sides go together, until their answers have so many
_BATCHES_AHEAD = 2  # one for the host to rebuild, and one for the core to lift meanwhile


def _random_digits(order: int, prime: int) -> np.ndarray:
    """Random residues like `random_vectors`'s, without the time that seeding a generator takes."""
    if prime >> 64 - CERTAINTY_BITS:  # 64 random bits would favour some residues
        return random_vectors(order, prime)
    drawn = np.frombuffer(os.urandom(8 * order * trials(prime)), np.int64)
    return (drawn % prime - prime // 2).reshape(-1, order).T


class InvertedMatrix:
    """A square matrix on the chip, ready to lift unless the core says that it is singular mod p.

    `found` is then None, and otherwise its pivots and determinant, which `check_factors` proves.
    """

    def __init__(
        self,
        driver: Driver,
        matrix: np.ndarray,
        prime: int,
        limit: int | None = None,
        *,
        check_factors: bool = False,
    ) -> None:
        """`limit` is the matrix's `signed_limit`, if that is known."""
        self._driver, self._matrix, self._prime = driver, matrix, prime
        self._largest = 0  # the magnitude of the last column's numerators
        self._proof: Callable[[], None] | None = None  # a proof that is still to be checked
        self._limit = signed_limit(matrix) if limit is None else limit
        chosen = layout(driver.config, len(matrix), self._limit, prime)
        if chosen is None:
            raise InputError(f"this core has no room to lift a matrix of order {len(matrix)}")
        self._layout = chosen
        self._rows: np.ndarray | None = None  # the rows' order, if the chip has exchanged any
        progress(f"Inverting modulo {prime}")
        driver.set_moduli([prime])
        invert = self._invert_in_place if chosen.kept else self._invert_beside
        self.found = invert(chosen.cut(matrix, prime), check_factors)

    def _prepare(self) -> None:
        """Prepares the host's checks while the core inverts."""
        self._driver.send()
        matrix = self._matrix
        self._factor = Factor(matrix, self._limit + 1)
        # In a sparse matrix, a few entries often miss much of the denominator.
        self._may_sample = self._driver.can_sample and 2 * np.count_nonzero(matrix) > matrix.size

    def _invert_beside(self, limbs: list[np.ndarray], check_factors: bool) -> Elimination | None:
        """Inverts beside an identity. The factors overwrite the matrix, so it is sent twice."""
        self._prepare()
        if found := self._driver.invert(limbs[0]):
            if check_factors:
                self._driver.check_factors(limbs[0], found)
            where = places(self._driver.config, len(limbs[0]), len(limbs), kept=False)
            assert where is not None, "the planner has chosen a layout that fits"
            for limb, (_, first) in zip(limbs, where.limbs, strict=True):
                self._driver.load(limb, first=first)
        return found

    def _invert_in_place(self, limbs: list[np.ndarray], check_factors: bool) -> Elimination | None:
        """Inverts with INVERT, which exchanges the lowest limb's rows. Later rows must follow."""
        driver, order, factored = self._driver, len(limbs[0]), None
        corners = driver.config.limb_corners(order, len(limbs)) or []
        if check_factors:  # INVERT leaves no factors
            factored = driver.eliminate_kept(limbs[0], reduce=False)[0]
            if factored.rank < order:
                return None
            driver.check_factors(limbs[0], factored)
            self._follow(factored)
        else:
            driver.store(limbs[0], *corners[0])
        inverted = driver.begin_invert_kept(order)
        self._prepare()
        if (found := inverted()).rank < order:
            return None
        self._follow(found)
        for limb, corner in zip(limbs[1:], corners[1:], strict=True):
            driver.store(self._exchanged(limb), *corner)
            driver.send()
        return factored or found

    def _exchanged(self, matrix: np.ndarray) -> np.ndarray:
        return matrix if self._rows is None else matrix[self._rows]

    def _follow(self, found: Elimination) -> None:
        if not found.is_diagonal:
            self._rows = found.exchanged(self._exchanged(np.arange(len(self._matrix))))

    def _begin(self, given: np.ndarray, steps: int, **options: Any) -> Callable[[], np.ndarray]:
        """Posts a lift in this matrix's layout. The `options` are `Driver.begin_lift`'s."""
        limbs, kept = self._layout
        return self._driver.begin_lift(self._exchanged(given), limbs, steps, kept=kept, **options)

    def begin_proof(self) -> None:
        """Makes `dixon` show that its solution is the only one, at the cost of a few steps.

        A singular matrix can be solved modulo p^k for only one right-hand side in p^k.
        """
        prime, given = self._prime, _random_digits(len(self._matrix), self._prime)
        digits = self._begin(given, given.shape[1])

        def check() -> None:
            rests = (self._factor.times(digits(), prime.bit_length()) - given).T
            totals = accumulate(rests, lambda total, rest: total // prime + rest)
            if any(np.count_nonzero(total % prime) for total in totals):
                raise FaultError

        self._proof = check

    def morhac(self, rhs: np.ndarray, det: int) -> np.ndarray:
        """The balanced digits of det x, a vector in each row. The hardware stops by itself."""
        given = np.hstack(to_digits(rhs.astype(object) * det, self._prime))
        enough = steps_needed(numerator_bound(self._matrix, rhs), abs(det) or 1, self._prime)
        steps = max(enough, given.shape[1]) + self._layout.limbs + 1
        if steps > MAX_COUNT:
            raise InputError(f"this lift may take {steps:,} steps, past the limit of {MAX_COUNT:,}")
        digits = self._begin(given, steps, stop=True)().T
        return digits[: 1 + max(np.flatnonzero((digits != 0).any(axis=1)), default=-1)]

    def dixon(self, rhs: np.ndarray, bounds: Bounds) -> Quotients | None:
        """The solutions, checked, over their least common denominator. None if the check fails.

        `bounds` are those on the numerators and the determinant. Each right-hand side starts from
        the denominator that the earlier ones found, which about halves its digits.
        """
        parts: list[Quotients] = []
        coming: deque[Callable[[int], Quotients | None]] = deque()
        known, done, posted, count = 1, 0, 0, rhs.shape[1]
        while done < count:
            while 0 < posted < count and len(coming) < _BATCHES_AHEAD:
                if not (steps := self._only_stop(bounds, known)):
                    break
                batch = rhs[:, posted : posted + ceil_div(_BATCH_DIGITS, steps * len(rhs))]
                coming.append(self._begin_batch(batch, bounds, steps))
                posted += batch.shape[1]
                self._driver.send(maybe_last=posted == count)
            title = f"Lifting column {done + 1} of {count}" if count > 1 else "Lifting"
            if coming:
                progress(title, done, count)
                found = coming.popleft()(known)
            else:
                found = self._column(rhs[:, done : done + 1], bounds, known, title)
                posted += 1
            if found is None:
                return None
            parts.append(found)
            known, done = found.denominator, done + found.numerators.shape[1]
            if done < count:
                self._largest = magnitude(found.numerators[:, -1])
        if len(parts) == 1:
            return parts[0]
        scaled = [x if own == known else x * (known // own) for x, own in parts]
        return Quotients(np.concatenate(scaled, axis=1), known)

    def _only_stop(self, bounds: Bounds, known: int) -> int | None:
        """The steps of a lift that may be sent ahead, since nothing in it waits for the host."""
        if not self._driver.overlaps:
            return None
        *early, total = self._stops(bounds, known)
        return None if early or total > MAX_COUNT else total

    def _stops(self, bounds: Bounds, known: int) -> list[int]:
        enough = steps_needed(bounds[0], bounds[1] // known, self._prime)
        return checkpoints(enough, len(self._matrix), self._prime, self._largest)

    def _begin_batch(
        self, rhs: np.ndarray, bounds: Bounds, steps: int
    ) -> Callable[[int], Quotients | None]:
        """Posts a batch's lifts. The function gives their solution, for a `known` denominator."""
        given = np.stack(to_digits(rhs, self._prime)[:steps], axis=2)
        coming = [self._begin(given[:, column], steps) for column in range(rhs.shape[1])]

        def solution(known: int) -> Quotients | None:
            digits, each = Digits(self._factor, rhs, self._prime), [more().T for more in coming]
            digits.add(np.stack(each, axis=2).reshape(steps, -1) if each[1:] else each[0])
            return digits.solution(bounds, known)

        return solution

    def _column(self, rhs: np.ndarray, bounds: Bounds, known: int, title: str) -> Quotients | None:
        if self._may_sample:
            if found := self._by_stops(rhs, bounds, known, title):
                return found
            self._may_sample = False
        return self._by_stops(rhs, bounds, known, title)

    def _by_stops(
        self, rhs: np.ndarray, bounds: Bounds, known: int, title: str
    ) -> Quotients | None:
        """Lifts one column, and looks for a short solution at each stop.

        With sampling, the digits that only find the denominator come for a few entries. Where the
        host overlaps with the core, one more command is sent before a look, to hide its time.
        """
        parts = to_digits(rhs, self._prime)
        given = np.concatenate(parts, axis=1) if parts[1:] else parts[0]
        digits, stops = Digits(self._factor, rhs, self._prime), self._stops(bounds, known)
        total = stops[-1]
        needed = digits.for_numerators(bounds[0]) if self._may_sample else total
        waiting = deque(x for span in pairwise([0, *stops]) for x in lift_commands(*span))
        coming: deque[Callable[[], np.ndarray]] = deque()
        for stop in stops:
            ahead = self._driver.overlaps and stop < _EARLY_SHARE * total
            while waiting and waiting[0].start < (stop + 1 if ahead else stop):
                steps = waiting.popleft()
                progress(title, steps.start, total)
                fed = given[:, steps.start : steps.stop]
                stride = digits.stride if steps.start >= needed else 1
                coming.append(self._begin(fed, len(steps), resume=steps.start > 0, stride=stride))
            self._driver.send(maybe_last=not ahead)
            if proof := self._proof:
                self._proof = None
                proof()
            while digits.count < stop:
                digits.add(coming.popleft()().T)
            if stop < total and (short := digits.guess(known)):
                return short
        return digits.solution(bounds, known)
