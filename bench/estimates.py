"""Fits the estimates to what Yosys and nextpnr make of seeded designs, and checks them on others.

    python bench/estimates.py                     the errors, on the designs kept for checking
    python bench/estimates.py --confirm UNIT ...  after a change to a unit's hardware
    python bench/estimates.py --measure [UNIT ...] [--again]
    python bench/estimates.py --refit             new weights first; writes hw/cost/fit.json

`--confirm` synthesises the unit's few sentinels, and renews them if their estimates are within the
published errors. `--measure` adds what samples.jsonl lacks: all of it takes two cores an hour.
"""

import argparse
import json
import sys
from collections.abc import Collection
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import fitting
import presets
import samples
from designs import COUNTS, KINDS, SENTINELS

from congrua.hw.cost import inventory
from congrua.model.design.presets import PRESETS
from units import line

FIT = Path(inventory.__file__).with_name("fit.json")
FIGURES = "luts", "ffs", "dsps", "brams", "fmax_mhz"
_BORROWED = 0.05  # the error that borrowed weights are allowed, if their own unit's is smaller


def measure(units: Collection[str]) -> None:
    """The presets are the large routed samples. Their figures come from presets.json."""
    with ProcessPoolExecutor() as pool:
        for sample in pool.map(samples.measure, samples.missing(units)):
            samples.keep([*samples.kept(), sample])
            print(sample["unit"], sample["device"], sample["parameters"], flush=True)
    others = [x for x in samples.kept() if x["purpose"] != "preset" or x["unit"] not in units]
    for name, entry in presets.kept().items():
        if PRESETS[name].unit in units and entry["device"] in samples.SAMPLED_DEVICES:
            about = {"unit": PRESETS[name].unit, "purpose": "preset", "number": name}
            sample = samples.described(about | entry)
            if sample["verilog"] == entry["verilog"]:
                others.append(sample)
            else:
                print(f"{name} is left out until `python bench/presets.py --update {name}`")
    samples.keep(others)


def confirm(unit: str) -> None:
    """A unit with no seeded designs borrows the circuits' weights, and publishes no errors."""
    kind = next((kind for kind in KINDS if unit in kind), [inventory.CIRCUITS])
    weights, errors = inventory.fit()["weights"], inventory.fit()["errors"][kind[0]]
    found = [samples.measure(sample) for sample in samples.sentinels(unit)]
    for sample in found:
        published = errors[sample["parts"]["family"]]
        if unit not in kind:
            published = published | {x: max(published[x], _BORROWED) for x in ("luts", "ffs")}
        for key, miss in fitting.misses(sample, weights).items():
            if round(miss, 2) > round(published[key], 2):  # in whole percent, as they are published
                sys.exit(
                    f"{unit} {sample['parameters']}: the estimate of {key} is off by "
                    f"{_shown(key, miss)}, where {_shown(key, published[key])} is published. "
                    "Correct the blocks' costs, or run "
                    f"`python bench/estimates.py --measure {' '.join(kind)} --again --refit`"
                )
    samples.keep(
        [x for x in samples.kept() if (x["unit"], x["purpose"]) != (unit, "sentinel")] + found
    )
    print(f"{unit} is within its published errors")


def _shown(key: str, error: float) -> str:
    return str(error) if key in fitting.COUNTED else f"{error:.0%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--confirm", nargs="+", default=[], choices=SENTINELS, metavar="UNIT")
    parser.add_argument("--measure", nargs="*", metavar="UNIT", help=", ".join(COUNTS))
    parser.add_argument("--again", action="store_true", help="forget those units' samples first")
    parser.add_argument("--refit", action="store_true", help="keep new weights and their errors")
    arguments = parser.parse_args()
    if arguments.measure is not None:
        units = arguments.measure or list(COUNTS)
        if unknown := set(units) - set(COUNTS):
            parser.error(f"there are no seeded designs of {unknown.pop()}")
        if arguments.again:
            samples.keep([x for x in samples.kept() if x["unit"] not in units])
        measure(units)
    fit = inventory.fit()
    if arguments.refit:
        fit["weights"] = fitting.fitted(samples.kept())
        fit["errors"] = fitting.errors(samples.kept(), fit["weights"])
        FIT.write_text(json.dumps(fit, indent=1) + "\n")
    for unit in arguments.confirm:
        confirm(unit)
    if not arguments.confirm:
        line("unit", "family", *FIGURES)
        for kind in KINDS:
            for family, x in fit["errors"][kind[0]].items():
                line(", ".join(kind), family, *(_shown(k, x[k]) if k in x else "" for k in FIGURES))


if __name__ == "__main__":
    main()
