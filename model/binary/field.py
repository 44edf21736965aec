"""GF(2^m). An element, like the polynomial, is the integer whose bits are its coefficients."""

import re
from dataclasses import dataclass
from functools import cache
from itertools import count
from operator import index
from typing import Any, SupportsIndex, cast

import numpy as np

from ...support.errors import InputError, require_range
from ...support.wording import excerpt, option
from ..arithmetic.exact import to_text
from ..arithmetic.primes import is_prime
from . import bits
from .prime import PrimeField

MAX_DEGREE = 16
_PRIME_BITS = 64  # the bits of the longest modulus that the solver takes
_POWER = r"\s*(?:\^|\*\*)\s*"
_ORDER = re.compile(rf"([0-9]{{1,20}})(?:{_POWER}([0-9]{{1,2}}))?")
_TERM = re.compile(rf"1|(?P<letter>[^\W\d_])(?:{_POWER}(?P<exponent>[0-9]{{1,3}}))?")


def _remainder(a: int, b: int) -> int:
    while a.bit_length() >= b.bit_length():
        a ^= b << a.bit_length() - b.bit_length()
    return a


@cache
def _least_factor(polynomial: int) -> int | None:
    candidates = range(2, 2 << (polynomial.bit_length() - 1) // 2)
    return next((x for x in candidates if not _remainder(polynomial, x)), None)


def usual_polynomial(degree: int) -> int:
    """The least irreducible polynomial with a constant term. For degree 8, it is AES's.

    For 12 and 13, it is Classic McEliece's.
    """
    return next(x for x in count((1 << degree) + 1, 2) if not _least_factor(x))


@dataclass(frozen=True)
class BinaryField:
    polynomial: int

    def __post_init__(self) -> None:
        value = self.polynomial
        if not isinstance(value, int) or not 2 <= value < 2 << MAX_DEGREE:
            raise InputError(
                f"{option('polynomial')} must be a whole number whose highest bit is from x to "
                f"x^{MAX_DEGREE}, such as 0x11b"
            )
        if factor := _least_factor(value):
            raise InputError(
                f"{option('polynomial')} {value:#x} is reducible, since {factor:#x} divides it: "
                f"use one such as {usual_polynomial(self.degree):#x}"
            )
        object.__setattr__(self, "polynomial", max(value, 3))  # x and x + 1 give the same field

    def __str__(self) -> str:
        return f"GF(2^{self.degree}) modulo {self.polynomial:#x}" if self.degree > 1 else "GF(2)"

    @property
    def degree(self) -> int:
        return self.polynomial.bit_length() - 1

    @property
    def bits(self) -> int:
        return self.degree

    @property
    def order(self) -> int:
        return 1 << self.degree

    @property
    def dtype(self) -> type[np.unsignedinteger]:
        """The type of an array of elements. A bit takes one byte."""
        return np.uint8 if self.degree == 1 else np.uint16

    def multiply(self, a: int, b: int) -> int:
        total = 0
        for bit in range(b.bit_length()):
            total ^= a << bit if b >> bit & 1 else 0
        return _remainder(total, self.polynomial)

    def negative(self, a: int) -> int:
        return a

    def minus(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return np.asarray(a ^ b)

    def inverse(self, a: int) -> int:
        """1 / a, or 0 for 0."""
        powers, logarithms = _tables(self)
        return a and int(powers[self.order - 1 - logarithms[a]])

    def times(self, a: np.ndarray | int, b: np.ndarray | int) -> np.ndarray:
        """The element-wise product."""
        if self.degree == 1:
            return np.asarray(a & b, self.dtype)
        powers, logarithms = _tables(self)
        return powers[logarithms[a] + logarithms[b]]

    def product(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """The matrix product, a column of `right` at a time."""
        if self.degree == 1:
            return bits.product(left, right)
        columns = [np.bitwise_xor.reduce(self.times(left, column), axis=1) for column in right.T]
        return np.array(columns, np.uint16).reshape(right.shape[1], len(left)).T


Field = BinaryField | PrimeField


@cache
def _tables(field: BinaryField) -> tuple[np.ndarray, np.ndarray]:
    """Powers of a generator, and logarithms. Zero's is so large that any sum with it finds a 0."""
    units = field.order - 1
    for generator in range(1, field.order):
        cycle = [1]
        while (following := field.multiply(cycle[-1], generator)) != 1:
            cycle.append(following)
        if len(cycle) == units:
            break
    logarithms = np.full(field.order, 2 * units, np.int32)
    logarithms[cycle] = np.arange(units)
    return np.array(cycle * 2 + [0] * (2 * units + 1), np.uint16), logarithms


def parse_field(text: object) -> int:
    """The degree M of a field that is given by its order: `2^M`, or that number."""
    written = to_text(text) if type(text) is int else str(text)
    match = _ORDER.fullmatch(written.strip())
    order = int(match[1]) ** int(match[2] or 1) if match else 0
    if order.bit_count() == 1 and 2 <= order <= 1 << MAX_DEGREE:
        return order.bit_length() - 1
    problem = (
        f"{option('field')} must be 2^M for M from 1 to {MAX_DEGREE}, written as 2^8 or 256, not "
        f"{excerpt(written)}"
    )
    if order.bit_length() <= _PRIME_BITS and is_prime(order):
        problem += f"; to solve over that prime field, give {option('modulus', order)} in its place"
    raise InputError(problem)


def parse_polynomial(value: object) -> int:
    """The bits of an integer, of its text, or of a sum of powers such as `x^8+x^4+x^3+x+1`."""
    try:
        return int(value, 0) if isinstance(value, str) else index(cast(SupportsIndex, value))
    except (ValueError, TypeError):
        text = str(value)
    terms = [_TERM.fullmatch(term.strip()) for term in text.split("+")]
    powers = [term for term in terms if term]
    if len(powers) < len(terms) or len({term["letter"] for term in powers} - {None}) != 1:
        raise InputError(
            f"{option('polynomial')} must be a number such as 0x11b, or a sum of powers of one "
            f"letter such as x^8+x^4+x^3+x+1, not {excerpt(text)}"
        )
    polynomial = 0
    for term in powers:
        exponent = int(term["exponent"] or 1) if term["letter"] else 0
        if polynomial >> exponent & 1:
            raise InputError(
                f"{option('polynomial')} {excerpt(text)} has the term {excerpt(term[0])} twice"
            )
        polynomial |= 1 << exponent
    return polynomial


def field_parameters(field: object, polynomial: object, degree: int | None) -> dict[str, Any]:
    """The config's parameters for what a user wrote. Those that were not given are None."""
    if field is not None:
        if degree not in (None, parse_field(field)):
            raise InputError(f"{option('field')} and {option('degree')} differ: give only one")
        degree = parse_field(field)
    given = None if polynomial is None else parse_polynomial(polynomial)
    return {"degree": degree, "polynomial": given}


def field_of_degree(degree: int | None, polynomial: int | None) -> BinaryField:
    """The field of this `degree` and `polynomial`, which must agree. With neither, GF(2)."""
    if degree is not None:
        require_range("degree", degree, 1, MAX_DEGREE)
    if polynomial is None:
        return BinaryField(usual_polynomial(degree or 1))
    if degree is None or (isinstance(polynomial, int) and polynomial >> degree == 1):
        return BinaryField(polynomial)
    advice = f"use one such as {usual_polynomial(degree):#x}"
    if not isinstance(polynomial, int) or not 0 < polynomial < 2 << MAX_DEGREE:
        raise InputError(f"{option('polynomial')} must have the field's degree, {degree}: {advice}")
    completed = polynomial | 1 << degree
    if completed >> degree == 1 and not _least_factor(completed):
        advice = f"with its highest term, x^{degree}, it is {completed:#x}"
    raise InputError(
        f"{option('polynomial')} {polynomial:#x} has degree {polynomial.bit_length() - 1}, and "
        f"the field's is {degree}: {advice}"
    )
