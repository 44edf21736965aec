"""Division without restoring, with which every other reduction ends.

A number from -2^k p to below 2^k p takes k steps towards zero, and then p is added if it is
negative. Each step is one adder. For a fixed p, its other operand is only wiring.
"""

from collections.abc import Callable, Iterator

from ..gates import chosen
from ..hints import Expression, Hint, Limits
from ..sums import Sum
from ..tiler import Tiler
from ..words import Word, inverted

Recipe = Callable[[Word], Word]  # one way to reduce any number of some range


def fixed(x: Word, p: int, tiler: Tiler) -> Iterator[Recipe]:
    yield lambda x: stepped(Sum.of(x).like(x, p), p)


def fewest_steps(found: Sum, p: int) -> tuple[int, int]:
    """The fewest steps towards zero, and the multiple of p that must be added before them."""
    k = 0
    while True:
        least, most = -((found.low + (p << k)) // p), ((p << k) - 1 - found.high) // p
        if least <= most:
            choices = {min(max(0, least), most), -(1 << k)}
            return k, p * min((x for x in choices if least <= x <= most), key=int.bit_count)
        k += 1


def stepped(found: Sum, p: int) -> Word:
    """A sum modulo a fixed p."""
    if found.low >= 0 and found.high < p:
        return found.added("residue")
    steps, offset = fewest_steps(found, p)
    return towards_zero(found.raised(offset).added("centred"), Word.constant(p), steps)


def towards_zero(x: Word, p: Word, steps: int) -> Word:
    """x modulo an odd p, from within 2^steps p of zero. Ranges are those of the largest p."""
    minus_p = Word.constant(-p.low)
    if not p.is_constant:  # negating an odd number needs no adder
        bits = 1, *map(inverted, p.bits[1:]), 1
        minus_p = Word.of(bits, -p.high, -p.low, Hint(Expression.of(-1, p)))
    for k in reversed(range(steps)):
        x = centred(_step(x, p, chosen("step", x.sign, p, minus_p), k), p, k).added("nearer")
    last = _step(x, p, chosen("back", x.sign, p, Word.constant(0)), 0).within(0, p.high - 1)
    if not p.is_constant:
        last = last.between(Limits(Expression(), Expression.of(p) - 1))
    return last.added("residue")


def centred(found: Sum, p: Word, k: int, *products: tuple[Expression, Expression]) -> Sum:
    """A sum that is known to be from -2^k p to below 2^k p, given that these are not negative."""
    found, bound = found.within(-(p.high << k), (p.high << k) - 1), Expression.of(1 << k, p)
    return found if p.is_constant else found.between(Limits(bound * -1, bound - 1, products))


def _step(x: Word, p: Word, step: Word, k: int) -> Sum:
    own = Sum.of(step) if step is p else Sum.opened(step)
    return (Sum.of(x) + own.moved(k)).like(x, p)
