"""Writes one cluster's reduced sums back into the store."""

from typing import Any

from amaranth.hdl import Module, Mux, Signal, signed

from ...model.processor.config import ArrayConfig
from ...support.rounding import ceil_log2
from ..base.contracts import contracts
from ..base.ports import Block, FlowSignature, In, Out
from ..base.registers import index, register, wrap
from ..cost.inventory import Inventory
from .commands import placed_group
from .store import address, result_flow


class Writer(Block):
    """Follows a cluster's sums as they leave its reducer, and says where each belongs.

    Ports: `group` comes two cycles before the first `residue`. `head` is the result for a snooping
    pass's first line if that was one of this cluster's, and else zero. In the first group of an
    `inverting` pass, a column's head is stored less one, and a row also writes the lines before the
    diagonal. `Eliminator` says why.
    """

    def __init__(self, config: ArrayConfig, lanes: range) -> None:
        self._config, self._lanes = config, lanes
        super().__init__(
            {
                "group": In(FlowSignature(**placed_group(config))),
                "residue": In(signed(config.width)),
                "result": Out(result_flow(config)),
                "head": Out(signed(config.width)),
            },
            data=["head"],
        )

    @staticmethod
    def cost(found: Inventory, config: ArrayConfig, copies: int) -> None:
        luts = 2 * config.width + 6 * ceil_log2(config.bank_depth)
        found.add("writers", luts=copies * luts, ffs=copies * 3 * config.width)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config, count, coming = self._config, self._config.lanes, self.group
        group = coming.like("held")
        slot = Signal(index(len(self._lanes)), reset_less=True)
        offset = Signal(index(count), reset_less=True)
        m.d.sync += [slot.eq(slot + 1), offset.eq(wrap(offset + 1, count))]
        with m.If(coming.valid):
            m.d.sync += [*group.follow(coming), slot.eq(0)]
            m.d.sync += offset.eq(wrap(self._lanes.start + count - coming.own, count))
        with m.Elif(slot == len(self._lanes) - 1):
            m.d.sync += group.valid.eq(0)
        contracts(m).require(
            "a group has left the reducer before the next comes",
            slot == len(self._lanes) - 1,
            when=coming.valid & group.valid,
        )

        first = group.valid & group.head
        inverting = first & group.inverting if config.largest_inverse else 0
        wanted = Mux(inverting & ~group.vertical, offset + 1 != group.low, offset >= group.low)
        found = self.result.like("found")
        m.d.sync += found.send(
            group.valid & wanted & (offset < group.high),
            slot=slot,
            address=address(config, group.tile, Mux(group.vertical, offset, group.own)),
        )
        is_head = first & (offset == group.low)
        lessen = register(m, "lessen", is_head & inverting & group.vertical)
        m.d.comb += found.value.eq(
            self.residue - lessen if config.largest_inverse else self.residue
        )
        m.d["comb" if config.lean else "sync"] += self.result.follow(found)
        with m.If(register(m, "is_head", is_head)):
            m.d.sync += self.head.eq(self.residue)
        with m.Elif(coming.valid & coming.head):
            m.d.sync += self.head.eq(0)
        return m
