"""The network link: all the logic between a UDP port and a core."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, ResetInserter, Signal, Value
from amaranth.lib.wiring import Signature, connect, flipped

from ...model.interface.datagrams import LEASE_SECONDS, TICKS_PER_SECOND
from ...model.interface.link import Marks
from ..base.ports import Block, Flow, In, Out
from ..base.registers import register, wire
from .datagrams import ARRIVING, ENVELOPE, LEAVING, DatagramReader, DatagramWriter
from .packing import Packer, Unpacker
from .windows import CommandWindow, ReplyWindow

_RESET_CYCLES = 512  # the first half resets the core, and the second lets that cross back


def _has(envelope: Flow, mark: Marks) -> Value:
    return (envelope.marks & mark.value).any()


def _marks(**flags: Any) -> Value:
    return Cat(flags.get(str(mark.name).lower(), 0) for mark in Marks)


def axi_words(bits: int) -> Signature:
    return Signature({"tdata": Out(bits), "tlast": Out(1), "tvalid": Out(1), "tready": In(1)})


class Session(Block):
    """Knows which host has the board, and when another may take it.

    Ports: `own` says that the fields of `heard` are the host's, a cycle after they are there.
    `refusal` is the answer to anyone else, offered until it is `sent`. Opening a session begins
    `resetting`, in which nothing is heard, and `core_reset` is its first half.
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "heard": In(ENVELOPE),
                "tick": In(1),
                "own": Out(1),
                "open": Out(1),
                "peer": Out(48),
                "session": Out(32),
                "resetting": Out(1, init=1),
                "core_reset": Out(1, init=1),
                "refusal": Out(ENVELOPE),
                "sent": In(1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        heard, lease = self.heard, LEASE_SECONDS * TICKS_PER_SECOND
        ticket, silence = Signal(32), Signal(range(lease + 1))
        known = self.open & (heard.session == self.session) & (heard.peer == self.peer)
        m.d.sync += self.own.eq(known & ~self.resetting)
        busy = self.open & (silence != lease)
        quoted = register(m, "quoted", heard.number == ticket)
        # An answer to a multicast or broadcast address would reach more than its sender.
        single = register(m, "single", ~heard.peer[45:].all() & ~heard.peer[16:24].all())

        waited = Signal(range(_RESET_CYCLES))
        m.d.sync += self.core_reset.eq(self.resetting & ~waited[-1])
        with m.If(self.resetting):
            m.d.sync += [waited.eq(waited + 1), self.resetting.eq(~waited.all())]
        with m.If(self.tick & busy):
            m.d.sync += silence.eq(silence + 1)
        with m.If(self.sent):
            m.d.sync += self.refusal.valid.eq(0)
        with m.If(heard.valid & self.own):
            m.d.sync += [silence.eq(0), self.open.eq(~_has(heard, Marks.CLOSE))]
        with m.Elif(heard.valid & single & ~self.resetting & ~_has(heard, Marks.CLOSE)):
            with m.If(_has(heard, Marks.RESET) & quoted & ~busy):
                m.d.sync += [self.peer.eq(heard.peer), self.session.eq(heard.session)]
                m.d.sync += [self.open.eq(1), self.resetting.eq(1)]
                m.d.sync += [ticket.eq(ticket + 1), silence.eq(0)]
            with m.Else():
                m.d.sync += self.refusal.send(
                    peer=heard.peer,
                    session=heard.session,
                    number=ticket,
                    marks=_marks(stranger=1, busy=busy),
                )
        return m


class NetworkLink(Block):
    """Serves the datagrams of `model.interface.datagrams` to a core with words of `bits` bits.

    Ports: `rx` and `tx` are a UDP port's payloads, low byte first. `tick` pulses
    `TICKS_PER_SECOND` times a second. `commands`, `replies` and `core_reset` go to the core.
    The link sends only answers, and keeps up with Gigabit Ethernet from 32 MHz on.
    Cost: 32 block RAMs of 18 kbit.
    """

    def __init__(self, bits: int) -> None:
        self._bits = bits
        super().__init__(
            {
                "rx": In(ARRIVING),
                "tx": Out(LEAVING),
                "tick": In(1),
                "core_reset": Out(1),
                "commands": Out(axi_words(bits)),
                "replies": In(axi_words(bits)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.reader = reader = DatagramReader()
        m.submodules.writer = writer = DatagramWriter()
        m.submodules.session = session = Session()
        inbox, outbox = CommandWindow(), ReplyWindow()
        unpacker, packer = Unpacker(self._bits), Packer(self._bits)
        parts = {"inbox": inbox, "unpacker": unpacker, "packer": packer, "outbox": outbox}
        for name, part in parts.items():
            m.submodules[name] = ResetInserter(session.resetting)(part)

        connect(m, flipped(self.rx), reader.port)
        connect(m, reader.envelope, session.heard)
        connect(m, inbox.sink, unpacker.source)
        connect(m, unpacker.recipe, packer.recipe)
        connect(m, packer.sink, outbox.source)
        connect(m, writer.port, flipped(self.tx))
        commands, replies = unpacker.commands, packer.replies
        m.d.comb += [
            session.tick.eq(self.tick),
            self.core_reset.eq(session.core_reset),
            unpacker.answering.eq(packer.busy),
            Cat(self.commands.tdata, self.commands.tlast).eq(commands.payload),
            self.commands.tvalid.eq(commands.valid),
            commands.ready.eq(self.commands.tready),
            replies.payload.eq(Cat(self.replies.tdata, self.replies.tlast)),
            replies.valid.eq(self.replies.tvalid),
            self.replies.tready.eq(replies.ready),
            outbox.number.eq(writer.number),
            outbox.place.eq(writer.place),
            writer.data.eq(outbox.data),
        ]
        self._hear(m, reader, session, inbox, outbox)
        self._answer(m, reader.envelope, writer, session, inbox, outbox)
        return m

    def _hear(
        self,
        m: Module,
        reader: DatagramReader,
        session: Session,
        inbox: CommandWindow,
        outbox: ReplyWindow,
    ) -> None:
        """A payload is stored before its CRC is known, in a slot that is free."""
        heard, stored, storing = reader.envelope, reader.stored, Signal()
        with m.If(reader.opening):
            m.d.sync += storing.eq(session.own & inbox.wanted & ~_has(heard, Marks.RESET))
        m.d.comb += [
            inbox.number.eq(heard.number),
            *inbox.stored.send(stored.valid & storing, place=stored.place, data=stored.data),
            *inbox.commit.send(
                heard.valid & storing & (heard.length != 0),
                length=heard.length,
                tell=_has(heard, Marks.TELL),
            ),
            *outbox.heard.send(heard.valid & session.own, taken=heard.taken, again=heard.slots),
        ]

    def _answer(
        self,
        m: Module,
        heard: Flow,
        writer: DatagramWriter,
        session: Session,
        inbox: CommandWindow,
        outbox: ReplyWindow,
    ) -> None:
        """Every header has the whole state, so a payload also serves as any answer that is owed."""
        owed, asked, due = Signal(), Signal(), outbox.due
        speaking = wire(m, "speaking", session.open & ~session.resetting & (owed | due.valid))
        with m.If(session.refusal.valid):
            m.d.comb += writer.envelope.follow(session.refusal)
            m.d.comb += session.sent.eq(~writer.busy)
        with m.Else():
            m.d.comb += writer.envelope.send(
                speaking,
                peer=session.peer,
                session=session.session,
                marks=_marks(last=due.valid & due.last, ask=asked, wide=self._bits == 64),
                number=due.number,
                length=Mux(due.valid, due.length, 0),
                taken=inbox.taken,
                slots=inbox.full,
            )
            with m.If(speaking & ~writer.busy):
                m.d.comb += outbox.sent.eq(due.valid)
                m.d.sync += [owed.eq(0), asked.eq(0)]
        with m.If(inbox.told):
            m.d.sync += owed.eq(1)
        with m.If(session.resetting | heard.valid & session.own & _has(heard, Marks.ASK)):
            m.d.sync += [owed.eq(1), asked.eq(1)]
