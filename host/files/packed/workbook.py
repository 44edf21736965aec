"""Excel's .xlsx."""

import io
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from ....support.errors import InputError
from ..named import check_line
from ..source import Source
from ..table.cells import EMPTY, Cell, Text, cell_value
from ..table.grid import Row, read_grid
from .archive import open_archive

_EXCEL_ROWS = 1 << 20


def read_workbook(source: Source) -> np.ndarray:
    import openpyxl  # slow to import, and rarely needed

    if "xl/workbook.xml" not in open_archive(source).namelist():
        raise source.error(
            None, "this zip archive is no .xlsx or .npz: unpack it, or save it as one or as CSV"
        )
    try:
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(
                    io.BytesIO(source.data), read_only=True, data_only=saved, keep_links=False
                )
                for saved in (True, False)
            )
            name = _sheet_name(source, formulas)
            check_line(source, None, name)
            return read_grid(source, _rows(source, values[name], formulas[name]))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise source.error(None, f"the workbook is damaged ({type(error).__name__})") from error


def _cells(source: Source, sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # the stated ones are often wrong
    entries = 0
    for number, row in enumerate(sheet.iter_rows(values_only=True)):
        entries += len(row)
        source.check_count(number + 1, number * (number > _EXCEL_ROWS), entries)
        yield row


def _sheet_name(source: Source, book: Any) -> str:
    filled = [
        s.title
        for s in book.worksheets
        if any(x is not None for row in _cells(source, s) for x in row)
    ]
    if not filled:
        raise source.error(None, "there are no numbers in it")
    return source.chosen("sheets", filled)


def _rows(source: Source, values: Any, formulas: Any) -> Iterator[Row]:
    decimals = False
    for line, pair in enumerate(
        zip(_cells(source, values), _cells(source, formulas), strict=True), 1
    ):
        if any(isinstance(x, str) for x in pair[0]):
            check_line(source, line, " ".join(str(x) for x in pair[0] if x is not None))
        cells = [_cell(source, line, value, formula) for value, formula in zip(*pair, strict=True)]
        decimals |= any(isinstance(x, float) and (x % 1 or abs(x) >= 1e15) for x in pair[0])
        first = next((cell for cell in cells if cell is not EMPTY), None)
        if not (isinstance(first, Text) and source.is_comment(first.text)):
            yield Row(line, cells)
    if decimals:
        source.note(
            "a workbook holds binary floats; each was taken as its shortest decimal, so 0.1 is 1/10"
        )


def _cell(source: Source, line: int, value: Any, formula: Any) -> Cell:
    if value is None:
        cause = "a formula has no saved value: open the workbook and save it again"
        return EMPTY if formula is None else Text("=", cause, True)
    if not isinstance(value, int | float | str):
        cause = f"{value} is a date or time, as Excel makes of 1/2, not a number"
        return Text(str(value), cause, True)
    text = str(value).strip()
    return cell_value(source, line, text, text)
