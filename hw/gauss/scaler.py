"""The path of single entries: multiply, reduce, and deliver."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, signed

from ...model.design import latency
from ...model.processor.config import ArrayConfig
from ..arithmetic.barrett import reducer_cost, reducer_for
from ..arithmetic.multiplier import Multiplier
from ..base.delay import DelayLine, long_delay
from ..base.ports import Block, Flow, FlowSignature, In, Out, total_bits
from ..base.registers import delay
from ..cost.inventory import Inventory
from .commands import scaler_tag


def job_flow(config: ArrayConfig) -> FlowSignature:
    word = signed(config.width)
    return FlowSignature(value=word, factor=word, load=1, **scaler_tag(config))


class Scaler(Block):
    """A reducer with a multiplier of its own, for all that is not a sum of products.

    Ports: a `job` gives `value * factor`, or with `load` `value * 2^width + factor`. Its `result`
    is for the vector at address `column` if `to_vector`, for the store if `to_store`, and else for
    the determinant.

    Latency: `ArrayLatency.scale`. Throughput: one job a cycle. Cost: one multiplier, one reducer.
    """

    def __init__(self, config: ArrayConfig) -> None:
        self._config = config
        self._tag = scaler_tag(config)
        super().__init__(
            {
                "modulus": In(config.divisor_bits),
                "job": In(job_flow(config)),
                "result": Out(FlowSignature(value=signed(config.width), **self._tag)),
            }
        )

    @staticmethod
    def cost(found: Inventory, config: ArrayConfig) -> None:
        copies, cycles = config.channels, latency.ArrayLatency(config).scale
        found.add_circuit(config.multiplier, copies)
        # One more step of a divider stands for the logic round it.
        steps = config.scaler_steps + (0 if config.has_reciprocal else 1)
        reducer_cost(found, config, steps, copies)
        bits = total_bits(scaler_tag(config))
        found.memories.append(DelayLine.memory("scaler's delay", copies, bits, cycles))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        job, width = self.job, self._config.width
        depth = latency.ArrayLatency(self._config)
        m.submodules.multiplier = multiplier = Multiplier(
            width, signed=True, lean=self._config.lean, dsp=self._config.dsp
        )
        m.submodules.reducer = reducer = reducer_for(
            self._config, self._config.scaler_steps, balance=True
        )
        m.d.comb += [multiplier.a.eq(job.value), multiplier.b.eq(job.factor)]

        value, low = delay(m, "high", job.value, 1), delay(m, "low", job.factor, 1)
        loaded = delay(m, "loaded", Cat(low, value - low[-1]).as_signed(), depth.multiply - 1)
        load = delay(m, "load", job.load, depth.multiply)
        m.d.comb += reducer.value.eq(Mux(load, loaded, multiplier.product))
        m.d.comb += reducer.modulus.eq(self.modulus)

        tag = Flow("tag", **self._tag)
        m.d.comb += tag.follow(job)
        tag = long_delay(m, "tags", tag, depth.scale, holds="scaler_delay")
        where = {name: getattr(tag, name) for name in self._tag}
        m.d.comb += self.result.send(tag.valid, value=reducer.residue, **where)
        return m
