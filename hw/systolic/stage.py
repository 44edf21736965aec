"""One stage of the chain, which clears one column of each system that passes.

A stage follows a fixed schedule, whose times are named in `Timing`:

    decided     the search has seen the whole column, and has chosen the pivot
    planned     the pivot goes to the shared inverter
    replayed    the inverse is back, and the column leaves its RAM, pivot first
    + factor    each row leaves its RAM, and meets its factor in the lanes
    + lane      the rows leave the stage
"""

from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib.wiring import Signature

from ...families.resources import Memory
from ...model.systolic.config import SystolicConfig
from ...model.systolic.timing import HOLD, OPERAND, ORDER, SELECT, SHUFFLE, Timing
from ..arithmetic.circuit import computed
from ..base.delay import delay_line
from ..base.ports import Block, Flow, FlowSignature, In, Out
from ..base.registers import delay, index, register, times
from ..cost.inventory import Inventory
from .rows import Shuffle, beats, circulating, delay_cost, header_fields, held, offset_shape, walk


def inverse_port(config: SystolicConfig) -> Signature:
    """A stage's port to the shared inverter. The outputs are zero except in a request."""
    width = config.residues.width
    return Signature(
        {"pivot": Out(width), "prime": Out(index(len(config.primes))), "inverse": In(width)}
    )


class Search(Block):
    """The pivot search: finds the first row that has no pivot yet and is not zero in this column.

    Rows with a pivot come before the others. Ports: `entry` and `free` are a row's entries in this
    column and the free one, `fold` + `HOLD` cycles after its first beat. `choice` is the header at
    `Timing.decided`, with the `pivot` and its `source` row. With none, `found` and `pivot` are 0.
    """

    def __init__(self, config: SystolicConfig, number: int) -> None:
        self._config, self._number, width = config, number, config.residues.width
        choice = FlowSignature(
            **header_fields(config), pivot=width, source=index(config.rows), found=1
        )
        ports = {"source": In(beats(config, config.lanes(number), width)), "choice": Out(choice)}
        super().__init__(ports | {"entry": Out(width), "free": Out(width)}, data=["entry", "free"])

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config, source = self._config, self.source
        lane, beat = divmod(config.columns - 1 - self._number, config.fold)
        place = walk(m, "walk", config, source.header.valid)
        header = held(m, "header", source.header)
        arrived: Value = register(m, "arrived", source.data[lane])
        if beat < config.fold - 1:
            caught = Signal.like(arrived, name="caught")
            with m.If(place.beat == beat):
                m.d.sync += caught.eq(arrived)
            arrived = caught
        row = Flow("row", number=index(config.rows), first=1, candidate=1)
        done = self._number - header.missed if config.exact else self._number
        m.d.sync += row.send(
            place.active & place.row_ends,
            number=place.row,
            first=place.first,
            candidate=place.row >= done if self._number else 1,
        )
        free = register(m, "free_arrived", source.free) if config.exact else 0
        with m.If(place.row_ends):
            m.d.sync += [self.entry.eq(arrived), self.free.eq(free)]

        tested, entry = row.delayed(m, 1), register(m, "tested_entry", self.entry)
        fit = register(m, "fit", row.candidate & self.entry.any())
        best = Flow("best", pivot=len(entry), source=index(config.rows), found=1)
        with m.If(tested.valid & (tested.first | ~best.found)):
            m.d.sync += [best.pivot.eq(entry), best.source.eq(tested.number), best.found.eq(fit)]
        late = source.header.delayed(m, Timing(config).decided, spacing=config.turn)
        fields = {name: getattr(late, name) for name in header_fields(config)}
        m.d.comb += self.choice.send(
            late.valid, pivot=best.pivot, source=best.source, found=best.found, **fields
        )
        return m


class StageLane(Block):
    """A multiply-add lane, which adds `factor` times its part of the pivot row to each row's.

    Ports: `first` marks the pivot row, which the lane keeps. With `clear`, `entry` is left out of
    the sum. Latency: `Timing.lane`.
    """

    def __init__(self, config: SystolicConfig) -> None:
        self._config, width = config, config.residues.width
        words = dict.fromkeys(("entry", "factor"), In(width))
        marks = {"first": In(1), "clear": In(1), "prime": In(index(len(config.primes)))}
        super().__init__({**words, **marks, "result": Out(width)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config = self._config
        # `first` and `clear` come a cycle early, so that each lane can register them.
        first, clear = register(m, "keeping", self.first), register(m, "clearing", self.clear)
        result = computed(
            m,
            "sum",
            config.residues.multiply_add,
            a=register(m, "multiple", self.factor),
            b=circulating(m, "kept", self.entry, first, config.fold, holds="pivot_row")[0],
            c=register(m, "addend", Mux(clear, 0, self.entry)),
            prime=register(m, "modulus", self.prime),
        )
        m.d.comb += self.result.eq(result)
        return m

    @staticmethod
    def cost(found: Inventory, config: SystolicConfig, copies: int) -> None:
        width = config.residues.width
        found.add("lanes", luts=copies * width * min(config.fold, 2), ffs=copies * width * 5)
        delay_cost(found, "pivot's row", copies, width, config.fold - SELECT)


def _waits(timing: Timing) -> tuple[int, int, int]:
    """The cycles in a stage's delay lines: for its column, its rows, and the free column."""
    column = timing.replayed - (timing.config.fold + HOLD)
    return column, timing.replayed + timing.factor - OPERAND, timing.factor + timing.lane - SELECT


class Stage(Block):
    """Clears the last column that is left. The pivot row moves to the front, times -1 / pivot.

    The rows wait in a RAM while the pivot is found and inverted. The multiplier that makes each
    row's factor is idle for the pivot row, and multiplies the determinant by the pivot then.

    In an exact unit, the first column without a pivot is kept as the free column, and its system
    passes unchanged. Any other makes the determinant zero. Latency: `Timing.stage`, always.
    """

    def __init__(self, config: SystolicConfig, number: int) -> None:
        self._config, self._number, self._timing = config, number, Timing(config)
        self._column_wait, self._rows_wait, self._free_wait = _waits(self._timing)
        width = config.residues.width
        super().__init__(
            {
                "source": In(beats(config, config.lanes(number), width)),
                "sink": Out(beats(config, config.lanes(number + 1), width)),
                "inverter": Out(inverse_port(config)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config, timing = self._config, self._timing
        m.submodules.search = search = Search(config, self._number)
        m.d.comb += search.source.header.follow(self.source.header)
        m.d.comb += [a.eq(b) for a, b in zip(search.source.data, self.source.data, strict=True)]
        if config.exact:
            m.d.comb += search.source.free.eq(self.source.free)
        plan = self._plan(m, search.choice)

        ordering = timing.replayed - SHUFFLE - ORDER  # when the RAMs' offsets must be begun
        plan = plan.delayed(m, ordering - timing.planned, spacing=config.turn)
        offset, first = self._order(m, plan)
        plan = plan.delayed(m, timing.replayed - HOLD - ordering, spacing=config.turn)
        early = Cat(search.entry, search.free) if config.exact else search.entry
        m.submodules.entries = entries = Shuffle(
            "stage_column", config, len(early), self._column_wait
        )
        m.d.comb += [entries.early.eq(early), entries.offset.eq(offset)]

        now, first = held(m, "now", plan), delay(m, "first", first, SHUFFLE)
        entry, free = entries.late[: config.residues.width], entries.late[config.residues.width :]
        factor, det = self._factors(m, plan, now, first, entry)
        self._lanes(m, now, first, factor, offset)
        if config.exact:
            free = register(m, "free", Mux(now.keeps, entry, free))
            free = delay_line(m, "frees", free, self._free_wait, holds="free_column")
            m.d.comb += self.sink.free.eq(free)

        header = self.sink.header.like("header")
        late = plan.delayed(m, HOLD + timing.factor - SELECT, spacing=config.turn)  # beside `det`
        m.d.comb += [*header.follow(late), header.det.eq(det)]
        leaving = header.delayed(m, SELECT + timing.lane, spacing=config.turn)
        m.d.comb += self.sink.header.follow(leaving)
        return m

    def _plan(self, m: Module, choice: Flow) -> Flow:
        """Requests the inverse. Returns the next stage's header, but for its `det`."""
        config = self._config
        m.d.sync += self.inverter.pivot.eq(Mux(choice.valid, choice.pivot, 0))
        plan = Flow("plan", **header_fields(config), source=index(config.rows), keeps=1)
        copied = {name: getattr(choice, name) for name in header_fields(config)}
        m.d.sync += plan.send(choice.valid, **copied, source=choice.source, keeps=0)
        m.d.sync += plan.negative.eq(choice.negative ^ choice.source[0])
        if config.exact:
            m.d.sync += self.inverter.prime.eq(Mux(choice.valid, choice.prime, 0))
            with m.If(~choice.found & ~choice.missed):
                # The row that will be left over is `number` rows below this column's own.
                m.d.sync += plan.negative.eq(choice.negative ^ self._number % 2)
                m.d.sync += [plan.source.eq(0), plan.keeps.eq(1), plan.missed.eq(1)]
                m.d.sync += plan.free_column.eq(config.rows - 1 - self._number)
        return plan

    def _order(self, m: Module, plan: Flow) -> tuple[Value, Value]:
        """Each beat's offset in the RAMs, and whether its row is the pivot's, `ORDER` later."""
        config = self._config
        place, source = walk(m, "replay", config, plan.valid), held(m, "ordered", plan).source
        behind = Mux(place.row <= source, -config.fold, 0)
        offset = Mux(place.first, times(source, config.fold), behind)
        offset = register(m, "offset", offset, offset_shape(config))
        return offset, register(m, "opening", place.first)

    def _factors(
        self, m: Module, plan: Flow, now: Flow, first: Value, entry: Value
    ) -> tuple[Value, Value]:
        """Each row's factor, `Timing.factor` after its entry, and `SELECT` sooner the `det`."""
        config, multiplying = self._config, self._timing.factor - SELECT
        arriving = Flow("inverse", value=config.residues.width)
        m.d.comb += arriving.send(plan.valid, value=self.inverter.inverse)
        inverse = held(m, "inverse_now", arriving).value
        product = computed(
            m,
            "factors",
            config.residues.product,
            a=register(m, "multiplier", Mux(first & now.keeps, 1, entry), len(entry)),
            b=register(m, "multiplicand", Mux(first, now.det, inverse)),
            prime=register(m, "factor_prime", now.prime) if config.exact else None,
        )
        own = held(m, "inverse_late", arriving.delayed(m, multiplying, spacing=config.turn)).value
        is_first = delay(m, "first_factor", first, multiplying)
        return register(m, "factor", Mux(is_first, own, product)), product

    def _lanes(self, m: Module, now: Flow, first: Value, factor: Value, offset: Value) -> None:
        config, timing, width = self._config, self._timing, self._config.residues.width
        count = len(self.sink.data)
        if not count:
            return
        early = register(m, "rows", Cat(self.source.data[:count]))
        m.submodules.rows = rows = Shuffle("stage_rows", config, len(early), self._rows_wait)
        m.d.comb += [
            rows.early.eq(early),
            rows.offset.eq(delay(m, "offset", offset, timing.factor)),
        ]
        ahead = timing.factor - OPERAND
        marks = {
            "first": delay(m, "keep", first, ahead),
            "clear": delay(m, "clear", first & ~now.keeps, ahead),
            "prime": delay(m, "prime", now.prime, timing.factor) if config.exact else Const(0),
            "factor": factor,
        }
        for k, result in enumerate(self.sink.data):
            m.submodules[f"lane_{k}"] = lane = StageLane(config)
            m.d.comb += [getattr(lane, name).eq(value) for name, value in marks.items()]
            m.d.comb += [lane.entry.eq(rows.late.word_select(k, width)), result.eq(lane.result)]

    @staticmethod
    def cost(found: Inventory, config: SystolicConfig) -> None:
        """Adds all the stages."""
        stages, lanes, width = config.rows, config.stage_lanes, config.residues.width
        column, rows, free = _waits(Timing(config))
        found.add("stages", luts=stages * (60 + 4 * width), ffs=stages * (150 + 30 * width))
        bits = 2 * width if config.exact else width
        found.memories.append(
            Memory("a stage's column", stages, Shuffle.depth(config, column), bits)
        )
        found.memories += (
            Memory("a stage's rows", lanes.count(x), Shuffle.depth(config, rows), width * x)
            for x in dict.fromkeys(lanes)
            if x
        )
        StageLane.cost(found, config, sum(lanes))
        if config.exact:
            found.add("exact results", luts=stages * (20 + 2 * width))
            delay_cost(found, "free column", stages, width, free)
