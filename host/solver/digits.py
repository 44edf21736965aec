"""From a lift's digits to checked fractions."""

from functools import lru_cache

import gmpy2
import numpy as np

from ...model.algorithms.dixon import SMALL_FACTOR, short_bound, steps_needed
from ...model.arithmetic import chunks
from ...model.arithmetic.integers import column_values, magnitude
from ...model.arithmetic.multiples import chunk_size, multiples, scaler
from ...model.arithmetic.products import Factor
from ...model.arithmetic.reconstruction import Refinement, reconstruct_each
from ...support.rounding import ceil_div
from .rns import Quotients

_SAMPLE = 4  # entries
_NEW_FACTORS = 4  # the denominator's factors that are worth finding one by one
_short_bound = lru_cache(maxsize=256)(short_bound)

Bounds = tuple[int, int]  # on the numerators, and on the denominator
Found = tuple[list[int], int] | None


class Digits:
    """The `count` digits so far of a solution, whose entries are taken row by row.

    Every `stride`th entry is in a sample, which nearly always gives all but a small factor of the
    denominator. The other entries then need only enough digits for their numerators.
    """

    def __init__(self, matrix: Factor, rhs: np.ndarray, prime: int) -> None:
        self._matrix, self._rhs, self._prime = matrix, rhs, prime
        self.count, self.stride = 0, max(1, (rhs.size - 1) // (_SAMPLE - 1))
        self._whole: list[np.ndarray] = []  # the digits that came for all entries
        self._sampled: list[np.ndarray] = []  # the digits that the sample's values still lack
        self._values, self._modulus = [0] * ceil_div(rhs.size, self.stride), gmpy2.mpz(1)
        self._first = Refinement(prime)  # the first entry's, which settles most guesses

    def for_numerators(self, bound: int) -> int:
        return steps_needed(bound, SMALL_FACTOR, self._prime)

    def add(self, digits: np.ndarray) -> None:
        """Takes more digits: a row for each step, of all the entries or of the sample's."""
        if digits.shape[1] == self._rhs.size:
            self._whole.append(digits)
            digits = digits[:, :: self.stride]
        self._sampled.append(digits)
        self.count += len(digits)

    def guess(self, known: int) -> Quotients | None:
        """The solution if it is short, from too few digits to be sure that it is.

        Each guess needs more digits than the last, and the same `known` factor of the denominator.
        """
        bound = _short_bound(self._prime, self.count)
        first, *others = self._sample()
        if not (new := self._first.denominator(first * known, self._modulus, bound)):
            return None
        bounds = bound, bound * known
        found = self._from(reconstruct_each(others, self._modulus, bounds, known * new), bounds)
        short = found and max(magnitude(found.numerators), found.denominator // known) <= bound
        return found if short else None

    def solution(self, bounds: Bounds, known: int) -> Quotients | None:
        """The checked solution. `known` divides its denominator, and if above 1 is likely all."""
        if known > 1 and (found := self._over(known, bounds)):
            return found
        sample = self._sample()
        return self._from(reconstruct_each(sample, self._modulus, bounds, known), bounds)

    def _sample(self) -> list[int]:
        """The sample's values, with `_modulus` brought up to date."""
        for digits in self._sampled:
            pairs = zip(self._values, column_values(digits, self._prime), strict=True)
            self._values = [low + high * self._modulus for low, high in pairs]
            self._modulus *= gmpy2.mpz(self._prime) ** len(digits)
        self._sampled = []
        return self._values

    def _from(self, sample: Found, bounds: Bounds) -> Quotients | None:
        if sample is None:
            return None
        if found := self._over(sample[1], bounds):
            return found
        digits = self._leading(self.count)
        if len(digits) < self.count:
            return None
        return self._checked(self._rebuilt(digits, bounds, sample[1]))

    def _leading(self, steps: int) -> np.ndarray:
        """The first `steps` digits of all entries, or as many as there are."""
        blocks, count = [], 0
        for block in self._whole:
            if count < steps:
                blocks.append(block[: steps - count])
                count += len(block)
        return np.concatenate(blocks) if blocks[1:] else blocks[0]

    def _rebuilt(self, digits: np.ndarray, bounds: Bounds, known: int) -> Found:
        """The fractions of these digits, by a rational reconstruction of each entry."""
        modulus = gmpy2.mpz(self._prime) ** len(digits)
        return reconstruct_each(column_values(digits, self._prime), modulus, bounds, known)

    def _over(self, denominator: int, bounds: Bounds) -> Quotients | None:
        """All entries at once, if `denominator` lacks no more than a few small factors."""
        prime, steps = self._prime, self.for_numerators(bounds[0])
        if len(digits := self._leading(steps)) < steps:
            return None
        size = min(chunk_size(prime, steps), self._matrix.chunk_size)
        if size < 2:
            *column, modulus = multiples(denominator, prime, steps)
            scaled = Factor(digits.T).times(np.array(column, object)[:, None], modulus.bit_length())
            found = reconstruct_each(scaled.ravel().tolist(), modulus, (bounds[0], SMALL_FACTOR))
            return self._checked(found and (found[0], found[1] * denominator))
        for _ in range(_NEW_FACTORS):
            rows = scaler(denominator, prime, steps, size).scaled(digits)
            if not isinstance(rows, int):
                return self._checked_chunks(rows, size, denominator)
            room = bounds[0], SMALL_FACTOR * denominator
            if (stray := self._rebuilt(digits[:, rows : rows + 1], room, denominator)) is None:
                break
            denominator = stray[1]
        return None

    def _checked_chunks(self, rows: np.ndarray, size: int, denominator: int) -> Quotients | None:
        if not self._matrix.chunks_solve(rows, size, self._rhs, denominator):
            return None
        return Quotients(self._shaped(chunks.integers(rows, size)), denominator)

    def _shaped(self, numerators: list[int]) -> np.ndarray:
        return np.fromiter(numerators, object, len(numerators)).reshape(self._rhs.shape)

    def _checked(self, found: Found) -> Quotients | None:
        if found is None:
            return None
        numerators, denominator = self._shaped(found[0]), found[1]
        exact = self._matrix.solves(numerators, self._rhs, denominator)
        return Quotients(numerators, denominator) if exact else None
