"""Lemmas as SMT-LIB text, and the solver that must find each of them unsatisfiable."""

from collections.abc import Iterable
from textwrap import fill

from ..support.errors import ToolError
from .netlist import UnprovedError
from .polynomial import Monomial, Polynomial

_MOST_MILLISECONDS = 120_000  # for one lemma


def numeral(value: int) -> str:
    return f"{value}.0" if value >= 0 else f"(- {-value}.0)"


def name_of(monomial: Monomial) -> str:
    """A product as one unknown, which is all that a linear lemma needs to know of it."""
    return "*".join(monomial)


def term(polynomial: Polynomial, *, linear: bool) -> str:
    parts = [
        joined("*", [numeral(x)] * (x != 1 or not monomial) + _factors(monomial, linear), "")
        for monomial, x in polynomial.terms.items()
    ]
    return joined("+", parts, "0.0")


def _factors(monomial: Monomial, linear: bool) -> list[str]:
    return [name_of(monomial)] if linear and monomial else list(monomial)


def joined(operator: str, parts: list[str], empty: str) -> str:
    return f"({operator} {' '.join(parts)})" if len(parts) > 1 else parts[0] if parts else empty


class Solver:
    """z3, which reads the same text as is kept in `lemmas`."""

    def __init__(self) -> None:
        try:
            import z3
        except ImportError:
            raise ToolError(
                'z3 is not installed: add Congrua\'s extra `prove` with `pip install ".[prove]"` '
                "in its checkout"
            ) from None
        self._z3, self._context = z3, z3.Context()
        self.version = f"z3 {z3.get_version_string()}"
        self.lemmas: dict[str, str] = {}  # each one's text, with its comment

    def refute(
        self, title: str, logic: str, names: Iterable[str], premises: list[str], goal: str
    ) -> None:
        """Shows that no real numbers meet the premises and miss the goal."""
        lines = [f"(set-logic {logic})", *(f"(declare-const {x} Real)" for x in sorted(names))]
        lines += [f"(assert {x})" for x in [*premises, f"(not {goal})"]]
        text = "\n".join([*lines, "(check-sat)\n"])
        if text in self.lemmas:
            return
        script = f"(reset)(set-option :timeout {_MOST_MILLISECONDS}){text}"
        answer = self._z3.Z3_eval_smtlib2_string(self._context.ref(), script).strip()
        if answer != "unsat":
            raise UnprovedError(
                f"{title}, "
                + ("which does not follow" if answer == "sat" else "which z3 could not decide")
            )
        self.lemmas[text] = fill(
            f"Lemma: {title}.", 100, initial_indent="; ", subsequent_indent="; "
        )
