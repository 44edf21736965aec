"""The bus wrapper's support for ERASE: FIFOs that can be scrubbed, and a gate to start that."""

from typing import Any

from amaranth.hdl import Module, Mux, Signal

from ...model.interface.protocol import ERASE
from ..base.ports import Block, In, Out
from ..base.ram import Ram
from ..base.registers import wire
from ..base.streams import words

# Commands that a unit may have taken and not yet answered. The parser holds three at most.
_MOST_OWED = 7


class ScrubbedQueue(Block):
    """A FIFO that can write zeros over the words that have left it, and keeps the others.

    Parameters: `depth` is a power of two.
    Ports: those of Amaranth's `SyncFIFOBuffered`, with its timing. Hold `scrub` until it is
    `clean`, which takes `depth` cycles at most. Words may be written meanwhile, but none may be
    read, nor in the two cycles before. An empty FIFO starts again at address 0.
    """

    def __init__(self, holds: str, *, width: int, depth: int) -> None:
        self._holds, self._depth = holds, depth
        super().__init__(
            {
                **dict.fromkeys(("w_en", "r_en", "scrub"), In(1)),
                **dict.fromkeys(("w_rdy", "r_rdy", "clean"), Out(1)),
                "w_data": In(width),
                "r_data": Out(width),
                "level": Out(range(depth + 1)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        depth, level = self._depth, self.level
        m.submodules.ram = ram = Ram(self._holds, len(self.w_data), depth)
        written, read, back = (Signal(range(depth), name=x) for x in ("written", "read", "back"))
        writing = wire(m, "writing", self.w_en & self.w_rdy)
        reading = wire(m, "reading", self.r_en & self.r_rdy)
        m.d.comb += [
            self.w_rdy.eq(level != depth),
            *ram.write.send(writing, address=written, data=self.w_data),
            ram.address.eq(Mux(reading, read + 1, read)),
            self.r_data.eq(ram.data),
        ]
        m.d.sync += [read.eq(ram.address), self.r_rdy.eq(Mux(reading, level != 1, level != 0))]
        with m.If(writing != reading):
            m.d.sync += level.eq(Mux(writing, level + 1, level - 1))
        with m.If(writing):
            m.d.sync += written.eq(written + 1)
        with m.Elif(level == 0):
            m.d.sync += [written.eq(0), read.eq(0)]

        # The `stale` addresses run from `written` to `back`. In each cycle, a new word takes the
        # first of them, or else a zero takes the last.
        stale = Signal.like(level)
        m.d.comb += self.clean.eq(stale == 0)
        with m.If(~self.scrub):
            m.d.sync += [stale.eq(depth - level - writing), back.eq(read - 1)]
        with m.Elif(~self.clean):
            m.d.sync += stale.eq(stale - 1)
            with m.If(~writing):
                m.d.comb += ram.write.send(address=back, data=0)
                m.d.sync += back.eq(back - 1)
        return m


class EraseGate(Block):
    """Holds ERASE back from the unit until the FIFOs round it have been scrubbed.

    Scrubbing begins once every earlier reply has been read, so no reply is lost.

    Ports: commands go from `source` to `sink`. `answered` marks the cycle in which a reply's end
    enters its FIFO, and `drained` says that this FIFO is empty. `scrub` and `clean` are the
    FIFOs'. Latency: none, but one cycle for any other command of a single word.
    """

    def __init__(self, bits: int) -> None:
        ports = dict.fromkeys(("answered", "drained", "clean"), In(1))
        super().__init__(
            {"source": In(words(bits)), "sink": Out(words(bits)), **ports, "scrub": Out(1)}
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        source, sink, word = self.source, self.sink, self.source.payload
        within = Signal()  # a packet has begun
        passing = Signal()
        owed = Signal(range(_MOST_OWED + 1))
        m.d.comb += [
            sink.payload.eq(word),
            sink.valid.eq(source.valid & passing),
            source.ready.eq(sink.ready & passing),
        ]
        moving = sink.valid & sink.ready
        with m.If(moving):
            m.d.sync += within.eq(~word.last)
        m.d.sync += owed.eq(owed + (moving & word.last) - self.answered)

        with m.FSM():
            with m.State("WATCH"):
                m.d.comb += passing.eq(within | ~word.last)
                with m.If(source.valid & ~passing):
                    m.next = "RELEASE"
                    with m.If(word.data == ERASE.opcode):
                        m.next = "DRAIN"
            with m.State("DRAIN"):
                with m.If((owed == 0) & self.drained):
                    m.next = "SCRUB"
            with m.State("SCRUB"):
                m.d.comb += self.scrub.eq(1)
                with m.If(self.clean):
                    m.next = "RELEASE"
            with m.State("RELEASE"):
                m.d.comb += passing.eq(1)
                with m.If(sink.ready):
                    m.next = "WATCH"
        return m
