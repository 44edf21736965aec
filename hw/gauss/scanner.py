"""Turns a scan into visits, one a cycle."""

from typing import Any

from amaranth.hdl import Module, Mux, Signal, signed

from ...model.processor.config import ArrayConfig
from ..base.contracts import contracts
from ..base.ports import Block, In, Out
from .commands import Action, scan_flow, visit_flow


class Scanner(Block):
    """Walks a rectangle column by column, and names one entry in each cycle.

    Ports: a scan on `request` is taken while not `busy`. A paced scan moves in each cycle with
    `pace` and takes `word` then. Latency: two cycles to the first `visit`.
    """

    def __init__(self, config: ArrayConfig) -> None:
        super().__init__(
            {
                "request": In(scan_flow(config)),
                "busy": Out(1),
                "pace": In(1),
                "word": In(signed(config.width)),
                "visit": Out(visit_flow(config)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        scan = self.request
        job = scan.like("job")
        row, column, diagonal = (
            Signal.like(job.top, name=name) for name in ("row", "column", "diagonal")
        )
        swapping = Signal(reset_less=True)
        moving = self.busy & (self.pace | ~job.paced)
        with m.If(~self.busy):
            m.d.sync += [*job.follow(scan), self.busy.eq(scan.valid)]
            m.d.sync += [row.eq(scan.top), column.eq(scan.left), diagonal.eq(0)]
            m.d.sync += swapping.eq(scan.action == Action.SWAP)
        with m.Elif(moving):
            m.d.sync += row.eq(Mux(swapping, job.bottom, row + 1))
            with m.If(row == job.bottom):
                m.d.sync += [row.eq(job.top), column.eq(column + 1), diagonal.eq(diagonal + 1)]
                m.d.sync += self.busy.eq(column != job.right)

        given = Mux(job.paced, self.word, job.word)
        m.d.sync += self.visit.send(
            moving,
            action=job.action,
            row=row,
            column=column,
            target=Mux(swapping, row ^ job.top ^ job.bottom, row),
            word=Mux(job.action == Action.IDENTITY, row == diagonal, given),
        )
        contracts(m).never("a scan is requested only while not busy", scan.valid & self.busy)
        return m
