"""The clock-domain crossing between a core and its link."""

from typing import Any

from amaranth.hdl import Cat, ClockDomain, DomainRenamer, Module
from amaranth.lib.cdc import FFSynchronizer  # type: ignore[import-untyped]
from amaranth.lib.fifo import AsyncFIFOBuffered

from ..base.ports import Block, In, Out
from ..base.streams import SkidBuffer
from .link import axi_words

# A lift's digits come in bursts, at the core's clock. The deeper FIFO holds one for the link.
_COMMAND_WORDS, _REPLY_WORDS = 17, 513


class Crossing(Block):
    """Two asynchronous FIFOs and a reset synchroniser, between unrelated clocks.

    Ports: `link_reset` empties both FIFOs and becomes `core_reset`. It must last a few cycles of
    the slower clock, and the link must wait as long again before it uses the FIFOs.
    """

    def __init__(self, bits: int) -> None:
        words = axi_words(bits)
        super().__init__(
            {
                **{name: In(1) for name in ("link_clk", "link_reset", "core_clk")},
                "core_reset": Out(1),
                "link_commands": In(words),
                "link_replies": Out(words),
                "core_commands": Out(words),
                "core_replies": In(words),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        bits = len(self.link_commands.tdata)
        link: Any = ClockDomain("link")
        core: Any = ClockDomain("core")
        m.domains.link, m.domains.core = link, core
        m.submodules.reset = FFSynchronizer(self.link_reset, core.rst, o_domain="core", init=1)
        m.d.comb += [link.clk.eq(self.link_clk), link.rst.eq(self.link_reset)]
        m.d.comb += core.clk.eq(self.core_clk)
        m.submodules.copy = FFSynchronizer(core.rst, self.core_reset, o_domain="core", init=1)

        m.submodules.commands = commands = AsyncFIFOBuffered(
            width=bits + 1, depth=_COMMAND_WORDS, w_domain="link", r_domain="core"
        )
        m.submodules.replies = replies = AsyncFIFOBuffered(
            width=bits + 1, depth=_REPLY_WORDS, w_domain="core", r_domain="link"
        )
        # The FIFO's full flag comes late in a cycle, which is too late for the core.
        skid = SkidBuffer(bits)
        m.submodules.skid = DomainRenamer("core")(skid)
        for queue, port in (commands, self.core_commands), (replies, self.link_replies):
            m.d.comb += Cat(port.tdata, port.tlast).eq(queue.r_data)
            m.d.comb += [port.tvalid.eq(queue.r_rdy), queue.r_en.eq(port.tready)]
        given, answered = self.link_commands, self.core_replies
        m.d.comb += [
            commands.w_data.eq(Cat(given.tdata, given.tlast)),
            commands.w_en.eq(given.tvalid),
            given.tready.eq(commands.w_rdy),
            skid.source.payload.eq(Cat(answered.tdata, answered.tlast)),
            skid.source.valid.eq(answered.tvalid),
            answered.tready.eq(skid.source.ready),
            replies.w_data.eq(Cat(skid.data, skid.last)),
            replies.w_en.eq(skid.valid),
            skid.take.eq(replies.w_rdy),
        ]
        return m
