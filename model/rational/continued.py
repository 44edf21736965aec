"""Continued fractions, and what Ursic and Patarra's algorithm C does with them."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

import gmpy2

from ..arithmetic.exact import Exact, fraction

Pair = tuple[int, int]  # a numerator and a denominator, which may be 0


def expand(p: int, q: int) -> Iterator[int]:
    """Euclid's quotients of p/q, for q >= 0."""
    while q:
        quotient, remainder = divmod(p, q)
        yield quotient
        p, q = q, remainder


def accumulate(quotients: Iterable[int]) -> Iterator[Pair]:
    """The convergents of these partial quotients."""
    a, b, c, d = 0, 1, 1, 0
    for k in quotients:
        a, b, c, d = c, d, a + k * c, b + k * d
        yield c, d


def partial_quotients(x: Exact) -> list[int]:
    """[a0, a1, ...] with a0 = floor(x), and the last above 1 unless it is a0."""
    return list(expand(x.numerator, x.denominator))


def recover(x: Exact, bound: int) -> Fraction | None:
    """The p/q with q <= `bound` within 1/(2 bound^2) of x, or None: Aberth's extraction.

    By Legendre's theorem it can only be a convergent, and only the last one within the bound.
    """
    a, b = gmpy2.mpz(abs(x.numerator)), gmpy2.mpz(x.denominator)
    p, q = 1, 0
    for convergent in accumulate(expand(a, b)):
        if convergent[1] > bound:
            break
        p, q = convergent
    if not q or 2 * bound**2 * abs(a * q - b * p) > b * q:
        return None
    return fraction(-p if x < 0 else p, q)
