"""The golden model of `online`, word for word and cycle for cycle."""

from collections import deque
from collections.abc import Sequence

from ...support.plain import plain_list
from ..design import latency
from ..interface.packets import Packet, Reply
from .cell import Cell
from .config import SLOT_BITS, OnlineConfig
from .expression import Operation
from .symbols import Symbol, to_symbols

Port = tuple[Cell, int]  # a cell, and which of its two inputs


class Network:
    """The cells of one job, and what feeds each of their inputs."""

    def __init__(self, config: OnlineConfig, coefficients: Sequence[int] | None) -> None:
        self._config = config
        self.cells: list[Cell] = []
        self.variables: list[list[Port]] = [[] for _ in config.variables]
        self._constants: list[tuple[deque[int], Port]] = []
        self._links: list[tuple[Cell, Port]] = []
        self.root = self._build(config.tree, coefficients)

    def _build(self, tree: Operation, coefficients: Sequence[int] | None = None) -> Cell:
        config = self._config
        cell = Cell(coefficients or tree.coefficients, config.width, config.count_bits)
        self.cells.append(cell)
        for which, part in (0, tree.x), (1, tree.y):
            if isinstance(part, Operation):
                self._links.append((self._build(part), (cell, which)))
            elif isinstance(part, str):
                self.variables[config.variables.index(part)].append((cell, which))
            else:
                self._constants.append((deque(to_symbols(part)), (cell, which)))
        return cell

    def step(self, offered: dict[int, int]) -> bool:
        """One cycle. The variables' `offered` symbols are taken all together, or not at all."""

        def is_free(port: Port) -> bool:
            return port[0].held[port[1]] is None

        moving = [(x, port) for k, x in offered.items() for port in self.variables[k]]
        if not (taken := all(is_free(port) for _, port in moving)):
            moving = []
        moving += [
            (rest.popleft(), port) for rest, port in self._constants if rest and is_free(port)
        ]
        for source, port in self._links:
            if source.out is not None and is_free(port):
                moving.append((source.out, port))
                source.out = None
        self.root.out = None
        for cell in self.cells:
            cell.step()
        for symbol, (cell, which) in moving:
            cell.held[which] = symbol
        return taken


class OnlineModel:
    """Runs the tree's cells in step, as the hardware does.

    In the last job, `first_bit` is the cycle in which the symbol after the result's sign left the
    unit, and `last_taken` the one in which the cells took the packet's last word.
    """

    def __init__(self, config: OnlineConfig) -> None:
        self.config, self.first_bit, self.last_taken = config, 0, 0

    def execute(self, packet: Packet) -> Reply:
        config, coefficients, packet = self.config, None, plain_list(packet)
        if not config.expression:
            unsigned = config.input_layout.items(packet[0], "coefficients")
            coefficients = [(k ^ 128) - 128 for k in unsigned]
        network, open_variables = Network(config, coefficients), set(range(len(config.variables)))
        words: list[int] = []
        cycle, taken = latency.INTAKE, 0
        while not words or words[-1] < Symbol.END:
            cycle += 1
            if taken < len(packet) and not open_variables:  # the cells wait for the packet's end
                taken, self.last_taken = taken + 1, cycle
                continue
            if network.root.out is not None:
                words.append(int(network.root.out))
                self.first_bit = cycle + latency.OUTBOX if len(words) <= 2 else self.first_bit
            offered = _symbols(packet, taken, open_variables)
            if network.step(offered) and taken < len(packet):
                open_variables -= {k for k, symbol in offered.items() if symbol >= Symbol.END}
                taken, self.last_taken = taken + 1, cycle
        return Reply(words, cycle + latency.OUTBOX)


def _symbols(packet: Packet, number: int, variables: set[int]) -> dict[int, int]:
    """Each variable's symbol in word `number`. A stream that the packet cuts short is invalid."""
    symbols = {k: packet[number] >> k * SLOT_BITS & 7 for k in variables}
    if number == len(packet) - 1:
        return {k: x if x >= Symbol.END else Symbol.INVALID for k, x in symbols.items()}
    return {k: x for k, x in symbols.items() if x >> 1 != Symbol.PAUSE >> 1}
