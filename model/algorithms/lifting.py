"""p-adic lifting, a digit at a time, as the hardware does it."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from ..arithmetic.integers import residues, with_room
from ..arithmetic.products import product


class Lifter:
    """Gives the balanced base-p digits of the solution of A x = b, lowest first.

    A is given as base-p limbs and b a digit at a time, as in Morhac's section 5. The product
    A x is then a convolution of limbs and digits, and the residual is only its carry, so that
    it stays short however long the entries are.
    """

    def __init__(self, limbs: Sequence[np.ndarray], inverse: np.ndarray, prime: int) -> None:
        self.limbs, self._inverse, self._prime = limbs, inverse, prime
        self._earlier: deque[np.ndarray] = deque(maxlen=len(limbs) - 1)
        self._bits = 2 * prime.bit_length() + (len(limbs) * len(inverse)).bit_length()
        self.residual = with_room(np.zeros((len(inverse), 1), np.int64), self._bits)
        self._zeros = 0

    @property
    def earlier(self) -> int:
        """How many earlier digits the next step multiplies by a higher limb."""
        return len(self._earlier)

    def absorb(self, rhs_digit: np.ndarray | int = 0) -> None:
        """The first half of a step: the residual takes in all that is known before the digit."""
        self.residual = self.residual + rhs_digit
        for limb, digit in zip(self.limbs[1:], self._earlier, strict=False):
            self.residual = self.residual - product(limb, digit)

    def has_ended(self, *, watching: bool = True) -> bool:
        """Whether all later digits are 0. Ask after `absorb`, once the right-hand side is spent."""
        self._zeros = self._zeros + 1 if watching and not self.residual.any() else 0
        return self._zeros == len(self.limbs)

    def digit(self) -> np.ndarray:
        """The second half of a step: the digit, and the residual's exact division."""
        reduced = residues(self.residual, self._prime)
        digit = residues(product(self._inverse, reduced), self._prime)
        self.residual = (self.residual - product(self.limbs[0], digit)) // self._prime
        self._earlier.appendleft(digit)
        return digit
