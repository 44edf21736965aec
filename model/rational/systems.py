"""Fixed-slash, floating-slash and hyperbolic number systems, and mediant rounding."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from math import gcd
from typing import ClassVar

from ...support.errors import InputError
from ...support.wording import excerpt
from ..arithmetic.exact import to_text
from .continued import Pair, accumulate, expand

MAX_BITS = 8192


@dataclass(frozen=True)
class NumberSystem:
    """The signed, irreducible p/q that pass a test of size, with 1/0, -1/0 and 0/0.

    Each test is monotone: it never accepts a fraction after refusing one with smaller terms.
    """

    kind: ClassVar[str]
    limit: int

    def __post_init__(self) -> None:
        if self.limit < 1 or self.bits > MAX_BITS:
            raise InputError(f"a {self.kind} format needs fields of 1 to {MAX_BITS} bits")

    @staticmethod
    def parse(text: "str | NumberSystem") -> "NumberSystem":
        """The system named `fixed:N`, `floating:N` or `hyperbolic:M`. M may be written `2^96`."""
        if isinstance(text, NumberSystem):
            return text
        kinds = {kind.kind: kind for kind in (FixedSlash, FloatingSlash, Hyperbolic)}
        match = re.fullmatch(
            r"([a-z]+):(?:2(?:\^|\*\*)([0-9]{1,5})|([0-9]{1,2500}))", str(text).strip().lower()
        )
        if not match or match[1] not in kinds:
            raise InputError(
                f"there is no format {excerpt(str(text))}: write fixed:N, floating:N or "
                "hyperbolic:M, as in fixed:32 or hyperbolic:2^96"
            )
        return kinds[match[1]](1 << int(match[2]) if match[2] else int(match[3]))

    def __str__(self) -> str:
        return f"{self.kind}:{self.limit}"

    @property
    def bits(self) -> int:
        """The length of the longest numerator or denominator."""
        return self.limit

    def holds(self, p: int, q: int) -> bool:
        """Whether terms that are not negative are small enough."""
        raise NotImplementedError

    def round(self, p: int, q: int) -> Pair:
        """Mediant rounding: the last convergent of |p/q| that the system holds, with p/q's sign."""
        common = gcd(p, q) * (-1 if q < 0 else 1)
        if common and self.holds(abs(p // common), q // common):
            return p // common, q // common
        best = int(common != 0), 0
        for convergent in accumulate(expand(abs(p), abs(q))):
            if not self.holds(*convergent):
                break
            best = convergent
        return (-best[0] if (p < 0) != (q < 0) else best[0]), best[1]

    def neighbours(self, p: int, q: int) -> tuple[Pair, Pair]:
        """The members just below and just above a finite member p/q in lowest terms."""
        if p < 0:
            (a, b), (c, d) = self.neighbours(-p, q)
            return (-c, d), (-a, b)
        if q < 1 or self.round(p, q) != (p, q):
            raise InputError(f"{to_text(p)}/{to_text(q)} is not a finite member of {self}")
        if p == 0:
            above = self._towards((1, 0), (0, 1))
            return (-above[0], above[1]), above
        # p/q is the mediant of two simpler fractions, one on each side, both adjacent to it.
        a, b = [(1, 0), *accumulate(expand(p, q))][-2]
        sides = (a, b), (p - a, q - b)
        below, above = sides if a * q < b * p else sides[::-1]
        return self._towards(below, (p, q)), self._towards(above, (p, q))

    def _towards(self, start: Pair, goal: Pair) -> Pair:
        """The last member among the repeated mediants of `start` with `goal`."""
        (a, b), (p, q) = start, goal
        for bit in reversed(range(self.bits)):
            if self.holds(a + (p << bit), b + (q << bit)):
                a, b = a + (p << bit), b + (q << bit)
        return a, b

    def chain(self) -> Iterator[Pair]:
        """The members from 0/1 to 1/0 in order. For a hyperbolic system, the chain H(m)."""
        member = 0, 1
        while member[1]:
            yield member
            member = self.neighbours(*member)[1]
        yield member


def largest_term(system: NumberSystem, other: int = 1) -> int:
    """The largest numerator that `system` holds over `other`. Its tests treat both terms alike."""
    term = 0
    for bit in reversed(range(system.bits)):
        if system.holds(term | 1 << bit, other):
            term |= 1 << bit
    return term


class FixedSlash(NumberSystem):
    """p and q each have at most `limit` bits."""

    kind = "fixed"

    def holds(self, p: int, q: int) -> bool:
        return max(p, q).bit_length() <= self.limit


class FloatingSlash(NumberSystem):
    """p and q share `limit` bits, not counting q's leading one."""

    kind = "floating"

    def holds(self, p: int, q: int) -> bool:
        return p.bit_length() + q.bit_length() - 1 <= self.limit


class Hyperbolic(NumberSystem):
    """p q is at most `limit`."""

    kind = "hyperbolic"

    def __str__(self) -> str:
        short = self.limit.bit_count() == 1 and self.limit > 1024
        return f"hyperbolic:2^{self.bits - 1}" if short else super().__str__()

    @property
    def bits(self) -> int:
        return self.limit.bit_length()

    def holds(self, p: int, q: int) -> bool:
        return p * q <= self.limit
