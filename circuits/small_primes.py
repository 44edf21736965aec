"""The products modulo a small prime that `binary`'s stages use."""

from functools import cache

from ..families.known import find_target
from .circuit import Circuit
from .gates import port
from .reductions import choice
from .sums import Term, total
from .tiler import Tiler
from .words import Word

_SHORT = 4  # bits of factors that are not worth a DSP


@cache
def multiply_add(p: int, dsp: str | None) -> Circuit:
    """a b + c, for a residue a. The other two may be any entries."""
    tiler, largest = _tiler(p, dsp), (1 << p.bit_length()) - 1
    a, b, c = port("a", 0, p - 1), port("b", 0, largest), port("c", 0, largest)
    result = _residue(total("sum", [*tiler.terms(a, b), Term(c)]), p)
    return Circuit({"a": a, "b": b, "c": c}, {"result": result}, find_target(dsp), late_inputs=True)


@cache
def product(p: int, dsp: str | None, *, of_entry: bool = False) -> Circuit:
    """a b, for a residue a. b is an entry or, unless `of_entry`, twice the prime less an entry."""
    largest = (1 << p.bit_length()) - 1 if of_entry else 2 * p
    a, b = port("a", 0, p - 1), port("b", 0, largest)
    result = _residue(_tiler(p, dsp).product("product", a, b), p)
    return Circuit({"a": a, "b": b}, {"result": result}, find_target(dsp), late_inputs=True)


def _tiler(p: int, dsp: str | None) -> Tiler:
    return Tiler(find_target("none" if dsp is None and p.bit_length() <= _SHORT else dsp))


def _residue(x: Word, p: int) -> Word:
    tiler = Tiler(find_target("none"))
    return choice.reduced(x, p, choice.smallest(x, p, tiler), tiler)
