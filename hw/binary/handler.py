"""The controller of REDUCE, SYSTEMATIC and ECHELON."""

from typing import Any

from amaranth.hdl import Module, Mux, Signal, Value
from amaranth.lib.wiring import connect

from ...model.binary import cycles
from ...model.binary.config import BinaryConfig
from ...model.binary.protocol import ECHELON, REDUCE, SYSTEMATIC
from ..base.ports import In
from ..commands.erasing import erased, wipe_signature
from ..commands.handler import Handler
from .datapath import RowLoop
from .laps import LapCounter, Ledger
from .plan import Plan
from .store import Walker
from .transfer import Loader, Replier


class ReduceHandler(Handler):
    """Loads a matrix, has it eliminated, and sends what was found.

    Laps leave the rows without a pivot first, and then the others in the order of their pivots.
    Outside REDUCE, nothing but `abort` lets the data reach a state, an address or a `valid`.

    Ports: a `wipe` clears the small blocks outright, and has the loader fill the banks with zeros.
    """

    def __init__(self, config: BinaryConfig) -> None:
        super().__init__(config, wipe=In(wipe_signature(cycles.wipe(config))))
        self._plan, self._walker = Plan(config), Walker(config)
        self._loader, self._replier = Loader(config), Replier(config)
        self._path = RowLoop(config)
        self._counter, self._ledger = LapCounter(config), Ledger(config)
        self._waited = Signal(range(max(cycles.SETTLE, cycles.REPLY)), name="waited")
        self._listed = Signal(range(config.rows + 1), name="listed", reset_less=True)  # pivots

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        self._join_plan(m)
        self._join_laps(m)
        self._join_transfers(m)
        with m.FSM() as fsm:
            with m.State("IDLE"):
                m.d.sync += self._listed.eq(0)
                with m.If(self.request.starts(REDUCE, SYSTEMATIC, ECHELON)):
                    m.next = "MEASURE"
            self._load(m)
            self._lap(m)
            self._reply(m)

        # A walk takes whole rows, but for the reply of SYSTEMATIC, which leaves out the identity.
        from_t = self._plan.systematic & (fsm.ongoing("PIVOTS") | fsm.ongoing("ROWS"))
        first, t_start = self._walker.first, self._loader.t_start
        for ours, theirs in zip(first.fields(), t_start.fields(), strict=True):
            m.d.comb += ours.eq(Mux(from_t, theirs, 0))
        return m

    def _join_plan(self, m: Module) -> None:
        request, plan, ledger = self.request, self._plan, self._ledger
        m.submodules.plan = erased(plan, self.wipe)
        m.d.comb += [
            plan.given_rows.eq(request.argument(REDUCE, "rows")),
            plan.given_columns.eq(request.argument(REDUCE, "columns")),
            plan.given_systematic.eq(request.runs(SYSTEMATIC)),
            plan.given_echelon.eq(request.runs(ECHELON)),
            plan.given_pivot_columns.eq(request.argument(ECHELON, "pivot_columns")),
            plan.given_abort.eq(request.argument(SYSTEMATIC, "abort")),
            plan.rank.eq(ledger.rank),
            plan.missed.eq(ledger.missed),
        ]

    def _join_laps(self, m: Module) -> None:
        plan, path, counter, ledger = self._plan, self._path, self._counter, self._ledger
        m.submodules.datapath = path
        m.submodules.counter = erased(counter, self.wipe)
        m.submodules.ledger = erased(ledger, self.wipe)
        m.d.comb += path.wipe.follow(self.wipe)
        connect(m, counter.lap, path.lap)
        connect(m, path.report, ledger.report)
        m.d.comb += [
            counter.rows.eq(plan.rows),
            counter.systematic.eq(plan.systematic),
            counter.limit.eq(plan.limit),
            counter.stop.eq(plan.stop),
            counter.last_base.eq(self._loader.last_base),
            ledger.rows.eq(plan.rows),
            ledger.listing.eq(~plan.systematic & ~plan.echelon),
            ledger.clear.eq(self.request.start),
            ledger.number.eq(self._listed),
            self.request.computing.eq(path.eliminating),
        ]

    def _join_transfers(self, m: Module) -> None:
        request, plan, path, ledger = self.request, self._plan, self._path, self._ledger
        walker, loader, replier = self._walker, self._loader, self._replier
        # A zero that ends a row in the first bank clears the whole block.
        zeros = loader.load.send(self.wipe.writing, address=self.wipe.address, ends=1)
        m.submodules.walker = erased(walker, self.wipe)
        m.submodules.loader = erased(loader, self.wipe, instead=zeros)
        m.submodules.replier = erased(replier, self.wipe)
        connect(m, walker.word, loader.place)
        connect(m, loader.load, path.load)
        m.d.comb += [
            walker.last.eq(plan.last_word),
            path.address.eq(walker.word.base + walker.row),
            path.bank.eq(walker.word.bank),
            *loader.given.send(request.take & request.offered, word=request.word),
            loader.address.eq(path.address),
            loader.row_ends.eq(walker.row_ends),
            loader.last_bit.eq(plan.last_bit),
            loader.t_word.eq(plan.t_word),
            replier.systematic.eq(plan.systematic),
            replier.regular.eq(plan.regular),
            replier.word.eq(path.word),
            replier.column.eq(ledger.column),
            replier.rank.eq(ledger.rank),
            replier.det.eq(ledger.det),
        ]
        self._emit(m, replier.result.valid, replier.result.word)

    def _load(self, m: Module) -> None:
        """The states in which the plan settles, the payload comes, and its last word is stored."""
        request, walker, loader = self.request, self._walker, self._loader
        with m.State("MEASURE"):
            m.d.comb += walker.first.valid.eq(self._wait(m, cycles.SETTLE, "LOAD"))
            m.d.comb += [walker.count.eq(self._plan.rows), loader.forget.eq(1)]
        with m.State("LOAD"):
            m.d.comb += [request.take.eq(walker.word.valid), walker.step.eq(request.offered)]
            m.d.comb += loader.loading.eq(1)
            with m.If(~walker.word.valid):
                m.next = "LOADED"
        with m.State("LOADED"):
            m.d.sync += self._path.eliminating.eq(self._wait(m, cycles.SETTLE - 1, "START"))

    def _lap(self, m: Module) -> None:
        """The states in which the banks are the lap counter's."""
        with m.State("START"):
            m.d.comb += self._counter.start.eq(1)
            m.next = "LAP"
        with m.State("LAP"):
            with m.If(self._counter.done):
                m.d.sync += self._path.eliminating.eq(0)
                m.next = "RANK"
                with m.If(self._plan.systematic):
                    m.next = "DET"

    def _reply(self, m: Module) -> None:
        """A state for each part of the reply, and one in which its last word gets to the parser."""
        request, plan, walker = self.request, self._plan, self._walker
        asked, listed = self._replier.asked, self._listed
        with m.State("RANK"):
            m.d.comb += asked.send(request.room, rank=1)
            with m.If(request.room):
                m.next = "DET"
        with m.State("DET"):
            m.d.comb += asked.send(request.room, det=1)
            with m.If(request.room):
                m.next = "PIVOTS"
        with m.State("PIVOTS"):
            with m.If(plan.systematic):
                m.d.comb += walker.first.valid.eq(self._loader.t_start.valid & ~plan.stop)
                m.d.comb += walker.count.eq(plan.rows)
                m.next = "ROWS"
            with m.Elif(plan.echelon):
                m.d.comb += [walker.first.valid.eq(1), walker.count.eq(plan.rows)]
                m.next = "ROWS"
            with m.Elif(listed == self._ledger.rank):
                m.d.comb += [walker.first.valid.eq(listed != 0), walker.count.eq(listed)]
                m.d.comb += walker.first_row.eq(plan.rows - listed)
                m.next = "ROWS"
            with m.Elif(request.room):
                m.d.comb += asked.send(pivot=1)
                m.d.sync += listed.eq(listed + 1)
        with m.State("ROWS"):
            m.d.comb += asked.valid.eq(walker.word.valid & request.room)
            m.d.comb += walker.step.eq(request.room)
            with m.If(~walker.word.valid):
                m.next = "FINISH"
        with m.State("FINISH"):
            m.d.comb += request.done.eq(self._wait(m, cycles.REPLY, "IDLE"))

    def _wait(self, m: Module, count: int, then: str) -> Value:
        """Stays in this state for `count` cycles, and is true in the last of them."""
        over = self._waited == count - 1
        m.d.sync += self._waited.eq(self._waited + 1)
        with m.If(over):
            m.d.sync += self._waited.eq(0)
            m.next = then
        return over
