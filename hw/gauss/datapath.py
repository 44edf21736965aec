"""One channel's lanes, memories and reducers, with no algorithm of their own."""

from typing import Any

from amaranth.hdl import Module, Mux, Signal, signed
from amaranth.lib.wiring import connect, flipped

from ...families.resources import Memory
from ...model.design import latency
from ...model.processor.config import ArrayConfig
from ..arithmetic.lane import Lane
from ..base.contracts import contracts
from ..base.ports import Block, In
from ..base.ram import HeldRam, collides
from ..base.registers import delay, quiet_for, quiet_next, register
from ..base.relay import to_lanes
from ..cost.inventory import Inventory
from .commands import Action
from .drain import Drain
from .pivots import PivotTable
from .ports import export_port, pass_port, pivot_port, scan_port, vector_flow
from .scaler import Scaler
from .scanner import Scanner
from .sequencer import Sequencer
from .store import Store
from .visitor import Visitor


class Datapath(Block):
    """Runs passes and scans on one matrix, modulo one number. `commands` says what those are.

    Each lane multiplies its own bank's entry by one broadcast operand. A line's next entry is in
    the next bank, so the sums travel round a ring instead of the entries through a rotator.

    Ports: see `ports`. A pass and a scan must not run at the same time. With `exports`, lifting
    can take the sums, and has `vector_write` as another way into the vector. Above
    the `modulus` come any constants that the reducers need.
    """

    def __init__(self, config: ArrayConfig, *, exports: bool = False) -> None:
        self._config, self._exports = config, exports
        self._latency = latency.ArrayLatency(config)
        shape = signed(config.sum_bits)
        self._lanes = [
            Lane(config.width, shape, ring=True, lean=config.lean, dsp=config.dsp)
            for _ in range(config.lanes)
        ]
        self._store, self._table, self._scaler = Store(config), PivotTable(config), Scaler(config)
        self._sequencer, self._drain = Sequencer(config), Drain(config, exports=exports)
        self._scanner, self._visitor = Scanner(config), Visitor(config)
        super().__init__(
            {
                "modulus": In(config.divisor_bits),
                "passes": In(pass_port(config)),
                "scans": In(scan_port(config)),
                "pivots": In(pivot_port(config)),
                "vector_write": In(vector_flow(config)),
                **({"exports": In(export_port(config))} if exports else {}),
            }
        )

    @staticmethod
    def cost(found: Inventory, config: ArrayConfig) -> None:
        """Counts every channel. `addresses` and `words` are its control, with the eliminator's."""
        copies, width, place = config.channels, config.width, config.columns.bit_length()
        found.add("addresses", luts=copies * 100 * place, ffs=copies * 100 * place)
        found.add("words", luts=copies * 38 * width, ffs=copies * 55 * width)
        if config.keeps:
            found.add("keeping", luts=copies * (30 * place + 4 * width))
        Store.cost(found, config)
        Lane.cost(found, config, copies * config.lanes)
        found.memories.append(Memory("broadcast vector", copies, config.vector_depth, width))
        found.memories += PivotTable.memories(config)
        for block in Scaler, Drain, Visitor:
            block.cost(found, config)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        for name in ("store", "sequencer", "scanner", "table", "scaler", "visitor", "drain"):
            m.submodules[name] = getattr(self, f"_{name}")
        self._passes(m)
        self._scans(m)
        self._pivots(m)
        self._access(m)
        self._ring(m, self._broadcast(m))
        busy = ~self.passes.drained | self._scanner.busy | self._scaler.result.valid
        contracts(m).steady("the modulus holds still while it is in use", self.modulus, when=busy)
        return m

    def _passes(self, m: Module) -> None:
        """Wires a pass's path: the sequencer, the lanes, the drain, and back into the store."""
        port, sequencer, drain = self.passes, self._sequencer, self._drain
        m.d.comb += [*sequencer.request.follow(port.request), port.ready.eq(sequencer.ready)]
        connect(m, sequencer.term, drain.term)
        connect(m, sequencer.group, drain.group)
        m.d.comb += drain.modulus.eq(self.modulus)
        m.d.comb += [held.eq(lane.held) for held, lane in zip(drain.held, self._lanes, strict=True)]
        for result, port_of_store in zip(drain.results, self._store.results, strict=True):
            connect(m, result, port_of_store)
        if self._exports:
            connect(m, flipped(self.exports), drain.exports)
        passing = port.request.valid | ~sequencer.ready
        m.d.comb += port.drained.eq(quiet_for(m, "passes_done", passing, self._latency.drain + 1))

    def _scans(self, m: Module) -> None:
        """Wires a scan's path: the scanner, the visitor, and then the scaler or the host."""
        port, scanner, visitor = self.scans, self._scanner, self._visitor
        connect(m, visitor.lookup, self._table.lookup)
        connect(m, visitor.job, self._scaler.job)
        scanning = port.request.valid | scanner.busy
        scans_done = quiet_next(m, "scans_done", scanning, self._latency.settle)
        extra_done = quiet_next(m, "extra_done", visitor.extra.valid, self._latency.extra)
        m.d.comb += [
            *scanner.request.follow(port.request),
            scanner.pace.eq(port.pace),
            scanner.word.eq(port.word),
            visitor.entry.eq(self._store.entry),
            self._scaler.modulus.eq(self.modulus),
            port.busy.eq(scanner.busy),
            *port.emitted.follow(visitor.emitted),
            port.settled.eq(register(m, "all_done", scans_done & extra_done)),
        ]

    def _pivots(self, m: Module) -> None:
        port, visitor, result = self.pivots, self._visitor, self._scaler.result
        connect(m, flipped(port.table), self._table.record)
        returned = result.valid & ~result.to_vector & ~result.to_store
        m.d.comb += [
            *port.head.follow(self._drain.head),
            *port.found.follow(visitor.found),
            visitor.forget.eq(port.forget),
            *visitor.extra.follow(port.extra),
            *port.product.send(returned, value=result.value),
            *visitor.peek.follow(port.peek),
            *port.peeked.follow(visitor.lookup.of_row),
        ]

    def _access(self, m: Module) -> None:
        """The store's ports, and the visits that its single entries belong to."""
        store, term, visit = self._store, self._sequencer.term, self._visitor.visit
        m.d.comb += visit.follow(self._scanner.visit)
        with m.If(term.valid):
            action = Mux(term.vertical, Action.GATHER_ROW, Action.GATHER_COLUMN)
            m.d.comb += visit.send(term.snoop, action=action, row=term.row, column=term.column)
        m.d.comb += [
            store.row.eq(Mux(term.valid, term.row, visit.row)),
            store.column.eq(Mux(term.valid, term.column, visit.column)),
            # Padding takes each sum past other lines' entries, which may never have been written.
            # Their product with zero would be unknown in a simulation of the gates.
            store.blank.eq(term.valid & ~term.from_vector & ~term.from_factor),
            store.vertical.eq(term.valid & term.vertical),
        ]
        result = self._scaler.result
        m.d.comb += store.write.send(
            result.valid & result.to_store, row=result.row, column=result.column, value=result.value
        )
        with m.If(self._visitor.copied.valid):
            m.d.comb += store.write.follow(self._visitor.copied)

        check, scaled = contracts(m), result.valid & result.to_store
        check.exclusive("a pass and a scan do not meet", term.valid, self._scanner.visit.valid)
        check.exclusive("one entry is stored at a time", scaled, self._visitor.copied.valid)

    def _broadcast(self, m: Module) -> Signal:
        """Each term's operand, level with its entries once it has passed the relays."""
        term, result, other = self._sequencer.term, self._scaler.result, self.vector_write
        m.submodules.vector = vector = HeldRam(
            "vector", signed(self._config.width), self._config.vector_depth
        )
        m.d.sync += vector.write.send(
            other.valid | result.valid & result.to_vector,
            address=Mux(other.valid, other.address, result.column),
            data=Mux(other.valid, other.value, result.value),
        )
        m.d.comb += vector.address.eq(term.address)
        check, scaled = contracts(m), result.valid & result.to_vector
        check.exclusive("one word goes to the vector at a time", other.valid, scaled)
        check.never(
            "no operand is read while it is written",
            term.valid & term.from_vector & collides(vector),
        )
        operand = Mux(
            delay(m, "from_vector", term.from_vector, latency.LOOKUP),
            vector.data,
            delay(m, "factor", Mux(term.from_factor, term.factor, 0), latency.LOOKUP),
        )
        cycles = self._latency.fetch - self._latency.relay - latency.LOOKUP - 1
        return register(m, "broadcast", delay(m, "operand", operand, cycles))

    def _ring(self, m: Module, operand: Signal) -> None:
        term, lanes = self._sequencer.term, self._lanes
        config, depth = self._config, self._latency
        early = depth.fetch + depth.multiply - depth.relay - 1
        close = to_lanes(m, "close", delay(m, "close", term.valid & term.last, early), config)
        clear = to_lanes(m, "clear", delay(m, "clear", ~term.valid | term.last, early), config)
        operands = to_lanes(m, "operand", operand, config)
        for number, (lane, entry) in enumerate(zip(lanes, self._store.entries, strict=True)):
            m.submodules[f"lane_{number}"] = lane
            m.d.comb += [
                lane.a.eq(entry),
                lane.b.eq(operands[number]),
                lane.close.eq(close[number]),
                lane.clear.eq(clear[number]),
                lane.passed.eq(lanes[number - 1].sum),
                lane.behind.eq(lanes[(number + 1) % len(lanes)].held),
            ]
