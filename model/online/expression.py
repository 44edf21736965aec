"""Expressions of + - * / ^ and brackets, as trees of cells. They are parsed, and never run."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from math import gcd

from ...support.errors import InputError
from ...support.wording import excerpt
from ..arithmetic.exact import parse_number
from ..rational import number
from ..rational.continued import Pair

MAX_LENGTH, MAX_CELLS, MAX_DEPTH, MAX_TERM_BITS = 10_000, 64, 32, 2048

_TOKEN = re.compile(
    r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|[A-Za-z_]\w*|\*\*|\S", re.ASCII
)
_NAME = re.compile(r"[A-Za-z_]\w{0,31}", re.ASCII)
_EXACT = {"+": number.add, "-": number.subtract, "*": number.multiply, "/": number.divide}
# a to h of z = (a x y + b x + c y + d) / (e x y + f x + g y + h)
COEFFICIENTS = {
    "+": (0, 1, 1, 0, 0, 0, 0, 1),
    "-": (0, 1, -1, 0, 0, 0, 0, 1),
    "*": (1, 0, 0, 0, 0, 0, 0, 1),
    "/": (0, 1, 0, 0, 0, 0, 1, 0),
}


@dataclass(frozen=True)
class Operation:
    """One cell. A minus sign before it costs nothing."""

    operator: str
    x: "Tree"
    y: "Tree"
    negated: bool = False

    @property
    def coefficients(self) -> tuple[int, ...]:
        own = COEFFICIENTS[self.operator]
        return (*(-k if self.negated else k for k in own[:4]), *own[4:])


Leaf = str | Pair  # a variable or a constant
Tree = Operation | Leaf


def _lowest(pair: Pair) -> Pair:
    common = gcd(*pair) or 1
    return pair[0] // common, pair[1] // common


class _Parser:
    def __init__(self, text: str) -> None:
        self._tokens = [(match[0], match.start() + 1) for match in _TOKEN.finditer(text)][::-1]
        self._tokens.insert(0, ("", len(text) + 1))
        self._cells = 0

    def error(self, problem: str, place: int | None = None) -> InputError:
        return InputError(f"the expression, at character {place or self._tokens[-1][1]}: {problem}")

    def expect(self, token: str, what: str) -> None:
        if (found := self._tokens[-1][0]) != token:
            raise self.error(f"expected {what}, not {excerpt(found) if found else 'the end'}")
        self._tokens.pop()

    def _cell(self, operator: str, x: Tree, y: Tree) -> Tree:
        """The cell for an operation. A ratio of whole numbers is a constant, and needs none."""
        if operator == "/" and isinstance(x, tuple) and isinstance(y, tuple) and x[1] == y[1] == 1:
            return _lowest(number.divide(x, y))
        self._count(1)
        return Operation(operator, x, y)

    def _count(self, cells: int) -> None:
        self._cells += cells
        if self._cells > MAX_CELLS:
            raise self.error(f"it has more than {MAX_CELLS} operations")

    def _series(self, operators: tuple[str, str], part: Callable[[], Tree]) -> Tree:
        tree = part()
        while self._tokens[-1][0] in operators:
            tree = self._cell(self._tokens.pop()[0], tree, part())
        return tree

    def sum(self, depth: int) -> Tree:
        return self._series(
            ("+", "-"), lambda: self._series(("*", "/"), lambda: self._factor(depth))
        )

    def _factor(self, depth: int) -> Tree:
        token = self._tokens[-1][0]
        if depth > MAX_DEPTH:
            raise self.error(f"it is nested more than {MAX_DEPTH} deep")
        if token in ("+", "-"):
            self._tokens.pop()
            tree = self._factor(depth + 1)
            return self._negated(tree) if token == "-" else tree
        base = self._atom(depth)
        if self._tokens[-1][0] not in ("^", "**"):
            return base
        place = self._tokens.pop()[1]
        exponent = self._factor(depth + 1)  # so 2^3^2 is 2^9, and 2^-1 needs no brackets
        if not isinstance(exponent, tuple) or exponent[1] != 1:
            raise self.error("an exponent must be written as a whole number", place)
        if isinstance(base, tuple):
            return self._number_to_power(base, exponent[0], place)
        return self._repeated_product(base, exponent[0], place)

    def _atom(self, depth: int) -> Tree:
        token = self._tokens[-1][0]
        if token == "(":
            self._tokens.pop()
            tree = self.sum(depth + 1)
            self.expect(")", "an operator or ')'")
            return tree
        leaf: Leaf = token if _NAME.fullmatch(token) else self._number(token)
        self._tokens.pop()
        return leaf

    def _number_to_power(self, base: Pair, exponent: int, place: int) -> Pair:
        """A constant's power, which needs no cell. 0/0 stays 0/0, even to the power 0."""
        if base == (0, 0):
            return base
        p, q = base if exponent >= 0 else number.divide((1, 1), base)
        times, longer = abs(exponent), max(abs(p), q)
        surely_too_long = (longer.bit_length() - 1) * times > MAX_TERM_BITS
        if surely_too_long or (longer**times).bit_length() > MAX_TERM_BITS:
            raise self.error(f"the power has a term of more than {MAX_TERM_BITS} bits", place)
        return p**times, q**times

    def _repeated_product(self, base: Tree, exponent: int, place: int) -> Tree:
        """A power as a product, in which each factor has its own copy of the base's cells."""
        if not exponent:
            raise self.error("only a number can have the exponent 0", place)
        tree, cells_in_base = base, len(list(leaves(base))) - 1
        for _ in range(abs(exponent) - 1):
            self._count(cells_in_base)
            tree = self._cell("*", tree, base)
        return tree if exponent > 0 else self._cell("/", (1, 1), tree)

    def _negated(self, tree: Tree) -> Tree:
        if isinstance(tree, Operation):
            return replace(tree, negated=not tree.negated)
        return self._cell("-", (0, 1), tree) if isinstance(tree, str) else (-tree[0], tree[1])

    def _number(self, token: str) -> Pair:
        if not re.match(r"\.?[0-9]", token):
            found = excerpt(token) if token else "the end"
            raise self.error(f"expected a number, a short name or '(', not {found}")
        try:
            value = parse_number(token)
        except InputError as error:
            raise self.error(str(error)) from None
        if max(value.numerator, value.denominator).bit_length() > MAX_TERM_BITS:
            raise self.error(f"{excerpt(token)} has a term of more than {MAX_TERM_BITS} bits")
        return value.numerator, value.denominator


def parse(text: str) -> Operation:
    """The tree of an expression. A lone number or variable is added to zero, to have a cell."""
    if not isinstance(text, str) or len(text) > MAX_LENGTH:
        raise InputError(f"the expression must be text of at most {MAX_LENGTH:,} characters")
    parser = _Parser(text)
    tree = parser.sum(0)
    parser.expect("", "an operator")
    return tree if isinstance(tree, Operation) else Operation("+", tree, (0, 1))


def leaves(tree: Tree) -> Iterator[Leaf]:
    """The variables and constants from left to right, each as often as it is used."""
    if isinstance(tree, Operation):
        yield from leaves(tree.x)
        yield from leaves(tree.y)
    else:
        yield tree


def written(tree: Tree, name: Callable[[Leaf], str]) -> str:
    """The tree as text, with a `name` for each leaf, and only the brackets that it needs."""
    if not isinstance(tree, Operation):
        return name(tree)

    def side(part: Tree, *, right: bool) -> str:
        loose = isinstance(part, Operation) and not part.negated
        weaker = isinstance(part, Operation) and (part.operator in "+-") - (tree.operator in "+-")
        return f"({written(part, name)})" if loose and weaker + right > 0 else written(part, name)

    text = f"{side(tree.x, right=False)} {tree.operator} {side(tree.y, right=True)}"
    return f"-({text})" if tree.negated else text


def value_of(tree: Tree, variables: Mapping[str, Pair]) -> Pair:
    """The tree's exact value, with the rational unit's rules for infinity and 0/0."""
    if not isinstance(tree, Operation):
        return variables[tree] if isinstance(tree, str) else tree
    p, q = _EXACT[tree.operator](value_of(tree.x, variables), value_of(tree.y, variables))
    return _lowest((-p if tree.negated else p, q))


def width_needed(tree: Operation, largest: int) -> int:
    """The bits of a register that cannot overflow, if no variable has a term above `largest`.

    The ends of the intervals that a code passes through have terms up to twice the number's. A
    register is at most a cell's numerator or denominator at a pair of such ends, and those in turn
    bound the numbers whose intervals its own code passes through.
    """

    def terms(part: Tree) -> int:
        if not isinstance(part, Operation):
            return max(1, largest if isinstance(part, str) else max(map(abs, part)))
        return register_bound(part.coefficients, terms(part.x), terms(part.y))

    return terms(tree).bit_length() + 2


def register_bound(coefficients: tuple[int, ...], x: int, y: int) -> int:
    return 4 * x * y * max(1, sum(map(abs, coefficients[:4])), sum(map(abs, coefficients[4:])))
