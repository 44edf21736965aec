"""The arithmetic of `systolic`, as circuits: modulo one prime, or several that take turns.

Several primes are all just below one power of two. A port `prime` then says which is meant.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import prod

from .circuit import Circuit
from .gates import chosen, port, tabulated
from .reductions import choice, fold
from .sums import Term, total
from .tiler import Tiler
from .words import Word

TABLE_BITS = 7  # of a lone prime whose inverses are looked up


def division_steps(width: int) -> int:
    """Enough of Bernstein and Yang's steps, from a delta of 1/2, to end for numbers of this width.

    The bound is the one that Harrison proved in HOL Light: 4096 n >= 9437 width + 1.
    """
    return (9437 * width) // 4096 + 1


@dataclass(frozen=True)
class Residues:
    primes: tuple[int, ...]
    tiler: Tiler
    reduction: str = "auto"

    @property
    def width(self) -> int:
        return self.primes[0].bit_length()

    @property
    def rotates(self) -> bool:
        return len(self.primes) > 1

    @property
    def looks_up(self) -> bool:
        return not self.rotates and self.width <= TABLE_BITS

    def weight(self, number: int) -> int:
        """That of a digit in the mixed radix of the primes."""
        return prod(self.primes[:number])

    @cached_property
    def _prime(self) -> Word:
        return port("prime", 0, len(self.primes) - 1)

    def _residue(self, name: str) -> Word:
        return port(name, 0, self.primes[0] - 1)

    def _circuit(self, result: Word, *inputs: Word) -> Circuit:
        ports = [*inputs, self._prime] if self.rotates else inputs
        named = {x.nodes[0].name: x for x in ports}
        return Circuit(named, {"result": result}, self.tiler.target)

    def _for_prime(self, name: str, value: Callable[[int], int]) -> Word:
        """`value` of the prime's number."""
        return tabulated(name, self._prime, value)

    def reduced(self, x: Word) -> Word:
        if not self.rotates:
            return _reduced_by(x, self.primes[0], self.reduction, self.tiler)
        modulus = self._for_prime("modulus", self.primes.__getitem__)
        gap = self._for_prime("gap", lambda k: (1 << self.width) - self.primes[k])
        return fold.at_run_time(x, modulus, gap, self.tiler)

    def entry(self, low: int, high: int) -> Circuit:
        """An entry of the input, as a residue."""
        x = port("value", low, high)
        return self._circuit(self.reduced(x), x)

    @cached_property
    def product(self) -> Circuit:
        a, b = self._residue("a"), self._residue("b")
        return self._circuit(self.reduced(self.tiler.product("product", a, b)), a, b)

    @cached_property
    def multiply_add(self) -> Circuit:
        a, b, c = map(self._residue, "abc")
        return self._circuit(
            self.reduced(total("sum", [*self.tiler.terms(a, b), Term(c)])), a, b, c
        )

    @cached_property
    def signed(self) -> Circuit:
        """A residue, or if `negative`, its negative."""
        x, negative = self._residue("value"), port("negative", 0, 1)
        minus = total("minus", [Term(x, negative=True)])
        return self._circuit(
            self.reduced(chosen("either", negative.bits[0], minus, x)), x, negative
        )

    @cached_property
    def inverse(self) -> Circuit:
        """-1 / x, or 0 for 0. From x itself if it `looks_up`, and else from the division steps.

        They leave a `multiple` of x that is 2^steps, or if `negative`, minus that.
        """
        if self.looks_up:
            p, x = self.primes[0], self._residue("value")
            return self._circuit(tabulated("inverse", x, lambda k: k and -pow(k, -1, p) % p), x)
        steps = division_steps(self.width)
        u, negative = port("multiple", -(2 << steps), (2 << steps) - 1), port("negative", 0, 1)
        scales = [self._for_prime("scale", self._halved(sign, steps)) for sign in (1, -1)]
        scale = chosen("scale", negative.bits[0], *scales)
        result = self.reduced(self.tiler.product("product", self.reduced(u), scale))
        return self._circuit(result, u, negative)

    def _halved(self, sign: int, times: int) -> Callable[[int], int]:
        return lambda k: sign * pow(2, -times, self.primes[k]) % self.primes[k]

    def first_det(self, number: int) -> int:
        """The determinant starts from this, so that each result comes over its digit's weight."""
        return pow(self.weight(number), -1, self.primes[number])

    @property
    def _lazy(self) -> Word:
        """On its way to being a digit, a value gathers a product for each prime, unreduced."""
        return port("value", 0, len(self.primes) * self.primes[0] ** 2)

    @property
    def lazy_bits(self) -> int:
        return len(self._lazy)

    def scaling(self, bound: int, *, multiplies: bool) -> Circuit:
        """a b, or a alone, plus the `bound` that makes every result positive."""
        a, b = self._residue("a"), self._residue("b")
        lift = self._for_prime("lift", lambda k: bound * self.first_det(k) % self.primes[k])
        terms = self.tiler.terms(a, b) if multiplies else [Term(a)]
        return self._circuit(
            total("lifted", [*terms, Term(lift)]), *([a, b] if multiplies else [a])
        )

    def digit(self, number: int) -> Circuit:
        x = self._lazy
        result = _reduced_by(x, self.primes[number], "auto", self.tiler)
        return Circuit({"value": x}, {"result": result}, self.tiler.target)

    def carrying(self, number: int) -> Circuit:
        """Takes that digit out of a later prime's value: Garner's step, with no reduction."""

        def share(k: int) -> int:
            return -self.weight(number) * self.first_det(k) % self.primes[k] if k > number else 0

        x, digit = self._lazy, self._residue("digit")
        terms = [Term(x), *self.tiler.terms(digit, self._for_prime("share", share))]
        return self._circuit(total("rest", terms, within=(0, x.high)), x, digit)

    def weighing(self, bits: int) -> Circuit:
        """A digit times its weight, modulo 2^bits."""
        digit, weight = self._residue("digit"), self._for_prime("weight", self.weight)
        return self._circuit(self.tiler.low_product("weighed", digit, weight, bits), digit)

    def adding(self, bits: int) -> Circuit:
        a, b = (port(name, 0, (1 << bits) - 1) for name in "ab")
        result = total("sum", [Term(a), Term(b)], within=(0, a.high))
        return Circuit({"a": a, "b": b}, {"result": result}, self.tiler.target)


def _reduced_by(x: Word, p: int, reduction: str, tiler: Tiler) -> Word:
    """A number that is nearly reduced, or is negative, needs no more than tables."""
    if x.low >= -p and x.high < 2 * p:
        return choice.reduced(x, p, "divide", tiler)
    if reduction == "auto" or x.signed:
        reduction = choice.smallest(x, p, tiler)
    return choice.reduced(x, p, reduction, tiler)
