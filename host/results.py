"""What the linear-algebra calls return. The fields are the keys of the commands' JSON."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, TypeVar

import numpy as np

from ..model.arithmetic.exact import exact_repr, fractions
from ..model.arithmetic.integers import integer_matrix
from ..model.interface.packets import Cycles
from ..support.errors import InputError, NoAnswerError

Rows = list[list[Fraction]]
Entry = TypeVar("Entry")

MAX_ENTRIES = 25_000_000  # of a result


def check_size(name: str, rows: int, columns: int) -> None:
    """Refuses a result before its memory is taken."""
    if rows * columns > MAX_ENTRIES:
        raise InputError(
            f"{name} would have {rows:,} x {columns:,} entries, and a result may have "
            f"{MAX_ENTRIES:,}"
        )


class Deferred(NamedTuple):
    """Rows of fractions that have not been made yet. Their numerators are in one series.

    Stored pickles name this class and its module, so neither may change.
    """

    numerators: tuple[int, ...]
    denominator: int
    height: int

    @classmethod
    def of(cls, rows: list[list[int]], denominator: int) -> Any:
        """Rows of numerators over a denominator, which a result takes in the place of `Rows`."""
        return cls(tuple(chain.from_iterable(rows)), denominator, len(rows))

    def rows(self) -> Rows:
        return in_rows(fractions(self.numerators, self.denominator), self.height)


class DeferredBasis(NamedTuple):
    """A null space that has not been made yet, since it can be far larger than its matrix.

    Each vector has a 1 in one `free` column, and at the `pivots` its column of the `numerators`.
    """

    pivots: list[int]
    free: list[int]
    numerators: list[list[int]]
    denominator: int

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.free), len(self.pivots) + len(self.free)

    def rows(self) -> Rows:
        check_size("the null space", *self.shape)
        entries, basis = Deferred.of(self.numerators, self.denominator).rows(), []
        for number, column in enumerate(self.free):
            vector = [Fraction(0)] * self.shape[1]
            vector[column] = Fraction(1)
            for pivot, row in zip(self.pivots, entries, strict=True):
                vector[pivot] = row[number]
            basis.append(vector)
        return basis


def in_rows(entries: list[Entry], count: int) -> list[list[Entry]]:
    if (length := len(entries) // max(count, 1)) == 1:
        return [[entry] for entry in entries]
    return [entries[row * length : (row + 1) * length] for row in range(count)]


class _Lazy:
    """Makes the Fractions of a deferred field when it is first read, also through `vars`.

    Lowest terms can cost more than the solve did, and numerators are all that many callers need.
    """

    if not TYPE_CHECKING:  # or a checker would take any name for a field

        def __getattribute__(self, name: str) -> Any:
            values = super().__getattribute__("__dict__")
            for key in list(values) if name == "__dict__" else [name]:
                value = values.get(key)
                is_wanted = key == name or not _is_too_large(value)
                if isinstance(value, Deferred | DeferredBasis) and is_wanted:
                    values[key] = value.rows()
            return super().__getattribute__(name)

    def __getstate__(self) -> dict[str, Any]:
        """Plain values, so that a pickle names no private class."""
        return {key: x._asdict() if _is_too_large(x) else x for key, x in vars(self).items()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if isinstance(basis := state.get("nullspace"), dict):
            state = state | {"nullspace": DeferredBasis(**basis)}
        vars(self).update(state)


def _is_too_large(value: object) -> bool:
    return isinstance(value, DeferredBasis) and math.prod(value.shape) > MAX_ENTRIES


def nullity(solution: "Solution") -> int:
    """The number of a solution's free unknowns, without making its null space."""
    basis = object.__getattribute__(solution, "__dict__")["nullspace"]
    return basis.shape[0] if isinstance(basis, DeferredBasis) else len(basis or ())


def _integer_array(rows: Rows, name: str, columns: int = 0) -> np.ndarray:
    """The rows as an array of integers. `columns` is its width if there are no rows."""
    for i, row in enumerate(rows, 1):
        for j in (j for j, entry in enumerate(row, 1) if entry.denominator != 1):
            raise InputError(
                f"{name} has a fraction in row {i}, column {j}, so it is no array of integers"
            )
    return integer_matrix([[entry.numerator for entry in row] for row in rows], columns)


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """What ran, the moduli that it tried in order, and its cycles (predicted, on the model).

    `details` are what a method other than rns and lift has to tell: its counts or its bounds.
    """

    engine: str
    method: str
    primes: list[int]
    cycles: Cycles
    details: dict[str, Any]

    __repr__ = exact_repr


@dataclass(frozen=True, kw_only=True, repr=False)
class Solution(Result, _Lazy):
    """What `solve` gives. `x` has a column for each right-hand side, with free unknowns 0.

    `x` is None if there is no solution, and otherwise `numerators` over the least positive
    `denominator`. Its Fractions are made when first read, as is the `nullspace` if there are many.
    """

    status: Literal["unique", "many", "none"]
    x: Rows | None
    nullspace: Rows | None
    numerators: list[list[int]] | None = None
    denominator: int | None = None

    def __repr__(self) -> str:
        if _is_too_large(vars(self)["nullspace"]):
            return exact_repr(replace(self, nullspace=...))  # type: ignore[arg-type]
        return exact_repr(self)

    def to_array(self) -> np.ndarray:
        """`x` as an array of integers, such as galois takes."""
        if self.x is None:
            raise NoAnswerError("the system has no solution")
        return _integer_array(self.x, "x")


@dataclass(frozen=True, kw_only=True, repr=False)
class Determinant(Result):
    """What `det` gives. Over a finite field, `det` is a whole number: the element."""

    det: Fraction


@dataclass(frozen=True, kw_only=True, repr=False)
class Rank(Result):
    """What `rank` gives."""

    rank: int


@dataclass(frozen=True, kw_only=True, repr=False)
class ReducedForm(Result):
    """What `rref` gives. `pivots` are the pivot columns, counted from 0."""

    rref: Rows
    rank: int
    pivots: list[int]

    def to_array(self) -> np.ndarray:
        """`rref` as an array of integers, such as galois takes."""
        return _integer_array(self.rref, "rref")


@dataclass(frozen=True, kw_only=True, repr=False)
class Inverse(Result, _Lazy):
    """What `inverse` gives, also as `numerators` over `denominator`; None if there is none."""

    inverse: Rows | None
    rank: int
    numerators: list[list[int]] | None = None
    denominator: int | None = None

    def to_array(self) -> np.ndarray:
        """`inverse` as an array of integers, such as galois takes."""
        if self.inverse is None:
            raise NoAnswerError("the matrix is singular, so it has no inverse")
        return _integer_array(self.inverse, "the inverse")


@dataclass(frozen=True, kw_only=True, repr=False)
class Nullspace(Result):
    """One basis vector for each column without a pivot, with a 1 in that place."""

    nullspace: Rows
    rank: int

    def to_array(self) -> np.ndarray:
        """`nullspace` as an array of integers, such as galois takes. It may have no rows."""
        return _integer_array(self.nullspace, "the null space", self.rank)


Member = TypeVar("Member", bound=Result)


@dataclass(frozen=True, kw_only=True, repr=False)
class Stack(Result, Generic[Member]):
    """A stack's `results`, one for each system in order. Only the stack has `cycles`."""

    results: list[Member]
