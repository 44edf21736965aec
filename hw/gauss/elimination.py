"""ELIMINATE, ELIMINATE_KEPT and INVERT: they run every channel, then report them in turn."""

from typing import Any

from amaranth.hdl import Module, Mux, Signal

from ...model.design import latency
from ...model.interface.protocol import ELIMINATE, ELIMINATE_KEPT, INVERT, Status
from ...model.processor.config import ArrayConfig
from ..base.contracts import contracts
from ..base.ports import Out
from ..base.registers import any_of, choose, index, round_up
from ..commands.handler import Handler
from .commands import Action
from .eliminator import elimination_port
from .ports import scan_port


class EliminateHandler(Handler):
    """Starts every channel's eliminator, waits for all of them, and reports what each found.

    Each channel has an eliminator of its own, so that their pivots are free to differ.
    Latency: `model.processor.cycles.eliminate`.
    """

    def __init__(self, config: ArrayConfig) -> None:
        super().__init__(
            config,
            eliminators=Out(elimination_port(config)).array(config.channels),
            scans=Out(scan_port(config)).array(config.channels),
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        request, eliminators = self.request, self.eliminators
        rows, columns, reduce = (request.argument(ELIMINATE, a.name) for a in ELIMINATE.arguments)
        invert = request.runs(INVERT)
        columns = Mux(invert, rows, columns)
        edge = round_up(m, "edge", columns, self._config.lanes)
        contracts(m).steady(
            "the parser's checks give the edge time to settle",
            columns,
            when=eliminators[0].start.valid,
            cycles=latency.ROUND_UP,
        )
        job = {"rows": rows, "columns": columns, "reduce": reduce | invert, "invert": invert}
        starting = request.starts(ELIMINATE, ELIMINATE_KEPT, INVERT)
        for eliminator in eliminators:
            m.d.sync += eliminator.start.send(starting, **job)
            m.d.comb += eliminator.start.shift.eq(Mux(request.runs(ELIMINATE), 0, edge))
        m.d.comb += request.computing.eq(any_of([each.busy for each in eliminators]))

        channel = Signal(index(len(eliminators)))
        rank = choose(channel, [eliminator.rank for eliminator in eliminators])
        with m.FSM():
            with m.State("IDLE"):
                with m.If(eliminators[0].start.valid):
                    m.next = "RUN"
            with m.State("RUN"):
                with m.If(~request.computing):
                    m.next = "RANK"
            with m.State("RANK"):
                self._emit(m, request.room, rank)
                with m.If(request.room):
                    m.next = "DET"
            with m.State("DET"):
                m.d.comb += request.result.send(word=choose(channel, [e.det for e in eliminators]))
                for number, (scans, found) in enumerate(zip(self.scans, eliminators, strict=True)):
                    m.d.comb += scans.request.send(
                        (channel == number) & (found.rank != 0),
                        action=Action.READ_PIVOT,
                        bottom=found.rank - 1,
                        paced=1,
                    )
                m.next = "PIVOTS"
            with m.State("PIVOTS"):
                with m.If(~any_of([~scans.settled for scans in self.scans])):
                    m.d.sync += channel.eq(channel + 1)
                    m.next = "RANK"
                    with m.If(channel == len(eliminators) - 1):
                        failed = any_of([eliminator.failed for eliminator in eliminators])
                        m.d.comb += request.done.eq(1)
                        m.d.comb += request.status.eq(Mux(failed, Status.NOT_PRIME, 0))
                        m.d.sync += channel.eq(0)
                        m.next = "IDLE"
        return m
