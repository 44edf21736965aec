"""Reduction by folding: with 2^k = c modulo p, the bits from k up come down times c."""

from collections.abc import Callable, Iterator
from functools import partial

from ...families.known import TARGETS
from ..adders import Term
from ..gates import port
from ..sums import Sum, scaled, signed_digits
from ..tiler import Tiler
from ..words import Word, width_of
from .divide import Recipe, centred, towards_zero
from .table import finished

MOST_SIGNED_BITS = 16  # of a modulus that is folded
_MOST_TERMS = 120  # of one of Solinas's sums, beyond which it cannot win
_SHORT = 8  # bits of two factors that are not worth a DSP


def can_fold(p: int) -> bool:
    return len(signed_digits(p)) <= MOST_SIGNED_BITS


def fixed(x: Word, p: int, tiler: Tiler) -> Iterator[Recipe]:
    """Folds at the power of two on either side of p, until a table or a few steps do the rest."""
    inputs, width = tiler.target.lut_inputs, p.bit_length()

    def recipe(fold: Callable[[Word, int, int], Sum], split: int, rounds: int, x: Word) -> Word:
        found = fold(x, p, split)
        for _ in range(rounds - 1):
            found = fold(found.added("folded"), p, split)
        return finished(found, p, inputs)

    split = min(width, width - 1, key=lambda split: abs((1 << split) - p))
    for fold in _folded, _wrapped:
        word, rounds = x, 0
        while True:
            found, rounds = fold(word, p, split), rounds + 1
            if fold is _wrapped and len(found.terms) > _MOST_TERMS:
                break
            bits = width_of(found.low, found.high)
            stuck = bits >= len(word) or bits <= width + 1
            if bits < width + 2 * inputs or stuck:
                yield partial(recipe, fold, split, rounds)
            if stuck:
                break
            word = port("x", found.low, found.high)


def _folded(x: Word, p: int, split: int) -> Sum:
    """With 2^split = c modulo p, the high part comes down times c."""
    c, low, high = (1 << split) - p, x.below(split), x.above(split)
    return (Sum.of(low) + scaled(high, c)).like(x, p)


def _wrapped(x: Word, p: int, split: int) -> Sum:
    """Solinas's way: each high bit comes down at once, as the signed bits of its power modulo p.

    Neighbours that come down side by side make one term.
    """
    c, low = (1 << split) - p, x.below(split)
    bits = x.extended(max(len(x), split + x.signed))
    runs: dict[tuple[int, bool], list[list[int]]] = {}  # by how far they fall, and their sign
    least, most, power = low.low, low.high, c
    for place in range(split, len(bits)):
        weight = -power if x.signed and place == len(bits) - 1 else power
        least, most = least + min(weight, 0), most + max(weight, 0)
        for landing, digit in signed_digits(weight).items():
            own = runs.setdefault((place - landing, digit < 0), [])
            if own and own[-1][-1] == place - 1:
                own[-1].append(place)
            else:
                own.append([place])
        power *= 2
        while max(signed_digits(power)) >= split and 2 * abs(power) > p:
            power -= p if power > 0 else -p
    terms = [
        Term(Word.unsigned(bits[run[0] : run[-1] + 1]), run[0] - fall, negative)
        for (fall, negative), own in runs.items()
        for run in own
    ]
    return Sum.of(low, *terms).within(least, most).like(x, p)


def at_run_time(x: Word, p: Word, gap: Word, tiler: Tiler) -> Word:
    """x modulo a p that is a small `gap` below a power of two."""
    if x.low < -p.low or (x.signed and x.high >= p.low):
        x = Sum.of(x, Term(p, (-x.low // p.low).bit_length())).like(x, p).added("raised")
    while x.high >= 2 * p.low:
        high = x.above(len(p))
        own = Tiler(TARGETS["none"]) if len(high) <= _SHORT else tiler
        x = (Sum.of(x.below(len(p))) + own.product(high, gap)).like(x, p).added("folded")
    if x.high >= p.low:
        x = centred(Sum.of(x, Term(p, negative=True)).like(x, p), p, 0).added("centred")
    return towards_zero(x, p, 0)
