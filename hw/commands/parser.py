"""Reads a command, checks it, starts its handler and closes the reply."""

from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib.wiring import connect, flipped

from ...model.interface import protocol
from ...model.interface.protocol import Command, CoreConfig, Status, Wipe
from ..base.contracts import contracts
from ..base.ports import Block, In, Out
from ..base.registers import any_of, register
from ..base.streams import Outbox, SkidBuffer, words
from .erasing import erased, wipe_signature
from .handler import RequestSignature


class Parser(Block):
    """Takes one command at a time, checks its arguments, and hands it to the handlers.

    Every packet, however wrong, is read to its end and answered once. Past its end the payload
    reads as zeros, so a handler always finishes.

    Ports: `request` goes to the handlers. `active` is high for as many cycles as a command takes
    from its first word in to its last word out. Latency: `model.processor.cycles.framed`.
    Parameters: `in_flight` bounds the results that a handler still gives once there is no room.
    A `wipe` adds a port of that name, which clears the arguments and the reply FIFO. The skid
    buffer may hold the next command by then, and has nothing older.
    """

    def __init__(self, config: CoreConfig, in_flight: int, wipe: Wipe | None = None) -> None:
        self._config, self._commands = config, protocol.commands(config)
        super().__init__(
            {
                "commands": In(words(config.word_bits)),
                "replies": Out(words(config.word_bits)),
                "request": Out(RequestSignature(config)),
                "active": Out(1),
                **({"wipe": In(wipe_signature(wipe))} if wipe else {}),
            }
        )
        self._erases = wipe is not None
        self._intake = SkidBuffer(config.word_bits)
        self._outbox = Outbox(config.word_bits, in_flight)
        self._ended = Signal(name="ended")
        self._reading = Signal(name="reading")  # the parser itself takes words
        self._status = Signal(range(len(Status)), name="status", reset_less=True)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        request, intake, outbox, replies = self.request, self._intake, self._outbox, self.replies
        m.submodules.intake = intake
        m.submodules.outbox = erased(outbox, self.wipe) if self._erases else outbox
        connect(m, flipped(self.commands), intake.source)
        connect(m, outbox.sink, flipped(replies))
        ended, status = self._ended, self._status
        with m.If(intake.take & intake.valid):
            m.d.sync += ended.eq(intake.last)
        m.d.comb += [
            request.offered.eq(intake.valid | ended),
            request.word.eq(Mux(ended, 0, intake.data)),
            request.number.eq(request.word),
            request.room.eq(outbox.room),
        ]
        m.d.sync += request.start.eq(0)
        m.d.sync += outbox.word.send(request.result.valid, data=request.result.word, last=0)
        sent = register(m, "sent", replies.valid & replies.ready & replies.payload.last, reset=True)
        fits = self._check(m)
        m.d.comb += intake.take.eq((request.take_number | request.take | self._reading) & ~ended)

        with m.FSM() as fsm:
            self._read_header(m)
            with m.State("COMBINE"):
                m.next = "DISPATCH"
            with m.State("DISPATCH"):
                m.next = "FLUSH"
                with m.If(~fits):
                    m.d.sync += status.eq(Status.RANGE)
                with m.Elif(~ended & ~request.runs(*(c for c in self._commands if c.payload))):
                    m.d.sync += status.eq(Status.LONG)
                with m.Else():
                    m.d.sync += request.start.eq(1)
                    m.next = "RUN"
            self._run(m)
            with m.State("FLUSH"):
                m.d.comb += self._reading.eq(1)
                with m.If(ended):
                    m.next = "TRAILER"
            with m.State("TRAILER"):
                m.d.sync += outbox.word.send(data=status, last=1)
                m.next = "SEND"
            with m.State("SEND"):
                with m.If(sent):
                    m.d.sync += ended.eq(0)
                    m.next = "OPCODE"
        if self._erases:
            with m.If(self.wipe.valid):
                m.d.sync += [argument.eq(0) for argument in request.registers]
        m.d.comb += self.active.eq(~fsm.ongoing("OPCODE") | intake.valid)
        contracts(m).require(
            "a handler ends, and gives results, only while its command runs",
            fsm.ongoing("RUN"),
            when=request.done | request.result.valid,
        )
        return m

    def _read_header(self, m: Module) -> None:
        request, intake, status = self.request, self._intake, self._status
        # One bit for each argument still to come, the next one's lowest.
        wanted = Signal(len(request.registers), reset_less=True)
        slot = Signal.like(wanted)
        known = Signal(reset_less=True)
        with m.State("OPCODE"):
            m.d.comb += self._reading.eq(1)
            m.d.sync += [flag.eq(intake.data == c.opcode) for c, flag in request.selected.items()]
            m.d.sync += status.eq(Status.OK)
            with m.If(intake.valid):
                m.next = "DECODE"
        with m.State("DECODE"):
            masks = [Mux(f, 2 ** len(c.arguments) - 1, 0) for c, f in request.selected.items()]
            m.d.sync += [wanted.eq(any_of(masks)), known.eq(request.runs(*self._commands))]
            m.d.sync += slot.eq(1)
            m.next = "ARGUMENTS"
        with m.State("ARGUMENTS"):
            m.d.comb += self._reading.eq(wanted[0])
            for k, argument in enumerate(request.registers):
                with m.If(slot[k]):
                    low = len(argument) - 1
                    m.d.sync += argument.eq(Cat(intake.data[:low], intake.data[low:].any()))
            with m.If(~known):
                m.d.sync += status.eq(Status.UNKNOWN)
                m.next = "FLUSH"
            with m.Elif(~wanted[0]):
                m.next = "COMBINE"
            with m.Elif(self._ended):
                m.d.sync += status.eq(Status.SHORT)
                m.next = "FLUSH"
            with m.Elif(intake.valid):
                m.d.sync += [wanted.eq(wanted[1:]), slot.eq(Cat(Const(0, 1), slot))]

    def _check(self, m: Module) -> Signal:
        """Whether the selected command's arguments are in range, two cycles after the last."""
        request = self.request

        def conditions(command: Command) -> list[Value]:
            given = dict(zip((a.name for a in command.arguments), request.registers, strict=False))
            tests = [given[a.name] <= a.high(self._config) for a in command.arguments]
            tests += [given[a.name] >= a.low for a in command.arguments if a.low]
            tests += [given[low] <= given[high] for low, high in command.ordered]
            return tests + [given[a.name][0] for a in command.arguments if a.odd]

        passed = [
            selected & register(m, f"{c.name.lower()}_checks", Cat(1, *conditions(c))).all()
            for c, selected in request.selected.items()
        ]
        return register(m, "fits", any_of(passed))

    def _run(self, m: Module) -> None:
        request, status = self.request, self._status
        number, take = request.take_number & request.offered, request.take_number | request.take
        high = request.word[self._config.width - 1 :]
        wide, short = Signal(name="wide"), Signal(name="short")
        done, own = (
            register(m, "ending", request.done, reset=True),
            register(m, "own", request.status),
        )
        with m.State("RUN"):
            m.d.sync += wide.eq(wide | number & high.any() & ~high.all())
            m.d.sync += short.eq(short | take & self._ended)
            with m.If(done):
                m.d.sync += status.eq(Mux(wide, Status.WIDE, own))
                with m.If(own == Status.RANGE):
                    m.d.sync += status.eq(Status.RANGE)
                with m.Elif(short):
                    m.d.sync += status.eq(Status.SHORT)
                with m.Elif(~self._ended):
                    m.d.sync += status.eq(Status.LONG)
                m.d.sync += [wide.eq(0), short.eq(0)]
                m.next = "FLUSH"
