"""The seeded Euclidean algorithm in shifts and adds, as `model.rational.euclid`."""

from typing import Any

from amaranth.hdl import Module, Mux, Signal, signed

from ..base.ports import Block, FlowSignature, In, Out
from ..base.registers import wire

# One cycle's decision. With `up`, q moves up two bits. Otherwise p loses 2 q if `twice`, else q if
# `once`; and unless it was 2 q, q then moves down, or if it is `aligned`, changes places with p.
STEP = FlowSignature(up=1, twice=1, once=1, aligned=1)


class Remainders(Block):
    """Holds the pair (p, q) that Euclid's algorithm runs on, and decides each step from it.

    Ports: `load` starts a run. Each cycle's decision appears in `step` a cycle later, so that the
    cofactors' adders are outside this loop. `ended` follows the last step. `halt` abandons the
    run. With `pausing` it stops after each exchange until `resume`.

    Throughput: a step a cycle. Cost: three carry chains side by side.
    """

    def __init__(self, bits: int) -> None:
        super().__init__(
            {
                "load": In(FlowSignature(p=bits, q=bits)),
                **dict.fromkeys(("halt", "pausing", "resume"), In(1)),
                **dict.fromkeys(("p", "q"), Out(bits)),
                "step": Out(STEP),
                "ended": Out(1),
            },
            data=["p", "q"],
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        p, q, bits = self.p, self.q, len(self.p)
        less_q = wire(m, "less_q", p - q)
        less_2q = wire(m, "less_2q", p[1:] - q)
        up = wire(m, "up", ~(p[2:] - q)[-1])
        twice, once = ~less_2q[-1], ~less_q[-1]

        # All that does not depend on a carry is settled first, so the carries only select.
        running, aligned = Signal(), Signal(reset_less=True)
        depth = Signal(range(bits // 2 + 2), reset_less=True)
        live = wire(m, "live", running & ~self.load.valid)
        idle_p = Mux(self.load.valid, self.load.p, p)
        idle_q = Mux(self.load.valid, self.load.q, q)
        rest = Mux(once, less_q[:bits], p)
        with m.If(~live):
            m.d.sync += [p.eq(idle_p), q.eq(idle_q), depth.eq(0), aligned.eq(1)]
        with m.Elif(up):
            m.d.sync += [q.eq(q.shift_left(2)), depth.eq(depth + 1), aligned.eq(0)]
        with m.Elif(twice):
            m.d.sync += p[1:].eq(less_2q)
        with m.Elif(aligned):
            m.d.sync += [p.eq(q), q.eq(rest)]
            with m.If(self.pausing):
                m.d.sync += running.eq(0)
        with m.Else():
            m.d.sync += [p.eq(rest), q.eq(q[2:]), depth.eq(depth - 1), aligned.eq(depth == 1)]

        going = running & ~self.halt
        m.d.sync += self.step.send(going & q.any(), up=up, twice=twice, once=once, aligned=aligned)
        m.d.sync += self.ended.eq(going & ~q.any())
        with m.If(self.halt | ~q.any()):
            m.d.sync += running.eq(0)
        with m.If(self.load.valid | self.resume):
            m.d.sync += running.eq(1)
        return m


class Cofactors(Block):
    """Applies each `step` to the pairs (a, c) and (b, d), and collects the quotient's digits.

    Ports: `load` seeds them. `exchanged` is high in the cycle in which c/d is a new convergent
    and `quotient` its partial quotient. Cost: two adders.
    """

    def __init__(self, bits: int, quotient_bits: int) -> None:
        shapes = {"a": signed(bits + 1), "b": bits, "c": signed(bits + 1), "d": bits}
        super().__init__(
            {
                "load": In(FlowSignature(**shapes)),
                "step": In(STEP),
                **{name: Out(shape) for name, shape in shapes.items()},
                "quotient": Out(quotient_bits),
                "exchanged": Out(1),
            },
            data=[*shapes, "quotient"],
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        step, load = self.step, self.load
        for names, trail, lead in ("ac", self.a, self.c), ("bd", self.b, self.d):
            multiple = Mux(step.twice, lead.shift_left(1), Mux(step.once, lead, 0))
            total = wire(m, f"{names}_total", trail + multiple, lead.shape())
            with m.If(load.valid):
                m.d.sync += [trail.eq(getattr(load, names[0])), lead.eq(getattr(load, names[1]))]
            with m.Elif(step.valid & step.up):
                m.d.sync += lead.eq(lead.shift_left(2))
            with m.Elif(step.valid & step.twice):
                m.d.sync += trail.eq(total)
            with m.Elif(step.valid & step.aligned):
                m.d.sync += [trail.eq(lead), lead.eq(total)]
            with m.Elif(step.valid):
                m.d.sync += [trail.eq(total), lead.eq(lead.shift_right(2))]

        digits = Signal.like(self.quotient)
        m.d.sync += self.exchanged.eq(step.valid & step.aligned & ~step.twice)
        with m.If(load.valid):
            m.d.sync += digits.eq(0)
        with m.Elif(step.valid & step.twice):
            m.d.sync += digits[1].eq(~step.up)
        with m.Elif(step.valid):
            m.d.sync += self.quotient.eq(digits | step.once)
            m.d.sync += digits.eq(Mux(step.aligned, 0, (digits | step.once).shift_left(2)))
        return m
