"""What Yosys makes of a circuit: its LUTs by kind, its runs of registers, and its products."""

from collections import Counter, defaultdict
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from ...circuits.circuit import Circuit
from ...circuits.gates import Add, Choice, Multiply
from ...circuits.scheduler import Schedule
from ...circuits.words import Node, Wire
from ...families.resources import Multipliers

SHORTEST_SHIFT = 3  # registers in a row, which Yosys puts into a Xilinx LUT
_DSP_REGISTERS = 2  # that a Xilinx DSP has behind its product
_Taps = dict[tuple[Node, int], set[int]]  # for each bit that is used, the registers before each use


class Mapped(NamedTuple):
    """`long_delays` has the length of each run of registers that can be a shift register."""

    luts: Counter[str]
    ffs: int
    long_delays: list[int]
    products: Counter[Multipliers]


@lru_cache(maxsize=1024)
def mapped(circuit: Circuit, stages: int | None = None, unused: str | None = None) -> Mapped:
    """In so many `stages`, or at full speed. An `unused` output goes nowhere."""
    schedule = circuit.schedule(stages)
    taps = _taps(circuit, schedule)
    runs = [
        later - earlier
        for (node, _), waits in taps.items()
        for earlier, later in pairwise(sorted({0, *waits, *_cuts(node, max(waits), schedule)}))
    ]
    long_delays = [length for length in runs if length >= SHORTEST_SHIFT]
    return Mapped(_luts(circuit, taps), sum(runs), long_delays, _products(circuit, taps, unused))


def _taps(circuit: Circuit, schedule: Schedule) -> _Taps:
    slots = schedule.slots
    uses = [(word, slots[gate].start) for gate in circuit.gates for word in gate.operands]
    uses += [(word, schedule.latency) for word in circuit.outputs.values()]
    found: _Taps = defaultdict(set)
    for word, stage in uses:
        for node, place, _ in (bit for bit in word.bits if isinstance(bit, Wire)):
            found[node, place].add(stage - slots[node].ready)
    return found


def _cuts(node: Node, wait: int, schedule: Schedule) -> list[int]:
    """The first registers behind a mask or a bare product become part of it, and of no shift."""
    if isinstance(node, Choice) and node.is_a_mask:
        return [min(wait, 1)]
    if isinstance(node, Multiply) and len(set(schedule.slots[node])) == 1:
        return [min(wait, _DSP_REGISTERS)]
    return []


def _luts(circuit: Circuit, taps: _Taps) -> Counter[str]:
    """A mask that only a register takes is that register's reset."""
    found: Counter[str] = Counter()
    used_at_once = {node for (node, _), waits in taps.items() if 0 in waits}
    for gate in circuit.gates:
        if isinstance(gate, Choice) and gate.is_a_mask and gate not in used_at_once:
            found["resets"] += gate.luts
        else:
            found.update(gate.luts_by_kind())
    return found


def _products(circuit: Circuit, taps: _Taps, unused: str | None) -> Counter[Multipliers]:
    used_bits = {node: place + 1 for node, place in sorted(taps, key=lambda bit: bit[1])}
    return Counter(
        Multipliers(1, gate.dsp.a_bits, gate.dsp.b_bits, gate.dsp.signed, used_bits[gate])
        for gate in _needed(circuit, unused)
        if isinstance(gate, Multiply)
    )


def _needed(circuit: Circuit, unused: str | None) -> Counter[Node]:
    """Each gate's bits that count. A sum's low bits need only its operands' low bits."""
    found: Counter[Node] = Counter()

    def need(bits: tuple[Wire | int, ...]) -> None:
        for node, place, _ in (bit for bit in bits if isinstance(bit, Wire)):
            found[node] = max(found[node], place + 1)

    for word in (word for name, word in circuit.outputs.items() if name != unused):
        need(word.bits)
    for gate in filter(found.get, reversed(circuit.gates)):
        for word in gate.operands:
            need(word.bits[: found[gate]] if isinstance(gate, Add) else word.bits)
    return found
