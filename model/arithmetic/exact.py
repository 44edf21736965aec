"""Exact numbers of any length, to and from text.

Python's own conversions refuse more than 4,300 digits and its gcd is quadratic, so both go
through GMP.
"""

import decimal
import re
from collections.abc import Sequence
from dataclasses import fields, is_dataclass
from fractions import Fraction
from numbers import Rational
from typing import Any, NamedTuple

import gmpy2

from ...support.errors import InputError
from ...support.wording import excerpt

Exact = int | Fraction

MAX_DIGITS = 1_000_000
MAX_EXPONENT = 100_000

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*+)(?:\.([0-9]*+))?(?:[eEdD]([+-]?[0-9]++))?")
_RATIO = re.compile(r"([+-]?[0-9]++) ?/ ?([+-]?[0-9]++)")
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity|\u221e)", re.IGNORECASE)
_COMPLEX = re.compile(r"\(?[+-]?[0-9.][0-9.eE+-]*\*?(?:[ijIJ]|im)\)?")


class NumberError(InputError):
    """Text that has no exact value. Whoever knows where it stands adds the place."""


class NotANumberError(NumberError):
    """Text that is no kind of number at all, and so may be a name."""


class _Coprime(NamedTuple):
    """Terms with no common factor, as a `Rational`, which `Fraction` copies without a gcd."""

    numerator: int
    denominator: int


Rational.register(_Coprime)


def _copied(numerator: int, denominator: int) -> Fraction:
    coprime: Any = _Coprime(numerator, denominator)
    return Fraction(coprime)


def _filled(numerator: int, denominator: int) -> Fraction:
    """A `Fraction` made by filling its slots, which is several times quicker than `_copied`."""
    made: Any = object.__new__(Fraction)
    made._numerator, made._denominator = numerator, denominator
    return made


_coprime = _filled if Fraction.__slots__ == ("_numerator", "_denominator") else _copied


def fraction(numerator: Any, denominator: Any = 1) -> Fraction:
    reduced = gmpy2.mpq(numerator, denominator)
    return _coprime(int(reduced.numerator), int(reduced.denominator))


def over_the_least(numerators: list[Any], denominator: Any) -> tuple[list[int], int]:
    """Fractions brought over their least positive denominator, which a few usually show."""
    common = gmpy2.mpz(denominator)
    for x in numerators:
        if (common := gmpy2.gcd(common, x)) == 1:
            break
    common = abs(common) if denominator > 0 else -abs(common)
    terms = numerators if common == 1 else (x // common for x in numerators)
    return list(map(int, terms)), int(denominator // common)


def fractions(numerators: Sequence[int], denominator: int) -> list[Fraction]:
    """Each numerator over a positive `denominator`. One long gcd finds all that any can cancel."""
    if denominator == 1:
        made = {x: _coprime(x, 1) for x in set(numerators)}
        return list(map(made.__getitem__, numerators))
    terms, below, together = list(map(gmpy2.mpz, numerators)), gmpy2.mpz(denominator), gmpy2.xmpz(1)
    for x in filter(None, terms):
        together *= x
        together %= below
    shared = gmpy2.gcd(together, below)
    commons = [gmpy2.gcd(x, shared) if x else below for x in terms]
    rest = {common: int(below // common) for common in set(commons)}
    return [
        _coprime(x if common == 1 else int(gmpy2.divexact(term, common)), rest[common])
        for x, term, common in zip(numerators, terms, commons, strict=True)
    ]


def simplest(value: Fraction) -> Exact:
    return value.numerator if value.denominator == 1 else value


def to_text(value: Exact) -> str:
    """A number of any length as text, such as 46 or -7/23."""
    text = gmpy2.mpz(value.numerator).digits()
    return text if value.denominator == 1 else f"{text}/{gmpy2.mpz(value.denominator).digits()}"


def exact_repr(value: Any) -> str:
    """A `repr` for dataclasses and lists whose integers and Fractions may be of any length."""
    if is_dataclass(value):
        shown = (
            f"{field.name}={exact_repr(getattr(value, field.name))}" for field in fields(value)
        )
        return f"{type(value).__name__}({', '.join(shown)})"
    if isinstance(value, list):
        return f"[{', '.join(map(exact_repr, value))}]"
    if isinstance(value, Fraction):
        return f"Fraction({to_text(value.numerator)}, {to_text(value.denominator)})"
    return to_text(value) if type(value) is int else repr(value)


def decimal_text(value: Exact) -> str | None:
    """Every digit of a decimal that ends, and None for one that does not."""
    rest, twos = gmpy2.remove(value.denominator, 2)
    rest, fives = gmpy2.remove(rest, 5)
    if rest != 1:
        return None
    places = max(twos, fives)
    digits = (abs(value.numerator) * gmpy2.mpz(10) ** places // value.denominator).digits()
    digits = digits.zfill(places + 1)
    return "-" * (value < 0) + (f"{digits[:-places]}.{digits[-places:]}" if places else digits)


def rounded_decimal(value: Exact, digits: int, *, up: bool = False) -> str:
    """`value` rounded to `digits` significant digits, ties to even; or `up`, away from 0."""
    rounding = decimal.ROUND_UP if up else decimal.ROUND_HALF_EVEN
    context = decimal.Context(digits, rounding, decimal.MIN_EMIN, decimal.MAX_EMAX)
    terms = (decimal.Decimal(to_text(term)) for term in (value.numerator, value.denominator))
    return str(context.divide(*terms)).lower()


def parse_number(text: str) -> Exact:
    """An integer, a fraction, or a decimal with an optional exponent (`E` or Fortran's `D`)."""
    if len(text) < 19 and text.isascii() and text.removeprefix("-").isdigit():
        return int(text)
    if len(text) > MAX_DIGITS:
        raise NumberError(
            f"an entry of {len(text):,} characters is past the limit of {MAX_DIGITS:,}"
        )
    text = text.replace("\N{MINUS SIGN}", "-")
    if match := _DECIMAL.fullmatch(text):
        sign, whole, decimals, exponent = match.groups("")
        power = gmpy2.mpz(exponent or 0)
        if abs(power) > MAX_EXPONENT:
            raise NumberError(
                f"the exponent of {excerpt(text)} is past the limit of {MAX_EXPONENT:,}"
            )
        power -= len(decimals)
        digits, scale = gmpy2.mpz(sign + whole + decimals, 10), gmpy2.mpz(10) ** abs(power)
        return int(digits * scale) if power >= 0 else simplest(fraction(digits, scale))
    if match := _RATIO.fullmatch(text):
        numerator, denominator = (gmpy2.mpz(part, 10) for part in match.groups())
        if not denominator:
            raise NumberError(f"{excerpt(text)} has a zero denominator")
        return simplest(fraction(numerator, denominator))
    if _NOT_FINITE.fullmatch(text):
        raise NumberError(f"{excerpt(text)} has no exact value: nan and inf cannot be used")
    if _COMPLEX.fullmatch(text):
        raise NumberError(f"{excerpt(text)} is complex, and only real entries can be used")
    raise NotANumberError(f"{excerpt(text)} is not a number")
