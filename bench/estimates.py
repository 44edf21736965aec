"""Fits the estimates to what Yosys and nextpnr make of seeded designs, and checks them on others.

    python bench/estimates.py                     the errors, on the designs kept for checking
    python bench/estimates.py --refit             new weights first; writes model/design/fit.json
    python bench/estimates.py --measure [UNIT ...] [--again]

`--measure` adds what samples.jsonl lacks, which takes about an hour on two cores for
all of it. After a change to a unit's hardware, measure that unit `--again`, and refit.
"""

import argparse
import json
from collections.abc import Collection
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import fitting
import samples
from designs import COUNTS, KINDS

from congrua.constraints.devices import DEVICES
from congrua.hw.cost import inventory
from units import line

FIT = Path(inventory.__file__).with_name("fit.json")


def measure(units: Collection[str]) -> None:
    with ProcessPoolExecutor() as pool:
        for sample in pool.map(samples.measure, samples.missing(units)):
            samples.keep(sample)
            print(sample, flush=True)


def checked() -> dict[str, dict[str, fitting.Errors]]:
    """By unit and family."""
    held_out = samples.measured("check")
    found = {}
    for kind in KINDS:
        own = [sample for sample in held_out if sample["unit"] in kind]
        errors = {
            DEVICES[device].family: fitting.errors([x for x in own if x["device"] == device])
            for device in samples.SAMPLED_DEVICES
        }
        found |= dict.fromkeys(kind, errors)
    return found


def show(errors: dict[str, dict[str, fitting.Errors]]) -> None:
    figures = "luts", "ffs", "dsps", "brams", "fmax_mhz"
    line("unit", "family", *figures)
    for kind in KINDS:
        for family, found in errors[kind[0]].items():
            shown = {k: x if k in fitting.COUNTED else f"{x:.0%}" for k, x in found.items()}
            line(", ".join(kind), family, *(shown.get(key, "") for key in figures))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--measure", nargs="*", metavar="UNIT", help=", ".join(COUNTS))
    parser.add_argument("--again", action="store_true", help="forget those units' samples first")
    parser.add_argument("--refit", action="store_true", help="keep new weights and their errors")
    arguments = parser.parse_args()
    if arguments.measure is not None:
        units = arguments.measure or list(COUNTS)
        if unknown := set(units) - set(COUNTS):
            parser.error(f"there are no seeded designs of {unknown.pop()}")
        if arguments.again:
            samples.forget(units)
        measure(units)
    if arguments.refit:
        fitting.refit(samples.measured("fit") + samples.presets())
    errors = checked()
    if arguments.refit:
        FIT.write_text(json.dumps(inventory.fit() | {"errors": errors}, indent=1) + "\n")
    show(errors)


if __name__ == "__main__":
    main()
