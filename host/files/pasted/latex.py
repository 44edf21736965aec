"""LaTeX's matrix, array and tabular environments."""

import re

import numpy as np

from ....support.wording import excerpt
from ..source import Source
from ..table.bars import note_bar
from ..table.cells import cell_value
from ..table.grid import Row, read_grid

_BEGIN = re.compile(
    r"\\begin\{(?P<name>[pbBvV]?(?:small)?matrix\*?|array|tabular)\}(?:\[[^\]\n]{0,99}+\])?"
    r"(?:(?<=[yr]\})\s*+\{(?P<columns>(?:[^{}]|\{[^{}]*+\})*+)\})?"
)
_COMMENT = re.compile(r"(?<!\\)%.*|^```.*", re.MULTILINE)
# All that may stand round the matrix. A factor or a power there would make it another.
_AROUND = re.compile(
    r"\s++|\\(?:begin|end)\{(?:equation|align|displaymath|center|table)\*?\}(?:\[\w{1,4}\])?"
    r"|\\(?:left|right|displaystyle|centering)\b|\\label\{[^{}]*+\}|\\[\[\](){}]|[$\[\]()|.,]"
)
_NAME = re.compile(r"[^=]{1,40}=")
_ROW_END = re.compile(r"\\\\(?:\[[^\]\n]{0,20}+\])?|\\cr\b")
_DECORATION = re.compile(
    r"\\(?:hline|(?:top|mid|bottom)rule)\b|\\h?phantom\{[^{}]*+\}|\\[,;!]|[$~]"
)
_REWRITES = [
    (
        re.compile(
            r"^([+-]?)\s*+\\[dt]?frac\s*+(?:\{\s*+(-?)\s*+(\d++)\s*+\}|(\d))\s*+(?:\{\s*+(\d++)\s*+\}|(\d))$"
        ),
        r"\1\2\3\4/\5\6",
    ),
    (re.compile(r"(?<=\d)\s*+\\(?:cdot|times)\s*+10\^(?:\{(-?\d++)\}|(\d))$"), r"e\1\2"),
    (re.compile(r"^([+-])\s++"), r"\1"),
    (re.compile(r"^--"), ""),
    (re.compile(r"\{,\}(?!\d{3}\b)"), "."),
    (re.compile(r"\\%"), "%"),
]


def is_latex(source: Source) -> bool:
    return bool(_BEGIN.search(source.text) and _BEGIN.search(_COMMENT.sub("", source.text)))


def read_latex(source: Source) -> np.ndarray:
    source = source.rewritten(_COMMENT.sub("", source.text))
    if not (begin := _BEGIN.search(source.text)):
        raise source.error(None, "there is no \\begin of a matrix, an array or a tabular")
    line = source.line_at(begin.end())
    body, end, after = source.text[begin.end() :].partition(f"\\end{{{begin['name']}}}")
    if not end:
        raise source.error(line, f"this {begin['name']} never ends: the file may be cut short")
    before = _AROUND.sub("", source.text[: begin.start()])
    for extra in filter(None, ("" if _NAME.fullmatch(before) else before, _AROUND.sub("", after))):
        raise source.error(
            None, f"{excerpt(extra)} stands beside the matrix, and is not worked out"
        )
    rows: list[Row] = []
    for text in _ROW_END.split(body):
        start = line + text[: len(text) - len(text.lstrip())].count("\n")
        source.check_count(start, len(rows), text.count("&"))
        cells = [_DECORATION.sub("", cell).strip() for cell in text.split("&")]
        rows.append(Row(start, [cell_value(source, start, _plain(cell), cell) for cell in cells]))
        line += text.count("\n")
    if (columns := (begin["columns"] or "").strip("| ")).count("|") == 1 and begin[
        "name"
    ] == "array":
        note_bar(source, len(re.findall("[lcr]", columns.partition("|")[2])))
    return read_grid(source, rows, plain=begin["name"] != "tabular")


def _plain(cell: str) -> str:
    for pattern, replacement in _REWRITES:
        cell = pattern.sub(replacement, cell)
    return cell
