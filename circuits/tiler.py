"""Products cut into tiles for a device's multiplier, with Karatsuba's step where that pays."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from ..families.family import Target
from ..families.known import find_target
from .circuit import DSP_LUTS, Circuit, cost
from .gates import Multiply, chosen, port
from .hints import Expression, Use
from .specification import Equals
from .sums import Sum, multiple, scaled, shift_plan, signed_digits
from .words import Word

_LUT_ROWS = 3  # a tile with a side this short is multiplied in logic
_LEAST_DSP_BITS = 9  # as is one with a shorter product, for which no tool would spend a DSP
_LUT_SQUARE = 5  # bits of a number that is squared in logic
_UNLIMITED = 1 << 30


class Tiler(NamedTuple):
    """Multiplies for a `target`, with so many levels of Karatsuba's step, or those that pay."""

    target: Target
    karatsuba: int | None = None

    def product(self, x: Word, y: Word) -> Sum:
        if x is y and not x.is_constant:
            found = self._square(x)
        elif self._halves(x, y):
            found = self._karatsuba(x, y)
        else:
            found = _plain(x, y, self.target, _UNLIMITED)
        return found.meaning(Expression.of(x, y)).within(*product_range(x, y))

    def low_product(self, x: Word, y: Word, bits: int) -> Sum:
        """x y, with terms that are right only modulo 2^bits. Tiles above that are left out."""
        found = _plain(x.part(0, bits), y.part(0, bits), self.target, bits)
        return found.meaning(Expression.of(x, y)).within(*product_range(x, y))

    def _karatsuba(self, x: Word, y: Word) -> Sum:
        """x0 y1 + x1 y0 is x0 y0 + x1 y1 + (x0 - x1)(y1 - y0). Differences fit a signed DSP."""
        half, inner = _half(x, y), Tiler(self.target, self.karatsuba and self.karatsuba - 1)
        (x0, x1), (y0, y1) = ((word.below(half), word.above(half)) for word in (x, y))
        low = Sum.opened(inner.product(x0, y0).added("low"))
        high = Sum.opened(inner.product(x1, y1).added("high"))
        dx, dy = ((Sum.of(a) - Sum.of(b)).added("difference") for a, b in ((x0, x1), (y1, y0)))
        (a, b), (c, d) = product_range(x0, y1), product_range(x1, y0)
        cross = (low + high + inner.product(dx, dy)).within(a + c, b + d)
        value = Expression.of(x0, y1) + Expression.of(x1, y0)
        cross = cross.meaning(value, Use(1, dx, Expression.of(dy)), Use(1, dy, dx.hint.value))
        return low + Sum.opened(cross.added("cross")).moved(half) + high.moved(2 * half)

    def _square(self, x: Word) -> Sum:
        """Each tile off the diagonal is needed twice, and made once."""
        if len(x) <= _LUT_SQUARE:
            return _in_logic(x, x)
        marked = int(x.signed or not self.target.takes_unsigned)
        side = self.target.short or _LUT_SQUARE + marked
        starts = [start for start, _ in _cut(x, side, marked)]
        if len(starts) == 1:
            return _plain(x, x, self.target, _UNLIMITED)
        half = starts[len(starts) // 2]
        x0, x1 = x.below(half), x.above(half)
        cross = self.product(x0, x1).moved(half + 1)
        return self.product(x0, x0) + cross + self.product(x1, x1).moved(2 * half)

    def _halves(self, x: Word, y: Word) -> bool:
        if min(len(x), len(y)) <= max(_half(x, y), self.target.short, 8) or self.karatsuba == 0:
            return False
        if y.is_constant and shift_plan(len(x), y.low)[0] * self.target.short < 4 * len(x) * len(y):
            return False  # it is a few shifts
        return bool(self.karatsuba) or _pays(self.target, len(x), x.signed, len(y), y.signed)


@cache
def multiplier(width: int, *, signed: bool, lean: bool, dsp: str | None) -> Circuit:
    """A product whose operands come from far away, and so are first held in registers."""
    a, b = (any_word(name, width, signed) for name in "ab")
    outputs = {"product": Tiler(target := find_target(dsp)).product(a, b).added("product")}
    claims = [Equals("product", Expression.of(a, b))]
    return Circuit({"a": a, "b": b}, outputs, target, claims, late_inputs=True, lean=lean)


def product_range(x: Word, y: Word) -> tuple[int, int]:
    corners = [a * b for a in (x.low, x.high) for b in (y.low, y.high)]
    return max(min(corners), 0) if x is y else min(corners), max(corners)


def any_word(name: str, bits: int, signed: bool = False) -> Word:
    return (
        port(name, -(1 << bits - 1), (1 << bits - 1) - 1) if signed else port(name, 0, 2**bits - 1)
    )


def _half(x: Word, y: Word) -> int:
    return (max(len(x), len(y)) + 1) // 2


@cache
def _pays(target: Target, x_bits: int, x_signed: bool, y_bits: int, y_signed: bool) -> bool:
    """Whether Karatsuba's step saves area on operands of these shapes. On long ones it does."""
    if min(x_bits, y_bits) > 6 * max(target.long, 8):
        return True
    x, y = any_word("x", x_bits, x_signed), any_word("y", y_bits, y_signed)
    plain, halved = (cost([Tiler(target, levels).product(x, y).added("")]) for levels in (0, 1))
    return halved < plain


def _plain(x: Word, y: Word, target: Target, bits: int) -> Sum:
    """Strips across one operand, each as wide as one side of the DSP; the fewest DSPs win."""
    if x.is_constant:
        x, y = y, x
    if y.is_constant and _shifts_are_cheaper(x, y, target, bits):
        return (multiple if bits == _UNLIMITED else scaled)(x, y.low)
    if not target.long:
        return _in_logic(x, y)
    sides = target.long, target.short
    ways = [list(_tiles(a, b, side, target, bits)) for a, b in ((x, y), (y, x)) for side in sides]
    best = min(ways, key=lambda tiles: sum(_tile_cost(a, b) for a, b, _ in tiles))
    return Sum.join(_tile(a, b).moved(shift) for a, b, shift in best)


def _shifts_are_cheaper(x: Word, constant: Word, target: Target, bits: int) -> bool:
    if not target.long or x.is_constant:
        return True
    tiles = _tiles(x, constant, target.long, target, _UNLIMITED)
    luts = len(signed_digits(constant.low)) * len(x)
    if bits == _UNLIMITED:
        luts = shift_plan(len(x), constant.low)[0]
    return luts <= sum(_tile_cost(a, b) for a, b, _ in tiles)


def _tiles(
    x: Word, y: Word, side: int, target: Target, bits: int
) -> Iterator[tuple[Word, Word, int]]:
    """A strip that fits the DSP's short side is cut along its long one."""
    marked = int(x.signed or y.signed or not target.takes_unsigned)
    pieces = {length: list(_cut(y, length, marked)) for length in (target.long, target.short)}
    for start, strip in _cut(x, side, marked):
        fits_short = len(strip) + (marked and not strip.signed) <= target.short
        for place, piece in pieces[target.long if fits_short else target.short]:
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
    """The LUTs that a tile is worth, with the adders that take its bits into the sum."""
    short, long = sorted((len(x), len(y)))
    return DSP_LUTS + short + long if _takes_dsp(x, y) else 2 * min(short, _LUT_ROWS) * long


def _tile(x: Word, y: Word) -> Sum:
    if x.is_constant:
        x, y = y, x
    if x.is_constant or not _takes_dsp(x, y):
        return scaled(x, y.low) if y.is_constant else _in_logic(x, y)
    if y.is_constant and y.low < 0:  # Yosys may stretch it to the product's width, on a second DSP
        return _tile(x, Word.constant(-y.low)).moved(0, negate=True)
    return Sum.opened(Multiply("tile", x, y).word(*product_range(x, y), Expression.of(x, y)))


def _in_logic(x: Word, y: Word) -> Sum:
    """A row for each bit of the shorter. A sign bit's row is subtracted."""
    short, long = sorted((x, y), key=len)
    rows = (chosen("row", bit, long, Word.constant(0)) for bit in short.bits)
    return Sum.join(
        (Sum.of(row) if row is long else Sum.opened(row)).moved(
            k, negate=short.signed and k == len(short) - 1
        )
        for k, row in enumerate(rows)
    )
