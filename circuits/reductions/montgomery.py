"""Montgomery's reduction, which gives x 2^-k modulo p.

With m = x / p modulo 2^k, the low k bits of x and m p are equal, and need no subtracting.
"""

from collections.abc import Iterator

from ..sums import Sum, Term, total
from ..tiler import Tiler
from ..words import Word
from .divide import Recipe, either_side, towards_zero
from .table import finished


def factor_bits(p: int, high: int) -> int:
    """The k for numbers up to `high`."""
    return max(p.bit_length(), high.bit_length() - p.bit_length())


def fixed(x: Word, p: int, tiler: Tiler) -> Iterator[Recipe]:
    k = factor_bits(p, x.high)
    modulus, inverse = Word.constant(p), Word.constant(pow(p, -1, 1 << k))
    yield lambda x: finished(
        Sum.of(_halves(x, modulus, inverse, k, tiler)), p, tiler.target.lut_inputs
    )


def at_run_time(x: Word, p: Word, inverse: Word, tiler: Tiler) -> Word:
    """k is the length of p. Both high halves are then below p."""
    terms = _halves(x, p, inverse, len(p), tiler)
    return towards_zero(total("centred", terms, within=either_side(p, 0)), p, 0)


def _halves(x: Word, p: Word, inverse: Word, k: int, tiler: Tiler) -> list[Term]:
    m = tiler.low_product("m", x.below(k), inverse, k)
    return [Term(x.above(k)), Term(tiler.product("multiple", m, p).above(k), negative=True)]
