"""A pipeline's datapath without its streams: `enable`, and a port for each field."""

from collections.abc import Callable
from typing import Any

from amaranth.hdl import Cat, ClockDomain, EnableInserter, Module, Shape, Value

from ...model.design.config import Config
from ...model.interface.packets import Field, Layout
from ...support.errors import InputError
from ...support.wording import option
from .internals import mark_used
from .pipeline import Pipeline
from .ports import Block, In, Out, forward
from .registers import wire

_CONTROLS = "clk", "rst", "enable"
_STREAMS = "commands", "replies"


def port_layouts(config: Config) -> tuple[Layout, Layout]:
    """The input and output layouts. A word that has none is one field, `in_data` or `out_data`."""
    whole_in = Layout(Field("in_data", config.input_bits, "an input word"))
    whole_out = Layout(Field("out_data", config.output_bits, "an output word"))
    return getattr(config, "input_layout", whole_in), getattr(config, "output_layout", whole_out)


class BarePipeline(Block):
    """A pipeline with a port for each field. While `enable` is low, nothing moves.

    `compute` is as a `Pipeline`'s. A repeated field is one unsigned port, with its first entry
    lowest.
    """

    def __init__(self, config: Config, compute: Callable[[Module, Value], Value]) -> None:
        self._compute, self._layouts = compute, port_layouts(config)
        ports = {"enable": In(1, init=1)}
        for layout, direction in zip(self._layouts, (In, Out), strict=True):
            for field in layout.fields:
                if problem := self._name_problem(field.name, ports):
                    mark_used(self)
                    raise InputError(f"the field {field.name!r} {problem}: rename it")
                ports[field.name] = direction(Shape(field.span, field.signed and not field.repeat))
        super().__init__(ports)

    def _name_problem(self, name: str, ports: dict[str, Any]) -> str | None:
        if name in _CONTROLS:
            return f"cannot be a port, since {', '.join(_CONTROLS)} are kept for the controls"
        if name in ports:
            return "would give its name to two ports"
        if not name.isidentifier() or name.startswith("_"):
            return "cannot be a port, whose name is a letter and then letters, digits or _"
        if name in dir(self):
            return "cannot be a port, since the Amaranth block has an attribute of that name"
        return None

    def elaborate(self, platform: Any) -> Any:
        m = Module()
        inputs, outputs = (Cat(getattr(self, x.name) for x in y.fields) for y in self._layouts)
        word = wire(m, "word", inputs, self._layouts[0].bits)
        m.d.comb += outputs.eq(self._compute(m, word))
        return EnableInserter(self.enable)(m)


class BareModule(Block):
    """A pipeline with a clock enable, a port for each field, and no reset.

    This wrapper has no logic, so its ports can be declared signed without changing any expression.
    """

    def __init__(self, config: Config, unit: Pipeline) -> None:
        mark_used(self, unit)
        for stream in _STREAMS:  # so that a datapath which reads `valid` or `last` is found out
            delattr(unit, stream)
        self._unit, self._name = unit, config.unit
        self._datapath = BarePipeline(config, self._compute)
        mark_used(self._datapath)  # a caller may still refuse it
        domain: Any = ClockDomain("sync")
        super().__init__({**self._datapath.signature.members, "clk": In(1)})
        self._domain, self.clk = domain, domain.clk

    def _compute(self, m: Module, word: Value) -> Value:
        try:
            return self._unit.compute(m, word)
        except AttributeError as error:
            if error.obj is not self._unit or error.name not in _STREAMS:
                raise
            mark_used(m)
            raise InputError(
                f"the `compute` of {self._name} uses the stream `{error.name}`, which "
                f"{option('bare', True)} leaves out"
            ) from error

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.domains += self._domain
        m.submodules.datapath = self._datapath
        m.d.comb += self._domain.rst.eq(0)
        forward(m, self, self._datapath)
        return m
