"""IDENTIFY, COUNTERS, OPCODES and MODULUS: the core's registers."""

from typing import Any

from amaranth.hdl import Const, Module, Mux, Signal, Value

from ...model.design import latency
from ...model.interface import protocol
from ...model.interface.description import description_words
from ...model.processor.config import ArrayConfig
from ..arithmetic.barrett import Reciprocal
from ..base.ports import In, Out
from ..base.registers import choose, quiet_for, register
from .handler import Handler

_FIRST_MODULUS = 3


class IdentityHandler(Handler):
    """Answers IDENTIFY and OPCODES, and holds the cycle counters.

    Ports: the total counts while `active`, and the compute counter while `working`.
    """

    def __init__(self, config: protocol.CoreConfig, **ports: Any) -> None:
        super().__init__(config, **ports, active=In(1), working=In(1))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        self._describe(m)
        return m

    def _describe(self, m: Module) -> None:
        request = self.request
        # A cycle late, since only then is it known whether the command is COUNTERS.
        active = register(m, "was_active", self.active, reset=True)
        total = self._counter(m, "total", active & ~request.runs(protocol.COUNTERS))
        compute = self._counter(m, "compute", self.working)
        counts = [total[:32], total[32:], compute[:32], compute[32:]]
        description = [Const(word) for word in description_words(self._config)]

        counting = request.runs(protocol.COUNTERS)
        listing, number = Signal(), Signal(range(len(description)))
        sending = listing & request.room
        word = Mux(counting, choose(number, counts), choose(number, description))
        last = Mux(counting, len(counts) - 1, len(description) - 1)
        if protocol.OPCODES in request.selected:
            word = Mux(request.runs(protocol.OPCODES), protocol.opcode_bits(request.selected), word)
            last = Mux(request.runs(protocol.OPCODES), 0, last)
        self._emit(m, sending, word)
        with m.If(sending):
            m.d.sync += number.eq(number + 1)
            with m.If(number == last):
                m.d.comb += self.request.done.eq(1)
                m.d.sync += [listing.eq(0), number.eq(0)]
        with m.If(request.starts(protocol.IDENTIFY, protocol.COUNTERS, protocol.OPCODES)):
            m.d.sync += listing.eq(1)

    @staticmethod
    def _counter(m: Module, name: str, event: Value) -> Signal:
        count = Signal(protocol.COUNTER_BITS, name=name)
        with m.If(register(m, f"{name}_tick", event, reset=True)):
            m.d.sync += count.eq(count + 1)
        return count


class RegisterHandler(IdentityHandler):
    """Holds the moduli and the cycle counters.

    Ports: above each of the `moduli` come any constants that its channel's reducers need.
    """

    def __init__(self, config: ArrayConfig) -> None:
        modulus = Out(config.divisor_bits, init=_FIRST_MODULUS)
        super().__init__(config, moduli=modulus.array(config.channels))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        request = self.request
        for channel, modulus in enumerate(self.moduli):
            chosen = request.argument(protocol.MODULUS, "channel") == channel
            loading = request.starts(protocol.MODULUS) & chosen
            if self._config.has_reciprocal:
                modulus = self._prepare(m, channel, loading)
            with m.If(loading):
                m.d.sync += modulus.eq(request.argument(protocol.MODULUS, "modulus"))
        self._describe(m)
        done = request.starts(protocol.MODULUS)
        if wait := latency.preparation(self._config):
            prepared = quiet_for(m, "prepared", done, wait)
            done = prepared & register(m, "preparing", ~prepared, reset=True)
        with m.If(done):
            m.d.comb += self.request.done.eq(1)
        return m

    def _prepare(self, m: Module, channel: int, loading: Value) -> Signal:
        """Gives a channel its modulus through a `Reciprocal`, and returns the register for it."""
        config = self._config
        block = Reciprocal(config.width, config.reducer_steps, first=_FIRST_MODULUS)
        m.submodules[f"reciprocal_{channel}"] = block
        modulus = Signal(config.width, name=f"modulus_{channel}", init=_FIRST_MODULUS)
        m.d.comb += [block.start.eq(loading), block.modulus.eq(modulus)]
        m.d.comb += self.moduli[channel].eq(block.divisor)
        return modulus
