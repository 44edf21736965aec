"""Sums of shifted words that are not added yet, so that more can join them for free."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, combinations

from .adders import Term, Tree, range_of, value_of
from .hints import Congruence, Expression, Hint, Limits, Use
from .words import Word, width_of


@dataclass(frozen=True)
class Sum:
    """The `terms` and the `constant` add up to `value`, which is from `low` to `high`.

    The other fields become the hint of the word that `added` makes.
    """

    terms: tuple[Term, ...]
    constant: int
    low: int
    high: int
    value: Expression
    uses: tuple[Use, ...] = ()
    because: tuple[Word, ...] = ()
    congruence: Congruence | None = None
    limits: Limits | None = None

    @classmethod
    def of(cls, *terms: Term | Word | int) -> "Sum":
        rows = tuple(x if isinstance(x, Term) else Term(x) for x in terms if not isinstance(x, int))
        constant = sum(x for x in terms if isinstance(x, int))
        low, high = (end + constant for end in range_of(rows))
        return cls(rows, constant, low, high, value_of(rows) + Expression.of(constant))

    @classmethod
    def opened(cls, word: Word) -> "Sum":
        """A word that stands for its own value, such as a DSP's product."""
        if word.hint.value is None:
            return cls.of(word)
        return cls((Term(word),), 0, word.low, word.high, word.hint.value, (Use(1, word),))

    @classmethod
    def join(cls, sums: Iterable["Sum"]) -> "Sum":
        parts = list(sums)
        return cls(
            tuple(chain.from_iterable(x.terms for x in parts)),
            sum(x.constant for x in parts),
            sum(x.low for x in parts),
            sum(x.high for x in parts),
            Expression(tuple(chain.from_iterable(x.value.terms for x in parts))),
            tuple(chain.from_iterable(x.uses for x in parts)),
            tuple(chain.from_iterable(x.because for x in parts)),
        )

    def __add__(self, other: "Sum") -> "Sum":
        return Sum.join([self, other])

    def __sub__(self, other: "Sum") -> "Sum":
        return self + other.moved(0, negate=True)

    def moved(self, shift: int, *, negate: bool = False) -> "Sum":
        """The sum times 2^shift, or times minus that."""
        weight = (-1 if negate else 1) << shift
        low, high = sorted((weight * self.low, weight * self.high))
        terms = tuple(term.moved(shift, negate=negate) for term in self.terms)
        uses = tuple(use._replace(weight=weight * use.weight) for use in self.uses)
        return Sum(
            terms, weight * self.constant, low, high, self.value * weight, uses, self.because
        )

    def meaning(self, value: Expression, *uses: Use) -> "Sum":
        """The same sum, whose value can also be written so, given these equations."""
        return replace(self, value=value, uses=self.uses + uses)

    def within(self, low: int, high: int, *because: Word) -> "Sum":
        """The same sum, where more is known of its range than follows from its terms."""
        return replace(self, low=low, high=high, because=self.because + because)

    def between(self, limits: Limits) -> "Sum":
        """The same sum, with bounds that depend on a run-time modulus."""
        return replace(self, limits=limits)

    def like(self, x: Word, modulus: Word | int, *uses: Use, scale: int = 1) -> "Sum":
        """The same sum, of which `scale` times is known to be congruent to x."""
        modulus = Word.constant(modulus) if isinstance(modulus, int) else modulus
        return replace(self, congruence=Congruence(Expression.of(x), modulus, uses, scale))

    def raised(self, multiple: int) -> "Sum":
        """The sum plus a multiple of the modulus that it is congruent by."""
        return replace(self + Sum.of(multiple), congruence=self.congruence)

    def added(self, name: str) -> Word:
        """The sum as one word. The terms need only be right modulo 2 to its width."""
        return self._added(name, self.low, self.high, wraps=False)

    def wrapped(self, name: str, bits: int) -> Word:
        """The sum modulo 2^bits."""
        return self._added(name, 0, (1 << bits) - 1, wraps=True)

    def _added(self, name: str, low: int, high: int, *, wraps: bool) -> Word:
        tree = Tree(name, width_of(low, high))
        bits = tree.add(self.terms, self.constant)
        uses = (*tree.uses, *self.uses)
        hint = Hint(self.value, uses, None, self.because, wraps, 1, self.congruence, self.limits)
        return Word.of(bits, low, high, hint)


def signed_digits(value: int) -> dict[int, int]:
    """The fewest powers of two that add up to a value: 1 or -1 for each place."""
    triple = 3 * value
    places = (triple ^ value) >> 1
    return {
        k: 1 if triple >> k + 1 & 1 else -1 for k in range(places.bit_length()) if places >> k & 1
    }


def scaled(x: Word, constant: int) -> Sum:
    """x times a constant, with a term for each of the constant's signed digits."""
    terms = tuple(Term(x, place, digit < 0) for place, digit in signed_digits(constant).items())
    low, high = sorted((constant * x.low, constant * x.high))
    return Sum(terms, 0, low, high, Expression.of(constant, x))


def multiple(x: Word, constant: int) -> Sum:
    """x times a constant, in which a pattern of two digits that recurs is added only once."""
    _, pair, often = shift_plan(len(x), constant)
    if not often:
        return scaled(x, constant)
    shared, plain = scaled(x, pair).added("pair"), scaled(x, constant)
    found = multiple(shared, often) + multiple(x, constant - pair * often)
    return found.meaning(plain.value, Use(often, shared)).within(plain.low, plain.high)


@cache
def shift_plan(bits: int, constant: int) -> tuple[int, int, int]:
    """The LUTs of a `multiple` of so many bits, its pattern 2^k +- 1, and that one's multiplier.

    The multiplier is 0 if no pattern pays.
    """
    digits = signed_digits(constant)
    best = len(digits) * bits, 0, 0
    pairs = Counter((y - x, digits[x] * digits[y]) for x, y in combinations(digits, 2))
    for distance, sign in sorted(pairs, key=lambda pair: (-pairs[pair], pair))[:1]:
        left, often = dict(digits), 0
        for place, digit in digits.items():
            if place in left and left.get(place + distance) == sign * digit:
                del left[place]
                often += left.pop(place + distance) << place
        pair = (1 << distance) + sign
        if len(digits) - len(left) > 2:
            own = bits + (distance if sign < 0 else 0) + shift_plan(bits + distance + 1, often)[0]
            best = min(best, (own + shift_plan(bits, constant - pair * often)[0], pair, often))
    return best
