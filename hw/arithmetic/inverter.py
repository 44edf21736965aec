"""The modular inverse."""

from typing import Any

from amaranth.hdl import Module, Mux, Signal, signed

from ...families.resources import Resources
from ...model.design import latency
from ...model.design.config import MAX_BITS
from ...support.errors import require_range
from ...support.plain import takes_numpy
from ..base.ports import Block, Costed, In, Out
from ..base.registers import negated_odd, register

_LUTS_PER_BIT = 24  # fitted to Yosys's counts for the ECP5
_WORD_REGISTERS = 10


class Inverter(Block, Costed):
    """Finds -1 / value modulo an odd p by the binary Euclidean algorithm.

    The result is a balanced residue.

    Ports: `modulus` in, of `width` bits, which must hold still from a cycle before the `start`.
    `start` in, which takes `value`, signed and of `width` bits. `done` out, which falls after
    `start` and rises with the signed `result`. `exists` out, which then says whether value and
    modulus were coprime.

    Latency and initiation interval: `latency`, for every value. A step takes two cycles, one to
    form the differences and one to choose among them, so that each has a single carry chain.
    Cost: `resources`.
    """

    @takes_numpy
    def __init__(self, width: int) -> None:
        require_range("width", width, 2, MAX_BITS)
        self._width, self.latency = width, latency.inverter(width)
        super().__init__(
            {
                "modulus": In(width),
                "start": In(1),
                "value": In(signed(width)),
                "done": Out(1, init=1),
                "result": Out(signed(width)),
                "exists": Out(1),
            },
            data=["result", "exists"],
        )

    def _cost(self) -> Resources:
        counter, bits = self.latency.bit_length(), self._width + 1
        return Resources(luts=_LUTS_PER_BIT * bits, ffs=_WORD_REGISTERS * bits + counter)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        width = self._width
        p = register(m, "p", self.modulus)
        minus_p = negated_odd(p)
        a, b = (Signal(width, name=name, reset_less=True) for name in "ab")
        u, v = (Signal(signed(width + 1), name=name, reset_less=True) for name in "uv")

        a_less_b = register(m, "a_less_b", a - Mux(a[0], b, 0))
        b_less_a = register(m, "b_less_a", b - a, width)
        u_less_v = register(m, "u_less_v", u - Mux(a[0], v, 0))
        v_less_u = register(m, "v_less_u", v - u)
        swap = a_less_b[-1]
        t = Mux(swap, v_less_u, u_less_v)

        left = Signal(range(self.latency), reset_less=True)
        stepping = Signal()
        m.d.sync += [left.eq(left - 1), stepping.eq(~self.done & left[0] & (left != 1))]
        with m.If(stepping):
            m.d.sync += a.eq(Mux(swap, b_less_a, a_less_b[:width])[1:])
            m.d.sync += u.eq((t + Mux(t[0], Mux(t[-1], p, minus_p), 0))[1:])
            with m.If(swap):
                m.d.sync += [b.eq(a), v.eq(u)]
        with m.If(left == 0):
            m.d.sync += self.done.eq(1)
        with m.If(self.start):
            m.d.sync += [a.eq(abs(self.value)), b.eq(p), v.eq(0)]
            m.d.sync += u.eq(Mux(self.value[-1], 1, -1))
            m.d.sync += [left.eq(self.latency - 2), self.done.eq(0), stepping.eq(0)]

        half = p[1:]
        above, below = register(m, "above", v > half), register(m, "below", (v + half)[-1])
        m.d.sync += self.result.eq(Mux(above, v - p, Mux(below, v + p, v)))
        m.d.sync += self.exists.eq(b == 1)
        return m
