"""The serial part of lifting: the residual, and the digits on their way out."""

from enum import IntEnum
from typing import Any

from amaranth.hdl import Module, Mux, Signal, Value, signed

from ...families.resources import Memory
from ...model.design import latency
from ...model.processor.config import ArrayConfig
from ..arithmetic.reducer import Reducer
from ..base.contracts import contracts
from ..base.delay import DelayLine, long_delay
from ..base.ports import Block, Flow, FlowSignature, In, Out, total_bits
from ..base.ram import HeldRam, collides
from ..base.registers import delay, index, register
from ..cost.inventory import Inventory
from ..gauss.commands import TAG_BITS, position
from ..gauss.ports import export_port, vector_flow


class Use(IntEnum):
    """What `Residual` does with an exported sum, or with an addend."""

    CARRY = 0  # residual += sum
    DIGIT = 1  # digit = sum mod p
    DIVIDE = 2  # residual = (residual + sum) / p, and the vector gets it mod p
    REFILL = 3  # residual += addend, and the vector gets it mod p


def _item(config: ArrayConfig) -> dict[str, Any]:
    """The fields that go with a value through the reducer: its row and its `Use`."""
    return {"row": index(config.size), "use": TAG_BITS}


class Residual(Block):
    """Adds the sums that a channel exports to the residual, and puts them through its reducer.

    The vector gets each digit negated, so that every use is an addition. The residual is at most
    about `longest_sum` p^2 / 4 however long the right-hand side is, which fits an accumulator.

    Ports: an exported sum's tag is its `Use`, and digits go to the vector from `slot` on.
    `refill` starts a refill of `terms` entries, each moving with `pace`; `zero` then says whether
    all were zero. `taking` marks a refill that is `feeding` on the payload. While `fresh`, a refill
    reads the residual as zero. `send` sends the last `digit`'s `rows` entries, with backpressure
    from `room`. If the stored inverse is `lessened` by the identity, a digit adds the residual too.

    Latency: `ArrayLatency.export`. Cost: two small RAMs, one adder and a short reducer.
    """

    def __init__(self, config: ArrayConfig) -> None:
        self._config = config
        word = signed(config.width)
        super().__init__(
            {
                "modulus": In(config.width),
                "exports": Out(export_port(config)),
                "vector_write": Out(vector_flow(config)),
                **dict.fromkeys(("terms", "rows"), In(position(config))),
                "slot": In(index(config.vector_depth)),
                **dict.fromkeys(("refill", "pace", "feeding", "fresh"), In(1)),
                **dict.fromkeys(("send", "room", "lessened"), In(1)),
                "addend": In(word),
                **dict.fromkeys(("refilling", "taking", "zero", "sending"), Out(1)),
                "digit": Out(FlowSignature(value=word)),
            },
            data=["zero"],
        )

    @staticmethod
    def cost(found: Inventory, config: ArrayConfig) -> None:
        Reducer.cost(found, config.width, config.refold_steps, 1)
        bits, cycles = total_bits(_item(config)), latency.ArrayLatency(config).reduce
        found.memories += [
            Memory("residual", 1, config.size, config.sum_bits, config.relays),
            Memory("digits", 1, config.size, config.width),
            DelayLine.memory("residual's delay", 1, bits, cycles),
        ]

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config, drain = self._config, self.exports
        m.submodules.residuals = residuals = HeldRam(
            "residuals", signed(config.sum_bits), config.size, for_speed=config.relays
        )
        m.submodules.digits = digits = HeldRam("digits", signed(config.width), config.size)

        moving, row, more = self._count(
            m, "refill", self.refill, self.refilling, self.pace, self.terms
        )
        m.d.sync += self.taking.eq(more & self.feeding)  # registered, since its wire is long
        item = Flow("item", **_item(config))
        m.d.comb += item.send(
            moving | drain.exported.valid,
            row=Mux(self.refilling, row, drain.exported.line),
            use=Mux(self.refilling, Use.REFILL, drain.exported.tag),
        )
        m.d.comb += residuals.address.eq(item.row)
        operand = Mux(self.refilling, self.addend, drain.exported.sum)
        operand = delay(m, "operand", operand, latency.LOOKUP + 1)  # level with `held`
        whole = (drain.exported.tag == Use.DIGIT) & ~self.lessened
        alone = delay(m, "alone", Mux(self.refilling, self.fresh, whole), latency.LOOKUP)
        held = register(m, "held", Mux(alone, 0, residuals.data), residuals.data.shape())
        value = register(m, "value", held + operand, held.shape())
        added = item.delayed(m, latency.RESIDUAL)
        m.d.comb += drain.borrowed.send(added.valid, value=value)
        with m.If(self.refill):
            m.d.sync += self.zero.eq(1)
        with m.Elif(added.valid & value.any()):
            m.d.sync += self.zero.eq(0)

        reducing = latency.ArrayLatency(config).reduce
        reduced = long_delay(m, "reduced", added, reducing, holds="residual_delay")
        divided = reduced.valid & (reduced.use == Use.DIVIDE)
        summed = added.valid & added.use.matches(Use.CARRY, Use.REFILL)
        m.d.sync += residuals.write.send(
            divided | summed,
            address=Mux(divided, reduced.row, added.row),
            data=Mux(divided, drain.quotient, value),
        )
        is_digit = reduced.use == Use.DIGIT
        m.d.sync += digits.write.send(
            reduced.valid & is_digit, address=reduced.row, data=drain.residue
        )
        placed = reduced.valid & reduced.use.matches(Use.DIGIT, Use.REFILL)
        m.d.sync += self.vector_write.send(
            placed,
            address=reduced.row + Mux(is_digit, self.slot, config.longest_sum),
            value=Mux(is_digit, -drain.residue, drain.residue),
        )

        self._refold(m, divided, reduced.row, placed)

        leaving, row, _ = self._count(m, "send", self.send, self.sending, self.room, self.rows)
        m.d.comb += digits.address.eq(row)
        shown = delay(m, "leaving", leaving, latency.LOOKUP, reset=True)
        m.d.comb += self.digit.send(shown, value=digits.data)

        check = contracts(m)
        check.exclusive("no sum is exported during a refill", self.refilling, drain.exported.valid)
        check.exclusive("one residual is written at a time", divided, summed)
        check.never(
            "no residual is read while it is written",
            check.past(item.valid & collides(residuals), latency.LOOKUP) & ~alone,
        )
        check.never("no digit is sent while it is written", leaving & collides(digits))
        return m

    def _refold(self, m: Module, divided: Value, row: Value, placed: Value) -> None:
        """Puts each new residual, mod p, in the vector, so that most steps need no refill."""
        config = self._config
        m.submodules.reducer = reducer = Reducer(config.width, config.refold_steps, balance=True)
        m.d.comb += [reducer.modulus.eq(self.modulus), reducer.value.eq(self.exports.quotient)]
        cycles = latency.ArrayLatency(config).refold
        address = delay(m, "refolded_row", row, cycles) + config.longest_sum
        refolded = delay(m, "refolded", divided, cycles, reset=True)
        contracts(m).exclusive("one residue goes to the vector at a time", refolded, placed)
        with m.If(refolded):
            m.d.sync += self.vector_write.send(address=address, value=reducer.residue)

    def _count(
        self, m: Module, name: str, start: Signal, busy: Signal, pace: Signal, count: Signal
    ) -> tuple[Signal, Signal, Value]:
        """Counts from 0 to below `count`, from the cycle after `start`.

        Returns the counter's enable, its value, and the next value of `busy`.
        """
        row = Signal(index(self._config.size), name=f"{name}_row", reset_less=True)
        last = register(m, f"{name}_last", count - 1, row.shape())
        contracts(m).never(f"a {name} starts only after the last", start & busy)
        moving = Signal(name=f"{name}_moving")
        m.d.comb += moving.eq(busy & pace)
        with m.If(~busy):
            m.d.sync += [busy.eq(start), row.eq(0)]
        with m.Elif(pace):
            m.d.sync += [busy.eq(row != last), row.eq(row + 1)]
        return moving, row, Mux(busy, ~pace | (row != last), start)
