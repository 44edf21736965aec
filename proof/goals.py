"""States what a design must compute as goals for the checker, and has them proved."""

from collections.abc import Mapping, Sequence
from math import prod
from typing import Any, NamedTuple

from ..circuits.circuit import Circuit
from ..circuits.hints import Expression
from ..circuits.program import Value
from ..circuits.scheduler import Schedule
from ..circuits.specification import Equals
from ..circuits.words import Word
from ..support.progress import progress
from .checker import Bound, Checker, Fact, Multiple
from .netlist import Bits, Netlist, UnprovedError
from .planner import Planner
from .polynomial import Polynomial
from .smt import Solver
from .substitution import Substitution
from .wiring import Wiring


class Pins(NamedTuple):
    """A number on `width` bits of a port, from `offset` up. An input is from `low` to `high`."""

    port: str
    offset: int
    width: int
    low: int
    high: int


class Obligation(NamedTuple):
    """The `claims` about a lowered design, whose outputs come `latency` cycles after its inputs.

    A claim about a program's value needs all its `values`. The rest only helps to find the proof:
    the `circuit` and its `schedule`, and the `path` of the module that has its gates.
    """

    name: str
    modules: Mapping[str, Any]
    inputs: Mapping[str, Pins]
    outputs: Mapping[str, Pins]
    latency: int
    claims: Sequence[Equals]
    values: Sequence[Value]
    circuit: Circuit
    schedule: Schedule
    path: str = ""


class Case:
    """An obligation's netlist, with some inputs fixed to the numbers in `when`."""

    def __init__(self, obligation: Obligation, when: Mapping[str, int]) -> None:
        self.obligation = obligation
        self.claims = [claim for claim in obligation.claims if claim.when == when]
        fixed = {
            (pins.port, pins.offset + k): when[name] >> k & 1
            for name, pins in obligation.inputs.items()
            for k in range(pins.width if name in when else 0)
        }
        self.netlist = Netlist(obligation.modules, fixed)
        self.inputs = self._bits(obligation.inputs, 0)
        self.outputs = self._bits(obligation.outputs, obligation.latency)

    def _bits(self, numbers: Mapping[str, Pins], cycle: int) -> dict[str, Bits]:
        return {
            name: self.netlist.port(pins.port, range(pins.offset, pins.offset + pins.width), cycle)
            for name, pins in numbers.items()
        }

    def input_bits(self, word: Word) -> Bits:
        """The bits of a word of the specification, which may be made only of inputs."""
        names = {port.nodes[0]: name for name, port in self.obligation.circuit.inputs.items()}
        return tuple(
            bit if isinstance(bit, int) else self.inputs[names[bit.node]][bit.place]
            for bit in word.bits
        )

    def prove(self, solver: Solver) -> None:
        """Returns only if the checker has proved every claim."""
        task, circuit = self.obligation, self.obligation.circuit
        wiring = Wiring(circuit, task.schedule, self.netlist, task.path, self.inputs)
        named = [*self.inputs.values(), *self.outputs.values(), *wiring.named_bits(circuit.words)]
        checker = self._checker = Checker(solver, named)
        planner = Planner(checker, circuit, wiring, *self._assumptions())
        for number, word in enumerate(circuit.words):
            progress(f"Proving {task.name}", number, len(circuit.words))
            planner.prove(word)

        meanings, modulus = self._meanings(), self._modulus(self.claims[0])
        substitution = Substitution(checker, planner, meanings, modulus)
        for word, anchored in circuit.anchors.items():
            if anchored in meanings:
                substitution.anchor(word, anchored)
        for claim in self.claims:
            word, title = circuit.outputs[claim.output], f"{claim.output} is the specified result"
            out = self._number(self.outputs, task.outputs, claim.output)
            value = claim.value
            meant = meanings[value][0] if isinstance(value, Value) else self._polynomial(value)
            equal, modulus = out * claim.times - meant, self._modulus(claim)
            goals: list[Fact] = [Multiple(equal, modulus)]
            facts: list[Fact] = [
                substitution.shown(title, Multiple(equal, modulus), word, claim.times, value)
            ]
            if modulus:
                goals += (ends := [Bound(out, 0, None), Bound(modulus - out, 1, None)])
                facts += planner.bound(f"{claim.output} is fully reduced", ends, word)
            if facts != goals or not all(map(checker.has_proved, facts)):
                raise UnprovedError(f"{title}, which the lemmas do not show")

    def _number(self, bits: Mapping[str, Bits], pins: Mapping[str, Pins], name: str) -> Polynomial:
        return self._checker.number(bits[name], signed=pins[name].low < 0)

    def _polynomial(self, expression: Expression) -> Polynomial:
        def number(word: Word) -> Polynomial:
            return self._checker.number(self.input_bits(word), signed=word.signed)

        return Polynomial.sum(
            prod(map(number, words), start=Polynomial.of(weight))
            for weight, words in expression.terms
        )

    def _modulus(self, claim: Equals) -> Polynomial:
        return self._polynomial(Expression.of(claim.modulus))

    def _assumptions(self) -> tuple[list[Fact], dict[Word, Multiple]]:
        """The inputs' ranges and what else is given, and the equations among those."""
        inputs, assume = self.obligation.inputs, self._checker.assume
        facts: list[Fact] = [
            assume(Bound(self._number(self.inputs, inputs, name), pins.low, pins.high))
            for name, pins in inputs.items()
        ]
        equations = {}
        for given in self.claims[0].given:
            value = self._polynomial(given.value)
            if given.defines:
                equations[given.defines] = assume(Multiple(value, Polynomial.of(given.modulus)))
            else:
                facts.append(assume(Bound(value, 0, None)))
        return facts, equations

    def _meanings(self) -> dict[Value, tuple[Polynomial, Multiple | None]]:
        """Each operation of the program is a new variable, with the equation that defines it."""
        found: dict[Value, tuple[Polynomial, Multiple | None]] = {}
        for value in self.obligation.values:
            if value.kind == "input":
                found[value] = self._number(self.inputs, self.obligation.inputs, value.name), None
            elif value.kind == "constant":
                found[value] = Polynomial.of(value.low), None
            else:
                x, y = (found[operand][0] for operand in value.operands)
                meant = x * y if value.kind == "*" else x + y if value.kind == "+" else x - y
                found[value] = self._checker.define(meant)
        return found
