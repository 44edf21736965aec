"""Finds the words of a circuit's hints among the cells of its netlist. This is not trusted."""

from collections.abc import Iterator, Mapping, Sequence

from ..circuits import gates, words as built
from ..circuits.circuit import Circuit
from ..circuits.scheduler import Schedule
from ..circuits.words import Node, Word
from .netlist import Bit, Bits, Cell, Netlist, UnprovedError, Wire, inverse, looked_up


class Wiring:
    """Each gate is found by its name, in the module at `path`, in the schedule's cycle.

    A gate that only a hint mentions is made up here, as a new cell that the design does not read.
    """

    def __init__(
        self,
        circuit: Circuit,
        schedule: Schedule,
        netlist: Netlist,
        path: str,
        inputs: Mapping[str, Bits],
    ) -> None:
        self._nodes = {circuit.inputs[name].nodes[0]: bits for name, bits in inputs.items()}
        for gate in built.nodes_of(circuit.words):
            if gate in circuit.names:
                name, cycle = circuit.names[gate], schedule.slots[gate].ready
                found = netlist.named(f"{path}/{name}", "product", cycle)
                found = found or netlist.named(path, name, cycle)
                if found is None or len(found) < gate.width:
                    raise UnprovedError(f"the design has no gate {name} of {gate.width} bits")
                self._nodes[gate] = found
            elif gate not in self._nodes:
                self._nodes[gate] = self._made_up(gate)

    def bits(self, word: Word) -> Bits:
        return tuple(map(self._bit, word.bits))

    def cells(self, gate: Node) -> list[Cell]:
        """The cells that drive a gate's wires, without its operands', which may pass through."""
        if gate not in self._nodes:  # a table whose columns are all constants or index bits
            return []
        given = _cells(bit for word in gate.operands for bit in self.bits(word))
        return [cell for cell in _cells(self._nodes[gate]) if cell not in given]

    def _bit(self, bit: built.Bit) -> Bit:
        if isinstance(bit, int):
            return bit
        found = self._nodes[bit.node][bit.place]
        return inverse(found) if bit.inverted else found

    def _made_up(self, gate: Node) -> Bits:
        operands = list(map(self.bits, gate.operands))
        if isinstance(gate, gates.Table):
            return tuple(looked_up(gate.name, column, operands[0]) for column in gate.columns)
        kind = "*" if isinstance(gate, gates.Multiply) else "mux"
        kind = "+-"[gate.subtract] if isinstance(gate, gates.Add) else kind
        return Cell(gate.name, kind, gate.width, lambda: operands, gate.operands[0].signed).bits()

    def named_bits(self, words: Sequence[Word]) -> Iterator[Bits]:
        """All the words that lemmas will name, so that the checker can cut the cells' bits."""
        for word in words:
            yield self.bits(word)
            for cell in self.cells(word.hint.gate) if word.hint.gate else ():
                yield from (cell.bits(), *cell.operands)
            if isinstance(word.hint.gate, gates.Table):
                yield from ((bit,) for bit in self.bits(word.hint.gate.operands[0]))


def _cells(bits: Iterator[Bit] | Bits) -> dict[Cell, None]:
    return dict.fromkeys(bit.cell for bit in bits if isinstance(bit, Wire))
