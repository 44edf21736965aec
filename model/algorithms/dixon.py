"""Dixon's form of lifting: how many digits it needs, and where it may stop early."""

import math
from functools import lru_cache

import gmpy2

from ..arithmetic.reconstruction import reconstruction_bound

_FEWEST_EARLY_STEPS = 2
_STEPS_WORTH_A_LOOK = 40  # a look costs a round trip and a run of Euclid's algorithm
_MARGIN_BITS = 12
SMALL_FACTOR = 1 << 20  # of the denominator, which a few entries' fractions may all lack


@lru_cache(maxsize=256)
def steps_needed(numerators: int, denominators: int, prime: int) -> int:
    """The least k with prime^k > 2 N D, which makes reconstruction unique."""
    span = 2 * max(numerators, 1) * max(denominators, 1)
    steps = max(1, int((span.bit_length() - 1) / math.log2(prime)))
    while gmpy2.mpz(prime) ** steps <= span:
        steps += 1
    return steps


def checkpoints(steps: int, order: int, prime: int, before: int = 0) -> list[int]:
    """Where to look for a solution that is shorter than its bounds, and then `steps`.

    Rows in general position span sqrt(n! / n^n) of Hadamard's bound, so that is one such place.
    Another is just past the middle, from where the numerators need no more digits.
    `before` is the last right-hand side's largest numerator. The next is seldom much shorter.
    """
    spare_bits = (order * math.log(order) - math.lgamma(order + 1)) / math.log(2) - _MARGIN_BITS
    half = steps // 2 + 2 + SMALL_FACTOR.bit_length() // (prime.bit_length() - 1)
    points = [steps - math.floor(spare_bits / math.log2(prime))]
    fewest = max(_FEWEST_EARLY_STEPS, 1.5 * before.bit_length() / math.log2(prime))
    points = [steps, *(k for k in points if fewest <= k < steps)]
    for k in half, steps // 4, steps // 8, steps // 16:
        if fewest <= k <= points[-1] - _STEPS_WORTH_A_LOOK:
            points.append(k)
    return points[::-1]


def short_bound(prime: int, steps: int) -> int:
    """The stopping rule: a lift ends at the first checkpoint at which the solution is this short.

    The bound is on the numerators, and on the part of the denominator that is not yet known.
    """
    return reconstruction_bound(gmpy2.mpz(prime) ** steps)


def stops(steps: int, order: int, prime: int, largest: int, before: int) -> list[int]:
    """The checkpoints that a lift reaches if `largest` is its largest term under `short_bound`."""
    points = checkpoints(steps, order, prime, before)
    last = next((k for k in points if largest <= short_bound(prime, k)), steps)
    return points[: points.index(last) + 1]
