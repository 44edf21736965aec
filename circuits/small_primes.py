"""The products modulo a small prime that `binary`'s stages use."""

from functools import cache

from ..families.known import find_target
from .circuit import Circuit
from .gates import port
from .hints import Expression
from .reductions import choice
from .specification import Equals
from .sums import Sum
from .tiler import Tiler
from .words import Word

_SHORT = 4  # bits of factors that are not worth a DSP


@cache
def multiply_add(p: int, dsp: str | None) -> Circuit:
    """a b + c, for a residue a. The other two may be any entries."""
    largest = (1 << p.bit_length()) - 1
    a, b, c = port("a", 0, p - 1), port("b", 0, largest), port("c", 0, largest)
    return _reduced("sum", _tiler(p, dsp).product(a, b) + Sum.of(c), p, dsp, a, b, c)


@cache
def product(p: int, dsp: str | None, *, of_entry: bool = False) -> Circuit:
    """a b, for a residue a. b is an entry or, unless `of_entry`, twice the prime less an entry."""
    a, b = port("a", 0, p - 1), port("b", 0, (1 << p.bit_length()) - 1 if of_entry else 2 * p)
    return _reduced("product", _tiler(p, dsp).product(a, b), p, dsp, a, b)


def _tiler(p: int, dsp: str | None) -> Tiler:
    return Tiler(find_target("none" if dsp is None and p.bit_length() <= _SHORT else dsp))


def _reduced(name: str, found: Sum, p: int, dsp: str | None, a: Word, b: Word, *c: Word) -> Circuit:
    result = choice.reduced(found.added(name), p, "auto", Tiler(find_target("none")))
    inputs = {word.nodes[0].name: word for word in (a, b, *c)}
    claims = [Equals("result", sum(map(Expression.of, c), Expression.of(a, b)), p)]
    return Circuit(inputs, {"result": result}, find_target(dsp), claims, late_inputs=True)
