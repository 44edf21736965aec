"""Modular products: the block, and the unit `mulmod` that puts it between streams."""

from typing import Any

from amaranth.hdl import EnableInserter

from ...families.resources import Resources
from ...model.mulmod.config import MulmodConfig
from ..arithmetic.circuit import CircuitBlock
from ..arithmetic.cost import circuit_inventory
from ..base.ports import Costed, In, Out
from ..formula.unit import CircuitUnit


class ModularMultiplier(CircuitBlock, Costed):
    """a b mod p, fully reduced; by Montgomery's reduction, a b 2^-width mod p.

    Parameters: those of `MulmodConfig`, which it keeps as `config`. A `modulus` is built in, and
    with a `width` instead it is a port.

    Ports: `a` and `b` in and `product` out, each of the modulus's width. `enable` in: while it is
    low, nothing moves. With a `width`, also `modulus` in, and for `montgomery` and `barrett` the
    `constant` that `config.constant` gives. They go with each pair, of which one must be below p.

    Latency: `latency` enabled cycles. Throughput: one product a cycle.
    Cost: `resources`.
    """

    def __init__(self, modulus: int | str | None = None, **parameters: Any) -> None:
        self.config = config = MulmodConfig(modulus=modulus, **parameters)  # type: ignore[arg-type]
        super().__init__(
            config.circuit, config.stages, product=Out(config.width), enable=In(1, init=1)
        )

    def _cost(self) -> Resources:
        return circuit_inventory(self.circuit, self.latency).resources()

    def elaborate(self, platform: Any) -> Any:
        return EnableInserter(self.enable)(super().elaborate(platform))


class Mulmod(CircuitUnit):
    """A modular product in each cycle."""
