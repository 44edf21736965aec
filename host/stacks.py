"""Many systems of one shape: on the unit `systolic` if it can take them, else on another."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from typing import Any, Generic, NamedTuple, TypeVar, Unpack

import numpy as np

from ..model.arithmetic.exact import fraction
from ..model.arithmetic.integers import narrowed
from ..model.interface.packets import Cycles
from ..support.errors import FaultError, InputError
from ..support.progress import Listener, listening, note, progress
from ..support.wording import option
from .linear import ShapeError, check_keywords, determinant, solution
from .options import StackOptions, solver_call
from .results import Determinant, Solution, Stack, check_size
from .rings import adopt_ring
from .solver import ahead
from .solver.binary import binary_echelons, built_in_prime, is_binary
from .solver.echelon import Echelon, echelon
from .solver.job import Job
from .solver.rns import Quotients
from .stacked import StackLike, integer_stack, right_hand_sides, stack_and_field
from .systolic import UNIT, Answers, Array, UnsuitedError

T = TypeVar("T")
Report = dict[str, Any]  # the fields that every result has


class _Found(NamedTuple, Generic[T]):
    """A value for each system, each with its report, and the report of them all."""

    values: list[T]
    reports: list[Report]
    whole: Report


@solver_call
def solve_many(
    a: StackLike, b: StackLike | None = None, **options: Unpack[StackOptions]
) -> Stack[Solution]:
    """Solves a[k] x = b[k] for each k. Without `b`, each matrix's last column is its b.

    Each of `b` is a matrix with a column for each right-hand side, or one of them as a flat list.
    A flat `b`, or one matrix whose shape cannot be that of a row for each system, serves them all.
    """
    given, are_rows = {"A": a}, False
    if b is not None:
        given["B"], are_rows = right_hand_sides(b)
    parts = _systems(_taken(given, options), are_rows=are_rows)
    unknowns, sides = parts["A"].shape[2], parts["B"].shape[2]
    check_size("the solutions", len(parts["A"]) * unknowns, sides)
    found: _Found[Any]
    if is_binary(options):
        found = _over_a_binary_field(parts, options)
    else:
        array = Array(options)
        found = _echelons(array, integer_stack(parts, array.modulus)[0], unknowns)
    results = [
        solution(form, unknowns, sides, report)
        for form, report in zip(found.values, found.reports, strict=True)
    ]
    return Stack(results=results, **found.whole)


@solver_call
def det_many(a: StackLike, **options: Unpack[StackOptions]) -> Stack[Determinant]:
    """The determinant of each matrix."""
    parts = _taken({"A": a}, options)
    count, rows, columns = parts["A"].shape
    if rows != columns:
        raise ShapeError(
            f"A's matrices are {rows} x {columns}, and only a square matrix has a determinant"
        )
    if is_binary(options):
        forms, reports, whole = _over_a_binary_field(parts, options)
        dets, scales = [form.det for form in forms], [1] * count
    else:
        array = Array(options)
        stack, scales = integer_stack(parts, array.modulus)
        if streamed := _streamed(array, stack, rows):
            answers, whole = streamed
            dets, reports = answers.dets, _shared(whole, count)
        else:
            dets, reports, whole = _processed(array, stack, rows, ahead.determinants, determinant)
    results = [
        Determinant(det=fraction(det, scale), **report)
        for det, scale, report in zip(dets, scales, reports, strict=True)
    ]
    return Stack(results=results, **whole)


def _taken(given: dict[str, StackLike], options: StackOptions) -> dict[str, np.ndarray]:
    """The exact stacks. A field that they bring goes into the options."""
    check_keywords(options.keys() - {"fold"})
    found = {name: stack_and_field(x, name, vectors=name == "B") for name, x in given.items()}
    adopt_ring({name: ring for name, (_, ring) in found.items() if ring}, options)
    return {name: stack for name, (stack, _) in found.items()}


def _systems(parts: dict[str, np.ndarray], *, are_rows: bool) -> dict[str, np.ndarray]:
    """`are_rows` says that B had two dimensions, and that each row was made a column."""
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


def _shared(whole: Report, count: int) -> list[Report]:
    """The systems overlap, so none has cycles of its own."""
    return [whole | {"cycles": Cycles()}] * count


def _over_a_binary_field(parts: dict[str, np.ndarray], options: StackOptions) -> _Found[Any]:
    if options.get("fold") is not None:
        raise InputError(f"this stack runs on the unit binary, which has no {option('fold')}")
    forms, methods, whole = binary_echelons(parts, options)
    why = "the options choose it" if built_in_prime(options) else "its field is binary"
    note(f"the stack ran on the unit binary, since {why}")
    return _Found(forms, [whole | {"method": x, "cycles": Cycles()} for x in methods], whole)


def _streamed(array: Array, stack: np.ndarray, order: int) -> tuple[Answers, Report] | None:
    """None, after a note, if the stack is not for the unit."""
    try:
        config = array.design(stack, order)
    except UnsuitedError as why:
        note(f"the stack runs on the processor, since {why}")
        return None
    shown = {name: getattr(config, name) for name in ("rows", "columns", "modulus", "bits", "fold")}
    flags = ", ".join(option(name, value) for name, value in shown.items() if value)
    note(f"the stack runs on the unit {UNIT} ({flags}), a system every {config.interval} cycles")
    answers, engine = array.run(config, stack)
    report = {"engine": engine, "method": UNIT, "primes": list(config.primes), "details": {}}
    return answers, report | {"cycles": answers.cycles}


def _echelons(array: Array, stack: np.ndarray, unknowns: int) -> _Found[Echelon]:
    if not (streamed := _streamed(array, stack, unknowns)):
        return _processed(array, stack, unknowns, ahead.echelons, echelon)
    (dets, x, cycles), whole = streamed
    pivots, free = list(range(unknowns)), list(range(unknowns, stack.shape[2]))
    forms = [
        Echelon(pivots, free, Quotients(values, 1 if array.modulus else det), array.modulus)
        for det, values in zip(dets, x, strict=True)
    ]
    reports = _shared(whole, len(stack))
    if singular := [place for place, det in enumerate(dets) if not det]:
        note(f"singular matrices: {len(singular):,} of {len(stack):,}; the processor solves those")
        rest = _processed(array, stack[singular], unknowns, ahead.echelons, echelon)
        for place, form, report in zip(singular, rest.values, rest.reports, strict=True):
            if form.pivots[:unknowns] == pivots:
                raise FaultError("eliminations contradict each other")
            forms[place], reports[place] = form, report
        whole = whole | {"cycles": cycles + rest.whole["cycles"]}
    return _Found(forms, reports, whole)


def _processed(
    array: Array,
    stack: np.ndarray,
    unknowns: int,
    together: Callable[[Job, np.ndarray], list[T]],
    alone: Callable[[Job, np.ndarray], T],
) -> _Found[T]:
    """On one processor: all systems `together` if that can be, or else each `alone`."""
    with Job(array.others) as job:
        if not len(stack):
            return _Found([], [], job.report())
        job.fit(np.maximum(stack, ~stack).max(axis=0)[:, :unknowns], stack.shape[2])
        largest = np.abs(stack).max(axis=0)
        why = ahead.hindrance(job, largest, unknowns, determinant=alone is determinant)
        if why is None:
            values, whole = together(job, stack), job.report()
            return _Found(values, _shared(whole, len(stack)), whole)
        note(f"{why} one system at a time")
        values, own = _one_by_one(job, list(stack), alone)
        whole = job.report() | {"details": {}}
        return _Found(values, [whole | x | {"cycles": Cycles()} for x in own], whole)


def _one_by_one(
    job: Job, matrices: Sequence[np.ndarray], alone: Callable[[Job, np.ndarray], T]
) -> tuple[list[T], list[Report]]:
    """Only the first is heard, since the others' notes would be much the same."""
    values, reports = [], []
    for place, matrix in enumerate(matrices):
        progress("Solving systems", place, len(matrices))
        with listening(Listener()) if place else nullcontext():
            values.append(alone(job, narrowed(matrix)))
        reports.append({"method": job.ran, "details": job.details})
        job.details = {}
    return values, reports
