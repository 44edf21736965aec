"""The configuration of `formula`, its circuit and its words."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any, ClassVar, Self

import numpy as np

from ...circuits.circuit import Circuit
from ...circuits.compiler import Style
from ...circuits.program import Value
from ...circuits.specification import Equals
from ...circuits.tiler import Tiler
from ...families.known import find_target
from ...support.errors import InputError, require_range
from ...support.wording import excerpt, option
from ..design.choices import (
    check_reduction,
    checked_modulus,
    dsp_parameter,
    modulus_parameter,
    reduction_parameter,
)
from ..design.config import AUTOMATIC
from ..design.parameters import parameter
from ..design.pipelined import MAX_WIDTH, PipelinedConfig
from ..interface.packets import Layout
from .declarations import as_text
from .expansion import Expansion, expanded, field_for
from .meaning import Formula
from .syntax import on_one_line


@dataclass(frozen=True, kw_only=True)
class FormulaConfig(PipelinedConfig):
    """A straight-line program as a pipeline: modulo a `modulus`, or exact for inputs of `bits`.

    Unless `inputs` gives it a range, an input is any unsigned number of the modulus's length, or
    any signed one of so many bits. Modulo P, each output is from 0 to P - 1. `stages` is the
    latency: unless given, what the full clock needs.
    """

    unit: ClassVar[str] = "formula"

    expression: str = parameter(
        help="The statements, such as 't = w*b; u = a + t; v = a - t'.", is_one_text=True
    )
    inputs: str | None = parameter(
        None, "Shapes and ranges, such as 'A=3x3, x=0..255'.", parse=as_text, is_one_text=True
    )
    outputs: str | None = parameter(
        None, "The results' names.", shown="those never used", parse=as_text, is_one_text=True
    )
    modulus: int | None = modulus_parameter(f"Works modulo an odd P of up to {MAX_WIDTH} bits.")
    bits: int | None = parameter(None, "Takes signed integers of so many bits, and is exact.")
    reduction: str = reduction_parameter()
    dsp: str | None = dsp_parameter()
    karatsuba: int | None = parameter(None, "Levels of Karatsuba's step.", shown="those that pay")
    stages: int = parameter(AUTOMATIC, "The latency.", shown="enough for the full clock")

    def __post_init__(self) -> None:
        if not isinstance(self.expression, str):
            raise InputError(f"{option('expression')} must be text; a function needs `trace`")
        for name in "inputs", "outputs":
            if getattr(self, name) is not None:
                object.__setattr__(self, name, as_text(getattr(self, name)) or None)
        self._check_arithmetic()
        if self.karatsuba is not None:
            require_range("karatsuba", self.karatsuba, 0, 8)
        find_target(self.dsp)
        expanded(self.expression, self.inputs, self.outputs, self.modulus, self.bits)
        # Errors point into the text as it was written. What is kept fits a header or a table.
        object.__setattr__(self, "expression", on_one_line(self.expression))
        self._settle_stages()

    def _check_arithmetic(self) -> None:
        if self.modulus is not None and self.bits is not None:
            raise InputError(f"{option('modulus')} and {option('bits')} exclude each other")
        if self.modulus is not None:
            object.__setattr__(self, "modulus", checked_modulus(self.modulus, MAX_WIDTH))
            check_reduction(self.reduction, self.modulus, ())
        elif self.reduction != "auto":
            raise InputError(f"{option('reduction')} is for a {option('modulus')}: leave it out")
        if self.bits is not None:
            require_range("bits", self.bits, 1, 2 * MAX_WIDTH)

    @classmethod
    def trace(cls, function: Callable[..., Mapping[str, Any]], **parameters: Any) -> Self:
        """The formula that an ordinary function computes, with the other `parameters` as usual.

        Its arguments are the inputs, and the dict that it returns has the outputs. An argument
        that `inputs` gives a shape comes as a numpy array. The config keeps only the text.
        """
        from .tracing import traced

        parameters.update(traced(function, parameters))
        return cls(**parameters)

    @property
    def _expansion(self) -> Expansion:
        return expanded(self.expression, self.inputs, self.outputs, self.modulus, self.bits)

    @property
    def formula(self) -> Formula:
        return self._expansion.formula

    @property
    def circuit(self) -> Circuit:
        style = Style(Tiler(find_target(self.dsp), self.karatsuba), self.reduction)
        return self._expansion.compiled(style)

    @property
    def specification(self) -> tuple[Sequence[Equals], Sequence[Value]]:
        programs, anchored = self._expansion.programs, set(self.circuit.anchors.values())
        program = next((x for x in programs if anchored & {*x.inputs.values()}), programs[0])
        claims = [Equals(name, x, self.modulus or 0) for name, x in program.outputs.items()]
        return claims, program.values

    @property
    def input_ranges(self) -> Mapping[str, tuple[int, int]]:
        return self._expansion.ranges

    @cached_property
    def input_layout(self) -> Layout:
        shapes = {name: declared.shape for name, declared in self.formula.inputs.items()}
        return Layout(*(field_for(name, shapes[name], *x) for name, x in self.input_ranges.items()))

    @cached_property
    def output_layout(self) -> Layout:
        return Layout(*(field_for(name, *x) for name, x in self._expansion.results.items()))

    def word(self, /, **inputs: Any) -> int:
        """An input word. A matrix may be given by its rows or as an array."""
        names = ", ".join(self.input_ranges)
        if unknown := [name for name in inputs if name not in self.input_ranges]:
            raise InputError(f"the formula has no input {unknown[0]}: its inputs are {names}")
        if missing := [name for name in self.input_ranges if name not in inputs]:
            raise InputError(f"no value is given for {', '.join(missing)}: a word needs {names}")
        for field in self.input_layout.fields:
            entries = np.ravel(np.array(inputs[field.name], object)).tolist()
            if wrong := [x for x in entries if not isinstance(x, Integral)]:
                raise InputError(
                    f"{field.name} takes only integers, and has the {type(wrong[0]).__name__} "
                    f"{excerpt(str(wrong[0]))}"
                )
            low, high = self.input_ranges[field.name]
            if len(entries) != (field.repeat or 1) or not all(low <= x <= high for x in entries):
                raise InputError(f"{field.name} must be {field.meaning}")
        return self.input_layout.pack(**inputs)

    def results(self, word: int) -> dict[str, Any]:
        """What an output word holds: for each name a number, or a matrix by its rows."""
        layout = self.output_layout
        return {
            name: np.array(layout.items(word, name), object).reshape(shape).tolist()
            for name, (shape, _, _) in self._expansion.results.items()
        }
