"""An active-low reset round any component."""

from typing import Any

from amaranth.hdl import ClockDomain, Module
from amaranth.lib import wiring

from .ports import Block, In, forward


class ActiveLowReset(Block):
    """The core, with its synchronous reset active low."""

    def __init__(self, core: wiring.Component) -> None:
        domain: Any = ClockDomain("sync")
        self._core, self._domain = core, domain
        signature: Any = core.signature
        super().__init__({**signature.members, "clk": In(1), "rst_n": In(1)})
        self.clk = domain.clk

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.domains += self._domain
        m.submodules.core = self._core
        m.d.comb += self._domain.rst.eq(~self.rst_n)
        forward(m, self, self._core)
        return m
