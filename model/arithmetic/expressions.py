"""Whole numbers as people write moduli: in a paper, in C, in Verilog or in Python."""

import ast
import re
from operator import index
from typing import Any

from ...support.errors import InputError
from ...support.progress import note
from ...support.wording import excerpt, option

_MOST_BITS = 4096
_LONGEST_TEXT = 2000
_LONGEST_SHOWN = 80  # bits of a value that a note gives in full
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_MINUSES = "\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}\N{HYPHEN}\N{NON-BREAKING HYPHEN}"
_TIMES = "\N{MULTIPLICATION SIGN}\N{MIDDLE DOT}\N{DOT OPERATOR}\N{ASTERISK OPERATOR}"
_TYPESET = str.maketrans(
    dict.fromkeys(_MINUSES, "-")
    | dict.fromkeys(_TIMES, "*")
    | dict(zip(_SUPERSCRIPTS + "{}", "0123456789()", strict=True))
    | {"$": ""}
)
_VERILOG_BASES = {"b": 2, "o": 8, "d": 10, "h": 16}
_LITERAL = re.compile(
    r"""(?P<size>\d{1,4})?\s*'s?(?P<base>[bodh])\s*(?P<digits>[0-9a-f][0-9a-f_]*)
    | (?: (?P<prefixed>0x[0-9a-f_']+(?:\ [0-9a-f]{8}\b)*|0b[01_']+|0o[0-7_']+)
        | (?P<decimal>\d{1,3}(?:[,\s]\d{3}\b)+|\d[\d_']*)
      ) (?:[ui](?:8|16|32|64|128)|ul{0,2}|l{1,2}u?|n)?""",
    re.VERBOSE | re.ASCII,
)


class _TooLongError(Exception):
    """A part of the expression has more than `_MOST_BITS`."""


def parse_whole(name: str, given: Any) -> int:
    """A number, or an expression such as 2^64-2^32+1 or (1<<61)-1, for the option `name`.

    A note says what an expression came to, since a paste from a PDF can turn 2^64 into 264.
    """
    if hasattr(given, "__index__") and not isinstance(given, bool):
        return index(given)
    try:
        if not isinstance(given, str) or len(given) > _LONGEST_TEXT:
            raise ValueError
        tree = ast.parse(_as_python(name, given), mode="eval").body
        value = _value(tree)
    except InputError:
        raise
    except _TooLongError:
        cause = f"has a number of more than {_MOST_BITS:,} bits"
        raise InputError(f"{option(name)} {excerpt(given)} {cause}") from None
    except (ValueError, SyntaxError, RecursionError, MemoryError):
        raise InputError(
            f"{option(name)} must be a whole number, such as 3329 or 2^64-2^32+1, not "
            f"{excerpt(str(given))}"
        ) from None
    if any(isinstance(node, ast.BinOp) for node in ast.walk(tree)):
        _note_value(name, given, value, tree)
    return value


def parse_modulus(given: Any) -> int:
    return parse_whole("modulus", given)


def _as_python(name: str, given: str) -> str:
    """The expression with Python's operators, and each number in plain hexadecimal."""

    def literal(match: re.Match[str]) -> str:
        if match["base"]:
            value = int(match["digits"].replace("_", ""), _VERILOG_BASES[match["base"]])
            if match["size"] and value >> int(match["size"]):
                cause = f"has {value.bit_length()} bits, and its size says {match['size']}"
                raise InputError(f"{option(name)} {excerpt(match[0])} {cause}")
        else:
            digits = re.sub(r"[\s,_']", "", match["prefixed"] or match["decimal"])
            value = int(digits, 0 if match["prefixed"] else 10)
        return f" {value:#x} "

    text = re.sub(f"[{_SUPERSCRIPTS}]+", r"^\g<0>", " ".join(given.lower().split()))
    text = re.sub(r"\\(cdot|times)", "*", text).translate(_TYPESET).replace("^", "**")
    text = re.sub(r"\bu?int\d+_c\b", "", text)
    if re.search(r"[^-+*<() ]", _LITERAL.sub("", text)):
        raise ValueError
    return _LITERAL.sub(literal, text).strip()


def _value(node: ast.expr) -> int:
    """A parsed expression's value. Only arithmetic is evaluated, and nothing is run as Python."""
    match node:
        case ast.Constant(value=int(value)):
            pass
        case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
            value = _value(node.operand) * (-1 if isinstance(node.op, ast.USub) else 1)
        case ast.BinOp():
            value = _operated(node.op, _value(node.left), _value(node.right))
        case _:
            raise ValueError
    if value.bit_length() > _MOST_BITS + 1:
        raise _TooLongError
    return value


def _operated(operator: ast.operator, x: int, y: int) -> int:
    match operator:
        case ast.Add():
            return x + y
        case ast.Sub():
            return x - y
        case ast.Mult():
            return x * y
        case ast.Pow() | ast.LShift() if y > _MOST_BITS:
            raise _TooLongError
        case ast.LShift() if y >= 0:
            return x << y
        case ast.Pow() if y >= 0:
            if (x.bit_length() - 1) * y > _MOST_BITS:
                raise _TooLongError
            return int(x**y)
    raise ValueError


def _note_value(name: str, given: str, value: int, tree: ast.expr) -> None:
    bits = value.bit_length()
    shown = f"{value}, of {bits} bits" if bits <= _LONGEST_SHOWN else f"a number of {bits} bits"
    has_power = any(isinstance(node, ast.Pow | ast.LShift) for node in ast.walk(tree))
    advice = "" if has_power else "; if it has lost its powers, write them as 2^64"
    note(f"{option(name)} {excerpt(given)} is {shown}{advice}")
