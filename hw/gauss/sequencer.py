"""Turns a pass into terms, one a cycle."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal, Value, signed

from ...model.design import latency
from ...model.processor.config import ArrayConfig
from ..base.contracts import contracts
from ..base.ports import Block, Flow, In, Out
from ..base.registers import delay, divide, register
from .commands import group_flow, pass_flow, position, term_flow


class Sequencer(Block):
    """Walks a pass in groups of `lanes` lines, aligned with the store's tiles.

    The sums move one lane round the ring with each term. So a group must end on a term that is
    congruent to `own` for each sum to stop at the bank that it is written to, or if it exports, on
    one that brings the first sum to a tap. Terms with a zero factor pad the group to that end, and
    lead it if it would be too short to drain. One more term closes it.

    Ports: a pass on `request` is taken while `ready`. `group` comes with the closing `term`.
    Latency: `latency.PASS_START` + `latency.TERM`. Throughput: a term a cycle.
    """

    def __init__(self, config: ArrayConfig) -> None:
        self._config = config
        super().__init__(
            {
                "request": In(pass_flow(config)),
                "ready": Out(1, init=1),
                "term": Out(term_flow(config)),
                "group": Out(group_flow(config)),
            }
        )
        self._job = self.request.like("job")
        self._line = Signal.like(self.term.row, name="line")

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config, lanes, job, line = self._config, self._config.lanes, self._job, self._line
        with m.If(self.ready):
            m.d.sync += [*job.follow(self.request), self.ready.eq(~self.request.valid)]
        begin, end = self._bounds(m)
        _, skipped = divide(m, "low", job.low, lanes)
        lines = register(m, "lines", job.high - job.low, position(config))
        extent = register(m, "extent", lines + skipped, position(config))

        running, head, closing = Signal(), Signal(reset_less=True), Signal()
        t = Signal.like(end)
        left = Signal(position(config), reset_less=True)
        final = register(m, "final", left <= lanes)
        m.d.sync += [t.eq(Mux(running & ~closing, t + 1, begin)), closing.eq(running & (t == end))]
        with m.If(~running):
            starting = self.ready & self.request.valid
            m.d.sync += running.eq(delay(m, "start", starting, latency.PASS_SETUP, reset=True))
            m.d.sync += [line.eq(job.low), left.eq(extent), head.eq(1)]
        with m.Elif(closing):
            m.d.sync += [line.eq(line + lanes), left.eq(left - lanes), head.eq(0)]
            m.d.sync += [running.eq(~final), self.ready.eq(final)]

        step = self.term.like("step")
        m.d.sync += step.send(
            running,
            row=line,
            column=job.first + t[:-1],
            address=job.vector + t,
            from_vector=~t[-1] & (t[:-1] < job.count),
            snoop=head & job.snoop,
            last=closing,
        )
        # The job stays for a cycle after the last step, and `closing` is level with the own term.
        self._term(m, step, closing & ~job.export, end)
        m.d.sync += self.group.send(
            step.valid & step.last,
            low=Mux(was_head := register(m, "was_head", head), skipped, 0),
            high=register(m, "high", Mux(final, left, lanes), self.group.high.shape()),
            head=was_head & (job.snoop | job.export),
            inverting=job.inverting,
            export=job.export,
            tag=job.tag,
        )

        check, exporting = contracts(m), running & job.export
        check.require("a pass is requested only while ready", self.ready, when=self.request.valid)
        check.require("a pass has a line", job.low < job.high, when=running)
        check.require("an exporting pass starts a tile", skipped == 0, when=exporting)
        check.require(
            "a pass with more lines than terms is tall",
            job.tall | (lines <= job.count),
            when=exporting,
        )
        check.never("a group lasts two cycles or more", closing & check.past(closing))
        check.steady("the bounds settle during the set-up", Cat(begin, end, extent), when=running)
        return m

    def _bounds(self, m: Module) -> tuple[Signal, Signal]:
        """The term counter's first value in a group, and its value at the last term that adds."""
        config, job = self._config, self._job
        shape = signed(len(job.count) + 2)
        room = Mux(job.export, Mux(job.tall, config.lanes - 1, 0), max(config.share - 2, 0))
        spare = register(m, "spare", job.count - room, shape)
        gap = job.own + config.columns - job.first - job.count
        gap = register(m, "gap", gap, range(2 * config.columns))
        _, to_own = divide(m, "gap", gap, config.lanes)
        _, to_tap = divide(m, "tap", gap, config.tap_stride)
        terms = register(m, "terms", job.count - job.export, job.count.shape())
        return (
            register(m, "begin", Mux(spare[-1], spare, 0), shape),
            register(m, "end", terms + Mux(job.export, to_tap, to_own), shape),
        )

    def _term(self, m: Module, step: Flow, is_own: Value, end: Value) -> None:
        """Issues a step's term. Padding reads the group's own entries, which nothing is writing."""
        config, job, line = self._config, self._job, step.row
        own = register(m, "own", Mux(job.export, job.first + end, job.own), job.own.shape())
        along = Mux(step.from_vector, step.column, own)
        column = Mux(job.vertical, along, line)
        if config.keeps:
            beyond = register(m, "beyond", Mux(job.vertical, job.own, self._line) + job.shift)
            column = Mux(is_own & (beyond < config.columns), beyond, column)
        m.d.sync += self.term.send(
            step.valid,
            row=Mux(job.vertical, line, along),
            column=column,
            vertical=job.vertical,
            address=step.address,
            factor=job.factor,
            from_vector=step.from_vector,
            from_factor=is_own,
            snoop=step.from_vector & step.snoop,
            last=step.last,
        )
