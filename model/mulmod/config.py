"""The configuration of `mulmod`, its circuit and its words."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import ClassVar

from ...circuits.circuit import Circuit
from ...circuits.compiler import Style, compiled
from ...circuits.program import Program, Value
from ...circuits.reductions import choice, runtime
from ...circuits.specification import Equals
from ...circuits.tiler import Tiler, any_word
from ...families.known import find_target
from ...support.errors import InputError, require_range
from ...support.plain import takes_numpy
from ...support.wording import option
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
from ..interface.packets import Field, Layout

_USUAL_WIDTH = 18


@dataclass(frozen=True, kw_only=True)
class MulmodConfig(PipelinedConfig):
    """a b mod p in each cycle, for a `modulus` that is built in, or any of `width` bits.

    The `reduction` "auto" becomes the smallest that gives the plain product. `stages` is the
    latency: unless given, what the full clock needs.
    """

    unit: ClassVar[str] = "mulmod"

    modulus: int | None = modulus_parameter(f"Builds in an odd P of up to {MAX_WIDTH} bits.")
    width: int = parameter(
        AUTOMATIC, "Bits of a modulus that comes with each word.", shown=str(_USUAL_WIDTH)
    )
    reduction: str = reduction_parameter()
    dsp: str | None = dsp_parameter()
    karatsuba: int | None = parameter(None, "Levels of Karatsuba's step.", shown="those that pay")
    stages: int = parameter(AUTOMATIC, "The latency.", shown="enough for the full clock")

    def __post_init__(self) -> None:
        if self.modulus is not None:
            object.__setattr__(self, "modulus", checked_modulus(self.modulus, MAX_WIDTH))
            if self.width not in (AUTOMATIC, bits := self.modulus.bit_length()):
                raise InputError(
                    f"this {option('modulus')} has {bits} bits: leave out {option('width')}, "
                    "which is for a modulus at run time"
                )
        if self.width is AUTOMATIC:
            self.settle("width", self.modulus.bit_length() if self.modulus else _USUAL_WIDTH)
        require_range("width", self.width, 2, MAX_WIDTH)
        if self.karatsuba is not None:
            require_range("karatsuba", self.karatsuba, 0, 8)
        check_reduction(self.reduction, self.modulus, runtime.REDUCTIONS)
        if self.reduction == "auto":
            self.settle("reduction", _smallest(self.modulus, self.tiler))
        self._settle_stages()

    @property
    def tiler(self) -> Tiler:
        return Tiler(find_target(self.dsp), self.karatsuba)

    @property
    def circuit(self) -> Circuit:
        return _circuit(self.modulus, self.width, self.reduction, self.tiler)

    @property
    def specification(self) -> tuple[Sequence[Equals], Sequence[Value]]:
        if self.modulus is None:
            return self.circuit.claims, ()
        program = _program(self.modulus)
        claim = Equals("product", program.outputs["product"], self.modulus, 1 << self.factor_bits)
        return [claim], program.values

    @property
    def factor_bits(self) -> int:
        """The product comes times 2 to minus this."""
        return self.width if self.reduction == "montgomery" else 0

    @takes_numpy
    def constant(self, modulus: int) -> int:
        """What goes with a modulus that is given at run time."""
        return runtime.constant_for(self.reduction, self.width, modulus)

    @takes_numpy
    def word(self, a: int, b: int, modulus: int | None = None) -> int:
        """An input word. It takes a `modulus` only if none is built in."""
        if (modulus is None) == (self.modulus is None):
            raise InputError("a word needs a modulus if none is built in, and only then")
        if modulus is None:
            return self.input_layout.pack(a=a, b=b)
        least = runtime.least_modulus(self.reduction, self.width)
        if modulus % 2 == 0 or not least <= modulus < 1 << self.width or min(a, b) >= modulus:
            raise InputError(
                f"the modulus must be odd, at least {least}, below 2^{self.width} and above a or b"
            )
        given = {"a": a, "b": b, "modulus": modulus, "constant": self.constant(modulus)}
        return self.input_layout.pack(**{name: given[name] for name in self.circuit.inputs})

    @cached_property
    def input_layout(self) -> Layout:
        meanings = {
            "a": "an operand",
            "b": "the other",
            "modulus": "p, which is odd",
            "constant": runtime.CONSTANTS.get(self.reduction, "").format(width=self.width),
        }
        inputs = self.circuit.inputs
        return Layout(*(Field(name, len(word), meanings[name]) for name, word in inputs.items()))

    @cached_property
    def output_layout(self) -> Layout:
        factor = f" 2^-{self.factor_bits}" if self.factor_bits else ""
        return Layout(Field("product", self.width, f"a b{factor} mod p, from 0 to p - 1"))


@cache
def _smallest(modulus: int | None, tiler: Tiler) -> str:
    """At run time only the divider takes every modulus, and needs no constant."""
    if modulus is None:
        return "divide"
    a, b = (any_word(name, modulus.bit_length()) for name in "ab")
    return choice.smallest(tiler.product(a, b).added("product"), modulus, tiler)


@cache
def _circuit(modulus: int | None, width: int, reduction: str, tiler: Tiler) -> Circuit:
    if modulus is None:
        return runtime.product(width, reduction, tiler)
    factor = pow(2, -width, modulus) if reduction == "montgomery" else 1
    return compiled([_program(modulus)], Style(tiler, reduction, factor))


@cache
def _program(modulus: int) -> Program:
    """The formula `product = a*b`."""
    program, largest = Program(modulus), (1 << modulus.bit_length()) - 1
    product = program.multiply(*(program.input(name, 0, largest) for name in "ab"))
    program.outputs["product"], program.names[product] = product, "product"
    return program
