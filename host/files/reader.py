"""Opens a matrix file, tells its format from what it holds, and reads it in a field."""

import re
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from ...model.binary.field import BinaryField
from ...support.errors import InputError
from ...support.loading import decoded, display_name, load_bytes
from ...support.plain import takes_numpy
from ...support.progress import note, remark
from ..foreign import Ring
from ..rings import chosen_ring
from . import doubts, formats, named, unread
from .elements import Elements
from .options import ReadOptions
from .source import Source

_OWN_RESULT = re.compile(r'\{"engine": "\w++", .*"field": "2\^\d++", "polynomial": "(0x\w{1,5})"')


class MatrixFile(NamedTuple):
    """A file's matrix and its `ring`: the options', or else that of a result of Congrua's."""

    matrix: np.ndarray
    ring: Ring | None


@takes_numpy
def read_matrix(
    path: str | PathLike[str],
    *,
    modulus: int | str | None = None,
    field: str | int | None = None,
    polynomial: str | int | None = None,
    **options: Any,
) -> np.ndarray:
    """The matrix in a file, or on standard input if `path` is "-".

    `modulus`, `field` and `polynomial` say what the entries are in, as they do for `solve`. The
    other options are `input_format`, `entries`, `ignore_named_field`, `delimiter`, `decimal`,
    `encoding`, `skip_rows`, `skip_columns` and `sheet`.

    Over GF(2) the array is of uint8. Otherwise it is of int64 if that holds every entry, and else
    of ints and Fractions.
    """
    ring = chosen_ring({"modulus": modulus, "field": field, "polynomial": polynomial})
    found = load_matrix(path, ReadOptions(ring=ring, **options))
    if found.ring == ring:
        return found.matrix
    note(f"{display_name(path)}: its integers are elements of {found.ring}")
    return found.matrix.astype(np.int64)


def load_matrix(path: str | PathLike[str], options: ReadOptions) -> MatrixFile:
    # The bytes of a large text are let go before its matrix is made.
    source = _opened(display_name(path), load_bytes(path, options.most_bytes), options)
    return MatrixFile(_read(source), source.options.ring)


def _opened(name: str, data: bytes, options: ReadOptions) -> Source:
    unread.refuse_by_magic(name, data)
    if not formats.is_text(data, options):
        return Source(name, "", options, data)
    text = decoded(name, data, options.encoding)
    untold = options.ring is None and not (options.rhs or options.ignore_named_field)
    if untold and (own := _OWN_RESULT.match(text)):
        with suppress(ValueError):
            options = replace(options, ring=BinaryField(int(own[1], 16)))
    return Source(name, text, options)


def _read(source: Source) -> np.ndarray:
    options = source.options
    named.check_text(source)
    try:
        kind, numbers = _numbers(source)
    except InputError as error:
        if options.entries:
            raise
        raise doubts.with_advice(source, error, lambda x: _numbers(x)[1]) from None
    if kind in formats.TYPED and not options.entries:
        doubts.settle(source, numbers, lambda x: _numbers(x)[1])
    matrix = Elements(source).matrix(numbers) if isinstance(options.ring, BinaryField) else numbers
    shape = " x ".join(map(str, matrix.shape))
    remark(f"read {source.name}: {shape} over {options.field_name}, in the format {kind}")
    return matrix


def _numbers(source: Source) -> tuple[str, np.ndarray]:
    """The format, and the entries as it gives them."""
    options = source.options
    if (shape := formats.SHAPE_COMMENT.fullmatch(source.text)) and 0 in map(int, shape.groups()):
        source.check_shape(1, *map(int, shape.groups()))
        return "rows", np.zeros(tuple(map(int, shape.groups())), np.int64)
    kind = formats.given_format(options) or formats.detect(source)
    if (options.skip_rows or options.skip_columns) and kind not in formats.TABLES:
        raise source.error(
            None, f"rows and columns can be skipped only in a table, and this is {kind}"
        )
    numbers = formats.READERS[kind](source)
    doubts.check_truths(source, numbers)
    return kind, numbers
