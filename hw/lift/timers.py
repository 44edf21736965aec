"""When the results of lifting's passes can be used."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal

from ...model.design import latency
from ...model.processor.config import ArrayConfig
from ..base.contracts import contracts
from ..base.ports import Block, In, Out
from ..base.registers import delay, quiet_for, register
from ..gauss.commands import position


class LiftTimers(Block):
    """Says when a pass's results can be used. The pipelines never stall, so timers are enough.

    A pass needs the last entries of its vector only after the others, so it can start before they
    are written. `ArrayLatency.head_start` says by how much, for a vector of `rows` entries.

    Ports: `edge` is `rows` in whole tiles. `starting` is high as a pass is requested, with
    `for_digit` if it makes a digit, and `ready` is the sequencer's.
    """

    def __init__(self, config: ArrayConfig) -> None:
        self._config = config
        super().__init__(
            {
                **dict.fromkeys(("rows", "edge"), In(position(config))),
                **dict.fromkeys(("starting", "for_digit", "ready"), In(1)),
                "landed": Out(1),  # every pass's results have been written
                "send": Out(1),  # the digit may be sent
                "digit_due": Out(1),  # a digit is being made, and its wait is not over
                "digit_ahead": Out(1),  # a pass that multiplies by the digit may start
                "residual_ahead": Out(1),  # a pass that multiplies by the new residual may start
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        depth = latency.ArrayLatency(self._config)
        making = Signal()
        starting = self.starting & self.for_digit
        digit, any_pass = starting | making & ~self.ready, self.starting | ~self.ready
        m.d.sync += making.eq(digit)
        m.d.sync += self.digit_due.eq(starting | self.digit_due & ~self.digit_ahead)
        lanes = self._config.lanes
        longest = depth.landing(lanes, lanes)
        whole_wait = register(
            m, "whole_wait", depth.landing(self.rows, self.edge), range(longest + 1)
        )
        digit_wait = self._head_start(m, "digit_wait", depth.export)
        residual_wait = self._head_start(m, "residual_wait", depth.refolded)
        m.d.comb += [
            self.landed.eq(quiet_for(m, "landed", any_pass, whole_wait)),
            self.send.eq(
                delay(m, "send", self.digit_due & self.digit_ahead, latency.PASS_START, reset=True)
            ),
            self.digit_ahead.eq(quiet_for(m, "digit_ahead", digit, digit_wait)),
            self.residual_ahead.eq(quiet_for(m, "residual_ahead", any_pass, residual_wait)),
        ]
        contracts(m).steady(
            "the waits are worked out before a pass starts",
            Cat(whole_wait, digit_wait, residual_wait),
            when=~self.ready & making,
        )
        return m

    def _head_start(self, m: Module, name: str, cycles: int) -> Signal:
        depth, least = latency.ArrayLatency(self._config), latency.SHORTEST_WAIT
        wait = register(m, f"{name}_spare", depth.lead(cycles, self.edge))
        longest = depth.lead(cycles, self._config.lanes)
        return register(m, name, Mux(wait < least, least, wait), range(longest + 1))
