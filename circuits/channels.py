"""The arithmetic of `systolic`, as circuits: modulo one prime, or several that take turns.

Several primes are all just below one power of two. A port `prime` then says which is meant.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from math import prod

from .adders import Term
from .circuit import Circuit
from .gates import chosen, port, tabulated
from .hints import Expression
from .reductions import choice, fold
from .specification import Equals
from .sums import Sum
from .tiler import Tiler
from .words import Word

Claim = Callable[[int], Equals]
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
        """The weight of a digit in the mixed radix of the primes."""
        return prod(self.primes[:number])

    @cached_property
    def _prime(self) -> Word:
        return port("prime", 0, len(self.primes) - 1)

    def _residue(self, name: str) -> Word:
        return port(name, 0, self.primes[0] - 1)

    def _circuit(self, result: Word, claims: Iterable[Claim], *inputs: Word) -> Circuit:
        """Each claim takes a prime's number, and gives what the result is then."""
        ports = [*inputs, self._prime] if self.rotates else inputs
        cases = [(k, claim(k)) for claim in claims for k in range(len(self.primes))]
        own = [x._replace(when={"prime": k, **x.when}) if self.rotates else x for k, x in cases]
        named = {x.nodes[0].name: x for x in ports}
        return Circuit(named, {"result": result}, self.tiler.target, own)

    def _is_residue(self, value: Expression, times: int = 1, /, **when: int) -> Claim:
        return lambda k: Equals("result", value, self.primes[k], times, when=when)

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
        return self._circuit(self.reduced(x), [self._is_residue(Expression.of(x))], x)

    @cached_property
    def product(self) -> Circuit:
        a, b = self._residue("a"), self._residue("b")
        result = self.reduced(self.tiler.product(a, b).added("product"))
        return self._circuit(result, [self._is_residue(Expression.of(a, b))], a, b)

    @cached_property
    def multiply_add(self) -> Circuit:
        a, b, c = map(self._residue, "abc")
        result = self.reduced((self.tiler.product(a, b) + Sum.of(c)).added("sum"))
        claim = self._is_residue(Expression.of(a, b) + Expression.of(c))
        return self._circuit(result, [claim], a, b, c)

    @cached_property
    def signed(self) -> Circuit:
        """A residue, or if `negative`, its negative."""
        x, negative = self._residue("value"), port("negative", 0, 1)
        minus = Sum.of(Term(x, negative=True)).added("minus")
        result = self.reduced(chosen("either", negative.bits[0], minus, x))
        claims = (self._is_residue(Expression.of((-1) ** bit, x), negative=bit) for bit in (0, 1))
        return self._circuit(result, claims, x, negative)

    @cached_property
    def inverse(self) -> Circuit:
        """-1 / x, or 0 for 0. It is made from x itself if it `looks_up`, else by division steps.

        Those leave a `multiple` of x that is 2^steps, or if `negative`, minus that.
        """
        if self.looks_up:
            p, x = self.primes[0], self._residue("value")
            result = tabulated("inverse", x, lambda k: k and -pow(k, -1, p) % p)
            cases = (self._is_residue(Expression.of(-bool(k)), k or 1, value=k) for k in range(p))
            return self._circuit(result, cases, x)
        steps = division_steps(self.width)
        u, negative = port("multiple", -(2 << steps), (2 << steps) - 1), port("negative", 0, 1)
        scales = [self._for_prime("scale", self._halved(sign, steps)) for sign in (1, -1)]
        scale = chosen("scale", negative.bits[0], *scales)
        result = self.reduced(self.tiler.product(self.reduced(u), scale).added("product"))
        claims = (
            self._is_residue(Expression.of(sign, u), 1 << steps, negative=int(sign > 0))
            for sign in (1, -1)
        )
        return self._circuit(result, claims, u, negative)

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

        def lift(k: int) -> int:
            return bound * self.first_det(k) % self.primes[k]

        factors = [self._residue(name) for name in ("ab" if multiplies else "a")]
        found = self.tiler.product(*factors) if multiplies else Sum.of(*factors)
        result = (found + Sum.of(self._for_prime("lift", lift))).added("lifted")
        value = Expression.of(*factors)
        claims = [lambda k: Equals("result", value + Expression.of(lift(k)))]
        return self._circuit(result, claims, *factors)

    def digit(self, number: int) -> Circuit:
        x, p = self._lazy, self.primes[number]
        outputs, claim = {"result": _reduced_by(x, p, "auto", self.tiler)}, Expression.of(x)
        return Circuit({"value": x}, outputs, self.tiler.target, [Equals("result", claim, p)])

    def carrying(self, number: int) -> Circuit:
        """Takes that digit out of a later prime's value: Garner's step, with no reduction.

        A value has room for a product from each prime, so the sum never wraps round.
        """

        def share(k: int) -> int:
            return -self.weight(number) * self.first_det(k) % self.primes[k] if k > number else 0

        x, digit = self._lazy, self._residue("digit")
        found = Sum.of(x) + self.tiler.product(digit, self._for_prime("share", share))
        value, modulus = Expression.of(x), 1 << len(x)
        claims = [lambda k: Equals("result", value + Expression.of(share(k), digit), modulus)]
        return self._circuit(found.wrapped("rest", len(x)), claims, x, digit)

    def weighing(self, bits: int) -> Circuit:
        """A digit times its weight, modulo 2^bits."""
        digit, weight = self._residue("digit"), self._for_prime("weight", self.weight)
        result = self.tiler.low_product(digit, weight, bits).wrapped("weighed", bits)
        claims = [lambda k: Equals("result", Expression.of(self.weight(k), digit), 1 << bits)]
        return self._circuit(result, claims, digit)

    def adding(self, bits: int) -> Circuit:
        a, b = (port(name, 0, (1 << bits) - 1) for name in "ab")
        outputs = {"result": Sum.of(a, b).wrapped("sum", bits)}
        claim = Equals("result", Expression.of(a) + Expression.of(b), 1 << bits)
        return Circuit({"a": a, "b": b}, outputs, self.tiler.target, [claim])


def _reduced_by(x: Word, p: int, reduction: str, tiler: Tiler) -> Word:
    """A number that is nearly reduced needs only one step, whatever the reduction."""
    return choice.reduced(x, p, "divide" if x.low >= -p and x.high < 2 * p else reduction, tiler)
