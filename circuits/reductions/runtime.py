"""The reductions for an odd p that comes with each product, which must be below p 2^width."""

from ..tiler import Tiler
from ..words import Word
from . import barrett, divide, montgomery

REDUCTIONS = "divide", "montgomery", "barrett"
CONSTANTS = {"montgomery": "1 / p modulo 2^{width}", "barrett": "4^{width} / p, rounded down"}


def constant_bits(reduction: str, width: int) -> int:
    return {"divide": 0, "montgomery": width, "barrett": width + 1}[reduction]


def constant_for(reduction: str, width: int, p: int) -> int:
    """What must be given with the modulus p."""
    if reduction == "montgomery":
        return pow(p, -1, 1 << width)
    return (1 << 2 * width) // p if reduction == "barrett" else 0


def least_modulus(reduction: str, width: int) -> int:
    """Barrett's constant has a fixed length only if the modulus has all its bits."""
    return (1 << width - 1) + 1 if reduction == "barrett" else 3


def reduced(x: Word, p: Word, constant: Word | None, reduction: str, tiler: Tiler) -> Word:
    """x modulo p; with `montgomery`, x 2^-width."""
    p = Word.of((1, *p.bits[1:]), 1, p.high)
    if constant is None:
        return divide.towards_zero(x, p, len(p))
    if reduction == "montgomery":
        return montgomery.at_run_time(x, p, constant, tiler)
    return barrett.at_run_time(x, p, constant, tiler)
