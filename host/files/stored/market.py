"""The Matrix Market exchange format."""

import re
from collections.abc import Iterator

import numpy as np

from ....model.arithmetic.exact import Exact
from ....support.wording import excerpt
from ..source import Line, Source
from .entries import Entries, fields, first_line, promised

_BANNER = re.compile(
    r"^[^\S\n]*+(?:\S{0,8}%[^\S\n]*+)?MatrixMarket\b(.*)", re.IGNORECASE | re.MULTILINE
)
_WORDS = {
    "object": ("matrix", "vector"),
    "format": ("coordinate", "array"),
    "field": ("integer", "real", "double", "unsigned-integer", "rational", "pattern"),
    "symmetry": ("general", "symmetric", "skew-symmetric", "hermitian"),
}
_MIRROR = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}


def _banner(source: Source) -> Line | None:
    """The banner, if only blank lines and comments come before it."""
    match = _BANNER.search(source.head())
    return match and Line(source.line_at(match.start()), match[1])


def is_market(source: Source) -> bool:
    return _banner(source) is not None


def read_market(source: Source) -> np.ndarray:
    banner = _banner(source)
    if banner is None:
        raise source.error(1, "the %%MatrixMarket banner is missing")
    text = re.sub(r"^(\s*+vector\s++\S++\s++\S++)\s*+$", r"\1 general", banner.text.lower())
    words = fields(source, Line(banner.number, text), *_WORDS)
    if "complex" in words:
        raise source.error(banner.number, "the entries are complex, and only real ones can be used")
    for word, (name, known) in zip(words, _WORDS.items(), strict=True):
        if word not in known:
            raise source.error(
                banner.number, f"the {name} {excerpt(word)} is not one of {', '.join(known)}"
            )
    kind, layout, field, symmetry = words
    if field == "pattern" and (layout == "array" or symmetry == "skew-symmetric"):
        raise source.error(
            banner.number, "a pattern must be in coordinate format, and cannot be skew"
        )

    lines: Iterator[Line] = (line for line in source.lines() if line.number > banner.number)
    header = first_line(source, lines)
    names = ["rows", "columns", *["entries"] * (layout == "coordinate")]
    if kind == "vector" and len(header.text.split(maxsplit=3)) < len(names):
        header = _in_one_column(header)
        lines = map(_in_one_column, lines) if layout == "coordinate" else lines
    size, mirror = fields(source, header, *names), _MIRROR[symmetry]
    entries = Entries(source, header.number, size[0], size[1], mirror)
    if layout == "array":
        given = _array(source, header, lines, entries, mirror)
    else:
        count = source.count(header.number, size[2], "the count")
        given = _coordinates(source, promised(source, header, count, lines), entries, field)

    for line, i, j, text in given:
        value: Exact = source.number(line, text)
        if "integer" in field and value.denominator != 1:
            raise source.error(line, f"{excerpt(text)} is not an integer, as the banner says it is")
        entries.add(line, i, j, value)
    return entries.matrix()


def _in_one_column(line: Line) -> Line:
    """A vector's size or entry, with the column that it leaves out."""
    first, *rest = line.text.split(maxsplit=1) or [""]
    return Line(line.number, " ".join([first, "1", *rest]))


def _coordinates(
    source: Source, lines: Iterator[Line], entries: Entries, field: str
) -> Iterator[tuple[int, int, int, str]]:
    names = ("row", "column") if field == "pattern" else ("row", "column", "value")
    for line in lines:
        row, column, *value = fields(source, line, *names)
        yield line.number, *entries.place(line.number, row, column), value[0] if value else "1"


def _array(
    source: Source, header: Line, lines: Iterator[Line], entries: Entries, mirror: int
) -> Iterator[tuple[int, int, int, str]]:
    """An array's entries by column: from the diagonal down if symmetric, from below it if skew."""
    rows, columns = entries.rows, entries.columns
    count = rows * (rows + mirror) // 2 if mirror else rows * columns
    places = (
        (i, j) for j in range(columns) for i in range(j + (mirror < 0) if mirror else 0, rows)
    )
    for line, (i, j) in zip(promised(source, header, count, lines), places, strict=False):
        yield line.number, i, j, fields(source, line, "value")[0]
