"""A long delay line in a RAM, which takes far less logic than registers do."""

from typing import Any

from amaranth.hdl import Cat, Module, Signal

from ...model.design import latency
from .contracts import contracts
from .ports import Block, Flow, In, Out
from .ram import Ram, collides
from .registers import delay


class DelayLine(Block):
    """`late` is `early` after `cycles`, of which the RAM's read and a register take two."""

    def __init__(self, holds: str, bits: int, cycles: int) -> None:
        self._holds, self._cycles = holds, cycles
        super().__init__({"early": In(bits), "late": Out(bits)}, data=["late"])

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        depth = latency.delay_depth(self._cycles)
        m.submodules.ram = ram = Ram(self._holds, len(self.early), depth)
        place = Signal(range(depth))
        m.d.sync += [place.eq(place + 1), self.late.eq(ram.data)]
        m.d.comb += ram.write.send(address=place, data=self.early)
        m.d.comb += ram.address.eq(place - (self._cycles - 2))
        contracts(m).never("no delayed word is read while it is written", collides(ram))
        return m


def long_delay(m: Module, name: str, flow: Flow, cycles: int, *, holds: str) -> Flow:
    """`flow` three or more cycles later. Only `valid`, which reset must clear, is in registers."""
    later, early = flow.like(name), Cat(flow.fields())
    m.submodules[name] = line = DelayLine(holds, len(early), cycles)
    m.d.comb += [line.early.eq(early), Cat(later.fields()).eq(line.late)]
    m.d.comb += later.valid.eq(delay(m, f"{name}_valid", flow.valid, cycles, reset=True))
    return later
