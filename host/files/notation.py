"""Numbers as typesetters and other programs write them."""

import re
from unicodedata import normalize

from ...model.arithmetic.exact import MAX_DIGITS, Exact, NotANumberError, parse_number
from ...support.wording import excerpt

TRUTHS = {"true": 1, "false": 0}

_VULGAR = "[\xbc-\xbe\u2150-\u215e]"
_MIXED = re.compile(rf"([+-]?)([0-9]*+) ?({_VULGAR})|([+-]?)([0-9]++) ([0-9]++/[0-9]++)")
_RATIO = re.compile(r"([+-]?[0-9]++)(?://|\u2044)([0-9]++)")  # Julia's, and the fraction slash
_MATHEMATICA = re.compile(r"([+-]?[0-9]++\.?[0-9]*+)(?:`[0-9.]*+)?(?:\*\^([+-]?[0-9]++))?")
_IN_BASE = {
    16: re.compile(r"[+-]?(?P<prefix>0x)?[0-9a-f]++", re.IGNORECASE | re.ASCII),
    2: re.compile(r"[+-]?(?P<prefix>0b)?[01]++", re.IGNORECASE | re.ASCII),
}
_WORDS = r"true|false|0x[0-9a-f]++|0b[01]++"
_LETTERED = re.compile(rf"\b(?:{_WORDS})\b", re.IGNORECASE)
_LETTERED_OR_HEX = re.compile(rf"\b(?:{_WORDS}|[0-9a-f]++)\b", re.IGNORECASE)


def parse_entry(text: str, radix: int) -> Exact:
    """A number in base `radix`, or in the base that its prefix gives, or a truth value."""
    if radix != 10 and len(text) <= MAX_DIGITS:
        if _IN_BASE[radix].fullmatch(text):
            return int(text, radix)
        if text.lower() not in TRUTHS:
            raise NotANumberError(f"{excerpt(text)} is not a number in base {radix}")
    try:
        return parse_number(text)
    except NotANumberError:
        if (value := _other_notation(text)) is None:
            raise
        return value


def as_digits(text: str, radix: int) -> str:
    """`text` with a 1 for each entry that has letters, for what tells a table by its numbers."""
    return (_LETTERED_OR_HEX if radix == 16 else _LETTERED).sub("1", text)


def _other_notation(text: str) -> Exact | None:
    """A number in another program's notation, or None. A mixed number's fraction is below 1."""
    text = text.replace("\N{MINUS SIGN}", "-")
    if text.lower() in TRUTHS:
        return TRUTHS[text.lower()]
    for radix, pattern in _IN_BASE.items():
        if (match := pattern.fullmatch(text)) and match["prefix"]:
            return int(text, radix)
    if match := _RATIO.fullmatch(text):
        return parse_number(f"{match[1]}/{match[2]}")
    if match := _MATHEMATICA.fullmatch(text):
        return parse_number(f"{match[1]}e{match[2] or 0}")
    if match := _MIXED.fullmatch(text):
        sign, whole, rest = (group for group in match.groups() if group is not None)
        part = parse_number(normalize("NFKC", rest).replace("\N{FRACTION SLASH}", "/"))
        if 0 < part < 1:
            return (parse_number(whole or "0") + part) * (-1 if sign == "-" else 1)
    return None
