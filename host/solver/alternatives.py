"""The papers' other methods, behind the same calls and the same exact check."""

from collections.abc import Callable
from fractions import Fraction
from math import lcm

import gmpy2
import numpy as np

from ...model.algorithms import chang_kennedy, ursic_patarra
from ...model.algorithms.turner.division_free import division_free
from ...model.algorithms.turner.fraction_free import fraction_free
from ...model.algorithms.turner.gcd_reduced import gcd_reduced
from ...model.algorithms.turner.rational import rational
from ...model.algorithms.turner.triangular import Rows, Triangular
from ...model.arithmetic.bounds import hadamard_bound
from ...model.arithmetic.exact import fraction, rounded_decimal, to_text
from ...model.rational.systems import MAX_BITS
from ...support.errors import InputError
from ...support.progress import note
from ...support.rounding import ceil_log2
from ...support.wording import option
from .job import Job
from .methods import checked
from .rns import Quotients

ELIMINATIONS: dict[str, Callable[[Rows], Triangular]] = {
    "division-free": division_free,
    "fraction-free": fraction_free,
    "fraction-free-gcd": gcd_reduced,
    "rational": rational,
}


def over_one_denominator(rows: list[list[Fraction]], columns: int) -> Quotients:
    denominator = lcm(*{x.denominator for row in rows for x in row})
    numerators = [[x.numerator * (denominator // x.denominator) for x in row] for row in rows]
    return Quotients(np.array(numerators, object).reshape(len(rows), columns), denominator)


def triangular(job: Job, matrix: np.ndarray) -> Triangular:
    """One of Turner's eliminations, with its counts noted in the job."""
    form = ELIMINATIONS[job.method]([list(map(gmpy2.mpz, row)) for row in matrix.tolist()])
    job.details |= {
        "operations": dict(sorted(form.meter.operations.items())),
        "longest_bits": form.meter.longest[-1],
        "diagonal": [to_text(fraction(pivot)) for pivot in form.diagonal],
    }
    return form


def _extractor(job: Job, error: Fraction = Fraction(0)) -> ursic_patarra.Extract:
    """Ursic and Patarra's extraction on the job's engine, for values within `error` of exact."""

    def extract(values: list[Fraction], bound: int) -> list[Fraction] | None:
        # Digits beyond those that the test can feel would only widen the unit.
        spare = Fraction(1, 2 * bound**2) - error
        scale = 8 << (spare.denominator // spare.numerator).bit_length()
        shortened = [fraction(round(value * scale), scale) for value in values]
        bits = max(scale.bit_length(), *(value.numerator.bit_length() for value in shortened))
        if job.engine != "model" and bits > MAX_BITS:
            raise InputError(
                f"the extraction needs {bits:,} bits, and the rational unit has at most "
                f"{MAX_BITS:,}: use {option('engine', 'model')}"
            )
        found = []
        for value in shortened:
            if (one := job.recover(value, bound, 1 << ceil_log2(bits))) is None:
                return None
            found.append(one)
        return found

    return extract


def solve_by_extraction(job: Job, matrix: np.ndarray, rhs: np.ndarray) -> Quotients:
    """Solves a regular system approximately, extracts the fractions, and checks them exactly."""
    if job.method == "float":
        certified = chang_kennedy.certified_solution(matrix, rhs)
        _note_bounds(job, matrix, certified.precision, certified.error, certified.det_bound)
        flat = _extractor(job, fraction(certified.error))(
            list(map(fraction, certified.x.flat)), certified.det_bound
        )
        rows = np.array(flat, object).reshape(rhs.shape).tolist() if flat else []
    else:
        ursic_patarra.regular_pivots(matrix)
        runs = [
            ursic_patarra.iterate(matrix, column, _extractor(job))
            for column in np.hsplit(rhs, rhs.shape[1])
        ]
        _note_iterations(job, runs)
        rows = [list(row) for row in zip(*(run.x for run in runs), strict=True)]
    return checked(matrix, rhs, over_one_denominator(rows, rhs.shape[1]) if rows else None)


def determinant(job: Job, matrix: np.ndarray) -> int:
    if job.method in ELIMINATIONS:
        return int(triangular(job, matrix).det)
    if job.method == "float":
        det, precision, error = chang_kennedy.certified_determinant(matrix)
        _note_bounds(job, matrix, precision, error, abs(det))
        if job.engine != "model":
            note("a determinant in floating point needs no extraction, so no hardware ran")
        job.engine = "model"
        return det
    det, runs = ursic_patarra.iterated_determinant(matrix, _extractor(job))
    _note_iterations(job, runs)
    return det


def _note_bounds(
    job: Job, matrix: np.ndarray, precision: int, error: object, det_bound: int
) -> None:
    job.details |= {
        "precision": precision,
        "error_bound": rounded_decimal(fraction(error), 3, up=True),
        "det_bound": to_text(det_bound),
        "hadamard_bound": to_text(hadamard_bound(matrix)),
    }


def _note_iterations(job: Job, runs: list[ursic_patarra.Iterated]) -> None:
    job.details |= {
        "iteration": runs[-1].iteration,
        "iterations": sum(run.iterations for run in runs),
    }
