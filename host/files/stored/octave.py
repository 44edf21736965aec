"""What Octave's `save` writes as text. Its comments say what the numbers after them mean."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from ....model.arithmetic.exact import Exact
from ....support.wording import excerpt
from ..source import Line, Source
from .entries import Entries, promised

_START = re.compile(r"^[#%] name: [^\n]*+\n++[#%] type: ", re.MULTILINE)
_KEY = re.compile(r"[#%] (\w++): (.*)")
_ELEMENT = re.compile(r"\b(global|float|bool|u?int\d+|double|null)(\b|_)")
_SEVENTEEN_DIGITS = re.compile(r"\.0*+\d{15}")


@dataclass
class _Variable:
    name: Line
    keys: dict[str, str] = field(default_factory=dict)
    lines: list[Line] = field(default_factory=list)


def is_octave(source: Source) -> bool:
    return bool(_START.search(source.head()))


def read_octave(source: Source) -> np.ndarray:
    variables = _variables(source)
    names = [variable.name.text for variable in variables]
    variable = variables[names.index(source.chosen("Octave variables", names))]
    kind = variable.keys.get("type", "")
    layout = " ".join(_ELEMENT.sub("", kind).split()) or "scalar"
    if layout not in _LAYOUTS:
        raise source.error(
            variable.name.number,
            f"{excerpt(variable.name.text)} is an Octave {excerpt(kind)}, which is no real matrix",
        )
    if any(_SEVENTEEN_DIGITS.search(line.text) for line in variable.lines):
        source.note(
            "its decimals are taken as written, and Octave writes 0.1 as 0.10000000000000001"
        )
    return _LAYOUTS[layout](source, variable).matrix()


def _variables(source: Source) -> list[_Variable]:
    variables: list[_Variable] = []
    for line in source.all_lines():
        if (key := _KEY.match(line.text)) and key[1] == "name":
            variables.append(_Variable(Line(line.number, key[2].strip())))
        elif key and variables:
            variables[-1].keys.setdefault(key[1], key[2].strip())
        elif line.text.strip() and not source.is_comment(line.text.lstrip()):
            if not variables:
                raise source.error(line.number, "this stands before Octave's first `# name:`")
            variables[-1].lines.append(line)
    return variables


def _key(source: Source, variable: _Variable, name: str) -> str:
    if name not in variable.keys:
        raise source.error(variable.name.number, f"Octave's line `# {name}:` is missing")
    return variable.keys[name]


def _sized(source: Source, variable: _Variable, *keys: str) -> Entries:
    rows, columns = (_key(source, variable, key) for key in keys or ("rows", "columns"))
    return Entries(source, variable.name.number, rows, columns)


def _words(source: Source, variable: _Variable, count: int, skip: int = 0) -> list[Line]:
    lines = variable.lines[skip:]
    words = (Line(line.number, word) for line in lines for word in line.text.split())
    return list(promised(source, variable.name, count, words))


def _filled(
    source: Source, entries: Entries, places: list[tuple[int, int]], words: list[Line]
) -> Entries:
    for (i, j), word in zip(places, words, strict=True):
        entries.add(word.number, i, j, source.number(*word))
    return entries


def _matrix(source: Source, variable: _Variable) -> Entries:
    """A full matrix: by rows after `rows` and `columns`, but by columns after `ndims`."""
    by_column = "ndims" in variable.keys
    if by_column:
        size = variable.lines[0].text.split(maxsplit=2) if variable.lines else []
        if len(size) != 2:
            raise source.error(variable.name.number, "only an array of two dimensions is a matrix")
        entries = Entries(source, variable.lines[0].number, size[0], size[1])
    else:
        entries = _sized(source, variable)
    source.check_count(variable.name.number, 0, entries.rows * entries.columns)
    words = _words(source, variable, entries.rows * entries.columns, skip=by_column)
    places = list(product(range(entries.rows), range(entries.columns)))
    return _filled(
        source, entries, sorted(places, key=lambda x: x[1]) if by_column else places, words
    )


def _scalar(source: Source, variable: _Variable) -> Entries:
    entries = Entries(source, variable.name.number, "1", "1")
    return _filled(source, entries, [(0, 0)], _words(source, variable, 1))


def _diagonal(source: Source, variable: _Variable) -> Entries:
    entries = _sized(source, variable)
    places = [(k, k) for k in range(min(entries.rows, entries.columns))]
    return _filled(source, entries, places, _words(source, variable, len(places)))


def _sparse(source: Source, variable: _Variable) -> Entries:
    entries = _sized(source, variable)
    count = source.count(variable.name.number, _key(source, variable, "nnz"), "the count")
    for line in promised(source, variable.name, count, iter(variable.lines)):
        entries.take(line)
    return entries


def _permutation(source: Source, variable: _Variable) -> Entries:
    """A permutation: the row of each column's one, or with `orient` r, the column of each row's."""
    entries = _sized(source, variable, "size", "size")
    step = -1 if _key(source, variable, "orient") == "r" else 1
    for k, word in enumerate(_words(source, variable, entries.rows), 1):
        row, column = (word.text, str(k))[::step]
        entries.add(word.number, *entries.place(word.number, row, column), 1)
    return entries


def _range(source: Source, variable: _Variable) -> Entries:
    words = _words(source, variable, 3)
    terms: list[Exact] = [source.number(*word) for word in words]
    base, limit, step = map(int, terms)
    if terms != [base, limit, step] or not step or max(map(abs, (base, limit, step))) >= 2**53:
        raise source.error(
            words[0].number, "only a range of integers is exact: save [NAME] instead"
        )
    values = range(base, limit + (1 if step > 0 else -1), step)
    entries = Entries(source, words[0].number, "1", str(len(values)))
    for k, value in enumerate(values):
        entries.add(words[0].number, 0, k, value)
    return entries


_LAYOUTS: dict[str, Callable[[Source, _Variable], Entries]] = {
    "matrix": _matrix,
    "scalar": _scalar,
    "diagonal matrix": _diagonal,
    "sparse matrix": _sparse,
    "permutation matrix": _permutation,
    "range": _range,
}
