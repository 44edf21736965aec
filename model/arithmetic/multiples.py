"""Numerators from the base-p digits of fractions whose denominator is known.

If x is the sum of d_k p^k, then D x is the sum of d_k (D p^k), so the numerators of many fractions
are one matrix product: of their digits with the multiples of D.
"""

from functools import lru_cache

import gmpy2
import numpy as np

from . import chunks
from .products import FLOAT_BITS

_LEADING_CHUNKS = 5  # these chunks have all the bits that a float can hold
_STRAY = 2.0**-10  # a share of the modulus: far above a numerator, and above the floats' errors


def multiples(denominator: int, prime: int, steps: int) -> list[int]:
    """D p^k modulo p^steps for each k below `steps`, and then that modulus."""
    base = gmpy2.mpz(prime)
    modulus = base**steps
    value = denominator % modulus
    return [value, *[value := value * base % modulus for _ in range(steps - 1)], modulus]


def chunk_size(prime: int, steps: int) -> int:
    """The most bytes that leave a `Scaler`'s sums exact in floating point."""
    return (FLOAT_BITS - prime.bit_length() - steps.bit_length()) // 8


class Scaler:
    """Multiplies by D modulo p^steps, where the results are far shorter than that modulus.

    The quotient by the modulus is then the nearest integer to a sum of floats, and is taken off in
    the same product. So no long integer is made before the results are.
    """

    def __init__(self, denominator: int, prime: int, steps: int, size: int) -> None:
        values, self._size = multiples(denominator, prime, steps), size
        self._chunks = chunks.cut_long(values, values[-1].bit_length(), size).astype(np.float64)
        leading = self._chunks[:, -_LEADING_CHUNKS:]
        heights = leading.dot([256.0 ** (size * place) for place in range(leading.shape[1])])
        self._shares = heights[:-1] / -heights[-1]  # negated, since the quotient is taken off

    def scaled(self, digits: np.ndarray) -> np.ndarray | int:
        """A row of signed chunks for each column of balanced digits.

        If D leaves some column with a long result, that column's number is returned instead.
        """
        left = np.empty((len(digits) + 1, digits.shape[1]))
        left[:-1] = digits
        rests = self._shares.dot(left[:-1])
        rests -= np.rint(rests, out=left[-1])
        if rests[worst := int(np.abs(rests, out=rests).argmax())] > _STRAY:
            return worst
        return chunks.carried(left.T.dot(self._chunks).astype(np.int64), self._size)


scaler = lru_cache(maxsize=1)(Scaler)  # most right-hand sides have the last one's denominator
