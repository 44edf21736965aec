"""Mixed-radix conversion, on a stream in which the primes take turns."""

from typing import Any

from amaranth.hdl import Module, Mux, Signal, Value

from ...model.systolic.config import SystolicConfig
from ...model.systolic.timing import SELECT, Timing
from ..arithmetic.circuit import computed
from ..base.delay import delay_line
from ..base.ports import Block, In, Out
from ..base.registers import delay, index, register
from ..cost.inventory import Inventory
from .finish import results
from .rows import circulating, delay_cost, held


class Converter(Block):
    """Converts one lane's residues to integers.

    Step k reduces a value of prime k's turn to its digit, keeps that, and takes it out of the
    later primes' values as they pass. Then the digits, times their weights, are added up. The sum
    starts from minus Hadamard's bound, which the residues had been raised by.

    Ports: in the last prime's turn, `integer` is the result. Latency: `Timing.conversion`.
    """

    def __init__(self, config: SystolicConfig) -> None:
        self._config, self._timing = config, Timing(config)
        ports = {"value": In(config.residues.lazy_bits), "prime": In(index(len(config.primes)))}
        super().__init__(ports | {"integer": Out(config.result_bits)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        value, prime = self.value, self.prime
        for number in range(len(self._config.primes)):
            value = self._step(m, number, value, prime)
            prime = delay(m, f"prime_{number}", prime, self._timing.digit(number))
        m.d.comb += self.integer.eq(self._sum(m, value, prime))
        return m

    def _step(self, m: Module, number: int, value: Value, prime: Value) -> Value:
        config, circuit = self._config, self._config.residues.digit(number)
        digit = computed(m, f"digit_{number}", circuit, value=value)
        cycles = circuit.fastest.latency
        own = delay(m, f"own_{number}", prime == number, cycles)
        value = register(
            m, f"value_{number}", Mux(own, digit, delay(m, f"passing_{number}", value, cycles))
        )
        if number == len(config.primes) - 1:
            return value
        _, kept = circulating(m, f"kept_{number}", digit, own, config.turn, holds="digits")
        is_later = delay(m, f"later_{number}", prime > number, cycles)
        return computed(
            m,
            f"carry_{number}",
            config.residues.carrying(number),
            value=value,
            digit=register(m, f"carried_{number}", Mux(is_later, kept, 0)),
            prime=delay(m, f"carry_prime_{number}", prime, cycles + SELECT),
        )

    def _sum(self, m: Module, digit: Value, prime: Value) -> Value:
        config, bits, stages = self._config, self._config.result_bits, self._timing.adding
        weighing = config.residues.weighing(bits)
        term = computed(m, "weigh", weighing, digit=digit, prime=prime)
        restart = delay(m, "restart", prime == 0, weighing.fastest.latency - SELECT)
        before = Signal(bits, reset_less=True)
        total = computed(m, "add", config.residues.adding(bits), stages, a=term, b=before)
        so_far = delay_line(m, "sums", total, config.turn - SELECT - stages, holds="partial_sums")
        m.d.sync += before.eq(Mux(restart, -config.bound, so_far))
        return total

    @staticmethod
    def cost(found: Inventory, config: SystolicConfig, copies: int) -> None:
        bits, loop = config.result_bits, config.turn - SELECT
        found.add("exact results", luts=2 * copies * bits, ffs=3 * copies * bits)
        delay_cost(found, "digits", copies * (len(config.primes) - 1), config.residues.width, loop)
        delay_cost(found, "sums", copies, bits, loop - Timing(config).adding)


class Conversion(Block):
    """A `Converter` for each lane. Only the last prime's header leaves."""

    def __init__(self, config: SystolicConfig) -> None:
        self._config = config
        source, sink = (results(config, x) for x in (config.residues.lazy_bits, config.result_bits))
        super().__init__({"source": In(source), "sink": Out(sink)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config, header = self._config, self.source.header
        prime = Mux(header.valid, header.prime, held(m, "turn", header).prime)
        for k, (value, integer) in enumerate(zip(self.source.data, self.sink.data, strict=True)):
            m.submodules[f"converter_{k}"] = converter = Converter(config)
            m.d.comb += [
                converter.value.eq(value),
                converter.prime.eq(prime),
                integer.eq(converter.integer),
            ]
        final = header.like("final")
        m.d.comb += [
            *final.follow(header),
            final.valid.eq(header.valid & (header.prime == len(config.primes) - 1)),
        ]
        m.d.comb += self.sink.header.follow(
            final.delayed(m, Timing(config).conversion, spacing=config.interval)
        )
        return m
