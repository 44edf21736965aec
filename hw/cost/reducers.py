"""What the reducers for a run-time modulus are made of."""

from ...model.design.config import LaneConfig
from .inventory import Inventory
from .mapping import SHORTEST_SHIFT


def add_dividers(found: Inventory, width: int, steps: int, copies: int) -> None:
    """Each stage has a remainder, and the bits of the value that it has not yet taken in."""
    ffs = (width + 1) * (steps + 5) + steps * (steps + 1) // 2
    found.add("dividers", luts=copies * 2 * (width + 1) * (steps + 2), ffs=copies * ffs)
    found.shifted += copies * max(steps - SHORTEST_SHIFT, 0)


def add_reducers(
    found: Inventory, config: LaneConfig, steps: int, copies: int, *, dividing: int = 0
) -> None:
    """Only the `dividing` ones give a quotient. Barrett's correction is a divider of no steps."""
    if config.has_reciprocal:
        found.add_circuit(config.estimator(steps), dividing)
        found.add_circuit(config.estimator(steps), copies - dividing, unused="quotient")
    add_dividers(found, config.width, 0 if config.has_reciprocal else steps, copies)


def add_reciprocals(found: Inventory, config: LaneConfig, copies: int) -> None:
    """An adder, a multiplexer and a timer, and a register for all that it gives."""
    if config.has_reciprocal:
        luts, ffs = 2 * config.width + 20, config.divisor_bits + 10
        found.add("reciprocals", luts=copies * luts, ffs=copies * ffs)
