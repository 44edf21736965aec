"""Cuts a text table into cells: its delimiter and its quotes."""

import csv
import re

import numpy as np

from ....model.arithmetic.exact import MAX_DIGITS
from ....support.wording import excerpt, option
from ..notation import as_digits
from ..options import DELIMITERS
from ..source import MAX_ORDER, Line, Source
from .bars import without_bar
from .cells import cell_value
from .grid import Row, read_grid
from .marks import NUMBER_LIKE, NumberMarks

_SAMPLE_LINES, _SAMPLE_CHARACTERS = 30, 2000
_TRAILING_COMMENT = re.compile(r"\s(#\s|[#%]\s*+[^\W\d]{2}|//).*")
_MIXED = re.compile(r"[+-]?(?:\d++ \d++/\d++|\d*+ ?[\xbc-\xbe\u2150-\u215e])")
_GROUPED = re.compile(r"[+-]?\d{1,3}(?: \d{3})++(?:[.,]\d*+)?")
_LONG_DIGITS = re.compile(r"\d{6,}")
_SPACE_CELL = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_NO_BREAK = re.compile(r"\d[\xa0\u202f\u2009]\d")
_NO_BREAK_GROUPS = re.compile(r"(?<![\d.,])\d{1,3}(?:[\xa0\u202f\u2009]\d{3}(?!\d))++")


def read_table(source: Source, *, plain: bool = False) -> np.ndarray:
    """The matrix in a text table. A `plain` one is known to hold nothing but numbers."""
    lines = [Line(n, _TRAILING_COMMENT.sub("", text)) for n, text in source.lines()]
    delimiter = source.options.delimiter
    if lines and (declared := re.fullmatch(r'"?sep=([;,|\t])"?', lines[0].text.strip(" "))):
        delimiter, lines = delimiter or declared[1], lines[1:]
    if delimiter != "|":
        lines = without_bar(source, lines)
    delimiter = delimiter or _detect(source, lines)
    skipped = source.options.skip_rows
    numbers = NumberMarks(
        source, delimiter, lines[skipped:], lambda line: _cells(source, line, delimiter)
    )
    rows = (
        Row(
            line.number,
            [
                cell_value(source, line.number, numbers.plain(cell), cell)
                for cell in _cells(source, line, delimiter)
            ],
        )
        for line in lines
    )
    return read_grid(source, rows, spaced=delimiter == " ", plain=plain)


def _split(text: str, delimiter: str) -> list[str]:
    if '"' not in text:
        return (
            text.split() if delimiter == " " else [cell.strip() for cell in text.split(delimiter)]
        )
    if delimiter == " ":
        return [(quoted or bare).strip() for quoted, bare in _SPACE_CELL.findall(text)]
    text = re.sub(rf'" +(?=[{delimiter}]|$)', '"', text)
    return [
        cell.strip()
        for cell in next(
            csv.reader([text], delimiter=delimiter, skipinitialspace=True, strict=True)
        )
    ]


def _cells(source: Source, line: Line, delimiter: str) -> list[str]:
    if (
        len(line.text) > MAX_ORDER
        and len(line.text.split(delimiter.strip(" ") or None, MAX_ORDER + 1)) > MAX_ORDER
    ):
        source.check_shape(line.number, 1, MAX_ORDER + 1)
    if len(line.text) > csv.field_size_limit():
        csv.field_size_limit(max(csv.field_size_limit(), MAX_DIGITS))
    try:
        return _split(line.text, delimiter)
    except csv.Error as error:
        raise source.error(line.number, f"the quotes are wrong ({error})") from None


def _detect(source: Source, lines: list[Line]) -> str:
    """The delimiter that leaves the most numbers, and the least else, at the file's two ends."""
    ends = lines[:_SAMPLE_LINES] + lines[-_SAMPLE_LINES:]
    starts = (as_digits(line.text[: 2 * MAX_DIGITS], source.radix) for line in ends)
    shortened = (_LONG_DIGITS.sub("12345", text) for text in starts)
    sample = [text[:_SAMPLE_CHARACTERS] for text in shortened if re.search(r"\d", text)]
    sample = [text for text in sample if not re.search(r"[^\W\d]{3}|^\W*[^\W\d]", text)] or sample

    def score(delimiter: str) -> int:
        cells = [
            cell.strip(" \"'\xa0")
            for text in sample
            for cell in text.split(delimiter.strip(" ") or None)
        ]
        if delimiter == ";" and any(";" in text for text in sample):
            cells = [re.sub(r"(?<=\d) (?=\d{3}\b)", "", cell) for cell in cells]
        return sum(
            1 if NUMBER_LIKE.fullmatch(cell) or _MIXED.fullmatch(cell) else -1
            for cell in cells
            if cell
        )

    present = [d for d in DELIMITERS.values() if d == " " or any(d in text for text in sample)]
    quoted_commas = all("," not in re.sub(r'"[^"]*"', "", text) for text in sample)
    if "," in present and (
        quoted_commas or (source.options.decimal == "," and '"' not in "".join(sample))
    ):
        present.remove(",")
    # Semicolons and tabs are never part of a number, so one in the data settles it.
    delimiter = next((d for d in ";\t" if d in present and score(d) > 0), None) or max(
        present, key=score
    )
    if delimiter == "\t" and score(" ") > score("\t") and not any(map(_NO_BREAK.search, sample)):
        delimiter = " "
    if delimiter == " " and "\t" in present and _are_single_numbers(source, lines):
        delimiter = "\t"
    if delimiter == "," and source.radix == 10:
        _check_single_column(source, lines)
    if delimiter == " ":
        _check_no_break_spaces(source, lines)
    return delimiter


def _are_single_numbers(source: Source, lines: list[Line]) -> bool:
    """Whether the cells between tabs that have spaces in them are numbers, as `1 1/2` is."""
    data = [line for line in lines if not re.search(r"[^\W\d]{2}", line.text)]
    rows = [[cell.strip() for cell in line.text.strip().split("\t")] for line in data]
    spaced = [(line, x) for line, row in zip(data, rows, strict=True) for x in row if " " in x]
    if not spaced or len(set(map(len, rows))) > 1:
        return False
    if not all(_MIXED.fullmatch(cell) or _GROUPED.fullmatch(cell) for _, cell in spaced):
        return False
    if len({len(line.text.split()) for line in data}) > 1:
        return True
    line, cell = spaced[0]
    raise source.error(
        line.number,
        f"{excerpt(cell)} may be one number or two: use {option('delimiter', 'tab')} for one, or "
        f"{option('delimiter', 'space')} for two",
    )


def _check_single_column(source: Source, lines: list[Line]) -> None:
    """Refuses or notes a file that may be one column with commas in its numbers."""
    data = [line for line in lines if not re.search(r"[^\W\d]", line.text)]
    if source.options.decimal or not all(
        re.fullmatch(r"\s*-?\d+(,\d+|(,\d{3})+)?\s*", x.text) for x in data
    ):
        return
    advice = (
        f"use {option('decimal', 'comma')} for one column of decimals, or "
        f"{option('delimiter', 'comma')} for columns"
    )
    if odd := next((line for line in data if re.search(r",0\d", line.text)), None):
        raise source.error(
            odd.number, f"{excerpt(odd.text.strip())} may be one number or several: {advice}"
        )
    if all(line.text.count(",") < 2 for line in data):
        if bare := next((line for line in data if "," not in line.text), None):
            raise source.error(
                bare.number,
                "this row has 1 entry and others have 2, unless their commas are decimal: "
                f"{advice}",
            )
        if source.options.rhs and data:
            source.note(
                f"read as two columns; if its commas are decimal, use {option('decimal', 'comma')}"
            )


def _check_no_break_spaces(source: Source, lines: list[Line]) -> None:
    joined = [line for line in lines if _NO_BREAK.search(line.text)]
    if joined and not any(
        _NO_BREAK.search(_NO_BREAK_GROUPS.sub("x", line.text)) for line in joined
    ):
        raise source.error(
            joined[0].number,
            "a no-break space may part two numbers or the thousands of one: use "
            f"{option('delimiter', 'space')} for two, or for one, put tabs between the cells and "
            f"use {option('delimiter', 'tab')}",
        )
