"""What may stand before a matrix's brackets: a prompt, a name, and calls that only build it."""

import re
from typing import NamedTuple

from ....support.wording import excerpt
from ..source import Source

_PROMPT = r"(?:In|Out)[ ]?\[\d*+\](?://\w++)?:?=?|\(%[io]\d++\)|sage:|julia>|>++|\?"
_OPENING = re.compile(
    rf"""(?:\s|(?:[%\#]|//|```)[^\n]*+)*+
    (?:(?:{_PROMPT})\s*+)?
    (?:[^\W\d]\w*+\s*+(?::?=|:(?=\s*+matrix\())\s*+)?
    (?:(?:Rational|Complex)\{{\w++\}}(?=\[)|(?:U?Int|Float)\d*+(?=\[)|(?:Any|Real|Bool|BigInt)(?=\[))?
    (?P<calls>(?:[^\W\d][\w.]*+\(\s*+){{0,4}})
    (?:(?<=[(\s])(?P<ring>[A-Z]\w*+(?:\([^()\n]{{0,80}}+\))?),\s*+)?
    (?:(?<=[(\s])(?P<rows>\d{{1,9}}+),\s*+(?:(?P<columns>\d{{1,9}}+),\s*+)?)?
    (?=[\[{{]\s*+(?:[\[\]{{}}(\d+\-\u2212."'%\#]|(?i:nan|inf|null|true|false|Fraction|Rational)
        |(?P<hex>[a-fA-F]))|\(\s*+[(\[])""",
    re.VERBOSE,
)
# Any other call, such as inv or diag, makes another matrix than the one in the brackets.
_BUILDERS = re.compile(
    r"(as|nd|device)?array|(as|sparse|dense|cs[rc]_|coo_|(im)?mutable(dense|sparse)?)?matrix"
    r"|mat|fmp[zq]_mat|(cs[rc]|coo)_array|vector|tensor|constant|dataframe|sym|sparse|double|list",
    re.IGNORECASE,
)
_RATIONAL_RINGS = "ZZ", "QQ", "RR", "RDF", "SR", "AA", "QQbar"
_RESIDUES = "GF", "FiniteField", "Zmod", "Integers"


class Opening(NamedTuple):
    """The text before the first bracket, at `end`: its open `calls`, and the `size` they state.

    With `takes_rows`, each row is an argument of its own, as in Maxima.
    """

    end: int
    calls: int
    size: tuple[int, ...]
    takes_rows: bool


def has_opening(source: Source) -> bool:
    match = _OPENING.match(source.text)
    if match is None or (match["hex"] and source.radix != 16):
        return False
    return bool(match["calls"] or not (match["ring"] or match["rows"]))


def read_opening(source: Source) -> Opening:
    match = _OPENING.match(source.text)
    assert match is not None, "has_opening comes first"
    line, calls = source.line_at(match.end()), re.findall(r"(\w++)\(", match["calls"])
    for call in (call for call in calls if not _BUILDERS.fullmatch(call)):
        raise source.error(line, f"the call {excerpt(call)} is not worked out: give its result")
    prime = None if source.options.is_extension else source.options.order
    if match["ring"] not in (None, *_RATIONAL_RINGS, *(f"{name}({prime})" for name in _RESIDUES)):
        raise source.error(
            line,
            f"the entries are in {excerpt(match['ring'])}, whose notation is not read: write them "
            "as integers with no ring, and give the field by its option",
        )
    size = tuple(int(match[side]) for side in ("rows", "columns") if match[side])
    return Opening(match.end(), len(calls), size, calls == ["matrix"] and not size)
