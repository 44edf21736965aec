"""Memory in the one form that every synthesis tool infers as block RAM."""

from typing import Any, NamedTuple

from amaranth.hdl import Module, Value
from amaranth.lib.memory import Memory

from ...families.memories import BlockRam
from .ports import Block, FlowSignature, In, Out
from .registers import index

UNINITIALISED = "uninitialised"  # marks a memory whose first contents the Verilog leaves out


class RamShape(NamedTuple):
    """A RAM's dimensions. `holds` names its Verilog module, which a user may replace."""

    holds: str
    depth: int
    width: int
    has_read_enable: bool = False


class Ram(Block):
    """A RAM that takes one write and one registered read in each cycle.

    Ports: `data` is the word at the last cycle's `address`. No design here uses a word that was
    read while it `collides`, or depends on what the memory held at first. If it has a
    `read_enable`, `data` stays as it is while that is low.
    """

    def __init__(self, holds: str, shape: Any, depth: int, *, read_enable: bool = False) -> None:
        super().__init__(
            {
                "write": In(FlowSignature(address=index(depth), data=shape)),
                "address": In(index(depth)),
                "data": Out(shape),
                **({"read_enable": In(1)} if read_enable else {}),
            }
        )
        self.primitive = RamShape(holds, max(depth, 2), len(self.data), read_enable)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        words: Any = Memory(
            shape=len(self.data), depth=self.primitive.depth, init=[], attrs={UNINITIALISED: "1"}
        )
        m.submodules.words = words
        write, read = words.write_port(), words.read_port()
        m.d.comb += [
            write.en.eq(self.write.valid),
            write.addr.eq(self.write.address),
            write.data.eq(self.write.data),
            read.addr.eq(self.address),
            self.data.eq(read.data),
        ]
        if self.primitive.has_read_enable:
            m.d.comb += read.en.eq(self.read_enable)
        return m


class HeldRam(Block):
    """A RAM with a register after it, which a block RAM has built in.

    Ports: a `Ram`'s, but `data` comes two cycles after its `address`. With `for_speed`, the flow
    spends extra block RAMs if that lets it use their output registers.
    """

    def __init__(self, holds: str, shape: Any, depth: int, *, for_speed: bool = False) -> None:
        self.holds, self._ram = holds, Ram(holds, shape, depth)
        self.primitive = BlockRam(max(depth, 2), len(self._ram.data), for_speed)
        super().__init__(self._ram.signature.members, data=["data"])

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.ram = ram = self._ram
        m.d.comb += [*ram.write.follow(self.write), ram.address.eq(self.address)]
        m.d.sync += self.data.eq(ram.data)
        return m


def collides(ram: Ram | HeldRam) -> Value:
    """Whether the word being read is being written too, for which block RAMs promise nothing."""
    return ram.write.valid & (ram.write.address == ram.address)
