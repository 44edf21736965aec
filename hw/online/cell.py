"""Kornerup and Matula's cell. `model.online.cell` says why it works."""

from typing import Any

from amaranth.hdl import Module, Mux, Signal, Value

from ...model.online.config import COEFFICIENT_BITS, OnlineConfig
from ...model.online.symbols import SYMBOL_BITS, Symbol
from ..base.ports import Block, Flow, In, Out
from ..base.registers import any_of, wire
from ..cost.inventory import Inventory
from .corners import Corners
from .tracker import SYMBOLS, CodeTracker

_UPPER_CORNERS = 0b1100, 0b1010  # of x and of y


class Cell(Block):
    """z = (a x y + b x + c y + d) / (e x y + f x + g y + h), on signed LCF streams.

    In each cycle it gives a symbol of z if one is decided, and otherwise takes one of x or y. It
    never insists on one operand, so cells that share a source cannot wait for each other.

    Ports: one cell's `z` joins another's `x` or `y` directly. `coefficients` are a to h, the first
    lowest. They are read in the cycle after reset, and after each end mark that it gives.
    Backpressure: stalls never change a value, but may change how many zeros its code ends in.
    """

    def __init__(self, config: OnlineConfig) -> None:
        streams = {"x": In(SYMBOLS), "y": In(SYMBOLS), "z": Out(SYMBOLS)}
        super().__init__(streams | {"coefficients": In(8 * COEFFICIENT_BITS)})
        self._corners = Corners(config.width)
        self._trackers = {name: CodeTracker(config.count_bits) for name in "xyz"}
        self._loading = Signal(name="loading", init=1)
        self._invalid, self._overflowed = (
            Signal(name=x, reset_less=True) for x in ("invalid", "overflowed")
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.corners = corners = self._corners
        for name, place in self._trackers.items():
            m.submodules[f"place_{name}"] = place
            m.d.comb += place.restart.eq(self._loading)
        m.d.comb += [
            corners.coefficients.eq(self.coefficients),
            corners.steps.load.eq(self._loading),
        ]
        too_long = any_of([place.too_long for place in self._trackers.values()])
        overflow = wire(m, "overflow", self._overflowed | corners.facts.overflow | too_long)
        m.d.sync += [self._overflowed.eq(overflow), self._loading.eq(0)]
        self._take(m, ~self._give(m, overflow) & ~self._loading)
        with m.If(self._loading):
            m.d.sync += [self._overflowed.eq(0), self._invalid.eq(0)]
        return m

    def _give(self, m: Module, overflow: Value) -> Value:
        """Gives a symbol of z, or prepares for one. Returns whether that takes this cycle."""
        facts, steps, (x, y, z) = self._corners.facts, self._corners.steps, self._trackers.values()
        x_ends, y_ends = (
            Mux(place.ended, Mux(place.far, upper, 15 - upper), 15)
            for place, upper in zip((x, y), _UPPER_CORNERS, strict=True)
        )
        active = wire(m, "active", x_ends & y_ends, 4)

        def everywhere(fact: Value) -> Value:
            return (fact | ~active).all()

        u_spent = facts.u_negative | facts.u_zero
        upside_down = (
            everywhere(u_spent) & ~everywhere(facts.u_zero) | u_spent.all() & ~facts.u_zero.all()
        )
        neighbours = (facts.v_zero[1:3] == 0) & (facts.v_negative[1] == facts.v_negative[2])
        infinite_sum = (active == 0b1000) & facts.v_zero[3] & facts.u_zero[1:].all() & neighbours
        no_u, no_v, ended = everywhere(facts.u_zero), everywhere(facts.v_zero), x.ended & y.ended

        due, busy = Flow("due", value=SYMBOL_BITS), Signal()
        with m.If(self._loading | x.at_sign | y.at_sign):
            pass
        with m.Elif(overflow | self._invalid):
            m.d.comb += due.send(ended, value=Mux(overflow, Symbol.OVERFLOW, Symbol.INVALID))
        with m.Elif(infinite_sum):
            m.d.comb += [y.lower.eq(1), busy.eq(1)]
        with m.Elif(z.at_sign & upside_down):
            m.d.comb += [steps.negate_u.eq(15), steps.negate_v.eq(15), busy.eq(1)]
        with m.Elif(z.at_sign):
            negative = everywhere(facts.v_negative)
            decided = everywhere(~facts.u_negative) & (negative | everywhere(~facts.v_negative))
            m.d.comb += due.send(decided, value=negative)
        with m.Elif(no_u | no_v):
            m.d.comb += due.send(
                ended, value=Mux(no_u, Mux(no_v, Symbol.INVALID, Symbol.INFINITE), Symbol.END)
            )
        with m.Else():
            one = everywhere(~facts.v_below_u)
            m.d.comb += due.send(one | everywhere(facts.v_below_u), value=one)

        giving = wire(m, "giving", due.valid & (self.z.ready | ~self.z.valid))
        bit, mark = due.value[0], due.value[-1]
        m.d.comb += z.symbol.send(giving, value=due.value)
        m.d.comb += steps.result.send(
            giving & ~mark & ~z.at_sign,
            corners=active,
            bit=bit,
            halved=z.binary,
            doubled=z.unary & (bit == z.far),
        )
        with m.If(giving):
            m.d.sync += [self.z.valid.eq(1), self.z.payload.eq(due.value), self._loading.eq(mark)]
            with m.If(z.at_sign & bit):
                m.d.comb += steps.negate_v.eq(15)
        with m.Elif(self.z.ready):
            m.d.sync += self.z.valid.eq(0)
        return giving | busy

    def _take(self, m: Module, free: Value) -> None:
        """Takes a symbol of x or y. Inputs are registered, so `ready` waits for no decision."""
        steps, places = self._corners.steps, (self._trackers["x"], self._trackers["y"])
        held = [Flow(f"held_{name}", value=SYMBOL_BITS) for name in "xy"]
        x_waits, y_waits = (
            one.valid & ~place.ended for one, place in zip(held, places, strict=True)
        )
        turn = Signal(reset_less=True)
        is_y = wire(m, "is_y", y_waits & (turn | ~x_waits))
        taking = wire(m, "taking", free & (x_waits | y_waits))
        for which, (port, one, place) in enumerate(
            zip((self.x, self.y), held, places, strict=True)
        ):
            m.d.comb += [
                port.ready.eq(~one.valid),
                *place.symbol.send(taking & (is_y == which), value=one.value),
            ]
            with m.If(port.ready):
                m.d.sync += one.send(port.valid, value=port.payload)
            with m.Elif(place.symbol.valid):
                m.d.sync += one.valid.eq(0)

        symbol = wire(m, "symbol", Mux(is_y, held[1].value, held[0].value))
        at_sign, unary, binary, far = (
            Mux(is_y, getattr(places[1], x), getattr(places[0], x))
            for x in ("at_sign", "unary", "binary", "far")
        )
        bit, faulty, mark = symbol
        m.d.comb += steps.operand.send(
            taking & ~mark & ~at_sign,
            is_y=is_y,
            bit=bit,
            halved=binary,
            doubled=unary & (bit == far),
        )
        with m.If(taking & ~mark & at_sign & bit):
            upper = Mux(is_y, _UPPER_CORNERS[1], _UPPER_CORNERS[0])
            m.d.comb += [steps.negate_u.eq(upper), steps.negate_v.eq(upper)]
        with m.If(taking & mark & faulty):
            m.d.sync += self._invalid.eq(1)
            with m.If(bit):
                m.d.sync += self._overflowed.eq(1)
        with m.If(taking | self._loading):
            m.d.sync += turn.eq(taking & ~is_y)

    @staticmethod
    def cost(found: Inventory, config: OnlineConfig) -> None:
        """Adds all the cells of a unit."""
        cells = config.cells
        found.add("cells", luts=cells * (170 + 16 * config.count_bits), ffs=cells * 50)
        Corners.cost(found, config)
