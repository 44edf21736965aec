"""One multiply-accumulate lane."""

from typing import Any

from amaranth.hdl import Module, Mux, Shape, Signal

from ...model.mac.config import MacConfig
from ...model.processor.config import ArrayConfig
from ..base.ports import Block, In, Out
from ..base.registers import register
from ..cost.inventory import Inventory
from .multiplier import Multiplier


class Lane(Block):
    """Adds unreduced products to a wide sum, and holds a finished sum for a shared reducer.

    Parameters: the operands' width, and the shape of the sum. A `ring` lane adds to `passed`,
    its neighbour's sum, in every cycle. Any other lane adds to its own sum when `step` is high,
    and starts from `seed`.

    Ports: `a` and `b` are the operands. `close`, `clear` and `step` are given one cycle before
    their product leaves the multiplier. `close` puts the new sum in `held`, which otherwise takes
    `behind`, so that the lanes' `held` registers form a shift register towards the reducers.
    `clear` restarts the sum. A ring lane closes in a cycle without a product, so that nothing but a
    register follows its adder.

    Latency: the multiplier's + 1. Throughput: one product a cycle. Cost: one multiplier.
    """

    def __init__(
        self, width: int, shape: Shape, *, ring: bool, lean: bool = False, dsp: str | None = None
    ) -> None:
        self._width, self._ring, self._lean, self._dsp = width, ring, lean, dsp
        super().__init__(
            {
                **dict.fromkeys(("a", "b"), In(Shape(width, shape.signed))),
                **dict.fromkeys(("close", "clear"), In(1)),
                **({"passed": In(shape)} if ring else {"step": In(1), "seed": In(width)}),
                "behind": In(shape),
                "sum": Out(shape),
                "held": Out(shape),
            },
            data=["sum", "held"],
        )

    @staticmethod
    def cost(found: Inventory, config: ArrayConfig | MacConfig, copies: int) -> None:
        bits = 2 * copies * config.sum_bits  # `sum` and `held`, each with a LUT before it
        found.add("sums", luts=bits, ffs=bits)
        found.add_circuit(config.multiplier, copies)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        multiplier = Multiplier(
            self._width, signed=self.sum.shape().signed, lean=self._lean, dsp=self._dsp
        )
        m.submodules.multiplier = multiplier
        m.d.comb += [multiplier.a.eq(self.a), multiplier.b.eq(self.b)]

        total = Signal.like(self.sum)
        m.d.comb += total.eq((self.passed if self._ring else self.sum) + multiplier.product)
        finished = self.sum if self._ring else total
        m.d.sync += self.held.eq(Mux(register(m, "closing", self.close), finished, self.behind))
        stepping = 1 if self._ring else register(m, "stepping", self.step)
        with m.If(register(m, "clearing", self.clear)):
            m.d.sync += self.sum.eq(0 if self._ring else self.seed)
        with m.Elif(stepping):
            m.d.sync += self.sum.eq(total)
        return m
