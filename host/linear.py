"""Exact linear algebra on any engine."""

from collections.abc import Set
from fractions import Fraction
from typing import Any, Unpack

import numpy as np

from ..model.arithmetic.exact import fraction
from ..model.arithmetic.integers import narrowed
from ..support.errors import InputError
from ..units.registry import UNITS
from .elements import field_elements
from .matrices import (
    MatrixLike,
    clear_denominators,
    exact_matrix,
    matrix_and_field,
    side_by_side,
    widened,
)
from .options import Options, solver_call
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
from .rings import adopt_ring
from .solver import alternatives, methods, rns
from .solver.binary import binary_echelon, is_binary
from .solver.echelon import Echelon, echelon, proved_rank
from .solver.job import RESIDUE_METHODS, Job
from .solver.modular import reduction

_KNOWN = {*Options.__annotations__, *UNITS["processor"].flags, *UNITS["binary"].flags}
_ZERO, _ONE = Fraction(0), Fraction(1)


class ShapeError(InputError):
    """A matrix has the wrong shape for what is asked of it."""


@solver_call
def solve(a: MatrixLike, b: MatrixLike | None = None, **options: Unpack[Options]) -> Solution:
    """Solves a x = b. Without `b`, the last column of `a` is the right-hand side.

    `b` is a matrix with a column for each system, or one right-hand side as a row or a flat list.
    """
    parts = _taken({"A": a} if b is None else {"A": a, "B": b}, options)
    matrix, rhs = _system(parts["A"], parts.get("B"))
    check_size("the solution", matrix.shape[1], rhs.shape[1])
    form, report = _echelon({"A": matrix, "B": rhs}, options)
    return solution(form, matrix.shape[1], rhs.shape[1], report)


def solution(form: Echelon, unknowns: int, sides: int, report: dict[str, Any]) -> Solution:
    """What the form of a matrix, with its right-hand sides beside it, says of their system."""
    if form.pivots and form.pivots[-1] >= unknowns:
        return Solution(status="none", x=None, nullspace=None, **report)
    nullity = unknowns - len(form.pivots)
    numerators, denominator = (form.without(nullity) if nullity else form).over_one_denominator()
    if nullity:
        found = dict(zip(form.pivots, numerators, strict=True))
        numerators = [found.get(unknown, [0] * sides) for unknown in range(unknowns)]
    x = Deferred.of(numerators, denominator)
    report = report | {"x": x, "numerators": numerators, "denominator": denominator}
    if nullity:
        basis: Any = _null_vectors(form, unknowns)
        return Solution(status="many", nullspace=basis, **report)
    return Solution(status="unique", nullspace=None, **report)


@solver_call
def det(a: MatrixLike, **options: Unpack[Options]) -> Determinant:
    """The determinant of a square matrix."""
    matrix = _square(_taken({"A": a}, options)["A"], "a determinant")
    if is_binary(options):
        form, report = binary_echelon({"A": matrix}, options)
        return Determinant(det=fraction(form.det), **report)
    with Job(options) as job:
        (matrix,), scale = _integers(job, {"A": matrix})
        return Determinant(det=fraction(determinant(job, matrix), scale), **job.report())


@solver_call
def rank(a: MatrixLike, **options: Unpack[Options]) -> Rank:
    """The rank, proved from both sides."""
    matrix = _taken({"A": a}, options)["A"]
    if is_binary(options):
        form, report = binary_echelon({"A": matrix}, options)
        return Rank(rank=len(form.pivots), **report)
    with Job(options) as job:
        (matrix,), _ = _integers(job, {"A": matrix})
        return Rank(rank=proved_rank(job, matrix), **job.report())


@solver_call
def rref(a: MatrixLike, **options: Unpack[Options]) -> ReducedForm:
    """The reduced row echelon form."""
    matrix = _taken({"A": a}, options)["A"]
    form, report = _echelon({"A": matrix}, options)
    rows = [[_ZERO] * matrix.shape[1] for _ in matrix]
    for row, pivot, values in zip(rows, form.pivots, form.entries(), strict=False):
        row[pivot] = _ONE
        for column, value in zip(form.free, values, strict=True):
            row[column] = value
    return ReducedForm(rref=rows, rank=len(form.pivots), pivots=form.pivots, **report)


@solver_call
def inverse(a: MatrixLike, **options: Unpack[Options]) -> Inverse:
    """The inverse of a square matrix."""
    matrix = _square(_taken({"A": a}, options)["A"], "an inverse")
    order = len(matrix)
    form, report = _echelon({"A": matrix, "I": np.eye(order, dtype=np.uint8)}, options)
    found = sum(pivot < order for pivot in form.pivots)
    if found < order:
        return Inverse(inverse=None, rank=found, **report)
    report["numerators"], report["denominator"] = values = form.over_one_denominator()
    return Inverse(inverse=Deferred.of(*values), rank=found, **report)


@solver_call
def nullspace(a: MatrixLike, **options: Unpack[Options]) -> Nullspace:
    """A basis of the vectors x with a x = 0."""
    matrix = _taken({"A": a}, options)["A"]
    rows, columns = matrix.shape
    check_size("the null space", max(columns - rows, 0), columns)
    form, report = _echelon({"A": matrix}, options)
    basis = _null_vectors(form, columns).rows()
    return Nullspace(nullspace=basis, rank=len(form.pivots), **report)


def _echelon(parts: dict[str, np.ndarray], options: Options) -> tuple[Echelon, dict[str, Any]]:
    """The form of the parts side by side, and the fields that every result has."""
    if is_binary(options):
        return binary_echelon(parts, options)
    with Job(options) as job:
        return echelon(job, *_integers(job, parts)[0]), job.report()


def determinant(job: Job, matrix: np.ndarray) -> int:
    """Of a matrix of integers, in the job's field."""
    if job.modulus:
        return reduction(job, matrix, job.modulus, reduce=False).det % job.modulus
    if not len(matrix):
        return 1
    if job.method not in RESIDUE_METHODS:
        return alternatives.determinant(job, widened(matrix))
    value = methods.determinant(job, matrix)
    if value is None:
        value = 0 if proved_rank(job, matrix) < len(matrix) else rns.determinant(job, matrix)
    return value


def check_keywords(names: Set[str]) -> None:
    if unknown := names - _KNOWN:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")


def _taken(given: dict[str, MatrixLike], options: Options) -> dict[str, np.ndarray]:
    """The exact matrices, not yet `widened`. A field that they bring goes into the options."""
    check_keywords(options.keys())
    found = {
        name: matrix_and_field(data, name, vector=name == "B", widen=False)
        for name, data in given.items()
    }
    adopt_ring({name: ring for name, (_, ring) in found.items() if ring}, options)
    return {name: matrix for name, (matrix, _) in found.items()}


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


def _square(matrix: np.ndarray, wanted: str) -> np.ndarray:
    rows, columns = matrix.shape
    if rows != columns:
        raise ShapeError(f"A is {rows} x {columns}, and only a square matrix has {wanted}")
    return matrix


def _integers(job: Job, parts: dict[str, np.ndarray]) -> tuple[list[np.ndarray], int]:
    """Integer matrices that are to lie side by side, and the product of their rows' scales.

    Entries of up to 64 bits stay in numpy's own types, where they may have no room for arithmetic.
    """
    found, scale = list(parts.values()), 1
    if job.modulus:
        found = [field_elements(part, job.modulus, name) for name, part in parts.items()]
    unknowns = found[0].shape[1]
    if any(part.dtype == object for part in found):
        matrix, scale = clear_denominators(side_by_side(found))
        found = np.hsplit(matrix, [unknowns]) if len(found) > 1 else [matrix]
    found = list(map(narrowed, found))
    job.fit(found[0], sum(part.shape[1] for part in found))
    return found, scale


def _null_vectors(form: Echelon, unknowns: int) -> DeferredBasis:
    count = unknowns - len(form.pivots)
    return DeferredBasis(
        form.pivots, form.free[:count], *form.first(count).over_one_denominator(-1)
    )
