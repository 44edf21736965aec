"""What the tools made of each design, kept a line each in samples.jsonl.

A sample's `purpose` is "fit" or "preset" if the weights are fitted to it, "check" if it is held out
for the errors, and "sentinel" if it is there to show that the hardware has changed. Beside the
tools' figures it has their versions, the design's `verilog` fingerprint, and the `parts` and the
`counted` DSPs and block RAMs of its inventory.

Where `verilog` is null, the design's fingerprint is unknown, and its inventory was taken after its
synthesis. It is the inventory that the weights were fitted to.
"""

import json
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from designs import COUNTS, SENTINELS, design

import congrua
from congrua.constraints.devices import DEVICES, REFERENCE
from congrua.flow.verilog.source import unit_source
from congrua.model.design.config import Config
from congrua.support.cache import digest
from congrua.units.registry import UNITS

KEPT = Path(__file__).with_name("samples.jsonl")
SAMPLED_DEVICES = REFERENCE, "xc7"
_MOST_LUTS_ROUTED = 7500  # larger designs take many minutes, so the presets stand for them
_ROUTED = dict.fromkeys(COUNTS, 5) | {"mulmod": 12}  # the first so many of "fit" and of "check"
_NAMING = "unit", "purpose", "number", "device"
Sample = dict[str, Any]


def fingerprint(config: Config) -> str:
    """A digest of the design's Verilog, without its comments and spacing."""
    return digest(re.sub("//.*", "", unit_source(config)).split())


def kept() -> list[Sample]:
    return [json.loads(text) for text in KEPT.read_text().splitlines()]


def keep(samples: list[Sample]) -> None:
    KEPT.write_text("".join(json.dumps(sample) + "\n" for sample in samples))


def config_of(sample: Sample) -> Config:
    config = UNITS[sample["unit"]].configure(**sample["parameters"])
    return config.for_dsp(DEVICES[sample["device"]].dsp)


def inventory_of(sample: Sample) -> Sample:
    """Today's `parts` and `counted` blocks, rounded so that every platform gives the same."""
    family = DEVICES[sample["device"]].family
    found = UNITS[sample["unit"]].resources(config_of(sample))
    counted = {"dsps": found.dsps(family), "brams": found.block_rams(family)}
    text = json.dumps({"parts": found.inventory.parts(family)._asdict(), "counted": counted})
    return json.loads(text, parse_float=lambda x: round(float(x), 6))


def described(sample: Sample) -> Sample:
    """The sample with today's fingerprint and inventory."""
    return sample | {"verilog": fingerprint(config_of(sample))} | inventory_of(sample)


def sentinels(unit: str) -> list[Sample]:
    about = {"unit": unit, "purpose": "sentinel", "device": REFERENCE}
    return [about | {"number": k, "parameters": x} for k, x in enumerate(SENTINELS[unit])]


def missing(units: Collection[str]) -> Iterator[Sample]:
    """A design of each unit in turn, so that a run that is cut short leaves an even spread."""
    have = {tuple(sample[key] for key in _NAMING) for sample in kept()}
    names = [
        (unit, purpose, number, device)
        for unit in units
        for purpose, count in COUNTS[unit].items()
        for number in range(count)
        for device in SAMPLED_DEVICES
    ]
    for name in sorted(set(names) - have, key=lambda name: (name[2], name)):
        yield dict(zip(_NAMING, name, strict=True)) | {"parameters": design(*name[:3])}
    for unit in units:
        yield from (x for x in sentinels(unit) if tuple(x[key] for key in _NAMING) not in have)


def measure(sample: Sample) -> Sample:
    """A seeded design on which a tool fails is kept without figures, and is not tried again."""
    config, device = config_of(sample), DEVICES[sample["device"]]
    seeded = sample["purpose"] != "sentinel"
    try:
        found = congrua.synthesize(config, device)
        chosen = seeded and device.route and sample["number"] < _ROUTED[sample["unit"]]
        if chosen and found.fits and found.area.luts <= _MOST_LUTS_ROUTED:
            found = congrua.synthesize(config, device, route=True)
    except congrua.ToolError:
        if seeded:
            return sample
        raise
    return described(sample) | {"tools": list(found.tools)} | found.figures()
