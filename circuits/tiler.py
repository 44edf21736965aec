"""Products cut into tiles for a device's multiplier, with Karatsuba's step where that pays."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from ..families.family import Target
from ..families.known import find_target
from .circuit import DSP_LUTS, Circuit, cost
from .gates import Multiply, chosen, port
from .sums import Term, scaled, signed_digits, total
from .words import Word

_LUT_ROWS = 3  # a tile with a side this short is multiplied in logic
_LEAST_DSP_BITS = 9  # as is one with a shorter product, for which no tool would spend a DSP
_UNLIMITED = 1 << 30


class Tiler(NamedTuple):
    """Multiplies for a `target`, with so many levels of Karatsuba's step, or those that pay."""

    target: Target
    karatsuba: int | None = None

    def product(self, name: str, x: Word, y: Word) -> Word:
        return total(name, self.terms(x, y), within=product_range(x, y))

    def low_product(self, name: str, x: Word, y: Word, bits: int) -> Word:
        """x y modulo 2^bits."""
        return total(name, self.low_terms(x, y, bits), within=(0, (1 << bits) - 1))

    def low_terms(self, x: Word, y: Word, bits: int) -> list[Term]:
        """They sum to x y modulo 2^bits. Tiles wholly above that are left out."""
        return _plain(x.part(0, bits), y.part(0, bits), self.target, bits)

    def terms(self, x: Word, y: Word) -> list[Term]:
        """They sum to x y."""
        if not self._halves(x, y):
            return _plain(x, y, self.target, _UNLIMITED)
        half, inner = _half(x, y), self._inner
        (x0, x1), (y0, y1) = ((word.below(half), word.above(half)) for word in (x, y))
        low, high = inner.product("low", x0, y0), inner.product("high", x1, y1)
        # x0 y1 + x1 y0 is low + high + (x0 - x1)(y1 - y0). Differences fit a signed DSP.
        mixed = inner.terms(_difference(x0, x1), _difference(y1, y0))
        (a, b), (c, d) = product_range(x0, y1), product_range(x1, y0)
        cross = total("cross", [Term(low), Term(high), *mixed], within=(a + c, b + d))
        return [Term(low), Term(cross, half), Term(high, 2 * half)]

    @property
    def _inner(self) -> "Tiler":
        return Tiler(self.target, self.karatsuba and self.karatsuba - 1)

    def _halves(self, x: Word, y: Word) -> bool:
        if min(len(x), len(y)) <= max(_half(x, y), self.target.short, 8) or self.karatsuba == 0:
            return False
        if y.is_constant and len(signed_digits(y.low)) * self.target.short < 2 * len(y):
            return False  # it is a few shifts
        return bool(self.karatsuba) or _pays(self.target, len(x), x.signed, len(y), y.signed)


@cache
def multiplier(width: int, *, signed: bool, lean: bool, dsp: str | None) -> Circuit:
    """A product whose operands come from far away, and so are first held in registers."""
    a, b = (any_word(name, width, signed) for name in "ab")
    product = Tiler(target := find_target(dsp)).product("product", a, b)
    return Circuit({"a": a, "b": b}, {"product": product}, target, late_inputs=True, lean=lean)


def product_range(x: Word, y: Word) -> tuple[int, int]:
    corners = [a * b for a in (x.low, x.high) for b in (y.low, y.high)]
    return min(corners), max(corners)


def any_word(name: str, bits: int, signed: bool = False) -> Word:
    return (
        port(name, -(1 << bits - 1), (1 << bits - 1) - 1) if signed else port(name, 0, 2**bits - 1)
    )


def _half(x: Word, y: Word) -> int:
    return (max(len(x), len(y)) + 1) // 2


def _difference(x: Word, y: Word) -> Word:
    return total("difference", [Term(x), Term(y, negative=True)])


@cache
def _pays(target: Target, x_bits: int, x_signed: bool, y_bits: int, y_signed: bool) -> bool:
    """Tried on any operands of these shapes. With many tiles, a quarter of them is always more."""
    if min(x_bits, y_bits) > 6 * max(target.long, 8):
        return True
    x, y = any_word("x", x_bits, x_signed), any_word("y", y_bits, y_signed)
    plain, halved = (cost([Tiler(target, levels).product("", x, y)]) for levels in (0, 1))
    return halved < plain


def _plain(x: Word, y: Word, target: Target, bits: int) -> list[Term]:
    """Strips across one operand, each as wide as one side of the DSP; the fewest DSPs win."""
    if x.is_constant:
        x, y = y, x
    if y.is_constant and _shifts_are_cheaper(x, y, target):
        return scaled(x, y.low)
    if not target.long:
        return _in_logic(x, y)
    ways = [
        list(_tiles(a, b, side, target, bits)) for a, b in ((x, y), (y, x)) for side in target[:2]
    ]
    best = min(ways, key=lambda tiles: sum(_tile_cost(a, b) for a, b, _ in tiles))
    return [term.moved(shift) for a, b, shift in best for term in _tile(a, b)]


def _shifts_are_cheaper(x: Word, constant: Word, target: Target) -> bool:
    if not target.long:
        return True
    tiles = sum(
        _tile_cost(a, b) for a, b, _ in _tiles(x, constant, target.long, target, _UNLIMITED)
    )
    return len(signed_digits(constant.low)) * len(x) <= tiles


def _tiles(
    x: Word, y: Word, side: int, target: Target, bits: int
) -> Iterator[tuple[Word, Word, int]]:
    """A strip that fits the DSP's short side is cut along its long one."""
    marked = int(x.signed or y.signed or not target.takes_unsigned)
    for start, strip in _cut(x, side, marked):
        fits_short = len(strip) + (marked and not strip.signed) <= target.short
        for place, piece in _cut(y, target.long if fits_short else target.short, marked):
            if (room := bits - start - place) > 0:
                yield strip.part(0, room), piece.part(0, room), start + place


def _cut(word: Word, side: int, marked: int) -> Iterator[tuple[int, Word]]:
    """Unsigned digits leave `marked` bits of the side free. The highest may be signed."""
    start = 0
    while len(rest := word.above(start)) > side - (0 if rest.signed else marked):
        yield start, rest.below(side - marked)
        start += side - marked
    yield start, rest


def _takes_dsp(x: Word, y: Word) -> bool:
    if any(word.is_constant and len(signed_digits(word.low)) <= 2 for word in (x, y)):
        return False
    return min(len(x), len(y)) > _LUT_ROWS and len(x) + len(y) >= _LEAST_DSP_BITS


def _tile_cost(x: Word, y: Word) -> int:
    """With the adders that take its bits into the sum."""
    short, long = sorted((len(x), len(y)))
    return DSP_LUTS + short + long if _takes_dsp(x, y) else 2 * min(short, _LUT_ROWS) * long


def _tile(x: Word, y: Word) -> list[Term]:
    """Yosys may stretch a negative constant to the product's width, which takes a second DSP."""
    if _takes_dsp(x, y):
        for factor, other in (x, y), (y, x):
            if factor.is_constant and factor.low < 0:
                flipped = _tile(other, Word.constant(-factor.low))
                return [term.moved(0, negate=True) for term in flipped]
        return [Term(Multiply("tile", x, y).word(*product_range(x, y)))]
    if x.is_constant or y.is_constant:
        return scaled(y, x.low) if x.is_constant else scaled(x, y.low)
    return _in_logic(x, y)


def _in_logic(x: Word, y: Word) -> list[Term]:
    """A row for each bit of the shorter. A sign bit's row is subtracted."""
    short, long = sorted((x, y), key=len)
    return [
        Term(chosen("row", bit, long, Word.constant(0)), k, short.signed and k == len(short) - 1)
        for k, bit in enumerate(short.bits)
    ]
