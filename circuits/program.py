"""A straight-line program of sums and products, in which each value is made only once."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

from ..support.errors import InputError

MAX_OPERATIONS = 20_000
MAX_BITS = 4096  # of an exact value
MAX_BIT_PRODUCTS = 5_000_000  # in all multiplications: about 15,000 DSPs
MAX_ORDER = 8  # of a determinant


@dataclass(frozen=True, eq=False)
class Value:
    """An input, a constant, or an operation on earlier values.

    Over the integers it lies from `low` to `high`. Modulo P, that holds for inputs and constants.
    """

    kind: Literal["input", "constant", "+", "-", "*"]
    operands: tuple["Value", ...]
    low: int
    high: int
    serial: int
    degree: int
    name: str = ""

    @property
    def bits(self) -> int:
        return max(-self.low, self.high).bit_length()


Matrix = Sequence[Sequence[Value]]


class Program:
    """Over the integers, or modulo a `modulus`. Constants are folded as the program is written.

    A determinant is expanded by minors: a row at a time, or with `by_halves`, half of the rows at a
    time.
    """

    def __init__(self, modulus: int | None, *, by_halves: bool = False) -> None:
        self.modulus, self._by_halves = modulus, by_halves
        self.inputs: dict[str, Value] = {}
        self.outputs: dict[str, Value] = {}
        self.names: dict[Value, str] = {}  # of intermediates, for the Verilog
        self._made: dict[tuple[object, ...], Value] = {}
        self._minors: dict[tuple[tuple[Value, ...], ...], Value] = {}
        self._bit_products = 0

    @property
    def values(self) -> list[Value]:
        """The values that an output depends on, each after its operands."""
        needed = set(self.outputs.values())
        for value in reversed(self._made.values()):
            if value in needed:
                needed.update(value.operands)
        return [value for value in self._made.values() if value in needed]

    @property
    def has_choice_of_minors(self) -> bool:
        return any(len(rows) > 3 for rows in self._minors)

    def input(self, name: str, low: int, high: int) -> Value:
        self.inputs[name] = self._make((name,), "input", (), low, high, 1, name)
        return self.inputs[name]

    def constant(self, number: int) -> Value:
        if self.modulus:
            number = (number + self.modulus // 2) % self.modulus - self.modulus // 2
        return self._make((number,), "constant", (), number, number, 0)

    def add(self, x: Value, y: Value) -> Value:
        x, y = sorted((x, y), key=lambda value: value.serial)
        if _is(x, 0) or _is(y, 0):
            return y if _is(x, 0) else x
        return self._operation("+", x, y, x.low + y.low, x.high + y.high)

    def subtract(self, x: Value, y: Value) -> Value:
        if x is y or _is(y, 0):
            return self.constant(0) if x is y else x
        return self._operation("-", x, y, x.low - y.high, x.high - y.low)

    def multiply(self, x: Value, y: Value) -> Value:
        x, y = sorted((x, y), key=lambda value: (value.kind != "constant", value.serial))
        if _is(x, 0) or _is(y, 1):
            return x
        if _is(x, 1) or _is(y, 0):
            return y
        corners = [a * b for a in (x.low, x.high) for b in (y.low, y.high)]
        return self._operation(
            "*", x, y, max(min(corners), 0) if x is y else min(corners), max(corners)
        )

    def power(self, x: Value, exponent: int) -> Value:
        """By squaring and multiplying, from the exponent's highest bit."""
        found = self.constant(1)
        for bit in f"{exponent:b}":
            found = self.multiply(found, found)
            found = self.multiply(found, x) if bit == "1" else found
        return found

    def determinant(self, rows: Matrix) -> Value:
        """The line of the highest degree is taken last, so that its wide entries are used once."""
        if len(rows) > MAX_ORDER:
            raise InputError(f"a determinant's order may be {MAX_ORDER}, and this is {len(rows)}")
        columns = list(zip(*rows, strict=True))
        if len(set(map(_degree, rows))) < len(set(map(_degree, columns))):
            rows = columns
        order = sorted(range(len(rows)), key=lambda row: _degree(rows[row]))
        return self._signed(self.minor([rows[k] for k in order]), _swaps(order))

    def numerators(self, rows: Matrix, side: Sequence[Value]) -> list[Value]:
        """Cramer's numerators. They are minors of one matrix, and so share the smaller ones."""
        order = len(rows)
        if order > MAX_ORDER:
            raise InputError(f"a system's order may be {MAX_ORDER}, and this is {order}")
        minors = (
            self.minor([[*row[:k], *row[k + 1 :], b] for row, b in zip(rows, side, strict=True)])
            for k in range(order)
        )
        return [self._signed(minor, order - 1 - k) for k, minor in enumerate(minors)]

    def minor(self, rows: Matrix) -> Value:
        """Laplace's expansion along the last row, or along the lower half."""
        key, order = tuple(map(tuple, rows)), len(rows)
        if order == 1:
            return rows[0][0]
        if key not in self._minors:
            top = (order + 1) // 2 if self._by_halves else order - 1
            found = self.constant(0)
            for left in combinations(range(order), top):
                right = [k for k in range(order) if k not in left]
                upper = self.minor([[row[k] for k in left] for row in rows[:top]])
                lower = self.minor([[row[k] for k in right] for row in rows[top:]])
                join = self.subtract if _swaps([*left, *right]) % 2 else self.add
                found = join(found, self.multiply(upper, lower))
            self._minors[key] = found
        return self._minors[key]

    def _signed(self, x: Value, swaps: int) -> Value:
        return self.subtract(self.constant(0), x) if swaps % 2 else x

    def _operation(
        self, kind: Literal["+", "-", "*"], x: Value, y: Value, low: int, high: int
    ) -> Value:
        if x.kind == y.kind == "constant":
            return self.constant(low)
        if (key := (kind, x, y)) not in self._made and kind == "*":
            self._bit_products += x.bits * y.bits
            if self._bit_products > MAX_BIT_PRODUCTS:
                raise InputError(
                    f"the products so far multiply more than {MAX_BIT_PRODUCTS:,} pairs of bits, "
                    "which is the limit"
                )
        if self.modulus:
            low, high = 0, self.modulus - 1
        degree = x.degree + y.degree if kind == "*" else max(x.degree, y.degree)
        return self._make(key, kind, (x, y), low, high, degree)

    def _make(
        self,
        key: tuple[object, ...],
        kind: Literal["input", "constant", "+", "-", "*"],
        operands: tuple[Value, ...],
        low: int,
        high: int,
        degree: int,
        name: str = "",
    ) -> Value:
        if key not in self._made:
            value = Value(kind, operands, low, high, len(self._made), degree, name)
            if value.bits > MAX_BITS:
                raise InputError(f"a value may have {MAX_BITS:,} bits, and this has {value.bits:,}")
            if len(self._made) == MAX_OPERATIONS:
                raise InputError(f"a formula may have {MAX_OPERATIONS:,} operations and inputs")
            self._made[key] = value
        return self._made[key]


def _is(value: Value, number: int) -> bool:
    return value.kind == "constant" and value.low == number


def _degree(line: Sequence[Value]) -> int:
    return max(value.degree for value in line)


def _swaps(order: Sequence[int]) -> int:
    return sum(x > y for x, y in combinations(order, 2))
