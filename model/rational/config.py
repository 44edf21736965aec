"""The rational unit's configuration and words."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import ClassVar

from ...support.errors import require_range
from ..design.config import AUTOMATIC, Config
from ..design.parameters import parameter
from ..interface.packets import Field, Layout
from .continued import Pair
from .systems import MAX_BITS, NumberSystem

DEFAULT_FORMAT = "fixed:32"
FLAGS = "inexact", "overflow", "underflow", "invalid"


class RationalOp(IntEnum):
    """What a word asks for. Its operands are x = p/q and y = r/s."""

    ADD = 1
    SUBTRACT = 2
    MULTIPLY = 3
    DIVIDE = 4
    COMPARE = 5
    ROUND = 6
    EXPAND = 7
    RECOVER = 8
    RECONSTRUCT = 9


RATIONAL_MEANINGS = {
    RationalOp.ADD: "x + y, rounded",
    RationalOp.SUBTRACT: "x - y, rounded",
    RationalOp.MULTIPLY: "x y, rounded",
    RationalOp.DIVIDE: "x / y, rounded",
    RationalOp.COMPARE: "-1, 0 or 1 as x is below, at or above y",
    RationalOp.ROUND: "x, rounded",
    RationalOp.EXPAND: "a word for each partial quotient of x's magnitude, with its convergent",
    RationalOp.RECOVER: "the fraction with a denominator up to s that is within 1/(2 s^2) of x",
    RationalOp.RECONSTRUCT: "the fraction that is p modulo q, with terms up to r and s",
}
ADDITIVE = RationalOp.ADD, RationalOp.SUBTRACT, RationalOp.COMPARE


@dataclass(frozen=True, kw_only=True)
class RationalConfig(Config):
    """The Kornerup-Matula unit. An operand's terms have `width` bits: the format's, or more."""

    unit: ClassVar[str] = "rational"
    format: str = parameter(
        DEFAULT_FORMAT, "fixed:N, floating:N or hyperbolic:M.", metavar="KIND:N"
    )
    width: int = parameter(AUTOMATIC, "Bits of an operand's terms.", shown="the format's")

    def __post_init__(self) -> None:
        object.__setattr__(self, "format", str(self.system))
        least = max(self.system.bits, 4)
        if self.width is AUTOMATIC:
            object.__setattr__(self, "width", least)
        require_range("width", self.width, least, MAX_BITS)

    @cached_property
    def system(self) -> NumberSystem:
        return NumberSystem.parse(self.format)

    @property
    def exact_bits(self) -> int:
        """The bits of an exact result's terms, such as p s + r q, before it is rounded."""
        return 2 * self.width + 1

    @property
    def patience(self) -> int:
        return 64 * self.width + super().patience

    @cached_property
    def input_layout(self) -> Layout:
        return Layout(
            Field("op", 6, "the operation"),
            Field("x_negative", 1, "the sign of x"),
            Field("y_negative", 1, "the sign of y"),
            Field("p", self.width, "x's numerator"),
            Field("q", self.width, "x's denominator"),
            Field("r", self.width, "y's numerator, or the bound on a numerator"),
            Field("s", self.width, "y's denominator, or the bound on a denominator"),
        )

    @cached_property
    def output_layout(self) -> Layout:
        return Layout(
            Field("negative", 1, "the result's sign; never set for 0 or 0/0"),
            Field("inexact", 1, "the result is not the exact value"),
            Field("overflow", 1, "a finite value was rounded to 1/0"),
            Field("underflow", 1, "a value that is not 0 was rounded to 0"),
            Field("invalid", 1, "the result is 0/0"),
            Field("none", 1, "no such fraction exists, or no such operation"),
            Field("reserved", 2, "zero"),
            Field("p", self.width, "the result's numerator"),
            Field("q", self.width, "the result's denominator"),
            Field("quotient", self.width, "the partial quotient, for EXPAND"),
        )

    def word(self, op: int, x: Pair, y: Pair = (0, 0)) -> int:
        """The input word of an operation on signed numerators."""
        (p, q), (r, s) = x, y
        return self.input_layout.pack(
            op=op, x_negative=p < 0, y_negative=r < 0, p=abs(p), q=q, r=abs(r), s=s
        )

    def result(self, word: int) -> Pair:
        """The signed fraction in an output word."""
        p, q, negative = (self.output_layout.get(word, name) for name in ("p", "q", "negative"))
        return (-p if negative else p), q
