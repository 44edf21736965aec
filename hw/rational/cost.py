"""What `rational` is made of: logic alone."""

from ...families.ecp5 import DELAYS
from ...families.resources import Resources
from ...model.rational.config import RationalConfig
from ..cost.inventory import Inventory


def resources(config: RationalConfig) -> Resources:
    found, system = Inventory("rational"), config.system
    found.add("control", luts=100, ffs=60)
    found.add("terms", luts=74 * config.width, ffs=42 * config.width)
    if system.kind == "floating":
        found.add("lengths", luts=2 * system.bits * system.bits.bit_length())
    if system.kind == "hyperbolic":
        found.add("products", luts=24 * system.bits, ffs=3 * system.bits)
    found.delays |= {"logic": 4.5, "carries": DELAYS.carry * config.exact_bits}
    return found.resources()
