"""Rational reconstruction: the small fraction that a residue stands for."""

from collections.abc import Iterable
from contextlib import suppress

import gmpy2

_LEADING_BITS = 1024
_SURE_BITS = _LEADING_BITS // 2 - 8  # how many of the leading bits a run of quotients may use up
_FAR_BITS = 24  # six steps seldom take off so many
_ENDING_EARLY = suppress(ZeroDivisionError)

Vector = tuple[int, int]


def reconstruction_bound(modulus: int) -> int:
    """The largest N for which fractions with |p|, q <= N have distinct residues."""
    return int(gmpy2.isqrt((modulus - 1) // 2))


def _down_to(floor: int, above: int, below: int) -> tuple[int, int]:
    """Euclid's first remainder that is at most `floor`, after the one before it.

    A comparison costs half as much as a step, so while the floor is far, one serves six steps.
    """
    a, b, far = gmpy2.xmpz(above), gmpy2.xmpz(below), floor << _FAR_BITS
    with _ENDING_EARLY:
        while b > far:
            a %= b
            b %= a
            a %= b
            b %= a
            a %= b
            b %= a
    if min(a, b) <= floor:  # a long quotient has taken them too far
        a, b = gmpy2.xmpz(above), gmpy2.xmpz(below)
    while b > floor:
        a %= b
        a, b = b, a
    return a.make_mpz(), b.make_mpz()


def _leading_steps(above: int, below: int, limit: int) -> tuple[int, int, int, int]:
    """Lehmer's idea: the matrix of the Euclidean steps that the leading bits alone decide.

    Each number carries its cofactor of `below` in its low bits, so a step is one remainder, in
    place. The last step is the one that goes too far, and the cofactors tell how to undo it.
    """
    cut, room = max(above.bit_length() - _LEADING_BITS, 0), _SURE_BITS + 2
    top, bottom, half = above >> cut, below >> cut, gmpy2.mpz(1) << room - 1
    floor = max(top >> _SURE_BITS, (limit >> cut) + 1) << room
    a, b = _down_to(floor, top << room, bottom << room | 1)
    (r, t), (s, u) = divmod(a + half, half << 1), divmod(b + half, half << 1)
    if (t := t - half) == 0:
        return 1, 0, 0, 1
    quotient = abs(u - half) // abs(t)
    s, u = s + quotient * r, u - half + quotient * t
    return (s - u * bottom) // top, u, (r - t * bottom) // top, t


def _euclid(residue: int, modulus: int, bounds: tuple[int, int]) -> tuple[Vector, Vector]:
    """The first remainder that is within the numerator's bound, after the one before it.

    Each comes with its cofactor. The run ends sooner if that passes the denominator's bound.
    """
    above, limit, most = map(gmpy2.mpz, (modulus, *bounds))
    below, before, cofactor = residue % above, gmpy2.mpz(0), gmpy2.mpz(1)
    while below > limit and abs(cofactor) <= most:
        if below >> 16 > limit and most >> 16 > abs(cofactor):
            a, b, c, d = _leading_steps(above, below, limit)
            first, second = a * above + b * below, c * above + d * below
            # Quotients that leave two numbers positive and in order are the true ones.
            if first > second > limit:
                above, below = first, second
                before, cofactor = a * before + b * cofactor, c * before + d * cofactor
        quotient, rest = divmod(above, below)
        above, below, before, cofactor = below, rest, cofactor, before - quotient * cofactor
    return (above, before), (below, cofactor)


def _terms(residue: int, modulus: int, bounds: tuple[int, int]) -> Vector | None:
    below, cofactor = _euclid(residue, modulus, bounds)[1]
    if abs(cofactor) > bounds[1] or gmpy2.gcd(below, cofactor) != 1:
        return None
    return (below, cofactor) if cofactor > 0 else (-below, -cofactor)


class Refinement:
    """Reconstructs one p-adic number from ever more digits, with no step of Euclid's done twice.

    The pairs (r, t) with r = t x modulo p^k are a lattice, of which this keeps a reduced basis.
    More digits leave a sublattice, whose basis follows from a run on the new digits alone.
    """

    def __init__(self, prime: int) -> None:
        self._prime, self._modulus = prime, gmpy2.mpz(1)
        self._basis: tuple[Vector, Vector] = (1, 0), (0, 1)

    def denominator(self, residue: int, modulus: int, bound: int) -> int | None:
        """The denominator of the only congruent fraction with terms up to `bound`, if any.

        2 bound^2 is below the modulus, so that fraction is the lattice's shortest vector.
        """
        more, ((r, t), (s, u)) = modulus // self._modulus, self._basis
        first, second = (t * residue - r) // self._modulus, (u * residue - s) // self._modulus
        if not first % self._prime:
            (r, t, first), (s, u, second) = (s, u, second), (r, t, first)
        half = 1 << more.bit_length() // 2
        (a, b), (c, d) = _euclid(-second * gmpy2.invert(first, more), more, (half, more))
        self._basis = _reduced((c * r + d * s, c * t + d * u), (a * r + b * s, a * t + b * u))
        self._modulus, (numerator, denominator) = modulus, self._basis[0]
        return abs(denominator) if abs(numerator) <= bound >= abs(denominator) > 0 else None


def _reduced(short: Vector, long: Vector) -> tuple[Vector, Vector]:
    """Lagrange's reduction of a basis in the plane. The shortest vector comes first."""
    (r, t), (s, u) = short, long
    norm = r * r + t * t
    while True:
        times = (2 * (r * s + t * u) + norm) // (2 * norm)
        s, u = s - times * r, u - times * t
        if (other := s * s + u * u) >= norm:
            return (r, t), (s, u)
        r, t, s, u, norm = s, u, r, t, other


def reconstruct_each(
    residues: Iterable[int], modulus: int, bounds: tuple[int, int], denominator: int = 1
) -> tuple[list[int], int] | None:
    """Numerators and one denominator for fractions that share a denominator within the bounds.

    `denominator` is a known factor of it. Most entries then cost one product, since Euclid's
    algorithm runs only for those that bring a new factor.
    """
    modulus, denominator, largest = map(gmpy2.mpz, (modulus, denominator, bounds[0]))
    lowest = modulus - largest
    numerators: list[int] = []
    for residue in residues:
        numerator = residue * denominator % modulus
        if numerator >= lowest:
            numerator -= modulus
        elif numerator > largest:
            if not (terms := _terms(numerator, modulus, (largest, bounds[1] // denominator))):
                return None
            numerator, factor = terms
            numerators, denominator = [x * factor for x in numerators], denominator * factor
        numerators.append(numerator)
    return numerators, int(denominator)
