"""Barrett's reduction: one product estimates the quotient, and another takes it off.

`fixed` is for a built-in p, and `at_run_time` for a p of a known length that brings its reciprocal.

`estimator` divides by any odd p, however short, and so normalises first.
Take -p 2^s <= x < p 2^s, where s is `steps`, and let 2^k <= p < 2^(k+1). Then

    h = floor(2 x / 2^k)                the normalised x, from -2^(s+2) to below 2^(s+2)
    mu = floor((2^(k+s+3) - 1) / p)     the reciprocal, from 2^(s+2) to below 2^(s+3)
    q = floor(h mu / 2^(s+4) + 3/4)     the estimate

Write 2 x = h 2^k + l with 0 <= l < 2^k, and 2^(k+s+3) / p = mu + e with 0 < e <= 1. So

    x / p - h mu / 2^(s+4) = l / (2 p) + h e / 2^(s+4).

The first term lies in [0, 1/2) and the second in [-1/4, 1/4). Rounding takes away from 3/4 down to
more than -1/4. Hence -1 <= x / p - q < 1: the remainder x - q p lies in [-p, p), as a divider's
does, and one correction is left.
"""

from collections.abc import Iterator
from functools import cache, partial

from ...families.known import find_target
from ..adders import Term
from ..circuit import Circuit
from ..gates import chosen
from ..hints import Expression
from ..sums import Sum, shift_plan
from ..tiler import Tiler, any_word
from ..words import Word, width_of
from .divide import Recipe, centred, towards_zero
from .table import finished

GUARD_BITS = 2  # that h and mu have beyond the quotient's
_LONG = 72  # bits of a modulus for which a bit more or less does not matter


def fixed(x: Word, p: int, tiler: Tiler) -> Iterator[Recipe]:
    """The quotient is estimated as (x >> s) mu >> t, where 2^(s+t) = mu p + e.

    If x = h 2^s + l and h mu = q 2^t + f, then x - q p is exactly l + (h e + f p) / 2^t.
    """
    width = p.bit_length()

    def recipe(s: int, t: int, mu: int, x: Word) -> Word:
        e, high, low = (1 << s + t) - mu * p, x.above(s), x.below(s)
        estimate = tiler.product(high, Word.constant(mu)).added("estimate")
        least, most = sorted((high.low * e, high.high * e))
        least, most = -(-least >> t), low.high + (most + (p << t) - p >> t)
        back = tiler.low_product(estimate.above(t), Word.constant(p), width_of(least, most))
        rest = (Sum.of(x) - back).within(least, most, estimate, high).like(x, p).added("rest")
        return finished(Sum.of(rest).like(rest, p), p, tiler.target.lut_inputs)

    for s, spare in (
        [(width - 1, 0)] if width > _LONG else [(width - 2, 1), (width - 1, 0), (width, 0)]
    ):
        t = max(len(x) - s + spare, 1)
        below = (1 << s + t) // p
        # A neighbour's digits may be fewer, or repeat.
        near = range(max(below - 1, 1), below + 3)
        for mu in dict.fromkeys([below, min(near, key=lambda mu: shift_plan(len(x) - s, mu)[0])]):
            if mu == below or width <= _LONG:
                yield partial(recipe, s, t, mu)


def at_run_time(x: Word, p: Word, reciprocal: Word, tiler: Tiler) -> Word:
    """The low bits of x, the reciprocal's rounding and the quotient's each leave less than p."""
    width, of = len(p), Expression.of
    high = x.above(width - 1)
    estimate = tiler.product(high, reciprocal).added("estimate")
    quotient, fraction = estimate.above(width + 1), estimate.below(width + 1)
    rest = Sum.of(x, Term(p, 1, negative=True)) - tiler.low_product(quotient, p, width + 2)
    error, zero = of(1 << 2 * width) - of(reciprocal, p), of(estimate) - of(high, reciprocal)
    by_p = zero, zero * -1, of(fraction), of(fraction.high) - of(fraction), of(high.high) - of(high)
    products = [(error, of(high)), (of(p) - error, of(high)), *((each, of(p)) for each in by_p)]
    rest = centred(rest.within(rest.low, rest.high, estimate), p, 1, *products)
    return towards_zero(rest.like(x, p).added("centred"), p, 1)


def shift_bits(width: int) -> int:
    return (width - 1).bit_length()


def fraction_bits(steps: int) -> int:
    """The bits of mu, without its leading one."""
    return steps + GUARD_BITS


def divisor_bits(width: int, steps: int) -> int:
    """The bits of p, k and that fraction together."""
    return width + shift_bits(width) + fraction_bits(steps)


def constants(p: int, steps: int) -> dict[str, int]:
    """k, and the fraction of mu. That for fewer steps is the highest bits of this one."""
    shift, bits = p.bit_length() - 1, fraction_bits(steps)
    return {"shift": shift, "fraction": ((2 << shift + bits) - 1) // p - (1 << bits)}


@cache
def estimator(width: int, steps: int, *, lean: bool, dsp: str | None) -> Circuit:
    """The circuit from a `value`, the `modulus` and its `constants` to q and the `remainder`."""
    tiler, bits = Tiler(find_target(dsp)), fraction_bits(steps)
    inputs = {
        "value": any_word("value", width + steps + 1, signed=True),
        "modulus": any_word("modulus", width),
        "shift": any_word("shift", shift_bits(width)),
        "fraction": any_word("fraction", bits),
    }
    x, p, shift, fraction = inputs.values()
    mu = Word.of((*fraction.bits, 1), 1 << bits, (2 << bits) - 1)
    point = bits + GUARD_BITS
    three_quarters, most = 3 << point - 2, 1 << steps + point
    estimate = tiler.product(_normalised(x, shift, bits), mu) + Sum.of(three_quarters)
    # By the bound on x / p - q, q is from -2^s to 2^s.
    quotient = estimate.within(-most, 2 * most - 1).added("estimate").above(point)
    rest = Sum.of(x) - tiler.low_product(quotient, p, width + 1)
    remainder = rest.within(-p.high, p.high - 1).added("remainder")
    outputs = {"quotient": quotient, "remainder": remainder}
    return Circuit(inputs, outputs, tiler.target, late_inputs=True, lean=lean)


def _normalised(x: Word, shift: Word, bits: int) -> Word:
    """h, of a sign and so many `bits`. The longest shift is first, so that fewest bits are kept."""
    wires = (0, *x.extended(bits + (1 << len(shift))))
    for place in reversed(range(len(shift))):
        distance = 1 << place
        moved, left = (Word.unsigned(wires[at:][: bits + distance]) for at in (distance, 0))
        wires = chosen("normal", shift.bits[place], moved, left).bits
    return Word.of(wires, -(1 << bits), (1 << bits) - 1)
