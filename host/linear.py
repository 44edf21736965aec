"""Exact linear algebra on any engine."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from fractions import Fraction
from typing import Any, Unpack

import numpy as np

from ..support.errors import InputError
from ..support.plain import takes_numpy
from ..support.turns import turn_at
from . import systolic
from .device.run import Report
from .matrices import MatrixLike, exact_matrix, matrix_and_field
from .options import Call, Options, parse_call
from .processor import ProcessorJob
from .results import (
    Deferred,
    DeferredBasis,
    Determinant,
    Inverse,
    Nullspace,
    Rank,
    ReducedForm,
    Solution,
    check_size,
)
from .solver.binary import BinaryJob
from .solver.echelon import Echelon
from .stacked import Parts, Systems

UnitJob = BinaryJob | systolic.SystolicJob | ProcessorJob

_ZERO, _ONE = Fraction(0), Fraction(1)


class ShapeError(InputError):
    """A matrix has the wrong shape for what is asked of it."""


@contextmanager
def chosen_unit(call: Call, parts: Parts) -> Iterator[UnitJob]:
    """The job on the unit that suits a call. It has its board or transport to itself meanwhile."""
    systems, backend = Systems(parts, call.field.modulus), call.backend
    core = backend.port if backend.transport is None else backend.transport
    with turn_at(core), ExitStack() as resources:
        if call.unit == "binary":
            yield BinaryJob(call, systems, resources)
        elif systems.is_stack and (array := systolic.design(call, systems)):
            yield systolic.SystolicJob(call, systems, resources, array)
        else:
            yield ProcessorJob(systolic.on_processor(call), systems, resources)


@takes_numpy
def solve(a: MatrixLike, b: MatrixLike | None = None, **options: Unpack[Options]) -> Solution:
    """Solves a x = b. Without `b`, the last column of `a` is the right-hand side.

    `b` is a matrix with a column for each system, or one right-hand side as a row or a flat list.
    """
    call, parts = _parsed({"A": a} if b is None else {"A": a, "B": b}, options)
    matrix, rhs = _system(parts["A"], parts.get("B"))
    check_size("the solution", matrix.shape[1], rhs.shape[1])
    form, report = _echelon(call, {"A": matrix, "B": rhs})
    return solution(form, matrix.shape[1], rhs.shape[1], report)


def solution(form: Echelon, unknowns: int, sides: int, report: Report) -> Solution:
    """A system's solution, from the form of its matrix with the right-hand sides beside it."""
    if form.pivots and form.pivots[-1] >= unknowns:
        return Solution(status="none", x=None, nullspace=None, **report)
    nullity = unknowns - len(form.pivots)
    numerators, denominator = form.over_one_denominator(slice(nullity, None))
    if nullity:
        found = dict(zip(form.pivots, numerators, strict=True))
        numerators = [found.get(unknown, [0] * sides) for unknown in range(unknowns)]
    x = Deferred.of(numerators, denominator)
    report = report | {"x": x, "numerators": numerators, "denominator": denominator}
    if nullity:
        basis: Any = _null_vectors(form, unknowns)
        return Solution(status="many", nullspace=basis, **report)
    return Solution(status="unique", nullspace=None, **report)


@takes_numpy
def det(a: MatrixLike, **options: Unpack[Options]) -> Determinant:
    """The determinant of a square matrix."""
    call, parts = _parsed({"A": a}, options)
    _require_square(parts["A"], "a determinant")
    with chosen_unit(call, parts) as job:
        return Determinant(det=job.determinants()[0], **job.report())


@takes_numpy
def rank(a: MatrixLike, **options: Unpack[Options]) -> Rank:
    """The rank, proved from both sides."""
    with chosen_unit(*_parsed({"A": a}, options)) as job:
        # The processor can often prove a rank without the whole form.
        found = job.rank() if isinstance(job, ProcessorJob) else len(job.echelons()[0].pivots)
        return Rank(rank=found, **job.report())


@takes_numpy
def rref(a: MatrixLike, **options: Unpack[Options]) -> ReducedForm:
    """The reduced row echelon form."""
    call, parts = _parsed({"A": a}, options)
    form, report = _echelon(call, parts)
    rows = [[_ZERO] * len(row) for row in parts["A"]]
    entries = Deferred.of(*form.over_one_denominator()).rows()
    for row, pivot, values in zip(rows, form.pivots, entries, strict=False):
        row[pivot] = _ONE
        for column, value in zip(form.free, values, strict=True):
            row[column] = value
    return ReducedForm(rref=rows, rank=len(form.pivots), pivots=form.pivots, **report)


@takes_numpy
def inverse(a: MatrixLike, **options: Unpack[Options]) -> Inverse:
    """The inverse of a square matrix."""
    call, parts = _parsed({"A": a}, options)
    _require_square(parts["A"], "an inverse")
    order = len(parts["A"])
    form, report = _echelon(call, parts | {"I": np.eye(order, dtype=np.uint8)})
    found = sum(pivot < order for pivot in form.pivots)
    if found < order:
        return Inverse(inverse=None, rank=found, **report)
    report["numerators"], report["denominator"] = values = form.over_one_denominator()
    return Inverse(inverse=Deferred.of(*values), rank=found, **report)


@takes_numpy
def nullspace(a: MatrixLike, **options: Unpack[Options]) -> Nullspace:
    """A basis of the vectors x with a x = 0."""
    call, parts = _parsed({"A": a}, options)
    rows, columns = parts["A"].shape
    check_size("the null space", max(columns - rows, 0), columns)
    form, report = _echelon(call, parts)
    basis = _null_vectors(form, columns).rows()
    return Nullspace(nullspace=basis, rank=len(form.pivots), **report)


def _echelon(call: Call, parts: Parts) -> tuple[Echelon, Report]:
    with chosen_unit(call, parts) as job:
        return job.echelons()[0], job.report()


def _parsed(given: dict[str, MatrixLike], options: Options) -> tuple[Call, Parts]:
    """The checked options, and the exact matrices, which are not yet `widened`."""
    found = {
        name: matrix_and_field(data, name, vector=name == "B", widen=False)
        for name, data in given.items()
    }
    return parse_call(options, found)


def system(a: MatrixLike, b: MatrixLike | None) -> tuple[np.ndarray, np.ndarray]:
    """The two sides of a system over the rationals, as `solve` takes them."""
    return _system(exact_matrix(a, "A"), b if b is None else exact_matrix(b, "B", vector=True))


def _system(matrix: np.ndarray, rhs: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
    rows, columns = matrix.shape
    if rhs is None:
        if columns < 2 and rows:
            raise ShapeError(f"A is {rows} x {columns}: give B, or add it to A as a last column")
        return matrix[:, :-1], matrix[:, -1:]
    if len(rhs) != rows and rhs.shape == (1, rows):
        rhs = rhs.T
    if len(rhs) != rows:
        shape = f"{len(rhs)} x {rhs.shape[1]}"
        raise ShapeError(f"the shapes do not match: A has {rows} rows, but B is {shape}")
    return matrix, rhs


def _require_square(matrix: np.ndarray, wanted: str) -> None:
    rows, columns = matrix.shape
    if rows != columns:
        raise ShapeError(f"A is {rows} x {columns}, and only a square matrix has {wanted}")


def _null_vectors(form: Echelon, unknowns: int) -> DeferredBasis:
    count = unknowns - len(form.pivots)
    values = form.over_one_denominator(slice(count), sign=-1)
    return DeferredBasis(form.pivots, form.free[:count], *values)
