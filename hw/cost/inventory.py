"""A design's parts, counted roughly, and the fitted weights that turn them into an estimate."""

import json
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from math import sqrt
from typing import Any

from ...circuits.circuit import Circuit
from ...families.ecp5 import ECP5
from ...families.known import FAMILIES
from ...families.resources import Memory, Multipliers, Resources
from .mapping import mapped

FIT_VERSION = 1
CIRCUITS = "mulmod"  # the kind that is one circuit, whose weights serve for every other's circuits
_CELLS_PER_FF = 0.6  # on an iCE40, beside one for each LUT; chosen to err on the high side
Terms = dict[str, float]


@cache
def fit() -> dict[str, Any]:
    """The `weights` and the measured `errors`, which bench/estimates.py writes."""
    return dict(json.loads(files(__package__).joinpath("fit.json").read_text()))


def weighed(terms: Terms, kind: str, family: str, figure: str) -> float:
    weights = fit()["weights"].get(kind, {}).get(FAMILIES[family].fitted_as, {}).get(figure, {})
    return sum(amount * weights.get(part, 1) for part, amount in terms.items())


def _terms() -> Terms:
    return defaultdict(float)


@dataclass
class Inventory:
    """Each part's `luts` and `ffs`, and its `delays` in ns, are about those on an ECP5.

    Units of one `kind` share their weights. `gates` are the LUTs of its circuits, and `shifted`
    counts the bits that wait in three registers or more, which some families put into a LUT.
    """

    kind: str
    luts: Terms = field(default_factory=_terms)
    ffs: Terms = field(default_factory=_terms)
    delays: Terms = field(default_factory=_terms)
    gates: dict[str, Terms] = field(default_factory=lambda: defaultdict(_terms))
    shifted: int = 0
    memories: list[Memory] = field(default_factory=list)
    multipliers: list[Multipliers] = field(default_factory=list)

    def add(self, part: str, *, luts: float = 0, ffs: float = 0) -> None:
        self.luts[part] += luts
        self.ffs[part] += ffs

    def add_circuit(
        self, circuit: Circuit, copies: int, stages: int | None = None, unused: str | None = None
    ) -> None:
        if not copies:
            return
        found = mapped(circuit, stages, unused)
        name = "circuits with DSPs" if found.products else "circuits"
        for kind, luts in found.luts.items():
            self.gates[name][kind] += copies * luts
        self.shifted += copies * len(found.long_delays)
        self.ffs["long delays"] += copies * sum(found.long_delays)
        self.ffs[name] += copies * (found.ffs - sum(found.long_delays))
        self.multipliers += (x._replace(copies=copies * n) for x, n in found.products.items())

    def terms(self, family: str, figure: str) -> Terms:
        """What the weights multiply, for the `figure` "luts", "ffs" or "ns"."""
        chip = FAMILIES[family]
        rams = [(x, x.placing(chip)) for x in self.memories]
        if figure == "ns":
            stacked = any(ram.blocks and ram.layers > 1 for _, ram in rams)
            wires = sqrt(self.estimate(family, "luts")) / 200
            return self.delays | {"wires": wires, "stacked block RAMs": float(stacked)}
        if figure == "ffs":
            outputs = sum(x.copies * (ram.ffs + x.width) for x, ram in rams if not ram.blocks)
            return self.ffs | {"memories": outputs}
        if self.kind == CIRCUITS:
            (circuits,) = self.gates.values()
        else:
            circuits = {
                name: weighed(x, CIRCUITS, family, figure) for name, x in self.gates.items()
            }
        return {
            **self.luts,
            **circuits,
            "shift registers": self.shifted if chip.has_shift_luts else 0,
            "memories": sum(x.copies * ram.luts for x, ram in rams),
            "memories' layers": sum(x.copies * (x.width + 1) * (ram.layers - 1) for x, ram in rams),
        }

    def estimate(self, family: str, figure: str) -> float:
        return weighed(self.terms(family, figure), self.kind, family, figure)

    def resources(self) -> "Estimate":
        luts, ffs, period = (self.estimate(ECP5.fitted_as, x) for x in ("luts", "ffs", "ns"))
        return Estimate(
            luts=round(luts),
            ffs=round(ffs),
            cells=round(
                self.estimate("ice40", "luts") + _CELLS_PER_FF * self.estimate("ice40", "ffs")
            ),
            memories=self.memories,
            multipliers=self.multipliers,
            mhz=round(1000 / period, 1),
            inventory=self,
        )


@dataclass(frozen=True, kw_only=True)
class Estimate(Resources):
    """Resources whose logic is fitted for each family."""

    inventory: Inventory

    def logic(self, family: str = "ecp5") -> tuple[int, int]:
        luts, ffs = (round(self.inventory.estimate(family, x)) for x in ("luts", "ffs"))
        return luts, ffs
