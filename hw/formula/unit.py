"""The unit `formula`, of which `mulmod` is one case: a circuit between the two streams."""

from math import log2

from amaranth.hdl import Cat, Const, Module, Value

from ...families.ecp5 import DELAYS
from ...families.resources import Resources
from ...model.design.pipelined import PipelinedConfig
from ..arithmetic.circuit import build
from ..base.pipeline import Pipeline
from ..cost.inventory import CIRCUITS, Inventory

_PATHS_PER_DSP = 18
_HANDSHAKE_LUTS = 3


class CircuitUnit(Pipeline):
    """A formula's results for each word."""

    def __init__(self, config: PipelinedConfig) -> None:
        self._config = config
        super().__init__(config, config.stages)

    def compute(self, m: Module, word: Value) -> Value:
        return compute(self._config, m, word)


def compute(config: PipelinedConfig, m: Module, word: Value) -> Value:
    """Builds a config's circuit in `m`, from an input word to an output word."""
    inputs = {name: word[at:][: field.bits] for name, field, at in config.input_layout.entries()}
    outputs = build(m, config.circuit, config.schedule, inputs)
    fields = config.output_layout.entries()
    return Cat(*(_fitted(outputs[name], field.bits) for name, field, _ in fields))


def _fitted(value: Value, bits: int) -> Value:
    sign = value[-1] if value.shape().signed else Const(0, 1)
    return Cat(value, sign.replicate(max(bits - len(value), 0)))[:bits]


def resources(config: PipelinedConfig) -> Resources:
    found, schedule = Inventory(CIRCUITS), config.schedule
    found.add_circuit(config.circuit, 1, config.stages)
    found.add("handshake", luts=_HANDSHAKE_LUTS, ffs=2 * schedule.latency)
    # At full speed the worst of many paths sets the clock, so that falls with their number.
    paths = 2 + config.circuit.luts + _PATHS_PER_DSP * len(config.circuit.dsps)
    found.delays["paths"] = log2(paths) / 2
    if schedule.period > DELAYS.stage:
        found.delays |= {"fewer stages": 1, "long stages": schedule.period - DELAYS.stage}
    return found.resources()
