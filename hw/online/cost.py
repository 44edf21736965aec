"""What `online` is made of."""

from ...families.ecp5 import DELAYS
from ...families.resources import Memory, Resources
from ...model.design import latency
from ...model.online.config import OnlineConfig
from ..cost.inventory import Inventory

WORDS_IN_FLIGHT = 2


def resources(config: OnlineConfig) -> Resources:
    found, cells = Inventory("online"), config.cells
    found.add("control", luts=40, ffs=30)
    found.add("intake", luts=config.input_bits, ffs=2 * config.input_bits)
    found.add("cells", luts=cells * (170 + 16 * config.count_bits), ffs=cells * 50)
    found.add("corners", luts=cells * 72 * config.width, ffs=cells * 8 * config.width)
    if not config.expression:
        found.add("coefficients", luts=8 * 3 * config.width)  # a constant one needs no choice
    queue = latency.queue_depth(WORDS_IN_FLIGHT)
    found.memories.append(Memory("reply queue", 1, queue, config.output_bits + 1))
    found.delays |= {"logic": 12, "carries": 2 * DELAYS.carry * config.width}
    return found.resources()
