"""Integer matrices as numpy arrays: int64 where no operation can overflow, else Python ints.

The functions here also take entries that fill an int64 or a uint64, and so have no room.
"""

from collections.abc import Sequence
from itertools import zip_longest

import gmpy2
import numpy as np

from .residues import balanced

MACHINE_BITS = 62
_FEW_TERMS = 64


def ends(matrix: np.ndarray) -> tuple[int, int]:
    """The least and the greatest entry, or zeros."""
    if not matrix.size:
        return 0, 0
    flat = matrix.ravel("K")
    if flat.dtype == object:
        return int(min(entries := flat.tolist())), int(max(entries))
    return int(flat.item(flat.argmin())), int(flat.item(flat.argmax()))  # min and max start slowly


def signed_limit(matrix: np.ndarray) -> int:
    """The least L for which all entries are from -L - 1 to L, and so fit L's bits and a sign."""
    least, greatest = ends(matrix)
    return max(greatest, ~least)


def magnitude(matrix: np.ndarray) -> int:
    """The largest absolute value of an entry."""
    least, greatest = ends(matrix)
    return max(greatest, -least)


def with_room(matrix: np.ndarray, bits: int) -> np.ndarray:
    """`matrix` in a type that holds its own entries and results of `bits` bits."""
    small = max(bits, magnitude(matrix).bit_length()) <= MACHINE_BITS
    return matrix.astype(np.int64 if small else object, copy=False)


def narrowed(part: np.ndarray) -> np.ndarray:
    """A part of a matrix, contiguous and in 64 bits if they hold it, with no room promised."""
    if part.dtype == np.int64 or (part.dtype.kind in "iub" and part.itemsize < 8):
        return np.ascontiguousarray(part, np.int64)
    least, greatest = ends(part)
    if max(greatest, ~least) < 1 << 63:
        return np.ascontiguousarray(part, np.int64)
    return np.ascontiguousarray(part, np.uint64) if least >= 0 and greatest < 1 << 64 else part


def integer_matrix(rows: Sequence[Sequence[int]], columns: int | None = None) -> np.ndarray:
    """An array of the given rows. `columns` settles the shape of a matrix without rows."""
    shape = len(rows), len(rows[0]) if len(rows) else columns or 0
    try:
        return with_room(np.array(rows, dtype=np.int64).reshape(shape), 0)
    except OverflowError:
        return np.array(rows, dtype=object).reshape(shape)


def _lowest_digit(matrix: np.ndarray, base: int) -> tuple[np.ndarray, np.ndarray]:
    """The quotients and balanced remainders of 64-bit entries, with no sum that could overflow."""
    quotients = matrix // base  # numpy's % and divmod are far slower
    rests = (matrix - quotients * base).view(np.int64)
    above = rests >= base - base // 2
    return quotients + above, rests - above * base


def _in_words(matrix: np.ndarray, base: int) -> bool:
    return matrix.dtype in (np.int64, np.uint64) and base.bit_length() <= MACHINE_BITS


def residues(matrix: np.ndarray, modulus: int) -> np.ndarray:
    """The balanced residue of each entry."""
    if not _in_words(matrix, modulus):
        return with_room(balanced(with_room(matrix, modulus.bit_length()), modulus), 0)
    largest = magnitude(matrix)
    if 2 * largest < modulus:
        return matrix.astype(np.int64)
    if largest.bit_length() > MACHINE_BITS:
        return _lowest_digit(matrix, modulus)[1]
    matrix = matrix.view(np.int64)
    return matrix - (matrix + modulus // 2) // modulus * modulus


def to_digits(matrix: np.ndarray, base: int) -> list[np.ndarray]:
    """Balanced digits of each entry, least significant first: at least one, and no more."""
    if 2 * magnitude(matrix) < base:
        return [matrix if matrix.dtype == np.int64 else with_room(matrix, 0)]
    digits: list[np.ndarray] = []
    if base.bit_length() <= MACHINE_BITS:
        while (matrix := narrowed(matrix)).dtype == object:
            matrix, lowest = _lowest_digits(matrix, base)
            digits += lowest
    else:
        matrix = matrix.astype(object)
    while np.count_nonzero(matrix):
        if matrix.dtype == object:
            digit = balanced(matrix, base)
            matrix, digit = (matrix - digit) // base, with_room(digit, 0)
        else:
            matrix, digit = _lowest_digit(matrix, base)
        digits.append(digit)
    return digits


def _lowest_digits(matrix: np.ndarray, base: int) -> tuple[np.ndarray, list[np.ndarray]]:
    """The quotients, and as many low digits as fit a word: one pass over Python's slow integers."""
    count = MACHINE_BITS // base.bit_length()
    span = base**count
    least = (span - 1) // (base - 1) * (base // 2)
    raised = matrix + least
    rest, digits = (raised % span).astype(np.int64) - least, []
    for _ in range(count):
        rest, digit = _lowest_digit(rest, base)
        digits.append(digit)
    return raised // span, digits


def from_digits(digits: np.ndarray, base: int) -> np.ndarray:
    """The sum of digits[k] base^k along the first axis, as mpz. The digits are below the base."""
    columns = digits.reshape(len(digits), -1)
    joined = np.fromiter(column_values(columns, base), object, columns.shape[1])
    return joined.reshape(digits.shape[1:])


def column_values(columns: np.ndarray, base: int) -> list[int]:
    """`from_digits` for each column of a matrix, as a list."""
    (count, width), weight = columns.shape, gmpy2.mpz(base)
    group = MACHINE_BITS // base.bit_length()
    if columns.dtype != object and group > 1 and columns.size > _FEW_TERMS:
        padded = np.zeros((width, count + -count % group), np.int64)
        padded[:, :count] = columns.T
        terms = padded.reshape(-1, group).dot([base**k for k in range(group)])
        columns, weight = terms.reshape(width, -1).T, weight**group
    return [_polynomial(column, weight) for column in columns.T.tolist()]


def _polynomial(terms: list[int], weight: int) -> int:
    """The sum of terms[k] weight^k. Horner's rule is quadratic, so many terms are paired first."""
    while len(terms) > _FEW_TERMS:
        pairs = zip_longest(terms[::2], terms[1::2], fillvalue=0)
        terms, weight = [low + high * weight for low, high in pairs], weight * weight
    value = gmpy2.mpz(0)
    for term in reversed(terms):
        value = value * weight + term
    return value
