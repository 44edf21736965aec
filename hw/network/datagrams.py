"""The datagrams of `model.interface.datagrams`, from and to a UDP port's words."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal
from amaranth.lib.crc.catalog import CRC32_ISO_HDLC  # type: ignore[import-untyped]
from amaranth.lib.wiring import Signature

from ...model.interface.datagrams import (
    HEADER,
    HEADER_WORDS,
    PAYLOAD_WORDS,
    TO_BOARD,
    TO_HOST,
    VERSION,
)
from ..base.ports import Block, FlowSignature, In, Out
from ..base.registers import choose, register
from ..base.streams import fields_of

PLACE = range(PAYLOAD_WORDS + 1)
_FIELDS = {field.name: field.bits for field in HEADER.fields[2:]}
# `peer` is the other side's address, above its port. `length` is the payload's, in words.
ENVELOPE = FlowSignature(peer=48, length=PLACE, **_FIELDS)
_WORDS = {"valid": Out(1), "ready": In(1), "data": Out(32), "last": Out(1), "peer": Out(48)}
ARRIVING = Signature(_WORDS)
LEAVING = Signature(_WORDS | {"bytes": Out(16)})


class DatagramReader(Block):
    """Parses a datagram, a word in each cycle.

    Ports: the fields of `envelope` fill as the header comes, and `number` is there two cycles
    before `opening`, which is the last chance to say whether the payload is wanted. `stored` gives
    each later word with its offset, the CRC too. `envelope` pulses valid if all checks pass.
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "port": In(ARRIVING),
                "envelope": Out(ENVELOPE),
                "opening": Out(1),
                "stored": Out(FlowSignature(place=PLACE, data=32)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        port, envelope = self.port, self.envelope
        m.submodules.crc = crc = CRC32_ISO_HDLC(data_width=32).create()
        taken = port.valid & port.ready
        valid, word = register(m, "taken", taken, reset=True), register(m, "word", port.data)
        ending = register(m, "ending", taken & port.last, reset=True)
        ended = register(m, "ended", ending, reset=True)
        m.d.comb += port.ready.eq(~(ending | ended | envelope.valid))
        with m.If(taken):
            m.d.sync += envelope.peer.eq(port.peer)

        longest = HEADER_WORDS + PAYLOAD_WORDS + 1
        count, header = Signal(range(longest + 2)), Signal(HEADER.bits, reset_less=True)
        m.d.comb += [crc.start.eq(count == 0), crc.valid.eq(valid), crc.data.eq(word)]
        with m.If(valid & (count <= longest)):
            m.d.sync += count.eq(count + 1)
        for place in range(HEADER_WORDS):
            with m.If(valid & (count == place)):
                m.d.sync += header.word_select(place, 32).eq(word)
        fields = fields_of(HEADER, header)
        m.d.comb += [getattr(envelope, name).eq(fields[name]) for name in _FIELDS]
        m.d.comb += self.opening.eq(valid & (count == HEADER_WORDS))
        m.d.sync += self.stored.send(
            valid & (count >= HEADER_WORDS), place=count - HEADER_WORDS, data=word
        )

        ours = (fields["magic"] == TO_BOARD) & (fields["version"] == VERSION)
        whole = (count > HEADER_WORDS) & (count <= longest)
        m.d.sync += envelope.valid.eq(ended & ours & whole & crc.match_detected)
        with m.If(ended):
            m.d.sync += [envelope.length.eq(count - HEADER_WORDS - 1), count.eq(0)]
        return m


class DatagramWriter(Block):
    """Assembles a datagram, and offers a word in every cycle, as a MAC needs it to.

    Ports: `envelope` is taken while not `busy`. `data` is the payload's word at the last cycle's
    `place`, for the datagram `number`.
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "envelope": In(ENVELOPE),
                "busy": Out(1),
                "number": Out(32),
                "place": Out(PLACE),
                "data": In(32),
                "port": Out(LEAVING),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        port, job = self.port, self.envelope.like("job")
        m.submodules.crc = crc = CRC32_ISO_HDLC(data_width=32).create()
        header = Signal(HEADER.bits)
        given = {"magic": TO_HOST, "version": VERSION} | {x: getattr(job, x) for x in _FIELDS}
        m.d.comb += [part.eq(given[name]) for name, part in fields_of(HEADER, header).items()]

        # A word is fetched into the port's register, and the CRC takes it in as it leaves that.
        part = Signal(range(HEADER_WORDS), reset_less=True)
        place, word = Signal(PLACE, reset_less=True), Signal(32, reset_less=True)
        moving = port.ready | ~port.valid
        m.d.comb += [
            crc.valid.eq(port.valid & port.ready),
            crc.data.eq(word),
            port.data.eq(Mux(port.last, crc.crc, word)),
            port.peer.eq(job.peer),
            self.number.eq(job.number),
            self.place.eq(place),
        ]
        m.d.sync += place.eq(self.place)
        with m.FSM() as fsm:
            with m.State("IDLE"):
                m.d.comb += [crc.start.eq(1), self.place.eq(0)]
                m.d.sync += [*job.follow(self.envelope), part.eq(0)]
                m.d.sync += port.bytes.eq(Cat(0, 0, self.envelope.length + HEADER_WORDS + 1))
                with m.If(self.envelope.valid):
                    m.next = "HEADER"
            with m.State("HEADER"):
                with m.If(moving):
                    parts = [header.word_select(k, 32) for k in range(HEADER_WORDS)]
                    m.d.sync += [port.valid.eq(1), word.eq(choose(part, parts)), part.eq(part + 1)]
                    with m.If(part == HEADER_WORDS - 1):
                        m.next = "PAYLOAD"
            with m.State("PAYLOAD"):
                with m.If(moving):
                    m.d.comb += self.place.eq(place + 1)
                    m.d.sync += word.eq(self.data)
                    with m.If(place == job.length):
                        m.d.sync += port.last.eq(1)
                        m.next = "CHECK"
            with m.State("CHECK"):
                with m.If(port.ready):
                    m.d.sync += [port.valid.eq(0), port.last.eq(0)]
                    m.next = "IDLE"
        m.d.comb += self.busy.eq(~fsm.ongoing("IDLE"))
        return m
