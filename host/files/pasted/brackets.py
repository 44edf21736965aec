"""Matrices in brackets: MATLAB's and Julia's rows, and nested lists as most programs print them."""

import re
from collections.abc import Iterator

import numpy as np

from ....model.arithmetic.exact import Exact
from ....support.wording import excerpt
from ...matrices import packed
from ..source import Source
from ..stored.objects import is_object, read_object
from ..table.bars import note_bar
from .constructors import has_opening, read_opening

_CALL = re.compile(r"\b(?:Fraction|Rational)\((-?\d++), *+(\d++)\)")
_TOKEN = re.compile(
    r"""(?P<skip>[^\S\n]++|\[-[-+]*+\](?<=[-+]-\])|(?<![^\s\[,;\]])(?:[%#]|```)[^\n]*+)|(?P<more>\.\.\.[^\S\n]*+\n)|(?P<mark>[\[\](){},;\n])"""
    r"""|(?P<bar>\|)|"(?P<double>[^"\n]*+)"|'(?P<single>[^'\n]*+)'|(?P<bare>[^\s\[\](){},;|]++)"""
)
_OPTION = re.compile(r"dtype=.*|sparse=(True|False)")
_TERMINATOR = re.compile(r"[$:]")  # Maxima's and Maple's
_CLOSERS = {"[": "]", "(": ")", "{": "}"}


def is_bracketed(source: Source) -> bool:
    return has_opening(source) or is_object(source)


def read_bracketed(source: Source) -> np.ndarray:
    """The matrix in brackets. A text with none is read as if it had a pair round it."""
    if is_object(source):
        return read_object(source)
    if not has_opening(source):
        source = source.rewritten(f"[{source.text}\n]")
        if not has_opening(source):
            raise source.error(1, "it does not start with a bracket")
    opening = read_opening(source)
    tokens, calls = _Tokens(source, opening.end), opening.calls
    opener = next(tokens, ("", ""))[0]
    if opener not in _CLOSERS:
        raise source.error(tokens.line, "it starts with a rule, and not with a row")
    rows = _group(source, tokens, opener, 1)
    for kind, text in tokens:
        if kind == "[":  # a row to a bracket, as Sage prints them and Maxima takes them
            if calls and not opening.takes_rows:
                raise source.error(tokens.line, "a second list follows the matrix")
            rows += _group(source, tokens, kind, 2)
        elif kind == ")" and calls:
            calls -= 1
        elif kind not in "\n;," and not (_OPTION if calls else _TERMINATOR).fullmatch(text):
            raise source.error(tokens.line, f"{excerpt(text)} follows the matrix")
    if tokens.after_bar:
        note_bar(source, tokens.after_bar)
    for line, row in rows:
        if len(row) != len(rows[0][1]):
            raise source.error(
                line,
                f"the rows are ragged: this one has {len(row)} entries, but the first has "
                f"{len(rows[0][1])}",
            )
    return _of_size(source, packed([row for _, row in rows]), opening.size)


def _of_size(source: Source, matrix: np.ndarray, size: tuple[int, ...]) -> np.ndarray:
    """The matrix at its stated size, which Sage, Maple and SymPy fill from a flat list by rows."""
    if len(size) == 2 and matrix.shape == (1, size[0] * size[1]):
        return matrix.reshape(size)
    if matrix.shape[: len(size)] != size:
        stated, found = (" x ".join(map(str, shape)) for shape in (size, matrix.shape))
        raise source.error(None, f"its size is given as {stated}, but the entries make {found}")
    return matrix


class _Tokens(Iterator[tuple[str, str]]):
    """The tokens between brackets, each as its kind (a mark, or "entry") and its text."""

    def __init__(self, source: Source, start: int) -> None:
        self._source, self._entries = source, 0
        self.line = source.line_at(start)
        self.after_bar = 0  # the entries that follow an augmented matrix's bar in its last row
        self._barred = self.commas = False
        self._matches = _TOKEN.finditer(_CALL.sub(r"\1/\2", source.text[start:]))

    def __next__(self) -> tuple[str, str]:
        while (match := next(self._matches)).lastgroup in ("skip", "more", "bar"):
            self.line += match.lastgroup == "more"
            if match["bar"]:
                self.after_bar, self._barred = 0, True
        self.line += match[0] == "\n"
        if match["mark"]:
            self._barred &= match[0] == ","
            self.commas |= match[0] == ","
            return match[0], match[0]
        self._entries += 1
        self.after_bar += self._barred
        self._source.check_count(self.line, 0, self._entries)
        return "entry", match[match.lastindex or 0].strip()


def _group(
    source: Source, tokens: _Tokens, opener: str, depth: int
) -> list[tuple[int, list[Exact]]]:
    """The rows up to the closing bracket, each with its line. Only the outermost has several."""
    start = tokens.line
    rows: list[tuple[int, list[Exact]]] = []
    current: list[Exact] | None = None
    nested, columns, previous, wrapped = False, False, opener, [0]
    for kind, text in tokens:
        if kind == _CLOSERS[opener]:
            if (
                len(wrapped) > 1
                and len({count for count in wrapped if count}) == 1
                and max(wrapped) > 1
                and depth == 1
                and sum(map(bool, wrapped)) > 1
            ):
                raise source.error(
                    start,
                    "these lines may be one row or several: end each row with ; or put it in "
                    "brackets",
                )
            return rows or ([(start, [])] if depth > 1 else [])
        if kind == "entry" and not nested:
            if columns:
                raise source.error(
                    tokens.line, "Julia's ;; joins columns: print the matrix instead"
                )
            if current is None:
                rows.append((tokens.line, current := []))
            current.append(source.number(tokens.line, text))
            wrapped[-1] += 1
        elif kind in _CLOSERS and (nested or not rows):
            if depth > 1:
                raise source.error(tokens.line, "the brackets are nested more than two deep")
            if previous == "list" and tokens.commas and tokens.line == rows[-1][0]:
                raise source.error(
                    tokens.line,
                    "lists side by side may be rows or columns: put commas between rows",
                )
            rows += _group(source, tokens, kind, depth + 1)
            nested = True
        elif kind == ",":
            if previous in (",", ";", opener):
                raise source.error(tokens.line, "an entry is empty")
        elif kind == "\n":
            if previous == ",":
                wrapped.append(0)
            elif depth == 1:
                current, wrapped = None, [0]
            continue
        elif kind == ";" and depth == 1:
            columns |= previous == ";"
            current, wrapped = None, [0]
        else:
            raise source.error(tokens.line, f"{excerpt(text)} is out of place")
        source.check_count(tokens.line, len(rows), 0)
        previous = "list" if kind in _CLOSERS else kind
    raise source.error(start, f"this {opener} is never closed: the file may be cut short")
