"""Reads a Liberty file, and refuses one from which the tools would give nonsense."""

import hashlib
import re
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from ...support.errors import InputError
from ...support.loading import decoded, display_name, load_bytes
from ...support.wording import excerpt, option

_MAX_BYTES = 1 << 30
# An unclosed string or comment matches to the text's end, or the search would be quadratic.
_STRING = r'"(?:[^"\\]+|\\.)*+"?'
_STRING_OR_COMMENT = re.compile(rf"({_STRING})|/\*.*?(\*/|\Z)|//[^\n]*", re.DOTALL)
_NOT_FOR_LOGIC = re.compile(
    r'\b(ff|latch|statetable)\s*\(|\bthree_state\b|\b(dont_use|pad_cell)\s*:\s*"?true'
)
_NEEDS = {
    r"\bcell\s*\(": "has no cells",
    r"\bff\s*\(": "has no flip-flop: if the library is split over several files, merge them",
    r"\barea\s*:": "gives no cell an area",
    r"\bcell_(rise|fall)\s*\(": "has no tables of delay (cell_rise, cell_fall)",
}
_UNITS = {
    "time_unit": (r"10{0,2}[munpf]s", "1ns"),
    "voltage_unit": (r"10{0,2}m?V", "1V"),
    "leakage_power_unit": (r"10{0,2}[munpf]?W", "1nW"),
    "capacitive_load_unit": (r"\d*\.?\d+,[pf]f", "(1, pf)"),
}


@dataclass(frozen=True)
class Library:
    """A Liberty file by value, so that it can go to another machine.

    `name` is the library's own name, and `source` is its path, for messages. `inverter` is the name
    of its smallest inverter.
    """

    name: str
    source: str
    fingerprint: str
    inverter: str
    has_internal_power: bool
    cells_with_area: frozenset[str] = field(repr=False)
    text: str = field(repr=False)

    @property
    def file(self) -> str:
        """The name of the library's working copy. Yosys keeps a cache of its own by that name."""
        return f"cells_{self.fingerprint}.lib"


def load_library(path: str | PathLike[str]) -> Library:
    if not isinstance(path, str | PathLike):
        kind = type(path).__name__
        raise InputError(f"{option('liberty')} must be the path of a Liberty file, not {kind}")
    source = display_name(path)
    if Path(path).suffix.lower() == ".db":
        raise InputError(f"{source} is a compiled library: give the .lib that it was made from")
    text = _plain(source, decoded(source, load_bytes(path, _MAX_BYTES)))
    heading = re.match(r'\s*library\s*\(\s*"?([^")]*)"?\s*\)\s*\{', text)
    if not heading:
        raise InputError(f"{source} is not a Liberty file, which starts with `library (NAME) {{`")
    _check_braces(source, text)
    for pattern, complaint in _NEEDS.items():
        if not re.search(pattern, text):
            raise InputError(f"{source} {complaint}")
    _check_units(source, text)
    cells = _cells(text)
    areas = {name: area for name, cell in cells.items() if (area := _area(cell))}
    if not (inverters := [name for name in areas if _inverts(cells[name])]):
        raise InputError(f"{source} has no inverter that may be used")
    return Library(
        name=display_name(heading[1].strip()),
        source=source,
        fingerprint=hashlib.sha256(text.encode()).hexdigest()[:24],
        inverter=min(inverters, key=areas.__getitem__),
        cells_with_area=frozenset(areas),
        has_internal_power=bool(re.search(r"\binternal_power\s*\(", text)),
        text=text,
    )


def _cells(text: str) -> dict[str, str]:
    """The text of each cell, by its name."""
    _, *parts = re.split(r'\bcell\s*\(\s*"?([^"()\s]*+)"?\s*\)', text)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def _area(cell: str) -> float:
    found = re.search(r'\barea\s*:\s*"?(\d*\.?\d+([eE][-+]?\d+)?)', cell)
    return float(found[1]) if found else 0


def _inverts(cell: str) -> bool:
    functions = ",".join(re.findall(r'\bfunction\s*:\s*"([^"]*)"', cell))
    negation = re.fullmatch(r"! *\w+|\w+ *'", re.sub(r"[()]", " ", functions).strip())
    return bool(negation) and not _NOT_FOR_LOGIC.search(cell)


def _check_units(source: str, text: str) -> None:
    """OpenSTA takes a unit that it does not know for a second, a farad or a watt."""
    needed = {"capacitive_load_unit"}  # time and voltage have defaults
    if re.search(r"\b(cell_)?leakage_power\s*[:(]", text):
        needed.add("leakage_power_unit")
    for name, (form, example) in _UNITS.items():
        given = re.search(rf"\b{name}\s*[:(]([^;)\n]{{0,80}})", text)
        if not given and name in needed:
            raise InputError(f"{source} has no {name}, so its power cannot be known")
        if given and not re.fullmatch(form, re.sub(r'["\s]', "", given[1]), re.IGNORECASE):
            raise InputError(
                f"{source}, line {_line(text, given.start())}: {name} is "
                f"{excerpt(given[1].strip())}, which is no unit such as {example}"
            )


def _line(text: str, place: int) -> int:
    return text.count("\n", 0, place) + 1


def _plain(source: str, text: str) -> str:
    """The text with no comments and only plain spaces, as all tools accept. Line numbers stay."""
    text = re.sub(r"\r\n?", "\n", text)
    text = re.sub(r"[^\S\n]+", " ", text)

    def without_comment(match: re.Match[str]) -> str:
        if match[2] == "":
            line = _line(text, match.start())
            raise InputError(f"{source}, line {line}: this comment is never closed")
        return match[1] or " " + "\n" * match[0].count("\n")

    bare = _STRING_OR_COMMENT.sub(without_comment, text)
    return re.sub(r"(?<! ) +\n", "\n", bare).rstrip() + "\n"


def _check_braces(source: str, text: str) -> None:
    """Refuses unpaired braces, after which the tools would go on with only some of the cells."""
    depth = 0
    for token in re.finditer(_STRING + "|[{}]", text, re.DOTALL):
        depth += {"{": 1, "}": -1}.get(token[0], 0)
        if depth == 0 and token[0] == "}":
            if text[token.end() :].strip("; \n"):
                line = _line(text, token.end())
                raise InputError(
                    f"{source}, line {line}: the library ends here, and the file goes on; it must "
                    "have one library, with its braces in pairs"
                )
            return
    raise InputError(f"{source} is cut short, or lacks a closing brace")
