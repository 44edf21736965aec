"""Division without restoring, with which every other reduction ends.

A number from -2^k p to below 2^k p takes k steps towards zero, and then p is added if it is
negative. Each step is one adder. For a fixed p, its other operand is only wiring.
"""

from collections.abc import Callable, Iterator

from ..gates import chosen
from ..sums import Sum, Term, total
from ..tiler import Tiler
from ..words import Word, inverted

Recipe = Callable[[Word], Word]  # one way to reduce any number of some range


def fixed(x: Word, p: int, tiler: Tiler) -> Iterator[Recipe]:
    yield lambda x: stepped(Sum.of([Term(x)]), p)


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
    return towards_zero(found.added("centred", offset), Word.constant(p), steps)


def towards_zero(x: Word, p: Word, steps: int) -> Word:
    """x modulo an odd p, from within 2^steps p of zero. Ranges are those of the largest p."""
    minus_p = Word.of((1, *map(inverted, p.bits[1:]), 1), -p.high, -p.low)  # since p is odd
    for k in reversed(range(steps)):
        step = chosen("step", x.sign, p, minus_p)
        x = total("nearer", [Term(x), Term(step, k)], within=either_side(p, k))
    back = chosen("back", x.sign, p, Word.constant(0))
    return total("residue", [Term(x), Term(back)], within=(0, p.high - 1))


def either_side(p: Word, k: int) -> tuple[int, int]:
    return -(p.high << k), (p.high << k) - 1
