"""What `gauss`, `lift` and `processor` are made of."""

from collections.abc import Callable

from ...families.ecp5 import DELAYS
from ...families.resources import Memory, Resources
from ...model.design import latency
from ...model.gauss import fields
from ...model.processor.config import ArrayConfig
from ...support.rounding import ceil_div, ceil_log2
from ..cost.inventory import Inventory
from ..cost.reducers import add_dividers, add_reciprocals, add_reducers
from ..rational.cost import resources as rational_resources


def resources(config: ArrayConfig) -> Resources:
    found, place = Inventory("array"), config.columns.bit_length()
    found.add("parser", luts=650 + 3 * config.word_bits, ffs=450)
    _add_channels(found, config)
    _add_lanes(found, config)
    if config.lifts:
        found.add("lifting", luts=60 * place + 6 * config.sum_bits, ffs=300 + 12 * config.sum_bits)
        add_dividers(found, config.width, config.refold_steps, 1)
    if config.rational:
        unit = rational_resources(config.rational)
        found.add("rational", luts=unit.luts, ffs=unit.ffs)
    found.memories += _memories(config)
    found.delays |= {"logic": 4, "carries": DELAYS.carry * config.sum_bits}
    if config.lanes.bit_count() > 1:
        found.delays["banks' adders"] = 1
    return found.resources()


def _add_channels(found: Inventory, config: ArrayConfig) -> None:
    """Each has a multiplier and a reducer in its scaler, besides those of its lanes."""
    copies, width, place = config.channels, config.width, config.columns.bit_length()
    found.add("addresses", luts=copies * 100 * place, ffs=copies * 100 * place)
    found.add("words", luts=copies * 38 * width, ffs=copies * 55 * width)
    if config.keeps:
        found.add("keeping", luts=copies * (30 * place + 4 * width))
    found.add("tiles", luts=copies * _tile_luts(config))
    found.add_circuit(config.multiplier, copies)
    # A step more than a dividing scaler has stands for the logic round it.
    add_reducers(found, config, config.scaler_steps if config.has_reciprocal else width, copies)
    add_reciprocals(found, config, copies)


def _tile_luts(config: ArrayConfig) -> int:
    """Finding an entry's tile takes an adder for each set bit of three constants but the first."""
    place, lanes = config.columns.bit_length(), config.lanes
    reciprocal = ceil_div(1 << place + ceil_log2(lanes), lanes)
    dividing = reciprocal.bit_count() + lanes.bit_count() - 2
    return place * (20 * dividing + 4 * (config.stored_rows.bit_count() - 1))


def _add_lanes(found: Inventory, config: ArrayConfig) -> None:
    lanes, width = config.channels * config.lanes, config.width
    row, address = ceil_log2(config.lanes), ceil_log2(config.bank_depth)
    found.add("sums", luts=lanes * 2 * config.sum_bits, ffs=lanes * 2 * config.sum_bits)
    found.add("banks", luts=lanes * (width + row + 2), ffs=lanes * (2 * width + row + address))
    if config.lanes.bit_count() > 1:
        found.add("banks' adders", luts=lanes * (2 * row + address))
    found.add_circuit(config.multiplier, lanes)
    clusters = config.channels * len(config.clusters)
    found.add("writers", luts=clusters * (2 * width + 6 * address), ffs=clusters * 3 * width)
    add_reducers(found, config, config.reducer_steps, clusters, dividing=int(config.lifts))


def _memories(config: ArrayConfig) -> list[Memory]:
    def bits(record: Callable[[ArrayConfig], fields.Fields]) -> int:
        return sum(record(config).values())

    channels, depth = config.channels, latency.ArrayLatency(config)
    scaling, reducing = latency.delay_depth(depth.scale), latency.delay_depth(depth.reduce)
    for_speed = config.relays
    found = [
        Memory("matrix bank", channels * config.lanes, config.bank_depth, config.width),
        Memory("broadcast vector", channels, config.vector_depth, config.width),
        Memory("pivots by row", channels, config.size, bits(fields.pivot_by_row), for_speed),
        Memory(
            "pivots by column", channels, config.columns, bits(fields.pivot_by_column), for_speed
        ),
        Memory("reply queue", 1, latency.queue_depth(depth.words_in_flight), config.word_bits + 1),
        Memory("scaler's delay", channels, scaling, bits(fields.scaler_tag)),
        Memory("drain's delay", channels, reducing, bits(fields.placed_group)),
    ]
    if config.lean:
        visit, short = 3 * config.columns.bit_length() + 4 + config.width, latency.delay_depth(3)
        found += [
            Memory("visitor's delay", channels, short, visit),
            Memory("drain's first delay", channels, short, bits(fields.placed_group)),
        ]
    if config.lifts:
        found += [
            Memory("residual", 1, config.size, config.sum_bits, for_speed),
            Memory("digits", 1, config.size, config.width),
            Memory("residual's delay", 1, reducing, bits(fields.residual_item)),
        ]
    return found
