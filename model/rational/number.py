"""A number of a rational number system, to compute with."""

import math
import operator
import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any

from ...support.errors import InputError
from ..arithmetic.exact import parse_number, to_text
from .continued import Pair
from .systems import NumberSystem

Operand = Any  # an int, Fraction, float, Decimal, numeric string or Slash


def to_pair(value: Operand) -> Pair:
    """A value's exact terms, with q >= 0. "1/0", "-1/0" and "0/0" are values too."""
    if isinstance(value, Slash | Rational):
        return int(value.numerator), int(value.denominator)
    if isinstance(value, float):
        if math.isfinite(value):
            return value.as_integer_ratio()
        return (value > 0) - (value < 0), 0
    if isinstance(value, str | Decimal):
        if special := re.fullmatch(r"([+-]?[01])/0", str(value).strip()):
            return int(special[1]), 0
        return to_pair(parse_number(str(value).strip()))
    raise InputError(f"a {type(value).__name__} is not a number")


def add(x: Pair, y: Pair) -> Pair:
    """x + y. Infinities of one sign add to that infinity."""
    return x if x == y and not x[1] else (x[0] * y[1] + y[0] * x[1], x[1] * y[1])


def subtract(x: Pair, y: Pair) -> Pair:
    return add(x, (-y[0], y[1]))


def multiply(x: Pair, y: Pair) -> Pair:
    return x[0] * y[0], x[1] * y[1]


def divide(x: Pair, y: Pair) -> Pair:
    """x / y. Zero has no sign, so x/0 takes the sign of x."""
    return multiply(x, (-y[1] if y[0] < 0 else y[1], abs(y[0])))


def compare(x: Pair, y: Pair) -> int | None:
    """-1, 0 or 1; None if either is 0/0."""
    if (0, 0) in (x, y):
        return None
    difference = x[0] * y[1] - y[0] * x[1] if x[1] or y[1] else x[0] - y[0]
    return (difference > 0) - (difference < 0)


def _arithmetic(exact: Callable[[Pair, Pair], Pair], *, reflected: bool = False) -> Any:
    def method(self: "Slash", other: Operand) -> Any:
        if not isinstance(other, Slash | Rational | float):
            return NotImplemented
        if isinstance(other, Slash) and other.system != self.system:
            raise InputError(f"cannot mix {self.system} and {other.system}: convert one first")
        operands = self._pair, self.system.round(*to_pair(other))
        return self._rounded(exact(*(operands[::-1] if reflected else operands)))

    return method


def _ordering(test: Callable[[int, int], bool]) -> Any:
    def method(self: "Slash", other: Operand) -> Any:
        if not isinstance(other, Slash | Rational | float):
            return NotImplemented
        sign = compare(self._pair, to_pair(other))
        return sign is not None and test(sign, 0)

    return method


class Slash:
    """A member of a number system. Each operation gives the mediant rounding of the exact result.

    >>> Slash("3/5", "hyperbolic:9")
    Slash('1/2', 'hyperbolic:9')

    An operand of another type is rounded into the system first; comparisons take it exactly.
    """

    __slots__ = "_pair", "system"

    def __init__(self, value: Operand, system: str | NumberSystem) -> None:
        self.system = NumberSystem.parse(system)
        self._pair = self.system.round(*to_pair(value))

    @classmethod
    def member(cls, pair: Pair, system: NumberSystem) -> "Slash":
        """The number with these terms, which must already be a member's."""
        number = cls.__new__(cls)
        number.system, number._pair = system, pair
        return number

    def _rounded(self, pair: Pair) -> "Slash":
        return Slash.member(self.system.round(*pair), self.system)

    @property
    def numerator(self) -> int:
        return self._pair[0]

    @property
    def denominator(self) -> int:
        """The denominator, which is 0 for the infinities and for 0/0."""
        return self._pair[1]

    def as_fraction(self) -> Fraction:
        """The exact value. Raises ZeroDivisionError if it is not finite."""
        return Fraction(*self._pair)

    def neighbours(self) -> tuple["Slash", "Slash"]:
        """The members just below and just above."""
        below, above = self.system.neighbours(*self._pair)
        return Slash.member(below, self.system), Slash.member(above, self.system)

    __add__, __radd__ = _arithmetic(add), _arithmetic(add, reflected=True)
    __sub__, __rsub__ = _arithmetic(subtract), _arithmetic(subtract, reflected=True)
    __mul__, __rmul__ = _arithmetic(multiply), _arithmetic(multiply, reflected=True)
    __truediv__, __rtruediv__ = _arithmetic(divide), _arithmetic(divide, reflected=True)
    __lt__, __le__ = _ordering(operator.lt), _ordering(operator.le)
    __gt__, __ge__ = _ordering(operator.gt), _ordering(operator.ge)
    __eq__ = _ordering(operator.eq)

    def __pow__(self, exponent: int) -> "Slash":
        """The exact power, rounded once."""
        p, q = self._pair if exponent >= 0 else divide((1, 1), self._pair)
        count = abs(operator.index(exponent))
        return self._rounded((p**count, q**count))

    def __neg__(self) -> "Slash":
        return Slash.member((-self.numerator, self.denominator), self.system)

    def __pos__(self) -> "Slash":
        return self

    def __abs__(self) -> "Slash":
        return -self if self.numerator < 0 else self

    def __bool__(self) -> bool:
        return self._pair != (0, 1)

    def __float__(self) -> float:
        p, q = self._pair
        return p / q if q else p * math.inf

    def __int__(self) -> int:
        """Rounds towards zero. Like a float's, this and the roundings fail if it is not finite."""
        return int(self._real())

    __trunc__ = __int__

    def __floor__(self) -> int:
        return math.floor(self._real())

    def __ceil__(self) -> int:
        return math.ceil(self._real())

    def __round__(self, ndigits: int | None = None) -> "int | Slash":
        """The nearest integer, ties to even; or so many decimals, rounded into the system."""
        if ndigits is None:
            return round(self._real())
        return Slash(round(self._real(), ndigits), self.system)

    def _real(self) -> Fraction | float:
        return self.as_fraction() if self.denominator else float(self)

    def __hash__(self) -> int:
        return hash(self.as_fraction() if self.denominator else self.numerator and float(self))

    def __str__(self) -> str:
        return pair_text(self._pair)

    def __repr__(self) -> str:
        return f"Slash('{self}', '{self.system}')"


def pair_text(pair: Pair) -> str:
    return to_text(pair[0]) + ("" if pair[1] == 1 else f"/{to_text(pair[1])}")
