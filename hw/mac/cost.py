"""What `mac` is made of."""

from ...families.ecp5 import DELAYS
from ...families.resources import Memory, Resources
from ...model.design import latency
from ...model.mac.config import MacConfig
from ..cost.inventory import Inventory
from ..cost.mapping import SHORTEST_SHIFT
from ..cost.reducers import add_reciprocals, add_reducers


def resources(config: MacConfig) -> Resources:
    found = Inventory("mac" if config.modulus is None else "mac with a modulus")
    lanes, width = config.lanes, config.width
    found.add("control", luts=110 + 2 * config.size.bit_length(), ffs=100)
    found.add("operands", luts=lanes * 2 * width, ffs=2 * config.input_bits)
    found.add("sums", luts=lanes * 2 * config.sum_bits, ffs=lanes * 2 * config.sum_bits)
    found.add_circuit(config.multiplier, lanes)
    if config.multiplier.fastest.latency > SHORTEST_SHIFT:
        found.shifted += lanes * width  # the addends
    gathered = config.reducer_steps if config.modulus is None else width + lanes.bit_length()
    adders = config.reducers + (2 if config.share > 1 else 0)
    found.add("gathering", luts=adders * gathered, ffs=2 * config.reducers * gathered)
    _add_reducers(found, config)
    queue = latency.queue_depth(config.words_in_flight)
    found.memories.append(Memory("reply queue", 1, queue, config.output_bits + 1))
    found.delays |= {"logic": 3.5, "carries": DELAYS.carry * config.sum_bits}
    return found.resources()


def _add_reducers(found: Inventory, config: MacConfig) -> None:
    if config.modulus is None:
        add_reducers(found, config, config.reducer_steps, config.reducers)
        add_reciprocals(found, config, 1)
        return
    found.add_circuit(config.sum_reducer, config.reducers)
    found.add_circuit(config.total_reducer, 1)
    waiting, wait = (config.reducers - 1) * config.width, config.total_reducer.fastest.latency
    found.add("gathering", ffs=waiting * (config.gather_latency + wait))
    found.shifted += waiting
