"""A UART: eight data bits, no parity, one stop bit."""

from typing import Any

from amaranth.hdl import Cat, Const, Module, Signal
from amaranth.lib.cdc import FFSynchronizer  # type: ignore[import-untyped]

from ..base.ports import Block, FlowSignature, In, Out

MIN_DIVISOR = 4
BYTE = FlowSignature(data=8)


class UartReceiver(Block):
    """Samples `rx` in the middle of each bit of `divisor` cycles, after two synchronising stages.

    Ports: `byte` is valid for one cycle. A byte with a bad stop bit is dropped.
    """

    def __init__(self, divisor: int) -> None:
        self._divisor = divisor
        super().__init__({"rx": In(1, init=1), "byte": Out(BYTE)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        line, before = Signal(init=1), Signal(init=1)
        m.submodules.synchroniser = FFSynchronizer(self.rx, line, init=1)
        m.d.sync += [before.eq(line), self.byte.valid.eq(0)]
        bits, wait = Signal(range(11)), Signal(range(self._divisor), reset_less=True)
        m.d.sync += wait.eq(wait - 1)
        with m.If(bits == 0):
            m.d.sync += wait.eq(self._divisor // 2 - 1)
            with m.If(before & ~line):
                m.d.sync += bits.eq(10)
        with m.Elif(wait == 0):
            m.d.sync += [bits.eq(bits - 1), wait.eq(self._divisor - 1)]
            with m.If(bits == 1):
                m.d.sync += self.byte.valid.eq(line)
            with m.Elif((bits == 10) & line):  # a glitch, not a start bit
                m.d.sync += bits.eq(0)
            with m.Else():
                m.d.sync += self.byte.data.eq(Cat(self.byte.data[1:], line))
        return m


class UartTransmitter(Block):
    """Sends bytes on `tx`, with `divisor` cycles to a bit.

    Ports: `byte` is taken while `ready`. Throughput: a byte in ten bits and a cycle.
    """

    def __init__(self, divisor: int) -> None:
        self._divisor = divisor
        super().__init__({"byte": In(BYTE), "ready": Out(1, init=1), "tx": Out(1, init=1)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        # The stop bit leads the zeros in, and so marks the end.
        rest, wait = Signal(9, reset_less=True), Signal(range(self._divisor), reset_less=True)
        m.d.sync += wait.eq(wait - 1)
        with m.If(self.ready):
            m.d.sync += [rest.eq(Cat(self.byte.data, Const(1))), wait.eq(self._divisor - 1)]
            m.d.sync += [self.ready.eq(~self.byte.valid), self.tx.eq(~self.byte.valid)]
        with m.Elif(wait == 0):
            m.d.sync += [self.tx.eq(rest[0] | (rest == 0)), self.ready.eq(rest == 0)]
            m.d.sync += [rest.eq(rest[1:]), wait.eq(self._divisor - 1)]
        return m
