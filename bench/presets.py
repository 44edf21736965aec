"""Compares each preset's area, clock and cycles with those kept in presets.json.

    python bench/presets.py [--update] [PRESET ...]

It fails if a figure is more than 5% worse. Routing the largest preset takes about half an hour.
"""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

from samples import fingerprint

import congrua
from congrua import BinaryConfig
from congrua.constraints.boards import BOARDS
from congrua.constraints.devices import DEVICES, REFERENCE
from congrua.model.design.presets import PRESETS
from units import SEEDS, whole_shape

BASELINE = Path(__file__).with_name("presets.json")
TOLERANCE = 0.05
FIGURES = "luts", "ffs", "dsps", "brams", "fmax_mhz", "cycles"


def kept() -> dict[str, Any]:
    return json.loads(BASELINE.read_text())["presets"] if BASELINE.exists() else {}


def _job(config: Any) -> tuple[dict[str, int], int]:
    """A full-size system and its cycles. A processor's are the bound for entries of one word."""
    if isinstance(config, BinaryConfig):
        job = {"rows": config.rows, "columns": config.columns}
        return job, whole_shape(config).total
    job = {"order": config.size, "bits": config.width - 2}
    (point,) = congrua.explore("processor", **job, **config.parameters()).points
    return job, point["cycles"]


def measure(name: str) -> dict[str, Any]:
    config = PRESETS[name]
    device = BOARDS[name].device if name in BOARDS else DEVICES.get(name, DEVICES[REFERENCE])
    seed = SEEDS.get(name, 1)
    found = congrua.synthesize(config, device, route=bool(device.route), seed=seed)
    job, spent = _job(config)
    about = {"device": device.name, "parameters": config.parameters(), "job": job}
    about |= {"verilog": fingerprint(config), "tools": list(found.tools), "seed": seed}
    return about | found.figures() | {"cycles": spent}


def routed_clock(name: str) -> tuple[float, list[str]]:
    """The kept clock if only the Verilog's comments have changed, and otherwise a new one."""
    entry = kept().get(name, {})
    if entry.get("verilog") != fingerprint(PRESETS[name]):
        print(
            f"{name} has changed since it was last routed, so it is routed again", file=sys.stderr
        )
        entry = measure(name)
    return entry["fmax_mhz"], entry["tools"]


def regressions(name: str, old: dict[str, Any], new: dict[str, Any]) -> int:
    worse = 0
    for key in (key for key in FIGURES if key in old and key in new):
        change = (new[key] - old[key]) / max(old[key], 1)
        bad = (-change if key == "fmax_mhz" else change) > TOLERANCE
        print(f"{name:16}{key:10}{old[key]:>12,}{new[key]:>12,}{change:>+9.1%}{'  WORSE' * bad}")
        worse += bad
    return worse


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("presets", nargs="*", metavar="PRESET", help=", ".join(PRESETS))
    parser.add_argument("--update", action="store_true", help="keep the new figures")
    arguments = parser.parse_args()
    if unknown := set(arguments.presets) - set(PRESETS):
        parser.error(f"there is no preset {unknown.pop()}")
    worse = 0
    for name in arguments.presets or PRESETS:
        new = measure(name)
        worse += regressions(name, kept().get(name, new), new)
        if arguments.update:
            document = {"version": 1, "presets": dict(sorted((kept() | {name: new}).items()))}
            BASELINE.write_text(json.dumps(document, indent=2) + "\n")
    sys.exit(bool(worse) and not arguments.update)


if __name__ == "__main__":
    main()
