"""Other libraries' numbers and matrices, known by what they offer and without importing them."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from numbers import Complex, Integral
from operator import index
from typing import Any

import gmpy2
import numpy as np

from ..model.arithmetic.exact import (
    MAX_EXPONENT,
    Exact,
    NumberError,
    fraction,
    parse_number,
    simplest,
    to_text,
)
from ..model.binary.field import MAX_DEGREE, BinaryField
from ..support.errors import InputError

Ring = int | BinaryField  # a number stands for the integers modulo it

_PLAIN = {int, float, str, bool, Decimal, type(fraction(1))}


def exact_value(value: Any) -> Exact:
    """Any library's number as an exact one. The float 0.1 is not 1/10; the string "0.1" is."""
    if isinstance(value, Integral | np.bool_) or (type(value) not in _PLAIN and _modulus(value)):
        return int(value)
    if isinstance(value, str | Decimal):
        return parse_number(str(value).strip())
    if hasattr(value, "numerator") and hasattr(value, "denominator"):
        return _ratio(value)
    if is_binary_float(value):
        return _float(value)
    if isinstance(value, Complex) or hasattr(value, "_mpc_"):
        raise NumberError(f"{value} is complex, and only real entries can be used")
    raise NumberError(f"a {type(value).__name__} is not a number with an exact rational value")


def is_binary_float(value: Any) -> bool:
    """Whether it is a float of Python or numpy, or one with `_mpf_`: gmpy2, mpmath or SymPy."""
    return isinstance(value, float | np.floating) or hasattr(value, "_mpf_")


def _ratio(value: Any) -> Exact:
    """The value of a Fraction, a Slash, or a rational of gmpy2, FLINT or SymPy."""
    try:
        p, q = (index(x() if callable(x) else x) for x in (value.numerator, value.denominator))
    except TypeError:
        raise NumberError(f"a {type(value).__name__} is not a ratio of integers") from None
    if not q:
        raise NumberError(f"{p}/0 has no exact value")
    return simplest(fraction(p, q))


def _float(value: Any) -> Exact:
    if isinstance(value, float | np.floating | gmpy2.mpfr):
        try:
            return simplest(fraction(*value.as_integer_ratio()))
        except (ValueError, OverflowError):
            raise _not_finite(value) from None
    negative, mantissa, exponent, _ = map(int, value._mpf_)
    if exponent and not mantissa:
        raise _not_finite(value)
    if abs(exponent) > 4 * MAX_EXPONENT + mantissa.bit_length():
        raise NumberError(f"the exponent of {value} is past the limit of {MAX_EXPONENT:,}")
    mantissa *= -1 if negative else 1
    return simplest(fraction(mantissa << max(exponent, 0), 1 << max(-exponent, 0)))


def _not_finite(value: Any) -> NumberError:
    return NumberError(f"{value} has no exact value: nan and inf cannot be used")


def plain_rows(data: Any) -> Any:
    """A library's matrix as a numpy array or as rows. Anything else is returned as it is."""
    if hasattr(data, "toarray"):  # SciPy's sparse matrices
        return data.toarray()
    if hasattr(data, "to_numpy"):  # pandas, which would round mixed columns to floats
        return data.astype(object).to_numpy()
    if isinstance(data, np.ndarray):
        return data
    for name in ("tolist", "to_list"):  # SymPy, mpmath and FLINT; SymPy's DomainMatrix
        if hasattr(data, name):
            rows = getattr(data, name)()
            return [list(map(int, row)) for row in rows] if _modulus(data) else rows
    return data


def _modulus(thing: Any) -> Ring | None:
    """The ring that a matrix, a row or an entry says it belongs to."""
    kind = type(thing)
    if isinstance(getattr(kind, "characteristic", None), int):  # galois
        if kind.degree > 1 and kind.characteristic == 2 and kind.degree <= MAX_DEGREE:
            return BinaryField(int(kind.irreducible_poly))
        if kind.degree > 1:
            raise InputError(
                f"the entries are in GF({kind.characteristic}^{kind.degree}), and only prime "
                f"fields and GF(2^m) up to m = {MAX_DEGREE} can be used"
            )
        return int(kind.characteristic)
    if callable(getattr(kind, "modulus", None)):  # FLINT
        return int(thing.modulus())
    ring = getattr(thing, "domain", thing)  # SymPy: a DomainMatrix's domain, or an element
    return int(ring.mod) if hasattr(ring, "mod") and hasattr(ring, "dom") else None


def _moduli(data: Any, depth: int) -> Iterator[Ring]:
    if modulus := _modulus(data):
        yield modulus
        return
    is_objects = isinstance(data, np.ndarray) and data.dtype == object and data.ndim
    if depth and (isinstance(data, list | tuple) or is_objects) and set(map(type, data)) - _PLAIN:
        for item in data:
            if type(item) not in _PLAIN:
                yield from _moduli(item, depth - 1)


def field_of(matrices: Iterable[Any], name: str) -> Ring | None:
    """The ring that these matrices bring with them, or None if they are over the rationals."""
    try:
        found = {modulus for matrix in matrices for modulus in _moduli(matrix, 2)}
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return only_ring(found, name)


def only_ring(rings: set[Ring], name: str) -> Ring | None:
    """The one ring of the entries of the matrix or stack `name`, if they have any."""
    found = sorted(rings, key=str)
    if len(found) > 1:
        if isinstance(found[0], int) and isinstance(found[1], int):
            raise InputError(f"{name}: the entries are modulo both {found[0]} and {found[1]}")
        some, others = (f"modulo {x}" if isinstance(x, int) else f"in {x}" for x in found[:2])
        raise InputError(f"{name}: some entries are {some}, and some {others}")
    return found[0] if found else None


def has_entries(name: str, ring: Ring) -> str:
    """The sentence that says which ring a matrix's entries are in."""
    where = f"modulo {to_text(ring)}" if isinstance(ring, int) else f"in {ring}"
    return f"{name} has entries {where}"
