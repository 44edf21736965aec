"""Follows a stream through its code, as `model.online.cell.CodeTracker` does."""

from typing import Any

from amaranth.hdl import Module, Signal
from amaranth.lib import stream

from ...model.online.symbols import SYMBOL_BITS
from ..base.ports import Block, FlowSignature, In, Out

SYMBOLS = stream.Signature(SYMBOL_BITS)


class CodeTracker(Block):
    """Says what a stream's next bit means.

    Ports: `symbol` moves it on, and `restart` takes it back to the sign. A bit doubles the end
    `far` if it is that and the code is `unary`. Once it has `ended`, `far` is the end that it
    reached, which `lower` makes the lower one. `too_long` says that a partial quotient has
    overflowed the count.
    """

    def __init__(self, count_bits: int) -> None:
        self._count_bits = count_bits
        flags = "at_sign", "unary", "binary", "ended", "far", "too_long"
        ports = {"symbol": In(FlowSignature(value=SYMBOL_BITS)), "restart": In(1), "lower": In(1)}
        super().__init__(ports | dict.fromkeys(flags, Out(1)), data=flags[:-1])

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        bit, mark = self.symbol.value[0], self.symbol.value[-1]
        count = Signal(self._count_bits, reset_less=True)
        m.d.comb += self.too_long.eq(count[-1])
        with m.If(self.restart):
            m.d.sync += [x.eq(0) for x in (self.unary, self.binary, self.ended, self.far, count)]
            m.d.sync += self.at_sign.eq(1)
        with m.Elif(self.lower):
            m.d.sync += self.far.eq(0)
        with m.Elif(self.symbol.valid):
            m.d.sync += self.at_sign.eq(0)
            with m.If(mark):
                m.d.sync += [self.ended.eq(1), self.far.eq(bit)]
            with m.Elif(self.binary):
                m.d.sync += count.eq(count - 1)
                with m.If(count == 1):
                    m.d.sync += [self.binary.eq(0), self.unary.eq(1), self.far.eq(~self.far)]
            with m.Elif(~self.unary):
                m.d.sync += [self.unary.eq(~self.at_sign), self.far.eq(bit)]
            with m.Elif(bit == self.far):
                m.d.sync += count.eq(count + 1)
            with m.Elif(count == 0):
                m.d.sync += self.far.eq(~self.far)
            with m.Else():
                m.d.sync += [self.unary.eq(0), self.binary.eq(1)]
        return m
