"""LOAD, STORE, IDENTITY and READ: rectangles of entries into and out of the channels."""

from typing import Any

from amaranth.hdl import Module, Mux, Signal

from ...model.interface.protocol import IDENTITY, LOAD, MAX_COUNT, READ, STORE
from ...model.processor.config import ArrayConfig
from ..base.ports import Out
from ..base.registers import any_of, register
from ..commands.handler import Handler
from .commands import Action
from .ports import scan_port


class TransferHandler(Handler):
    """Moves a rectangle of entries into or out of the store, at a word a cycle.

    A long entry comes in parts, and the rectangle is scanned once for each. Loading drives all
    channels in step.

    This handler also forwards every channel's output words, and gives scans their backpressure.
    """

    def __init__(self, config: ArrayConfig) -> None:
        super().__init__(config, scans=Out(scan_port(config)).array(config.channels))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        request, paths = self.request, self.scans
        loading, reading = register(m, "loading", request.runs(LOAD, STORE)), request.runs(READ)
        for path in paths:
            m.d.comb += path.pace.eq(Mux(loading, request.offered, request.room))
            m.d.comb += path.word.eq(request.number)
        m.d.comb += self.request.take_number.eq(loading & paths[0].busy)
        emitted = [path.emitted for path in paths]
        word = any_of([Mux(e.valid, e.word, 0) for e in emitted])
        m.d.comb += request.result.send(any_of([e.valid for e in emitted]), word=word)

        scan = paths[0].request.like("rectangle")
        parts = Signal(range(MAX_COUNT + 1), reset_less=True)
        with m.FSM():
            with m.State("IDLE"):
                rows, first, last = (
                    Mux(reading, request.argument(READ, name), request.argument(LOAD, name))
                    for name in ("rows", "first", "last")
                )
                read = Mux(request.argument(READ, "echelon"), Action.READ_ECHELON, Action.READ)
                action = Mux(reading, read, Mux(loading, Action.LOAD, Action.IDENTITY))
                m.d.sync += scan.send(
                    action=action,
                    top=0,
                    bottom=rows - 1,
                    left=first,
                    right=last,
                    paced=loading | reading,
                )
                m.d.sync += parts.eq(Mux(request.runs(LOAD), request.argument(LOAD, "parts"), 1))
                if self._config.keeps:
                    with m.If(request.runs(STORE)):
                        top, bottom, left, right = (
                            request.argument(STORE, a.name) for a in STORE.arguments
                        )
                        m.d.sync += scan.send(
                            action=Action.STORE, top=top, bottom=bottom, left=left, right=right
                        )
                with m.If(request.starts(LOAD, STORE, IDENTITY, READ)):
                    m.next = "SCAN"
            with m.State("SCAN"):
                for channel, port in enumerate(path.request for path in paths):
                    m.d.comb += port.follow(scan)
                    m.d.comb += port.valid.eq(
                        ~reading | (request.argument(READ, "channel") == channel)
                    )
                m.d.sync += [scan.action.eq(Action.APPEND), parts.eq(parts - 1)]
                m.next = "SETTLE"
            with m.State("SETTLE"):
                with m.If(~any_of([~path.settled for path in paths])):
                    m.next = "SCAN"
                    with m.If(parts == 0):
                        m.d.comb += self.request.done.eq(1)
                        m.next = "IDLE"
        return m
