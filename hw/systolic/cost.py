"""What `systolic` is made of: its circuits, counted, and its memories."""

from ...circuits.channels import division_steps
from ...circuits.circuit import Circuit
from ...families.ecp5 import DELAYS
from ...families.resources import Memory, Resources
from ...model.design import latency
from ...model.systolic.config import SystolicConfig
from ...model.systolic.timing import LONGEST_IN_REGISTERS, Timing, shuffle_depth, waiting_systems
from ..cost.inventory import Inventory
from ..cost.mapping import SHORTEST_SHIFT


def circuits(config: SystolicConfig) -> list[tuple[Circuit, int]]:
    """Each with the number of its copies."""
    residues, timing, sides = config.residues, Timing(config), config.lanes(config.rows)
    lanes = sum(map(config.lanes, range(1, config.rows + 1)))
    found = [
        (timing.entry, config.lanes(0)),
        (residues.multiply_add, lanes),
        (residues.product, config.rows),
        (residues.inverse, 1),
    ]
    if not config.exact:
        return [*found, (residues.signed, sides + 1)]
    numbers, bits = range(len(config.primes)), config.result_bits
    converter = [*map(residues.digit, numbers), *map(residues.carrying, numbers[:-1])]
    converter += [residues.weighing(bits), residues.adding(bits)]
    found += [(residues.signed, 1), (residues.product, min(sides, 1)), (timing.scaling, sides)]
    return [*found, *((circuit, sides + 1) for circuit in converter)]


def _memories(config: SystolicConfig) -> list[Memory]:
    timing, width = Timing(config), config.residues.width
    waiting = waiting_systems(config) << (config.rows - 1).bit_length()
    entries = shuffle_depth(config, timing.replayed - 1 - config.fold)
    rows = shuffle_depth(config, timing.replayed + timing.factor - 1)
    lanes = [config.lanes(stage) for stage in range(1, config.rows + 1)]
    found = [
        Memory("waiting systems", 1, waiting, config.entry_bits * config.columns),
        Memory(
            "reply queue", 1, latency.queue_depth(timing.words_in_flight), config.output_bits + 1
        ),
        Memory("a stage's column", config.rows, entries, width * (2 if config.exact else 1)),
        *(
            Memory("a stage's rows", lanes.count(x), rows, width * x)
            for x in dict.fromkeys(lanes)
            if x
        ),
    ]
    return found + [
        Memory(name, copies, latency.delay_depth(cycles), bits)
        for name, copies, cycles, bits in _delays(config)
        if copies and bits and cycles > LONGEST_IN_REGISTERS
    ]


def _delays(config: SystolicConfig) -> list[tuple[str, int, int, int]]:
    """Each one's name, copies, cycles and bits. Only a long one is a memory."""
    timing, residues, width = Timing(config), config.residues, config.residues.width
    lanes, sides = sum(map(config.lanes, range(1, config.rows + 1))), config.lanes(config.rows)
    found = [("pivot's row", lanes, config.fold - 1, width)]
    if not config.exact:
        return found
    start, any_sides = timing.scaled_from, min(sides, 1)
    return [
        *found,
        ("free column", config.rows, timing.factor + timing.lane - 1, width),
        ("pivots' product", 1, start - 1 - residues.signed.fastest.latency, width),
        ("null vector", any_sides, start + config.fold, width),
        ("solution", any_sides, config.turn, width * sides),
        ("row left over", any_sides, config.fold - 1, width * sides),
        ("scaled values", sides + 1, timing.factor, width),
        ("digits", (sides + 1) * (len(config.primes) - 1), config.turn - 1, width),
        ("sums", sides + 1, config.turn - 1 - timing.adding, config.result_bits),
    ]


def resources(config: SystolicConfig) -> Resources:
    found, rows, width = Inventory("systolic"), config.rows, config.residues.width
    lanes = sum(map(config.lanes, range(1, rows + 1)))
    for circuit, copies in circuits(config):
        found.add_circuit(circuit, copies)
    found.add("control", luts=100)
    found.add("intake", luts=config.input_bits, ffs=config.input_bits)
    found.add("stages", luts=rows * (60 + 4 * width), ffs=rows * (150 + 30 * width))
    found.add("lanes", luts=lanes * width * min(config.fold, 2), ffs=lanes * width * 5)
    if not config.residues.looks_up:
        steps = division_steps(width)
        bits = steps * (width + steps // 2)  # of f or g, and of u or v, in all the steps
        found.add("inverter", luts=3 * bits, ffs=2 * bits)
    if config.exact:
        results = (config.lanes(rows) + 1) * config.result_bits
        found.add("exact results", luts=rows * (20 + 2 * width) + 2 * results, ffs=3 * results)
    for _, copies, cycles, bits in _delays(config):
        if cycles <= LONGEST_IN_REGISTERS:
            found.add("delays", ffs=copies * cycles * bits)
            found.shifted += copies * bits if cycles >= SHORTEST_SHIFT else 0
    found.memories += _memories(config)
    found.delays |= {"logic": 4.5, "carries": DELAYS.carry * width}
    return found.resources()
