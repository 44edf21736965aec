"""Ferguson and Matula's experiment: inverting Hilbert matrices with mediant rounding."""

import operator
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from fractions import Fraction
from math import comb
from random import Random
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from ...host.rational import RationalUnit
from ...model.arithmetic.exact import fraction
from ...model.design.parameters import Parameter
from ...model.interface.packets import Cycles
from ...model.rational.number import Slash
from ...model.rational.systems import NumberSystem
from ...sim.engines import choose_engine
from ...support.errors import require_range
from ...support.plain import takes_numpy
from ...support.progress import progress
from ..report import Plot, Report, Row, Series
from ..values import Values, parse_values

_SCALE_BITS = 108  # the length of the random number whose roots scale a matrix, as in the paper
_Operation = Callable[[Any, Any], Any]


class _Arithmetic(NamedTuple):
    number: Callable[[Fraction], Any]
    sub: _Operation = operator.sub
    mul: _Operation = operator.mul
    div: _Operation = operator.truediv


def _finite(operation: Callable[..., Any]) -> Callable[..., Any]:
    """An overflow counts even if a later division would hide it."""

    def checked(*operands: Any) -> Any:
        x = operation(*operands)
        if not (x.denominator if isinstance(x, Slash) else gmpy2.is_finite(x)):
            raise OverflowError
        return x

    return checked


def _invert(matrix: list[list[Fraction]], arithmetic: _Arithmetic) -> list[list[Any]]:
    """LU without pivoting, then forward and back substitution for each column of I."""
    steps: Sequence[Any] = arithmetic
    number, sub, mul, div = map(_finite, steps)
    a, n = [list(map(number, row)) for row in matrix], len(matrix)
    for k in range(n):
        for i in range(k + 1, n):
            a[i][k] = div(a[i][k], a[k][k])
            for j in range(k + 1, n):
                a[i][j] = sub(a[i][j], mul(a[i][k], a[k][j]))
    columns = []
    for column in range(n):
        x = [number(Fraction(i == column)) for i in range(n)]
        for i in range(column + 1, n):
            for j in range(column, i):
                x[i] = sub(x[i], mul(a[i][j], x[j]))
        for i in reversed(range(n)):
            for j in range(i + 1, n):
                x[i] = sub(x[i], mul(a[i][j], x[j]))
            x[i] = div(x[i], a[i][i])
        columns.append(x)
    return columns


def hilbert_inverse(n: int) -> list[list[int]]:
    d = [(-1) ** i * (i + 1) * comb(n + i, i) * comb(n, i + 1) for i in range(n)]
    return [[d[i] * d[j] // (i + j + 1) for j in range(n)] for i in range(n)]


def _digits_lost(scales: list[Fraction], arithmetic: _Arithmetic, bits: int) -> float | None:
    """log10 of the largest relative error in the inverse of D H D, in units of 2^-bits.

    The loss is 0 only for an exact result, and None if the arithmetic overflowed.
    """
    matrix = [[a * b / (i + j + 1) for j, b in enumerate(scales)] for i, a in enumerate(scales)]
    try:
        with gmpy2.context(precision=bits):
            computed = _invert(matrix, arithmetic)
    except OverflowError:
        return None
    worst = mpq(0)
    for a, got, wanted in zip(scales, computed, hilbert_inverse(len(scales)), strict=True):
        for b, x, exact in zip(scales, got, wanted, strict=True):
            value = mpq(x.numerator, x.denominator) if isinstance(x, Slash) else mpq(x)
            worst = max(worst, abs(value * mpq(a * b) / exact - 1))
    return max(round(float(gmpy2.log10(worst * (1 << bits))), 2), 0.01) if worst else 0.0


def _scales(order: int, random: Random) -> list[Fraction]:
    with gmpy2.context(precision=_SCALE_BITS):
        base = mpfr(random.getrandbits(_SCALE_BITS) | 1) / (1 << _SCALE_BITS)
        return [fraction(mpq(gmpy2.root(base, i + 1))) for i in range(order)]


class _Hardware:
    """The three operations on the rational unit, adding up their cycles."""

    def __init__(self, unit: RationalUnit) -> None:
        self.cycles = Cycles()
        self.operations = [self._counted(operation) for operation in (unit.sub, unit.mul, unit.div)]

    def _counted(self, operation: _Operation) -> _Operation:
        def run(x: Slash, y: Slash) -> Any:
            found = operation(x, y)
            self.cycles += found.cycles
            return found.result

        return run


@takes_numpy
def study_hilbert(
    format: str = "hyperbolic:2^48",
    orders: Values = "2..16",
    *,
    engine: str | None = None,
    samples: int = 1,
    seed: int = 1,
) -> Report:
    """Digits lost in a rational format, and in binary floating point with as many bits.

    A scaled matrix has no simple fractions in it; its figure is the worst of `samples`.
    """
    system, engine = NumberSystem.parse(format), choose_engine(engine)
    bits = max(
        2,
        {"fixed": 2 * system.limit, "floating": system.limit}.get(
            system.kind, (system.limit - 1).bit_length()
        ),
    )
    chosen = sorted(parse_values(Parameter("orders", kind=int), orders))
    for order in chosen:
        require_range("orders", order, 1, 200)
    require_range("samples", samples, 0, 1000)

    rows: list[Row] = []
    with ExitStack() as stack:
        hardware = (
            None
            if engine == "model"
            else _Hardware(stack.enter_context(RationalUnit(str(system), engine=engine)))
        )
        rational = _Arithmetic(
            lambda x: Slash(x, system), *(hardware.operations if hardware else ())
        )
        binary = _Arithmetic(lambda x: mpfr(mpq(x)))
        for order in chosen:
            progress("Inverting Hilbert matrices", len(rows), len(chosen))
            random, ones = Random(f"{seed} {order}"), [Fraction(1)] * order
            lost = _digits_lost(ones, rational, bits)
            row = {
                "order": order,
                "exact": lost == 0,
                "overflow": lost is None,
                "digits_lost": lost,
            }
            rows.append(row | {"float_digits_lost": _digits_lost(ones, binary, bits)})
            scalings = [_scales(order, random) for _ in range(samples)]
            for key, arithmetic in {
                "scaled_digits_lost": rational,
                "scaled_float_digits_lost": binary,
            }.items():
                losses: list[Any] = [_digits_lost(scales, arithmetic, bits) for scales in scalings]
                if losses:
                    rows[-1][key] = None if None in losses else max(losses)

    first = next((row["order"] for row in rows if not row["exact"]), None)
    facts = {
        "study": "hilbert",
        "format": str(system),
        "bits": bits,
        "engine": engine,
        "first_inexact_order": first,
    }
    return _report(rows, facts | ({"cycles": vars(hardware.cycles)} if hardware else {}))


def _report(rows: list[Row], facts: dict[str, Any]) -> Report:
    rational, binary = facts["format"], f"{facts['bits']}-bit float"
    losses = {
        "digits_lost": rational,
        "float_digits_lost": binary,
        "scaled_digits_lost": f"{rational}, scaled",
        "scaled_float_digits_lost": f"{binary}, scaled",
    }
    losses = {key: label for key, label in losses.items() if key in rows[0]}
    series = [
        Series(label, [(r["order"], r[key]) for r in rows if r[key] is not None])
        for key, label in losses.items()
    ]
    first = facts["first_inexact_order"]
    remarks = [
        f"Decimal digits lost of {facts['bits'] * 0.30103:.1f}, with the rational arithmetic on "
        f"{facts['engine']}; a gap is an overflow.",
        f"The first inexact order is {first}." if first else "Every order is exact.",
    ]
    plot = Plot("Inverting Hilbert matrices", "order", "decimal digits lost", series)
    return Report(
        "congrua study hilbert",
        remarks,
        {"order": "order", "exact": "exact", "overflow": "overflow"} | losses,
        rows,
        [plot],
        facts,
    )
