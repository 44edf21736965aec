"""Rows of bits, such as `1101100` or `1 1 0 | 1`, read without an object for each entry."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ....support.wording import excerpt
from ..elements import zeros
from ..options import GF2
from ..source import Line, Source
from .bars import note_bar

_LONG_RUN = 4  # digits: few people mean a thousand and one by 1001, modulo 2
_WRAPPED = re.compile(r"\[([^\[\]]*+)\]|\(([^()]*+)\)|\"([^\"]*+)\"|'([^']*+)'")
_COMMENT = re.compile(r"\s(?:#|%|//).*")
_WORD = re.compile(r"[^\W\d]")
_RUN = re.compile(rf"(?<![\w=.])[01]{{{_LONG_RUN}}}")
_SPACES = str.maketrans("\xa0|", "  ")


def _groups(text: str) -> bytes | None:
    """A row's bits with one space between its groups, or None if it is something else.

    Only one kind of mark may part the groups, so that `1,0 0,0` is left to be read as decimals.
    """
    if "#" in text or "%" in text or "/" in text:
        text = _COMMENT.sub("", text)
    if wrapped := _WRAPPED.fullmatch(text := text.strip(" \xa0")):
        text = wrapped[wrapped.lastindex or 0]
    if "||" in text:
        return None
    row = text.translate(_SPACES).strip(" ").encode("ascii", "replace")
    for mark in b", ", b",", b"\t":
        if mark in row:
            if b" " in row.replace(mark, b""):
                return None
            row = row.replace(mark, b" ")
            if b"  " in row or row != row.strip(b" "):  # a cell is empty
                return None
    while b"  " in row:
        row = row.replace(b"  ", b" ")
    return row if row and not row.translate(None, b"01 ") else None


def _is_title(line: Line) -> bool:
    return bool(_WORD.search(line.text)) and not (_RUN.search(line.text) or _groups(line.text))


def _parts(source: Source) -> tuple[list[Line], Iterator[Line]]:
    """The titles, and the lines after them."""
    titles, skipped = [], source.options.skip_rows
    for line in islice(source.lines(), skipped, None):
        if not _is_title(line):
            break
        titles.append(line)
    return titles, islice(source.lines(), skipped + len(titles), None)


def is_bits(source: Source) -> bool:
    """Whether a GF(2) file is bits. Touching bits must be alone, padded or in a long run."""
    options = source.options
    if options.ring != GF2 or options.delimiter or options.decimal or options.skip_columns:
        return False
    titles, lines = _parts(source)
    lengths, count, grouped, touching, plain = set(), 0, False, False, False
    for line in lines:
        if (row := _groups(line.text)) is None:
            return False
        spaces = row.count(b" ")
        lengths.add(len(row) - spaces)
        count += 1
        if len(row) > 2 * spaces + 1:
            touching, grouped = True, grouped or spaces > line.text.count("|")
            plain = plain or any(len(x) >= _LONG_RUN or x[:1] == b"0" != x for x in row.split())
    if not touching:  # a table reads these alike, and knows more of titles and of ragged rows
        return len(lengths) == 1 and not titles
    return not options.entries and (not grouped or (plain and count > 1))


def read_bits(source: Source) -> np.ndarray:
    """The matrix in which each 0 or 1 is an entry, however they are grouped."""
    titles, lines = _parts(source)
    height = sum(1 for _ in lines)
    if not height:
        raise source.error(None, "there are no rows of bits in it")
    for index, line in enumerate(_parts(source)[1]):
        if (row := _groups(line.text)) is None:
            raise source.error(line.number, f"{excerpt(line.text.strip())} is not a row of bits")
        bits = np.frombuffer(row.replace(b" ", b""), np.uint8) & 1
        if not index:
            source.check_shape(line.number, height, len(bits))
            first, matrix = line, zeros(source, height, len(bits))
        if len(bits) != matrix.shape[1]:
            raise source.error(
                line.number,
                f"the rows are ragged: this one has {len(bits)} bits, but line {first.number} has "
                f"{matrix.shape[1]}",
            )
        matrix[index] = bits
    for title in titles:
        source.note(f"line {title.number} was taken for a title: {excerpt(title.text.strip())}")
    if first.text.count("|") == 1:
        note_bar(source, len(re.findall("[01]", _COMMENT.sub("", first.text).partition("|")[2])))
    return matrix[:, source.options.skip_columns :]
