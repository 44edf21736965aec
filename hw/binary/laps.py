"""The sequencer of passes and laps, and the record of what the stages have found."""

from typing import Any

from amaranth.hdl import Module, Mux, Signal, Value
from amaranth.lib.wiring import Signature

from ...circuits import small_primes
from ...model.binary import cycles
from ...model.binary.config import BinaryConfig
from ...model.binary.field import BinaryField
from ..arithmetic.circuit import computed
from ..base.ports import Block, FlowSignature, In, Out
from ..base.registers import delay, index, register
from ..cost.inventory import Inventory
from .field import combined, multiples
from .stage import report_signature
from .store import PagedBank


def lap_signature(config: BinaryConfig) -> Signature:
    """The sequencer's port to the datapath.

    `read` is valid for the rows of a pass's first lap, and is `fresh` in the first pass. `write` is
    where the stages' result belongs. From its second cycle on, the last pass is `final`, and has
    `spare` columns beyond the limit.
    """
    address, row = index(config.bank_depth), index(config.rows)
    group = index(config.lanes // config.pivots)
    return Signature(
        {
            "period": Out(range(cycles.period(config, config.rows) + 1)),
            "final": Out(1),
            "spare": Out(index(config.pivots)),
            "read": Out(FlowSignature(address=address, row=row, group=group, fresh=1)),
            "write": Out(FlowSignature(address=address, row=row)),
        }
    )


class LapCounter(Block):
    """Counts passes, their laps, and a lap's rows. Only `stop` tells it of the data.

    A pass takes the next `pivots` columns. It has a lap of their block, and of each to its right.
    Unless it is `systematic` it goes on round to those on the left, which keeps all blocks' rows in
    one order. Passes end at the column `limit`.

    Ports: `done` comes once the last row is written back.
    Latency: `model.binary.cycles.elimination`.
    """

    def __init__(self, config: BinaryConfig) -> None:
        self._config = config
        super().__init__(
            {
                **dict.fromkeys(("start", "systematic", "stop"), In(1)),
                "rows": In(range(config.rows + 1)),
                "limit": In(range(max(config.rows, config.columns) + 1)),
                "last_base": In(index(config.bank_depth)),
                "lap": Out(lap_signature(config)),
                "done": Out(1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config, read, write = self._config, self.lap.read, self.lap.write
        shortest = cycles.shortest_lap(config)
        m.d.sync += self.lap.period.eq(Mux(self.rows < shortest, shortest, self.rows + 1))
        bottom = register(m, "bottom", self.rows - 1, read.row.shape())
        base, home = (Signal.like(read.address, name=x) for x in ("base", "home"))
        slot = Signal.like(self.lap.period, reset_less=True)
        reached = Signal(range(2 ** len(self.limit) + config.pivots), reset_less=True)

        # A lap is long enough for all these to settle before it ends.
        following = register(
            m, "following", Mux(base == self.last_base, 0, base + config.rows), base.shape()
        )
        pass_ends = register(m, "pass_ends", following == Mux(self.systematic, 0, home))
        group_ends = register(m, "group_ends", read.group == config.lanes // config.pivots - 1)
        next_home = register(m, "next_home", home + Mux(group_ends, config.rows, 0), base.shape())
        finished = register(m, "finished", reached >= self.limit)
        spare = register(m, "spare", reached - self.limit, self.lap.spare.shape())
        m.d.comb += [self.lap.final.eq(finished), self.lap.spare.eq(spare)]
        turning = register(m, "turning", slot + 2 == self.lap.period)

        for port in read, write:
            with m.If(port.row != bottom):
                m.d.sync += [port.row.eq(port.row + 1), port.address.eq(port.address + 1)]
            with m.Else():
                m.d.sync += port.valid.eq(0)
        m.d.sync += slot.eq(slot + 1)

        def lap(start: Any, *, choosing: bool) -> None:
            m.d.sync += [*read.send(choosing, address=start, row=0), base.eq(start), slot.eq(0)]

        with m.FSM():
            with m.State("IDLE"):
                lap(0, choosing=False)
                m.d.sync += [read.valid.eq(self.start), read.fresh.eq(1), read.group.eq(0)]
                m.d.sync += [
                    home.eq(0),
                    reached.eq(config.pivots),
                    write.row.eq(0),
                    write.address.eq(0),
                ]
                with m.If(self.start):
                    m.next = "LAP"
            with m.State("LAP"):
                with m.If(slot == cycles.loop(config) - 1):
                    m.d.sync += write.send(address=base, row=0)
                with m.If(turning & ~pass_ends):
                    lap(following, choosing=False)
                with m.Elif(turning & (finished | self.stop)):
                    m.d.sync += slot.eq(0)
                    m.next = "LAND"
                with m.Elif(turning):
                    lap(next_home, choosing=True)
                    m.d.sync += [home.eq(next_home), reached.eq(reached + config.pivots)]
                    m.d.sync += [
                        read.fresh.eq(0),
                        read.group.eq(Mux(group_ends, 0, read.group + 1)),
                    ]
            with m.State("LAND"):
                with m.If(slot == shortest - 1):
                    m.d.comb += self.done.eq(1)
                    m.next = "IDLE"
        return m

    @staticmethod
    def cost(found: Inventory, config: BinaryConfig) -> None:
        """Adds these counters, and the similar ones of the plan, the walker and the ledger."""
        bits = config.rows.bit_length() + config.columns.bit_length()
        found.add("counters", luts=22 * bits + 8 * config.bank_depth.bit_length(), ffs=15 * bits)


class Ledger(Block):
    """Takes the stages' reports, and keeps the rank, the pivots' product and their columns.

    Ports: `missed` says that one of the first `rows` columns has no pivot. `column` is that of
    pivot `number`, `model.binary.cycles.READ` cycles later. Columns are listed only if `listing`,
    since their addresses depend on the data.
    """

    def __init__(self, config: BinaryConfig) -> None:
        self._config, count = config, range(config.rows + 1)
        super().__init__(
            {
                **dict.fromkeys(("clear", "listing"), In(1)),
                "rows": In(count),
                "report": In(report_signature(config)),
                "rank": Out(count),
                "det": Out(config.entry_bits),
                "missed": Out(1),
                "number": In(index(config.rows)),
                "column": Out(config.columns.bit_length()),
            },
            data=["rank", "det", "missed"],
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config, report = self._config, self.report
        column = Signal(
            range(max(config.rows, config.columns) + config.pivots + 1), reset_less=True
        )
        found = report.valid & report.pivot.any()
        m.submodules.columns = columns = PagedBank("pivot_columns", len(self.column), config.rows)
        place = Mux(self.listing, self.rank, 0)
        m.d.comb += columns.write.send(found & self.listing, address=place, data=column)
        m.d.comb += [columns.address.eq(self.number), self.column.eq(columns.data)]
        product = self._product(m)
        with m.If(delay(m, "found", found, cycles.product(config), reset=True)):
            m.d.sync += self.det.eq(product)
        with m.If(self.clear):
            m.d.sync += [column.eq(0), self.rank.eq(0), self.det.eq(1), self.missed.eq(0)]
        with m.Elif(report.valid):
            m.d.sync += column.eq(column + 1)
            with m.If(found):
                m.d.sync += self.rank.eq(self.rank + 1)
            with m.Elif(column < self.rows):
                m.d.sync += self.missed.eq(1)
        return m

    def _product(self, m: Module) -> Value:
        """`det` times the reported pivot. Reports are further apart than a product takes."""
        field, pivot = self._config.field, self.report.pivot
        if isinstance(field, BinaryField):
            return combined(multiples(field, self.det), pivot)
        return computed(
            m, "product", small_primes.product(field.order, self._config.dsp), a=self.det, b=pivot
        )

    @staticmethod
    def cost(found: Inventory, config: BinaryConfig) -> None:
        bits = config.columns.bit_length()
        found.memories += PagedBank.memories("pivots' columns", [bits], config.rows)
        if isinstance(config.field, BinaryField):
            found.add("products", luts=config.entry_bits**2)
        else:
            found.add_circuit(small_primes.product(config.field.order, config.dsp), 1)
