"""Shows that a word stands for a value of the specification, by substituting equations backwards.

Like the planner, this is not trusted. It only finds the factors for one lemma of the checker's.
"""

from collections import defaultdict
from collections.abc import Mapping
from heapq import heappop, heappush
from math import prod

from ..circuits.hints import Expression
from ..circuits.program import Value
from ..circuits.words import Word
from .checker import Checker, Multiple
from .netlist import UnprovedError
from .planner import Planner
from .polynomial import Monomial, Polynomial

Atom = tuple[int, int]  # words, the latest first, and then the program's values likewise
_WORD, _VALUE = 0, 1
_MOST_STEPS = 500_000  # beyond which a wrong hint is taken to have run away


class Substitution:
    """`meanings` gives each value of a program its polynomial, and its equation if it has one."""

    def __init__(
        self,
        checker: Checker,
        planner: Planner,
        meanings: Mapping[Value, tuple[Polynomial, Multiple | None]],
        modulus: Polynomial,
    ) -> None:
        self._checker, self._planner, self._meanings = checker, planner, meanings
        self._modulus = modulus
        self._things: dict[Atom, Word | Value] = {}
        self._anchors: dict[Word, tuple[Value, Multiple]] = {}

    def anchor(self, word: Word, value: Value) -> None:
        """Proves that the word stands for the value, so that later substitutions can stop at it."""
        goal = Multiple(self._planner.number(word) - self._meanings[value][0], self._modulus)
        title = f"{self._planner.name(word)} is the formula's value"
        self._anchors[word] = value, self.shown(title, goal, word, 1, value)

    def shown(
        self, title: str, goal: Multiple, word: Word, times: int, value: Value | Expression
    ) -> Multiple:
        """The goal, whose value is `times` the word less the value."""
        waiting: defaultdict[Atom, dict[Monomial, int]] = defaultdict(dict)
        order: list[Atom] = []

        def enter(polynomial: Polynomial) -> None:
            for monomial, coefficient in polynomial.terms.items():
                if monomial:
                    if monomial[0] not in waiting:
                        heappush(order, monomial[0])
                    own = waiting[monomial[0]]
                    own[monomial] = own.get(monomial, 0) + coefficient

        enter(self._atoms(Expression.of(times, word)) - self._atoms(value))
        parts, steps, p = [], 0, self._modulus.constant
        while order:
            terms = waiting.pop(atom := heappop(order)).items()
            factor = Polynomial((x[1:], k % p if p else k) for x, k in terms)
            if not factor or not (rule := self._rule(self._things[atom])):
                continue
            scale, replacement, fact = rule
            factor = factor * pow(scale, -1, p) if p else factor.quotient(Polynomial.of(scale))
            enter(factor * replacement)
            parts += [(self._spelled(factor), fact)] if fact else []
            if (steps := steps + len(factor.terms)) > _MOST_STEPS:
                raise UnprovedError(f"{title}, for which the hints lead nowhere")
        return self._checker.combine(title, goal, parts)

    def _rule(self, thing: Word | Value) -> tuple[int, Polynomial, Multiple | None] | None:
        """A multiple of the thing, what that can be replaced by, and the fact that says so."""
        if isinstance(thing, Value):
            if not thing.operands:
                return None
            x, y = map(self._atoms, thing.operands)
            meant = x * y if thing.kind == "*" else x + y if thing.kind == "+" else x - y
            return 1, meant, self._meanings[thing][1]
        if thing in self._anchors:
            value, fact = self._anchors[thing]
            return 1, self._atoms(value), fact
        like, hint = thing.hint.congruence, thing.hint
        if like and self._planner.number(like.modulus) == self._modulus:
            return like.scale, self._atoms(like.value), self._planner.congruences[thing]
        if hint.value:
            return 1, self._atoms(hint.value), self._planner.equations[thing]
        return None

    def _atoms(self, given: Value | Expression) -> Polynomial:
        if isinstance(given, Expression):
            return Polynomial.sum(
                prod(map(self._atom, words), start=Polynomial.of(weight))
                for weight, words in given.terms
            )
        return Polynomial.of(given.low) if given.kind == "constant" else self._atom(given)

    def _atom(self, thing: Word | Value) -> Polynomial:
        if isinstance(thing, Word) and (known := self._planner.number(thing).constant) is not None:
            return Polynomial.of(known)
        self._things[atom := (_WORD if isinstance(thing, Word) else _VALUE, -thing.serial)] = thing
        return Polynomial.variable(atom)

    def _spelled(self, polynomial: Polynomial) -> Polynomial:
        """A polynomial in words and values, as one in the checker's variables."""

        def variables(atom: Atom) -> Polynomial:
            thing = self._things[atom]
            return (
                self._meanings[thing][0]
                if isinstance(thing, Value)
                else self._planner.number(thing)
            )

        return Polynomial.sum(
            prod(map(variables, monomial), start=Polynomial.of(coefficient))
            for monomial, coefficient in polynomial.terms.items()
        )
