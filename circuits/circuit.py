"""A whole circuit: its value for given inputs, its size, and where its registers go."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import cast

from ..families.family import Target
from ..families.resources import Dsp
from .gates import Gate, Input, Multiply
from .scheduler import Schedule, Scheduler
from .words import Node, Word, nodes_of

DSP_LUTS = 60  # what a DSP is worth, when two ways of building something are compared


def gates_of(words: Iterable[Word]) -> list[Gate]:
    return cast(list[Gate], nodes_of(words))


def cost(words: Iterable[Word]) -> int:
    """The cost in LUTs of all the logic that these words depend on."""
    return sum(DSP_LUTS if isinstance(gate, Multiply) else gate.luts for gate in gates_of(words))


class Circuit:
    """The gates between the ports `inputs` and the `outputs`, timed for a `target`.

    With `late_inputs`, a register comes before any logic. A `lean` circuit gives the long wires to
    and from a DSP no time of their own.
    """

    def __init__(
        self,
        inputs: Mapping[str, Word],
        outputs: Mapping[str, Word],
        target: Target,
        *,
        late_inputs: bool = False,
        lean: bool = False,
    ) -> None:
        self.inputs, self.outputs = dict(inputs), dict(outputs)
        self.gates = [gate for gate in gates_of(outputs.values()) if not isinstance(gate, Input)]
        delays = target.delays._replace(dsp_wire=0) if lean else target.delays
        self._scheduler = Scheduler(
            [*inputs.values()], self.gates, [*outputs.values()], delays, late_inputs
        )

    def trace(self, **given: int) -> dict[Node, int]:
        """The bits of every node, as the hardware has them."""
        values = {word.nodes[0]: given[name] for name, word in self.inputs.items()}
        for gate in self.gates:
            value = gate.compute(*(word.read(values) for word in gate.operands))
            values[gate] = value & (1 << gate.width) - 1
        return values

    def evaluate(self, **given: int) -> dict[str, int]:
        values = self.trace(**given)
        return {name: word.read(values) for name, word in self.outputs.items()}

    @property
    def luts(self) -> int:
        return sum(gate.luts for gate in self.gates)

    @property
    def dsps(self) -> list[Dsp]:
        return [gate.dsp for gate in self.gates if isinstance(gate, Multiply)]

    @cached_property
    def fastest(self) -> Schedule:
        return self._scheduler.within(self._scheduler.delays.stage)

    def schedule(self, stages: int | None = None) -> Schedule:
        """With a latency of `stages`, or else for the full clock."""
        return self.fastest if stages is None else self._scheduler.in_stages(stages)
