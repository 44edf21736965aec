"""What the formats share that give a matrix entry by entry."""

from collections.abc import Iterator
from itertools import islice

import gmpy2
import numpy as np

from ....model.arithmetic.exact import Exact, fraction, simplest
from ....model.arithmetic.integers import MACHINE_BITS
from ....model.binary.field import BinaryField
from ..elements import Elements, zeros
from ..source import Line, Source


class Entries:
    """A matrix given entry by entry. Duplicates are summed, in the file's field.

    With a `mirror` of 1 or -1 it is symmetric or skew-symmetric, and one triangle is given.
    """

    def __init__(self, source: Source, line: int, rows: str, columns: str, mirror: int = 0) -> None:
        self._source, self._mirror = source, mirror
        self.rows = source.count(line, rows, "the number of rows")
        self.columns = source.count(line, columns, "the number of columns")
        source.check_shape(line, self.rows, self.columns)
        if mirror and self.rows != self.columns:
            raise source.error(line, "a symmetric or skew-symmetric matrix must be square")
        self._values: dict[int, Exact] = {}
        self._elements = Elements(source) if isinstance(source.options.ring, BinaryField) else None
        self._binary = zeros(source, self.rows, self.columns if self._elements else 0)
        self._listed: set[tuple[int, int]] = set()

    def place(self, line: int, row: str, column: str, origin: int = 1) -> tuple[int, int]:
        """The row and column from 0, for a file's indices, which start at `origin`."""
        source = self._source
        i, j = source.count(line, row, "a row index"), source.count(line, column, "a column index")
        if not (0 <= i - origin < self.rows and 0 <= j - origin < self.columns):
            hint = "; indices start at 1, not 0" if origin > min(i, j) else ""
            shape = f"{self.rows} x {self.columns}"
            raise source.error(line, f"index ({i}, {j}) is out of range for a {shape} matrix{hint}")
        return i - origin, j - origin

    def add(self, line: int, row: int, column: int, value: Exact) -> None:
        if self._elements:
            value = self._elements.one(line, value)
        self._sum(row, column, value)
        if self._mirror < 0 and row == column and value:
            raise self._source.error(line, "a skew-symmetric matrix has only zeros on its diagonal")
        if self._mirror and row != column:
            if (column, row) in self._listed:
                raise self._source.error(
                    line,
                    "this entry and its mirror image are both given, but the file says that it "
                    "lists only one triangle",
                )
            self._listed.add((row, column))
            self._sum(column, row, self._mirror * value)

    def take(self, line: Line, origin: int = 1, *, pattern: bool = False) -> None:
        """Adds the entry on a line. A `pattern` has no values, and its entries are ones."""
        row, column, *value = fields(
            self._source, line, "row", "column", *["value"] * (not pattern)
        )
        number = self._source.number(line.number, value[0]) if value else 1
        self.add(line.number, *self.place(line.number, row, column, origin), number)

    def _sum(self, row: int, column: int, value: Exact) -> None:
        if self._elements:  # in GF(2^m), each element is its own negative
            self._binary[row, column] ^= abs(int(value))
            return
        key = row * self.columns + column
        if (held := self._values.get(key)) is not None:
            value = simplest(fraction(gmpy2.mpq(held) + gmpy2.mpq(value)))
        self._values[key] = value

    def matrix(self) -> np.ndarray:
        if self._elements:
            return self._binary
        values = list(self._values.values())
        small = all(type(x) is int and x.bit_length() <= MACHINE_BITS for x in values)
        flat = np.zeros(self.rows * self.columns, np.int64 if small else object)
        flat[list(self._values)] = values
        return flat.reshape(self.rows, self.columns)


def fields(source: Source, line: Line, *names: str) -> list[str]:
    parts = line.text.split(maxsplit=len(names))
    if len(parts) != len(names):
        found = "more" if len(parts) > len(names) else len(parts)
        raise source.error(
            line.number, f"expected {len(names)} fields ({', '.join(names)}), found {found}"
        )
    return parts


def promised(source: Source, header: Line, count: int, lines: Iterator[Line]) -> Iterator[Line]:
    """Exactly the `count` lines that a header announced."""
    found = 0
    for found, line in enumerate(islice(lines, count), 1):  # noqa: B007
        yield line
    if found < count:
        raise source.error(
            header.number, f"the header promises {count} entries, but only {found} follow"
        )
    if extra := next(lines, None):
        raise source.error(extra.number, f"more entries than the {count} that the header promises")


def first_line(source: Source, lines: Iterator[Line]) -> Line:
    line = next(lines, None)
    if line is None:
        raise source.error(None, "there is no line that gives the matrix's size")
    return line
