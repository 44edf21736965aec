"""RATIONAL: the rational unit behind the command protocol."""

from typing import Any

from amaranth.hdl import Cat, Module, Signal

from ...model.interface.protocol import RATIONAL
from ...model.processor.config import ArrayConfig
from ...model.rational.config import RationalConfig
from ...support.rounding import ceil_div
from ..base.contracts import contracts
from ..base.registers import choose, index
from ..commands.handler import Handler
from ..rational.unit import Rational


class RationalHandler(Handler):
    """Gathers the unit's input word from the payload, and cuts up each word of its answer.

    Latency: `model.processor.cycles.rational`.
    """

    def __init__(self, config: ArrayConfig, unit: RationalConfig) -> None:
        self._unit = unit
        super().__init__(config)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        request, bits = self.request, self._config.word_bits
        m.submodules.rational = unit = Rational(self._unit)
        inputs = ceil_div(self._unit.input_bits, bits)
        outputs = ceil_div(self._unit.output_bits, bits)
        operation = Signal(inputs * bits, reset_less=True)
        part = Signal(index(max(inputs, outputs)))
        answer = unit.replies.payload
        m.d.comb += [unit.commands.payload.data.eq(operation), unit.commands.payload.last.eq(1)]

        with m.FSM():
            with m.State("IDLE"):
                with m.If(request.starts(RATIONAL)):
                    m.next = "GATHER"
            with m.State("GATHER"):
                with m.If(request.offered):
                    m.d.comb += self.request.take.eq(1)
                    m.d.sync += operation.eq(Cat(operation[bits:], request.word))
                    m.d.sync += part.eq(part + 1)
                    with m.If(part == inputs - 1):
                        m.d.sync += part.eq(0)
                        m.next = "OFFER"
            with m.State("OFFER"):
                m.d.comb += unit.commands.valid.eq(1)
                m.next = "ANSWER"
            with m.State("ANSWER"):
                m.d.comb += self.request.computing.eq(~unit.replies.valid)
                sending = unit.replies.valid & request.room
                parts = [answer.data[k * bits : (k + 1) * bits] for k in range(outputs)]
                self._emit(m, sending, choose(part, parts))
                with m.If(sending):
                    m.d.sync += part.eq(part + 1)
                    with m.If(part == outputs - 1):
                        m.d.comb += [unit.replies.ready.eq(1), self.request.done.eq(answer.last)]
                        m.d.sync += part.eq(0)
                        with m.If(answer.last):
                            m.next = "IDLE"
        contracts(m).require(
            "the rational unit is idle when it is offered an operation",
            unit.commands.ready,
            when=unit.commands.valid,
        )
        return m
