"""Single fractions from the model's own steps: a residue's, and a number's convergents."""

from fractions import Fraction

from congrua.model.arithmetic.exact import Exact, fraction
from congrua.model.arithmetic.reconstruction import _terms, reconstruction_bound
from congrua.model.rational.continued import accumulate, partial_quotients


def reconstruct(
    residue: int, modulus: int, bounds: tuple[int, int] | None = None
) -> Fraction | None:
    """The p/q congruent to `residue` with |p| <= N and 0 < q <= D, or None if there is none.

    `bounds` is (N, D) with 2 N D < modulus. Both default to `reconstruction_bound`.
    """
    largest = reconstruction_bound(modulus)
    terms = _terms(residue, modulus, bounds or (largest, largest))
    return terms and fraction(*terms)


def convergents(x: Exact) -> list[Fraction]:
    return [fraction(p, q) for p, q in accumulate(partial_quotients(x))]
