"""Ursic and Patarra's method (1978): iterate until algorithm C finds fractions that are exact."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice

import gmpy2
import numpy as np
from gmpy2 import mpfr

from ...support.errors import InputError, SingularError
from ...support.progress import progress
from ...support.wording import option
from ..arithmetic.bounds import hadamard_bound, numerator_bound
from ..arithmetic.exact import fraction
from ..arithmetic.integers import magnitude
from ..arithmetic.primes import primes
from .elimination import Elimination, factor

# Algorithm C on each of some approximations with one bound; None as soon as one has no fraction.
Extract = Callable[[list[Fraction], int], list[Fraction] | None]

_FIRST_BITS = 8
_SLOWEST_RATE = 0.9  # a splitting that gains less than this is left for conjugate gradients


@dataclass(frozen=True)
class Iterated:
    x: list[Fraction]
    iteration: str
    iterations: int


def regular_pivots(matrix: np.ndarray) -> Elimination:
    """Proves the matrix regular, since an iteration may well converge on a singular one."""
    for prime in islice(primes(26), 8):
        if (found := factor(matrix, prime)[0]).det:
            return found
    raise SingularError("iterative")


def choose_iteration(matrix: np.ndarray) -> str:
    """The iteration to use. A splitting converges if its spectral radius is below 1."""
    diagonal = matrix.diagonal().tolist()
    if all(diagonal) and magnitude(matrix) >> 40 <= min(map(abs, diagonal)):
        scaled = np.array(
            [[x / d for x in row] for row, d in zip(matrix.tolist(), diagonal, strict=True)]
        )
        for name, solved in ("Jacobi", np.eye(len(matrix))), ("Gauss-Seidel", np.tril(scaled)):
            with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
                eigenvalues = np.linalg.eigvals(np.linalg.solve(solved, solved - scaled))
                if np.abs(eigenvalues).max() < _SLOWEST_RATE:
                    return name
    return "conjugate gradients"


def _jacobi(a: np.ndarray, b: np.ndarray, x: np.ndarray) -> Iterator[np.ndarray]:
    while True:
        yield (x := x + (b - a @ x) / a.diagonal())


def _gauss_seidel(a: np.ndarray, b: np.ndarray, x: np.ndarray) -> Iterator[np.ndarray]:
    while True:
        x = x.copy()
        for i, row in enumerate(a):
            x[i] += (b[i] - row @ x) / row[i]
        yield x


def _conjugate_gradients(a: np.ndarray, b: np.ndarray, x: np.ndarray) -> Iterator[np.ndarray]:
    """Conjugate gradients on A^T A x = A^T b, for a few times the n steps of exact arithmetic."""
    residual = b - a @ x
    direction = gradient = a.T @ residual
    for _ in range(3 * len(a) + 3):
        image, size = a @ direction, gradient @ gradient
        if not size or not image @ image:
            return
        step = size / (image @ image)
        yield (x := x + step * direction)
        residual = residual - step * image
        gradient = a.T @ residual
        direction = gradient + gradient @ gradient / size * direction


_ITERATIONS = {
    "Jacobi": _jacobi,
    "Gauss-Seidel": _gauss_seidel,
    "conjugate gradients": _conjugate_gradients,
}


def iterate(matrix: np.ndarray, rhs: np.ndarray, extract: Extract) -> Iterated:
    """Solves a regular system with one right-hand side.

    Each stage doubles the bits that it allows a denominator, iterates until steps are too small to
    matter at that bound, and tries algorithm C. So a simple solution ends it long before Hadamard's
    bound.
    """
    name, hadamard = choose_iteration(matrix), hadamard_bound(matrix)
    guard = 64 + 2 * magnitude(matrix).bit_length() + magnitude(rhs).bit_length()
    most = 8 * (max(hadamard, numerator_bound(matrix, rhs)).bit_length() + guard)
    a, b, to_float = matrix.astype(object), rhs.astype(object)[:, 0], np.frompyfunc(mpfr, 1, 1)
    x, steps, bits = np.zeros(len(a), object), 0, _FIRST_BITS
    while bits <= most:
        progress(f"Iterating by {name} for denominators of {bits:,} bits", steps)
        with gmpy2.context(precision=3 * bits + guard):
            floats, x = to_float(a), to_float(x)
            small = gmpy2.mul_2exp(mpfr(1), -2 * bits - 16)
            for better in islice(
                _ITERATIONS[name](floats, to_float(b), x), 20 * (3 * bits + guard)
            ):
                change, x, steps = np.abs(better - x).max(), better, steps + 1
                if change < small and name != "conjugate gradients":
                    break
        found = extract([fraction(gmpy2.mpq(value)) for value in x], min(1 << bits, hadamard))
        if found is not None and (a @ np.array([gmpy2.mpq(value) for value in found]) == b).all():
            return Iterated(found, name, steps)
        bits *= 2
    raise InputError(
        f"{name} did not converge on this system: use {option('method', 'lift')} or "
        f"{option('method', 'rns')}"
    )


def iterated_determinant(matrix: np.ndarray, extract: Extract) -> tuple[int, list[Iterated]]:
    """The determinant, from the leading minors' ratios: each leading inverse's last entry."""
    pivots = regular_pivots(matrix)
    ordered, det, runs = matrix[pivots.rows], Fraction(1), []
    for order in range(1, len(matrix) + 1):
        runs.append(
            iterate(ordered[:order, :order], np.eye(order, dtype=np.int64)[:, -1:], extract)
        )
        det /= runs[-1].x[-1]
    swaps = sum(pivot.source != row for row, pivot in enumerate(pivots.pivots))
    return (-1) ** swaps * det.numerator, runs
