"""The datapath of `mac`: its lanes, the tree across them, and its reducers."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal, Value, unsigned
from amaranth.lib.wiring import connect, flipped

from ...families.ecp5 import DELAYS
from ...families.resources import Resources
from ...model.mac.config import MacConfig
from ..arithmetic.barrett import Reciprocal, reducer_cost, reducer_for
from ..arithmetic.circuit import CircuitBlock
from ..arithmetic.lane import Lane
from ..base.ports import Flow, Out
from ..base.registers import delay, index, register
from ..base.streams import Outbox, Unit, fields_of
from ..cost.inventory import Inventory
from ..cost.mapping import SHORTEST_SHIFT
from .control import MacControl


class Mac(Unit):
    """Scalar, matrix-vector and element-wise products and y + a x, modulo an odd number.

    Ports: the words of `MacConfig.input_layout` and `output_layout`.
    Latency: `mac_cycles`. Throughput: a word a cycle, so one product a lane and cycle. Words
    that end a sum have an initiation interval of `share` cycles.
    Backpressure: results wait in a FIFO, and the input stalls before that can overflow.
    Cost: one multiplier a lane. A reducer uses none, unless it is Barrett's or Montgomery's.
    """

    def __init__(self, config: MacConfig) -> None:
        self._config = config
        super().__init__(config)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config = self._config
        m.submodules.outbox = outbox = Outbox(config.output_bits, config.words_in_flight)
        m.submodules.control = control = MacControl(config)
        connect(m, flipped(self.commands), control.commands)
        connect(m, outbox.sink, flipped(self.replies))
        m.d.comb += control.room.eq(outbox.room)
        taps = self._lanes(m, control)

        def at(name: str, cycles: int) -> Flow:
            """`control.closed`, spread over the cycles in which its sums pass."""
            return _slots(m, name, control.closed, cycles, config.share)

        leaving = config.multiplier.fastest.latency + 1
        gathering = leaving + config.gather_latency - 1
        if config.modulus is None:
            results = self._divide(m, control, taps, at("gather", gathering))
        else:
            gathering += config.sum_reducer.fastest.latency
            results = self._reduce(m, taps, at("gather", gathering))

        slot = at("result", config.result_latency)
        vector = slot.numeric & ~slot.dot
        shown = [Mux(vector if n else slot.numeric, x, 0) for n, x in enumerate(results)]
        m.d.sync += outbox.word.send(
            slot.valid & (vector | slot.final),
            data=Cat(*shown, slot.refused),
            last=slot.final & slot.last,
        )
        return m

    def _lanes(self, m: Module, control: MacControl) -> list[Value]:
        """Builds the lanes, and returns the taps at which their sums appear, `reducers` a cycle."""
        config = self._config
        word = fields_of(config.input_layout, control.word)

        def field(name: str, number: int = 0) -> Value:
            return word[name].word_select(number, config.width)

        early = config.multiplier.fastest.latency - 1
        step = delay(m, "step", control.fire, early)
        close = delay(m, "close", control.closed.valid, early)
        clear = delay(m, "clear", control.clear, early)
        shape = unsigned(config.sum_bits)
        lanes = [
            Lane(config.width, shape, ring=False, lean=config.lean, dsp=config.dsp)
            for _ in range(config.lanes)
        ]
        for number, lane in enumerate(lanes):
            m.submodules[f"lane_{number}"] = lane
            b, behind = field("b", number), number + config.reducers
            m.d.comb += [
                lane.a.eq(field("a", number)),
                lane.b.eq(Mux(control.shared, field("scalar"), b)),
                lane.seed.eq(delay(m, f"seed_{number}", Mux(control.seeded, b, 0), early)),
                lane.step.eq(step),
                lane.close.eq(close),
                lane.clear.eq(clear),
                lane.behind.eq(lanes[behind].held if behind < config.lanes else 0),
            ]
        return [lane.held for lane in lanes[: config.reducers]]

    def _gather(self, m: Module, taps: list[Value], slot: Flow, bits: int) -> Value:
        """The first tap, or for a scalar product the total of all, which has so many `bits`."""
        levels = self._config.gather_latency - 1
        tree = taps
        for level in range(levels):
            tree = [
                register(m, f"across_{level}_{n // 2}", sum(tree[n + 1 : n + 2], tree[n]))
                for n in range(0, len(tree), 2)
            ]
        total = Signal(bits, reset_less=True)
        own = Mux(slot.dot, tree[0], delay(m, "tap_0", taps[0], levels))
        if self._config.share > 1:
            own += Mux(slot.dot & ~slot.first, total, 0)
        m.d.sync += total.eq(own)
        return total

    def _divide(self, m: Module, control: MacControl, taps: list[Value], slot: Flow) -> list[Value]:
        """The results for the taps, by a modulus that comes at run time."""
        config, divisor = self._config, control.modulus
        total = self._gather(m, taps, slot, config.reducer_steps)
        if config.has_reciprocal:
            m.submodules.reciprocal = block = Reciprocal(config.width, config.reducer_steps)
            m.d.comb += [block.start.eq(control.loading), block.modulus.eq(control.modulus)]
            divisor = block.divisor
        others = [delay(m, f"tap_{n}", x, config.gather_latency) for n, x in enumerate(taps) if n]
        results = []
        for number, value in enumerate([total, *others]):
            reducer = reducer_for(config, config.reducer_steps, balance=False)
            m.submodules[f"reducer_{number}"] = reducer
            m.d.comb += [reducer.modulus.eq(divisor), reducer.value.eq(value)]
            results.append(reducer.residue)
        return results

    def _reduce(self, m: Module, taps: list[Value], slot: Flow) -> list[Value]:
        """The results for the taps, by a built-in modulus. It adds up the narrower residues."""
        config, residues = self._config, []
        for number, tap in enumerate(taps):
            reducer = CircuitBlock(config.sum_reducer, residue=Out(config.width))
            m.submodules[f"reducer_{number}"] = reducer
            m.d.comb += reducer.value.eq(tap)
            residues.append(reducer.residue)
        last = CircuitBlock(config.total_reducer, residue=Out(config.width))
        m.submodules.total_reducer = last
        m.d.comb += last.value.eq(self._gather(m, residues, slot, len(last.value)))
        wait = config.gather_latency + last.latency
        return [
            last.residue,
            *(delay(m, f"residue_{n}", x, wait) for n, x in enumerate(residues) if n),
        ]


def _slots(m: Module, name: str, closed: Flow, cycles: int, share: int) -> Flow:
    """`closed` after `cycles`, held for `share` cycles, with the first and final one marked."""
    fields = ("dot", "numeric", "refused", "last")
    early = closed.like(f"{name}_closed")
    m.d.comb += early.follow(closed)
    early = early.delayed(m, cycles - 1, spacing=share)
    slot = Flow(name, first=1, final=1, **dict.fromkeys(fields, 1))
    left = Signal(index(share), name=f"{name}_left", reset_less=True)
    m.d.sync += [left.eq(left - 1), slot.first.eq(early.valid), slot.final.eq(left == 1)]
    with m.If(early.valid):
        m.d.sync += slot.send(final=share == 1, **{key: getattr(early, key) for key in fields})
        m.d.sync += left.eq(share - 1)
    with m.Elif(slot.final):
        m.d.sync += slot.valid.eq(0)
    return slot


def resources(config: MacConfig) -> Resources:
    found = Inventory("mac" if config.modulus is None else "mac with a modulus")
    lanes, width, reducers = config.lanes, config.width, config.reducers
    MacControl.cost(found, config)
    Lane.cost(found, config, lanes)
    found.add("operands", luts=lanes * 2 * width, ffs=2 * config.input_bits)
    if config.multiplier.fastest.latency > SHORTEST_SHIFT:
        found.shifted += lanes * width  # the seeds
    if config.modulus is None:
        gathered = config.reducer_steps
        reducer_cost(found, config, config.reducer_steps, reducers)
    else:
        gathered, waiting = width + lanes.bit_length(), (reducers - 1) * width
        found.add_circuit(config.sum_reducer, reducers)
        found.add_circuit(config.total_reducer, 1)
        wait = config.gather_latency + config.total_reducer.fastest.latency
        found.add("gathering", ffs=waiting * wait)
        found.shifted += waiting
    if config.has_reciprocal:
        Reciprocal.cost(found, config, 1)
    adders = reducers + (2 if config.share > 1 else 0)
    found.add("gathering", luts=adders * gathered, ffs=2 * reducers * gathered)
    found.memories.append(Outbox.memory(config.output_bits, config.words_in_flight))
    found.delays |= {"logic": 3.5, "carries": DELAYS.carry * config.sum_bits}
    return found.resources()
