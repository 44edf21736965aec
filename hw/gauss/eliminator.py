"""The controller that reduces a matrix to echelon form."""

from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, Signal, ValueLike, signed
from amaranth.lib.wiring import Signature

from ...model.design import latency
from ...model.processor.config import ArrayConfig
from ..arithmetic.inverter import Inverter
from ..base.contracts import contracts
from ..base.ports import Block, FlowSignature, In, Out
from ..base.registers import divide, register
from .commands import Action, position
from .ports import pass_port, pivot_port, scan_port
from .substitution import BackSubstitution


def elimination_port(config: ArrayConfig) -> Signature:
    """The eliminator's control. `busy` is high from after `start` until all results are final."""
    place = position(config)
    return Signature(
        {
            "start": Out(FlowSignature(rows=place, columns=place, shift=place, reduce=1, invert=1)),
            "busy": In(1),
            "rank": In(place),
            "det": In(signed(config.width)),
            "failed": In(1),  # a pivot had no inverse, so the modulus is not prime
        }
    )


class Eliminator(Block):
    """Gauss elimination in Crout's order, as `model.algorithms.elimination` describes it.

    For each pivot, one pass finishes its column and another its row. Each pass snoops (copies as it
    reads) the vector that the next one broadcasts, and the inverter works during the row pass. So
    the lanes stall only when the diagonal entry is zero or a pass is shorter than the pipeline.

    With a `shift`, the matrix is read from that many columns to the right, and is left intact.
    `invert` builds the inverse in place of the factors L and U. Each pivot is stored less one, and
    the row pass also covers the columns left of the diagonal, where its sums cancel down to -L^-1.

    Ports: `control` starts an elimination, and the others go to the channel's datapath.
    Latency: `model.gauss.schedule.elimination_cycles`, which follows these states by name.
    """

    def __init__(self, config: ArrayConfig) -> None:
        self._config = config
        super().__init__(
            {
                "modulus": In(config.width),
                "control": In(elimination_port(config)),
                "passes": Out(pass_port(config)),
                "scans": Out(scan_port(config)),
                "pivots": Out(pivot_port(config)),
            }
        )
        place, word = position(config), signed(config.width)
        self._inverter = Inverter(config.width)
        self._job = self.control.start.like("job")
        self._column = Signal(place, name="column", reset_less=True)
        self._source = Signal(place, name="source", reset_less=True)
        self._first_free = Signal(place, name="first_free", reset_less=True)
        self._bottom = Signal(place, name="bottom", reset_less=True)
        self._right = Signal(place, name="right", reset_less=True)
        self._following = Signal(place, name="following", reset_less=True)
        self._swapped = Signal(name="swapped", reset_less=True)
        self._may_overlap = Signal(name="may_hurry")  # the column pass need not wait for the scaler
        self._left_due = Signal(name="left_due")  # `_left_pass` has yet to be requested
        self._inverting = self._job.invert if config.largest_inverse else Const(0)
        self._value = Signal(word, name="value", reset_less=True)
        self._det = Signal(word, name="det", reset_less=True)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        pivots, control, job = self.pivots, self.control, self._job
        m.d.comb += [control.det.eq(self._det), control.rank.eq(pivots.table.rank)]
        m.submodules.inverter = self._inverter
        m.d.comb += [self._inverter.modulus.eq(self.modulus), self._inverter.value.eq(self._value)]
        with m.If(pivots.product.valid):
            m.d.sync += self._det.eq(pivots.product.value)

        m.d.sync += [self._bottom.eq(job.rows - 1), self._right.eq(job.columns - 1)]
        m.d.sync += self._following.eq(self._column + 1)
        last_row = register(m, "last_row", pivots.table.rank == self._bottom)
        last_column = register(m, "last_column", self._column == self._right)
        deficient = register(m, "deficient", pivots.table.rank != job.rows)
        on_diagonal = register(m, "on_diagonal", pivots.table.rank == self._column)
        back = BackSubstitution(m, self._config, self, self._job, self._first_free, self._value)
        if self._config.largest_inverse:
            self._left_pass(m, last_column)
        add = pivots.table.add
        m.d.comb += pivots.table.clear.eq(control.start.valid)
        m.d.comb += [add.column.eq(self._column), add.source.eq(self._source)]
        m.d.comb += add.factor.eq(self._inverter.result)
        with m.FSM() as fsm:
            with m.State("IDLE"):
                m.d.sync += [*job.follow(control.start), control.busy.eq(control.start.valid)]
                with m.If(control.start.valid):
                    m.d.sync += [self._column.eq(0), self._first_free.eq(0), self._swapped.eq(0)]
                    m.d.sync += [self._det.eq(1), self.control.failed.eq(0)]
                    m.next = "COLUMN"
            self._find_pivot(m, last_row, last_column)
            self._use_pivot(m, last_row, last_column, on_diagonal)
            with m.State("FACTORED"):
                with m.If(self.passes.drained & self.scans.settled):
                    with m.If(deficient):
                        m.d.sync += self._det.eq(0)
                    m.next = "NEXT_ROW"
                back.prepare()
            self._substitute(m, back)
            with m.State("FINISH"):
                with m.If(self.passes.drained & self.scans.settled):
                    m.d.sync += self.control.busy.eq(0)
                    m.next = "IDLE"
        check = contracts(m)
        check.never("an elimination starts only when idle", control.start.valid & control.busy)
        check.steady(
            "rank and column have been compared with the last ones before that is looked at",
            Cat(pivots.table.rank, self._column, self._bottom, self._right),
            when=fsm.ongoing("DIAGONAL") & pivots.head.valid | add.valid | pivots.table.skip,
        )
        return m

    def _find_pivot(self, m: Module, last_row: Signal, last_column: Signal) -> None:
        """The column pass. If the diagonal is zero: a search, and then a row swap or a skip."""
        pivots, job, scans = self.pivots, self._job, self.scans.request
        row, column = pivots.table.rank, self._column
        head, found = pivots.head, pivots.found
        last_stored = self._right
        searched = row if self._config.lean else register(m, "searched", row + self._inverting)
        if self._config.keeps:
            end, columns = register(m, "end", job.columns + job.shift), self._config.columns
            last_stored = register(m, "last_stored", Mux(end < columns, end - 1, columns - 1))
        with m.State("COLUMN"):
            go = self.passes.ready & (self.scans.settled | self._may_overlap)
            lines = {"vertical": 1, "snoop": 1, "low": row, "high": job.rows}
            self._pass(m, go, count=pivots.table.span, own=column, **lines)
            with m.If(go):
                m.d.sync += self._may_overlap.eq(0)
                m.next = "DIAGONAL"
        with m.State("DIAGONAL"):
            m.d.sync += self._value.eq(head.value)
            with m.If(~(self._swapped & self._inverting)):
                m.d.sync += self._source.eq(row)
            with m.If(head.valid & head.zero & self._inverting & last_row):
                m.next = "SKIP"
            with m.Elif(head.valid & head.zero):
                m.next = "SEARCH"
            with m.Elif(head.valid):
                m.next = "PIVOT"
        with m.State("SEARCH"):
            m.d.comb += pivots.forget.eq(1)
            m.d.comb += scans.send(
                self.passes.drained,
                action=Action.SEARCH,
                top=searched,
                bottom=self._bottom,
                left=column,
                right=column,
            )
            with m.If(self.passes.drained):
                m.next = "SEARCHED"
        with m.State("SEARCHED"):
            m.d.sync += [self._value.eq(found.value), self._source.eq(found.row)]
            with m.If(self.scans.settled & found.valid):
                m.next = "SWAP"
            with m.Elif(self.scans.settled):
                m.next = "SKIP"
        with m.State("SWAP"):
            m.d.comb += scans.send(
                action=Action.SWAP, word=1, top=row, bottom=self._source, right=last_stored
            )
            m.d.sync += [self._det.eq(-self._det), self._swapped.eq(1)]
            m.next = "GATHER_ROW"
            with m.If(self._inverting):  # the old diagonal entry was stored less one
                m.next = "COLUMN"
        with m.State("GATHER_ROW"):
            m.d.comb += scans.send(
                self.scans.settled, action=Action.GATHER_ROW, top=row, bottom=row, right=column
            )
            with m.If(self.scans.settled):
                m.next = "GATHERED"
        with m.State("GATHERED"):
            with m.If(self.scans.settled):
                m.next = "PIVOT"
        with m.State("SKIP"):
            m.d.comb += pivots.table.skip.eq(1)
            # Later passes multiply this column's zeros by the vector, which must not be unknown.
            m.d.comb += pivots.extra.send(
                ~last_column & ~self._inverting, column=column, to_vector=1
            )
            m.d.sync += column.eq(column + 1)
            with m.If(last_column | self._inverting):
                m.d.sync += job.reduce.eq(job.reduce & ~self._inverting)
                m.next = "FACTORED"
            with m.Else():
                m.next = "GATHER_COLUMN"
        with m.State("GATHER_COLUMN"):
            m.d.comb += scans.send(
                action=Action.GATHER_COLUMN, bottom=row, left=column, right=column
            )
            m.next = "COLUMN"

    def _use_pivot(
        self, m: Module, last_row: Signal, last_column: Signal, on_diagonal: Signal
    ) -> None:
        """The row pass, while the pivot is inverted and multiplied into the determinant."""
        pivots, inverter, extra = self.pivots, self._inverter, self.pivots.extra
        column, head = self._column, pivots.head
        wait = latency.ArrayLatency(self._config).broadcast
        # A long column pass needs the scaler's last operand only after that has been written.
        long_sum = 0 if self._config.lean else register(m, "long_sum", column >= wait)
        with m.State("PIVOT"):
            m.d.comb += inverter.start.eq(1)
            m.d.comb += extra.send(value=self._value, factor=self._det)
            m.d.sync += self._swapped.eq(0)
            with m.If(last_column):
                m.d.sync += self._left_due.eq(self._inverting)
                m.next = "RECORD"
            with m.Else():
                m.next = "ROW"
        with m.State("ROW"):
            go = self.passes.ready
            self._row_pass(m, go, snoop=1, low=self._following, high=self._job.columns)
            with m.If(go):
                m.d.sync += self._left_due.eq(self._inverting)
                m.next = "NEIGHBOUR"
        with m.State("NEIGHBOUR"):
            m.d.sync += self._value.eq(head.value)
            with m.If(head.valid):
                m.next = "RECORD"
        with m.State("RECORD"):
            # The entry right of the pivot is the one operand that the row pass could not snoop.
            go = inverter.done & ~self._left_due
            m.d.comb += extra.send(
                go, value=self._value, factor=inverter.result, column=column, to_vector=1
            )
            with m.If(go):
                m.d.comb += pivots.table.add.valid.eq(1)
                m.d.sync += column.eq(column + 1)
                m.d.sync += self.control.failed.eq(self.control.failed | ~inverter.exists)
                with m.If(on_diagonal):
                    m.d.sync += self._first_free.eq(column + 1)
                with m.If(last_row | last_column):
                    m.next = "FACTORED"
                with m.Else():
                    m.d.sync += self._may_overlap.eq(long_sum)
                    m.next = "COLUMN"

    def _substitute(self, m: Module, back: BackSubstitution) -> None:
        """The states of back substitution: by rows, or from SOLVE on, by tiles."""
        with m.State("NEXT_ROW"):
            m.next = "FINISH"
            with m.If(back.next_row()):
                m.next = "GATHER_LATER"
                if not self._config.lean:
                    with m.If(back.goes_by_tiles):
                        m.next = "SOLVE"
        with m.State("GATHER_LATER"), m.If(back.gather()):
            m.next = "SUBSTITUTE"
        with m.State("SUBSTITUTE"), m.If(back.substitute()):
            m.next = "NEXT_ROW"
        if self._config.lean:
            return
        with m.State("SOLVE"), m.If(back.solve()):
            m.next = "SOLVED"
        with m.State("SOLVED"), m.If(back.take_sum()):
            m.next = "BROADCAST"
        with m.State("BROADCAST"):
            back.broadcast()
            m.next = "KEEP"
        with m.State("KEEP"):
            back.keep()
            m.next = "NEXT_ROW"
            with m.If(back.ends_tile):
                m.next = "FOLD"
        with m.State("FOLD"), m.If(back.fold()):
            m.next = "NEXT_ROW"

    def _pass(self, m: Module, go: ValueLike, **fields: ValueLike) -> None:
        shift = self._job.shift if self._config.keeps else 0
        m.d.comb += self.passes.request.send(
            go, factor=1, shift=shift, inverting=self._inverting, **fields
        )

    def _row_pass(self, m: Module, go: ValueLike, **lines: ValueLike) -> None:
        row = self.pivots.table.rank
        self._pass(m, go, count=row, own=row, vector=self._config.longest_sum, **lines)

    def _left_pass(self, m: Module, last_column: Signal) -> None:
        """Requests INVERT's pass left of the diagonal, after the row pass and in any state."""
        column = self._column
        _, inside = divide(m, "next", self._following, self._config.lanes)
        before = register(m, "before", Mux(last_column | (inside == 0), 0, inside - 1))
        high = register(m, "left_high", column - before, column.shape())
        has_left = register(m, "has_left", high != 0)
        with m.If(self._left_due):
            self._row_pass(m, self.passes.ready & has_left, high=high)
            m.d.sync += self._left_due.eq(~self.passes.ready)
