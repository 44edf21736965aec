"""Turner's effective rank of a noisy matrix by LU, beside the SVD's and the exact rank."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...host import linear
from ...host.matrices import MatrixLike, exact_matrix
from ...model.algorithms.turner.effective_rank import effective_rank, lu_diagonal, singular_values
from ...support.errors import InputError, require_range
from ...support.plain import takes_numpy
from ...support.progress import progress
from ...support.wording import option
from ..report import Plot, Report, Row, Series

# The matrix (26) of Turner's report.
TURNER = [
    [3, 2, 1, 7, 4, 5, 3],
    [1, 4, 2, 6, 5, 10, 3],
    [8, 1, 5, 13, 5, 7, 0],
    [4, 2, 7, 15, 11, 11, 4],
    [1, 2, 1, 3, 2, 5, 1],
    [2, 1, 3, 5, 3, 5, 0],
    [3, 10, 1, 5, 2, 21, 1],
]
_METHODS = {"LU": lu_diagonal, "SVD": singular_values}


@takes_numpy
def study_rank(
    matrix: MatrixLike | None = None,
    *,
    sigma: float = 0.3,
    tolerances: Sequence[float] = (1, 10 / 3, 5, 10),
    trials: int = 200,
    seed: int = 1,
) -> Report:
    """Adds normal noise of deviation `sigma`, and counts the ranks found at each of the
    `tolerances`, which are multiples of it. The defaults are those of Turner's table 7."""
    exact = exact_matrix(TURNER if matrix is None else matrix, "A")
    require_range("trials", trials, 1, 10**7)
    require_range("seed", seed, 0, 2**63)
    if not tolerances or not all(0 < x < math.inf for x in (sigma, *tolerances)):
        raise InputError(f"{option('sigma')} and the tolerances must be positive numbers")
    if not exact.size or abs(exact).max() > 1e150:
        raise InputError(
            "the matrix is empty, or has entries that are too large for floating point"
        )
    rank, clean = linear.rank(exact, engine="model").rank, exact.astype(np.float64)

    random = np.random.default_rng(seed)
    counts = {(name, tolerance): Counter[int]() for name in _METHODS for tolerance in tolerances}
    for trial in range(trials):
        progress("Adding noise", trial, trials)
        noisy = clean + random.normal(0, sigma, clean.shape)
        sizes = {name: method(noisy) for name, method in _METHODS.items()}
        for (name, tolerance), found in counts.items():
            found[effective_rank(sizes[name], tolerance * sigma)] += 1

    ranks = sorted({rank}.union(*counts.values()))
    rows: list[Row] = [
        {"method": name, "tolerance_sigmas": tolerance, "right_percent": 100 * found[rank] / trials}
        | {f"rank_{r}": found[r] for r in ranks}
        for (name, tolerance), found in counts.items()
    ]
    series = [
        Series(
            name,
            sorted(
                (r["tolerance_sigmas"], r["right_percent"]) for r in rows if r["method"] == name
            ),
        )
        for name in _METHODS
    ]
    plot = Plot(
        "Finding the rank under noise",
        "tolerance (standard deviations)",
        f"trials that give rank {rank} (%)",
        series,
    )
    columns = {"method": "method", "tolerance_sigmas": "tolerance (sigmas)"} | {
        f"rank_{r}": f"rank {r}" for r in ranks
    }
    remarks = [
        f"{trials:,} trials with noise of deviation {sigma:g}. Without noise, the exact rank is "
        f"{rank}."
    ]
    facts = {"study": "rank", "exact_rank": rank, "sigma": sigma, "trials": trials, "seed": seed}
    return Report(
        "congrua study rank", remarks, columns | {"right_percent": "right (%)"}, rows, [plot], facts
    )
