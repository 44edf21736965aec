"""Decimal marks and thousands marks."""

import re
from collections.abc import Callable

from ....support.wording import excerpt, option
from ..source import Line, Source

NUMBER_LIKE = re.compile(
    r"[+\-\u2212\u2013]?[.,]?\d(?:[\d.'\u2019\xa0\u202f\u2009/eEdD+\-\u2212]|,(?=\d))*+(?:\s?%)?"
)
_THIN_GROUPS = r"\xa0\u202f\u2009'\u2019"


Cutter = Callable[[Line], list[str]]


class NumberMarks:
    """Rewrites a file's numbers with a decimal point and no thousands marks.

    A lone mark before three digits, as in 1,234, could be either kind. It is decimal if it is the
    mark that goes with the delimiter or that other numbers show to be decimal, and it parts
    thousands only if another number plainly uses it so.
    """

    def __init__(self, source: Source, delimiter: str, lines: list[Line], cells: Cutter) -> None:
        thin = _THIN_GROUPS + (" " if delimiter in ";\t" else "")
        self._thinly_grouped = re.compile(rf"[+-]?\d{{1,3}}(?:[{thin}]\d{{3}})++(?:[.,]\d*)?")
        self._thin_mark = re.compile(f"[{thin}]")
        self._decimal = source.options.decimal or self._infer(source, delimiter, lines, cells)
        self._group = "." if self._decimal == "," else ","
        self._grouped = _grouped(self._group)

    def plain(self, cell: str) -> str:
        if cell.isdigit():
            return cell
        cell = _signed(cell)
        if self._thinly_grouped.fullmatch(cell):
            cell = self._thin_mark.sub("", cell)
        elif self._grouped.fullmatch(cell):
            cell = cell.replace(self._group, "")
        return cell.translate({44: ".", 46: ","}) if self._decimal == "," else cell

    @staticmethod
    def _infer(source: Source, delimiter: str, lines: list[Line], cells: Cutter) -> str:
        usual = "," if delimiter == ";" else "."
        if usual == "." and not any(
            "," in text and (delimiter != "," or '"' in text) for _, text in lines
        ):
            return usual
        decimal: dict[str, Line] = {}  # a number that shows the mark to be decimal
        grouping: set[str] = set()
        doubtful: dict[str, Line] = {}
        patterns = {mark: _grouped(mark) for mark in ".,"}
        for line in lines:
            for cell in map(_signed, cells(line)):
                for mark, other in ".,", ",.":
                    if mark not in cell or not NUMBER_LIKE.fullmatch(cell.replace(" ", "")):
                        continue
                    if not patterns[mark].fullmatch(cell):
                        decimal.setdefault(mark, Line(line.number, cell))
                    elif other in cell or cell.count(mark) > 1:
                        grouping.add(mark)
                    else:
                        doubtful.setdefault(mark, Line(line.number, cell))
        if len(decimal) > 1:
            first, second = sorted(decimal.values())
            raise source.error(
                second.number,
                f"{excerpt(second.text)} and {excerpt(first.text)} have different decimal marks: "
                f"mend one, or use {option('decimal')}",
            )
        chosen = next(iter(decimal), "." if "," in grouping else "," if grouping else usual)
        for mark, (number, cell) in doubtful.items():
            if mark != chosen and mark not in grouping:
                raise source.error(
                    number,
                    f"the mark in {excerpt(cell)} may be decimal or part thousands: use "
                    f"{option('decimal', 'point')} or {option('decimal', 'comma')}",
                )
        return chosen


def _grouped(mark: str) -> re.Pattern[str]:
    other = "," if mark == "." else "."
    return re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})++(?:[{other}]\d*)?")


def _signed(cell: str) -> str:
    """The cell without single quotes, and with a plain minus for a Unicode one or a dash."""
    if len(cell) > 2 and cell[0] == cell[-1] == "'":
        cell = cell[1:-1]
    return "-" + cell[1:] if cell.startswith(("\u2212", "\u2013")) else cell
