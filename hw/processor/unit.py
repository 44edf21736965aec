"""The units `gauss`, `lift` and `processor`: the array behind the command protocol."""

from typing import Any

from amaranth.hdl import Module
from amaranth.lib.wiring import connect, flipped

from ...families.ecp5 import DELAYS
from ...families.resources import Resources
from ...model.design import latency
from ...model.processor.config import ArrayConfig
from ..arithmetic.barrett import Reciprocal
from ..base.contracts import contracts
from ..base.ports import Block, share
from ..base.streams import Outbox, Unit
from ..commands.handler import Handler
from ..commands.identity import RegisterHandler
from ..commands.parser import Parser
from ..cost.inventory import Inventory
from ..gauss.datapath import Datapath
from ..gauss.elimination import EliminateHandler
from ..gauss.eliminator import Eliminator
from ..gauss.transfer import TransferHandler
from ..lift.controller import LiftHandler
from ..rational.unit import resources as rational_resources
from .fractions import RationalHandler


class Core(Unit):
    """Gauss elimination modulo `channels` run-time primes at once, and as the configuration
    has them, lifting, matrix products and the rational unit.

    Ports: the packets of `model.interface.protocol`. Latency: `model.processor.cycles`.
    Backpressure, or a gap in a command, holds up transfers and never changes a result.
    Cost: in each channel, a multiplier and a RAM for each lane, and one more multiplier.
    """

    def __init__(self, config: ArrayConfig) -> None:
        self._config = config
        super().__init__(config)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config = self._config
        m.submodules.parser = parser = Parser(config, latency.ArrayLatency(config).words_in_flight)
        connect(m, flipped(self.commands), parser.commands)
        connect(m, parser.replies, flipped(self.replies))

        registers, transfer = RegisterHandler(config), TransferHandler(config)
        elimination = EliminateHandler(config)
        handlers: dict[str, Handler] = {
            "registers": registers,
            "transfer": transfer,
            "elimination": elimination,
        }
        if config.lifts:
            handlers["lifting"] = LiftHandler(config)
        if config.rational:
            handlers["fractions"] = RationalHandler(config, config.rational)
        for name, handler in handlers.items():
            m.submodules[name] = handler
        share(m, parser.request, [handler.request for handler in handlers.values()])
        m.d.comb += registers.active.eq(parser.active)
        m.d.comb += registers.working.eq(parser.request.computing)
        check = contracts(m)
        results = [handler.request.result.valid for handler in handlers.values()]
        check.exclusive("one handler gives a result at a time", *results)

        for k, modulus in enumerate(registers.moduli):
            lifting = handlers.get("lifting") if k == 0 else None
            m.submodules[f"channel_{k}"] = path = Datapath(config, exports=lifting is not None)
            m.submodules[f"eliminator_{k}"] = eliminator = Eliminator(config)
            users: list[Block] = [eliminator, *([lifting] if lifting else [])]
            m.d.comb += [block.modulus.eq(modulus) for block in (path, *users)]
            connect(m, elimination.eliminators[k], eliminator.control)
            connect(m, eliminator.pivots, path.pivots)
            passes = [user.passes for user in users]
            scans = [transfer.scans[k], eliminator.scans, elimination.scans[k]]
            share(m, path.passes, passes)
            share(m, path.scans, scans)
            requests = [port.request.valid for port in (*passes, *scans)]
            check.exclusive("one pass or scan is requested at a time", *requests)
            if lifting:
                connect(m, lifting.exports, path.exports)
                connect(m, lifting.vector_write, path.vector_write)
        return m


def resources(config: ArrayConfig) -> Resources:
    """The estimate of a `Core`. The part `parser` includes the handlers that every core has."""
    found = Inventory("array")
    found.add("parser", luts=650 + 3 * config.word_bits, ffs=450)
    Datapath.cost(found, config)
    if config.has_reciprocal:
        Reciprocal.cost(found, config, config.channels)
    if config.lifts:
        LiftHandler.cost(found, config)
    if config.rational:
        unit = rational_resources(config.rational)
        found.add("rational", luts=unit.luts, ffs=unit.ffs)
    in_flight = latency.ArrayLatency(config).words_in_flight
    found.memories.append(Outbox.memory(config.word_bits, in_flight))
    found.delays |= {"logic": 4, "carries": DELAYS.carry * config.sum_bits}
    return found.resources()
