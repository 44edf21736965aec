"""The ports of every unit: packets on two streams, and AXI4-Stream names at the edge.

A word moves in a cycle in which `valid` and `ready` are both high. A source keeps `valid` and
its word until then. A unit's `ready` is low in every cycle of reset, since a word taken then would
be lost.

Within a cycle, `commands.ready` therefore depends on the reset, and in a `Pipeline` on
`replies.ready` too. No other output of Congrua's units depends on an input.
"""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, ResetSignal, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.utils import exact_log2

from ...families.resources import Memory, Resources
from ...model.design import latency
from ...model.design.config import Config
from ...model.interface.packets import Layout
from ...support.errors import require_range
from ...support.plain import takes_numpy
from ...support.sources import PACKAGE
from .contracts import contracts
from .ports import WIDEST_PORT, Block, Costed, Flow, FlowSignature, In, Out
from .ram import Ram, collides
from .registers import wire

_SKID_CONTROL_LUTS = 3


def words(bits: int) -> stream.Signature:
    """A stream of packets: `data` words, the final one marked `last`."""
    return stream.Signature(data.StructLayout({"data": bits, "last": 1}))


def unless_reset(ready: Value) -> Value:
    """`ready`, held low during reset, when a word that was taken would be lost."""
    return ready & ~ResetSignal(allow_reset_less=True)


def fields_of(layout: Layout, word: Value) -> dict[str, Value]:
    """A word's fields by name. A repeated field is given whole, and unsigned."""
    found: dict[str, Value] = {}
    for field in layout.fields:
        bits = word[layout.offsets[field.name] :][: field.span]
        found[field.name] = bits.as_signed() if field.signed and not field.repeat else bits
    return found


class Unit(wiring.Component):
    """Answers each packet on `commands` with one packet on `replies`, in order.

    Both are `amaranth.lib.stream` streams whose payload has the fields `data` and `last`.
    `commands.ready` must be low during reset; `AxiStream`, and so every bundle, sees to that.
    A unit that `erases` has the command ERASE, which then clears a bus wrapper's FIFOs too.
    """

    erases = False
    commands: Any
    replies: Any
    elaborate: Any

    def __init__(self, config: Config) -> None:
        super().__init__(
            {"commands": In(words(config.input_bits)), "replies": Out(words(config.output_bits))}
        )


class AxiStream(Block):
    """Takes command packets on one AXI4-Stream, and answers each on another.

    This wrapper gives a unit's ports their names. Its only logic is for a unit with a user's own
    `elaborate`, whose `s_axis_tready` it holds low during reset.
    """

    def __init__(self, unit: Unit) -> None:
        self._unit, ready = unit, unit.commands.ready
        is_ours = unit.elaborate.__module__.startswith(f"{PACKAGE}.")
        self._inputs = {
            "s_axis_tdata": unit.commands.payload.data,
            "s_axis_tlast": unit.commands.payload.last,
            "s_axis_tvalid": unit.commands.valid,
            "m_axis_tready": unit.replies.ready,
        }
        self._outputs = {
            "s_axis_tready": ready if is_ours else unless_reset(ready),
            "m_axis_tdata": unit.replies.payload.data,
            "m_axis_tlast": unit.replies.payload.last,
            "m_axis_tvalid": unit.replies.valid,
        }
        super().__init__(
            {name: In(len(inner)) for name, inner in self._inputs.items()}
            | {name: Out(len(inner)) for name, inner in self._outputs.items()}
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.unit = self._unit
        m.d.comb += [inner.eq(getattr(self, name)) for name, inner in self._inputs.items()]
        m.d.comb += [getattr(self, name).eq(inner) for name, inner in self._outputs.items()]
        return m


class SkidBuffer(Block, Costed):
    """Registers a stream in both directions at full throughput.

    Parameters: a word has so many `bits`.

    Ports: words come in on `source`, a stream like a `Unit`'s `commands`. `valid`, `data` and
    `last` out show the oldest word. `take` in removes it, and does nothing while `valid` is low.

    Latency: `latency`, one cycle. Throughput: one word a cycle. Backpressure: it holds two words,
    so `source.ready`, which is low during reset, does not depend on `take` within a cycle.
    Cost: `resources`.
    """

    latency = latency.INTAKE

    @takes_numpy
    def __init__(self, bits: int) -> None:
        require_range("bits", bits, 1, WIDEST_PORT)
        super().__init__(
            {
                "source": In(words(bits)),
                "valid": Out(1),
                "data": Out(bits),
                "last": Out(1),
                "take": In(1),
            },
            data=["data", "last"],
        )

    def _cost(self) -> Resources:
        """Two registers for a word with its `last` and `valid`, and a multiplexer."""
        bits = len(self.data) + 2
        return Resources(luts=bits + _SKID_CONTROL_LUTS, ffs=2 * bits)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        source = self.source
        spare = Flow("spare", data=len(self.data), last=1)
        m.d.comb += source.ready.eq(unless_reset(~spare.valid))
        with m.If(~spare.valid):
            m.d.sync += spare.send(source.valid, data=source.payload.data, last=source.payload.last)
        with m.If(self.take | ~self.valid):
            m.d.sync += [
                self.valid.eq(spare.valid | source.valid),
                self.data.eq(Mux(spare.valid, spare.data, source.payload.data)),
                self.last.eq(Mux(spare.valid, spare.last, source.payload.last)),
                spare.valid.eq(0),
            ]
        return m


class Outbox(Block):
    """An output FIFO, which lets a pipeline that cannot stall feed a stream with backpressure.

    `amaranth.lib.fifo` would add a level counter and a full flag, which a FIFO that never fills
    does not need, and would drive the port straight from the RAM, whose output is slow.

    Ports: `word` is always taken, and leaves on `sink`. `room` is the almost-full flag, inverted:
    while it is low no new work may start, and `in_flight` bounds the words that can still arrive.
    Without backpressure `room` never falls.

    Latency: `latency.OUTBOX`. Cost: a RAM somewhat longer than `in_flight`.
    """

    def __init__(self, bits: int, in_flight: int) -> None:
        self._memory = self.memory(bits, in_flight)
        word = FlowSignature(data=bits, last=1)
        super().__init__({"word": In(word), "room": Out(1, init=1), "sink": Out(words(bits))})

    @staticmethod
    def memory(bits: int, in_flight: int) -> Memory:
        """The FIFO's RAM, for an inventory. Each word has its `last` bit."""
        return Memory("reply queue", 1, latency.queue_depth(in_flight), bits + 1)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        sink, word, depth = self.sink, self.word, self._memory.depth
        m.submodules.queue = queue = Ram("reply_queue", self._memory.width, depth)
        written, read = (Signal(range(depth), name=name) for name in ("written", "read"))
        m.d.comb += queue.write.send(word.valid, address=written, data=Cat(word.data, word.last))
        with m.If(word.valid):
            m.d.sync += written.eq(written + 1)

        # The RAM shows the word at `read`, if that was written at least a cycle before it was read.
        shown = Signal()
        moving = shown & (sink.ready | ~sink.valid)
        following = wire(m, "following", Mux(moving, read + 1, read), read.shape())
        m.d.comb += queue.address.eq(following)
        m.d.sync += read.eq(following)
        m.d.sync += shown.eq(Mux(moving, (read + 1)[:-1] != written, read != written))
        with m.If(sink.ready | ~sink.valid):
            m.d.sync += sink.valid.eq(shown)
        with m.If(moving):
            m.d.sync += Cat(sink.payload.data, sink.payload.last).eq(queue.data)

        # A comparison would be a second carry chain, which limits a deep FIFO's clock.
        backlog = wire(m, "backlog", written - read, read.shape())
        m.d.sync += self.room.eq(backlog[exact_log2(latency.BACKLOG) :] == 0)

        check = contracts(m)
        check.never("the output queue never fills", word.valid & ((written + 1)[:-1] == read))
        check.never("no reply is read while it is written", shown & check.past(collides(queue)))
        return m
