"""The parity-check matrices of codes: MacKay's alist, and AFF3CT's quasi-cyclic base matrices."""

import math
import re
from collections.abc import Iterator
from itertools import chain, islice, takewhile

import numpy as np

from ....support.wording import excerpt, option
from ..elements import zeros
from ..options import GF2
from ..source import Line, Source, sizes
from .entries import fields, first_line

_ZERO_BLOCK = "-1"
_INFORMATION_BITS = re.compile(r"#\s*+Positions\sof\sthe\sinformation\sbits", re.IGNORECASE)


def _lines(source: Source) -> Iterator[Line]:
    return (Line(number, text.partition("#")[0]) for number, text in source.lines())


def is_named(source: Source, suffix: str) -> bool:
    return source.name.lower().removesuffix(".gz").endswith(suffix)


def _blank(source: Source, line: int, rows: int, columns: int) -> np.ndarray:
    source.check_shape(line, rows, columns)
    if source.options.ring is None:
        source.note(f"its bits are taken over the rationals; for GF(2), use {option('modulus', 2)}")
    return zeros(source, rows, columns)


def is_alist(source: Source) -> bool:
    """Whether the first lines are an alist's, and the file is no rectangle of numbers."""
    lines = (line.text.split() for line in _lines(source))
    size = sizes(next(lines, []), 2)
    if size is None or sizes(next(lines, []), 2) is None:
        return False
    if [len(words) for words in islice(lines, 2)] != size:
        return False
    return size != [2, 2] or any(len(words) != 2 for words in lines)


def read_alist(source: Source) -> np.ndarray:
    """An alist: columns and rows, their greatest weights, all their weights, and their ones.

    The columns' lists come first. Zeros pad a list, and so mean nothing. The rows' lists say it
    all again, and must agree if they are there.
    """
    end = _information_bits(source)
    lines = takewhile(lambda line: line.number < end, _lines(source))
    header = first_line(source, lines)
    width, height = (
        source.count(header.number, x, "a size") for x in fields(source, header, "columns", "rows")
    )
    matrix = _blank(source, header.number, height, width)
    numbers = (
        (line.number, source.count(line.number, word, "each number of an alist"))
        for line in lines
        for word in line.text.split()
    )

    def take(items: Iterator[tuple[int, int]], count: int) -> list[tuple[int, int]]:
        if len(taken := list(islice(items, count))) < count:
            raise source.error(None, "it ends before all that its weights promise")
        return taken

    take(numbers, 2)
    column_weights, row_weights = take(numbers, width), take(numbers, height)
    indices: Iterator[tuple[int, int]] = (item for item in numbers if item[1])
    for column, (line, weight) in enumerate(column_weights):
        if weight > height:
            raise source.error(line, f"a column of {height} entries cannot have {weight} ones")
        for line, row in take(indices, weight):
            if row > height or matrix[row - 1, column]:
                raise source.error(line, f"row {row} is out of range, or twice in its column")
            matrix[row - 1, column] = 1
    following = list(islice(indices, 1))
    indices = chain(following, indices)
    for row, (line, weight) in enumerate(row_weights):
        ones = (np.flatnonzero(matrix[row]) + 1).tolist()
        listed = take(indices, weight) if following and weight == len(ones) else []
        if weight != len(ones) or (listed and sorted(x for _, x in listed) != ones):
            line = listed[0][0] if listed else line
            raise source.error(line, f"row {row + 1} does not agree with the columns' lists")
    for line, _ in islice(indices, 1):
        raise source.error(line, "more numbers follow than its weights promise")
    if end < math.inf:
        source.note(f"the positions of information bits after line {end} were left out")
    return matrix


def _information_bits(source: Source) -> float:
    """The line of the comment with which AFF3CT lists information bits, or infinity."""
    match = _INFORMATION_BITS.search(source.text)
    return source.line_at(match.start()) if match else math.inf


def is_quasi_cyclic(source: Source) -> bool:
    """Whether the file has the shifts that it promises, and would be ragged as a table."""
    lines = (line.text.split() for line in _lines(source))
    if (size := sizes(next(lines, []), 3)) is None or 0 in size:
        return False
    across, down, block = size
    found, shifts = 0, set()
    for found, words in enumerate(lines, 1):
        if len(words) != across or found > down + 1:
            return False
        shifts |= set(words)
    if found < down or not all(x == _ZERO_BLOCK or sizes([x], 1) for x in shifts):
        return False
    if across == 3 and source.options.ring == GF2 and 1 < block > max(map(int, shifts)):
        qc, rows = (source.options.flag("input_format", kind) for kind in ("qc", "rows"))
        raise source.error(None, f"this may be a quasi-cyclic code, or a table: use {qc} or {rows}")
    return across != 3


def read_quasi_cyclic(source: Source) -> np.ndarray:
    """A base matrix: block columns, block rows and block order; shifts; perhaps a puncturing.

    A block is the identity with its ones moved right by the shift, or for a shift of -1, zero.
    """
    lines = _lines(source)
    header = first_line(source, lines)
    size = fields(source, header, "block columns", "block rows", "block size")
    across, down, block = (source.count(header.number, text, "a size") for text in size)
    if not block:
        raise source.error(header.number, "the block size cannot be 0")
    matrix = _blank(source, header.number, down * block, across * block)
    for i in range(down):
        if (line := next(lines, None)) is None:
            raise source.error(header.number, f"it promises {down} block rows, but {i} follow")
        if len(shifts := line.text.split(maxsplit=across)) != across:
            raise source.error(line.number, f"expected a shift for each of {across} block columns")
        diagonal = np.arange(block)
        for j, text in enumerate(shifts):
            if text != _ZERO_BLOCK:
                shift = source.count(line.number, text, "a shift other than -1") % block
                matrix[i * block + diagonal, j * block + (diagonal + shift) % block] = 1
    for count, line in enumerate(lines):
        words = line.text.split(maxsplit=across)
        if count or len(words) != across or set(words) - {"0", "1"}:
            raise source.error(line.number, f"{excerpt(line.text.strip())} follows the block rows")
        source.note(f"line {line.number} was taken for a puncturing pattern, and left out")
    return matrix
