"""Exact linear algebra on a stack: many systems of one shape."""

from typing import Unpack

import numpy as np

from ..model.interface.packets import Cycles
from ..support.plain import takes_numpy
from ..support.progress import note
from .device.run import Report, Run
from .linear import ShapeError, chosen_unit, solution
from .options import StackOptions, parse_call
from .results import Determinant, Solution, Stack, check_size
from .stacked import Parts, StackLike, right_hand_sides, stack_and_field


@takes_numpy
def solve_many(
    a: StackLike, b: StackLike | None = None, **options: Unpack[StackOptions]
) -> Stack[Solution]:
    """Solves a[k] x = b[k] for each k. Without `b`, each matrix's last column is its b.

    Each of `b` is a matrix with a column for each right-hand side, or one of them as a flat list.
    A flat `b`, or one matrix whose shape cannot be that of a row for each system, serves them all.
    """
    given, are_rows = {"A": stack_and_field(a, "A")}, False
    if b is not None:
        b, are_rows = right_hand_sides(b)
        given["B"] = stack_and_field(b, "B", vectors=True)
    call, parts = parse_call(options, given)
    parts = _systems(parts, are_rows=are_rows)
    unknowns, sides = parts["A"].shape[2], parts["B"].shape[2]
    check_size("the solutions", len(parts["A"]) * unknowns, sides)
    with chosen_unit(call, parts) as job:
        forms, whole = job.echelons(), job.report()
    results = [solution(x, unknowns, sides, _member(job, whole, k)) for k, x in enumerate(forms)]
    return Stack(results=results, **whole)


@takes_numpy
def det_many(a: StackLike, **options: Unpack[StackOptions]) -> Stack[Determinant]:
    """The determinant of each matrix."""
    call, parts = parse_call(options, {"A": stack_and_field(a, "A")})
    rows, columns = parts["A"].shape[1:]
    if rows != columns:
        raise ShapeError(
            f"A's matrices are {rows} x {columns}, and only a square matrix has a determinant"
        )
    with chosen_unit(call, parts) as job:
        dets, whole = job.determinants(), job.report()
    results = [Determinant(det=det, **_member(job, whole, k)) for k, det in enumerate(dets)]
    return Stack(results=results, **whole)


def _member(job: Run, whole: Report, place: int) -> Report:
    """One system's report. The systems overlap, so none has cycles of its own."""
    return whole | job.differences.get(place, {}) | {"cycles": Cycles()}


def _systems(parts: Parts, *, are_rows: bool) -> Parts:
    """A and B as stacks of one length. With `are_rows`, B's rows were each made a column."""
    count, rows, columns = parts["A"].shape
    if "B" not in parts:
        if columns < 2 and rows:
            raise ShapeError(
                f"A's matrices are {rows} x {columns}: give B, or add it to them as a last column"
            )
        return {"A": parts["A"][:, :, :-1], "B": parts["A"][:, :, -1:]}
    sides = parts["B"]
    if sides.shape[:2] == (count, rows):
        if are_rows and count == rows > 1:
            note(
                "B is square, and each of its rows was read as one system's right-hand side; to "
                "use it as one matrix for them all, as numpy 2 does, give it as "
                f"1 x {rows} x {rows}"
            )
        return parts
    if are_rows and len(sides) == rows and sides.shape[:2] != (1, rows):
        sides = sides.transpose(2, 0, 1)
    if sides.shape[:2] != (1, rows):
        raise ShapeError(
            f"the shapes do not match: A has {count} matrices of {rows} rows, but B has "
            f"{len(sides)} of {sides.shape[1]}"
        )
    note(f"B was read as one matrix of {rows} x {sides.shape[2]}, for every system")
    return parts | {"B": np.broadcast_to(sides, (count, *sides.shape[1:]))}
