"""A unit that is only a pipeline: a word out for each word in, a fixed number of cycles later."""

from typing import Any

from amaranth.hdl import EnableInserter, Module, Value

from ...model.design.config import Config
from ...support.plain import takes_numpy
from .registers import delay, wire
from .streams import Unit, unless_reset


class Pipeline(Unit):
    """Puts a datapath of `latency` cycles, one or more, between the streams. Write `compute`.

    Backpressure: a reply that is not taken stops every register by its clock enable. So the
    streams need no FIFO, and `commands.ready` follows `replies.ready` within the cycle.
    Throughput: one word a cycle, so a packet of n words takes n + `latency` cycles.
    """

    @takes_numpy
    def __init__(self, config: Config, latency: int) -> None:
        self.latency = latency
        super().__init__(config)

    def compute(self, m: Module, word: Value) -> Value:
        """Builds the datapath in `m`, and returns the reply to `word`, `latency` cycles later."""
        raise NotImplementedError

    def elaborate(self, platform: Any) -> Any:
        m, into, out = Module(), self.commands, self.replies
        moving = wire(m, "moving", out.ready | ~out.valid)
        m.d.comb += [
            into.ready.eq(unless_reset(moving)),
            out.valid.eq(delay(m, "valid", into.valid, self.latency, reset=True)),
            out.payload.last.eq(delay(m, "last", into.payload.last, self.latency)),
            out.payload.data.eq(self.compute(m, into.payload.data)),
        ]
        return EnableInserter(moving)(m)
