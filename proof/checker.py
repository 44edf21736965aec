"""The rules by which one fact follows from others. Each asks the solver, but for two plain ones.

A cell's bits are cut into slices, and each slice is an integer variable. A fact is about a
polynomial in those. Lemmas are stated over the reals, where solvers are quick and complete: what
holds there holds for integers, and a polynomial that is below h + 1 is at most h.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count, pairwise, product
from typing import NamedTuple, TypeVar

from .netlist import Bits, Cell, UnprovedError, Wire
from .polynomial import Polynomial
from .smt import Solver, joined, name_of, numeral, term


class Bound(NamedTuple):
    """`value` is from `low` to `high`. None leaves that side open."""

    value: Polynomial
    low: int | None
    high: int | None


class Multiple(NamedTuple):
    """`value` is a multiple of `modulus`. If that is 0, so is the value."""

    value: Polynomial
    modulus: Polynomial


Fact = Bound | Multiple
F = TypeVar("F", bound=Fact)


class Checker:
    """Every fact that a method returns is true. `words` are all the bits that will be named.

    It takes as premises only facts that it has returned itself.
    """

    def __init__(self, solver: Solver, words: Iterable[Bits]) -> None:
        self._solver, self._known = solver, dict[int, Fact]()
        cuts: defaultdict[Cell, set[int]] = defaultdict(set)
        for bits in words:
            for before, after in pairwise((0, *bits[:-1], 0, *bits[-1:], 0)):
                if not _continues(before, after):  # a sign bit is a slice of its own
                    if isinstance(before, Wire):
                        cuts[before.cell].add(before.place + 1)
                    if isinstance(after, Wire):
                        cuts[after.cell].add(after.place)
        self._slices: dict[tuple[Cell, int], tuple[str, int]] = {}
        self._widths: dict[str, int] = {}
        for serial, (cell, places) in enumerate(cuts.items()):
            for start, end in pairwise(sorted({0, *places, cell.width})):
                self._slices[cell, start] = name = f"c{serial}_{start}", end - start
                self._widths[name[0]] = end - start
        self._unknowns = count()

    def number(self, bits: Bits, *, signed: bool = False) -> Polynomial:
        """What these bits come to."""
        terms: list[tuple[tuple[str, ...], int]] = []
        at = 0
        while at < len(bits):
            bit, weight = bits[at], (-1 if signed and at == len(bits) - 1 else 1) << at
            if isinstance(bit, int):
                terms.append(((), bit * weight))
                at += 1
                continue
            name, width = self._slices.get((bit.cell, bit.place), ("", 0))
            own = bits[at : max(len(bits) - signed, at + 1)][:width]
            if (
                not width
                or len(own) < width
                or not all(_continues(*pair) for pair in pairwise(own))
            ):
                raise UnprovedError(f"a word takes only part of a slice of {bit.cell.name}")
            terms.append(((name,), -weight if bit.inverted else weight))
            terms.append(((), weight * ((1 << width) - 1) * bit.inverted))
            at += width
        return Polynomial(terms)

    def assume(self, fact: F) -> F:
        """A promise about the inputs. Only the specification may make one."""
        return self._fact(fact)

    def define(self, value: Polynomial) -> tuple[Polynomial, Multiple]:
        """A new variable, and the equation that makes it stand for `value`."""
        variable = Polynomial.variable(f"v{next(self._unknowns)}")
        return variable, self._multiple(variable - value, 0)

    def equation(self, cell: Cell) -> Multiple:
        """What an adder, a multiplier or a multiplexer computes."""
        self._require([], cell.kind in ("+", "-", "*", "mux"))
        x, y, *rest = (self.number(bits, signed=cell.signed) for bits in cell.operands)
        match cell.kind:
            case "+" | "-":
                value = x + y if cell.kind == "+" else x - y
            case "*":
                value = x * y
            case _:
                value = x * (y - rest[0]) + rest[0]
        return self._multiple(self.number(cell.bits()) - value, 1 << cell.width)

    def combine(
        self,
        title: str,
        goal: Multiple,
        parts: Sequence[tuple[Polynomial, Multiple]],
        scale: int = 1,
    ) -> Multiple:
        """The goal, from multiples of other facts that add up to `scale` times it.

        Each fact says that its value less some k times its modulus is 0. The lemma is an identity:
        the goal's value is those zeros times their factors, and an integer times its modulus.
        """
        self._require([fact for _, fact in parts], scale > 0)
        zeros = [
            (factor, fact.value - fact.modulus * Polynomial.variable(f"k{number}"))
            for number, (factor, fact) in enumerate(parts)
        ]
        value, modulus = goal.value * scale, goal.modulus * scale
        if value:
            rest = value - Polynomial.sum(factor * zero for factor, zero in zeros)
            pairs = [*zeros, (rest.quotient(modulus), modulus)]
            products = [f"(* {term(x, linear=False)} {term(y, linear=False)})" for x, y in pairs]
            names = {x for each in (value, *sum(pairs, ())) for one in each.terms for x in one}
            identity = f"(= {term(value, linear=False)} {joined('+', products, '')})"
            self._solver.refute(title, "QF_NRA", names, [], identity)
        return self._multiple(goal.value, goal.modulus)

    def bound(
        self,
        title: str,
        goals: Sequence[Bound],
        premises: Sequence[Fact],
        splits: Bits = (),
        tables: Sequence[Cell] = (),
    ) -> list[Bound]:
        """The goals, by linear arithmetic, trying both values of each bit in `splits`."""
        within = [
            f"({sign} {term(goal.value, linear=True)} {numeral(end + step)})"
            for goal in goals
            for sign, end, step in ((">", goal.low, -1), ("<", goal.high, 1))
            if end is not None
        ]
        values = [goal.value for goal in goals]
        self._linear(title, joined("and", within, "true"), values, premises, splits, tables)
        return [self._fact(goal) for goal in goals]

    def by_cases(
        self,
        title: str,
        value: Polynomial,
        modulus: int,
        multiples: Iterable[int],
        premises: Sequence[Fact],
        tables: Sequence[Cell],
        index: Bits,
    ) -> Multiple:
        """Shows that a value is one of these multiples of the modulus, for every table index."""
        cases = [f"(= {term(value, linear=True)} {numeral(k * modulus)})" for k in multiples]
        self._linear(title, joined("or", cases, "false"), [value], premises, index, tables)
        return self._multiple(value, modulus)

    def product(self, title: str, x: Bound, y: Bound, low: int, high: int | None) -> Bound:
        """A range for the product of two bounded values, or for the square of one."""
        self._require([x, y])
        a, b = (Polynomial.variable(name) for name in ("x", "x" if x is y else "y"))
        premises = [*_stated(x._replace(value=a)), *_stated(y._replace(value=b))]
        goal = joined("and", _stated(Bound(a * b, low, high), linear=False), "true")
        self._solver.refute(title, "QF_NRA", {"x", "y"}, premises, goal)
        return self._fact(Bound(x.value * y.value, low, high))

    def total(self, title: str, parts: Sequence[tuple[int, Fact]], low: int, high: int) -> Bound:
        """A range for a weighted sum of bounded values, whatever those are made of."""
        self._require([part for _, part in parts])
        named = {f"x{k}": part for k, part in enumerate(parts)}
        abstract = [(k, x._replace(value=Polynomial.variable(n))) for n, (k, x) in named.items()]
        premises = [line for _, part in abstract for line in _stated(part)]
        goal = Bound(Polynomial.sum(x.value * k for k, x in abstract), low, high)
        self._solver.refute(title, "QF_LRA", named, premises, joined("and", _stated(goal), "true"))
        return self._fact(Bound(Polynomial.sum(x.value * k for k, x in parts), low, high))

    def exact(self, title: str, multiple: Multiple, small: Bound) -> Multiple:
        """A multiple that is nearer to zero than its modulus is zero."""
        self._require([multiple, small], multiple.value == small.value)
        modulus, (_, low, high) = multiple.modulus.constant, small
        if not modulus or low is None or high is None or not -modulus < low <= high < modulus:
            raise UnprovedError(f"{title}, which does not follow")
        return self._multiple(multiple.value, 0)

    def has_proved(self, fact: Fact) -> bool:
        return id(fact) in self._known

    def _linear(
        self,
        title: str,
        goal: str,
        values: list[Polynomial],
        premises: Sequence[Fact],
        splits: Bits,
        tables: Sequence[Cell],
    ) -> None:
        self._require(premises, all(cell.kind == "table" for cell in tables))
        stated = [line for fact in premises for line in _stated(fact)]
        values += [fact.value for fact in premises]
        for cell in tables:
            out, index = self.number(cell.bits()), self.number(cell.operands[0])
            rows = (k for k in range(cell.column.bit_length()) if cell.column >> k & 1)
            is_set = joined("or", [f"(= index {numeral(row)})" for row in rows], "false")
            choice = f"(let ((index {term(index, linear=True)})) (ite {is_set} 1.0 0.0))"
            stated.append(f"(= {term(out, linear=True)} {choice})")
            values += out, index
        wires = [bit._replace(inverted=False) for bit in splits if isinstance(bit, Wire)]
        bits = sorted({name for wire in wires for (name,) in self.number((wire,)).terms})
        monomials = {x for value in values for x in value.terms if x} | {(x,) for x in bits}
        for bit, monomial in product(bits, sorted(monomials)):
            if bit in monomial and len(monomial) > 1:
                rest = list(monomial)
                rest.remove(bit)
                monomials.add(tuple(rest))
                stated.append(
                    f"(= {name_of(monomial)} (ite (= {bit} 0.0) 0.0 {name_of((*rest,))}))"
                )
        stated += [f"(or (= {bit} 0.0) (= {bit} 1.0))" for bit in bits]
        names = sorted(map(name_of, monomials))
        sliced = (x for x in names if x in self._widths)
        stated += [f"(<= 0.0 {x} {numeral((1 << self._widths[x]) - 1)})" for x in sliced]
        self._solver.refute(title, "QF_LRA", names, stated, goal)

    def _require(self, facts: Iterable[Fact], condition: bool = True) -> None:
        if not condition or not all(map(self.has_proved, facts)):
            raise UnprovedError("a lemma rests on what has not been proved")

    def _multiple(self, value: Polynomial, modulus: Polynomial | int) -> Multiple:
        return self._fact(Multiple(value, Polynomial.of(modulus)))

    def _fact(self, fact: F) -> F:
        self._known[id(fact)] = fact
        return fact


def _continues(before: Wire | int, after: Wire | int) -> bool:
    return isinstance(before, Wire) and after == (before.cell, before.place + 1, before.inverted)


def _stated(fact: Fact, *, linear: bool = True) -> list[str]:
    """A fact as premises. Of a multiple of anything but 0, the reals can say nothing."""
    value = term(fact.value, linear=linear)
    if isinstance(fact, Multiple):
        return [] if fact.modulus else [f"(= {value} 0.0)"]
    ends = ((">=", fact.low), ("<=", fact.high))
    return [f"({sign} {value} {numeral(end)})" for sign, end in ends if end is not None]
