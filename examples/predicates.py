"""The exact orientation, in-circle and in-sphere tests of computational geometry, as pipelines.

    python examples/predicates.py [verilator | icarus | amaranth | model]

Each is the sign of a determinant, which floating point gets wrong for points that are nearly in a
line, on a circle or on a sphere. Here the determinant is exact, so degenerate points give 0.
"""

import sys
from collections.abc import Sequence

import congrua

BITS = 12  # of each signed coordinate
Point = Sequence[int]


def predicate(points: int, dimensions: int) -> congrua.FormulaConfig:
    """Each row is a point less the last one. With a point more, its squared length follows."""
    rows = range(points - 1)
    lines = [f"u{k} = P[{k}] - P[{points - 1}]" for k in rows]
    entries = [[f"u{k}[{axis}]" for axis in range(dimensions)] for k in rows]
    if points == dimensions + 2:
        entries = [[*row, f"u{k} @ u{k}"] for k, row in enumerate(entries)]
    matrix = ", ".join(f"[{', '.join(row)}]" for row in entries)
    expression = "; ".join([*lines, f"d = det([{matrix}])"])
    return congrua.FormulaConfig(
        expression=expression, inputs={"P": (points, dimensions)}, bits=BITS
    )


# Each has its formula, and points that are degenerate: in a line, on a circle, on a sphere.
PREDICATES = {
    "orientation": (predicate(3, 2), [(-2000, -1500), (4, 3), (2000, 1500)]),
    "in-circle": (predicate(4, 2), [(2000, 0), (1200, 1600), (-1920, 560), (0, -2000)]),
    "in-sphere": (
        predicate(5, 3),
        [(1800, 0, 0), (600, 1200, 1200), (-200, 800, 1600), (0, -1800, 0), (800, 800, -1400)],
    ),
}


def nudged(points: Sequence[Point], step: int) -> list[Point]:
    """The points, with the last one moved along the last axis."""
    return [*points[:-1], (*points[-1][:-1], points[-1][-1] + step)]


if __name__ == "__main__":
    for name, (config, points) in PREDICATES.items():
        with congrua.open_engine(config, *sys.argv[1:]) as engine:
            reply = engine.execute([config.word(P=nudged(points, step)) for step in (-1, 0, 1)])
        below, on, above = (config.results(word)["d"] for word in reply.words)
        if on or below * above >= 0:
            sys.exit(f"{name}: the sign does not change at the degenerate points")
        print(f"{name}: {below}, {on} and {above}, with a latency of {config.stages}")
