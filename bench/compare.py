"""Congrua beside the fastest library. Gives the tables and the picture of docs/performance.md.

Programs are timed in rounds that are spread through the run, and each counts with its best.
"""

import os

# One core each, and SymPy must not borrow FLINT.
os.environ |= {"OPENBLAS_NUM_THREADS": "1", "SYMPY_GROUND_TYPES": "gmpy"}

import argparse
import math
import sys
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

from cases import BITS, ORDERS, PRIME, System, hilbert, public_systems, random_system
from picture import Panel, picture
from plain import ORDERS as PLAIN_ORDERS, PRESET, PlainC, print_plain_table
from presets import routed_clock
from recording import NetworkRecording, Recording, best_time
from software import Race
from sympy import ZZ
from sympy.polys.matrices import DomainMatrix

import congrua
from congrua.constraints.devices import DEVICES
from congrua.exploration.search import search
from congrua.exploration.workload import MatrixWorkload
from congrua.host.results import Deferred
from congrua.model.design.presets import PROCESSORS
from units import ms

LARGER = "xc7a200t"
LARGEST_HILBERT = 128
BOARD = congrua.load_board("ecpix5-85f")
LARGEST_FOR_SYMPY = 64
HEADINGS = (
    "Case|Fastest|Its time|Spread|Core|Board|Host|Whole|Fractions|Fastest / core|Fastest / whole|"
    "kB|FLINT / host alone"
)

# Our call, and the first number of its result.
TASKS = {
    "solve": (lambda s: partial(congrua.solve, *s.arrays), lambda r: r.x[0][0]),
    "det": (lambda s: partial(congrua.det, s.arrays[0]), lambda r: r.det),
    "inverse": (lambda s: partial(congrua.inverse, s.arrays[0]), lambda r: r.inverse[0][0]),
    "one prime": (lambda s: partial(congrua.det, s.arrays[0], modulus=PRIME), lambda r: r.det),
}


class Ours:
    """The cycles are the model's, and the board's time is the Verilog's."""

    def __init__(self, race: Race) -> None:
        call, first = TASKS[race.task]
        with congrua.open_engine(PROCESSORS[PRESET], "model") as engine:
            self.core = Recording(call(race.system), engine)
        self.board = NetworkRecording(call(race.system), BOARD)
        race.check("Congrua", first(self.core.result))
        race.check("Congrua's board", first(self.board.result))
        self.alone = self.fractions = math.inf

    def run(self) -> None:
        """Another round. Like the peers, the host counts with its best."""
        self.alone = min(self.alone, self.core.host_seconds())
        self.board.time_the_host()
        if numerators := getattr(self.core.result, "numerators", None):
            deferred = Deferred.of(numerators, self.core.result.denominator)
            self.fractions = min(self.fractions, best_time(deferred.rows, 0.1))


def cycles_of(system: System, device: str | None) -> float:
    """On the preset, or on what `explore` recommends for this system on a device.

    The formulas give them at Hadamard's bound. A Hilbert matrix's lift stops long before that, so
    it is run on the model.
    """
    bounds = MatrixWorkload(system.whole).at_its_bounds()
    config: Any = PROCESSORS[PRESET]
    if device:
        front, _ = search("processor", {}, bounds, "auto", DEVICES[device])
        config = front[0]
    predicted = bounds.predict(config, "auto")
    if predicted.method != "lift" or not system.name.startswith("Hilbert"):
        return predicted.cycles
    return congrua.solve(system.a, system.b, config=config, engine="model").cycles.total


def print_table(headings: str, rows: Iterable[list[str]]) -> None:
    print(f"| {headings.replace('|', ' | ')} |\n{'|---' * (headings.count('|') + 1)}|")
    for cells in rows:
        print(f"| {' | '.join(cells)} |", flush=True)
    print()


def row(race: Race, ours: Ours, mhz: float) -> list[str]:
    core, board = ours.core.result.cycles.total / mhz / 1e6, ours.board
    whole = board.whole_seconds()
    return [
        f"{race.task}, {race.system.name}",
        *(race.winner, ms(race.best), f"{race.spread:.0%}"),
        *map(ms, (core, board.board_seconds, board.host_seconds, whole)),
        ms(ours.fractions) if ours.fractions < math.inf else "",
        *(f"{race.best / x:.2g}" for x in (core, whole)),
        f"{board.traffic / 1e3:,.0f}",
        f"{min(race.times['FLINT']) / ours.alone:.2g}",
    ]


def sympy_line(race: Race) -> str:
    a, b = (DomainMatrix.from_list(rows, ZZ) for rows in (race.system.a, race.system.b))
    return f"SymPy solves {race.system.name} in {ms(best_time(lambda: a.solve_den(b)))} ms."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--picture", type=Path, default=Path("build/wins-and-losses.png"))
    picture_path = parser.parse_args().picture
    sys.set_int_max_str_digits(0)
    mhz, tools = routed_clock(PRESET)
    print(f"{PRESET} at {mhz} MHz, by {' and '.join(tools)}.\n")

    grid = {(n, bits): Race("solve", random_system(n, bits)) for bits in BITS for n in ORDERS}
    grid |= {(n, 0): Race("solve", hilbert(n)) for n in ORDERS if n <= LARGEST_HILBERT}
    shown = (16, 16), (64, 16), (128, 16), (256, 16), (256, 18), (128, 32), (128, 64), (64, 0)
    table = [grid[key] for key in shown]
    table += [Race(task, system) for task in ("solve", "det") for system in public_systems()]
    for task, orders in ("det", (64, 256)), ("inverse", (64, 128)), ("one prime", (64, 256)):
        table += [Race(task, grid[n, 16].system) for n in orders]

    ours: dict[int, Ours] = {}
    plain: dict[PlainC, Recording] = {}

    def another_round() -> None:
        for key, race in {id(race): race for race in (*grid.values(), *table)}.items():
            race.run()
            if key in ours:
                ours[key].run()
        for program in plain:
            program.run()

    another_round()
    ours |= {id(race): Ours(race) for race in table}
    for race in (grid[order, 16] for order in PLAIN_ORDERS):
        core = ours[id(race)].core
        plain[PlainC(race.system, core.steps)] = core
    another_round()
    another_round()
    designs = {
        f"The preset {PRESET}\nrouted at {mhz:.0f} MHz": None,
        f"The best for each case on the {PRESET}\nassumed at {mhz:.0f} MHz": PRESET,
        f"The best for each case on the {LARGER}\nassumed at {mhz:.0f} MHz": LARGER,
    }
    cycles = {
        (title, key): cycles_of(race.system, device)
        for title, device in designs.items()
        for key, race in grid.items()
    }
    another_round()

    def ratio(title: str, key: tuple[int, int]) -> float:
        return grid[key].best * mhz * 1e6 / cycles[title, key] if key in grid else math.nan

    panels = [
        Panel(title, [[ratio(title, (n, bits)) for n in ORDERS] for bits in (*BITS, 0)])
        for title in designs
    ]
    picture_path.parent.mkdir(parents=True, exist_ok=True)
    picture_path.write_bytes(picture(panels))

    print(f"{sympy_line(grid[LARGEST_FOR_SYMPY, 16])} The picture is {picture_path}.")
    print_plain_table(plain, mhz)
    print_table(HEADINGS, (row(race, ours[id(race)], mhz) for race in table))
    for race in grid.values():
        times = ", ".join(f"{peer} {ms(min(x))}" for peer, x in race.times.items())
        print(f"{race.system.name}: {times}; spread {race.spread:.0%}", file=sys.stderr)


if __name__ == "__main__":
    main()
