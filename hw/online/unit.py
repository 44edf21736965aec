"""The unit `online`: an expression's tree of cells, between the two packet streams."""

from itertools import count
from typing import Any

from amaranth.hdl import Cat, Const, EnableInserter, Module, Mux, ResetInserter, Signal, Value
from amaranth.lib.wiring import connect, flipped

from ...families.ecp5 import DELAYS
from ...families.resources import Resources
from ...model.online.config import COEFFICIENT_BITS, OnlineConfig
from ...model.online.expression import Operation
from ...model.online.symbols import SYMBOL_BITS, Symbol, to_symbols
from ...model.rational.continued import Pair
from ..base.ports import Block, FlowSignature, In, Out
from ..base.registers import wire
from ..base.streams import Outbox, SkidBuffer, Unit, fields_of
from ..cost.inventory import Inventory
from .cell import Cell
from .tracker import SYMBOLS

WORDS_IN_FLIGHT = 2


class Constant(Block):
    """Gives one number's stream, once after each reset."""

    def __init__(self, value: Pair) -> None:
        self._symbols = to_symbols(value)
        super().__init__({"z": Out(SYMBOLS)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        *bits, mark = self._symbols
        # The bits to come, under a one that marks their end.
        rest = Signal(len(bits) + 1, init=sum(int(x) << k for k, x in enumerate([*bits, 1])))
        m.d.comb += [
            self.z.valid.eq(rest.any()),
            self.z.payload.eq(Mux(rest[1:].any(), rest[0], mark)),
        ]
        with m.If(self.z.ready):
            m.d.sync += rest.eq(rest[1:])
        return m


class Tree(Block):
    """The cells of an expression, joined output to input.

    Ports: the `variables` that are valid are `taken` all together, by every cell that uses them.
    `coefficients` are for a lone cell.
    """

    def __init__(self, config: OnlineConfig) -> None:
        self._config = config
        variables = In(FlowSignature(value=SYMBOL_BITS)).array(len(config.variables))
        ports = {"variables": variables, "taken": Out(1), "z": Out(SYMBOLS)}
        super().__init__(ports | {"coefficients": In(8 * COEFFICIENT_BITS)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config, numbers, ready = self._config, count(), list[Value]()

        def build(tree: Operation) -> Cell:
            m.submodules[f"cell_{next(numbers)}"] = cell = Cell(config)
            own = Cat(Const(k % 2**COEFFICIENT_BITS, COEFFICIENT_BITS) for k in tree.coefficients)
            m.d.comb += cell.coefficients.eq(own if config.expression else self.coefficients)
            for part, port in (tree.x, cell.x), (tree.y, cell.y):
                if isinstance(part, Operation):
                    connect(m, build(part).z, port)
                elif isinstance(part, str):
                    variable = self.variables[config.variables.index(part)]
                    m.d.comb += [
                        port.valid.eq(variable.valid & self.taken),
                        port.payload.eq(variable.value),
                    ]
                    ready.append(port.ready | ~variable.valid)
                else:
                    m.submodules[f"constant_{next(numbers)}"] = constant = Constant(part)
                    connect(m, constant.z, port)
            return cell

        connect(m, build(config.tree).z, flipped(self.z))
        m.d.comb += self.taken.eq(Cat(ready).all())
        return m


class Online(Unit):
    """Exact rational arithmetic on continued fractions, a bit at a time, most significant first.

    Ports: a word in has a symbol of each variable, and a word out one of the result.
    Backpressure: the whole tree stalls while a word is missing or the reply is held up, so a reply
    is the same to the last symbol however it is timed. Cost: no multiplier.
    """

    def __init__(self, config: OnlineConfig) -> None:
        self._config = config
        super().__init__(config)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config, tree = self._config, Tree(self._config)
        m.submodules.intake = intake = SkidBuffer(config.input_bits)
        m.submodules.outbox = outbox = Outbox(config.output_bits, WORDS_IN_FLIGHT)
        connect(m, flipped(self.commands), intake.source)
        connect(m, outbox.sink, flipped(self.replies))

        # Words after the last end mark are dropped, and the result waits for the packet's end.
        ended, complete = Signal(len(config.variables)), Signal()
        offered = intake.valid & ~complete
        running = wire(m, "running", outbox.room & (complete | offered & ~ended.all()))
        finishing = wire(m, "finishing", running & tree.z.valid & tree.z.payload[-1])
        m.submodules.tree = ResetInserter(finishing)(EnableInserter(running)(tree))
        m.d.comb += intake.take.eq(offered & (ended.all() | running & tree.taken))
        m.d.comb += outbox.word.send(running & tree.z.valid, data=tree.z.payload, last=finishing)
        m.d.comb += tree.z.ready.eq(1)

        fields = fields_of(config.input_layout, intake.data)
        m.d.comb += tree.coefficients.eq(0 if config.expression else fields["coefficients"])
        for k, (name, variable) in enumerate(zip(config.variables, tree.variables, strict=True)):
            _, paused, mark = slot = fields[name][:SYMBOL_BITS]
            m.d.comb += variable.send(
                ~ended[k] & (mark | ~paused | intake.last),
                value=Mux(intake.last & ~mark, Symbol.INVALID, slot),
            )
            with m.If(intake.take & variable.value[-1]):
                m.d.sync += ended[k].eq(1)
        with m.If(intake.take):
            m.d.sync += complete.eq(intake.last)
        with m.If(finishing):
            m.d.sync += [ended.eq(0), complete.eq(0)]
        return m


def resources(config: OnlineConfig) -> Resources:
    found = Inventory("online")
    found.add("control", luts=40, ffs=30)
    found.add("intake", luts=config.input_bits, ffs=2 * config.input_bits)
    Cell.cost(found, config)
    found.memories.append(Outbox.memory(config.output_bits, WORDS_IN_FLIGHT))
    found.delays |= {"logic": 12, "carries": 2 * DELAYS.carry * config.width}
    return found.resources()
