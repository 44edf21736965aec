"""Fan-out registers and pipelined multiplexers, for lanes that lie all over a chip."""

from collections.abc import Sequence
from typing import Any

from amaranth.hdl import Module, Shape, Value

from ...model.design.config import LANES_PER_RELAY, LaneConfig
from .ports import Block, In, Out
from .registers import choose, register


class Relay(Block):
    """A register in a module of its own, so that synthesis can keep its copies apart."""

    def __init__(self, shape: Shape) -> None:
        super().__init__({"early": In(shape), "late": Out(shape)}, data=["late"])

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.d.sync += self.late.eq(self.early)
        return m


def relayed(m: Module, name: str, value: Value) -> Value:
    """A copy of `value`, a cycle later."""
    m.submodules[f"relay_{name}"] = relay = Relay(value.shape())
    m.d.comb += relay.early.eq(value)
    return relay.late


def to_lanes(m: Module, name: str, value: Value, config: LaneConfig) -> list[Value]:
    """`value` for each lane, `ArrayLatency.relay` cycles later."""
    if not config.relays:
        return [value] * config.lanes
    starts = range(0, config.lanes, LANES_PER_RELAY)
    copies = [relayed(m, f"{name}_{k}", value) for k, _ in enumerate(starts)]
    return [copies[lane // LANES_PER_RELAY] for lane in range(config.lanes)]


def pick(m: Module, name: str, which: Value, values: Sequence[Value], levels: int) -> Value:
    """`values[which]` after `levels` cycles. `which` comes a cycle before the values do."""
    level = list(values)
    for depth in range(levels):
        starts, rest = range(0, len(level), 4), register(m, f"{name}_which_{depth}", which)
        selects: list[Value] = [rest]
        if len(starts) > 1:  # each copy steers two multiplexers
            selects = [
                relayed(m, f"{name}_{depth}_{k}", which[:2]) for k in range(len(starts[::2]))
            ]
        level = [
            register(m, f"{name}_{depth}_{k}", choose(selects[k // 2], level[start : start + 4]))
            for k, start in enumerate(starts)
        ]
        which = rest[2:]
    return level[0]
