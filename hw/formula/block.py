"""A formula as a block for a user's Amaranth design."""

from functools import partial
from typing import Any

from ...families.resources import Resources
from ...model.formula.config import FormulaConfig
from ...support.errors import InputError
from ..arithmetic.cost import circuit_inventory
from ..base.bare import BarePipeline
from ..base.ports import Costed
from .unit import compute


class Formula(BarePipeline, Costed):
    """A formula as a pipeline, with a port for each of its inputs and outputs.

    Parameters: a `FormulaConfig`, or else those of one, of which the `expression` may come first.
    The block keeps it as `config`.

    Ports: each field of the config's layouts under its own name, signed if the field is. A matrix
    is one unsigned port, with its entries row by row from the lowest bit. `enable` in: while it is
    low, nothing moves.

    Latency: `latency` enabled cycles. Throughput: one set of inputs a cycle. Cost: `resources`.
    """

    def __init__(self, config: FormulaConfig | str | None = None, **parameters: Any) -> None:
        if isinstance(config, str):
            config = FormulaConfig(expression=config, **parameters)
        elif config is None:
            if "expression" not in parameters:
                raise InputError("Formula needs an expression, or a FormulaConfig")
            config = FormulaConfig(**parameters)
        elif parameters or not isinstance(config, FormulaConfig):
            raise InputError("Formula takes either a FormulaConfig or the parameters of one")
        self.config, self.latency = config, config.stages
        super().__init__(config, partial(compute, config))

    def _cost(self) -> Resources:
        return circuit_inventory(self.config.circuit, self.latency).resources()
