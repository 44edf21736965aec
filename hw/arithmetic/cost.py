"""The cost of a block that is one circuit."""

from math import log2

from ...circuits.circuit import Circuit
from ...families.ecp5 import DELAYS
from ..cost.inventory import CIRCUITS, Inventory

_PATHS_PER_DSP = 18


def circuit_inventory(circuit: Circuit, stages: int | None = None) -> Inventory:
    """The parts and the delays of a circuit in so many `stages`, or at full speed."""
    found, period = Inventory(CIRCUITS), circuit.schedule(stages).period
    found.add_circuit(circuit, 1, stages)
    # At full speed the worst of many paths sets the clock, so that falls with their number.
    found.delays["paths"] = log2(2 + circuit.luts + _PATHS_PER_DSP * len(circuit.dsps)) / 2
    if period > DELAYS.stage:
        found.delays |= {"fewer stages": 1, "long stages": period - DELAYS.stage}
    return found
