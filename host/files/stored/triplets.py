"""Lines of row, column and value, after a size line or with none."""

import re

import numpy as np

from ..source import Line, Source, sizes
from .entries import Entries, fields, first_line, promised

_FEWEST = 3
_FIELD_BREAK = re.compile(r"\s*+,\s*+|\s++")


def triplet_counts(source: Source) -> tuple[int, int] | None:
    """The entries promised and the entries found, if the file is triplets in range."""
    lines = (line.text.split(maxsplit=3) for line in source.lines())
    if not (header := sizes(next(lines, []), 3)):
        return None
    (rows, columns, count), found = header, 0
    for parts in lines:
        row, column = sizes(parts[:-1], 2) or (0, 0)
        if not (1 <= row <= rows and 1 <= column <= columns):
            return None
        found += 1
    return count, found


def is_triplets(source: Source) -> bool:
    """Whether a file of more than three lines is triplets. A small system often looks like them."""
    counts = triplet_counts(source)
    if counts is None:
        _mention_bare(source)
        return False
    rows, triplets = (source.options.flag("input_format", kind) for kind in ("rows", "triplets"))
    promise, found = counts
    if promise == found >= _FEWEST:
        source.note(f"read as triplets after a size line; for plain rows, use {rows}")
        return True
    if promise == found:
        source.note(f"read as plain rows; if it is a size line and triplets, use {triplets}")
    elif found > _FEWEST:
        source.note(
            f"read as plain rows; as triplets ({triplets}) it would promise {promise} entries and "
            f"have {found}"
        )
    return False


def _places(source: Source) -> list[tuple[int, int]] | None:
    """The first two of three fields on each line, if those are all indices."""
    places = []
    for line in source.lines():
        if not (place := sizes(_FIELD_BREAK.split(line.text.strip(), 3)[:-1], 2)):
            return None
        places.append((place[0], place[1]))
        source.check_count(line.number, 0, len(places))
    return places


def _mention_bare(source: Source) -> None:
    """Notes that rows which start with distinct pairs of small indices may be bare triplets."""
    places = _places(source) or []
    if len(set(places)) == len(places) > _FEWEST and max(map(max, places)) <= len(places):
        origin = min(1, *map(min, places))
        flag = source.options.flag("input_format", f"triplets{origin}")
        source.note(
            f"read as plain rows; if each line is a row, a column (from {origin}) and a value, use "
            f"{flag}"
        )


def read_bare_triplets(source: Source, origin: int) -> np.ndarray:
    """Triplets with no size line, whose largest indices give the size."""
    lines = [Line(n, _FIELD_BREAK.sub(" ", text.strip())) for n, text in source.lines()]
    if not lines:
        raise source.error(None, "there are no numbers in it")
    parts = [(line.number, fields(source, line, "row", "column", "value")) for line in lines]
    places = [[source.count(number, x, "an index") for x in words[:2]] for number, words in parts]
    rows, columns = (max(side) + 1 - origin for side in zip(*places, strict=True))
    entries = Entries(source, lines[0].number, str(rows), str(columns))
    for line in lines:
        entries.take(line, origin)
    source.note(f"its largest indices were taken for its size, {rows} x {columns}")
    return entries.matrix()


def read_triplets(source: Source) -> np.ndarray:
    """`rows columns count`, then that many triplets."""
    lines = source.lines()
    header = first_line(source, lines)
    rows, columns, count = fields(source, header, "rows", "columns", "entries")
    entries = Entries(source, header.number, rows, columns)
    for line in promised(source, header, source.count(header.number, count, "the count"), lines):
        entries.take(line)
    return entries.matrix()
