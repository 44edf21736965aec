"""The fully pipelined modular inverter that all the stages share."""

from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, Value, signed

from ...circuits.channels import Residues, division_steps
from ...model.systolic.timing import OPERAND
from ..arithmetic.circuit import computed
from ..base.ports import Block, In, Out
from ..base.registers import choose, delay, index, register, wire
from ..cost.inventory import Inventory


class StreamingInverter(Block):
    """-1 / `value` modulo a prime, or 0 for 0, by Bernstein and Yang's division steps.

    A step needs no comparison, so it is one cycle. After i of them, f 2^i = u x and g 2^i = v x
    modulo p, and at the end g is 0 and f is 1 or -1. A small prime's inverses are looked up.

    Latency: `Timing.inverter`. Throughput: one a cycle, each for its own `prime`.
    """

    def __init__(self, residues: Residues) -> None:
        self._residues, width = residues, residues.width
        ports = {"value": In(width), "prime": In(index(len(residues.primes)))}
        super().__init__(ports | {"result": Out(width)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        residues = self._residues
        inputs: dict[str, Any] = {"value": self.value}
        if not residues.looks_up:
            steps = division_steps(residues.width)
            inputs = self._divide(m, steps)
            inputs["prime"] = delay(m, "prime", self.prime, OPERAND + steps)
        m.d.comb += self.result.eq(computed(m, "scaled", residues.inverse, **inputs))
        return m

    def _divide(self, m: Module, steps: int) -> dict[str, Value]:
        """The division steps. Each needs a bit less of f and g, and the end needs two bits of f."""
        width = self._residues.width + 1
        primes = [Const(p, signed(width)) for p in self._residues.primes]
        f: Value = register(m, "f_0", choose(self.prime, primes), signed(width))
        g: Value = register(m, "g_0", self.value, signed(width))
        u: Value = Const(0, signed(2))
        v: Value = Const(1, signed(2))
        behind: Value = Const(-1, signed(1))  # -(delta + 1/2), which is negative if delta is not
        for step in range(1, steps + 1):
            odd, subtract = g[0], behind[-1]
            swap = wire(m, f"swap_{step}", odd & subtract)
            shape, long = signed(min(width, steps - step + 2)), signed(step + 2)
            f, g, u, v = (
                register(m, f"f_{step}", Mux(swap, g, f), shape),
                register(
                    m, f"g_{step}", _stepped(g, f, odd, subtract, len(g) + 1)[1:].as_signed(), shape
                ),
                register(m, f"u_{step}", Mux(swap, v, u).shift_left(1), long),
                register(m, f"v_{step}", _stepped(v, u, odd, subtract, long.width), long),
            )
            flipped = (behind.as_unsigned() ^ swap.replicate(len(behind))).as_signed()
            behind = register(m, f"behind_{step}", flipped - 1, range(-step - 1, step + 1))
        return {"multiple": u, "negative": f[1]}

    @staticmethod
    def cost(found: Inventory, residues: Residues) -> None:
        if not residues.looks_up:
            steps = division_steps(residues.width)
            bits = steps * (residues.width + steps // 2)  # of f or g, and of u or v, in all steps
            found.add("inverter", luts=3 * bits, ffs=2 * bits)


def _stepped(x: Value, y: Value, odd: Value, subtract: Value, bits: int) -> Value:
    """x, or if `odd`, x + y or x - y: a LUT for each bit of y, and one adder."""
    x, y = (Cat(value, value[-1].replicate(max(bits - len(value), 0)))[:bits] for value in (x, y))
    gated = (y ^ subtract.replicate(bits)) & odd.replicate(bits)
    return (Cat(Const(1, 1), x) + Cat(odd & subtract, gated))[1 : bits + 1]
