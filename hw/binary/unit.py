"""The unit `binary`: the parser, and the handlers of its commands."""

from typing import Any

from amaranth.hdl import Module
from amaranth.lib.wiring import connect, flipped

from ...families.resources import Resources
from ...model.binary import cycles
from ...model.binary.config import BinaryConfig
from ..base.ports import share
from ..base.streams import Outbox, Unit
from ..commands.erasing import Eraser, erased
from ..commands.identity import IdentityHandler
from ..commands.parser import Parser
from ..cost.inventory import Inventory
from .datapath import RowLoop
from .handler import ReduceHandler
from .laps import LapCounter, Ledger


class Binary(Unit):
    """Gauss-Jordan elimination over GF(2^m) or a small prime field, many pivots in a pass.

    Ports: the packets of `model.binary.protocol`. Latency: `model.binary.cycles`.
    Backpressure: a gap or a stalled reply holds up transfers, and never changes a result.
    Cost: `lanes` x `pivots` field multipliers, and the matrix in block RAM.
    """

    erases = True

    def __init__(self, config: BinaryConfig) -> None:
        self._config = config
        super().__init__(config)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config, wipe = self._config, cycles.wipe(self._config)
        m.submodules.parser = parser = Parser(config, cycles.WORDS_IN_FLIGHT, wipe)
        m.submodules.eraser = eraser = Eraser(config, wipe)
        identity = IdentityHandler(config)
        m.submodules.identity = erased(identity, eraser.wipe)
        m.submodules.reduce = reduce = ReduceHandler(config)
        connect(m, eraser.wipe, parser.wipe, reduce.wipe)
        connect(m, flipped(self.commands), parser.commands)
        connect(m, parser.replies, flipped(self.replies))
        share(m, parser.request, [identity.request, reduce.request, eraser.request])
        m.d.comb += [
            identity.active.eq(parser.active),
            identity.working.eq(parser.request.computing),
        ]
        return m


def resources(config: BinaryConfig) -> Resources:
    found = Inventory("binary")
    found.add("parser", luts=620, ffs=700)
    for block in LapCounter, RowLoop, Ledger:
        block.cost(found, config)
    found.memories.append(Outbox.memory(config.output_bits, cycles.WORDS_IN_FLIGHT))
    found.delays |= {"logic": 4.5, "products": 0.1 * config.entry_bits}
    return found.resources()
