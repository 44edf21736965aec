"""The reductions for an odd p that comes with each product, which must be below p 2^width."""

from ..circuit import Circuit
from ..hints import Expression, Limits
from ..specification import Equals, Given
from ..tiler import Tiler, any_word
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


def product(width: int, reduction: str, tiler: Tiler) -> Circuit:
    """a b modulo p; with `montgomery`, a b 2^-width. The lowest bit of p is taken to be 1."""
    inputs = {name: any_word(name, width) for name in ("a", "b", "modulus")}
    a, b, modulus = inputs.values()
    p = Word.of((1, *modulus.bits[1:]), 1, modulus.high)
    short_enough = Limits(Expression(), Expression.of(1 << width, p) - 1)
    x = tiler.product(a, b).between(short_enough).added("product")
    if reduction == "divide":
        result = divide.towards_zero(x, p, width)
    else:
        inputs["constant"] = any_word("constant", constant_bits(reduction, width))
        reduce = montgomery.at_run_time if reduction == "montgomery" else barrett.at_run_time
        result = reduce(x, p, inputs["constant"], tiler)
    times = 1 << width if reduction == "montgomery" else 1
    claim = Equals("product", Expression.of(a, b), p, times, given=_given(reduction, inputs, p))
    return Circuit(inputs, {"product": result}, tiler.target, [claim])


def _given(reduction: str, inputs: dict[str, Word], p: Word) -> tuple[Given, ...]:
    width, of = len(p), Expression.of
    short = of(1 << width, p) - 1 - of(inputs["a"], inputs["b"])
    found = [Given(f"a b is below 2^{width} p, as it is if a or b is below p", short)]
    if reduction != "divide":
        text, constant = CONSTANTS[reduction].format(width=width), inputs["constant"]
        text, multiple = f"the constant is {text}", of(constant, p)
    if reduction == "montgomery":
        found.append(Given(text, multiple - 1, 1 << width, constant))
    if reduction == "barrett":
        error = of(1 << 2 * width) - multiple
        found += Given(text, error), Given(text, of(p) - 1 - error)
        found.append(Given(f"p has all {width} bits", of(p) - least_modulus(reduction, width)))
    return tuple(found)
