"""The Harwell-Boeing and Rutherford-Boeing formats: compressed columns, in Fortran's fields."""

import re
from collections.abc import Iterator
from itertools import islice, pairwise

import numpy as np

from ....model.arithmetic.exact import Exact
from ....support.wording import excerpt
from ..source import Line, Source
from .entries import Entries

# After a title: the counts of lines, the type and size, and the fields' formats.
_HEADER = re.compile(
    r"[^\n]*+\n[ \t]*+(?P<lines>\d++(?:[ \t]++\d++){3,4}+)[ \t]*+\n"
    r"[ \t]*+(?P<type>[rcpiq][suhzr][ae])(?P<size>(?:[ \t]++\d++){3,4}+)[ \t]*+\n"
    r"[ \t]*+(?P<formats>\([^\n]*+)",
    re.IGNORECASE | re.ASCII,
)
_FORMAT = re.compile(
    r"\((?:(?P<scale>-?\d{1,2})p,?)?(?P<repeat>[1-9]\d{0,3})?(?P<kind>es|[idefg])"
    r"(?P<width>[1-9]\d{0,3})(?:\.(?P<decimals>\d{1,4})(?:e\d)?)?\)",
    re.ASCII,
)
_BARE_EXPONENT = re.compile(r"(?<=[\d.])(?=[+-]\d++$)")
_REFUSED = {
    (0, "c"): "the entries are complex, and only real ones can be used",
    (0, "q"): "its values are in another file",
    (2, "e"): "it is an elemental Harwell-Boeing matrix, and only assembled ones are read",
}
_MIRROR = {"s": 1, "h": 1, "z": -1, "u": 0, "r": 0}


def is_harwell(source: Source) -> bool:
    return bool(_HEADER.match(source.text))


def read_harwell(source: Source) -> np.ndarray:
    if not (header := _HEADER.match(source.text)):
        raise source.error(1, "it does not start with the four lines of a Harwell-Boeing header")
    kind, (rows, columns, count, *_) = header["type"].lower(), header["size"].split()
    for (place, letter), cause in _REFUSED.items():
        if kind[place] == letter:
            raise source.error(3, cause)
    entries = Entries(source, 3, rows, columns, _MIRROR[kind[1]])
    total = source.count(3, count, "the count")
    source.check_count(3, 0, total)
    formats = re.findall(r"\([^()]*+\)", header["formats"].lower().replace(" ", ""))
    if len(formats) < 2 + (kind[0] != "p"):
        raise source.error(4, "a format is missing")
    has_rhs = any(text.strip("0") for text in header["lines"].split()[4:])
    lines = islice(source.all_lines(), 4 + has_rhs, None)

    fields = _fields(source, lines, formats[0], entries.columns + 1)
    starts = [source.count(*field, "a column's start") for field in fields]
    if starts[0] != 1 or starts[-1] != total + 1 or starts != sorted(starts):
        raise source.error(5 + has_rhs, f"the columns' starts must rise from 1 to {total + 1}")
    indices = list(_fields(source, lines, formats[1], total))
    values = [1] * total if kind[0] == "p" else list(_values(source, lines, formats[2], total))
    for column, (start, end) in enumerate(pairwise(starts), 1):
        for (line, row), value in zip(
            indices[start - 1 : end - 1], values[start - 1 : end - 1], strict=True
        ):
            entries.add(line, *entries.place(line, row, str(column)), value)
    if has_rhs:
        source.note("its right-hand sides were left out")
    elif extra := next((line for line in lines if line.text.strip()), None):
        raise source.error(extra.number, f"more entries than the {total} that the header promises")
    return entries.matrix()


def _format(source: Source, text: str) -> re.Match[str]:
    if match := _FORMAT.fullmatch(text):
        return match
    raise source.error(4, f"the Fortran format {excerpt(text)} is not one that can be read")


def _fields(source: Source, lines: Iterator[Line], format: str, count: int) -> Iterator[Line]:
    """Fortran's fields, cut by width where they touch. SciPy's are too narrow, but never touch."""
    layout = _format(source, format)
    repeat, width = int(layout["repeat"] or 1), int(layout["width"])
    for done in range(0, count, repeat):
        if (line := next(lines, None)) is None:
            raise source.error(None, "it ends before all that its header promises")
        wanted, parts = min(repeat, count - done), line.text.split(maxsplit=repeat)
        if len(parts) != wanted:
            parts = [line.text[k * width : (k + 1) * width].strip() for k in range(wanted)]
            if not all(parts) or line.text[wanted * width : 80].strip():
                raise source.error(line.number, f"expected {wanted} fields in the format {format}")
        yield from (Line(line.number, part) for part in parts)


def _values(source: Source, lines: Iterator[Line], format: str, count: int) -> Iterator[Exact]:
    """The entries. Fortran may omit an exponent's letter or plus, and scales a number with none."""
    layout = _format(source, format)
    has_decimals = layout["kind"] != "i" and int(layout["decimals"] or 0)
    for line, given in _fields(source, lines, format, count):
        text = _BARE_EXPONENT.sub("e", re.sub(r"(?<=[ed]) ", "+", given.lower()))
        if layout["scale"] and layout["kind"] != "i" and not re.search("[ed]", text):
            text += f"e{-int(layout['scale'])}"
        value = source.number(line, text)
        if value and has_decimals and "." not in text:
            raise source.error(
                line, f"{excerpt(given)} has no point, so Fortran and C would read it differently"
            )
        yield value
