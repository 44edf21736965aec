"""The bar of an augmented matrix, as in `2 1 | 3`."""

import re

from ....support.wording import option
from ..notation import as_digits
from ..source import Line, Source

_BREAKS = {
    ";": re.compile(";"),
    "\t": re.compile(r"\d\t"),
    ",": re.compile(r",\s|,$|,[^\s,]*+,"),
    " ": re.compile(r"[\d.] ++[-+\u2212.\d]"),
}


def note_bar(source: Source, after: int) -> None:
    """Notes that several columns `after` a bar are not taken as several right-hand sides."""
    if after > 1:
        source.note(
            f"{after} columns follow its bar, but `solve` takes only the last for the right-hand "
            "side; for several, give them in a file of their own"
        )


def without_bar(source: Source, lines: list[Line]) -> list[Line]:
    """Puts the rows' own delimiter in the place of a lone bar, unless bars part the cells."""
    halves = [line.text.split("|", 2) for line in lines if "|" in line.text]
    if not halves or any(len(parts) > 2 for parts in halves):
        return lines
    mark = _delimiter(
        source, *([side.strip() for side in sides] for sides in zip(*halves, strict=True))
    )
    if mark is None:
        return lines
    note_bar(source, len(halves[-1][1].replace(mark, " ").split()))
    edge = mark + " \t"
    parted = ((number, *text.partition("|")) for number, text in lines)
    return [
        Line(number, left.rstrip(edge) + mark + right.lstrip(edge) if bar else left)
        for number, left, bar, right in parted
    ]


def _delimiter(source: Source, lefts: list[str], rights: list[str]) -> str | None:
    """What parts the entries left of the bar, or None if there is only one."""
    if source.options.delimiter:
        return source.options.delimiter
    lefts = [as_digits(text, source.radix) for text in lefts]
    for mark, pattern in _BREAKS.items():
        if any(pattern.search(text) for text in lefts):
            return mark
    if source.options.decimal == "," or not all("," in text for text in lefts):
        return None
    if any("," in text for text in rights):
        return None
    raise source.error(
        None,
        f"the commas before its bar may be decimal or part entries: use "
        f"{option('decimal', 'comma')} or {option('delimiter', 'comma')}",
    )
