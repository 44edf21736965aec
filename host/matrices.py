"""From the matrices that callers give to exact arrays, and on to integers or residues."""

import math
from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from contextlib import suppress
from fractions import Fraction
from typing import Any

import gmpy2
import numpy as np

from ..model.arithmetic.exact import Exact, NumberError, to_text
from ..model.arithmetic.integers import narrowed, residues, with_room
from ..model.binary.field import BinaryField
from ..support.errors import InputError
from ..support.progress import note
from ..support.wording import excerpt
from .foreign import Ring, exact_value, field_of, has_entries, is_binary_float, plain_rows

MatrixLike = Any  # rows of numbers or numeric strings, a numpy array, or another library's matrix


def packed(rows: list[list[Exact]], columns: int = 0) -> np.ndarray:
    """An int64 array if that holds every entry, else one of ints and Fractions."""
    matrix = np.empty((len(rows), len(rows[0]) if rows else columns), object)
    if matrix.size:
        matrix[:] = rows
    return with_room(matrix, 0) if _all_integers(rows) else matrix


def _all_integers(rows: Iterable[Iterable[Any]]) -> bool:
    return all(set(map(type, row)) <= {int} for row in rows)


def _holds_integers(matrix: np.ndarray) -> bool:
    return matrix.dtype.kind in "iu" or (matrix.dtype == object and _all_integers(matrix.tolist()))


def is_series(value: Any) -> bool:
    if isinstance(value, np.ndarray):  # galois's scalars are arrays of no dimensions
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set)


def exact_matrix(data: MatrixLike, name: str, *, vector: bool = False) -> np.ndarray:
    """The exact entries of a matrix over the rationals. One over another ring is refused."""
    matrix, field = matrix_and_field(data, name, vector=vector)
    if field:
        raise InputError(f"{has_entries(name, field)}, and this works over the rationals")
    return matrix


def matrix_and_field(
    data: MatrixLike, name: str, *, vector: bool = False, widen: bool = True
) -> tuple[np.ndarray, Ring | None]:
    """A two-dimensional array of exact entries, and the ring that they came with, if any.

    With `vector`, a flat series is one column. Without `widen`, an array of integers keeps its own
    type, which may have no room for arithmetic.
    """
    if type(data) is np.ndarray and data.ndim == 2 and _holds_integers(data):  # the usual case
        data = narrowed(data) if data.dtype == object else data
        return widened(data) if widen else data, None
    if np.ma.is_masked(data):
        raise InputError(f"{name} has masked entries, which have no value")
    plain = plain_rows(data)
    if is_series(plain) and not isinstance(plain, np.ndarray):  # it may be read only once
        plain = [list(row) if isinstance(row, Iterator) else row for row in plain]
    field = field_of([plain] if isinstance(data, list | tuple) else [data, plain], name)
    matrix = _array(plain, name, vector, getattr(data, "shape", ())[1:])
    return widened(matrix) if widen else matrix, field


def widened(matrix: np.ndarray) -> np.ndarray:
    """An array of any of numpy's integers in the type that exact arithmetic needs."""
    return matrix if matrix.dtype == object else with_room(matrix, 0)


def side_by_side(parts: Sequence[np.ndarray], *, room: bool = True) -> np.ndarray:
    """Exact matrices as one. Without `room`, entries may fill a type of 64 bits."""
    if room or len({part.dtype for part in parts}) > 1:
        parts = list(map(widened, parts))
    return parts[0] if len(parts) == 1 else np.hstack(parts)


def _array(data: Any, name: str, vector: bool, width: tuple[int, ...]) -> np.ndarray:
    columns = width[0] if width else 0
    if isinstance(data, np.ndarray):
        data = np.asarray(data).reshape(-1, 1) if vector and data.ndim == 1 else np.asarray(data)
        if data.ndim != 2:
            raise InputError(f"{name} must have two dimensions, not {data.ndim}")
        if data.dtype.kind in "iub":
            return data
        columns = data.shape[1]
    if not is_series(data):
        raise InputError(f"{name} must be a list of rows or an array, not a {type(data).__name__}")
    rows = list(data)
    if vector and not any(map(is_series, rows)):
        rows, columns = [[entry] for entry in rows], columns or 1
    for number, row in enumerate(rows, 1):
        if not is_series(row):
            raise InputError(f"{name}, row {number}: expected a list of entries")
        rows[number - 1] = row = list(row)
        if len(row) != len(rows[0]):
            raise InputError(
                f"{name}, row {number}: {len(row)} entries, but row 1 has {len(rows[0])}"
            )
    with suppress(TypeError, OverflowError):  # the usual case, at C's speed: all are short integers
        words = np.array([array("q", row) for row in rows], np.int64)
        return words.reshape(len(rows), len(rows[0]) if rows else columns)
    return packed(rows if _all_integers(rows) else _converted(rows, name), columns)


def _converted(rows: list[list[Any]], name: str) -> list[list[Exact]]:
    binary = False
    for i, row in enumerate(rows):
        for j, entry in enumerate(row):
            try:
                row[j] = exact_value(entry)
            except NumberError as error:
                raise InputError(f"{name}, row {i + 1}, column {j + 1}: {error}") from None
            binary |= is_binary_float(entry) and isinstance(row[j], Fraction)
    if binary:
        note(f"{name}: binary floats are taken at their exact value, so 0.1 is not quite 1/10")
    return rows


def clear_denominators(matrix: np.ndarray) -> tuple[np.ndarray, int]:
    """Each row times the lcm of its denominators, and the product of those multipliers."""
    if matrix.dtype != object:
        return matrix, 1
    if _holds_integers(matrix):
        return with_room(matrix, 0), 1
    cleared = np.empty(matrix.shape, object)
    scales = []
    for i, row in enumerate(matrix):
        scale = int(gmpy2.lcm(1, *{entry.denominator for entry in row}))
        cleared[i] = [entry.numerator * (scale // entry.denominator) for entry in row]
        scales.append(scale)
    return with_room(cleared, 0), math.prod(scales)


def field_elements(matrix: np.ndarray, prime: int, name: str) -> np.ndarray:
    """The entries as balanced residues."""
    if matrix.dtype != object:
        return residues(matrix, prime)
    elements = np.empty(matrix.shape, object)
    for (i, j), entry in np.ndenumerate(matrix):
        if entry.denominator % prime == 0:
            raise InputError(
                f"{name}, row {i + 1}, column {j + 1}: the denominator of {to_text(entry)[:40]} "
                f"is a multiple of {prime}, so the entry has no value modulo {prime}"
            )
        elements[i, j] = entry.numerator * pow(entry.denominator, -1, prime)
    return residues(elements, prime)


def non_element(value: Exact, field: BinaryField) -> str:
    return (
        f"{excerpt(to_text(value))} is no element of GF(2^{field.degree}), whose elements are the "
        f"integers from 0 to {field.order - 1}"
    )


def binary_elements(
    matrix: np.ndarray, field: BinaryField, name: str, *, reducing: bool = False
) -> np.ndarray:
    """The entries as elements of GF(2^m). Each must be one, unless they are `reducing` modulo 2.

    An array that has the field's type and only its elements is not copied.
    """
    whole = matrix.dtype != object or not (matrix % 1 != 0).any()
    if not matrix.size or (whole and int(matrix.min()) >= 0 and int(matrix.max()) < field.order):
        return matrix.astype(field.dtype, copy=False)
    if reducing:
        if matrix.dtype == object:
            matrix = field_elements(matrix, 2, name)
        note(f"{name} has entries other than 0 and 1, which are taken modulo 2")
        return matrix.astype(field.dtype) & 1  # the cast wraps round, and so keeps the lowest bit
    matrix = widened(matrix)
    i, j = np.argwhere((matrix < 0) | (matrix >= field.order) | (matrix % 1 != 0))[0].tolist()
    raise InputError(
        f"{name}, row {i + 1}, column {j + 1}: {non_element(matrix.item(i, j), field)}"
    )
