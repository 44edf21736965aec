"""The block that selects a convergent, and stops Euclid's algorithm."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal, signed

from ...model.rational.config import RationalConfig
from ..base.ports import Block, Flow, FlowSignature, In, Out
from ..base.registers import register
from .euclid import STEP
from .membership import Membership


class Judge(Block):
    """Tests each convergent two cycles behind the cofactors, so that no test slows their loop.

    Ports: `start` comes with a run's load, and `nonzero` says that its p/q is not 0/0. The kept
    convergent is the last in the format; if `recovering`, the last with a denominator up to
    `bottom`; if `reconstructing`, the first with a remainder up to `top`; if `expanding`, each in
    turn. `best` is valid for one cycle when it has been chosen, and then stays.
    """

    def __init__(self, config: RationalConfig) -> None:
        self._config = config
        width, bits = config.width, config.exact_bits
        modes = "recovering", "reconstructing", "expanding"
        super().__init__(
            {
                **dict.fromkeys(("start", "nonzero", *modes), In(1)),
                **dict.fromkeys(("top", "bottom"), In(width)),
                "step": In(STEP),  # these three are the remainders'
                "q": In(bits),
                "ended": In(1),
                "c": In(signed(bits + 1)),  # and these the cofactors'
                "d": In(bits),
                "exchanged": In(1),
                "best": Out(FlowSignature(p=width, q=width, remainder=width, odd=1, exact=1)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config, best, width = self._config, self.best, self._config.width
        m.submodules.membership = membership = Membership(config.system, config.exact_bits)
        m.d.comb += [membership.restart.eq(self.start), *membership.step.follow(self.step)]
        m.d.comb += [membership.c.eq(self.c), membership.d.eq(self.d)]

        remainder = register(m, "remainder", self.q[:width])
        seen = Flow("seen", p=width, q=width, remainder=width, small_q=1, small_remainder=1)
        m.d.sync += seen.send(
            self.exchanged,
            p=self.c,
            q=self.d,
            remainder=remainder,
            small_q=self.d[:width] <= self.bottom,
            small_remainder=remainder <= self.top,
        )
        keep = Mux(
            self.recovering, seen.small_q, self.expanding | self.reconstructing | membership.holds
        )
        enough = self.expanding | self.reconstructing & seen.small_remainder

        # `ended` is delayed until just after the last convergent's test.
        active, ending = Signal(), Signal(2)
        m.d.sync += [ending.eq(Cat(self.ended, ending)), best.valid.eq(0)]
        with m.If(active & seen.valid & keep):
            m.d.sync += [best.p.eq(seen.p), best.q.eq(seen.q), best.remainder.eq(seen.remainder)]
            m.d.sync += best.odd.eq(~best.odd)
        with m.If(active & (seen.valid & (~keep | enough) | ending[-1])):
            m.d.sync += [best.valid.eq(1), best.exact.eq(~seen.valid), active.eq(self.expanding)]
        with m.If(self.start):
            m.d.sync += [
                best.p.eq(self.nonzero),
                best.q.eq(0),
                best.remainder.eq(0),
                best.odd.eq(1),
            ]
            m.d.sync += [active.eq(1), ending.eq(0), seen.valid.eq(0)]
        return m
