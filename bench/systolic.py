"""Area and rate of the systolic array, beside a CPU core. Gives the tables of its page.

    python bench/systolic.py [--route | --mhz MHZ [MHZ ...]] [--jobs N]

With --route, area and clock are those of each design on the reference ECP5, which takes long unless
the cache has them. Without it, area is the generator's estimate and the clock is assumed.
Rates of the array are projected from cycles and clock. The CPU's are measured on one core, as the
best of many short runs in CPU time.
"""

import argparse
import math
import time
from timeit import repeat
from typing import Any

from plain import cpu
from stacks import (
    SYSTEMS,
    Work,
    awkward_stack,
    flint_loop,
    has_plain_c,
    plain_c,
    random_stack,
    with_zero_pivots,
)

import congrua
from congrua import Area, SystolicConfig
from congrua.hw.systolic.unit import resources
from congrua.model.systolic.timing import Timing
from units import line

PRIME = 262139
JOBS: list[dict[str, Any]] = [
    {"rows": 8, "modulus": PRIME},
    {"rows": 16, "modulus": PRIME},
    {"rows": 4, "bits": 16},
    {"rows": 8, "bits": 16},
    {"rows": 4, "modulus": PRIME},
    {"rows": 32, "modulus": PRIME},
    {"rows": 8, "columns": 16, "modulus": PRIME},
    {"rows": 3, "columns": 3, "bits": 32},
    {"rows": 4, "bits": 32},
]
ASSUMED_MHZ = 150
ROUNDS, RUNS = 40, 5
OPPONENTS = PLAIN, ZERO_PIVOTS, FLINT = "Our plain C", "With zero pivots", "python-flint's loop"


def cpu_rates(config: SystolicConfig) -> dict[str, float]:
    """Systems a second. The opponents take turns, so that a busy spell slows them alike."""
    stack = random_stack(config)
    works: dict[str, Work] = {FLINT: flint_loop(config, stack)}
    if has_plain_c(config):
        plain_c(config, awkward_stack(config))  # only for its check
        works[PLAIN] = plain_c(config, stack)
        works[ZERO_PIVOTS] = plain_c(config, with_zero_pivots(stack))
    best = dict.fromkeys(works, math.inf)
    for _ in range(ROUNDS):
        for name, work in works.items():
            best[name] = min(
                best[name], *repeat(work, timer=time.thread_time, number=1, repeat=RUNS)
            )
    return {name: SYSTEMS / seconds for name, seconds in best.items()}


def title(config: SystolicConfig) -> str:
    field = f"modulo {config.modulus}" if config.modulus else f"exact, {config.bits} bits"
    sides = {0: ", determinant", 1: ""}.get(config.sides, f", {config.sides} right-hand sides")
    return f"Order {config.rows}, {field}{sides}"


def row(config: SystolicConfig, mhz: float | None) -> None:
    """With no clock given, the design is routed."""
    if mhz is None:
        routed = congrua.synthesize(config, route=True)
        area, mhz = routed.area, routed.fmax_mhz
    else:
        counted = resources(config)
        area = Area(counted.luts, counted.ffs, counted.dsps(), counted.block_rams())
    rates = cpu_rates(config)
    theirs = [f"{rates[name] / 1e6:.3g}" if name in rates else "" for name in OPPONENTS]
    counts = config.fold, config.interval, Timing(config).latency
    cells = [f"{x:,}" for x in (*counts, area.luts, area.ffs, area.dsps, area.brams)]
    if mhz is None:
        line(title(config), *cells, "does not fit", "", *theirs, "")
        return
    ours = mhz * 1e6 / config.interval
    ratio = f"{ours / rates[PLAIN]:.2g}" if PLAIN in rates else ""
    line(title(config), *cells, f"{mhz:.0f}", f"{ours / 1e6:.3g}", *theirs, ratio)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    clock = parser.add_mutually_exclusive_group()
    clock.add_argument("--route", action="store_true", help="route each design")
    clock.add_argument(
        "--mhz",
        type=float,
        nargs="+",
        default=[ASSUMED_MHZ],
        help=f"a clock for each job; the last serves for the rest (default: {ASSUMED_MHZ})",
    )
    parser.add_argument("--jobs", type=int, metavar="N", help="only the first N of the table")
    chosen = parser.parse_args()
    guess, clocks = ("", "routed") if chosen.route else (" (estimate)", "assumed")
    heads = ["Job", "Fold", "Interval", "Latency"]
    heads += [name + guess for name in ("LUTs", "FFs", "DSPs", "Block RAMs")]
    heads += [f"MHz ({clocks})", "Array (projected)", *OPPONENTS, "Array / plain C"]
    print(f"Rates are in million systems a second. The CPU is {cpu()}.\n")
    line(*heads)
    line(*["---"] * len(heads))
    for number, job in enumerate(JOBS[: chosen.jobs]):
        mhz = chosen.mhz[min(number, len(chosen.mhz) - 1)]
        row(SystolicConfig(**job), None if chosen.route else mhz)


if __name__ == "__main__":
    main()
