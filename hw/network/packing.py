"""The packing of `model.interface.packing`, between 32-bit streams and a core's words."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal, Value
from amaranth.lib.wiring import connect, flipped

from ...model.interface.packing import PREFACE, TRAILER
from ..base.ports import Block, FlowSignature, In, Out
from ..base.registers import register, wire
from ..base.streams import SkidBuffer, fields_of, words

RECIPE = FlowSignature(result_size=8, period=16, stride=16)


def _mask(size: Value, bits: int) -> Value:
    """Ones in bits 0 to `size`."""
    return Cat(1, *(size >= k for k in range(1, bits)))


class Unpacker(Block):
    """Turns packed commands into packets, a word in each cycle.

    Ports: `recipe` is valid for a cycle as a packet begins, and holds until the next. That one
    waits while the last reply is still `answering`.
    """

    def __init__(self, bits: int) -> None:
        super().__init__(
            {
                "source": In(words(32)),
                "commands": Out(words(bits)),
                "recipe": Out(RECIPE),
                "answering": In(1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        commands, bits = self.commands, len(self.commands.payload.data)
        m.submodules.intake = intake = SkidBuffer(32)
        connect(m, flipped(self.source), intake.source)
        preface = Signal(PREFACE.bits, reset_less=True)
        fields = fields_of(PREFACE, preface)
        m.d.comb += [getattr(self.recipe, name).eq(fields[name]) for name in RECIPE.shapes]

        # `held` has `level` bits, and zeros above them. It is filled only for a word that is due.
        held, level = Signal(bits + 31, reset_less=True), Signal(range(bits + 32), reset_less=True)
        size, mask = Signal(range(bits + 1), reset_less=True), Signal(bits, reset_less=True)
        part, left, whole = Signal(range(PREFACE.bits // 32)), fields["words"], fields["whole"]
        ending = Signal(reset_less=True)
        with m.If(commands.ready):
            m.d.sync += commands.valid.eq(0)
        with m.FSM():
            with m.State("PREFACE"):
                m.d.comb += intake.take.eq(intake.valid & ~self.answering)
                with m.If(intake.take):
                    m.d.sync += [preface.eq(Cat(preface[32:], intake.data)), part.eq(part + 1)]
                    with m.If(part == PREFACE.bits // 32 - 1):
                        m.next = "BEGIN"
            with m.State("BEGIN"):
                m.d.comb += self.recipe.valid.eq(1)
                m.d.sync += [part.eq(0), held.eq(0), level.eq(0), ending.eq(left == 0)]
                m.next = "SIZE"
            with m.State("SIZE"):
                top = Mux(whole == 0, fields["size"], bits - 1)[: (bits - 1).bit_length()]
                m.d.sync += [size.eq(top + 1), mask.eq(_mask(top, bits))]
                m.next = "GIVE"
            with m.State("GIVE"):
                giving = wire(m, "giving", (level >= size) & (commands.ready | ~commands.valid))
                rest = wire(m, "rest", Mux(giving, level - size, level), level.shape())
                pausing = giving & (ending | (whole == 1))
                m.d.comb += intake.take.eq(intake.valid & (rest < size) & ~pausing)
                arriving = Mux(intake.take, intake.data << rest[: (bits - 1).bit_length()], 0)
                m.d.sync += held.eq(Mux(giving, held >> size, held) | arriving)
                m.d.sync += level.eq(rest + Mux(intake.take, 32, 0))
                with m.If(giving):
                    negative = (held & mask & ~(mask >> 1)).any()
                    m.d.sync += [
                        commands.valid.eq(1),
                        commands.payload.data.eq(Mux(negative, held | ~mask, held & mask)),
                        commands.payload.last.eq(ending),
                        left.eq(left - 1),
                        ending.eq(left == 1),
                        whole.eq(Mux(whole == 0, 0, whole - 1)),
                    ]
                with m.If(pausing):
                    m.next = "SIZE"
                    with m.If(ending):
                        m.next = "PREFACE"
        return m


class Packer(Block):
    """Packs the wanted results of a reply, a word in each cycle, and adds the trailer.

    Ports: a `recipe` makes it `busy` until that reply has left.
    """

    def __init__(self, bits: int) -> None:
        super().__init__(
            {
                "recipe": In(RECIPE),
                "busy": Out(1),
                "replies": In(words(bits)),
                "sink": Out(words(32)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        recipe, sink, bits = self.recipe, self.sink, len(self.replies.payload.data)
        m.submodules.intake = intake = SkidBuffer(bits)
        connect(m, flipped(self.replies), intake.source)
        top = recipe.result_size[: (bits - 1).bit_length()]
        size, mask = register(m, "size", top + 1), register(m, "mask", _mask(top, bits))
        trailer = Signal(TRAILER.bits, reset_less=True)
        fields = fields_of(TRAILER, trailer)
        held, level = Signal(bits + 31, reset_less=True), Signal(range(bits + 32), reset_less=True)
        place, skip = Signal(16, reset_less=True), Signal(16, reset_less=True)

        free, word = sink.ready | ~sink.valid, intake.data
        with m.If(sink.ready):
            m.d.sync += sink.valid.eq(0)

        def give(data: Value, *, last: bool = False) -> None:
            m.d.sync += [sink.valid.eq(1), sink.payload.data.eq(data), sink.payload.last.eq(last)]

        with m.FSM() as fsm:
            with m.State("IDLE"):
                m.d.sync += [x.eq(0) for x in (held, level, place, skip, trailer)]
                with m.If(recipe.valid):
                    m.next = "PACK"
            with m.State("PACK"):
                giving = wire(m, "giving", (level >= 32) & free)
                rest = wire(m, "rest", level - Mux(giving, 32, 0), level.shape())
                m.d.comb += intake.take.eq(intake.valid & (rest < 32))
                keeping = intake.take & ~intake.last & (skip == 0)
                arriving = Mux(keeping, (word & mask) << level[:5], 0)
                m.d.sync += held.eq(Mux(giving, held[32:], held) | arriving)
                m.d.sync += level.eq(rest + Mux(keeping, size, 0))
                with m.If(giving):
                    give(held)
                with m.If(intake.take & intake.last):
                    m.d.sync += fields["status"].eq(word)
                    m.d.sync += fields["cut"][0].eq(fields["cut"][0] | word[16:].any())
                    m.next = "PAD"
                with m.Elif(intake.take):
                    ended = place == recipe.period
                    spilled = (word ^ word.as_signed() >> 1) & ~(mask >> 1)
                    m.d.sync += [
                        fields["results"].eq(fields["results"] + 1),
                        fields["cut"][0].eq(fields["cut"][0] | spilled[:bits].any()),
                        place.eq(Mux(ended, 0, place + 1)),
                        skip.eq(Mux(ended | (skip == recipe.stride), 0, skip + 1)),
                    ]
            with m.State("PAD"):
                with m.If(free):
                    with m.If(level != 0):
                        give(held)
                    m.next = "COUNT"
            for state, following, part in ("COUNT", "STATUS", 0), ("STATUS", "IDLE", 1):
                with m.State(state):
                    with m.If(free):
                        give(trailer.word_select(part, 32), last=following == "IDLE")
                        m.next = following
        m.d.comb += self.busy.eq(~fsm.ongoing("IDLE"))
        return m
