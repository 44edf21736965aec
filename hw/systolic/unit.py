"""The unit `systolic`: the intake, a stage for each column, and the output FIFO."""

from itertools import pairwise
from typing import Any

from amaranth.hdl import Cat, Module, Value
from amaranth.lib.wiring import connect, flipped

from ...circuits.circuit import Circuit
from ...families.ecp5 import DELAYS
from ...families.resources import Resources
from ...model.systolic.config import SystolicConfig
from ...model.systolic.timing import SCATTER, Timing
from ..base.contracts import contracts
from ..base.ports import Block, FlowSignature, In, Out
from ..base.registers import any_of, delay, register
from ..base.streams import Outbox, Unit
from ..cost.inventory import Inventory
from .conversion import Conversion, Converter
from .finish import Numerators, Signs, results
from .intake import Intake
from .inverter import StreamingInverter
from .rows import held, walk
from .stage import Stage

_NEIGHBOURS = 4  # stages that share a register on the wires to and from the inverter


class Collector(Block):
    """Gathers each row's beats into a word. Latency: `COLLECT`, from its last beat."""

    def __init__(self, config: SystolicConfig) -> None:
        self._config, word = config, FlowSignature(data=config.output_bits, last=1)
        super().__init__({"source": In(results(config, config.result_bits)), "word": Out(word)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config, (*lanes, det) = self._config, self.source.data
        place = walk(m, "walk", config, self.source.header.valid)
        header = held(m, "header", self.source.header)
        entries: list[Value] = []
        for k, lane in enumerate(lanes):
            beats = [lane]
            for beat in range(config.fold):
                beats.append(register(m, f"beat_{k}_{beat}", beats[-1]))
            entries += reversed(beats[1:])
        x = reversed(entries[: config.sides])
        zero, det = register(m, "zero", det == 0), register(m, "det", det)
        m.d.sync += self.word.send(
            place.active & place.row_ends & (1 if config.sides else place.final),
            data=Cat(*x, det, zero, header.short),
            last=place.final & header.last,
        )
        return m


class Systolic(Unit):
    """Solves a stream of small systems by Gauss-Jordan elimination, at a fixed interval.

    Ports: the words of `SystolicConfig.input_layout` and `output_layout`.
    Latency: `Timing.latency`. Throughput: a system in each `SystolicConfig.interval`.
    Backpressure: nothing inside stalls. A system is launched only if the output FIFO has room.
    """

    def __init__(self, config: SystolicConfig) -> None:
        self._config, self._timing = config, Timing(config)
        super().__init__(config)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config = self._config
        stages = [Stage(config, number) for number in range(config.rows)]
        chain: dict[str, Any] = {"intake": Intake(config)}
        chain |= {f"stage_{number}": stage for number, stage in enumerate(stages)}
        if config.exact:
            chain |= {"numerators": Numerators(config), "conversion": Conversion(config)}
        else:
            chain["signs"] = Signs(config)
        chain["collector"] = Collector(config)
        for name, block in chain.items():
            m.submodules[name] = block
        for before, after in pairwise(chain.values()):
            connect(m, before.sink, after.source)

        m.submodules.outbox = outbox = Outbox(config.output_bits, self._timing.words_in_flight)
        connect(m, flipped(self.commands), chain["intake"].commands)
        connect(m, chain["collector"].word, outbox.word)
        connect(m, outbox.sink, flipped(self.replies))
        m.d.comb += chain["intake"].room.eq(outbox.room)
        self._share_inverter(m, [stage.inverter for stage in stages])
        return m

    def _share_inverter(self, m: Module, ports: list[Any]) -> None:
        """Joins the stages to one inverter. An idle stage drives zeros, so requests are ORed."""
        m.submodules.inverter = inverter = StreamingInverter(self._config.residues)
        groups = [ports[k : k + _NEIGHBOURS] for k in range(0, len(ports), _NEIGHBOURS)]
        near = [
            register(m, f"asked_{k}", any_of([Cat(port.pivot, port.prime) for port in group]))
            for k, group in enumerate(groups)
        ]
        m.d.comb += Cat(inverter.value, inverter.prime).eq(register(m, "asked", any_of(near)))
        shared = self._timing.slack + SCATTER - 1  # the last register is each group's own
        inverse = delay(m, "inverse", inverter.result, shared)
        for k, group in enumerate(groups):
            copy = register(m, f"inverse_{k}", inverse)
            m.d.comb += [port.inverse.eq(copy) for port in group]
        contracts(m).exclusive("one stage at a time asks", *(port.pivot.any() for port in ports))


def _counted_circuits(config: SystolicConfig) -> dict[str, tuple[Circuit, int]]:
    """The unit's arithmetic circuits by name, each with the number of its copies."""
    residues, timing, sides = config.residues, Timing(config), config.lanes(config.rows)
    products = config.rows + min(sides, 1) * config.exact
    found = {
        "entry": (timing.entry, config.lanes(0)),
        "multiply-add": (residues.multiply_add, sum(config.stage_lanes)),
        "product": (residues.product, products),
        "inverse": (residues.inverse, 1),
        "sign": (residues.signed, 1 if config.exact else sides + 1),
    }
    if not config.exact:
        return found
    numbers, bits = range(len(config.primes)), config.result_bits
    converter = {f"digit {k}": residues.digit(k) for k in numbers}
    converter |= {f"carry {k}": residues.carrying(k) for k in numbers[:-1]}
    converter |= {"weight": residues.weighing(bits), "sum": residues.adding(bits)}
    found["scaling"] = timing.scaling, sides
    return found | {name: (circuit, sides + 1) for name, circuit in converter.items()}


def circuits(config: SystolicConfig) -> dict[str, Circuit]:
    return {name: x for name, (x, copies) in _counted_circuits(config).items() if copies}


def resources(config: SystolicConfig) -> Resources:
    found = Inventory("systolic")
    for circuit, copies in _counted_circuits(config).values():
        found.add_circuit(circuit, copies)
    found.add("control", luts=100)
    Intake.cost(found, config)
    found.memories.append(Outbox.memory(config.output_bits, Timing(config).words_in_flight))
    Stage.cost(found, config)
    StreamingInverter.cost(found, config.residues)
    if config.exact:
        Numerators.cost(found, config)
        Converter.cost(found, config, config.lanes(config.rows) + 1)
    found.delays |= {"logic": 4.5, "carries": DELAYS.carry * config.residues.width}
    return found.resources()
