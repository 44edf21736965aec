"""Weights for the parts of `hw/cost/inventory.py`, and the errors of what they give."""

from collections import defaultdict
from math import ceil

import numpy as np
from samples import Sample, config_of
from scipy.optimize import lsq_linear

from congrua.constraints.devices import DEVICES
from congrua.flow.fpga import estimates
from congrua.hw.cost.inventory import CIRCUITS, Inventory, Terms, fit
from congrua.units.registry import UNITS

# A part is counted so that its weight is about 1. This much holds it there, against few samples.
_PULL = 0.12
COUNTED = "dsps", "brams"  # their errors are counts, and the others' are shares
_SHARE_WITHIN = 0.9
Errors = dict[str, float]


def _inventory(sample: Sample) -> Inventory:
    return UNITS[sample["unit"]].resources(config_of(sample)).inventory


def _weights(rows: list[tuple[Terms, float]]) -> dict[str, float]:
    """The least squares of the relative errors, with no weight below zero."""
    parts = sorted({part for terms, _ in rows for part, amount in terms.items() if amount})
    shares = np.array([[terms.get(part, 0) / real for part in parts] for terms, real in rows])
    matrix = np.vstack([shares, _PULL * np.eye(len(parts))])
    wanted = np.concatenate([np.ones(len(rows)), np.full(len(parts), _PULL)])
    found = lsq_linear(matrix, wanted, bounds=(0, np.inf)).x
    return {part: round(float(weight), 3) for part, weight in zip(parts, found, strict=True)}


def refit(samples: list[Sample]) -> None:
    """Changes `fit()` in place, since other kinds rest on the circuits, and delays on the LUTs."""
    groups = defaultdict(list)
    for sample in samples:
        parts = _inventory(sample)
        real = {"luts": sample["luts"], "ffs": sample["ffs"]}
        real |= {"ns": 1000 / sample["fmax_mhz"]} if "fmax_mhz" in sample else {}
        for figure, amount in real.items():
            groups[figure, parts.kind, DEVICES[sample["device"]].family].append((parts, amount))
    weights = fit()["weights"] = {}
    for key in sorted(groups, key=lambda key: (key[0] == "ns", key[1] != CIRCUITS, key)):
        figure, kind, family = key
        rows = [(parts.terms(family, figure), amount) for parts, amount in groups[key]]
        weights.setdefault(kind, {}).setdefault(family, {})[figure] = _weights(rows)


def misses(sample: Sample) -> Errors:
    """How far each estimate lies above the tools' figure."""
    row = estimates.figures(config_of(sample), DEVICES[sample["device"]])
    pairs = {
        key: (row[f"{key}_estimate"], sample[key]) for key in sample if f"{key}_estimate" in row
    }
    return {key: x - real if key in COUNTED else x / real - 1 for key, (x, real) in pairs.items()}


def errors(samples: list[Sample]) -> Errors:
    """The worst for what is counted, and else what nine designs in ten are within."""
    found = defaultdict(list)
    for sample in samples:
        for key, miss in misses(sample).items():
            found[key].append(abs(miss))
    return {
        key: round(max(x) if key in COUNTED else sorted(x)[ceil(_SHARE_WITHIN * len(x)) - 1], 3)
        for key, x in found.items()
    }
