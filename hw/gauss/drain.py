"""Empties the lanes through the shared reducers."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal, Value, signed

from ...model.design import latency
from ...model.processor.config import ArrayConfig
from ..arithmetic.barrett import reducer_cost, reducer_for
from ..base.contracts import contracts
from ..base.delay import DelayLine, long_delay
from ..base.ports import Block, Flow, In, Out, total_bits
from ..base.registers import any_of, delay
from ..base.relay import pick, to_lanes
from ..cost.inventory import Inventory
from .commands import group_flow, placed_group, term_flow
from .ports import export_port, head_flow
from .store import locate, result_flow
from .writer import Writer

_SHORTEST_GROUP = 2  # cycles: one term, and the closing one


class Drain(Block):
    """Reduces each finished group and writes it back in place, or hands it out unreduced.

    A cluster is the lanes that share one reducer. Their finished sums shift past its tap, one in
    each cycle. With `exports`, a group's sums can instead leave in the order of their lines, and
    the first reducer can be lent to lifting.

    Ports: `term` and `group` are the sequencer's. `held` are the lanes' holding registers, and
    `results[k]` is cluster k's way into the store.
    Latency, from a group's last term: `ArrayLatency.group` to `head`, and `total` and `tap` to
    the first exported sum, which the others follow one a cycle.
    """

    def __init__(self, config: ArrayConfig, *, exports: bool) -> None:
        self._config, self._exports = config, exports
        self._latency = latency.ArrayLatency(config)
        clusters = len(config.clusters)
        self._reducers = [
            reducer_for(config, config.reducer_steps, balance=True, divide=exports and k == 0)
            for k in range(clusters)
        ]
        super().__init__(
            {
                "modulus": In(config.divisor_bits),
                "term": In(term_flow(config)),
                "group": In(group_flow(config)),
                "held": In(signed(config.sum_bits)).array(config.lanes),
                "results": Out(result_flow(config)).array(clusters),
                "head": Out(head_flow(config)),
                **({"exports": In(export_port(config))} if exports else {}),
            }
        )

    @staticmethod
    def cost(found: Inventory, config: ArrayConfig) -> None:
        clusters, bits = config.channels * len(config.clusters), total_bits(placed_group(config))
        Writer.cost(found, config, clusters)
        reducer_cost(found, config, config.reducer_steps, clusters, dividing=int(config.lifts))
        depth = latency.ArrayLatency(config)
        lines = {"drain's delay": depth.reduce - depth.relay}
        lines |= {"drain's first delay": depth.placing} if config.lean else {}
        found.memories += (DelayLine.memory(x, config.channels, bits, n) for x, n in lines.items())

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        for k, lanes in enumerate(self._config.clusters):
            m.submodules[f"reducer_{k}"] = reducer = self._reducers[k]
            m.d.comb += [reducer.modulus.eq(self.modulus), reducer.value.eq(self.held[lanes.start])]
        group = self._describe(m)
        if self._exports:
            self._export(m, group)
        self._write_back(m, group)
        return m

    def _describe(self, m: Module) -> Flow:
        """Each group's place in the store, `GROUP_LEAD` cycles before its first sum is at a tap."""
        config, term, ended = self._config, self.term, self.group
        place = locate(m, "group", config, term.row, term.column)
        ended = ended.delayed(m, latency.LOCATE)
        vertical = delay(m, "vertical", term.vertical, latency.LOCATE)
        group = Flow("placed", **placed_group(config))
        m.d.comb += group.send(
            ended.valid,
            head=ended.head,
            export=ended.export,
            tag=ended.tag,
            vertical=vertical,
            tile=place.tile,
            **({"inverting": ended.inverting} if config.largest_inverse else {}),
            own=Mux(vertical, place.column, place.row),
            low=ended.low,
            high=ended.high,
        )
        cycles = self._latency.placing
        if config.lean:
            return long_delay(m, "early_groups", group, cycles, holds="early_drain_delay")
        # Exporting groups of one pass are at least `lanes` cycles apart, and those of two passes
        # a set-up and the shortest group.
        spacing = (
            min(config.share, latency.PASS_START + _SHORTEST_GROUP)
            if self._exports
            else config.share
        )
        spacing, check = max(spacing, 2), contracts(m)
        recent: list[Value] = [group.valid]
        while len(recent) < min(spacing, cycles):
            recent.append(check.past(recent[-1]))
        check.exclusive("groups are as far apart as their delay line needs", *recent)
        return group.delayed(m, cycles, spacing=spacing)

    def _export(self, m: Module, group: Flow) -> None:
        """Sends a group's sums out unreduced, from the tap where the first one has stopped."""
        config, port, lent = self._config, self.exports, self._reducers[0]
        stride, depth = config.tap_stride, self._latency
        sums = port.exported.like("sums")
        left, own = Signal.like(group.high, name="left"), Signal.like(group.own, name="own")
        m.d.sync += left.eq(left - 1)
        with m.If(sums.valid):
            m.d.sync += sums.line.eq(sums.line + 1)
        with m.If(group.valid & group.export):
            m.d.sync += [*sums.send(tag=group.tag), left.eq(group.high), own.eq(group.own)]
            with m.If(group.head):
                m.d.sync += sums.line.eq(0)
        with m.Elif(left == 1):
            m.d.sync += sums.valid.eq(0)
        contracts(m).require(
            "a group has been exported before the next comes",
            left == 1,
            when=group.valid & sums.valid,
        )

        taps = [
            delay(m, f"tap_{k}", held, depth.relay)
            for k, held in enumerate(self.held[stride - 1 :: stride])
        ]
        which = own[(stride - 1).bit_length() :]
        if stride.bit_count() > 1:
            which = any_of([Mux(own == k * stride + stride - 1, k, 0) for k in range(len(taps))])
        which = delay(m, "which", which, depth.relay)
        total = pick(m, "pick", which, taps, depth.tap - depth.relay)
        late = sums.delayed(m, depth.tap + 1)
        m.d.comb += port.exported.send(late.valid, line=late.line, tag=late.tag, sum=total)

        m.d.comb += [port.residue.eq(lent.residue), port.quotient.eq(lent.quotient)]
        with m.If(port.borrowed.valid):
            m.d.comb += lent.value.eq(port.borrowed.value)

    def _write_back(self, m: Module, group: Flow) -> None:
        config, depth = self._config, self._latency
        kept = group.like("kept")
        m.d.comb += [*kept.follow(group), kept.valid.eq(group.valid & ~group.export)]
        kept = long_delay(m, "groups", kept, depth.reduce - depth.relay, holds="drain_delay")
        copies = to_lanes(m, "group", Cat(kept.valid, *kept.fields()), config)
        heads = []
        for k, lanes in enumerate(config.clusters):
            m.submodules[f"writer_{k}"] = writer = Writer(config, lanes)
            m.d.comb += Cat(writer.group.valid, *writer.group.fields()).eq(copies[lanes.start])
            m.d.comb += writer.residue.eq(self._reducers[k].residue)
            m.d.comb += self.results[k].follow(writer.result)
            heads.append(writer.head)

        value = delay(m, "heads", any_of(heads), depth.writing - 1)
        cycles = depth.group - (depth.total + depth.reduce - depth.relay - latency.GROUP_LEAD) - 1
        due = delay(m, "head_due", kept.valid & kept.head, cycles, reset=True)
        m.d.sync += self.head.send(due, value=value, zero=~value.any())
