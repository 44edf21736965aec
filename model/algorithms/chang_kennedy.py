"""Chang and Kennedy's method (1987): floating point, with bounds that certify an extraction."""

from dataclasses import dataclass
from itertools import count
from math import prod
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq

from ...support.errors import SingularError
from ...support.progress import progress
from ..arithmetic.integers import magnitude

_DOUBLE = 53
_MARGIN = mpq(101, 100)  # the paper's 1.01, which covers the terms of higher order in u


@dataclass(frozen=True)
class Certified:
    """A solution `x` within `error` of the true one, whose denominators are at most `det_bound`.

    2 error det_bound^2 < 1, so the fractions can be recovered. All are exact values, as mpq.
    """

    x: np.ndarray
    precision: int
    error: Any
    det_bound: int


class _Factors:
    """P A = L U with partial pivoting, in the precision of the current context."""

    def __init__(self, matrix: np.ndarray) -> None:
        self.order, self.unit = len(matrix), mpq(1, 1 << gmpy2.get_context().precision)
        self.rows, self.sign = list(range(self.order)), 1
        self.lu = lu = _floats(matrix)
        self.growth = mpq(magnitude(matrix))
        for k in range(self.order):
            largest = k + int(np.abs(lu[k:, k]).argmax())
            if largest != k:
                lu[[k, largest]], self.sign = lu[[largest, k]], -self.sign
                self.rows[k], self.rows[largest] = self.rows[largest], self.rows[k]
            if lu[k, k] and k + 1 < self.order:
                lu[k + 1 :, k] /= lu[k, k]
                lu[k + 1 :, k + 1 :] -= np.outer(lu[k + 1 :, k], lu[k, k + 1 :])
                self.growth = max(self.growth, mpq(np.abs(lu[k + 1 :, k + 1 :]).max()))
        self.pivots = [mpq(pivot) for pivot in lu.diagonal()]
        self.residual = _MARGIN * self.order**2 * self.growth * self.unit  # |LU - PA| (2.8)

    def solve(self, rhs: np.ndarray) -> np.ndarray:
        x = _floats(rhs[self.rows])
        for k in range(self.order):
            x[k + 1 :] -= np.outer(self.lu[k + 1 :, k], x[k])
        for k in reversed(range(self.order)):
            x[k] /= self.lu[k, k]
            x[:k] -= np.outer(self.lu[:k, k], x[k])
        return x


def _floats(matrix: np.ndarray) -> np.ndarray:
    return np.frompyfunc(mpfr, 1, 1)(matrix.astype(object))


def _norm(matrix: np.ndarray) -> Any:
    return mpq(np.abs(matrix).sum(axis=1).max())


def _precisions(*parts: np.ndarray) -> Any:
    """Precisions that double, from a double's or from the least that holds every entry."""
    first = max(_DOUBLE, *(magnitude(part).bit_length() for part in parts))
    return (first << doublings for doublings in count())


def _inverse_norm(matrix: np.ndarray, factors: _Factors) -> Any:
    """A bound on the norm of the inverse (2.17 to 2.19), or None if the inverse is too poor."""
    n, u = factors.order, factors.unit
    identity = np.eye(n, dtype=np.int64)
    inverse, floats = factors.solve(identity), _floats(matrix)
    defect, slack = np.abs(identity - inverse @ floats), 1 / (1 - _MARGIN * (n - 1) * u)
    rounding = (
        slack**2 * _norm(inverse) * _norm(floats)
        + mpq(defect.diagonal().max()) / n
        + slack * _norm(defect)
    )
    contraction = _norm(defect) + n * u * _MARGIN * rounding
    return slack * _norm(inverse) / (1 - contraction) if contraction < 1 else None


def _certify(matrix: np.ndarray, rhs: np.ndarray, precision: int) -> Certified | None:
    with gmpy2.context(precision=precision):
        factors = _Factors(matrix)
        if not all(factors.pivots) or (inverse_norm := _inverse_norm(matrix, factors)) is None:
            return None
        x = np.frompyfunc(mpq, 1, 1)(factors.solve(rhs))
    n, u = factors.order, factors.unit
    # The paper's bound 2.20.
    error = _MARGIN * (n**3 + 3 * n**2) * inverse_norm * factors.growth * np.abs(x).max() * u

    # The paper widens each pivot by the residual (3.2), which leaves out how an error spreads to
    # later pivots. det(LU) = det(A) det(I + A^-1 E) covers that, so the larger factor is used.
    spread = n * inverse_norm * factors.residual
    if spread >= 1:
        return None
    widened = (1 + factors.residual / min(map(abs, factors.pivots))) ** (n - 1)
    bound = int(abs(prod(factors.pivots)) * max(widened, 1 / (1 - spread)))
    return Certified(x, precision, error, bound) if 2 * error * bound**2 < 1 else None


def certified_solution(matrix: np.ndarray, rhs: np.ndarray) -> Certified:
    """Raises the precision until the certificate holds, as it must for a regular matrix."""
    for attempt, precision in enumerate(_precisions(matrix, rhs)):
        progress(f"Eliminating with {precision:,}-bit floats")
        if found := _certify(matrix, rhs, precision):
            return found
        if attempt == 0 and not certified_determinant(matrix)[0]:
            break
    raise SingularError("float")


def certified_determinant(matrix: np.ndarray) -> tuple[int, int, Any]:
    """The determinant, the precision that it took, and the bound, below 1/2, on its error.

    det is linear in each row, so by Hadamard's inequality, adding rows of norm at most e moves it
    by at most prod(|row| + e) - prod(|row|). The bound holds for a singular matrix too.
    """
    norms = [gmpy2.isqrt(sum(x * x for x in row)) + 1 for row in matrix.tolist()]
    enough = prod(norms).bit_length() // 2  # no precision below this can do
    for precision in (p for p in _precisions(matrix) if p >= enough):
        progress(f"Eliminating with {precision:,}-bit floats")
        with gmpy2.context(precision=precision):
            factors = _Factors(matrix)
        error = prod(norm + factors.residual for norm in norms) - prod(norms)
        if 2 * error < 1:
            return int(round(factors.sign * prod(factors.pivots))), precision, error  # noqa: RUF046
    raise AssertionError("the precisions never end")
