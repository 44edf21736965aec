"""Montgomery's reduction, which gives x 2^-k modulo p.

With m = x / p modulo 2^k, the low k bits of x and m p are equal, and need no subtracting.
"""

from ..hints import Expression, Hint, Use
from ..sums import Sum
from ..tiler import Tiler
from ..words import Word
from .divide import centred, towards_zero
from .table import finished


def factor_bits(p: int, high: int) -> int:
    """The k that leaves one step, for numbers up to `high`."""
    return max(p.bit_length(), high.bit_length() - p.bit_length())


def fixed(x: Word, p: int, k: int, tiler: Tiler) -> Word:
    inverse = Word.constant(pow(p, -1, 1 << k))
    found, _, _ = _difference(x, Word.constant(p), inverse, k, tiler)
    return finished(found, p, tiler.target.lut_inputs)


def at_run_time(x: Word, p: Word, inverse: Word, tiler: Tiler) -> Word:
    """k is the length of p. Both high halves are then below p."""
    found, m, multiple = _difference(x, p, inverse, len(p), tiler)
    m_is_short = Expression.of(m.high) - Expression.of(m), Expression.of(p)
    found = centred(found.within(found.low, found.high, x, multiple), p, 0, m_is_short)
    return towards_zero(found.added("centred"), p, 0)


def _difference(x: Word, p: Word, inverse: Word, k: int, tiler: Tiler) -> tuple[Sum, Word, Word]:
    """The high half of x less that of m p, and the words m and m p."""
    low = x.below(k)
    m = tiler.low_product(low, inverse, k).wrapped("m", k)
    multiple = tiler.product(m, p).added("multiple")
    uses = Use(1, multiple), Use(1, m, Expression.of(p)), Use(1, inverse, Expression.of(low))
    same = Word.unsigned(multiple.extended(k), Hint(Expression.of(low), uses))
    found = Sum.of(x.above(k)) - Sum.of(multiple.above(k))
    return found.like(x, p, Use(-1, multiple), Use(1, same), scale=1 << k), m, multiple
