"""The unit `formula`, of which `mulmod` is one case: a circuit between the two streams."""

from amaranth.hdl import Cat, Const, Module, Value

from ...families.resources import Resources
from ...model.design.pipelined import PipelinedConfig
from ..arithmetic.circuit import build
from ..arithmetic.cost import circuit_inventory
from ..base.pipeline import Pipeline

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
    found = circuit_inventory(config.circuit, config.stages)
    found.add("handshake", luts=_HANDSHAKE_LUTS, ffs=2 * config.schedule.latency)
    return found.resources()
