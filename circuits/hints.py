"""What the builder says about each word that it makes: what it equals, and why.

Hints add no logic. Evaluating a circuit checks them on numbers, and the prover takes them as a plan
for its lemmas, without believing any.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain
from math import prod
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from .words import Node, Word


@dataclass(frozen=True)
class Expression:
    """A polynomial in words, as a series of terms. Each has a coefficient and its factors."""

    terms: tuple[tuple[int, tuple["Word", ...]], ...] = ()

    @classmethod
    def of(cls, *factors: "Word | int") -> "Expression":
        """The product of words and numbers."""
        numbers = [x if isinstance(x, int) else x.low if x.is_constant else 1 for x in factors]
        words = tuple(x for x in factors if not (isinstance(x, int) or x.is_constant))
        return cls(((prod(numbers), words),))

    def __add__(self, other: "Expression | int") -> "Expression":
        other = Expression.of(other) if isinstance(other, int) else other
        return Expression(self.terms + other.terms)

    def __sub__(self, other: "Expression | int") -> "Expression":
        return self + other * -1

    def __mul__(self, factor: int) -> "Expression":
        return Expression(tuple((factor * weight, words) for weight, words in self.terms))

    def words(self) -> Iterator["Word"]:
        return (word for _, words in self.terms for word in words)

    def evaluate(self, read: Callable[["Word"], int]) -> int:
        return sum(weight * prod(map(read, words)) for weight, words in self.terms)


class Use(NamedTuple):
    """The equation `word` = its value, times `weight`, and times a `factor` if there is one."""

    weight: int
    word: "Word"
    factor: Expression | None = None


class Congruence(NamedTuple):
    """`scale` times a word is congruent to `value`, by the word's own equation and these `uses`."""

    value: Expression
    modulus: "Word"
    uses: tuple[Use, ...] = ()
    scale: int = 1


class Limits(NamedTuple):
    """Bounds that depend on a run-time modulus. They need the `products` of non-negative pairs."""

    least: Expression
    most: Expression
    products: tuple[tuple[Expression, Expression], ...] = ()


class Hint(NamedTuple):
    """A word equals `value`, or if it `wraps`, does so modulo 2 to its width.

    That follows from the equations in `uses` and from that of the `gate`, which add up to `scale`
    times the word less its value. The word's range follows from the ranges of the words in its
    value, and from the ranges and values of those in `because`.
    """

    value: Expression | None = None
    uses: tuple[Use, ...] = ()
    gate: "Node | None" = None
    because: tuple["Word", ...] = ()
    wraps: bool = False
    scale: int = 1
    congruence: Congruence | None = None
    limits: Limits | None = None

    def words(self) -> Iterator["Word"]:
        """All the words that the hint mentions."""
        like, uses, expressions = self.congruence, self.uses, [self.value]
        if self.limits:
            expressions += [self.limits.least, self.limits.most, *chain(*self.limits.products)]
        if like:
            uses, expressions = uses + like.uses, [*expressions, like.value]
            yield like.modulus
        yield from self.because
        yield from self.gate.operands if self.gate else ()
        yield from (use.word for use in uses)
        for expression in filter(None, [*expressions, *(use.factor for use in uses)]):
            yield from expression.words()
