"""A reducer that multiplies, for a device with DSPs to spare, and the constants that it needs."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal

from ...circuits.reductions import barrett
from ...families.resources import Resources
from ...model.design import latency
from ...model.design.config import LaneConfig
from ..base.ports import Block, In, Out
from ..base.registers import register, wire
from ..cost.inventory import Inventory
from .circuit import build
from .cost import circuit_inventory
from .reducer import Reducer


class Reciprocal(Block):
    """Works out the constants of `circuits.reductions.barrett`, by long division of 11...1 by p.

    The quotient's leading zeros count the shift, and its next bits are the reciprocal.

    Ports: `start` in, and `modulus` in, which must hold still from the next cycle. `divisor` out
    is the modulus, the shift, and the fraction from its highest bit down, so that a reducer of
    fewer `steps` takes only its first bits. Reset leaves the constants of the modulus `first`.

    Latency: `latency`, for every modulus. Cost: one adder.
    """

    def __init__(self, width: int, steps: int, *, first: int = 1) -> None:
        self.latency = latency.reciprocal(width, steps)
        self._width, self._steps, self._first = width, steps, first
        divisor = Out(barrett.divisor_bits(width, steps))
        super().__init__({"start": In(1), "modulus": In(width), "divisor": divisor})

    @staticmethod
    def cost(found: Inventory, config: LaneConfig, copies: int) -> None:
        """An adder, a multiplexer, a timer, and a register for the `divisor`."""
        luts, ffs = 2 * config.width + 20, config.divisor_bits + 10
        found.add("reciprocals", luts=copies * luts, ffs=copies * ffs)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        first = barrett.constants(self._first, self._steps)
        shift = Signal(barrett.shift_bits(self._width), init=first["shift"])
        fraction = Signal(barrett.fraction_bits(self._steps), init=first["fraction"])
        full, leading = Signal(init=1), Signal(reset_less=True)
        rest = Signal(self._width, reset_less=True)

        doubled = Cat(1, rest)
        less = wire(m, "less", doubled - self.modulus)
        short = less[-1]
        with m.If(self.start):
            m.d.sync += [rest.eq(0), shift.eq(0), fraction.eq(0), full.eq(0), leading.eq(1)]
        with m.Elif(~full):
            m.d.sync += [rest.eq(Mux(short, doubled, less)), leading.eq(leading & short)]
            m.d.sync += Cat(fraction, full).eq(Cat(~short, fraction))
            with m.If(leading & short):
                m.d.sync += shift.eq(shift + 1)
        m.d.comb += self.divisor.eq(Cat(self.modulus, shift, fraction[::-1]))
        return m


class BarrettReducer(Reducer):
    """A `Reducer` that estimates its quotient with one product, and takes it off with another.

    Results equal the divider's for every odd modulus, as `circuits.reductions.barrett` proves.

    Parameters: a `Reducer`'s, and a `Multiplier`'s `lean` and `dsp`.
    Ports: a `Reducer`'s, but `modulus` takes a `Reciprocal`'s `divisor`, of as many steps or more.

    Latency: `latency`. Throughput: one value a cycle; it never stalls.
    Cost: `resources`.
    """

    def __init__(
        self, width: int, steps: int, *, lean: bool = False, dsp: str | None = None, **kind: bool
    ) -> None:
        super().__init__(width, steps, **kind)
        self.circuit = barrett.estimator(width, steps, lean=lean, dsp=dsp)
        self.latency = self.circuit.fastest.latency + latency.CORRECTION

    def _cost(self) -> Resources:
        """Barrett's correction is a divider of no steps."""
        return circuit_inventory(self.circuit).resources() + self._divider_cost(0)

    def _modulus_bits(self) -> int:
        return barrett.divisor_bits(self._width, self._steps)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        modulus, constants = self.modulus[: self._width], self.modulus[self._width :]
        split = barrett.shift_bits(self._width)
        inputs = {"shift": constants[:split], "fraction": constants[split:][::-1]}
        inputs |= {"value": self.value, "modulus": modulus}
        found = build(m, self.circuit, self.circuit.fastest, inputs)
        step = self._correct(m, found["remainder"], self._stepper(m, "p", modulus)[1])
        if self._divide:
            m.d.sync += self.quotient.eq(register(m, "estimated", found["quotient"]) + step)
        return m


def reducer_for(config: LaneConfig, steps: int, **kind: bool) -> Reducer:
    """The reducer of the config's `reduction`. Its `modulus` port takes the low `divisor_bits`."""
    if config.has_reciprocal:
        return BarrettReducer(config.width, steps, lean=config.lean, dsp=config.dsp, **kind)
    return Reducer(config.width, steps, **kind)


def reducer_cost(
    found: Inventory, config: LaneConfig, steps: int, copies: int, *, dividing: int = 0
) -> None:
    """Counts `copies` of `reducer_for`, of which only the `dividing` ones give a quotient."""
    if config.has_reciprocal:
        found.add_circuit(config.estimator(steps), dividing)
        found.add_circuit(config.estimator(steps), copies - dividing, unused="quotient")
        steps = 0  # Barrett's correction is a divider of no steps
    Reducer.cost(found, config.width, steps, copies)
