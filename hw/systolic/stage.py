"""One stage of the chain, which clears one column of each system that passes."""

from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib.wiring import Signature

from ...model.systolic.config import SystolicConfig
from ...model.systolic.timing import LANE_REGISTERS, SHUFFLE, Timing
from ..arithmetic.circuit import computed
from ..base.ports import Block, Flow, FlowSignature, In, Out
from ..base.registers import delay, index, register, times
from .rows import (
    Shuffle,
    beats,
    circulating,
    header_fields,
    held,
    later,
    offset_shape,
    prime_of,
    walk,
)


def inverse_port(config: SystolicConfig) -> Signature:
    """The outputs are zero unless the stage asks. `inverse` is `Timing.service` later."""
    width = config.residues.width
    return Signature(
        {"pivot": Out(width), "prime": Out(index(len(config.primes))), "inverse": In(width)}
    )


class Search(Block):
    """Finds the first row that has no pivot yet, and an entry other than zero in this column.

    Such rows are behind the others. Ports: `entry` and `free` are each row's, for all its beats,
    from `fold` + 1 cycles after they came. `choice` is the header at `Timing.decided`, with the
    `pivot` and its `source` row. If there is none, `found` is low and the pivot is zero.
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
        place, header = (
            walk(m, "walk", config, source.header.valid),
            held(m, "header", source.header),
        )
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
    """Keeps its entries of the pivot's row, and adds a multiple of them to each row's.

    Ports: that row comes `first`. With `clear`, its own entries are left out of the sum.
    Latency: `Timing.lane`.
    """

    def __init__(self, config: SystolicConfig) -> None:
        self._config, width = config, config.residues.width
        words = dict.fromkeys(("entry", "factor"), In(width))
        marks = {"first": In(1), "clear": In(1), "prime": In(index(len(config.primes)))}
        super().__init__({**words, **marks, "result": Out(width)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config = self._config
        # These two come a cycle ahead, so that each lane has them from registers of its own.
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


class Stage(Block):
    """Clears a column, the last that is left. The pivot's row moves to the front, times -1 / pivot.

    The rows wait in a RAM while the pivot is found and inverted. The multiplier that makes each
    row's factor is free for the pivot's own row, and takes the pivot into the determinant then.

    In an exact unit, the first column without a pivot is kept, and its system passes unchanged.
    Any other makes the determinant zero. Latency: `Timing.stage`, whatever the system.
    """

    def __init__(self, config: SystolicConfig, number: int) -> None:
        self._config, self._number, self._timing = config, number, Timing(config)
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

        # The rows are asked for `SHUFFLE` cycles before they are wanted, from registers.
        wait = timing.replayed - SHUFFLE - 2 - (timing.decided + 1)
        plan = plan.delayed(m, wait, spacing=config.turn)
        offset, first = self._order(m, plan)
        plan = plan.delayed(m, SHUFFLE + 1, spacing=config.turn)
        early = Cat(search.entry, search.free) if config.exact else search.entry
        m.submodules.entries = entries = Shuffle(
            "stage_column", config, len(early), timing.replayed - 1 - config.fold
        )
        m.d.comb += [entries.early.eq(early), entries.offset.eq(offset)]

        now, first = held(m, "now", plan), delay(m, "first", first, SHUFFLE)
        entry, free = entries.late[: config.residues.width], entries.late[config.residues.width :]
        factor, det = self._factors(m, plan, now, first, entry)
        self._lanes(m, now, first, factor, offset)
        if config.exact:
            free = register(m, "free", Mux(now.keeps, entry, free))
            free = later(m, "frees", free, timing.factor + timing.lane - 1, holds="free_column")
            m.d.comb += self.sink.free.eq(free)

        header = self.sink.header.like("header")
        late = plan.delayed(m, timing.factor, spacing=config.turn)
        m.d.comb += [*header.follow(late), header.det.eq(det)]
        m.d.comb += self.sink.header.follow(header.delayed(m, timing.lane + 1, spacing=config.turn))
        return m

    def _plan(self, m: Module, choice: Flow) -> Flow:
        """Asks for the inverse. The next stage's header, but for its det, is a cycle later."""
        config = self._config
        m.d.sync += self.inverter.pivot.eq(Mux(choice.valid, choice.pivot, 0))
        plan = Flow("plan", **header_fields(config), source=index(config.rows), keeps=1)
        copied = {name: getattr(choice, name) for name in header_fields(config)}
        m.d.sync += plan.send(choice.valid, **copied, source=choice.source, keeps=0)
        m.d.sync += plan.negative.eq(choice.negative ^ choice.source[0])
        if config.exact:
            m.d.sync += self.inverter.prime.eq(Mux(choice.valid, choice.prime, 0))
            with m.If(~choice.found & ~choice.missed):
                # The row that will be left over is that many places below this column's.
                m.d.sync += plan.negative.eq(choice.negative ^ self._number % 2)
                m.d.sync += [plan.source.eq(0), plan.keeps.eq(1), plan.missed.eq(1)]
                m.d.sync += plan.free_column.eq(config.rows - 1 - self._number)
        return plan

    def _order(self, m: Module, plan: Flow) -> tuple[Value, Value]:
        """Each beat's offset in the RAMs, and whether its row is first, two cycles later."""
        config = self._config
        place, source = walk(m, "replay", config, plan.valid), held(m, "ordered", plan).source
        behind = Mux(place.row <= source, -config.fold, 0)
        offset = Mux(place.first, times(source, config.fold), behind)
        return register(m, "offset", offset, offset_shape(config)), register(
            m, "opening", place.first
        )

    def _factors(
        self, m: Module, plan: Flow, now: Flow, first: Value, entry: Value
    ) -> tuple[Value, Value]:
        """Each row's factor, `Timing.factor` after its entry. A cycle sooner comes the det."""
        config, cycles = self._config, self._timing.factor
        arriving = Flow("inverse", value=config.residues.width)
        m.d.comb += arriving.send(plan.valid, value=self.inverter.inverse)
        inverse = held(m, "inverse_now", arriving).value
        prime = prime_of(now)
        product = computed(
            m,
            "factors",
            config.residues.product,
            a=register(m, "multiplier", Mux(first & now.keeps, 1, entry), len(entry)),
            b=register(m, "multiplicand", Mux(first, now.det, inverse)),
            prime=None if prime is None else register(m, "factor_prime", prime),
        )
        own = held(m, "inverse_late", arriving.delayed(m, cycles - 1, spacing=config.turn)).value
        is_first = delay(m, "first_factor", first, cycles - 1)
        return register(m, "factor", Mux(is_first, own, product)), product

    def _lanes(self, m: Module, now: Flow, first: Value, factor: Value, offset: Value) -> None:
        config, timing, width = self._config, self._timing, self._config.residues.width
        count = len(self.sink.data)
        if not count:
            return
        early = register(m, "rows", Cat(self.source.data[:count]))
        m.submodules.rows = rows = Shuffle(
            "stage_rows", config, len(early), timing.replayed + timing.factor - 1
        )
        m.d.comb += [
            rows.early.eq(early),
            rows.offset.eq(delay(m, "offset", offset, timing.factor)),
        ]
        ahead = timing.factor - LANE_REGISTERS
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
