"""A core behind a UART."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, ResetInserter, Signal
from amaranth.lib.wiring import connect

from ...model.interface.link import BUFFER_BYTES, MAX_PAYLOAD, Marks
from ...model.processor.config import ArrayConfig
from ..base.ports import Block, FlowSignature, In, Out
from ..base.ram import Ram
from ..base.registers import choose, register
from ..base.streams import words
from ..processor.unit import Core
from .frames import PLACE, STORED, FrameReader, FrameWriter
from .uart import UartReceiver, UartTransmitter


class _CommandBuffer(Block):
    """Holds one frame's payload, and after `commit` feeds it to the core as words."""

    def __init__(self, bits: int) -> None:
        super().__init__(
            {
                "write": In(STORED),
                "commit": In(FlowSignature(length=PLACE, last=1)),
                "busy": Out(1),
                "commands": Out(words(bits)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        commands, word = self.commands, self.commands.payload.data
        m.submodules.ram = ram = Ram("command_bytes", 8, BUFFER_BYTES)
        m.d.comb += ram.write.follow(self.write)
        job, place = self.commit.like("job"), Signal(PLACE, reset_less=True)
        m.d.comb += ram.address.eq(place)
        with m.FSM() as fsm:
            with m.State("IDLE"):
                m.d.sync += [*job.follow(self.commit), place.eq(0)]
                with m.If(self.commit.valid & (self.commit.length != 0)):
                    m.next = "READ"
            with m.State("READ"):
                m.d.sync += place.eq(place + 1)
                m.next = "SHIFT"
            with m.State("SHIFT"):
                m.d.sync += [
                    word.eq(Cat(word[8:], ram.data)),
                    job.valid.eq(place != job.length),
                ]
                m.next = "READ"
                with m.If(place[: (len(word) // 8).bit_length() - 1] == 0):
                    m.d.sync += commands.valid.eq(1)
                    m.next = "OFFER"
            with m.State("OFFER"):
                with m.If(commands.ready):
                    m.d.sync += commands.valid.eq(0)
                    m.next = "IDLE"
                    with m.If(job.valid):
                        m.next = "READ"
        m.d.comb += [
            self.busy.eq(~fsm.ongoing("IDLE")),
            commands.payload.last.eq(job.last & ~job.valid),
        ]
        return m


class _ReplyRing(Block):
    """Keeps the reply's bytes in a ring until the host has shown that they arrived.

    The ring is no FIFO, since the bytes of a frame that was lost must be read again.

    `advance` drops those on offer and offers all that have come since: `length` of them, which
    end the packet if `last`. `data` is the one at the last cycle's `offset`.
    """

    def __init__(self, bits: int) -> None:
        super().__init__(
            {
                "replies": In(words(bits)),
                "advance": In(1),
                "length": Out(PLACE),
                "last": Out(1),
                "offset": In(PLACE),
                "data": Out(8),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        replies, word = self.replies, self.replies.payload.data
        m.submodules.ram = ram = Ram("reply_bytes", 8, BUFFER_BYTES)
        start, offered, written = (Signal(PLACE, name=n) for n in ("start", "offered", "written"))
        m.d.comb += [ram.address.eq(start + self.offset), self.data.eq(ram.data)]
        m.d.sync += self.length.eq(offered - start)

        ended = Signal()
        parts = [word.word_select(k, 8) for k in range(len(word) // 8)]
        part = written[: len(parts).bit_length() - 1]
        full = register(m, "full", (written - start)[:-1] >= MAX_PAYLOAD - 1)
        writing = Signal()
        m.d.sync += writing.eq(replies.valid & ~writing & ~full & ~ended & ~self.advance)
        m.d.comb += ram.write.send(writing, address=written, data=choose(part, parts))
        m.d.comb += replies.ready.eq(writing & part.all())
        with m.If(self.advance):
            m.d.sync += [start.eq(offered), offered.eq(written), self.last.eq(ended), ended.eq(0)]
        with m.If(writing):
            m.d.sync += [written.eq(written + 1), ended.eq(part.all() & replies.payload.last)]
        return m


class SerialCore(Block):
    """A core that takes the frames of `model.interface.link` on `rx` and answers each on `tx`.

    Parameters: `divisor` clock cycles make one bit. A damaged frame gets no answer, and neither
    does one that ends while the last answer is still being sent.
    """

    def __init__(self, config: ArrayConfig, divisor: int) -> None:
        self._config, self._divisor = config, divisor
        super().__init__({"rx": In(1, init=1), "tx": Out(1, init=1)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.receiver = receiver = UartReceiver(self._divisor)
        m.submodules.transmitter = transmitter = UartTransmitter(self._divisor)
        m.submodules.reader = reader = FrameReader(self._config.word_bits // 8)
        m.submodules.writer = writer = FrameWriter()
        connect(m, receiver.byte, reader.byte)
        connect(m, writer.byte, transmitter.byte)
        core, bits = Core(self._config), self._config.word_bits
        inbox, outbox, resetting = _CommandBuffer(bits), _ReplyRing(bits), Signal()
        connect(m, inbox.commands, core.commands)
        connect(m, core.replies, outbox.replies)
        for name, part in {"core": core, "inbox": inbox, "outbox": outbox}.items():
            m.submodules[name] = ResetInserter(resetting)(part)

        # Whether there is room is decided as a frame begins, since its bytes are stored at once.
        roomy, refused, sequence = Signal(), Signal(), Signal(8)
        with m.If(reader.opening):
            m.d.sync += roomy.eq(~inbox.busy)
        frame = reader.frame
        heard = frame.valid & ~writer.busy
        reset = (frame.marks & Marks.RESET.value).any()
        new = heard & ~reset & (frame.sequence != sequence)
        m.d.sync += [
            resetting.eq(heard & reset),
            outbox.advance.eq(new),
            writer.frame.valid.eq(heard),
        ]
        m.d.sync += inbox.commit.send(new & roomy, length=frame.length, last=frame.marks[0])
        with m.If(new | heard & reset):
            m.d.sync += [sequence.eq(frame.sequence), refused.eq(~roomy & ~reset)]

        wide = Marks.WIDE.value if self._config.word_bits == 64 else 0
        marks = Mux(outbox.last, Marks.LAST.value, 0) | Mux(refused, Marks.BUSY.value, 0) | wide
        m.d.comb += [
            receiver.rx.eq(self.rx),
            self.tx.eq(transmitter.tx),
            writer.ready.eq(transmitter.ready),
            *inbox.write.send(
                reader.stored.valid & roomy, address=reader.stored.address, data=reader.stored.data
            ),
            writer.frame.sequence.eq(sequence),
            writer.frame.marks.eq(marks),
            writer.frame.length.eq(outbox.length),
            outbox.offset.eq(writer.offset),
            writer.data.eq(outbox.data),
        ]
        return m
