"""Where a circuit's registers go."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from ..families.family import Delays
from .gates import Gate, Multiply
from .words import Node, Word

_CLOSE_NS = 0.05


class Slot(NamedTuple):
    """The stage in which a gate takes its operands, and that in which it has its result.

    They differ only for a DSP that uses its own two registers.
    """

    start: int
    ready: int


@dataclass(frozen=True)
class Schedule:
    """`period` is the most delay of any stage's logic, in nanoseconds."""

    slots: dict[Node, Slot]
    latency: int
    period: float


class Scheduler(NamedTuple):
    """Times `gates`, which are in order, from the `inputs` to the `outputs`.

    With `late_inputs`, a register comes before any logic.
    """

    inputs: Iterable[Word]
    gates: Sequence[Gate]
    outputs: Iterable[Word]
    delays: Delays
    late_inputs: bool

    def in_stages(self, stages: int) -> Schedule:
        """The shortest period that so many stages allow. Any that are left over come at the end."""
        best = self.within(too_quick := self.delays.stage)
        if best.latency > stages:
            best = self.within(inf)
            while best.period - too_quick > _CLOSE_NS:
                tried = self.within(middle := (too_quick + best.period) / 2)
                too_quick, best = (too_quick, tried) if tried.latency <= stages else (middle, best)
        return Schedule(best.slots, max(stages, best.latency), best.period)

    def within(self, period: float) -> Schedule:
        """Each gate goes into the first stage that has time left for it."""
        start = (int(self.late_inputs), 0.0)
        times = {word.nodes[0]: start for word in self.inputs}  # a stage, and ns into it
        slots = dict.fromkeys(times, Slot(0, 0))
        longest = 0.0

        def after(time: tuple[int, float], delay: float) -> tuple[int, float]:
            nonlocal longest
            stage, used = time
            stage, used = (
                (stage + 1, delay) if used and used + delay > period else (stage, used + delay)
            )
            longest = max(longest, used)
            return stage, used

        for gate in self.gates:
            ready = max((times[source] for source in gate.sources), default=start)
            wire = self.delays.dsp_wire if isinstance(gate, Multiply) else 0
            arrived = after(ready, wire)
            done = after(arrived, gate.delay(self.delays))
            times[gate] = left = after(done, wire)
            held = arrived[0] < done[0] < left[0]
            slots[gate] = Slot(arrived[0], left[0]) if held else Slot(done[0], done[0])
        ends = (times[node][0] for word in self.outputs for node in word.nodes)
        return Schedule(slots, max(ends, default=0) + 1, longest)
