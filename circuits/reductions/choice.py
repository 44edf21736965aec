"""Reduces a number modulo a built-in p, by the variant of a reduction that costs least."""

from functools import lru_cache

from ..circuit import cost
from ..gates import port
from ..tiler import Tiler
from ..words import Word
from . import barrett, divide, fold, montgomery, table
from .divide import Recipe
from .fold import can_fold

REDUCTIONS = "fold", "table", "barrett", "montgomery", "divide"
_PLAIN = {
    "fold": fold.fixed,
    "table": table.fixed,
    "barrett": barrett.fixed,
    "divide": divide.fixed,
}
_LONG_PIPELINE = 16  # Barrett's has more stages, and so must save one LUT in so many
_MOST_STEPS = 8  # beyond which a divider cannot be the smallest


def reduced(x: Word, p: int, reduction: str, tiler: Tiler) -> Word:
    """x modulo p, from 0 to p - 1; with `montgomery`, x 2^-k for `montgomery.factor_bits`."""
    if reduction == "montgomery":
        return montgomery.fixed(x, p, montgomery.factor_bits(p, x.high), tiler)
    reduction = smallest(x, p, tiler) if reduction == "auto" else reduction
    return _best(x.low, x.high, p, reduction, tiler)[1](x)


def smallest(x: Word, p: int, tiler: Tiler) -> str:
    """The reduction that costs least, of those that give the plain residue."""
    is_short = len(x) <= p.bit_length() + _MOST_STEPS
    names = ["fold"] * can_fold(p) + ["table", "barrett"] + ["divide"] * is_short
    costs = {name: _best(x.low, x.high, p, name, tiler)[0] for name in names}
    costs["barrett"] += costs["barrett"] // _LONG_PIPELINE
    return min(names, key=costs.__getitem__)


@lru_cache(maxsize=4096)
def _best(low: int, high: int, p: int, reduction: str, tiler: Tiler) -> tuple[int, Recipe]:
    """Each variant is built for any number of this range, to see which costs least."""
    x = port("x", low, high)
    recipes = _PLAIN[reduction](x, p, tiler)
    return min(((cost([recipe(x)]), recipe) for recipe in recipes), key=lambda pair: pair[0])
