"""What MATLAB and Octave display: a common factor above the entries, and columns in blocks."""

import re

import numpy as np

from ....model.arithmetic.exact import Exact, fraction, simplest
from ....support.wording import excerpt
from ...matrices import packed
from ..source import Source

_FACTOR = re.compile(r"^[ \t]*+(\d++(?:\.\d*+)?(?:e[+-]?\d++)?)[ \t]*+\*[ \t]*+$", re.MULTILINE)
_BLOCK = re.compile(
    r"^[ \t]*+Columns? (\d{1,9})(?: (?:through|and|to) (\d{1,9}))?:?[ \t]*+$", re.MULTILINE
)
_NAME = re.compile(r"\s*+(?:>>.*|[^\W\d][\w.]*+ =|Diagonal Matrix|Permutation Matrix)\s*+")


def is_matlab_display(source: Source) -> bool:
    """Whether there is a factor or a range of columns. A lone `Column 1` is likely a header."""
    return bool(_FACTOR.search(source.text)) or any(b[2] for b in _BLOCK.finditer(source.text))


def read_matlab_display(source: Source) -> np.ndarray:
    factor: Exact | None = None
    blocks: list[list[list[Exact]]] = [[]]
    width = done = entries = 0  # this block's columns; those before it; the entries so far
    for number, text in source.lines():
        if not entries and _NAME.fullmatch(text):
            continue
        if (match := _FACTOR.fullmatch(text)) and factor is None and not entries:
            factor = source.number(number, match[1])
            source.note(f"its entries were multiplied by {excerpt(match[1])}, as displayed")
        elif match := _BLOCK.fullmatch(text):
            done += width
            if int(match[1]) != done + 1:
                raise source.error(number, f"column {done + 1} should come next")
            width = int(match[2] or match[1]) - done
            blocks += [[]] * bool(done)
        else:
            words = text.split()
            width, entries = width or len(words), entries + len(words)
            source.check_count(number, len(blocks[-1]), entries)
            blocks[-1].append([_scaled(source, number, word, factor) for word in words])
            if len(words) != width:
                raise source.error(number, f"this row has {len(words)} entries, not {width}")
    if len(set(map(len, blocks))) > 1 or not entries:
        raise source.error(None, "its blocks of columns do not all have the same rows")
    return packed([[x for part in parts for x in part] for parts in zip(*blocks, strict=True)])


def _scaled(source: Source, line: int, word: str, factor: Exact | None) -> Exact:
    value = source.number(line, word)
    if factor is None:
        return value
    scaled = fraction(value.numerator * factor.numerator, value.denominator * factor.denominator)
    return source.counted(line, simplest(scaled))
