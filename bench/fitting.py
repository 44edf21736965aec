"""The weights of `hw/cost/inventory.py` and their errors, from the samples' records alone."""

from collections import defaultdict
from math import ceil

import numpy as np
from designs import KINDS
from samples import Sample
from scipy.optimize import lsq_linear

from congrua.hw.cost.inventory import CIRCUITS, Parts, Terms, Weights

# A part is counted so that its weight is about 1. This much holds it there, against few samples.
_PULL = 0.12
COUNTED = "dsps", "brams"  # their errors are counts, and the others' are shares
_SHARE_WITHIN = 0.9
Errors = dict[str, float]


def _solved(rows: list[tuple[Terms, float]]) -> Terms:
    """The least squares of the relative errors. A part that was zero in every sample gets 1."""
    parts = sorted({part for terms, _ in rows for part in terms})
    shares = np.array([[terms.get(part, 0) / real for part in parts] for terms, real in rows])
    matrix = np.vstack([shares, _PULL * np.eye(len(parts))])
    wanted = np.concatenate([np.ones(len(rows)), np.full(len(parts), _PULL)])
    found = lsq_linear(matrix, wanted, bounds=(0, np.inf)).x
    return {part: round(float(weight), 3) for part, weight in zip(parts, found, strict=True)}


def fitted(samples: list[Sample]) -> Weights:
    """The circuits come first, since other kinds rest on them, and delays rest on the LUTs."""
    groups = defaultdict(list)
    for sample in (x for x in samples if x["purpose"] in ("fit", "preset") and "luts" in x):
        parts = Parts(**sample["parts"])
        real = {"luts": sample["luts"], "ffs": sample["ffs"]}
        real |= {"ns": 1000 / sample["fmax_mhz"]} if "fmax_mhz" in sample else {}
        for figure, amount in real.items():
            groups[figure, parts.kind, parts.family].append((parts, amount))
    weights: Weights = {}
    for key in sorted(groups, key=lambda key: (key[0] == "ns", key[1] != CIRCUITS, key)):
        figure, kind, family = key
        rows = [(parts.terms(figure, weights), amount) for parts, amount in groups[key]]
        weights.setdefault(kind, {}).setdefault(family, {})[figure] = _solved(rows)
    return weights


def misses(sample: Sample, weights: Weights) -> Errors:
    """How far each estimate lies from the tools' figure."""
    parts = Parts(**sample["parts"])
    shares = {key: round(parts.estimate(key, weights)) / sample[key] for key in ("luts", "ffs")}
    if "fmax_mhz" in sample:
        shares["fmax_mhz"] = round(1000 / parts.estimate("ns", weights), 1) / sample["fmax_mhz"]
    counts = {key: abs(sample["counted"][key] - sample[key]) for key in COUNTED}
    return {key: abs(share - 1) for key, share in shares.items()} | counts


def errors(samples: list[Sample], weights: Weights) -> dict[str, dict[str, Errors]]:
    """By unit and family: the worst miss of a count, and else what nine in ten are within."""
    found: dict[str, dict[str, Errors]] = {}
    for kind in KINDS:
        missed = defaultdict(list)
        for x in samples:
            if x["unit"] in kind and x["purpose"] == "check" and "luts" in x:
                for key, miss in misses(x, weights).items():
                    missed[x["parts"]["family"], key].append(miss)
        own: dict[str, Errors] = {}
        for (family, key), each in missed.items():
            place = -1 if key in COUNTED else ceil(_SHARE_WITHIN * len(each)) - 1
            own.setdefault(family, {})[key] = round(sorted(each)[place], 3)
        found |= dict.fromkeys(kind, own)
    return found
