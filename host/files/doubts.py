"""Entries that were read as decimal numbers, where the file shows signs of another reading.

A reading is advised only after it has been tried on the file, so the advice always works.
"""

from collections.abc import Callable

import numpy as np

from ...model.arithmetic.exact import to_text
from ...support.errors import InputError
from ...support.progress import Listener, listening
from ...support.wording import excerpt
from .options import GF2
from .source import Source

Reader = Callable[[Source], np.ndarray]

_LONG, _VERY_LONG = 5, 8  # digits of a run of zeros and ones
_RUN_OF_DIGITS = 3  # few people write an element of a tiny field as a number so long


def check_truths(source: Source, numbers: np.ndarray) -> None:
    """Refuses a truth value among numbers that are not bits: it is a flag or a header there."""
    if (truth := source.signs.truth) and not np.isin(numbers, (0, 1)).all():
        raise source.error(
            truth.number, f"{excerpt(truth.text)} is not a number, and the others are not all bits"
        )


def with_advice(source: Source, error: InputError, read: Reader) -> InputError:
    """The error of a decimal reading, with the option for each base that a field's file is in."""
    bases = _other_bases(source, read, None)
    return InputError(f"{error}{''.join(f'; for {x}, use {flag}' for x, flag in bases.items())}")


def settle(source: Source, numbers: np.ndarray, read: Reader) -> None:
    """Refuses a file that may well mean other entries. Over the rationals, most get a note."""
    _settle_base(source, numbers, read)
    _settle_digits(source, numbers)


def _settle_digits(source: Source, numbers: np.ndarray) -> None:
    """Doubts long numbers in a field of at most ten elements, where 2120 may be four entries."""
    order, padded = source.options.order, source.signs.padded
    if order is None or not 2 < order <= 10:
        return
    lengths = _run_lengths(source, numbers, "0123456789"[:order])
    longest, is_column = max(lengths, default=0), numbers.shape[1] == 1
    are_groups = padded or (lengths == {longest} and longest >= _RUN_OF_DIGITS)
    if longest < 2 or not (is_column or are_groups):
        return
    advice = "if each digit is an entry, put spaces between them"
    if is_column and longest >= _RUN_OF_DIGITS and not source.options.rhs:
        decimal = source.options.flag("entries", "decimal")
        raise source.error(
            None, f"these may be rows of digits: {advice}, or use {decimal} for a column of numbers"
        )
    source.note(f"read as decimal numbers, and not as rows of digits; {advice}")


def _settle_base(source: Source, numbers: np.ndarray, read: Reader) -> None:
    options, run = source.options, max(_run_lengths(source, numbers, "01"), default=0)
    sign = source.signs.padded or source.signs.hex_or_exponent
    has_runs = run >= _shortest_doubtful_run(source)
    if not (sign or has_runs):
        return
    others = _other_bases(source, read, numbers)
    if has_runs and _attempt(source, read, input_format="bits") is not None:
        others["rows of bits"] = options.flag("input_format", "bits")
    elif has_runs and options.ring is not None:
        others["bits"] = "a line for each row, with nothing else on it,"
    if not others:
        return
    advice = ", or ".join(f"{flag} for {reading}" for reading, flag in others.items())
    one_a_line = numbers.shape[1] == 1 < len(numbers)
    if options.ring is None and not (one_a_line and run >= (_LONG if sign else _VERY_LONG)):
        source.note(f"read as decimal numbers; use {advice}")
        return
    if not options.is_extension or _are_elements(source, numbers):
        advice += f", or {options.flag('entries', 'decimal')} for decimal numbers"
    cause = f"{excerpt(sign.text)} suggests that" if sign else "with no digits but 0 and 1,"
    raise source.error(
        sign.number if sign else None, f"{cause} the entries may not be decimal: use {advice}"
    )


def _shortest_doubtful_run(source: Source) -> int:
    """The fewest zeros and ones that look like bits: 10 modulo 2, and elsewhere 011 or 10000."""
    if source.options.ring == GF2:
        return 2
    return 3 if source.signs.padded else _LONG


def _run_lengths(source: Source, numbers: np.ndarray, digits: str) -> set[int]:
    """The lengths of the entries if all are written with these `digits` alone, and else none."""
    lengths = {len(source.signs.padded.text)} if source.signs.padded else set()
    for entry in numbers.flat:
        if (text := to_text(entry if numbers.dtype == object else int(entry))).strip(digits):
            return set()
        lengths.add(len(text))
    return lengths


def _other_bases(source: Source, read: Reader, decimal: np.ndarray | None) -> dict[str, str]:
    """The bases in which the entries are a finite field's elements, and not the `decimal` ones."""
    if source.options.order in (None, 2):
        return {}
    found = {base: _attempt(source, read, entries=base) for base in ("hex", "binary")}
    return {
        base: source.options.flag("entries", base)
        for base, numbers in found.items()
        if numbers is not None
        and _are_elements(source, numbers)
        and (decimal is None or not np.array_equal(numbers, decimal))
    }


def _are_elements(source: Source, numbers: np.ndarray) -> bool:
    return bool(((numbers >= 0) & (numbers < source.options.order) & (numbers % 1 == 0)).all())


def _attempt(source: Source, read: Reader, **options: str) -> np.ndarray | None:
    try:
        with listening(Listener()):
            return read(source.afresh(**options))
    except InputError:
        return None
