"""A design's parts, counted roughly, and the fitted weights that turn them into an estimate."""

import json
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from math import sqrt
from typing import Any, NamedTuple

from ...circuits.circuit import Circuit
from ...families.known import FAMILIES
from ...families.resources import Memory, Multipliers, Resources
from .mapping import mapped

CIRCUITS = "mulmod"  # the kind that is one circuit, whose weights serve for every other's circuits
_CELLS_PER_FF = 0.6  # on an iCE40, beside one for each LUT; chosen to err on the high side
_ROOT_LUTS_PER_NS = 200  # the longest wires grow with the square root of the area
Terms = dict[str, float]  # an amount, or a weight, for each part
Weights = dict[str, dict[str, dict[str, Terms]]]  # by kind, family and figure


@cache
def fit() -> dict[str, Any]:
    """The `weights` and the measured `errors`, which bench/estimates.py writes."""
    return dict(json.loads(files(__package__).joinpath("fit.json").read_text()))


class Parts(NamedTuple):
    """A design's parts on one family, before any weight. Each sample of the fit records these.

    `family` is the one whose weights apply. `gates` has the circuits' LUTs, by the kind of gate.
    """

    kind: str
    family: str
    luts: Terms
    gates: dict[str, Terms]
    ffs: Terms
    ns: Terms

    def terms(self, figure: str, weights: Weights) -> Terms:
        """What the weights of a `figure` multiply: "luts", "ffs", or "ns" for the clock period."""
        if figure == "ffs":
            return self.ffs
        if figure == "ns":
            return self.ns | {"wires": sqrt(self.estimate("luts", weights)) / _ROOT_LUTS_PER_NS}
        if self.kind == CIRCUITS:
            return self.luts | dict(sum(map(Counter, self.gates.values()), Counter()))
        circuit = self._replace(kind=CIRCUITS)
        return self.luts | {k: circuit._weighed(x, "luts", weights) for k, x in self.gates.items()}

    def estimate(self, figure: str, weights: Weights) -> float:
        return self._weighed(self.terms(figure, weights), figure, weights)

    def _weighed(self, terms: Terms, figure: str, weights: Weights) -> float:
        known = weights.get(self.kind, {}).get(self.family, {}).get(figure, {})
        if unknown := [part for part, amount in terms.items() if amount and part not in known]:
            raise LookupError(
                f"the part {unknown[0]!r} of {self.kind} has no weight for {figure} on "
                f"{self.family}: measure the unit again and refit, with bench/estimates.py"
            )
        return sum(amount * known[part] for part, amount in terms.items() if amount)


def _terms() -> Terms:
    return defaultdict(float)


@dataclass
class Inventory:
    """What a design's blocks add up to: `luts`, `ffs`, and `delays` in ns, about as on an ECP5.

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

    def add(self, part: str, *, luts: float | None = None, ffs: float | None = None) -> None:
        for terms, amount in (self.luts, luts), (self.ffs, ffs):
            if amount is not None:
                terms[part] += amount

    def add_circuit(
        self, circuit: Circuit, copies: int, stages: int | None = None, unused: str | None = None
    ) -> None:
        """Counts a circuit gate by gate. `stages` and `unused` are as `mapped` takes them."""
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

    def parts(self, family: str) -> Parts:
        """The inventory with what its RAMs and shift registers take on that family."""
        chip = FAMILIES[family]
        rams = [(x, x.placing(chip)) for x in self.memories]
        luts = self.luts | {
            "shift registers": self.shifted if chip.has_shift_luts else 0,
            "memories": sum(x.copies * ram.luts for x, ram in rams),
            "memories' layers": sum(x.copies * (x.width + 1) * (ram.layers - 1) for x, ram in rams),
        }
        outputs = sum(x.copies * (ram.ffs + x.width) for x, ram in rams if not ram.blocks)
        stacked = any(ram.blocks and ram.layers > 1 for _, ram in rams)
        ffs, ns = {"memories": outputs}, {"stacked block RAMs": int(stacked)}
        return Parts(self.kind, chip.fitted_as, luts, self.gates, self.ffs | ffs, self.delays | ns)

    def resources(self) -> "Estimate":
        return Estimate(self)


class Estimate(Resources):
    """An inventory's resources. Weights apply only on demand, so that a new part can be fitted."""

    inventory: Inventory

    def __init__(self, inventory: Inventory) -> None:
        found = {"memories": inventory.memories, "multipliers": inventory.multipliers}
        vars(self).update(found, inventory=inventory)

    def _figures(self, family: str, *figures: str) -> list[float]:
        parts = self.inventory.parts(family)
        return [parts.estimate(figure, fit()["weights"]) for figure in figures]

    def logic(self, family: str = "ecp5") -> tuple[int, int]:
        luts, ffs = self._figures(family, "luts", "ffs")
        return round(luts), round(ffs)

    @property
    def luts(self) -> int:
        return self.logic()[0]

    @property
    def ffs(self) -> int:
        return self.logic()[1]

    @property
    def cells(self) -> int:
        luts, ffs = self._figures("ice40", "luts", "ffs")
        return round(luts + _CELLS_PER_FF * ffs)

    @property
    def mhz(self) -> float:
        (period,) = self._figures("ecp5", "ns")
        return round(1000 / period, 1)
