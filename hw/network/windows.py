"""The sliding windows, in whose slots each stream's datagrams wait."""

from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value

from ...model.interface.datagrams import PAYLOAD_WORDS, SLOTS
from ..base.ports import Block, FlowSignature, In, Out
from ..base.ram import Ram
from ..base.registers import choose, register
from ..base.streams import words
from .datagrams import PLACE

_SLOT_BITS = (SLOTS - 1).bit_length()
_DEPTH = SLOTS << PAYLOAD_WORDS.bit_length()


def _slot(number: Value) -> Value:
    return number[:_SLOT_BITS]


def _bit(number: Value, when: Value) -> Value:
    return Mux(when, Const(1, 1) << _slot(number), 0)


class CommandWindow(Block):
    """Takes the host's payloads in any order, and gives their words in the right one.

    Ports: two cycles after `number`, `wanted` says that this payload is due and not yet here.
    `stored` writes it, and `commit` makes it count. `taken` is how many have left, and `full` marks
    the slots of those that wait. `told` pulses when one that was marked `tell` has left.
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "number": In(32),
                "wanted": Out(1),
                "stored": In(FlowSignature(place=PLACE, data=32)),
                "commit": In(FlowSignature(length=PLACE, tell=1)),
                "taken": Out(32),
                "full": Out(SLOTS),
                "told": Out(1),
                "sink": Out(words(32)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        number, stored, commit, sink = self.number, self.stored, self.commit, self.sink
        m.submodules.payloads = payloads = Ram("command_payloads", 32, _DEPTH)
        m.submodules.notes = notes = Ram("command_lengths", len(commit.length) + 1, SLOTS)
        # Both halves of the test look at the same cycle, so a payload that leaves cannot pass it.
        ahead = register(m, "ahead", number - self.taken, 32)
        here = register(m, "here", choose(_slot(number), self.full))
        m.d.sync += self.wanted.eq((ahead[_SLOT_BITS:] == 0) & ~here)
        m.d.comb += payloads.write.send(
            stored.valid, address=Cat(stored.place, _slot(number)), data=stored.data
        )
        m.d.comb += notes.write.send(
            commit.valid, address=_slot(number), data=Cat(commit.length, commit.tell)
        )

        place, following, leaving = Signal(PLACE, reset_less=True), Signal(PLACE), Signal()
        length, tell = register(m, "length", notes.data[:-1]), notes.data[-1]
        m.d.comb += [
            payloads.address.eq(Cat(following, _slot(self.taken))),
            notes.address.eq(_slot(self.taken)),
            sink.payload.data.eq(payloads.data),
        ]
        m.d.sync += [place.eq(following), self.told.eq(leaving & tell)]
        with m.FSM():
            with m.State("WAIT"):
                with m.If(choose(_slot(self.taken), self.full)):
                    m.next = "FETCH"
            with m.State("FETCH"):
                m.next = "GIVE"
            with m.State("GIVE"):
                m.d.comb += [sink.valid.eq(1), following.eq(place + sink.ready)]
                with m.If(sink.ready & (place + 1 == length)):
                    m.next = "LEAVE"
            with m.State("LEAVE"):
                m.d.comb += leaving.eq(1)
                m.d.sync += self.taken.eq(self.taken + 1)
                m.next = "WAIT"
        m.d.sync += self.full.eq(
            self.full & ~_bit(self.taken, leaving) | _bit(number, commit.valid)
        )
        return m


class ReplyWindow(Block):
    """Cuts the replies into payloads, and keeps each until the host has it.

    Ports: a payload ends when it is full, or with a word that is `last`. `heard` is what the host
    says: how many it has `taken`, and which it wants `again`. `due` offers a payload until it is
    `sent`. `data` is the word of payload `number` at the last cycle's `place`.
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "source": In(words(32)),
                "heard": In(FlowSignature(taken=32, again=SLOTS)),
                "due": Out(FlowSignature(number=32, length=PLACE, last=1)),
                "sent": In(1),
                "number": In(32),
                "place": In(PLACE),
                "data": Out(32),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        source, heard, due = self.source, self.heard, self.due
        m.submodules.payloads = payloads = Ram("reply_payloads", 32, _DEPTH)
        m.submodules.notes = notes = Ram("reply_lengths", len(due.length) + 1, SLOTS)
        m.d.comb += payloads.address.eq(Cat(self.place, _slot(self.number)))
        m.d.comb += self.data.eq(payloads.data)

        freed, made, place = Signal(32), Signal(_SLOT_BITS + 1), Signal(PLACE)
        kept = (made - freed)[: len(made)]
        writing = source.valid & source.ready
        closing = writing & (source.payload.last | (place == PAYLOAD_WORDS - 1))
        m.d.comb += source.ready.eq(~kept[-1])
        m.d.comb += payloads.write.send(
            writing, address=Cat(place, _slot(made)), data=source.payload.data
        )
        note = Cat((place + 1)[: len(place)], source.payload.last)
        m.d.comb += notes.write.send(closing, address=_slot(made), data=note)
        with m.If(writing):
            m.d.sync += [place.eq(Mux(closing, 0, place + 1)), made.eq(made + closing)]

        # An old datagram has a count from before `freed`, which comes out as a huge step.
        step = register(m, "step", heard.taken - freed, 32)
        with m.If(register(m, "news", heard.valid, reset=True) & (step <= kept)):
            m.d.sync += freed.eq(freed + step[: len(made)])

        # A cursor goes round the slots, and stops at each one that is kept and is to be sent.
        unsent, cursor = Signal(SLOTS), Signal(_SLOT_BITS)
        offset = _slot(cursor - freed)
        m.d.comb += [notes.address.eq(cursor), Cat(due.length, due.last).eq(notes.data)]
        with m.If(self.sent):
            m.d.sync += [due.valid.eq(0), cursor.eq(cursor + 1)]
        with m.Elif(~due.valid):
            found = choose(cursor, unsent) & (offset < kept)
            m.d.sync += due.send(found, number=freed + offset)
            with m.If(~found):
                m.d.sync += cursor.eq(cursor + 1)
        # A payload that was freed while it was due would take its successor's turn, so its slot is
        # not filled before it has gone. What it then carries does not matter: the host has it.
        with m.If(due.valid & (cursor == _slot(made))):
            m.d.comb += source.ready.eq(0)
        again = Mux(heard.valid, heard.again, 0)
        m.d.sync += unsent.eq(unsent & ~_bit(cursor, self.sent) | _bit(made, closing) | again)
        return m
