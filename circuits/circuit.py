"""A whole circuit: its value for given inputs, its size, and where its registers go."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import count
from typing import cast

from ..families.family import Target
from ..families.resources import Dsp
from ..support.errors import ToolError
from .gates import Gate, Input, Multiply
from .program import Value
from .scheduler import Schedule, Scheduler
from .specification import Equals
from .words import Node, Word, nodes_of, words_behind

DSP_LUTS = 60  # what a DSP is worth, when two ways of building something are compared


class RangeError(ToolError):
    """A word of a circuit is not what its builder claimed, which is a fault in the builder."""


def gates_of(words: Iterable[Word], since: int = 0) -> list[Gate]:
    return cast(list[Gate], nodes_of(words, since))


def cost(words: Iterable[Word], since: int = 0) -> int:
    """The cost in LUTs of the logic behind these words, leaving out any made before `since`."""
    gates = gates_of(words, since)
    return sum(DSP_LUTS if isinstance(gate, Multiply) else gate.luts for gate in gates)


class Circuit:
    """The gates between the ports `inputs` and the `outputs`, timed for a `target`.

    `claims` say what it computes. `anchors` are hints for a program's circuit: each of those words
    stands for that value. With `late_inputs`, a register comes before any logic. A `lean`
    circuit gives the long wires to and from a DSP no time of their own.
    """

    def __init__(
        self,
        inputs: Mapping[str, Word],
        outputs: Mapping[str, Word],
        target: Target,
        claims: Sequence[Equals] = (),
        *,
        anchors: Mapping[Word, Value] | None = None,
        late_inputs: bool = False,
        lean: bool = False,
    ) -> None:
        self.inputs, self.outputs = dict(inputs), dict(outputs)
        self.claims, self.anchors = claims, anchors or {}
        self.gates = [gate for gate in gates_of(outputs.values()) if not isinstance(gate, Input)]
        delays = target.delays._replace(dsp_wire=0) if lean else target.delays
        self._scheduler = Scheduler(
            [*inputs.values()], self.gates, [*outputs.values()], delays, late_inputs
        )

    @cached_property
    def names(self) -> dict[Node, str]:
        """Each gate's name in the Verilog."""
        numbers: defaultdict[str, count[int]] = defaultdict(lambda: count(1))
        return {gate: f"{gate.name}_{next(numbers[gate.name])}" for gate in self.gates}

    @cached_property
    def words(self) -> list[Word]:
        """Every intermediate, in order, with those that only a hint mentions."""
        return words_behind([*self.inputs.values(), *self.outputs.values()])

    @cached_property
    def _hinted_gates(self) -> list[Gate]:
        return [gate for gate in gates_of(self.words) if not isinstance(gate, Input)]

    def trace(self, given: Mapping[str, int]) -> dict[Node, int]:
        """The bits of every node, as the hardware has them."""
        values = {word.nodes[0]: given[name] for name, word in self.inputs.items()}
        for gate in self._hinted_gates:
            value = gate.compute(*(word.read(values) for word in gate.operands))
            values[gate] = value & (1 << gate.width) - 1
        return values

    def evaluate(self, /, **given: int) -> dict[str, int]:
        """The outputs. Every intermediate is checked against its range, and against its hint."""
        values, numbers = self.trace(given), dict[Word, int]()
        for word in self.words:
            numbers[word] = number = word.read(values)
            hint = word.hint
            meant = hint.value.evaluate(numbers.__getitem__) if hint.value else number
            if hint.wraps:
                meant %= 1 << len(word)
            if meant != number or not word.low <= number <= word.high:
                raise RangeError(
                    f"a word of {describe(word)} is {number} for {given}, but should be {meant}, "
                    f"from {word.low} to {word.high}"
                )
        return {name: numbers[word] for name, word in self.outputs.items()}

    @property
    def luts(self) -> int:
        return sum(gate.luts for gate in self.gates)

    @property
    def dsps(self) -> list[Dsp]:
        """Each DSP's product, so `len` counts them. `Resources` and `Multipliers` take the list."""
        return [gate.dsp for gate in self.gates if isinstance(gate, Multiply)]

    @cached_property
    def fastest(self) -> Schedule:
        return self._scheduler.within(self._scheduler.delays.stage)

    def schedule(self, stages: int | None = None) -> Schedule:
        """The schedule with a latency of `stages`, or else that for the full clock."""
        return self.fastest if stages is None else self._scheduler.in_stages(stages)


def describe(word: Word, names: Mapping[Node, str] | None = None) -> str:
    """The name of the last gate that drives a word."""
    last = max(word.nodes, key=lambda node: node.serial, default=None)
    return (names or {}).get(last, last.name) if last else "a constant"
