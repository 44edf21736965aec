"""A file's text, with what it takes to name a place in it and to stay within the limits."""

import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import starmap
from typing import Any, NamedTuple

from ...model.arithmetic.exact import Exact, NumberError
from ...model.binary.config import MAX_BITS
from ...support.documents import TextFile
from ...support.wording import excerpt
from .notation import TRUTHS, parse_entry
from .options import GF2, RADICES, ReadOptions

MAX_ORDER = 1_000_000
MAX_ENTRIES = 25_000_000
MAX_TOTAL_BITS = 1 << 29

_SIZE_DIGITS = 18  # so that a size fits 64 bits
_LIMITS = f"{MAX_ORDER:,} rows or columns and {{:,}} entries"
_SHORT_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,5}+")
_PADDED = re.compile(r"0[0-9a-f]++", re.IGNORECASE)
_HEX_OR_EXPONENT = re.compile(r"[0-9]++[de][0-9]++", re.IGNORECASE)
_FILLED_LINE = re.compile(r"^[^\S\n]*+[^\n]++", re.MULTILINE)
_SPREADSHEET_ERROR = re.compile(
    r"#(N/A\b|NV\b|NAME\?|[A-Z][A-Z/0]{2,7}!|##+[ \t,;]++[-\d.]++([ \t,;]|$))"
)


class Line(NamedTuple):
    number: int
    text: str


@dataclass
class Signs:
    """The first entry of each kind that hints at another reading than the one in hand."""

    padded: Line | None = None  # 07
    hex_or_exponent: Line | None = None  # 1e3
    truth: Line | None = None  # True

    def notice(self, entry: Line) -> None:
        if _PADDED.fullmatch(entry.text):
            self.padded = self.padded or entry
        elif _HEX_OR_EXPONENT.fullmatch(entry.text):
            self.hex_or_exponent = self.hex_or_exponent or entry
        elif entry.text.lower() in TRUTHS:
            self.truth = self.truth or entry


class Source(TextFile):
    """A matrix file's text or else its bytes, and the options that it is read with."""

    def __init__(
        self, name: str, text: str, options: ReadOptions | None = None, data: bytes = b""
    ) -> None:
        super().__init__(name, text)
        self.data, self.options, self.signs = data, options or ReadOptions(), Signs()
        self.radix = RADICES[self.options.entries or "decimal"]
        self._bits = 0

    @staticmethod
    def is_comment(text: str) -> bool:
        """A spreadsheet's error, such as #N/A, is a bad entry and not a comment."""
        return text.startswith(("%", "#", "//", "```")) and not _SPREADSHEET_ERROR.match(text)

    def lines(self) -> Iterator[Line]:
        """The lines that are neither blank nor comments."""
        number, start = 1, 0
        for match in _FILLED_LINE.finditer(self.text):
            number += self.text.count("\n", start, match.start())
            start = match.start()
            if not self.is_comment(match[0].lstrip()):
                yield Line(number, match[0])

    def head(self) -> str:
        """The text up to the end of the first line that is neither blank nor a comment."""
        filled = (x for x in _FILLED_LINE.finditer(self.text) if not self.is_comment(x[0].lstrip()))
        return self.text[: next((match.end() for match in filled), None)]

    def all_lines(self) -> Iterator[Line]:
        """Every line, for formats whose blank lines or comments mean something."""
        return starmap(Line, enumerate((x.rstrip("\n") for x in io.StringIO(self.text)), 1))

    def line_at(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    def rewritten(self, text: str, **options: Any) -> "Source":
        """This file with a plainer `text`, whose lines are where they were."""
        plainer = Source(self.name, text, replace(self.options, **options))
        plainer.signs = self.signs
        return plainer

    def afresh(self, **options: Any) -> "Source":
        """This file, unread, with other options."""
        return Source(self.name, self.text, replace(self.options, **options), self.data)

    def relined(self, lines: Iterable[Line], **options: Any) -> "Source":
        """This file with only the given `lines`, each at its own number."""
        numbered = dict(lines)
        texts = (numbered.get(number, "") for number in range(1, max(numbered, default=0) + 1))
        return self.rewritten("\n".join(texts), **options)

    def chosen(self, kind: str, names: list[str]) -> str:
        """The one of a file's sheets, arrays or variables that `sheet` names, or its only one."""
        matching = [name for name in names if self.options.sheet in (None, name)]
        if len(matching) != 1:
            flag, shown = self.options.flag("sheet"), ", ".join(map(excerpt, names[:10])) or "none"
            raise self.error(None, f"choose one of its {kind} with {flag}: {shown}")
        return matching[0]

    def parse(self, line: int | None, text: str) -> Exact:
        """An entry in any notation. What it hints at is kept in `signs`."""
        if self.radix == 10 and _SHORT_INTEGER.fullmatch(text):  # the usual case, at once
            return int(text)
        value = parse_entry(text, self.radix)
        if len(text) > 1 and (text[0] == "0" or not text.isdigit()):
            self.signs.notice(Line(line or 0, text))
        return self.counted(line, value)

    def counted(self, line: int | None, value: Exact) -> Exact:
        """Counts a value's bits against the file's limit, since 1e99999 is a long number."""
        self._bits += value.numerator.bit_length() + value.denominator.bit_length()
        if self._bits > MAX_TOTAL_BITS:
            raise self.error(
                line, f"the entries are past the limit of {MAX_TOTAL_BITS:,} bits in all"
            )
        return value

    def number(self, line: int, text: str) -> Exact:
        try:
            return self.parse(line, text)
        except NumberError as error:
            raise self.error(line, str(error)) from None

    def check_count(self, line: int | None, rows: int, entries: int) -> None:
        """Checks the limits as entries come: with no stated size, or with an object for each."""
        if rows > MAX_ORDER or entries > MAX_ENTRIES:
            raise self.error(line, f"the matrix is past the limit of {_LIMITS.format(MAX_ENTRIES)}")

    def count(self, line: int, text: str, what: str) -> int:
        """A size or an index."""
        if not is_count(text):
            raise self.error(line, f"{what} must be a whole number, not {excerpt(text)}")
        if len(text) > _SIZE_DIGITS:
            raise self.error(line, f"{what} {excerpt(text)} is past the limit of {MAX_ENTRIES:,}")
        return int(text)

    def check_shape(self, line: int | None, rows: int, columns: int) -> None:
        """Checks a stated size. A bit takes one byte, so GF(2) has the largest unit's limit."""
        most = MAX_BITS if self.options.ring == GF2 else MAX_ENTRIES
        if max(rows, columns) > MAX_ORDER or rows * columns > most:
            limits = _LIMITS.format(most)
            raise self.error(line, f"a {rows} x {columns} matrix is past the limit of {limits}")


def is_count(text: str) -> bool:
    return text.isascii() and text.removeprefix("+").isdigit()


def sizes(words: list[str], count: int) -> list[int] | None:
    """The words as numbers, if there are `count` of them and each can be a size or an index."""
    whole = len(words) == count and all(is_count(x) and len(x) <= _SIZE_DIGITS for x in words)
    return list(map(int, words)) if whole else None
