"""Carries out a scan's action on each entry."""

from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, signed

from ...model.design import latency
from ...model.interface.protocol import PIVOT_FIELD_BITS
from ...model.processor.config import ArrayConfig
from ..base.contracts import contracts
from ..base.delay import DelayLine, long_delay
from ..base.ports import Block, Flow, FlowSignature, In, Out, total_bits
from ..base.registers import register
from ..cost.inventory import Inventory
from .commands import Action, position, visit_flow
from .ports import extra_flow, found_flow, lookup_port
from .scaler import job_flow
from .store import write_flow

_GATHERS = Action.GATHER_ROW, Action.GATHER_COLUMN, Action.GATHER_SCALED
_LOADS = Action.LOAD, Action.APPEND, Action.IDENTITY
_READS = Action.READ, Action.READ_ECHELON, Action.READ_PIVOT


def _wait(config: ArrayConfig) -> int:
    """A visit's delay before its look-up, whose answers then come a cycle before the entry."""
    return latency.ArrayLatency(config).entry - latency.LOOKUP - 1


class Visitor(Block):
    """Joins each visit with its entry and its pivots, and sends it where its action says.

    A gathered entry is stored at the place that its pivot has in the other direction: one from a
    pivot's row at the pivot's column, and one from a pivot's column at `longest_sum` + its row. So
    the vector lines up with the terms of the pass that follows.

    Ports: `visit` comes `ArrayLatency.entry` cycles before its `entry`. `job` goes to the scaler,
    and `copied` straight to the store. `extra` is a job for the scaler in a cycle without a visit,
    and `peek` reads the pivot table in a cycle in which no visit reads it by row. `emitted` is a
    word for the host. `found` is a search's result, and `forget` drops it.
    """

    def __init__(self, config: ArrayConfig) -> None:
        self._config = config
        super().__init__(
            {
                "visit": In(visit_flow(config)),
                "entry": In(signed(config.width)),
                "lookup": Out(lookup_port(config)),
                "peek": In(FlowSignature(row=position(config))),
                "extra": In(extra_flow(config)),
                "job": Out(job_flow(config)),
                "copied": Out(write_flow(config)),
                "emitted": Out(FlowSignature(word=config.word_bits)),
                "found": Out(found_flow(config)),
                "forget": In(1),
            }
        )

    @staticmethod
    def cost(found: Inventory, config: ArrayConfig) -> None:
        if config.lean:
            bits, cycles = total_bits(visit_flow(config).shapes), _wait(config)
            found.memories += [DelayLine.memory("visitor's delay", config.channels, bits, cycles)]

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        table, cycles = self.lookup, _wait(self._config)
        if self._config.lean:
            asking = long_delay(m, "asking", self.visit, cycles, holds="visitor_delay")
        else:
            asking = self.visit.delayed(m, cycles)
        m.d.comb += table.row.eq(Mux(self.peek.valid, self.peek.row, asking.row))
        m.d.comb += table.column.eq(asking.column)
        by_row = asking.valid & asking.action.matches(Action.GATHER_COLUMN, Action.READ_PIVOT)
        contracts(m).exclusive("a peek leaves room for a visit's look-up", by_row, self.peek.valid)
        visit = asking.delayed(m, latency.LOOKUP)
        self._scale(m, visit)
        self._emit(m, visit)
        self._search(m, visit.delayed(m, 1))
        return m

    def _scale(self, m: Module, visit: Flow) -> None:
        of_row, of_column, job = self.lookup.of_row, self.lookup.of_column, self.job
        gathers, loads = visit.action.matches(*_GATHERS), visit.action.matches(*_LOADS)
        moves = visit.action.matches(Action.SWAP, Action.STORE)
        stores = loads if self._config.keeps else loads | moves
        by_row = visit.action == Action.GATHER_COLUMN
        partner = Mux(by_row, of_row.column, of_column.row + self._config.longest_sum)
        by_column = Mux(visit.action == Action.GATHER_ROW, of_column.factor, visit.word)
        uses_entry = ~visit.action.matches(Action.LOAD, Action.IDENTITY, Action.STORE)

        scales = visit.valid & (stores | gathers & Mux(by_row, of_row.valid, of_column.valid))
        contracts(m).exclusive("an extra product leaves room for a visit", scales, self.extra.valid)
        staged = job.like("staged")
        m.d.sync += staged.send(
            scales,
            value=0,
            factor=Mux(by_row, of_row.factor, by_column),
            load=loads,
            row=visit.target,
            column=Mux(gathers, partner, visit.column),
            to_vector=gathers,
            to_store=stores,
        )
        with m.If(self.extra.valid):
            given = {name: getattr(self.extra, name) for name in self.extra.signature.shapes}
            m.d.sync += staged.send(load=0, **given)
        m.d.comb += job.follow(staged)
        with m.If(entry_used := register(m, "uses_entry", uses_entry & ~self.extra.valid)):
            m.d.comb += job.value.eq(self.entry)
        if self._config.keeps:  # the scaler would reduce what must stay as it is
            m.d.sync += self.copied.send(
                register(m, "moving", visit.valid & moves, reset=True),
                row=staged.row,
                column=staged.column,
                value=Mux(entry_used, self.entry, staged.factor),
            )

    def _emit(self, m: Module, visit: Flow) -> None:
        of_row, of_column = self.lookup.of_row, self.lookup.of_column
        column = Cat(of_row.column, Const(0, PIVOT_FIELD_BITS))[:PIVOT_FIELD_BITS]
        record = visit.action == Action.READ_PIVOT
        unit = (visit.action == Action.READ_ECHELON) & of_column.valid
        instead = Mux(record, Cat(column, of_row.source), of_column.row == visit.row)
        m.d.sync += self.emitted.send(
            register(m, "emitting", visit.valid & visit.action.matches(*_READS), reset=True),
            word=Mux(
                register(m, "replaced", record | unit), register(m, "instead", instead), self.entry
            ),
        )

    def _search(self, m: Module, visit: Flow) -> None:
        candidate = self.found.like("candidate")
        hit = visit.valid & (visit.action == Action.SEARCH) & self.entry.any()
        m.d.sync += candidate.send(hit, row=visit.row, value=self.entry)
        with m.If(self.forget | ~self.found.valid):
            m.d.sync += self.found.follow(candidate)
