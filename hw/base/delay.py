"""Delay lines in RAM, which take far less logic than a long shift register does.

The shift register is `registers.delay`, or `Flow.delayed` for data with a `valid` bit.
"""

from typing import Any

from amaranth.hdl import Cat, Module, Signal, Value

from ...families.resources import Memory
from ...model.design import latency
from .contracts import contracts
from .ports import Block, Flow, In, Out
from .ram import Ram, collides
from .registers import delay

_READ_LATENCY = 2  # the RAM's read, and the output register


class DelayLine(Block):
    """A circular buffer: `late` is `early` after `cycles`, which are three or more."""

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
        m.d.comb += ram.address.eq(place - (self._cycles - _READ_LATENCY))
        contracts(m).never("no delayed word is read while it is written", collides(ram))
        return m

    @staticmethod
    def memory(name: str, copies: int, bits: int, cycles: int) -> Memory:
        """The RAM of such a line, for an inventory."""
        return Memory(name, copies, latency.delay_depth(cycles), bits)


def delay_line(m: Module, name: str, value: Value, cycles: int, *, holds: str) -> Value:
    """`value` some cycles later: through registers if they are few, or else the RAM `holds`."""
    if cycles <= latency.LONGEST_IN_REGISTERS:
        return delay(m, name, value, cycles)
    m.submodules[name] = line = DelayLine(holds, len(value), cycles)
    m.d.comb += line.early.eq(value)
    late: Value = line.late
    return late


def long_delay(m: Module, name: str, flow: Flow, cycles: int, *, holds: str) -> Flow:
    """`flow` three or more cycles later. Only `valid`, which reset must clear, is in registers."""
    later, early = flow.like(name), Cat(flow.fields())
    m.submodules[name] = line = DelayLine(holds, len(early), cycles)
    m.d.comb += [line.early.eq(early), Cat(later.fields()).eq(line.late)]
    m.d.comb += later.valid.eq(delay(m, f"{name}_valid", flow.valid, cycles, reset=True))
    return later
