"""The reducer: a pipelined divider that turns a wide sum into a residue."""

from collections.abc import Callable
from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, Shape, Value, signed

from ...families.resources import Resources
from ...model.design import latency
from ...model.design.config import MAX_BITS
from ...support.errors import require_range
from ...support.plain import takes_numpy
from ..base.ports import Block, Costed, In, Out
from ..base.registers import delay, negated_odd, register, wire
from ..cost.inventory import Inventory
from ..cost.mapping import SHORTEST_SHIFT

_STAGES_PER_COPY = 14  # stages that share one register of the modulus, to keep its wires short

Step = Callable[[Value], Value]


class Reducer(Block, Costed):
    """Divides by an odd run-time modulus p, a quotient bit a stage, without restoring.

    It needs no constant derived from p and no Montgomery form, it takes no DSP from the lanes, and
    its quotient is the exact division that lifting needs.

    Parameters: `steps` quotient bits, so that -p 2^steps <= `value` < p 2^steps. The `residue`
    is signed and nearest to zero if `balance`, else from 0 to p - 1.

    Ports: `modulus` in, of `width` bits, which must hold still from a cycle before a value enters
    until it has left. `value` in, signed, of `width` + `steps` + 1 bits. `residue` out, of `width`
    bits. `quotient` out, signed, of `steps` + 2 bits, which is driven only if `divide`.

    Latency: `latency`. Throughput: one value a cycle; it never stalls.
    Cost: `resources`, which is `steps` + 2 adders of `width` + 1 bits.
    """

    @takes_numpy
    def __init__(
        self, width: int, steps: int, *, balance: bool = False, divide: bool = False
    ) -> None:
        require_range("width", width, 2, MAX_BITS)
        require_range("steps", steps, 1, 2 * MAX_BITS)
        self.latency = latency.reducer(steps)
        self._width, self._steps, self._balance, self._divide = width, steps, balance, divide
        super().__init__(
            {
                "modulus": In(self._modulus_bits()),
                "value": In(signed(width + steps + 1)),
                "residue": Out(Shape(width, balance)),
                "quotient": Out(signed(steps + 2)),
            },
            data=["residue", "quotient"],
        )

    def _modulus_bits(self) -> int:
        return self._width

    def _cost(self) -> Resources:
        return self._divider_cost(self._steps)

    def _divider_cost(self, steps: int) -> Resources:
        self.cost(found := Inventory("divider"), self._width, steps, 1)
        digits = (steps + 4) * (steps + 5) // 2 if self._divide else 0  # the quotient's registers
        return Resources(round(found.luts["dividers"]), round(found.ffs["dividers"]) + digits)

    @staticmethod
    def cost(found: Inventory, width: int, steps: int, copies: int) -> None:
        """Each stage has a remainder, and the bits of the value that it has not yet taken in."""
        ffs = (width + 1) * (steps + 5) + steps * (steps + 1) // 2
        found.add("dividers", luts=copies * 2 * (width + 1) * (steps + 2), ffs=copies * ffs)
        found.shifted += copies * max(steps - SHORTEST_SHIFT, 0)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        steps, shape = self._steps, signed(self._width + 1)
        modulus, towards_zero = self._stepper(m, "p", self.modulus)

        # The remainder stays in [-p, p). Bits of the value leave `pending` at the top.
        remainder = register(m, "remainder_0", self.value[steps:], shape)
        pending: Value = register(m, "pending_0", self.value[:steps])
        digits: Value = Cat()
        for step in range(1, steps + 1):
            if step % _STAGES_PER_COPY == 0:
                modulus, towards_zero = self._stepper(m, f"p_{step}", modulus)
            if self._divide:
                digits = register(m, f"digits_{step}", Cat(~remainder[-1], digits))
            doubled = Cat(pending[-1], remainder[:-1])
            remainder = register(m, f"remainder_{step}", doubled + towards_zero(remainder), shape)
            if step < steps:
                pending = register(m, f"pending_{step}", pending[:-1])

        correction = self._correct(m, remainder, towards_zero)
        if self._divide:
            # Digit 1 stands for +1 and digit 0 for -1.
            digits = delay(m, "digits", digits, 1)
            odd = Cat(Const(1, 1), digits[:-1], ~digits[-1]).as_signed()
            m.d.sync += self.quotient.eq(odd + correction)
        return m

    @staticmethod
    def _stepper(m: Module, name: str, source: Value) -> tuple[Value, Step]:
        """A copy of the modulus, and what gives p or -p, whichever takes a number towards zero."""
        modulus = register(m, name, source)
        minus = wire(m, f"minus_{name}", negated_odd(modulus)).as_unsigned()
        plus = Cat(Const(1, 1), modulus[1:], Const(0, 1))
        return modulus, lambda remainder: Mux(remainder[-1], plus, minus)

    def _correct(self, m: Module, remainder: Value, towards_zero: Step) -> Value:
        """Drives `residue` with a remainder in [-p, p), or with its neighbour across zero.

        Returns what that adds to the quotient, a cycle after the remainder.
        """
        near = register(m, "near", remainder)
        across = register(m, "across", remainder + towards_zero(remainder), remainder.shape())
        cross = near[-1]
        if self._balance:
            halfway = Cat(Const(0, 1), remainder[:-1]) + towards_zero(remainder)
            cross = register(m, "cross", halfway[self._width] == remainder[-1])
        m.d.sync += self.residue.eq(Mux(cross, across, near))
        return Cat(cross, cross & near[-1]).as_signed()
