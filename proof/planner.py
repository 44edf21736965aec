"""Turns a circuit's hints into lemmas. Nothing here is trusted: the checker decides.

Each word that the builder made is taken in turn. Its equation is first shown modulo 2 to its width,
which is an identity in the gates' equations. Then its value is shown to lie in its range, and so
nothing has wrapped round. An output's claim follows by substituting those equations backwards.
"""

from collections.abc import Mapping, Sequence
from itertools import chain
from math import prod

from ..circuits import gates
from ..circuits.circuit import Circuit, describe
from ..circuits.hints import Expression, Use
from ..circuits.tiler import product_range
from ..circuits.words import Node, Word
from .checker import Bound, Checker, Fact, Multiple
from .netlist import Bits
from .polynomial import Polynomial
from .wiring import Wiring

Part = tuple[Polynomial, Multiple]
_ONE = Polynomial.of(1)
_LONG_SUM = 8  # terms


class Planner:
    """Proves every word's range and equation. `given` are the facts that the inputs meet.

    `equations` are those of them that hints may use as an input's own.
    """

    def __init__(
        self,
        checker: Checker,
        circuit: Circuit,
        wiring: Wiring,
        given: Sequence[Fact],
        equations: Mapping[Word, Multiple],
    ) -> None:
        self._checker, self._circuit, self._wiring, self._given = checker, circuit, wiring, given
        self.equations = dict(equations)
        self._numbers: dict[Word, Polynomial] = {}
        self._ranges: dict[Word, Bound] = {}
        self._limits: dict[Word, list[Bound]] = {}
        self.congruences: dict[Word, Multiple] = {}
        self._products: dict[tuple[Word, ...], Bound] = {}

    def number(self, word: Word) -> Polynomial:
        if word not in self._numbers:
            self._numbers[word] = self._checker.number(self._wiring.bits(word), signed=word.signed)
        return self._numbers[word]

    def value(self, expression: Expression) -> Polynomial:
        return Polynomial.sum(
            prod(map(self.number, words), start=Polynomial.of(weight))
            for weight, words in expression.terms
        )

    def prove(self, word: Word) -> None:
        """All that a word's hint says. The words that it mentions must have had their turn."""
        hint, number, name = word.hint, self.number(word), self.name(word)
        if isinstance(hint.gate, gates.Table):
            self._table(word, hint.gate)
            return
        if hint.value is None:
            if not _is_whole(word):
                self.range(word)
            return
        value, modulus = self.value(hint.value), 1 << len(word)
        own = (
            [self._checker.equation(x) for x in self._wiring.cells(hint.gate)] if hint.gate else []
        )
        parts = [(_ONE, equation) for equation in own] + self._parts(hint.uses)
        goal = Multiple(number - value, Polynomial.of(modulus))
        title = f"{name} is its value modulo 2^{len(word)}"
        self.equations[word] = self._checker.combine(title, goal, parts, hint.scale)
        if not hint.wraps:
            self._unwrap(word, value)
        if like := hint.congruence:
            goal = Multiple(number * like.scale - self.value(like.value), self.number(like.modulus))
            parts = [(_ONE * like.scale, self.equations[word]), *self._parts(like.uses)]
            self.congruences[word] = self._checker.combine(f"{name} keeps the residue", goal, parts)

    def name(self, word: Word) -> str:
        return describe(word, self._circuit.names)

    def _parts(self, uses: Sequence[Use]) -> list[Part]:
        """A table has only a congruence, and a constant has no equation at all."""
        facts = ((x, self.equations.get(x.word) or self.congruences.get(x.word)) for x in uses)
        return [
            ((self.value(use.factor) if use.factor else _ONE) * use.weight, fact)
            for use, fact in facts
            if fact
        ]

    def _unwrap(self, word: Word, value: Polynomial) -> None:
        """A word whose value lies in its range is that value."""
        hint, number, name = word.hint, self.number(word), self.name(word)
        assert hint.value is not None
        if total := self._long_sum(word, hint.value):
            self._unwrap_long(word, total)
            return
        premises, splits = self._premises([*hint.value.words()], hint.because)
        premises += [self._product(words) for _, words in hint.value.terms if len(words) == 2]
        limits = self._limited(word, value, premises, splits)
        most, title = (1 << len(word)) - 1, f"{name} is {_range(word)}"
        goals = [Bound(value, word.low, word.high), Bound(number - value, -most, most)]
        within, near = self._checker.bound(title, goals, [*premises, *limits], splits)
        self.equations[word] = equation = self._checker.exact(title, self.equations[word], near)
        if limits or not _is_whole(word):
            goals = [Bound(number, word.low, word.high), *self._within_limits(word, number)]
            known: list[Fact] = [within, equation, *limits]
            found = self._checker.bound(f"{name} has its value's range", goals, known)
            self._ranges[word], *self._limits[word] = found

    def _unwrap_long(self, word: Word, total: Bound) -> None:
        """The steps of `_unwrap` for a long sum, in lemmas that take it as one unknown."""
        checker, most = self._checker, (1 << len(word)) - 1
        least, title = -(most + 1) // 2 * word.signed, f"{self.name(word)} is {_range(word)}"
        (held,) = checker.bound(title, [Bound(self.number(word), least, least + most)], [])
        near = checker.total(title, [(1, held), (-1, total)], -most, most)
        self.equations[word] = equation = checker.exact(title, self.equations[word], near)
        self._ranges[word] = checker.total(title, [(1, equation), (1, total)], word.low, word.high)

    def _long_sum(self, word: Word, value: Expression) -> Bound | None:
        """The range of a sum of many words, if theirs suffice. Their bits would swamp a solver."""
        terms = value.terms
        if len(terms) < _LONG_SUM or word.hint.limits or any(len(x) > 1 for _, x in terms):
            return None
        ends = [sorted((k * x[0].low, k * x[0].high)) if x else [k, k] for k, x in terms]
        low, high = map(sum, zip(*ends, strict=True))
        if low < word.low or high > word.high:
            return None
        title = f"the terms of {self.name(word)} add up to its range"
        (one,) = self._checker.bound("1 is 1", [Bound(_ONE, 1, 1)], [])
        parts = [(k, self.range(x[0]) if x else one) for k, x in terms]
        return self._checker.total(title, parts, low, high)

    def _limited(
        self, word: Word, value: Polynomial, premises: list[Fact], splits: Bits
    ) -> list[Bound]:
        """The bounds on a word's value that depend on a run-time modulus, if it has any."""
        if not word.hint.limits:
            return []
        name, premises = self.name(word), [*premises, *self._given]
        factors = [Bound(self.value(x), 0, None) for x in chain(*word.hint.limits.products)]
        signs = self._checker.bound(f"no factor behind {name} is negative", factors, premises)
        premises += [
            self._checker.product(f"a product behind {name} is not negative", x, y, 0, None)
            for x, y in zip(signs[::2], signs[1::2], strict=True)
        ]
        goals = self._within_limits(word, value)
        return self._checker.bound(f"{name} is within its limits", goals, premises, splits)

    def _within_limits(self, word: Word, value: Polynomial) -> list[Bound]:
        if not (limits := word.hint.limits):
            return []
        margins = value - self.value(limits.least), self.value(limits.most) - value
        return [Bound(margin, 0, None) for margin in margins]

    def _premises(self, words: Sequence[Word], because: Sequence[Word]) -> tuple[list[Fact], Bits]:
        """The ranges of all these words, the equations of the latter, and the bits to split on."""
        facts: list[Fact] = [self.equations[x] for x in because if x in self.equations]
        for word in dict.fromkeys([*words, *because]):
            facts += [self._ranges[word]] if word in self._ranges else []
            facts += self._limits.get(word, [])
        wires = (
            {x._replace(inverted=False) for x in word.bits if not isinstance(x, int)}
            for word in words
        )
        selects = (Word.unsigned([*each]) for each in wires if len(each) == 1)
        return facts, tuple(bit for select in selects for bit in self._wiring.bits(select))

    def range(self, word: Word) -> Bound:
        """A slice's range follows from its word's, and an input's from what is given."""
        if word not in self._ranges:
            because = word.hint.because
            premises = [self._ranges[x] for x in because if x in self._ranges]
            title = f"a word of {self.name(word)} is {_range(word)}"
            goal = Bound(self.number(word), word.low, word.high)
            is_input = any(isinstance(node, gates.Input) for node in word.nodes) and not because
            found = self._checker.bound(title, [goal], self._given if is_input else premises)
            self._ranges[word] = found[0]
        return self._ranges[word]

    def _product(self, words: tuple[Word, ...]) -> Bound:
        if words not in self._products:
            x, y = words
            title = f"the product of words of {self.name(x)} and {self.name(y)} has its range"
            ends = self.range(x), self.range(y), *product_range(x, y)
            self._products[words] = self._checker.product(title, *ends)
        return self._products[words]

    def _table(self, word: Word, table: gates.Table) -> None:
        (index,), like, number = word.hint.because, word.hint.congruence, self.number(word)
        cells, bits, premises = (
            self._wiring.cells(table),
            self._wiring.bits(index),
            [self.range(index)],
        )
        name, goal = self.name(word), Bound(number, word.low, word.high)
        title = f"each entry of {name} is {_range(word)}"
        (self._ranges[word],) = self._checker.bound(title, [goal], premises, bits, cells)
        if like:
            p, (least, most) = like.modulus.low, (index.low, index.high)
            multiples = {
                (_entry(word, table, row) - like.value.evaluate({index: row}.__getitem__)) // p
                for row in range(least, most + 1)
            }
            self.congruences[word] = self._checker.by_cases(
                f"each entry of {name} is its index's residue",
                number - self.value(like.value),
                p,
                sorted(multiples),
                premises,
                cells,
                bits,
            )

    def bound(self, title: str, goals: Sequence[Bound], word: Word) -> list[Bound]:
        """Bounds on an output, from what is known of its word."""
        return self._checker.bound(title, goals, self._premises([word], [])[0])


def _is_whole(word: Word) -> bool:
    """Whether a word's range is all that its bits can hold."""
    return word.high - word.low == (1 << len(word)) - 1 or word.is_constant


def _entry(word: Word, table: gates.Table, row: int) -> int:
    """A table's word for one index, whose own bits may be among its wires."""
    values: dict[Node, int] = {table: table.compute(row % (1 << len(table.operands[0])))}
    for place, bit in enumerate(table.operands[0].bits):
        if not isinstance(bit, int):
            values[bit.node] = (
                values.get(bit.node, 0) | ((row >> place & 1) ^ bit.inverted) << bit.place
            )
    return word.read(values)


def _range(word: Word) -> str:
    return f"from {word.low} to {word.high}" if len(word) <= 64 else "within its claimed range"
