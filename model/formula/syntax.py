"""The formulas' language. A formula is parsed into trees, and is never run as Python."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ...support.errors import InputError
from ...support.wording import excerpt, option

MAX_LENGTH = 1_000_000
MAX_DEPTH = 60
NAME = r"[A-Za-z_][A-Za-z0-9_]{0,63}"

_TOKEN = re.compile(
    rf"""(?P<space>(?:[^\S\n]|\\\n|\#[^\n]*)+) | (?P<name>{NAME})(?!\w)
    | (?P<number>0[xX][0-9a-fA-F_]+|0[bB][01_]+|[0-9][0-9_]*)(?![\w.])
    | \w[\w.]* | \*\*|//|<<|>>|[<>=!]= | (?s:.)""",
    re.VERBOSE,
)
_TYPESET = str.maketrans("\N{MINUS SIGN}\N{MULTIPLICATION SIGN}\N{MIDDLE DOT}", "-**")
_BRANCHES = {
    "if",
    "else",
    "while",
    "for",
    "and",
    "or",
    "not",
    "?",
    "<",
    ">",
    "<=",
    ">=",
    "==",
    "!=",
}
_SHOWN = 30  # characters on each side of an error's place


class Tree(NamedTuple):
    """A part of a formula, which starts at the character `place`.

    The `kind` is "number" or "name", with that `leaf`; "call", with the function as its leaf;
    "list", "index", "negative" or "^"; or "chain", whose leaf has the operators between its parts.
    """

    kind: str
    place: int
    parts: tuple["Tree", ...] = ()
    leaf: int | str | tuple[tuple[str, int], ...] = 0


class Statement(NamedTuple):
    """`name` = `value`, or with `indices`, one entry of that name."""

    name: str
    place: int
    indices: tuple[Tree, ...]
    value: Tree


class Token(NamedTuple):
    kind: str | None
    text: str
    place: int


def error_at(text: str, place: int, cause: str) -> InputError:
    """An error that shows its place in a formula."""
    start = text.rfind("\n", 0, place) + 1
    line, column = text[start:].partition("\n")[0], place - start
    where = f"line {text.count(chr(10), 0, place) + 1}, " * ("\n" in text) + f"column {column + 1}"
    left = max(column - _SHOWN, 0)
    shown = "".join(x if x.isprintable() else " " for x in line[left : column + _SHOWN])
    return InputError(
        f"{option('expression')}, {where}: {cause}\n  {shown}\n  {' ' * (column - left)}^"
    )


def parse(text: str) -> list[Statement]:
    if len(text) > MAX_LENGTH:
        raise InputError(f"{option('expression')} may have {MAX_LENGTH:,} characters")
    return _Parser(text).statements()


def on_one_line(text: str) -> str:
    """The same formula with no comments, and with semicolons for the ends of lines."""
    found, end = "", 0
    for token in _tokens(text):
        if token.text == ";" and (not found or found.endswith(";")):
            continue
        gap = token.text != ";" and (token.place > end or found.endswith(";")) and bool(found)
        found, end = found + " " * gap + token.text, token.place + len(token.text)
    return found.rstrip(";")


def _tokens(text: str) -> list[Token]:
    """The end of a line ends a statement, unless a bracket is open."""
    found, depth = [], 0
    for match in _TOKEN.finditer(text.translate(_TYPESET)):
        depth += (match[0] in ("(", "[")) - (match[0] in (")", "]"))
        if match.lastgroup != "space" and not (match[0] == "\n" and depth > 0):
            found.append(Token(match.lastgroup, match[0].replace("\n", ";"), match.start()))
    return found


class _Parser:
    def __init__(self, text: str) -> None:
        self._text, self._depth = text, 0
        self._rest = [Token(None, "", len(text)), *reversed(_tokens(text))]

    def statements(self) -> list[Statement]:
        found = []
        while self._rest[-1].text:
            if not self._take(";"):
                found.append(self._statement())
                if self._rest[-1].text:
                    self._expect(";", "an operator, or the statement's end")
        if not found:
            raise InputError(f"{option('expression')} has no statement, such as y = a*b + c")
        return found

    def _statement(self) -> Statement:
        name = self._rest[-1]
        if name.kind != "name" or name.text in _BRANCHES:
            raise self._unexpected("a name to assign to, as in y = a*b")
        self._rest.pop()
        indices: tuple[Tree, ...] = ()
        while self._take("["):
            indices += self._series("]")
        self._expect("=", "=, as in y = a*b")
        return Statement(name.text, name.place, indices, self._sum())

    def _sum(self) -> Tree:
        return self._chain(("+", "-"), lambda: self._chain(("*", "@", "/"), self._signed))

    def _chain(self, operators: tuple[str, ...], operand: Callable[[], Tree]) -> Tree:
        parts, between = [operand()], []
        while self._rest[-1].text in operators:
            between.append(self._rest.pop()[1:])
            parts.append(operand())
        return Tree("chain", parts[0].place, tuple(parts), tuple(between)) if between else parts[0]

    def _signed(self) -> Tree:
        token, self._depth = self._rest[-1], self._depth + 1
        if self._depth > MAX_DEPTH:
            raise error_at(self._text, token.place, f"brackets and signs may be {MAX_DEPTH} deep")
        if self._take("-"):
            found = Tree("negative", token.place, (self._signed(),))
        else:
            found = self._signed() if self._take("+") else self._power()
        self._depth -= 1
        return found

    def _power(self) -> Tree:
        base = self._primary()
        while self._take("["):
            base = Tree("index", base.place, (base, *self._series("]")))
        place = self._rest[-1].place
        if self._take("^") or self._take("**"):
            return Tree("^", place, (base, self._signed()))
        return base

    def _primary(self) -> Tree:
        kind, text, place = self._rest[-1]
        if self._take("("):
            inner = self._sum()
            self._expect(")", "an operator or )")
            return inner
        if self._take("["):
            return Tree("list", place, self._series("]"))
        if kind is None or text in _BRANCHES:
            raise self._unexpected("a number, a name or a bracket")
        self._rest.pop()
        if kind == "name":
            is_call = self._take("(")
            return Tree(
                "call" if is_call else "name", place, self._series(")") if is_call else (), text
            )
        try:
            digits = text.replace("_", "")
            return Tree("number", place, (), int(digits, 10 if digits.isdigit() else 0))
        except ValueError:
            raise error_at(self._text, place, "this number is too long, or has no digits") from None

    def _series(self, closing: str) -> tuple[Tree, ...]:
        items = [self._sum()]
        while self._take(",") and self._rest[-1].text != closing:
            items.append(self._sum())
        self._expect(closing, f"a comma or {closing}")
        return tuple(items)

    def _take(self, text: str) -> bool:
        return self._rest[-1].text == text and bool(self._rest.pop())

    def _expect(self, text: str, wanted: str) -> None:
        if not self._take(text):
            raise self._unexpected(wanted)

    def _unexpected(self, wanted: str) -> InputError:
        _, text, place = self._rest[-1]
        cause = f"expected {wanted}, and found {excerpt(text) if text else 'the end'}"
        if text in _BRANCHES:
            cause = "a formula cannot compare values or branch on one"
        elif text == "%":
            cause = f"a formula needs no %: {option('modulus')} reduces every output"
        elif text in ("//", ">>"):
            cause = f"a formula has no {text}: it cannot round a division"
        return error_at(self._text, place, cause)
