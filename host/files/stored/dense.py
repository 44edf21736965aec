"""The dense format: the size, and then the entries row by row."""

from itertools import chain

import numpy as np

from ...matrices import packed
from ..source import Line, Source, sizes
from .entries import fields, first_line


def is_dense(source: Source) -> bool:
    """Whether a size line matches what follows, in a file that would be ragged as plain rows."""
    lines = (line.text.split() for line in source.lines())
    header = next(lines, [])
    if len(header) > 2:
        return next(lines, None) is None and _is_one_line(source, header)
    if not (size := sizes(header, 2)):
        return False
    lengths = [len(parts) for parts in lines]
    is_regular = len(lengths) in (1, size[0]) or set(lengths) == {1}
    found = bool(set(lengths) - {2}) and sum(lengths) == size[0] * size[1] and is_regular
    if found:
        source.note("its first line was taken for the matrix's size, and the rest row by row")
    return found


def _is_one_line(source: Source, words: list[str]) -> bool:
    """Whether a line is FLINT's: size, two spaces, entries. Congrua's rows have two everywhere."""
    if not (size := sizes(words[:2], 2)) or size[0] * size[1] != len(words) - 2:
        return False
    (rows, columns), line = size, next(source.lines())
    as_one, as_sized = (source.options.flag("input_format", kind) for kind in ("rows", "dense"))
    if min(rows, columns) == 1 or line.text == "  ".join(words):
        source.note(f"read as one row; if it starts with the matrix's size, use {as_sized}")
        return False
    if line.text.strip() != f"{rows} {columns}  {' '.join(words[2:])}":
        raise source.error(
            line.number,
            f"this may be the size {rows} x {columns} and the entries, or one row: use {as_sized} "
            f"or {as_one}",
        )
    source.note(f"its first two numbers were taken for its size; for one row, use {as_one}")
    return True


def read_dense(source: Source) -> np.ndarray:
    lines = source.lines()
    header = first_line(source, lines)
    words = header.text.split(maxsplit=2)
    size = fields(source, Line(header.number, " ".join(words[:2])), "rows", "columns")
    lines = chain([Line(header.number, "".join(words[2:]))], lines)
    rows, columns = (source.count(header.number, text, "a size") for text in size)
    source.check_shape(header.number, rows, columns)
    source.check_count(header.number, rows, rows * columns)
    values = [source.number(line.number, text) for line in lines for text in line.text.split()]
    if len(values) != rows * columns:
        cause = f"the header promises {rows * columns} entries, but {len(values)} follow"
        raise source.error(header.number, cause)
    return packed([values[i * columns : (i + 1) * columns] for i in range(rows)], columns)
