"""A pipelined multiplier, tiled for a device's DSP blocks."""

from amaranth.hdl import Shape

from ...circuits.tiler import multiplier
from ...families.resources import Resources
from ...model.design.config import MAX_BITS
from ...support.errors import require_range
from ...support.plain import takes_numpy
from ..base.ports import Costed, Out
from .circuit import CircuitBlock
from .cost import circuit_inventory


class Multiplier(CircuitBlock, Costed):
    """Multiplies two numbers, which it cuts into tiles that each fit a DSP.

    Parameters: each operand has `width` bits, `signed` or not. `dsp` is the device's multiplier:
    "18x18" unless given, "25x18", "27x18" or "none". Unless it is `lean`, the long wires to and
    from the DSPs have a cycle of their own.

    Ports: `a` and `b` in, and `product` out, of twice the width.

    Latency: `latency`. Throughput: one product a cycle; it never stalls.
    Cost: `resources`.
    """

    @takes_numpy
    def __init__(
        self, width: int, *, signed: bool = False, lean: bool = False, dsp: str | None = None
    ) -> None:
        require_range("width", width, 1 + signed, MAX_BITS)
        circuit = multiplier(width, signed=signed, lean=lean, dsp=dsp)
        super().__init__(circuit, product=Out(Shape(2 * width, signed)))

    def _cost(self) -> Resources:
        return circuit_inventory(self.circuit).resources()
