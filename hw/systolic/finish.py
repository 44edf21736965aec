"""The blocks behind the last stage, whose rows are minus the identity beside minus x."""

from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib.wiring import Signature

from ...model.systolic.config import SystolicConfig
from ...model.systolic.timing import HOLD, OPERAND, SELECT, Timing
from ..arithmetic.circuit import computed
from ..base.delay import delay_line
from ..base.ports import Block, FlowSignature, In, Out
from ..base.registers import choose, delay, index, register
from ..cost.inventory import Inventory
from .rows import beats, circulating, delay_cost, held, walk


def results(config: SystolicConfig, bits: int) -> Signature:
    """A port for results: the right-hand sides' beats, and the determinant in a last lane."""
    header = FlowSignature(last=1, short=1, prime=index(len(config.primes)))
    return Signature(
        {"header": Out(header), "data": Out(bits).array(config.lanes(config.rows) + 1)}
    )


def _ports(config: SystolicConfig, bits: int) -> dict[str, Any]:
    rows = beats(config, config.lanes(config.rows), config.residues.width)
    return {"source": In(rows), "sink": Out(results(config, bits))}


class Signs(Block):
    """Gives the solution and the determinant their signs, in a unit with one modulus.

    A singular system's solution is zero. Latency: `Timing.finish`.
    """

    def __init__(self, config: SystolicConfig) -> None:
        self._config = config
        super().__init__(_ports(config, config.residues.width))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config, source, circuit = self._config, self.source, self._config.residues.signed
        header = held(m, "header", source.header)
        regular = Signal(reset_less=True)
        with m.If(source.header.valid):
            m.d.sync += regular.eq(source.header.det.any())
        operands = [
            (Mux(regular, register(m, f"x_{k}", x), 0), 1) for k, x in enumerate(source.data)
        ]
        for k, (value, negative) in enumerate([*operands, (header.det, header.negative)]):
            signed = computed(m, f"sign_{k}", circuit, value=value, negative=negative)
            m.d.comb += self.sink.data[k].eq(signed)
        late = source.header.delayed(m, Timing(config).finish, spacing=config.turn)
        m.d.comb += self.sink.header.send(late.valid, last=late.last, short=late.short, prime=0)
        return m


def _waits(timing: Timing) -> tuple[int, int, int]:
    """The cycles in the delay lines for the pivots' product, null vector and unscaled values."""
    config, start = timing.config, timing.scaled_from
    product = start - HOLD - config.residues.signed.fastest.latency
    return product, start + config.fold, timing.factor + OPERAND - SELECT


class Numerators(Block):
    """Makes Cramer's numerators and the determinant modulo each prime, not fully reduced.

    The numerators are the solution times the pivots' product. If a column had no pivot, they are
    the null vector times the leftover row, times that product; see `model.systolic.model`. The
    leftover row is the last, so all wait for it. Latency: `Timing.finish`.
    """

    def __init__(self, config: SystolicConfig) -> None:
        self._config, self._timing = config, Timing(config)
        self._product_wait, self._null_wait, self._values_wait = _waits(self._timing)
        super().__init__(_ports(config, config.residues.lazy_bits))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config, timing, source = self._config, self._timing, self.source
        residues, start = config.residues, timing.scaled_from
        header = held(m, "header", source.header)
        operands = {"value": header.det, "negative": header.negative, "prime": header.prime}
        product = computed(m, "sign", residues.signed, None, **operands)
        product = delay_line(m, "product", product, self._product_wait, holds="pivot_product")
        due = source.header.delayed(m, start - HOLD, spacing=config.turn)
        now = held(m, "now", due)
        prime = delay(m, "prime", now.prime, timing.factor + OPERAND)

        det: Value = register(m, "whole_det", Mux(now.missed, 0, product))
        det = delay_line(m, "det", det, self._values_wait, holds="determinant")
        lifting = residues.scaling(config.bound, multiplies=False)
        stages = timing.scaling.fastest.latency
        m.d.comb += self.sink.data[-1].eq(computed(m, "lift", lifting, stages, a=det, prime=prime))
        if config.sides:
            scale = register(m, "lane_scale", self._scales(m, due.valid, now, product))
            for k, value in enumerate(self._values(m, now.missed)):
                value = delay_line(
                    m, f"value_{k}", value, self._values_wait, holds="unscaled_values"
                )
                scaled = computed(m, f"scale_{k}", timing.scaling, a=scale, b=value, prime=prime)
                m.d.comb += self.sink.data[k].eq(scaled)
        m.d.comb += self.sink.header.follow(
            due.delayed(m, timing.finish - start + HOLD, spacing=config.turn)
        )
        return m

    def _scales(self, m: Module, start: Value, now: Any, product: Value) -> Value:
        """Each row's scale: the pivots' product times -1, or times the null vector's entry.

        The free column has no row of its own, so the rows after it come a place too soon.
        """
        config, width = self._config, self._config.residues.width
        row = walk(m, "scaling", config, start).row
        free = delay_line(m, "free", self.source.free, self._null_wait, holds="null_vector")
        null = Mux(row > now.free_column, free, row == now.free_column)
        minus_one = choose(now.prime, [Const(p - 1, width) for p in config.primes])
        scale = computed(
            m,
            "scales",
            config.residues.product,
            a=register(m, "null", Mux(now.missed, null, minus_one), width),
            b=register(m, "signed_product", product),
            prime=register(m, "scale_prime", now.prime),
        )
        return register(m, "scale", scale)

    def _values(self, m: Module, missed: Value) -> list[Value]:
        """Each row's own right-hand sides, or the last row's, a cycle after `scaled_from`."""
        config, source = self._config, self.source
        wait = self._timing.scaled_from - config.turn  # so that the last row has only just come
        place = walk(
            m, "arriving", config, delay(m, "start", source.header.valid, wait - HOLD, reset=True)
        )
        rows = delay_line(m, "rows", Cat(source.data), wait, holds="final_rows")
        _, left_over = circulating(
            m, "left_over", rows, place.final, config.fold, holds="left_over_row"
        )
        own = delay_line(m, "own", rows, config.turn, holds="solution")
        chosen = register(m, "chosen", Mux(missed, left_over, own))
        return [chosen.word_select(k, config.residues.width) for k in range(len(source.data))]

    @staticmethod
    def cost(found: Inventory, config: SystolicConfig) -> None:
        width, sides = config.residues.width, config.lanes(config.rows)
        product, null, values = _waits(Timing(config))
        delay_cost(found, "pivots' product", 1, width, product)
        delay_cost(found, "null vector", min(sides, 1), width, null)
        delay_cost(found, "solution", 1, width * sides, config.turn)
        delay_cost(found, "row left over", 1, width * sides, config.fold - SELECT)
        delay_cost(found, "scaled values", sides + 1, width, values)
