"""One stage of the pipeline: it keeps a pivot's row, and clears that column in all the others.

Rows come with those that have no pivot yet, the candidates, first. Until the stage has its pivot,
it exchanges each row for the one it holds. In the idle cycle after the last row it gives up the
pivot's row, scaled. So rows keep their order, but that one moves to the end, and what the stage
does in which cycle never depends on the data.
"""

from functools import reduce
from operator import xor
from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value

from ...circuits import small_primes
from ...model.binary import cycles
from ...model.binary.config import BinaryConfig
from ...model.binary.field import BinaryField
from ..arithmetic.circuit import computed
from ..base.ports import Block, FlowSignature, In, Out
from ..base.registers import delay, index, register, wire
from ..cost.inventory import Inventory
from ..cost.mapping import SHORTEST_SHIFT
from .field import Inverse, combined, multiples, partial_products


def tag_signature(config: BinaryConfig) -> FlowSignature:
    """The sideband of each row of the block that has the pass's pivots.

    `group` is which of the block's columns those are, and the last pass is `final`.
    """
    return FlowSignature(group=index(config.lanes // config.pivots), final=1, candidate=1)


def report_signature(config: BinaryConfig) -> FlowSignature:
    """A report on each column in turn: its factor of the determinant, or 0 if it has no pivot.

    Modulo a prime, the factor may be up to twice the prime.
    """
    return FlowSignature(pivot=config.entry_bits + (config.modulus is not None))


class Chooser(Block):
    """Decides what a stage does with each row, from its `entry` in the stage's column.

    Ports: `step` has the held row's factor, and in its top bit whether to exchange. Without a `tag`
    it repeats `replay`, the step of that row in the last block. The stage's own report joins
    those of the `earlier` stages. A `spare` stage takes no pivot in the final pass.

    Latency: `step` comes `model.binary.cycles.lead` + 1 cycles after the entry.
    """

    def __init__(self, config: BinaryConfig) -> None:
        self._config, tag, report = config, tag_signature(config), report_signature(config)
        step = config.entry_bits + 1
        ports = {"tag": In(tag), "entry": In(config.entry_bits), "replay": In(step)}
        ports |= {"spare": In(1), "earlier": In(report), "report": Out(report)}
        super().__init__(ports | {"next_tag": Out(tag), "step": Out(step)}, data=["step"])

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config, found = self._config, Signal()
        tag = self.tag.delayed(m, cycles.choice(config))
        later = tag.delayed(m, 1)
        nonzero, pivot, factor = self._factor(m, tag.valid, found)
        usable = tag.candidate & nonzero & ~(tag.final & self.spare)
        exchange = wire(m, "exchange", ~(tag.valid & found))
        m.d.sync += found.eq(tag.valid & (found | usable))

        wait = cycles.product(config)
        choosing = delay(m, "choosing", tag.valid | later.valid, wait, reset=True)
        chosen = Cat(factor, delay(m, "exchange_held", exchange, wait))
        m.d.sync += self.step.eq(Mux(choosing, chosen, self.replay))
        m.d.sync += self.report.follow(self.earlier)
        with m.If(later.valid & ~tag.valid):
            m.d.sync += self.report.send(pivot=Mux(found, pivot, 0))

        held = Signal(reset_less=True)  # whether the held row is a candidate
        with m.If(exchange):
            m.d.sync += held.eq(tag.candidate)
        rest = cycles.stage(config) - cycles.choice(config)
        candidate = delay(m, "candidate", Mux(exchange, held & ~found, tag.candidate), rest)
        leaving = later.delayed(m, rest)
        m.d.comb += self.next_tag.send(
            leaving.valid, group=leaving.group, final=leaving.final, candidate=candidate
        )
        return m

    def _factor(self, m: Module, valid: Value, found: Value) -> tuple[Value, Value, Value]:
        """Whether the entry is not zero; the pivot, once it is `found`; and the held row's factor.

        The factor is 1 until then, -entry / pivot for each later row, and 1 / pivot after the last.
        """
        config, field = self._config, self._config.field
        if field.order == 2:
            return self.entry, Const(1, 1), ~(found & valid) | self.entry
        m.submodules.inverse = inverse = Inverse(field)
        m.d.sync += inverse.value.eq(self.entry)
        entry = delay(m, "entry", inverse.value, cycles.choice(config) - 1)

        def kept(name: str, value: Value) -> Signal:
            signal = Signal(len(value), name=name, reset_less=True)
            with m.If(~found):
                m.d.sync += signal.eq(value)
            return signal

        if isinstance(field, BinaryField):
            shared = [kept(f"scale_{k}", x) for k, x in enumerate(multiples(field, inverse.result))]
            factor = Mux(found, Mux(valid, combined(shared, entry), shared[0]), 1)
            return entry.any(), kept("pivot", entry), factor

        odd = Signal(reset_less=True)  # each row before the pivot's turns the determinant's sign
        m.d.sync += odd.eq(valid & ~odd)
        pivot = kept("pivot", Mux(odd, 2 * field.order - entry, entry)[: field.bits + 1])
        a = Mux(found, kept("scale_0", inverse.result), 1)
        b = Mux(found, Mux(valid, entry, field.negative(1)), 1)
        factor = computed(m, "factor", small_primes.product(field.order, config.dsp), a=a, b=b)
        return inverse.result.any(), pivot, factor

    @staticmethod
    def cost(found: Inventory, config: BinaryConfig, copies: int) -> None:
        field, m = config.field, config.entry_bits
        found.add("choosers", luts=copies * (12 + 5 * m), ffs=copies * (2 * m * m + 15))
        Inverse.cost(found, field, copies)
        if isinstance(field, BinaryField):
            found.add("products", luts=copies * m * m)
        else:  # synthesis finds that the product's b is no wider than an entry
            found.add_circuit(small_primes.product(field.order, config.dsp, of_entry=True), copies)


class Lanes(Block):
    """Adds a multiple of the held row to each row, or gives that multiple and keeps the row.

    Latency: `model.binary.cycles.stage`. Cost: a field multiplier for each lane.
    """

    def __init__(self, config: BinaryConfig) -> None:
        self._config, bits = config, config.block_bits
        super().__init__({"row": In(bits), "step": In(config.entry_bits + 1), "result": Out(bits)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config, exchange = self._config, self.step[-1]
        row = delay(m, "row", self.row, cycles.row_wait(config))
        held = Signal(config.block_bits, reset_less=True)
        if config.entry_bits > 1:
            exchange = register(m, "exchange", exchange)
        m.d.comb += self.result.eq(self._sum(m, Mux(exchange, 0, row), held))
        with m.If(exchange):
            m.d.sync += held.eq(row)
        return m

    def _sum(self, m: Module, row: Value, held: Value) -> Value:
        """`row` plus the step's multiple of `held`, `model.binary.cycles.lanes` cycles later."""
        config, field, factor = self._config, self._config.field, self.step[:-1]
        if field.order == 2:
            return register(m, "sum", row ^ Mux(factor, held, 0))
        if isinstance(field, BinaryField):
            shared = [register(m, f"factor_{k}", x) for k, x in enumerate(multiples(field, factor))]
            return register(m, "sum", reduce(xor, partial_products(m, shared, held), row))
        circuit, row = small_primes.multiply_add(field.order, config.dsp), wire(m, "kept", row)
        factor = register(m, "factor", factor)
        entries = [held.word_select(k, field.bits) for k in range(config.lanes)]
        return Cat(
            computed(m, f"lane_{k}", circuit, a=factor, b=entry, c=row.word_select(k, field.bits))
            for k, entry in enumerate(entries)
        )

    @staticmethod
    def cost(found: Inventory, config: BinaryConfig, copies: int) -> None:
        field, m, bits = config.field, config.entry_bits, copies * config.block_bits
        found.add("rows", ffs=bits * (cycles.stage(config) + cycles.HELD_ROW))
        found.shifted += bits if cycles.row_wait(config) >= SHORTEST_SHIFT else 0
        if isinstance(field, BinaryField):
            # A bit has a LUT for each pair of terms, and more to add the pairs and the row.
            inputs = m // 2 + 2 * (m % 2) + 2
            found.add("lanes", luts=bits * (m // 2 + 1))
            found.add("lanes' long sums", luts=bits * min(max(inputs - 4, 0), 2))
            found.add("lanes' longer sums", luts=bits * max(inputs - 6, 0))
        else:
            circuit = small_primes.multiply_add(field.order, config.dsp)
            found.add_circuit(circuit, copies * config.lanes)
