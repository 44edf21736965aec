"""CHOLMOD's triplets: `rows columns count [stype]`, then entries from 0 or from 1.

An `stype` of -1 or 1 says that the matrix is symmetric, and that its lower or upper triangle is
given. Without one, CHOLMOD takes a square matrix with only one triangle for symmetric, and so do
we.
"""

import numpy as np

from ..source import Line, Source, is_count, sizes
from .entries import Entries, first_line, promised

_STYPES = {"-1": -1, "0": 0, "1": 1}


def is_cholmod(source: Source) -> bool:
    """Whether the header's count matches, in a file that would be ragged as plain rows."""
    lines = (line.text.split(maxsplit=4) for line in source.lines())
    header = next(lines, [])
    if not _is_header(header):
        return False
    lengths = [len(parts) if all(map(is_count, parts[:2])) else 0 for parts in lines]
    ragged = set(lengths) in ({2}, {3}) and lengths[0] < len(header)
    return ragged and len(lengths) == int(header[2]) and (len(header) == 4 or len(lengths) > 2)


def _is_header(parts: list[str]) -> bool:
    return bool(sizes(parts[:3], 3)) and (
        len(parts) == 3 or (len(parts) == 4 and parts[3] in _STYPES)
    )


def read_cholmod(source: Source) -> np.ndarray:
    lines = source.lines()
    header = first_line(source, lines)
    if not _is_header(size := header.text.split(maxsplit=4)):
        raise source.error(header.number, "expected rows, columns, entries, and perhaps -1, 0 or 1")
    source.check_shape(header.number, int(size[0]), int(size[1]))
    given = list(promised(source, header, int(size[2]), lines))
    places = [_place(source, line) for line in given]
    origin = min([1, *map(min, places)])
    sides = {(j > i) - (j < i) for i, j in places} - {0}
    if size[3:]:
        stype = _STYPES[size[3]]
    else:
        stype = min(sides) if len(sides) == 1 and int(size[0]) == int(size[1]) else 0
    entries = Entries(source, header.number, size[0], size[1], abs(stype))
    pattern = bool(given) and len(given[0].text.split(maxsplit=2)) == 2
    for line, (i, j) in zip(given, places, strict=True):
        if stype * (j - i) < 0:
            triangle = "upper" if stype > 0 else "lower"
            raise source.error(line.number, f"the size line promises the {triangle} triangle alone")
        entries.take(line, origin, pattern=pattern)
    kind = "one triangle of a symmetric matrix" if stype else "a general matrix"
    source.note(f"read as CHOLMOD's triplets of {kind}, with indices from {origin}")
    return entries.matrix()


def _place(source: Source, line: Line) -> tuple[int, int]:
    row, column, *value = [*line.text.split(maxsplit=4), ""]
    if len(value) > 2:
        raise source.error(line.number, "the entries are complex, and only real ones can be used")
    return source.count(line.number, row, "an index"), source.count(line.number, column, "an index")
