"""An active-low reset round any component."""

from typing import Any

from amaranth.hdl import ClockDomain, Const, Module, Value
from amaranth.lib import wiring

from .ports import Block, In


class ActiveLowReset(Block):
    """The core, with its synchronous reset active low."""

    def __init__(self, core: wiring.Component) -> None:
        domain: Any = ClockDomain("sync")
        self._core, self._domain = core, domain
        self._signature: Any = core.signature
        super().__init__({**self._signature.members, "clk": In(1), "rst_n": In(1)})
        self.clk = domain.clk

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.domains += self._domain
        m.submodules.core = self._core
        m.d.comb += self._domain.rst.eq(~self.rst_n)
        ports = zip(*map(self._signature.flatten, (self, self._core)), strict=True)
        for (_, member, outer), (_, _, inner) in ports:
            source, sink = (outer, inner) if member.flow == In else (inner, outer)
            if not isinstance(Value.cast(sink), Const):  # a stream may be always ready
                m.d.comb += sink.eq(source)
        return m
