"""The frames of `model.interface.link`, from and to single bytes."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal
from amaranth.lib.crc.catalog import CRC32_ISO_HDLC  # type: ignore[import-untyped]

from ...model.interface.link import (
    BUFFER_BYTES,
    CHECK_BYTES,
    ESCAPE,
    FLAG,
    FLIP,
    HEADER_BYTES,
    MAX_PAYLOAD,
)
from ..base.ports import Block, Flow, FlowSignature, In, Out
from ..base.registers import choose, register
from .uart import BYTE

PLACE = range(BUFFER_BYTES)
STORED = FlowSignature(address=PLACE, data=8)
HEADER = FlowSignature(sequence=8, marks=8, length=PLACE)


class _Crc(Block):
    """A bit-serial CRC-32, which is small, and still keeps ahead of the line.

    Ports: `start` begins a frame. `crc` and `matches` are up to date ten cycles after a `byte`.
    """

    def __init__(self) -> None:
        super().__init__({"start": In(1), "byte": In(BYTE), "crc": Out(32), "matches": Out(1)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.processor = crc = CRC32_ISO_HDLC(data_width=1).create()
        m.d.comb += [
            crc.start.eq(self.start),
            self.crc.eq(crc.crc),
            self.matches.eq(crc.match_detected),
        ]
        rest = Signal(9)  # the bits to come, under a one that marks their end
        m.d.sync += rest.eq(Mux(self.byte.valid, Cat(self.byte.data, 1), rest[1:]))
        m.d.comb += [crc.data.eq(rest[0]), crc.valid.eq(rest[1:].any())]
        return m


class FrameReader(Block):
    """Finds the frames in a series of bytes: it undoes the escapes and checks the CRC.

    Ports: `opening` is high as a frame's first byte arrives. `stored` gives each later byte after
    the header, the CRC's too, with its offset. `frame` is valid for a cycle if the CRC is right and
    the payload is whole words.
    """

    def __init__(self, word_bytes: int) -> None:
        self._word_bytes = word_bytes
        super().__init__(
            {"byte": In(BYTE), "opening": Out(1), "stored": Out(STORED), "frame": Out(HEADER)}
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        byte, frame = self.byte, self.frame
        m.submodules.crc = crc = _Crc()
        escaped, plain = Signal(), Flow("plain", data=8)
        closing = register(m, "closing", byte.valid & (byte.data == FLAG), reset=True)
        with m.If(byte.valid):
            m.d.sync += escaped.eq(byte.data == ESCAPE)
        m.d.sync += plain.send(
            byte.valid & ~byte.data.matches(FLAG, ESCAPE), data=byte.data ^ Mux(escaped, FLIP, 0)
        )

        overhead, longest = HEADER_BYTES + CHECK_BYTES, HEADER_BYTES + MAX_PAYLOAD + CHECK_BYTES
        count = Signal(range(longest + 2))
        m.d.comb += self.opening.eq(plain.valid & (count == 0))
        m.d.comb += [crc.start.eq(closing), *crc.byte.send(plain.valid, data=plain.data)]
        m.d.sync += self.stored.send(
            plain.valid & (count >= HEADER_BYTES), address=count - HEADER_BYTES, data=plain.data
        )
        with m.If(plain.valid & (count <= longest)):
            m.d.sync += count.eq(count + 1)
            for place, field in enumerate((frame.sequence, frame.marks)):
                with m.If(count == place):
                    m.d.sync += field.eq(plain.data)

        whole = frame.length[: self._word_bytes.bit_length() - 1] == 0
        sound = register(m, "sound", crc.matches & (count >= overhead) & (count <= longest))
        m.d.sync += frame.valid.eq(closing & sound & whole)
        with m.If(count != 0):
            m.d.sync += frame.length.eq(count - overhead)
        with m.If(closing):
            m.d.sync += count.eq(0)
        return m


class FrameWriter(Block):
    """Turns a frame into bytes: it adds the CRC, the escapes and the flags.

    Ports: `frame` is taken while not `busy`, and must then hold still. `data` is the payload's
    byte at the last cycle's `offset`. `byte` is offered until `ready`, which then stays low for
    longer than it takes to fetch the next.
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "frame": In(HEADER),
                "busy": Out(1),
                "offset": Out(PLACE),
                "data": In(8),
                "byte": Out(BYTE),
                "ready": In(1),
            },
            data=["offset"],
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        frame, byte, ready = self.frame, self.byte, self.ready
        m.submodules.crc = crc = _Crc()
        part = Signal(2, reset_less=True)
        plain, escaped, taken = Signal(8, reset_less=True), Signal(), Signal()
        special = register(m, "special", plain.matches(FLAG, ESCAPE))
        ended = register(m, "ended", self.offset == frame.length)

        def send_plain() -> None:
            """Takes one turn of the transmitter, or two for a byte that needs an escape."""
            first = special & ~escaped
            m.d.comb += byte.send(data=Mux(first, ESCAPE, plain ^ Mux(escaped, FLIP, 0)))
            with m.If(ready):
                m.d.sync += escaped.eq(first)
                m.d.comb += taken.eq(~first)

        m.d.comb += crc.byte.data.eq(plain)
        with m.FSM() as fsm:
            with m.State("IDLE"):
                m.d.comb += crc.start.eq(1)
                m.d.sync += [self.offset.eq(0), part.eq(0)]
                with m.If(frame.valid):
                    m.next = "OPEN"
            for state, following in ("OPEN", "SEQUENCE"), ("CLOSE", "IDLE"):
                with m.State(state):
                    m.d.comb += byte.send(data=FLAG)
                    with m.If(ready):
                        m.next = following
            for state, value, following in (
                ("SEQUENCE", frame.sequence, "MARKS"),
                ("MARKS", frame.marks, "NEXT"),
                ("PAYLOAD", self.data, "ADVANCE"),
            ):
                with m.State(state):
                    m.d.sync += plain.eq(value)
                    send_plain()
                    m.d.comb += crc.byte.valid.eq(taken)
                    with m.If(taken):
                        m.d.sync += self.offset.eq(self.offset + (state == "PAYLOAD"))
                        m.next = following
            with m.State("ADVANCE"):
                m.next = "NEXT"
            with m.State("NEXT"):
                m.next = "PAYLOAD"
                with m.If(ended):
                    m.next = "CHECK"
            with m.State("CHECK"):
                m.d.sync += plain.eq(choose(part, [crc.crc.word_select(k, 8) for k in range(4)]))
                send_plain()
                with m.If(taken):
                    m.d.sync += part.eq(part + 1)
                    with m.If(part == CHECK_BYTES - 1):
                        m.next = "CLOSE"
        m.d.comb += self.busy.eq(~fsm.ongoing("IDLE"))
        return m
