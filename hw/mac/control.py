"""The controller of `mac`."""

from typing import Any

from amaranth.hdl import Const, Module, Mux, Signal, Value

from ...model.design import latency
from ...model.mac.config import ELEMENTWISE, MacConfig, MacOp
from ..base.ports import Block, FlowSignature, In, Out
from ..base.registers import index, quiet_for, register, wire
from ..base.streams import fields_of, unless_reset, words
from ..cost.inventory import Inventory


class MacControl(Block):
    """Holds one input word, and lets it `fire` into the lanes once the reducers will be free.

    Ports: `word` is the one held. With `shared`, the lanes multiply by its scalar, and with
    `seeded` their sums start from its b. `clear` restarts the sums. `closed` comes with the word
    that ends a sum, and says what kind of reply it needs. No sum is closed unless there is `room`.
    `loading` is high in the cycle before `modulus` changes.
    """

    def __init__(self, config: MacConfig) -> None:
        self._config = config
        super().__init__(
            {
                "commands": In(words(config.input_bits)),
                "room": In(1),
                "word": Out(config.input_bits),
                **dict.fromkeys(("fire", "clear", "shared", "seeded", "loading"), Out(1)),
                "modulus": Out(config.width),
                "closed": Out(FlowSignature(dot=1, numeric=1, refused=1, last=1)),
            },
            data=["word", "shared", "seeded"],
        )

    @staticmethod
    def cost(found: Inventory, config: MacConfig) -> None:
        found.add("control", luts=110 + 2 * config.size.bit_length(), ffs=100)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config, commands = self._config, self.commands
        ready, full, starts = Signal(init=1), Signal(), Signal(init=1)
        op = Signal(8, reset_less=True)
        last, closes, loads = (Signal(name=n, reset_less=True) for n in ("last", "closes", "loads"))

        next_op = wire(m, "next_op", Mux(starts, commands.payload.data[:8], op))
        next_closes = commands.payload.last | next_op.matches(*ELEMENTWISE)
        next_loads = commands.payload.last & (next_op == MacOp.MODULUS)
        with m.If(ready):
            m.d.sync += [
                full.eq(commands.valid),
                self.word.eq(commands.payload.data),
                self.shared.eq(next_op.matches(MacOp.MATVEC, MacOp.AXPY)),
                self.seeded.eq(next_op == MacOp.AXPY),
                last.eq(commands.payload.last),
                closes.eq(next_closes),
                loads.eq(next_loads),
            ]
            with m.If(commands.valid):
                m.d.sync += [op.eq(next_op), starts.eq(commands.payload.last)]
        m.d.comb += [commands.ready.eq(unless_reset(ready)), self.fire.eq(ready & full)]

        # `ready` is a register, so it is decided a cycle ahead for the word that will be held.
        closing = wire(m, "closing", self.fire & closes)
        drained = self._free_next(m, "drained", closing, config.share)
        waits = Mux(ready, next_closes, closes) & ~(drained & self.room)
        taking: Value = closing & loads
        if config.modulus is None:
            empty = self._free_next(m, "empty", closing, config.result_latency + config.share)
            if config.has_reciprocal:
                taking, prepared = self._prepare(m, full & loads & ~ready & empty)
                waits |= Mux(ready, next_loads, loads & ~prepared)
            else:
                waits |= Mux(ready, next_loads, loads) & ~empty
        m.d.sync += ready.eq(~(Mux(ready, commands.valid, full) & waits))

        summing, too_long = Signal(), Signal()
        terms = Signal(index(config.size))
        m.d.comb += self.clear.eq(Mux(self.fire, closes, ~summing))
        with m.If(closing):
            m.d.sync += [summing.eq(0), too_long.eq(0), terms.eq(0)]
        with m.Elif(self.fire):
            m.d.sync += [summing.eq(1), terms.eq(terms + 1)]
            m.d.sync += too_long.eq(too_long | (terms == config.size - 1))

        scalar = fields_of(config.input_layout, self.word)["scalar"]
        if config.modulus is None:
            accepted = scalar[0]
            m.d.comb += self.loading.eq(taking & accepted)
            with m.If(self.loading):
                m.d.sync += self.modulus.eq(scalar)
        else:
            accepted = scalar == config.modulus
            m.d.comb += self.modulus.eq(config.modulus)
        numeric = op.matches(MacOp.DOT, MacOp.MATVEC, *ELEMENTWISE) & self.modulus[0] & ~too_long
        m.d.comb += self.closed.send(
            closing,
            dot=op == MacOp.DOT,
            numeric=numeric,
            refused=~Mux(loads, accepted, numeric),
            last=last,
        )
        return m

    def _prepare(self, m: Module, due: Value) -> tuple[Value, Value]:
        """When to take a modulus that is `due`, and whether its reciprocal has been found since.

        The MODULUS word is held until then, so that no later sum has to wait.
        """
        begun = Signal()
        beginning = wire(m, "beginning", due & ~begun)
        m.d.sync += begun.eq(beginning | begun & ~self.fire)
        waited = quiet_for(m, "waited", beginning, latency.preparation(self._config))
        return register(m, "taking", beginning, reset=True), begun & waited

    @staticmethod
    def _free_next(m: Module, name: str, event: Value, cycles: int) -> Value:
        """Whether the next cycle is at least `cycles` after the last `event`."""
        if cycles <= 2:
            return ~event if cycles == 2 else Const(1)
        return quiet_for(m, name, event, cycles - 1) & ~event
