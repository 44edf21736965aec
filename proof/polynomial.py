"""Polynomials with integer coefficients, in variables that are numbers or names."""

from collections.abc import Iterable
from typing import Any

Monomial = tuple[Any, ...]  # its variables in order, each as often as its power


class Polynomial:
    __slots__ = ("terms",)

    def __init__(self, terms: Iterable[tuple[Monomial, int]] = ()) -> None:
        gathered: dict[Monomial, int] = {}
        for monomial, coefficient in terms:
            gathered[monomial] = gathered.get(monomial, 0) + coefficient
        self.terms = {monomial: x for monomial, x in gathered.items() if x}

    @classmethod
    def of(cls, value: "Polynomial | int") -> "Polynomial":
        return cls([((), value)]) if isinstance(value, int) else value

    @classmethod
    def variable(cls, name: Any) -> "Polynomial":
        return cls([((name,), 1)])

    @classmethod
    def sum(cls, parts: Iterable["Polynomial"]) -> "Polynomial":
        return cls(term for part in parts for term in part.terms.items())

    def __add__(self, other: "Polynomial | int") -> "Polynomial":
        return Polynomial.sum([self, Polynomial.of(other)])

    def __sub__(self, other: "Polynomial | int") -> "Polynomial":
        return self + other * -1

    def __mul__(self, other: "Polynomial | int") -> "Polynomial":
        theirs = Polynomial.of(other).terms.items()
        return Polynomial(
            (tuple(sorted(first + second)) if second else first, a * b)
            for first, a in self.terms.items()
            for second, b in theirs
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.terms == other.terms

    def __bool__(self) -> bool:
        return bool(self.terms)

    @property
    def constant(self) -> int | None:
        """The polynomial's value, if it has no variable."""
        return None if self.terms.keys() - {()} else self.terms.get((), 0)

    def quotient(self, divisor: "Polynomial") -> "Polynomial":
        """The quotient by a constant or a linear divisor. It means nothing unless that divides."""
        if not divisor:
            return Polynomial()
        if number := divisor.constant:
            return Polynomial((monomial, x // number) for monomial, x in self.terms.items())
        ((variable,), lead), found, rest = max(divisor.terms.items()), Polynomial(), self
        for power in range(max((x.count(variable) for x in self.terms), default=0), 0, -1):
            part = Polynomial(
                (x[: x.index(variable)] + x[x.index(variable) + 1 :], coefficient // lead)
                for x, coefficient in rest.terms.items()
                if x.count(variable) == power
            )
            found, rest = found + part, rest - part * divisor
        return found
