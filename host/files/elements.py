"""From the numbers in a file to the elements of the field that it is read in."""

import numpy as np

from ...model.arithmetic.exact import Exact
from ...model.binary.field import BinaryField
from ..matrices import binary_elements, exact_matrix, non_element
from ..stacked import by_matrix
from .options import GF2
from .source import Source


def zeros(source: Source, rows: int, columns: int) -> np.ndarray:
    """A matrix of zeros. Over GF(2), an entry takes one byte."""
    return np.zeros((rows, columns), np.uint8 if source.options.ring == GF2 else np.int64)


class Elements:
    """Converts a file's numbers, or the `part` of them that is named, to its field's elements.

    Modulo 2 they are reduced, with a note, and in a larger binary field they must be elements. Over
    the rationals and modulo an odd prime they stay as they are.
    """

    def __init__(self, source: Source, part: str | None = None) -> None:
        self._source, self._ring = source, source.options.ring
        self._name = f"{source.name}, {part}" if part else source.name
        self._noted = False

    def one(self, line: int, value: Exact) -> int:
        """An entry of a binary field."""
        assert isinstance(self._ring, BinaryField)
        if value.denominator == 1 and 0 <= value < self._ring.order:
            return int(value)
        if self._ring != GF2 or value.denominator % 2 == 0:
            raise self._source.error(line, non_element(value, self._ring))
        if not self._noted:
            self._source.note(f"entries other than 0 and 1, as on line {line}, are taken modulo 2")
        self._noted = True
        return value.numerator % 2

    def matrix(self, numbers: np.ndarray) -> np.ndarray:
        """A matrix's elements, or a stack's."""
        if numbers.ndim == 3:
            return by_matrix(numbers, self._name, self._converted)
        return self._converted(numbers, self._name)

    def _converted(self, numbers: np.ndarray, name: str) -> np.ndarray:
        if self._ring == GF2:
            return self._bits(numbers, name)
        exact = exact_matrix(numbers, name)
        if isinstance(self._ring, BinaryField):
            return binary_elements(exact, self._ring, name).astype(np.int64)
        return exact

    def _bits(self, numbers: np.ndarray, name: str) -> np.ndarray:
        if numbers.dtype.kind == "f" and all(np.isin(row, (0, 1)).all() for row in numbers):
            return numbers.astype(np.uint8)
        if numbers.dtype.kind in "fO":
            self._source.check_count(None, 0, numbers.size)
            numbers = exact_matrix(numbers, name)
        bits = binary_elements(numbers, GF2, name, reducing=True)
        return bits if bits.flags.writeable else bits.copy()
