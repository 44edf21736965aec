"""numpy's .npz: dense arrays by name, or the arrays of one of SciPy's sparse matrices."""

from collections.abc import Callable

import numpy as np

from ....model.binary.field import BinaryField
from ....support.errors import InputError
from ....support.wording import excerpt
from ...matrices import exact_matrix
from ..elements import Elements
from ..named import check_line
from ..source import Source
from .archive import open_archive
from .npy import as_matrix, stored_array

Places = tuple[np.ndarray, np.ndarray, np.ndarray]  # each stored entry's row, column and value
_SMALL = 1024  # bytes: room for a header and one value


def is_npz(source: Source) -> bool:
    return all(name.endswith(".npy") for name in open_archive(source).namelist())


class _Arrays:
    """The members of the archive, each unpacked when it is asked for."""

    def __init__(self, source: Source) -> None:
        self.source, self._archive = source, open_archive(source)
        self.sizes = {
            member.filename.removesuffix(".npy"): member.file_size
            for member in self._archive.infolist()
        }

    def get(self, name: str, *, text: bool = False) -> np.ndarray:
        if name not in self.sizes:
            raise self.source.error(None, f"the sparse matrix lacks its array {name!r}")
        try:
            with self._archive.open(f"{name}.npy") as member:
                data = member.read(self.sizes[name])
        except Exception as error:  # zipfile passes on whatever its decompressors raise
            raise self.source.error(None, f"its array {excerpt(name)} is damaged") from error
        return stored_array(self.source, data, text=text)

    def indices(self, name: str) -> np.ndarray:
        array = self.get(name)
        if array.dtype.kind not in "iu":
            raise self.source.error(None, f"its array {name!r} must hold whole numbers")
        return array.astype(np.int64)

    def single(self, name: str) -> str | None:
        """The one number or word that a small member holds."""
        array = self.get(name, text=True) if self.sizes[name] < _SMALL else np.zeros(0)
        if array.ndim:
            return None
        if array.dtype.kind in "SU":
            return array.tobytes().replace(b"\0", b"").decode(errors="replace")
        return str(array.item())


def read_npz(source: Source) -> np.ndarray:
    arrays, wanted = _Arrays(source), source.options.sheet
    singles = {name: value for name in arrays.sizes if (value := arrays.single(name)) is not None}
    for name, value in singles.items():
        check_line(source, None, f"{name} = {value}")
    if "format" in singles and "shape" in arrays.sizes:
        return _sparse(arrays, singles["format"])
    names = [name for name in arrays.sizes if name not in singles] or list(singles)
    name = wanted if wanted and wanted in singles else source.chosen("arrays", names)
    return as_matrix(source, arrays.get(name))


def _sparse(arrays: _Arrays, layout: str) -> np.ndarray:
    source, shape = arrays.source, arrays.indices("shape")
    if layout not in _LAYOUTS or shape.shape != (2,) or shape.min() < 0:
        known = ", ".join(_LAYOUTS)
        raise source.error(None, f"a sparse matrix must have two dimensions, and be one of {known}")
    height, width = shape.tolist()
    source.check_shape(None, height, width)
    try:
        rows, columns, values = _LAYOUTS[layout](arrays, height, width)
        if not rows.shape == columns.shape == values.shape == (values.size,):
            raise ValueError
        places = np.ravel_multi_index((rows, columns), (height, width)) if values.size else rows
    except InputError:
        raise
    except (ValueError, ZeroDivisionError):
        raise source.error(
            None, f"the indices do not fit its entries, or a {height} x {width} matrix"
        ) from None
    if values.dtype == bool:  # SciPy's sum of two truths is true
        places = np.unique(places[values])
        values = np.ones(len(places), bool)
    values = Elements(source, "the stored entries").matrix(values[None])[0]
    if isinstance(source.options.ring, BinaryField):
        np.bitwise_xor.at(flat := np.zeros(height * width, values.dtype), places, values)
        return flat.reshape(height, width)
    if len(np.unique(places)) < len(places):  # duplicates, whose sum might overflow
        values = values.astype(object)
    np.add.at(flat := np.zeros(height * width, values.dtype), places, values)
    return exact_matrix(flat.reshape(height, width), source.name)


def _coordinates(arrays: _Arrays, height: int, width: int) -> Places:
    if "coords" in arrays.sizes:
        rows, columns = np.atleast_2d(arrays.indices("coords"))
    else:
        rows, columns = arrays.indices("row"), arrays.indices("col")
    return rows, columns, arrays.get("data")


def _by_rows(arrays: _Arrays, height: int, width: int) -> Places:
    """SciPy's CSR: each row's entries follow one another, and `indptr` says where they start."""
    starts, columns = arrays.indices("indptr"), arrays.indices("indices")
    if (
        starts.shape != (height + 1,)
        or starts[0]
        or starts.min() < 0
        or starts.max() > columns.size
    ):
        raise ValueError
    count = starts[-1]
    values = np.atleast_1d(arrays.get("data"))
    return np.repeat(np.arange(height), np.diff(starts)), columns.ravel()[:count], values[:count]


def _by_columns(arrays: _Arrays, height: int, width: int) -> Places:
    columns, rows, values = _by_rows(arrays, width, height)
    return rows, columns, values


def _by_blocks(arrays: _Arrays, height: int, width: int) -> Places:
    """SciPy's BSR: compressed rows, with a dense block in the place of each entry."""
    _, tall, wide = arrays.get("data").shape
    rows, columns, blocks = _by_rows(arrays, height // tall, width // wide)
    if len(blocks) != len(rows) or columns.max(initial=0) >= width or columns.min(initial=0) < 0:
        raise ValueError
    block, down, across = np.nonzero(blocks)
    return rows[block] * tall + down, columns[block] * wide + across, blocks[block, down, across]


def _by_diagonals(arrays: _Arrays, height: int, width: int) -> Places:
    """SciPy's DIA: a diagonal has an entry for each column, even outside the matrix."""
    diagonals, offsets = arrays.get("data"), arrays.indices("offsets")
    if diagonals.ndim != 2 or offsets.shape != diagonals.shape[:1]:
        raise ValueError
    which, columns = np.nonzero(diagonals[:, :width])
    rows = columns - offsets[which]
    inside = (rows >= 0) & (rows < height)
    return rows[inside], columns[inside], diagonals[which, columns][inside]


_LAYOUTS: dict[str, Callable[[_Arrays, int, int], Places]] = {
    "coo": _coordinates,
    "csr": _by_rows,
    "csc": _by_columns,
    "bsr": _by_blocks,
    "dia": _by_diagonals,
}
