"""Area, clock and time of the binary and rational units. Gives the tables of their pages.

    python bench/units.py [binary | online]

Every design is routed on the reference ECP5, which takes about 40 minutes in all.
"""

import argparse
from random import Random
from statistics import mean
from typing import Any

import congrua
from congrua import BinaryConfig, OnlineConfig, RationalConfig
from congrua.model.binary import cycles
from congrua.model.design.presets import PRESETS
from congrua.model.interface.packets import Cycles
from congrua.model.online.expression import COEFFICIENTS
from congrua.model.online.stimulus import random_operand
from congrua.model.rational.config import RationalOp

BINARY_PRESETS = {name: x for name, x in PRESETS.items() if isinstance(x, BinaryConfig)}
SEEDS = {"qr-uov-1": 2}  # with seed 1, nextpnr's router is still at work after 20 minutes
OPERATIONS = dict(zip("+-*/", ("ADD", "SUBTRACT", "MULTIPLY", "DIVIDE"), strict=True))
CHAIN = "((a + b) * c - d) / e"
TERM_BITS, JOBS = 32, 100


def line(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def ms(seconds: float) -> str:
    return f"{seconds * 1e3:,.0f}" if seconds >= 0.1 else f"{seconds * 1e3:.3g}"


def routed(config: Any, seed: int = 1) -> tuple[list[str], float]:
    found = congrua.synthesize(config, route=True, seed=seed)
    assert found.fmax_mhz
    area = found.area.luts, found.area.ffs, found.area.brams, round(found.fmax_mhz)
    return [f"{x:,}" for x in area], found.fmax_mhz


def whole_shape(config: BinaryConfig) -> Cycles:
    """The cycles for the largest matrix, in the mode that the host would use."""
    if config.pivot_columns is None:
        return cycles.systematic(config, config.rows, config.columns)
    return cycles.echelon(config, config.rows, config.columns, config.pivot_columns)


def binary() -> None:
    line("Preset", "Lanes, pivots", "LUTs", "FFs", "RAMs", "MHz", "compute", "us", "total", "us")
    for name, config in BINARY_PRESETS.items():
        (area, mhz), spent = routed(config, SEEDS.get(name, 1)), whole_shape(config)
        times = [x for n in (spent.compute, spent.total) for x in (f"{n:,}", f"{n / mhz:,.1f}")]
        line(name, f"{config.lanes}, {config.pivots}", *area, *times)


def bit_cycles(config: OnlineConfig, random: Random) -> tuple[float, float]:
    """The mean cycles to the first and last bit of the result."""
    model: Any = congrua.build_model(config)
    firsts, lasts = [], []
    for sign in list(OPERATIONS) * JOBS:
        values = {name: random_operand(random, TERM_BITS) for name in config.variables}
        packet = config.packet(values, () if config.expression else COEFFICIENTS[sign])
        lasts.append(model.execute(packet).cycles)
        firsts.append(model.first_bit)
    return mean(firsts), mean(lasts)


def word_cycles(config: RationalConfig, random: Random) -> tuple[float, float]:
    model, spent = congrua.build_model(config), []
    for name in list(OPERATIONS.values()) * JOBS:
        x, y = (random_operand(random, TERM_BITS) for _ in "xy")
        spent.append(model.execute([config.word(RationalOp[name], x, y)]).cycles)
    return mean(spent), mean(spent)


def online() -> None:
    line("Design", "LUTs", "FFs", "RAMs", "MHz", "First bit", "us", "Last bit", "us")
    designs: dict[Any, Any] = {
        RationalConfig(format="fixed:32"): word_cycles,
        OnlineConfig(): bit_cycles,
        OnlineConfig(expression="x + y"): bit_cycles,
    }
    for config, measure in designs.items():
        area, mhz = routed(config)
        times = [x for n in measure(config, Random(0)) for x in (round(n), f"{n / mhz:.2f}")]
        line(f"{config.unit} {config.flags()}", *area, *times)
    chain = OnlineConfig(expression=CHAIN)
    first, last = bit_cycles(chain, Random(0))
    print(f"\n{CHAIN}, of width {chain.width}: {first:.0f} and {last:.0f} cycles.")


def main() -> None:
    tables = {"binary": binary, "online": online}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", nargs="?", choices=tables)
    chosen = parser.parse_args().table
    for name in [chosen] if chosen else tables:
        tables[name]()


if __name__ == "__main__":
    main()
