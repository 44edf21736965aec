"""numpy's .npy."""

import io
import math
import warnings

import numpy as np

from ....model.binary.config import MAX_BITS
from ....support.wording import excerpt
from ..elements import Elements
from ..source import Source

MAGIC = b"\x93NUMPY"
_MOST_DIMENSIONS = 32


def read_npy(source: Source) -> np.ndarray:
    return as_matrix(source, stored_array(source, source.data))


def as_matrix(source: Source, array: np.ndarray) -> np.ndarray:
    """An array as a matrix, or as a stack if that is allowed. A flat array is one column."""
    if array.ndim == 3 and source.options.may_be_stack:
        source.check_shape(None, *array.shape[1:])
        source.check_count(None, len(array), array.size)
        return Elements(source).matrix(array)
    if array.ndim > 2:
        hint = "; as a stack, it can be the A of solve or det" if array.ndim == 3 else ""
        raise source.error(None, f"an array of {array.ndim} dimensions is not a matrix{hint}")
    rows, columns = (*array.shape, 1, 1)[:2]
    source.check_shape(None, rows, columns)
    return Elements(source).matrix(array.reshape(rows, columns))


def stored_array(source: Source, data: bytes, *, text: bool = False) -> np.ndarray:
    """A view of the `data` of a .npy file, which holds real numbers or may be `text`.

    The header is checked against the data before any array is made, and nothing is unpickled.
    """
    file, layout = io.BytesIO(data), np.lib.format
    try:
        with warnings.catch_warnings(action="ignore"):
            first = layout.read_magic(file) == (1, 0)
            shape, by_column, dtype = (
                layout.read_array_header_1_0 if first else layout.read_array_header_2_0
            )(file)
    except Exception as error:  # numpy passes on whatever its parsers raise
        raise source.error(None, "the .npy header is damaged") from error
    if dtype.hasobject:
        raise source.error(
            None, "it holds Python objects, and Congrua never unpickles: save it as text"
        )
    if dtype.kind not in ("biufSU" if text else "biuf") or not dtype.itemsize:
        kind = "complex" if dtype.kind == "c" else f"of type {excerpt(str(dtype))}"
        raise source.error(None, f"the entries are {kind}, and only real numbers can be used")
    if len(shape) > _MOST_DIMENSIONS or min(shape, default=0) < 0:
        raise source.error(None, "the .npy header is damaged")
    if math.prod(n or 1 for n in shape) > MAX_BITS:
        raise source.error(None, f"an array of the shape {shape} is past the limit")
    count, found = math.prod(shape), (len(data) - file.tell()) / dtype.itemsize
    if found != count:
        raise source.error(None, f"the header promises {count} entries, but {found:g} follow")
    return np.frombuffer(data, dtype, offset=file.tell()).reshape(
        shape, order="F" if by_column else "C"
    )
