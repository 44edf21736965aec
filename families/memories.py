"""Which cells a memory is built from, chosen as Yosys chooses."""

from functools import cache
from typing import NamedTuple

from ..support.rounding import ceil_div
from .ecp5 import ECP5
from .family import RamCell

_BYTE = 9
_WIDEST_WITH_REGISTER = 18  # of an ECP5's block, in the mode that our own map uses
_PORT_COST = 2  # of a read port that is not the write port's too


class Placing(NamedTuple):
    """A memory in `blocks`, in `luts` or in `ffs`. Its `layers` need a multiplexer for each bit."""

    cost: int
    blocks: int = 0
    luts: int = 0
    ffs: int = 0
    layers: int = 1


@cache
def placed(cells: tuple[RamCell, ...], depth: int, width: int) -> Placing:
    in_registers = Placing(cost=depth * width, ffs=depth * width, layers=depth)
    return min([in_registers, *(_built_from(x, depth, width) for x in cells)], key=lambda x: x.cost)


def _built_from(cell: RamCell, depth: int, width: int) -> Placing:
    """A block with byte enables can hold the bytes of several layers side by side."""
    layers = ceil_div(depth, cell.depth)
    piece = _BYTE if cell.width % _BYTE == 0 else cell.width
    count = ceil_div(layers * ceil_div(width, piece) * piece, cell.width)
    cells = count * (cell.cost - cell.per_width) + cell.per_width * layers * width / cell.width
    choosing = ((layers - 1) * width + layers) / 2 if layers > 1 else 0
    cost = int(cells + choosing) + _PORT_COST
    return Placing(cost, count * cell.blocks, count * cell.luts, 0, layers)


class BlockRam(NamedTuple):
    """A RAM with an output register, which a flow may build from a family's own blocks."""

    depth: int
    width: int
    for_speed: bool = False

    def block_width(self) -> int | None:
        """The width of the ECP5 blocks that hold it side by side.

        None if Yosys would use none, or unless it is `for_speed`, fewer.
        """
        deep_enough = (x.width for x in ECP5.rams if x.blocks and x.depth >= self.depth)
        widest = max((x for x in deep_enough if x <= _WIDEST_WITH_REGISTER), default=None)
        blocks = placed(ECP5.rams, self.depth, self.width).blocks
        if not (widest and blocks):
            return None
        return widest if self.for_speed or ceil_div(self.width, widest) <= blocks else None
