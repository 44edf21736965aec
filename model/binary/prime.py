"""GF(p) for a small odd prime."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ...support.errors import InputError
from ...support.wording import option
from ..arithmetic.primes import is_prime

PRIME_LIMIT = 256


@dataclass(frozen=True)
class PrimeField:
    """GF(`order`), with the methods of a `BinaryField`. Operands need not be reduced."""

    order: int
    dtype: ClassVar[type[np.unsignedinteger]] = np.uint16

    def __post_init__(self) -> None:
        p = self.order
        if type(p) is not int or not 2 < p < PRIME_LIMIT or not is_prime(p):
            raise InputError(
                f"{option('modulus')} must be a prime below {PRIME_LIMIT} for the unit binary, "
                f"not {p!r}"
            )

    def __str__(self) -> str:
        return f"GF({self.order})"

    @property
    def bits(self) -> int:
        return self.order.bit_length()

    def multiply(self, a: int, b: int) -> int:
        return a * b % self.order

    def negative(self, a: int) -> int:
        return -a % self.order

    def inverse(self, a: int) -> int:
        """1 / a, or 0 for 0."""
        return pow(a, self.order - 2, self.order)

    def minus(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return ((a.astype(np.int32) - b) % self.order).astype(self.dtype)

    def times(self, a: np.ndarray | int, b: np.ndarray | int) -> np.ndarray:
        """The element-wise product."""
        return np.asarray(np.asarray(a, np.int32) * b % self.order, self.dtype)

    def product(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        return np.asarray(left.astype(np.int64) @ right.astype(np.int64) % self.order, self.dtype)
