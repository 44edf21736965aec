"""The word length that each method needs, beside Hadamard's bound and the primes that reach it."""

import gmpy2
import numpy as np

from ...host.matrices import MatrixLike, clear_denominators, exact_matrix
from ...host.solver.alternatives import ELIMINATIONS
from ...model.algorithms.turner.triangular import GrowthError
from ...model.arithmetic.bounds import minor_bounds
from ...model.arithmetic.primes import primes_needed
from ...model.design.parameters import Parameter
from ...support.errors import InputError, require_range
from ...support.plain import takes_numpy
from ...support.rounding import ceil_log2
from ...support.wording import option
from ..report import Plot, Report, Row, Series
from ..values import Values, parse_values
from ..workload import random_matrix


@takes_numpy
def study_growth(
    matrix: MatrixLike | None = None,
    *,
    order: int | None = None,
    bits: int | None = None,
    widths: Values = "12,16,18,24,32,64",
    seed: int = 1,
) -> Report:
    """Each method's word length for a matrix, or a random one of `order` (12) and `bits` (16)."""
    integers = _matrix(matrix, order, bits, seed)
    bounds = minor_bounds(integers)
    rows: list[Row] = []
    series = []
    for name, eliminate in ELIMINATIONS.items():
        try:
            meter = eliminate([list(map(gmpy2.mpz, row)) for row in integers.tolist()]).meter
            longest = meter.longest
            rows.append(
                {"method": name, "word_bits": longest[-1], "operations": meter.operations.total()}
            )
        except GrowthError as error:
            longest = error.longest[:-1]
            rows.append(
                {"method": name, "word_bits": None, "reason": f"too long at pivot {len(longest)}"}
            )
        series.append(Series(name, list(enumerate(longest))))
    series.append(
        Series("Hadamard's bound", [(k, bound.bit_length()) for k, bound in enumerate(bounds)])
    )

    for width in parse_values(Parameter("width", kind=int), widths):
        require_range("width", width, 4, 64)
        count = primes_needed(2 * max(bounds), width)
        rows.append(
            {
                "method": "rns",
                "width": width,
                "word_bits": 2 * width - 1 + ceil_log2(integers.shape[1]),
                "primes": count,
            }
        )
        if count is None:
            rows[-1]["reason"] = "too few primes"

    shape, hadamard = integers.shape, max(bounds).bit_length()
    remarks = [
        f"A {shape[0]} x {shape[1]} matrix, whose minors have at most {hadamard:,} bits by "
        "Hadamard's bound.",
        "A word is the longest product or entry of the elimination; for rns, a lane's accumulator.",
    ]
    columns = {
        "method": "method",
        "width": "width",
        "word_bits": "word (bits)",
        "operations": "operations",
        "primes": "primes",
    }
    columns |= {"reason": "stopped"} if any("reason" in row for row in rows) else {}
    plot = Plot("Growth of the longest word", "pivots done", "bits", series, log_y=True)
    facts = {"study": "growth", "shape": list(shape), "hadamard_bits": hadamard}
    return Report("congrua study growth", remarks, columns, rows, [plot], facts)


def _matrix(
    matrix: MatrixLike | None, order: int | None, bits: int | None, seed: int
) -> np.ndarray:
    if matrix is not None:
        if order is not None or bits is not None:
            raise InputError(
                f"give a matrix, or {option('order')} and {option('bits')}, and not both"
            )
        integers = clear_denominators(exact_matrix(matrix, "A"))[0]
        if not integers.size:
            raise InputError("the matrix is empty")
        return integers
    order, bits = 12 if order is None else order, 16 if bits is None else bits
    require_range("order", order, 1, 512)
    require_range("bits", bits, 1, 4096)
    return random_matrix(order, order, 1 << bits - 1, seed)
