"""Builds a circuit of `circuits` as a pipeline, gate for gate."""

from collections.abc import Mapping
from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, Shape, Signal, Value

from ...circuits.circuit import Circuit
from ...circuits.gates import Add, Gate, Multiply, Table
from ...circuits.scheduler import Schedule
from ...circuits.words import Node, Run, Wire, Word
from ...families.resources import Dsp
from ..base.ports import Block, In, Out
from ..base.registers import register, wire


class Product(Block):
    """One DSP: a product between the two registers that such a block has built in."""

    def __init__(self, dsp: Dsp) -> None:
        self.primitive = dsp
        a, b = Shape(dsp.a_bits, dsp.signed), Shape(dsp.b_bits, dsp.signed)
        ports = {"a": In(a), "b": In(b), "product": Out(Shape(a.width + b.width, dsp.signed))}
        super().__init__(ports | ({"enable": In(1)} if dsp.enabled else {}), data=["product"])

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        if not self.primitive.enabled:
            return self._multiply(m)
        with m.If(self.enable):
            return self._multiply(m)

    def _multiply(self, m: Module) -> Module:
        m.d.sync += self.product.eq(register(m, "a_held", self.a) * register(m, "b_held", self.b))
        return m


def shape_of(word: Word) -> Shape:
    return Shape(len(word), word.signed)


def build(
    m: Module, circuit: Circuit, schedule: Schedule, inputs: Mapping[str, Value]
) -> dict[str, Value]:
    """Adds the circuit to `m`, and returns its outputs, `schedule.latency` cycles later."""
    builder = _Builder(m, schedule)
    for name, word in circuit.inputs.items():
        builder.made(word.nodes[0], name, inputs[name])
    for gate in circuit.gates:
        builder.add(gate, circuit.names[gate])
    return {name: builder.value(word, schedule.latency) for name, word in circuit.outputs.items()}


class _Builder:
    """Keeps one delay line for each gate, as long as its latest user needs."""

    def __init__(self, m: Module, schedule: Schedule) -> None:
        self._m, self._slots = m, schedule.slots
        self._lines: dict[Node, list[Value]] = {}
        self._names: dict[Node, str] = {}

    def made(self, node: Node, name: str, value: Value) -> None:
        self._names[node], self._lines[node] = name, [value]

    def add(self, gate: Gate, name: str) -> None:
        m, slot = self._m, self._slots[gate]
        x, *others = (self.value(word, slot.start) for word in gate.operands)
        if isinstance(gate, Multiply) and slot.ready > slot.start:
            m.submodules[name] = dsp = Product(gate.dsp)
            m.d.comb += [dsp.a.eq(x), dsp.b.eq(others[0])]
            value = dsp.product
        elif isinstance(gate, Multiply):
            value = wire(m, name, x * others[0], gate.width)
        elif isinstance(gate, Add):
            value = wire(m, name, x - others[0] if gate.subtract else x + others[0], gate.width)
        elif isinstance(gate, Table):
            value = self._table(name, gate, x)
        else:
            value = wire(m, name, Mux(x, *others), gate.width)
        self.made(gate, name, value)

    def _table(self, name: str, gate: Table, index: Value) -> Signal:
        """Each bit is a truth table. From a `case`, tools make a ROM or resets, and more LUTs."""
        index = wire(self._m, f"{name}_index", index)
        bits = (Const(column, 1 << len(index)).bit_select(index, 1) for column in gate.columns)
        return wire(self._m, name, Cat(*bits))

    def value(self, word: Word, stage: int) -> Value:
        bits = Cat(*(self._run(run, stage) for run in word.runs))
        return bits.as_signed() if word.signed else bits

    def _run(self, run: Run, stage: int) -> Value:
        first = run.first
        if not isinstance(first, Wire):
            return Const(-first % (1 << run.width), run.width)
        bits: Value = self._at(first.node, stage)[first.place :][: 1 if run.same else run.width]
        bits = ~bits if first.inverted else bits
        return bits.replicate(run.width) if run.same else bits

    def _at(self, node: Node, stage: int) -> Value:
        line, wait = self._lines[node], stage - self._slots[node].ready
        while len(line) <= wait:
            line.append(register(self._m, f"{self._names[node]}_d{len(line)}", line[-1]))
        return line[wait]


class CircuitBlock(Block):
    """A circuit as a block, with a port for each of its inputs and outputs.

    Latency: `latency`, which is `stages` if that is given. Throughput: one a cycle.
    """

    def __init__(self, circuit: Circuit, stages: int | None = None, **ports: Any) -> None:
        """`ports` are further ones, or wider shapes for the circuit's."""
        self.circuit, self._schedule = circuit, circuit.schedule(stages)
        self.latency = self._schedule.latency
        own = {name: In(shape_of(word)) for name, word in circuit.inputs.items()}
        own |= {name: Out(shape_of(word)) for name, word in circuit.outputs.items()}
        super().__init__(own | ports)

    def elaborate(self, platform: Any) -> Any:
        m = Module()
        inputs = {name: getattr(self, name) for name in self.circuit.inputs}
        outputs = build(m, self.circuit, self._schedule, inputs)
        m.d.comb += [getattr(self, name).eq(value) for name, value in outputs.items()]
        return m


def computed(
    m: Module, name: str, circuit: Circuit, stages: int | None = None, **inputs: Any
) -> Value:
    """A circuit's result. An input that it does not have, such as a lone prime's, is left out."""
    m.submodules[name] = block = CircuitBlock(circuit, stages)
    m.d.comb += [getattr(block, port).eq(inputs[port]) for port in circuit.inputs]
    result: Value = block.result
    return result
