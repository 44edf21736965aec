"""Back substitution: the registers and the actions of the eliminator's second half."""

from amaranth.hdl import Const, Module, Mux, Signal, Value, ValueLike

from ...model.design import latency
from ...model.processor.config import ArrayConfig
from ..base.ports import Block, Flow
from ..base.registers import delay, divide, quiet_for, register
from .commands import Action, position


class BackSubstitution:
    """Takes the factors to the reduced form, from the last row up.

    Each method is the action of one of `Eliminator`'s states. A method that may have to wait
    returns the condition for leaving its state.

    In general a row is gathered, scaled by its pivot, and one pass multiplies it by the rows below.
    The same pass finishes an inversion: if those rows hold the inverse less the identity, the
    row's own entries of U cancel, and it comes to hold the same.

    A single right-hand side would keep one lane busy that way, so it goes by tiles instead. All
    rows of a tile subtract the unknowns below it at once, and each then needs only its tile's.
    """

    def __init__(
        self, m: Module, config: ArrayConfig, ports: Block, job: Flow, free: Signal, value: Signal
    ) -> None:
        """`free` is the first column without a pivot, and `value` a register that is not in use."""
        self._m, self._config, self._job, self._free, self._value = m, config, job, free, value
        self._passes, self._scans, self._pivots = ports.passes, ports.scans, ports.pivots
        self._row, self._later, self._near = (
            Signal(position(config), name=name, reset_less=True)
            for name in ("row", "later", "near")
        )
        self._inverting = job.invert if config.largest_inverse else Const(0)
        table = self._pivots.table
        self._peeked = delay(m, "peeked", self._pivots.peek.valid, latency.LOOKUP)
        self._unbroken = register(m, "unbroken", table.span == table.rank)
        self._has_free = register(m, "has_free", free != job.columns)
        self.goes_by_tiles = register(m, "single", free + 1 == job.columns) & self._unbroken
        self._below = register(m, "below", self._row + 1, position(config))
        self._last_pivot = register(m, "last_pivot", table.span - 1, position(config))
        if not config.lean:
            extra, wait = self._pivots.extra, latency.ArrayLatency(config).broadcast
            landed = quiet_for(m, "landing", extra.valid & extra.to_vector, wait)
            self._idle = self._passes.drained & landed
            self._factor = Signal.like(value, name="factor")
            inside = divide(m, "tile", self._row, config.lanes)[1]
            self.ends_tile = register(m, "ends_tile", (inside == 0) & (self._row != 0))

    def prepare(self) -> None:
        rank = self._pivots.table.rank
        self._m.d.sync += [self._row.eq(rank), self._later.eq(0), self._near.eq(0)]

    def next_row(self) -> Value:
        """Moves up a row, and says whether there is one that needs work."""
        self._m.d.sync += self._row.eq(self._row - 1)
        return self._job.reduce & (self._row != 0) & (self._has_free | self._inverting)

    def gather(self) -> Value:
        """Copies the row from its pivot on to the vector, scaled by that pivot."""
        m, row, found = self._m, self._row, self._pivots.peeked
        m.d.comb += self._pivots.peek.send(row=row)
        go = self._peeked & self._passes.ready
        m.d.sync += self._value.eq(Mux(self._inverting, found.factor, -found.factor))
        area = {"top": row, "bottom": row, "left": found.column, "right": self._last_pivot}
        m.d.comb += self._scans.request.send(
            go, action=Action.GATHER_SCALED, word=found.factor, **area
        )
        return go

    def substitute(self) -> Value:
        """Requests the pass that multiplies the gathered row by the rows below."""
        m, passes, scans = self._m, self._passes, self._scans
        # Where every column gave a word, the pass stays behind the words that are being written.
        go = passes.drained & (scans.settled | self._unbroken & ~scans.busy)
        m.d.comb += passes.request.send(
            go,
            first=self._below,
            count=self._later,
            own=self._row,
            factor=self._value,
            vector=self._row + (self._config.longest_sum + 1),
            low=Mux(self._inverting, 0, self._free),
            high=self._job.columns,
        )
        with m.If(go):
            m.d.sync += self._later.eq(self._later + 1)
        return go

    def solve(self) -> Value:
        """Subtracts the unknowns of the row's own tile from its right-hand side."""
        self._m.d.comb += self._pivots.peek.send(row=self._row)
        self._m.d.sync += self._factor.eq(self._pivots.peeked.factor)
        go = self._peeked & self._idle
        self._column_pass(go, self._below, self._near, low=self._row, snoop=1)
        return go

    def take_sum(self) -> Value:
        self._m.d.sync += self._value.eq(self._pivots.head.value)
        return self._pivots.head.valid

    def broadcast(self) -> None:
        """Writes the unknown to the vector, negated."""
        self._scale(column=self._row, to_vector=1)
        self._m.d.sync += [self._factor.eq(-self._factor), self._later.eq(self._later + 1)]

    def keep(self) -> None:
        """Writes the unknown to the store."""
        self._scale(row=self._row, column=self._free, to_store=1)
        self._m.d.sync += self._near.eq(self._near + 1)

    def fold(self) -> Value:
        """Subtracts all the unknowns so far from the rows of the tile above."""
        self._column_pass(self._idle, self._row, self._later, low=self._row - self._config.lanes)
        self._m.d.sync += self._near.eq(0)
        return self._idle

    def _scale(self, **place: ValueLike) -> None:
        self._m.d.comb += self._pivots.extra.send(value=self._value, factor=self._factor, **place)

    def _column_pass(self, go: Value, first: Value, count: Value, **lines: ValueLike) -> None:
        """Subtracts `count` unknowns, from `first` on, from the right-hand side above them."""
        terms = {"first": first, "count": count, "vector": first, "own": self._free, "factor": 1}
        self._m.d.comb += self._passes.request.send(go, vertical=1, high=first, **terms, **lines)
