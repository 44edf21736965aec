"""The eight registers of `model.online.cell`, and the shifts and additions on them."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib.wiring import Signature

from ...model.online.cell import SIDES
from ...model.online.config import COEFFICIENT_BITS, OnlineConfig
from ..base.ports import Block, FlowSignature, In, Out
from ..base.registers import any_of, wire
from ..cost.inventory import Inventory

# A bit of a code: it moves one end to the middle, which is `halved`, and may double the other.
_NARROWING = {"bit": 1, "halved": 1, "doubled": 1}
# At most one step is requested in a cycle. A mask has a bit for each corner.
STEPS = Signature(
    {
        "load": Out(1),
        "negate_u": Out(4),
        "negate_v": Out(4),
        "operand": Out(FlowSignature(is_y=1, **_NARROWING)),
        "result": Out(FlowSignature(corners=4, **_NARROWING)),
    }
)
_FLAGS = "u_negative", "u_zero", "v_negative", "v_zero", "v_below_u"
FACTS = Signature(dict.fromkeys(_FLAGS, Out(4)) | {"overflow": Out(1)})


class Corners(Block):
    """Holds u and v at the four corners, and gives their signs.

    A register has a bit more than its values may use. So no step can wrap round, and an `overflow`
    shows in the cycle after it, before anything is made of it. Cost: twenty adders.
    """

    def __init__(self, width: int) -> None:
        self._width = width
        super().__init__(
            {"coefficients": In(8 * COEFFICIENT_BITS), "steps": In(STEPS), "facts": Out(FACTS)}
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        steps, facts, shape = self.steps, self.facts, signed(self._width)
        operand, result = steps.operand, steps.result
        u, v = ([Signal(shape, name=f"{x}_{k}", reset_less=True) for k in range(4)] for x in "uv")
        rises = [wire(m, f"rise_{k}", v[k] - u[k], shape) for k in range(4)]
        falls = [wire(m, f"fall_{k}", u[k] - v[k], shape) for k in range(4)]
        m.d.comb += facts.v_below_u.eq(Cat(x[-1] for x in rises))
        m.d.comb += facts.overflow.eq(any_of([x[-1] ^ x[-2] for x in u + v]))

        def halved(value: Value, step: Any) -> Value:
            return Mux(step.halved, value.shift_right(1), value)

        for name, side, differences, changed_by, first in (
            ("v", v, rises, 1, 3),
            ("u", u, falls, 0, 7),
        ):
            m.d.comb += getattr(facts, f"{name}_negative").eq(Cat(x[-1] for x in side))
            m.d.comb += getattr(facts, f"{name}_zero").eq(Cat(x == 0 for x in side))
            # For either operand, one adder serves the pair that has corner 0, and one the other.
            inner = [Mux(operand.is_y, side[k], side[3 - k]) for k in (1, 2)]
            sums = [x[: self._width].as_signed() for x in (side[0] + inner[0], side[3] + inner[1])]
            means = [halved(x, operand) for x in sums]
            middles = [wire(m, f"{name}_middle_{k}", x, shape) for k, x in enumerate(means)]
            for k, value in enumerate(side):
                (x_pair, x_end), (y_pair, y_end) = (
                    next((n, pair.index(k)) for n, pair in enumerate(pairs) if k in pair)
                    for pairs in SIDES
                )
                moved = operand.valid & (operand.bit != Mux(operand.is_y, y_end, x_end))
                middle = (
                    middles[x_pair]
                    if x_pair == y_pair
                    else Mux(operand.is_y, middles[y_pair], middles[x_pair])
                )
                narrowed = result.valid & result.corners[k]
                with m.If(steps.load):
                    m.d.sync += value.eq(
                        self.coefficients.word_select(first - k, COEFFICIENT_BITS).as_signed()
                    )
                with m.Elif(narrowed & (result.bit == changed_by)):
                    m.d.sync += value.eq(halved(differences[k], result))
                with m.Elif(moved):
                    m.d.sync += value.eq(middle)
                with m.Elif(narrowed & result.doubled | operand.valid & operand.doubled):
                    m.d.sync += value.eq(value.shift_left(1))
                with m.Elif(getattr(steps, f"negate_{name}")[k]):
                    m.d.sync += value.eq(-value)
        return m

    @staticmethod
    def cost(found: Inventory, config: OnlineConfig) -> None:
        bits = config.cells * config.width
        found.add("corners", luts=72 * bits, ffs=8 * bits)
        if not config.expression:  # constant coefficients need no multiplexer
            found.add("coefficients", luts=8 * 3 * bits)
