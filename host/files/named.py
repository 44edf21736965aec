"""Text that names a field or a polynomial. It must be the one that the file is read in."""

import re
from collections.abc import Iterator
from contextlib import suppress
from unicodedata import normalize

from ...model.arithmetic.primes import is_prime
from ...model.binary.field import MAX_DEGREE, BinaryField, parse_polynomial
from ...support.errors import InputError
from ...support.wording import excerpt, option
from .source import Source

# No entry has one of these, so a line without any names nothing.
_WORDY = re.compile(r"[^\x00-\x22$&-),-@A-FXa-fx\[\]{|}+]")
_RAISED = re.compile("[\xb2\xb3\xb9\u2070-\u2079]++")
_BLACKBOARD = {ord("\U0001d53d"): r"\mathbb F", ord("\u2124"): r"\mathbb Z"}

_IS = r"""["']?\s*+(?:[:=]|is\b)\s*+["']?"""
_FIELD = re.compile(
    rf"""(?: (?<![a-z])(?:gf|(?:finite|galois)[ _]?field)[\s(_\[{{<]*+
           | \b(?:zmod|integers|integermodring|zmodnz)\(\s*+
           | (?:\\math(?:bb|bf|rm)\s*+\{{?[fz]\}}?|(?:\bover|\bin|\bfield\W{{0,3}})\s++[fz])_?\{{?
           | ^\W*+[fz]_\{{?(?=[\d^}}]++\W*+$)
           | \bzz?\s*+/\s*+\(?
           | (?<!\)\s)\bmod(?:ulo|ulus)?\b(?:\s++[pq](?=\s*+=))?(?:{_IS}|\s*+)
           | \b(?:field|prime){_IS}
           | \bfield\b[\w ]{{0,20}}?[ _](?:size|order|with(?=[ \d^]++elements))(?:{_IS}|\s*+)
           | (?P<characteristic>\bcharacteristic(?:{_IS}|\s*+))
        )
        (?P<base>\d{{1,40}}+)(?:\s*+(?:\^|\*\*)\s*+\{{?(?P<exponent>\d{{1,3}}+)\}}?)?
        (?P<offset>(?(exponent)\s*+[-+]\s*+\d{{1,9}}+|(?!)))?
        (?![.,]\d|[a-y\d])z?[)}}]?""",
    re.IGNORECASE | re.VERBOSE,
)
_SOME_FIELD = re.compile(
    r"\b(?:finite|galois|prime)\s++field|\bgf\([a-z][^)]{0,9}\)|\bmod(?:ulo)?\s++p\b", re.IGNORECASE
)

_TERM = r"(?:[^\W\d_](?:\s*+(?:\^|\*\*)\s*+\d{1,3}+)?|1)(?![\w^])"
_SUM = rf"(?<![\w^*+]){_TERM}(?:\s*+\+\s*+{_TERM})++"
_POLYNOMIAL = re.compile(
    rf"(?P<word>\b(?:[a-z]++[ _])?poly(?:nomial)?\b(?:\s*+\w\(\w\))?[^\w\n]{{0,6}}+(?:is\s++)?)?"
    rf"(?P<value>{_SUM}|\b0x[0-9a-f]{{1,9}}+\b|(?(word)(?:0b)?\d{{1,20}}+\b|(?!)))",
    re.IGNORECASE,
)
_OF_SOMETHING_ELSE = re.compile(r"characteristic|generator|minimal|check", re.IGNORECASE)
_SOME_POLYNOMIAL = re.compile(r"\b(?:conway|primitive|irreducible)[ _]poly\w*+", re.IGNORECASE)
# QDistRnd's Matrix Market files have the second form, and their entries are exponents too.
_EXPONENTS = re.compile(
    r"\b(?:powers?\s++of|exponents?|logarithms?|logs|zech)\b|^%\s*+Field:\s*+GF\(", re.IGNORECASE
)


def check_text(source: Source) -> None:
    text, start, number = source.text, 0, 1
    while found := _WORDY.search(text, start):
        begin, end = text.rfind("\n", 0, found.start()) + 1, text.find("\n", found.start())
        end = len(text) if end < 0 else end
        number += text.count("\n", start, begin)
        check_line(source, number, text[begin:end])
        start = end


def check_line(source: Source, line: int | None, text: str) -> None:
    if source.options.ignore_named_field:
        return
    if not text.isascii():
        text = normalize("NFKC", _RAISED.sub(r"^\g<0>", text.translate(_BLACKBOARD)))
    for shown, problem, flags in _conflicts(source, text):
        anyway = f"{option('ignore_named_field', True)} to read it so all the same"
        raise source.error(
            line,
            f"{excerpt(shown.strip())} {problem}, but the file is being read over "
            f"{source.options.field_name}: use {f'{flags} for that, or ' if flags else ''}{anyway}",
        )


def _conflicts(source: Source, text: str) -> Iterator[tuple[str, str, str | None]]:
    """What the text says against the file's field, and the options that would agree with it."""
    options, ring = source.options, source.options.ring
    fields = [(match, _order(match)) for match in _FIELD.finditer(text)]
    polynomials = list(_polynomials(source, text))
    for shown, field in polynomials:
        if field != ring:
            yield shown, "names a polynomial", _binary_flags(field) if field else None
    for match, order in fields:
        if match["characteristic"] and order == 2:
            agrees = isinstance(ring, BinaryField)
        elif options.is_extension and "mod" in match[0].lower():  # modulo 256 is another ring
            agrees = isinstance(ring, BinaryField) and order == ring.polynomial
        else:
            agrees = order == options.order
        if not agrees and order > 1:
            yield match[0], "names a field or a modulus", _flags(order, match[0])
    if ring is None and (vague := _SOME_FIELD.search(text)):
        yield vague[0], "names a finite field", None
    if options.is_extension and not polynomials and (vague := _SOME_POLYNOMIAL.search(text)):
        yield vague[0], "may name another polynomial", None
    if options.is_extension and (vague := _EXPONENTS.search(text)):
        yield text, "suggests that its entries are exponents, which are not read", None


def _order(match: re.Match[str]) -> int:
    offset = int("".join((match["offset"] or "0").split()))
    return int(int(match["base"]) ** int(match["exponent"] or 1)) + offset


def _polynomials(source: Source, text: str) -> Iterator[tuple[str, BinaryField | None]]:
    """The text's polynomials and their fields. One not called a polynomial needs our degree."""
    ring = source.options.ring
    for match in _POLYNOMIAL.finditer(text):
        field = None
        with suppress(InputError):
            field = BinaryField(parse_polynomial(match["value"]))
        if source.options.is_extension and isinstance(ring, BinaryField):
            counts = bool(match["word"]) or (field is not None and field.degree == ring.degree)
        else:
            counts = bool(match["word"]) and field is not None and not match["value"].isdigit()
        if counts and not _OF_SOMETHING_ELSE.match(match[0]):
            yield match[0], field


def _binary_flags(field: BinaryField) -> str:
    return f"{option('field', field.order)} {option('polynomial', hex(field.polynomial))}"


def _flags(order: int, text: str) -> str | None:
    if order.bit_length() <= 64 and is_prime(order):
        return option("modulus", order)
    is_field = not re.search(r"mod|z|integers", text.replace("size", ""), re.IGNORECASE)
    if is_field and order.bit_count() == 1 and order <= 1 << MAX_DEGREE:
        return option("field", order)
    return None
