"""What `mulmod` is made of: its circuit, and a handshake."""

from math import log2

from ...families.ecp5 import DELAYS
from ...families.resources import Resources
from ...model.mulmod.config import MulmodConfig
from ..cost.inventory import CIRCUITS, Inventory

_PATHS_PER_DSP = 18
_HANDSHAKE_LUTS = 3


def resources(config: MulmodConfig) -> Resources:
    found, schedule = Inventory(CIRCUITS), config.schedule
    found.add_circuit(config.circuit, 1, config.stages)
    found.add("handshake", luts=_HANDSHAKE_LUTS, ffs=2 * schedule.latency)
    # At full speed the worst of many paths sets the clock, so that falls with their number.
    paths = 2 + config.circuit.luts + _PATHS_PER_DSP * len(config.circuit.dsps)
    found.delays["paths"] = log2(paths) / 2
    if schedule.period > DELAYS.stage:
        found.delays |= {"fewer stages": 1, "long stages": schedule.period - DELAYS.stage}
    return found.resources()
