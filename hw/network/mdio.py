"""Sets up an Ethernet PHY over its management lines (IEEE 802.3, clause 22)."""

from typing import Any

from amaranth.hdl import Cat, Const, Module, Signal

from ..base.ports import Block, In, Out
from ..base.registers import choose

_CONTROL, _MMD_CONTROL, _MMD_DATA = 0, 13, 14
_MMD_0_ADDRESS, _MMD_0_VALUE = 0x0000, 0x4000  # what the next write to `_MMD_DATA` means
_NEGOTIATE_AGAIN = 0x1340  # the value after reset, and the bit that restarts auto-negotiation
_PULSE_INTERVAL = {4: 0x0006, 3: 0x1A80}  # 400,000 cycles of 25 MHz, in two registers of MMD 0
_START_WRITE, _TURNAROUND = 0b0101, 0b10


def _writes() -> list[tuple[int, int]]:
    """Registers and their values, in the order of the data sheet (DS00002117)."""
    writes = []
    for place, value in _PULSE_INTERVAL.items():
        writes += [(_MMD_CONTROL, _MMD_0_ADDRESS), (_MMD_DATA, place)]
        writes += [(_MMD_CONTROL, _MMD_0_VALUE), (_MMD_DATA, value)]
    return [*writes, (_CONTROL, _NEGOTIATE_AGAIN)]


class Ksz9031Setup(Block):
    """Makes a KSZ9031 send its auto-negotiation pulses every 16 ms, once after each reset.

    Resistors give the PHY one of eight addresses, so each of them gets the same writes. An address
    has 16 slots of 64 bits, and its writes take the last ones. The idle slots before them give the
    PHY the 100 us that it needs after its own reset.

    Ports: `step` is high once in each half period of `mdc`, which must be 200 ns or more. `mdio`
    changes as `mdc` falls. Nothing is read, so the PHY never drives that line.
    """

    def __init__(self) -> None:
        super().__init__({"step": In(1), "mdc": Out(1), "mdio": Out(1)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        high, bit, slot = Signal(), Signal(range(64)), Signal(range(16))
        address, done = Signal(range(8)), Signal()
        position = Cat(high, bit, slot, address, done)
        with m.If(self.step & ~done):
            m.d.sync += position.eq(position + 1)

        frames = [
            Cat(
                Const(value, 16),
                Const(_TURNAROUND, 2),
                Const(register, 5),
                address,
                Const(0, 2),
                Const(_START_WRITE, 4),
            )
            for register, value in _writes()
        ]
        ones = Const(2**32 - 1, 32)  # an idle line, which is also a frame's preamble
        frame = Signal(32)
        m.d.comb += frame.eq(choose(slot, [ones] * (2 ** len(slot) - len(frames)) + frames))
        # The highest bit goes first.
        m.d.sync += [self.mdc.eq(high), self.mdio.eq(Cat(frame, ones).bit_select(~bit, 1))]
        return m
