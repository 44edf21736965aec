"""Delay lines, which in RAM take far less logic than a long shift register does.

Inside a block, the shift register is `registers.delay`, or `Flow.delayed` for data with a `valid`.
"""

from typing import Any

from amaranth.hdl import Cat, Module, Shape, Signal, Value

from ...families.ecp5 import ECP5
from ...families.resources import Memory, Resources
from ...model.design import latency
from ...support.errors import InputError, require_range
from ...support.plain import takes_numpy
from ...support.rounding import ceil_log2
from .contracts import contracts
from .ports import WIDEST_PORT, Block, Costed, Flow, In, Out
from .ram import Ram, collides
from .registers import delay

_READ_LATENCY = 2  # the RAM's read, and the output register
_LONGEST_DELAY = 1 << 20


class DelayLine(Block, Costed):
    """A delay line: `late` is `early` some cycles later.

    Parameters: the `shape` of both ports, as a number of bits or such as `signed(8)`, and the
    `cycles`. It is a shift register, which reset clears only with `reset`, as a valid bit needs.
    With a name for its `ram`, it is a circular buffer instead, of three cycles or more. That takes
    less logic from about 16 cycles on, and after a reset it gives old words in any order.

    Latency: `latency`, which is `cycles`. Throughput: one word a cycle. Amaranth's `EnableInserter`
    stalls it, as a `Pipeline` does. Cost: `resources`.
    """

    @takes_numpy
    def __init__(
        self, shape: int | Shape, cycles: int, *, reset: bool = False, ram: str | None = None
    ) -> None:
        require_range("shape", shape.width if isinstance(shape, Shape) else shape, 1, WIDEST_PORT)
        require_range("cycles", cycles, 0 if ram is None else _READ_LATENCY + 1, _LONGEST_DELAY)
        if ram is not None and not (isinstance(ram, str) and ram.isascii() and ram.isidentifier()):
            raise InputError(
                f"ram must be a name for the RAM's module, such as 'taps', not {ram!r}"
            )
        if ram and reset:
            raise InputError("reset cannot clear a RAM: give the valid bit a DelayLine of its own")
        self.latency, self._reset, self._ram = cycles, reset, ram
        super().__init__({"early": In(shape), "late": Out(shape)}, data=["late"])

    def _cost(self) -> Resources:
        bits = len(self.early)
        if self._ram is None:
            return Resources(luts=0, ffs=bits * self.latency)
        memory = self.memory(self._ram, 1, bits, self.latency)
        address, ram = ceil_log2(memory.depth), memory.placing(ECP5)
        read_register = 0 if ram.blocks else ram.ffs + bits
        luts = 2 * address + ram.luts + (bits + 1) * (ram.layers - 1)
        return Resources(luts, ffs=address + read_register + bits, memories=[memory])

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        if self._ram is None:
            m.d.comb += self.late.eq(delay(m, "early", self.early, self.latency, reset=self._reset))
            return m
        depth = latency.delay_depth(self.latency)
        m.submodules.ram = ram = Ram(self._ram, len(self.early), depth)
        place = Signal(range(depth))
        m.d.sync += [place.eq(place + 1), self.late.eq(ram.data)]
        m.d.comb += ram.write.send(address=place, data=self.early)
        m.d.comb += ram.address.eq(place - (self.latency - _READ_LATENCY))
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
    m.submodules[name] = line = DelayLine(len(value), cycles, ram=holds)
    m.d.comb += line.early.eq(value)
    late: Value = line.late
    return late


def long_delay(m: Module, name: str, flow: Flow, cycles: int, *, holds: str) -> Flow:
    """`flow` three or more cycles later. Only `valid`, which reset must clear, is in registers."""
    later, early = flow.like(name), Cat(flow.fields())
    m.submodules[name] = line = DelayLine(len(early), cycles, ram=holds)
    m.d.comb += [line.early.eq(early), Cat(later.fields()).eq(line.late)]
    m.d.comb += later.valid.eq(delay(m, f"{name}_valid", flow.valid, cycles, reset=True))
    return later
