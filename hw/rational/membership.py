"""The test of whether a convergent is in the format."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal, Value, signed

from ...model.rational.systems import FixedSlash, FloatingSlash, NumberSystem
from ..base.ports import Block, In, Out
from ..base.registers import register
from ..cost.inventory import Inventory
from .euclid import STEP


class Membership(Block):
    """`holds` says whether the last cycle's c/d passes the format's test, with no multiplier.

    Ports: `restart` comes with the seed (0, 1, 1, 0). The hyperbolic test follows `step`.
    """

    def __init__(self, system: NumberSystem, bits: int) -> None:
        self._system = system
        super().__init__(
            {
                "restart": In(1),
                "step": In(STEP),
                "c": In(signed(bits + 1)),
                "d": In(bits),
                "holds": Out(1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        c, d, limit = self.c, self.d, self._system.limit
        if isinstance(self._system, FixedSlash):
            faults = [c[limit:].any(), d[limit:].any()]
        elif isinstance(self._system, FloatingSlash):
            # Too long together: some bit i of d is set, and some bit of c from limit - i up.
            above = _smeared(c[:limit])
            crossed = Cat(d[i] & above[limit - i] for i in range(1, limit))
            faults = [c[limit:].any(), d[limit:].any(), crossed.any()]
        else:
            faults = self._hyperbolic(m)
        m.d.comb += self.holds.eq(~register(m, "faults", Cat(*faults)).any())
        return m

    def _hyperbolic(self, m: Module) -> list[Value]:
        """Tracks a b, a d + b c and c d through the same shifts and adds as the cofactors.

        None of the three exceeds twice the next convergent's c d, so one that outgrows its
        register has already decided the test.
        """
        step, bits = self.step, self._system.bits + 1
        ab, mixed, cd = (
            Signal(bits + 4, name=name, reset_less=True) for name in ("ab", "mixed", "cd")
        )
        outgrown = Signal(reset_less=True)
        growth = Mux(step.twice, mixed.shift_left(1), Mux(step.once, mixed, 0))
        square = Mux(step.twice, cd.shift_left(2), Mux(step.once, cd, 0))
        new_ab = ab + growth + square
        new_mixed = mixed + Mux(step.twice, cd.shift_left(2), Mux(step.once, cd.shift_left(1), 0))
        m.d.sync += outgrown.eq(outgrown | Cat(ab[bits:], mixed[bits:], cd[bits:]).any())
        with m.If(self.restart):
            m.d.sync += [ab.eq(0), mixed.eq(1), cd.eq(0), outgrown.eq(0)]
        with m.Elif(step.valid & step.up):
            m.d.sync += [mixed.eq(mixed.shift_left(2)), cd.eq(cd.shift_left(4))]
        with m.Elif(step.valid & step.twice):
            m.d.sync += [ab.eq(new_ab), mixed.eq(new_mixed)]
        with m.Elif(step.valid & step.aligned):
            m.d.sync += [ab.eq(cd), mixed.eq(new_mixed), cd.eq(new_ab)]
        with m.Elif(step.valid):
            m.d.sync += [ab.eq(new_ab), mixed.eq(new_mixed[2:]), cd.eq(cd[4:])]
        return [outgrown, cd > self._system.limit]

    @staticmethod
    def cost(found: Inventory, system: NumberSystem) -> None:
        if isinstance(system, FloatingSlash):
            found.add("lengths", luts=2 * system.bits * system.bits.bit_length())
        elif not isinstance(system, FixedSlash):
            found.add("products", luts=24 * system.bits, ffs=3 * system.bits)


def _smeared(value: Value) -> Value:
    """Each bit ORed with all above it, in logarithmic depth."""
    for level in range((len(value) - 1).bit_length()):
        value = value | value[1 << level :]
    return value
