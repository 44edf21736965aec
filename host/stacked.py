"""From the stacks that callers give to exact arrays of three dimensions, and on to integers."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import cached_property

import numpy as np

from ..model.arithmetic.exact import fraction
from ..model.arithmetic.integers import with_room
from ..support.errors import InputError
from ..support.progress import Listener, listening, note
from .foreign import Ring, field_of, only_ring, plain_rows
from .matrices import MatrixLike, clear_denominators, field_elements, is_series, matrix_and_field

StackLike = MatrixLike  # an array of three dimensions, or a series of matrices of one shape
Parts = dict[str, np.ndarray]  # matrices or stacks that lie side by side, by name


def member(name: str, index: int) -> str:
    return f"{name}, matrix {index + 1}"


def by_matrix(
    stack: np.ndarray, name: str, convert: Callable[[np.ndarray, str], np.ndarray]
) -> np.ndarray:
    """Converts the entries all at once, and matrix by matrix only to find an error's place."""
    count, rows, columns = stack.shape
    try:
        return convert(stack.reshape(count * rows, columns), name).reshape(stack.shape)
    except InputError:
        with listening(Listener()):
            for index, matrix in enumerate(stack):
                convert(matrix, member(name, index))
        raise


def right_hand_sides(data: StackLike) -> tuple[StackLike, bool]:
    """A flat series as a stack of one, and whether what was given had two dimensions."""
    if isinstance(data, np.ndarray):
        return data[np.newaxis] if data.ndim == 1 else data, data.ndim == 2
    if not is_series(data := plain_rows(data)):
        return data, False
    items = [list(item) if isinstance(item, Iterator) else item for item in data]
    if not items:
        return items, False
    if not is_series(first := plain_rows(items[0])):
        return [items], False
    return items, not any(map(is_series, first))


def stack_and_field(
    data: StackLike, name: str, *, vectors: bool = False
) -> tuple[np.ndarray, Ring | None]:
    """The exact entries, and the ring that they came with. With `vectors`, a row is a column."""
    if isinstance(data, np.ndarray):
        data = data[:, :, np.newaxis] if vectors and data.ndim == 2 else data
        if data.ndim != 3:
            raise InputError(f"{name} must have three dimensions to be a stack, not {data.ndim}")
        stack = by_matrix(data, name, lambda x, place: matrix_and_field(x, place)[0])
        return stack, field_of([data.reshape(-1)], name)
    if not is_series(data):
        raise InputError(
            f"{name} must be a list of matrices or an array, not a {type(data).__name__}"
        )
    with _first_note():
        found = [matrix_and_field(x, member(name, k), vector=vectors) for k, x in enumerate(data)]
    matrices = [matrix for matrix, _ in found]
    for index, matrix in enumerate(matrices):
        if matrix.shape != matrices[0].shape:
            its, first = (" x ".join(map(str, x.shape)) for x in (matrix, matrices[0]))
            raise InputError(f"{member(name, index)} is {its}, but matrix 1 is {first}")
    stack = np.stack(matrices) if matrices else np.zeros((0, 0, 0), np.int64)
    return stack, only_ring({ring for _, ring in found if ring}, name)


class _Notes(Listener):
    def __init__(self) -> None:
        self.texts: list[str] = []

    def note(self, text: str) -> None:
        self.texts.append(text)


@contextmanager
def _first_note() -> Iterator[None]:
    """Passes on only the first note, which the other matrices would repeat."""
    with listening(notes := _Notes()):
        yield
    if notes.texts:
        note(notes.texts[0])


class Systems:
    """A call's matrices, or its stacks of them: A, and any `parts` that lie to its right."""

    def __init__(self, parts: Parts, modulus: int | None) -> None:
        self.parts, self.modulus, self.is_stack = parts, modulus, parts["A"].ndim == 3
        self.rows, self.unknowns = parts["A"].shape[-2:]
        self.columns = sum(part.shape[-1] for part in parts.values())
        self._scales: dict[int, int] = {}  # the product of a matrix's row scales, by its place

    @cached_property
    def integers(self) -> np.ndarray:
        """The stacks side by side, as residues or with each row scaled to integers."""
        parts = list(self.parts.values())
        if modulus := self.modulus:
            parts = [
                by_matrix(part, name, lambda x, place: field_elements(x, modulus, place))
                for name, part in self.parts.items()
            ]
        stack = np.concatenate(parts, axis=2)
        if stack.dtype == object:
            for index, matrix in enumerate(stack):
                stack[index], self._scales[index] = clear_denominators(matrix)
        return with_room(stack, 0)

    def unscaled(self, dets: list[int]) -> list[Fraction]:
        """The matrices' determinants, from those of `integers`."""
        return [fraction(det, self._scales.get(index, 1)) for index, det in enumerate(dets)]
