"""Reduces a number modulo a built-in p, by the variant of a reduction that costs least."""

from functools import cache

from ..circuit import cost
from ..gates import port
from ..tiler import Tiler
from ..words import Word
from . import barrett, divide, fold, montgomery, table
from .divide import Recipe
from .fold import can_fold

_VARIANTS = {
    "fold": fold.fixed,
    "table": table.fixed,
    "barrett": barrett.fixed,
    "montgomery": montgomery.fixed,
    "divide": divide.fixed,
}
REDUCTIONS = tuple(_VARIANTS)


def reduced(x: Word, p: int, reduction: str, tiler: Tiler) -> Word:
    """x modulo p, from 0 to p - 1; with `montgomery`, x 2^-k. `fold` and `table` take x < 0."""
    return _best(x.low, x.high, p, reduction, tiler)[1](x)


def smallest(x: Word, p: int, tiler: Tiler) -> str:
    """The reduction that costs least, of those that give the plain residue."""
    names = ["fold"] * can_fold(p) + ["table"] + (["barrett", "divide"] if x.low >= 0 else [])
    return min(names, key=lambda name: _best(x.low, x.high, p, name, tiler)[0])


@cache
def _best(low: int, high: int, p: int, reduction: str, tiler: Tiler) -> tuple[int, Recipe]:
    """Each variant is built for any number of this range, to see which costs least."""
    x = port("x", low, high)
    recipes = _VARIANTS[reduction](x, p, tiler)
    return min(((cost([recipe(x)]), recipe) for recipe in recipes), key=lambda pair: pair[0])
