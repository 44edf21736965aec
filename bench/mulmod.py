"""Area, latency and clock of modular products. Gives the tables and the plot of the manual.

    python bench/mulmod.py [moduli | reductions | others | widths]

`moduli` and `reductions` route on the reference ECP5, and take a few minutes each.
"""

import argparse
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

import congrua
from congrua import MulmodConfig
from congrua.circuits.reductions.choice import REDUCTIONS
from congrua.constraints.devices import load_device
from units import line

MODULI = [
    *("127", "3329", "8380417", "2^31-1", "2^64-2^32+1"),
    *("7681", "12289", "65537", "2^31-2^27+1", "2^61-1", "2^64-59"),
]
DEVICES = {"ecp5-85f": "ECP5, 18 x 18", "xc7": "Xilinx 7, 25 x 18"}
# The jobs of other people's cores. Each is given as we would build it, and at that core's latency.
OTHERS: list[tuple[str, dict[str, Any], int | None]] = [
    ("xc7", {"modulus": 3329}, 4),
    ("xc7", {"modulus": 3329, "reduction": "montgomery"}, 4),
    ("xcvu9p", {"modulus": 3329}, None),
    ("xc7", {"modulus": 8380417}, 5),
    ("ecp5-85f", {"modulus": 8380417}, 5),
    ("xcvu9p", {"width": 60, "reduction": "montgomery"}, 9),
]
WIDTHS = range(8, 65)
PLOT = Path("build/dsps-against-width.png")


def routed(config: MulmodConfig) -> list[object]:
    found = congrua.synthesize(config, route=True)
    area = found.area
    return [f"{area.luts:,}", f"{area.ffs:,}", area.dsps, config.stages, f"{found.fmax_mhz:.0f}"]


def moduli() -> None:
    line("Modulus", "Reduction", "LUTs", "FFs", "DSPs", "Latency", "MHz", "xc7: LUTs", "DSPs")
    line(*["---"] * 9)
    configs = {text: congrua.MulmodConfig(modulus=text) for text in MODULI}
    configs["Any of 18 bits"] = MulmodConfig(width=18, reduction="montgomery")
    for text, config in configs.items():
        xilinx = congrua.synthesize(config, "xc7").area
        line(text, config.reduction, *routed(config), f"{xilinx.luts:,}", xilinx.dsps)


def reductions() -> None:
    line("Modulus", "Reduction", "LUTs", "FFs", "DSPs", "Latency", "MHz")
    line(*["---"] * 7)
    for name in REDUCTIONS:
        line(3329, name, *routed(MulmodConfig(modulus=3329, reduction=name)))
    for name in "barrett", "divide":
        line("Any of 18 bits", name, *routed(MulmodConfig(width=18, reduction=name)))


def others() -> None:
    line("Device", "Flags", "LUTs", "FFs", "DSPs", "Latency")
    line(*["---"] * 6)
    for device, job, latency in OTHERS:
        for given in [job, job | {"stages": latency}] if latency else [job]:
            config = MulmodConfig(**given, dsp=load_device(device).dsp)
            area = congrua.synthesize(config, device).area
            flags = " ".join(f"--{name} {value}" for name, value in given.items())
            line(device, flags, f"{area.luts:,}", f"{area.ffs:,}", area.dsps, config.stages)


def widths() -> None:
    """By the generator's own counts, which need no synthesis."""
    figure = Figure(figsize=(9, 3.6), dpi=100, layout="constrained")
    figure.suptitle("mulmod with a run-time modulus and the divider, whose DSPs are the product's")
    left, right = figure.subplots(1, 2)
    for device, label in DEVICES.items():
        points: Any = congrua.explore("mulmod", width=WIDTHS, device=device).points
        dsps = [point["dsps_estimate"] for point in points]
        earned = [width / count for width, count in zip(WIDTHS, dsps, strict=True)]
        left.step(WIDTHS, dsps, where="mid", label=label)
        right.plot(WIDTHS, earned, label=label)
        widest = dict(zip(dsps, WIDTHS, strict=True))
        line(label, *(f"{count} up to {width} bits" for count, width in widest.items()))
    left.set(xlabel="width (bits)", ylabel="DSPs")
    right.set(xlabel="width (bits)", ylabel="bits of modulus for each DSP", ylim=(0, None))
    left.legend()
    PLOT.parent.mkdir(exist_ok=True)
    figure.savefig(PLOT)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (moduli, reductions, others, widths)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=parts)
    chosen = parser.parse_args().part
    for part in [parts[chosen]] if chosen else parts.values():
        part()
