"""What a formula means, in any arithmetic: on Python's integers, or as a program for a circuit."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from functools import reduce
from itertools import product
from typing import Any, Protocol

import numpy as np

from ...support.errors import InputError
from ...support.wording import excerpt, option
from .declarations import MAX_ENTRIES, Declared, parse_inputs, parse_outputs
from .syntax import Statement, Tree, error_at, parse

MAX_CONSTANT_BITS = 4096
_MOST_STEPS = 200_000  # operations on entries, before any that repeat are merged
_FUNCTIONS = {"det": 1, "cramer": 2}


class Arithmetic(Protocol):
    """The operations of a formula, on numbers of the arithmetic's own kind."""

    modulus: int | None

    def constant(self, number: int, /) -> Any: ...
    def add(self, x: Any, y: Any, /) -> Any: ...
    def subtract(self, x: Any, y: Any, /) -> Any: ...
    def multiply(self, x: Any, y: Any, /) -> Any: ...
    def power(self, x: Any, exponent: int, /) -> Any: ...
    def determinant(self, rows: Any, /) -> Any: ...
    def numerators(self, rows: Any, side: Any, /) -> Sequence[Any]: ...


class Formula:
    """A parsed formula. `inputs` are its declared ones first, and then the others as they appear.

    A name that is never assigned is an input, and one that is never used after its last assignment
    is an output. A declared input may be assigned anew.
    """

    def __init__(self, text: str, inputs: str | None, outputs: str | None) -> None:
        self.text, self.statements = text, parse(text)
        self.inputs, unused = parse_inputs(inputs), dict[str, None]()
        assigned, known, read = {x.name for x in self.statements}, set(self.inputs), set()
        for statement in self.statements:
            for name, place in _names([*statement.indices, statement.value]):
                if name not in known and name in assigned:
                    advice = f"if it is an input too, give {option('inputs', name)}"
                    raise error_at(text, place, f"{name} is used before it is assigned: {advice}")
                if name not in known:
                    self.inputs[name] = Declared()
                known.add(name)
                read.add(name)
                unused.pop(name, None)
            known.add(statement.name)
            unused[statement.name] = None
        for name in (name for name in self.inputs if name not in read):
            raise _unknown("inputs", name, "uses", read)
        self.outputs = parse_outputs(outputs) or list(unused)
        for name in (name for name in self.outputs if name not in assigned):
            raise _unknown("outputs", name, "assigns", assigned)
        if not self.inputs:
            raise InputError(f"{option('expression')} has no input: every name in it is assigned")

    def run(self, arithmetic: Arithmetic, inputs: Mapping[str, Any]) -> dict[str, np.ndarray]:
        """Every name's last value, as an array of no or more dimensions."""
        run = _Run(self.text, arithmetic, inputs)
        for statement in self.statements:
            run.assign(statement)
        return {name: run.named(name, run.places.get(name, 0)) for name in run.values}


def _unknown(flag: str, name: str, verb: str, names: set[str]) -> InputError:
    nearest = "".join(f"; the nearest is {x}" for x in get_close_matches(name, names, 1, 0))
    return InputError(
        f"{option(flag)} has {excerpt(name)}, which the formula never {verb}{nearest}"
    )


def _names(trees: Sequence[Tree]) -> Iterator[tuple[str, int]]:
    for tree in trees:
        if tree.kind == "name":
            yield str(tree.leaf), tree.place
        yield from _names(tree.parts)


class _Known(int):
    """A whole number that the formula's text settles, which can be an exponent or an index."""


def _array(entries: Sequence[Any], shape: tuple[int, ...]) -> np.ndarray:
    found = np.empty(len(entries), object)
    found[:] = entries
    return found.reshape(shape)


def _shape(array: np.ndarray) -> str:
    return "x".join(map(str, array.shape)) or "one number"


class _Run:
    """One pass over the statements. A name that is assigned entry by entry is a dict until read."""

    def __init__(self, text: str, arithmetic: Arithmetic, inputs: Mapping[str, Any]) -> None:
        self._text, self._arithmetic, self._steps = text, arithmetic, 0
        self.values: dict[str, Any] = dict(inputs)
        self.places: dict[str, int] = {}

    def assign(self, statement: Statement) -> None:
        name, value = statement.name, self._value(statement.value)
        self.places[name] = statement.place
        if not statement.indices:
            self.values[name] = value
            return
        entries = self.values.setdefault(name, {})
        if not isinstance(entries, dict):
            entries = self.values[name] = dict(np.ndenumerate(entries))
        index = tuple(self._whole(x, "an index", MAX_ENTRIES) for x in statement.indices)
        entries |= {index + rest: entry for rest, entry in np.ndenumerate(value)}

    def named(self, name: str, place: int) -> np.ndarray:
        """A name's value, with every constant as a number of the arithmetic."""
        array = self._read(name, place)
        return _array([self._number(x) for x in array.flat], array.shape)

    def _read(self, name: str, place: int) -> np.ndarray:
        entries = self.values[name]
        if not isinstance(entries, dict):
            array: np.ndarray = entries
            return array
        if len({*map(len, entries)}) > 1:
            raise self._error(place, f"the entries of {name} differ in their number of indices")
        shape = tuple(max(indices) + 1 for indices in zip(*entries, strict=True))
        for index in (x for x in product(*map(range, shape)) if x not in entries):
            raise self._error(place, f"{name}{list(index)} is never assigned")
        return _array([entries[index] for index in np.ndindex(shape)], shape)

    def _value(self, tree: Tree) -> np.ndarray:
        match tree:
            case Tree("number", place, _, int(number)):
                return _array([self._known(number, place)], ())
            case Tree("name", place, _, str(name)):
                return self._read(name, place)
            case Tree("index", _, (Tree("name", place, _, str(name)), *indices)) if isinstance(
                self.values[name], dict
            ):
                index = tuple(self._whole(x, "an index", MAX_ENTRIES) for x in indices)
                if index in self.values[name]:
                    return _array([self.values[name][index]], ())
                return self._indexed(self._read(name, place), indices)
            case Tree("index", _, (base, *indices)):
                return self._indexed(self._value(base), indices)
            case Tree("list", place, parts):
                items = list(map(self._value, parts))
                if len({item.shape for item in items}) > 1:
                    raise self._error(place, "the items of this list differ in shape")
                self._count(sum(item.size for item in items), place)
                return _array(
                    [x for item in items for x in item.flat], (len(items), *items[0].shape)
                )
            case Tree("negative", place, (part,)):
                return self._operated("-", place, _array([_Known(0)], ()), self._value(part))
            case Tree("^", place, (base, exponent)):
                return self._power(place, self._value(base), self._whole(exponent, "an exponent"))
            case Tree("chain", _, (first, *rest), tuple(operators)):
                found = self._value(first)
                for (operator, place), part in zip(operators, rest, strict=True):
                    found = self._operated(operator, place, found, self._value(part))
                return found
        return self._call(tree)

    def _whole(self, tree: Tree, role: str, limit: int | None = None) -> int:
        value = self._value(tree)
        if value.ndim or not isinstance(number := value.item(), _Known):
            raise self._error(tree.place, f"{role} must be a constant")
        if number < 0 or (limit is not None and number >= limit):
            allowed = "0 or more" if limit is None else f"from 0 to {limit - 1}"
            raise self._error(tree.place, f"{role} must be {allowed} here")
        return int(number)

    def _indexed(self, array: np.ndarray, indices: Sequence[Tree]) -> np.ndarray:
        for index in indices:
            if not array.ndim:
                raise self._shape_error(index.place, "one number has no entries", array)
            array = array[self._whole(index, "an index", len(array)), ...]
        return array

    def _operated(self, operator: str, place: int, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        if operator == "@":
            return self._matrix_product(place, x, y)
        if x.ndim and y.ndim and x.shape != y.shape:
            raise self._error(place, f"the shapes {_shape(x)} and {_shape(y)} differ")
        if not x.ndim and not y.ndim:  # the usual case, without numpy's overhead
            return _array([self._entry(operator, place, x.item(), y.item())], ())
        pairs = np.broadcast(x, y)
        return _array([self._entry(operator, place, a, b) for a, b in pairs], pairs.shape)

    def _entry(self, operator: str, place: int, x: Any, y: Any) -> Any:
        self._count(1, place)
        if operator == "/":
            return self._quotient(place, x, y)
        if isinstance(x, _Known) and isinstance(y, _Known):
            return self._known(
                x + y if operator == "+" else x - y if operator == "-" else x * y, place
            )
        own = self._arithmetic
        function = own.add if operator == "+" else own.subtract if operator == "-" else own.multiply
        return self._at(place, function, self._number(x), self._number(y))

    def _quotient(self, place: int, x: Any, y: Any) -> Any:
        modulus = self._arithmetic.modulus
        if not isinstance(y, _Known):
            raise self._error(place, "a formula cannot divide by a variable")
        if isinstance(x, _Known) and y and x % y == 0:
            return _Known(x // y)
        if not modulus:
            raise self._error(place, "over the integers, a formula cannot divide")
        try:
            return self._entry("*", place, self._number(x), _Known(pow(y, -1, modulus)))
        except InputError:
            raise
        except ValueError:
            raise self._error(place, "this divisor has no inverse modulo P") from None

    def _power(self, place: int, base: np.ndarray, exponent: int) -> np.ndarray:
        def raised(x: Any) -> Any:
            self._count(exponent.bit_length(), place)
            if isinstance(x, _Known) and (abs(x).bit_length() - 1) * exponent <= MAX_CONSTANT_BITS:
                return self._known(x**exponent, place)
            try:
                return self._arithmetic.power(self._number(x), exponent)
            except InputError as error:
                cause = f"the power with the exponent {excerpt(str(exponent))} is too large"
                raise self._error(place, f"{cause}: {error}") from None

        return _array([raised(x) for x in base.flat], base.shape)

    def _matrix_product(self, place: int, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        if not (0 < x.ndim <= 2 and 0 < y.ndim <= 2) or x.shape[-1] != len(y):
            cause = f"{_shape(x)} and {_shape(y)} cannot be multiplied as matrices"
            raise self._shape_error(place, cause, x, y)
        entries = [
            reduce(
                lambda total, term: self._entry("+", place, total, term),
                (self._entry("*", place, a, b) for a, b in zip(row, column, strict=True)),
            )
            for row in x.reshape(-1, len(y))
            for column in y.reshape(len(y), -1).T
        ]
        return _array(entries, x.shape[:-1] + y.shape[1:])

    def _call(self, tree: Tree) -> np.ndarray:
        name, place = str(tree.leaf), tree.place
        if name not in _FUNCTIONS:
            raise self._error(place, f"there is no function {name}: there are det and cramer")
        if len(tree.parts) != _FUNCTIONS[name]:
            raise self._error(place, "the functions are written det(A) and cramer(A, b)")
        matrix, *sides = map(self._value, tree.parts)
        if matrix.ndim != 2 or len(matrix) != matrix.shape[1]:
            cause = f"{name} needs a square matrix, and this is {_shape(matrix)}"
            raise self._shape_error(place, cause, matrix)
        rows = [list(map(self._number, row)) for row in matrix]
        if not sides:
            return _array([self._at(place, self._arithmetic.determinant, rows)], ())
        if not 0 < sides[0].ndim <= 2 or len(sides[0]) != len(rows):
            cause = f"cramer needs a right-hand side of {len(rows)} rows"
            raise self._shape_error(place, f"{cause}, and this is {_shape(sides[0])}", sides[0])
        columns = [
            self._at(place, self._arithmetic.numerators, rows, list(map(self._number, side)))
            for side in sides[0].reshape(len(rows), -1).T
        ]
        return _array([x for row in zip(*columns, strict=True) for x in row], sides[0].shape)

    def _number(self, x: Any) -> Any:
        return self._arithmetic.constant(int(x)) if isinstance(x, _Known) else x

    def _known(self, number: int, place: int) -> _Known:
        if number.bit_length() > MAX_CONSTANT_BITS:
            raise self._error(place, f"a constant may have {MAX_CONSTANT_BITS:,} bits")
        return _Known(number)

    def _count(self, steps: int, place: int) -> None:
        self._steps += steps
        if self._steps > _MOST_STEPS:
            raise self._error(place, f"the formula is past its limit of {_MOST_STEPS:,} steps")

    def _at(self, place: int, function: Callable[..., Any], *arguments: Any) -> Any:
        """An operation of the arithmetic, whose refusal is given this place."""
        try:
            return function(*arguments)
        except InputError as error:
            raise self._error(place, str(error)) from None

    def _shape_error(self, place: int, cause: str, *operands: np.ndarray) -> InputError:
        """One number in place of an array is most often an input whose shape was not given."""
        if not all(x.ndim for x in operands):
            cause += f": give an input its shape, as in {option('inputs', 'A=3x3')}"
        return self._error(place, cause)

    def _error(self, place: int, cause: str) -> InputError:
        return error_at(self._text, place, cause)
