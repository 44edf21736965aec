"""Finds the matrix in a grid of cells, among a title, a header and row labels.

Only text is ever left out, or a row and column that an empty corner marks as names. Text that is
nearly a number is a typing error, and is refused.
"""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ....model.arithmetic.exact import to_text
from ....support.wording import excerpt
from ...matrices import packed
from ..source import Source
from .cells import EMPTY, Cell, Text, is_confusable, is_formula, is_name, may_be_element

_SERIES_NAME = re.compile(r"\w{1,2}|\w+\d|\[,\d+\]")
_INDEX_NAMES = "", "index", "unnamed: 0"


class Row(NamedTuple):
    line: int
    cells: list[Cell]


def _counts(cells: Sequence[Cell], *starts: int) -> bool:
    return any(all(cell == start + k for k, cell in enumerate(cells)) for start in starts)


def _shown(cells: Sequence[Cell]) -> str:
    return excerpt(
        " ".join(c.text if isinstance(c, Text) else to_text(c) for c in cells[:20]).strip()
    )


def read_grid(
    source: Source, given: Iterable[Row], *, spaced: bool = False, plain: bool = False
) -> np.ndarray:
    """The matrix in a grid. If that is `spaced`, a title comes as words, and no cell is empty.

    A `plain` grid is known to have no title, header or labels.
    """
    rows: list[Row] = []
    ends, entries = {}, 0
    for line, cells in given:
        entries += len(cells)
        source.check_count(line, len(rows), entries)
        ends[line] = len(cells)
        while cells and cells[-1] is EMPTY:
            cells.pop()
        if cells:
            rows.append(Row(line, cells))
    rows = rows[source.options.skip_rows :]
    if not rows:
        raise source.error(None, "there are no numbers in it")

    if plain:
        return packed(_rectangle(source, rows, 0, ends, None))
    start = _data_start(rows, spaced)
    above, body = rows[:start], rows[start:]
    margin = min(next(k for k, cell in enumerate(row.cells) if cell is not EMPTY) for row in body)
    first = margin + source.options.skip_columns
    if not source.options.skip_columns and _is_numbered_header(body, margin, spaced):
        above, body, first = [*above, body[0]], body[1:], first + 1
    elif not source.options.skip_columns and above and _marks_index(above[-1], body, margin):
        first += 1
    while _are_labels([row.cells[first : first + 1] for row in body], headed=bool(above)):
        first += 1

    width = len(body[0].cells)
    for count, row in enumerate(above, source.options.skip_rows + 1):
        if len(row.cells) > 1 or width == 1:
            _keep_elements(source, row.line, row.cells, "row", count)
    for column in range(margin + source.options.skip_columns, first):
        labels = [cell for row in body for cell in row.cells[column : column + 1]]
        _keep_elements(source, body[0].line, labels, "column", column + 1 - margin)
    if (
        above
        and width < len(above[-1].cells) <= ends[body[0].line]
        and above[-1].cells[1:2] != [EMPTY]
    ):
        raise source.error(body[0].line, f"in column {width + 1}, {EMPTY.cause}")
    matrix = _rectangle(source, body, first, ends, source.options.skip_rows + len(above))
    for row in above:
        kind = "header" if row is above[-1] and width - 1 <= len(row.cells) <= width else "title"
        source.note(f"line {row.line} was taken for a {kind}: {_shown(row.cells)}")
    if first > margin + source.options.skip_columns:
        labels = [row.cells[margin] for row in body]
        source.note(f"the first column was taken for row labels: {_shown(labels[:3])}")
        if re.fullmatch(r"'(grand )?(totals?|sum)'", _shown(labels[-1:]), re.IGNORECASE):
            source.note(f"line {body[-1].line} was read as data; delete it if it only holds totals")
    if all(ends[row.line] > width for row in body):
        source.note(f"column {width + 1} is empty in every row, and was left out")
    if source.options.order != 2 and not source.signs.truth:  # where 0 1 is no index
        _mention_counting(source, matrix, has_header=bool(above))
    return packed(matrix)


def _keep_elements(source: Source, line: int, cells: list[Cell], side: str, count: int) -> None:
    """Refuses to leave out a row or a column that is mostly what a field's elements look like."""
    filled = [cell for cell in cells if cell is not EMPTY]
    likely = [cell for cell in filled if may_be_element(source, cell)]
    if 2 * len(likely) > len(filled) and any(isinstance(cell, Text) for cell in likely):
        raise source.error(
            line,
            f"the {side} {_shown(filled)} may be names, or elements of {source.options.field_name} "
            f"that are not written as integers; if they are names, use "
            f"{source.options.flag(f'skip_{side}s', count)}",
        )


def _data_start(rows: list[Row], spaced: bool) -> int:
    """The first row that is neither a title nor a header. The last row shows what data is like."""
    width = len(rows[-1].cells)
    entries = sum(not isinstance(cell, Text) for cell in rows[-1].cells)
    labels = sum(map(is_name, rows[-1].cells))
    for index, (_, cells) in enumerate(rows[:-1]):
        texts = [cell for cell in cells if isinstance(cell, Text) and cell.text]
        numbers = sum(not isinstance(cell, Text) for cell in cells)
        if not numbers and not any(cell.faulty for cell in texts):
            if all(map(is_confusable, texts)):
                return index
            continue
        # A title may hold numbers, but must have more words than a data row with one bad entry.
        words = sum(is_name(cell) and bool(re.search(r"[^\W\d]{3}", cell.text)) for cell in texts)
        unlike = len(cells) != width and numbers < entries
        prose = spaced and is_name(cells[0]) and (numbers < entries or entries == 1)
        if not (unlike and words > labels) and not (prose and words > labels + 1):
            return index
    return len(rows) - 1


def _is_numbered_header(body: list[Row], margin: int, spaced: bool) -> bool:
    """Whether the first row is pandas's header of 0, 1, 2, ... beside an empty corner."""
    top, side = (
        body[0].cells[margin:],
        [row.cells[margin] if row.cells[margin:] else EMPTY for row in body[1:]],
    )
    if not side:
        return False
    if spaced:
        return (
            len(side) > 1
            and len(top) + 1 == len(body[1].cells)
            and _counts(top, 0)
            and _counts(side, 0)
        )
    if top[0] is not EMPTY or len(body[0].cells) != len(body[1].cells):
        return False
    return all(map(is_name, side)) or any(_counts(top[1:], k) and _counts(side, k) for k in (0, 1))


def _marks_index(header: Row, body: list[Row], margin: int) -> bool:
    """Whether a header says that the first column, though it is numbers, only names the rows."""
    names: list[Any] = header.cells[margin:]
    width = len(body[0].cells) - margin
    if width < 2 or not all(isinstance(name, Text) for name in names):
        return False
    if len(names) == width:
        return names[0].text.lower() in _INDEX_NAMES
    counted = _counts([row.cells[margin] if row.cells[margin:] else EMPTY for row in body], 0, 1)
    return (
        len(names) == width - 1
        and len(body) > 1
        and counted
        and all(_SERIES_NAME.fullmatch(n.text) for n in names)
    )


def _are_labels(column: list[list[Cell]], *, headed: bool) -> bool:
    """Whether a column is row labels. With no header, it takes several, and no formula."""
    if not all(cells and is_name(cells[0]) for cells in column):
        return False
    return headed or (len(column) > 1 and not any(is_formula(cells[0]) for cells in column))


def _may_be_a_header(cells: list[Cell]) -> bool:
    """Whether skipping a line is safe advice: it is mostly names, and has no bad entry."""
    texts = [cell for cell in cells if isinstance(cell, Text)]
    names = sum(is_name(cell) and not is_formula(cell) for cell in texts)
    return 2 * names > len(cells) and not any(cell.faulty for cell in texts)


def _rectangle(
    source: Source, body: list[Row], first: int, ends: dict[int, int], skipped: int | None
) -> list[list[Any]]:
    width = len(body[0].cells)
    longest = max(len(row.cells) for row in body)
    for line, cells in body:
        hint = ""
        if line == body[0].line and skipped is not None and _may_be_a_header(cells[first:]):
            flag = source.options.flag("skip_rows", skipped + 1)
            hint = f"; if this line is not data, use {flag}"
        for column, cell in enumerate(cells[first:], first + 1):
            if isinstance(cell, Text):
                raise source.error(line, f"in column {column}, {cell.cause}{hint}")
        if len(cells) < longest <= ends[line]:
            raise source.error(line, f"in column {len(cells) + 1}, {EMPTY.cause}")
        if len(cells) != width:
            counts = len(cells[first:]), body[0].line, width - first
            raise source.error(
                line,
                "the rows are ragged: this one has {} entries, but line {} has {}".format(*counts),
            )
    if width <= first:
        raise source.error(None, "there are no numbers in it")
    return [row.cells[first:] for row in body]


def _mention_counting(source: Source, matrix: list[list[Any]], *, has_header: bool) -> None:
    options = source.options
    sides = {
        "row": (matrix[0], len(matrix), options.skip_rows),
        "column": ([r[0] for r in matrix], len(matrix[0]), options.skip_columns),
    }
    for side, (cells, across, skipped) in sides.items():
        counting = _counts(cells, 0, 1) if len(cells) > 2 else len(cells) == 2 and _counts(cells, 0)
        if counting and across > 1 and not skipped and not (side == "row" and has_header):
            source.note(
                f"the first {side} counts {_shown(cells[:4])} and was read as data; "
                f"if it is an index, use {options.flag(f'skip_{side}s', 1)}"
            )
