"""Hardware configurations: what a user chooses, and the widths that follow from it.

One frozen object drives the model, the hardware, the benches and the cycle formulas.
"""

import re
import shlex
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Self

from ...circuits.circuit import Circuit
from ...circuits.reductions import barrett
from ...circuits.tiler import multiplier
from ...families.known import USUAL_DSP, find_target
from ...support.errors import InputError, require_range
from ...support.plain import plain
from ...support.rounding import ceil_div
from .choices import check_reduction, dsp_parameter, reduction_parameter
from .parameters import parameter

LANES_PER_REDUCER = 16
LANES_PER_RELAY = 16
MAX_LANES = 1024
MAX_BITS = 1024  # the widest operand of an arithmetic block
RUN_TIME_REDUCTIONS = "divide", "barrett"  # for the lanes' sums; the first is the default
AUTOMATIC: Any = None  # a default that `__post_init__` replaces
_PLAIN = re.compile(r"[\w.:^+-]+", re.ASCII)  # a shell leaves these as they are


@dataclass(frozen=True, kw_only=True)
class Config:
    """Base of every unit's configuration. Its fields are the unit's parameters.

    A unit's own class names it in `unit`. It gives its words an `input_layout` and an
    `output_layout`, or else their widths.
    """

    unit: ClassVar[str]

    def __post_init__(self) -> None:
        vars(self).update({name: plain(value) for name, value in vars(self).items()})

    def __init_subclass__(cls) -> None:
        """Makes every field `plain` before a unit's own checks see it."""
        checks = vars(cls).get("__post_init__")
        if checks is None:
            return

        def post_init(self: Any, *arguments: Any) -> None:
            Config.__post_init__(self)
            checks(self, *arguments)

        setattr(cls, "__post_init__", post_init)  # noqa: B010

    def parameters(self) -> dict[str, Any]:
        """The user's choices by flag name, with defaults filled in."""
        chosen = {field.name: getattr(self, field.name) for field in fields(self) if field.init}
        return {
            name: value if isinstance(value, int | float) else str(value)
            for name, value in chosen.items()
            if value is not None
        }

    def flags(self) -> str:
        """The command-line flags that give this configuration."""
        return " ".join(flag(name, value) for name, value in self.parameters().items())

    def settle(self, name: str, value: object) -> None:
        """Fills in a parameter that the user left open. `for_dsp` opens it again."""
        object.__setattr__(
            self, "_open", {name: getattr(self, name), **vars(self).get("_open", {})}
        )
        object.__setattr__(self, name, value)

    def for_dsp(self, dsp: str) -> Self:
        """This config for a device's multiplier, if it has the parameter `dsp` and that is open."""
        if getattr(self, "dsp", dsp) is not None or dsp == USUAL_DSP:
            return self
        return replace(self, **vars(self).get("_open", {}) | {"dsp": dsp})

    @property
    def patience(self) -> int:
        """A timeout: more cycles than the unit can ever spend without moving a word."""
        return 1 << 16

    @property
    def input_bits(self) -> int:
        """Width of `s_axis_tdata`, a whole number of bytes."""
        return self._layout_bits("input")

    @property
    def output_bits(self) -> int:
        """Width of `m_axis_tdata`, a whole number of bytes."""
        return self._layout_bits("output")

    def _layout_bits(self, side: str) -> int:
        if not hasattr(type(self), f"{side}_layout"):
            raise InputError(f"{type(self).__name__} needs an {side}_layout, or {side}_bits")
        return int(getattr(self, f"{side}_layout").bits)


def flag(name: str, value: object) -> str:
    name = name.replace("_", "-")
    if isinstance(value, bool):
        return f"--{name}" if value else f"--no-{name}"
    text = str(value)
    return f"--{name} {text if _PLAIN.fullmatch(text) else shlex.quote(text)}"


@dataclass(frozen=True, kw_only=True)
class LaneConfig(Config):
    """Multiply-accumulate lanes that share reducers. By default a reducer serves 16 lanes."""

    signed_lanes: ClassVar[bool] = True

    width: int = parameter(18, "Bits of a residue, 4 to 64.")
    lanes: int = parameter(16, f"Lanes in a channel, 1 to {MAX_LANES}.")
    reducers: int = parameter(AUTOMATIC, "Reducers in a channel.", shown="one for 16 lanes")
    dsp: str | None = dsp_parameter()
    reduction: str | None = reduction_parameter(None, RUN_TIME_REDUCTIONS)

    def __post_init__(self) -> None:
        require_range("width", self.width, 4, 64)
        require_range("lanes", self.lanes, 1, MAX_LANES)
        if self.reducers is AUTOMATIC:
            object.__setattr__(self, "reducers", ceil_div(self.lanes, LANES_PER_REDUCER))
        require_range("reducers", self.reducers, 1, self.lanes)
        find_target(self.dsp)
        self._choose_reduction()

    def _choose_reduction(self) -> None:
        if self.reduction == "auto":
            object.__setattr__(self, "reduction", None)
        if self.reduction is not None:
            check_reduction(self.reduction, None, RUN_TIME_REDUCTIONS)

    @property
    def reducer_steps(self) -> int:
        """Quotient bits of the longest sum."""
        raise NotImplementedError

    @property
    def has_reciprocal(self) -> bool:
        """Whether the reducers multiply by a reciprocal, which is worked out for each modulus."""
        return self.reduction == "barrett"

    @property
    def divisor_bits(self) -> int:
        """Width of the reducers' `modulus` port: the modulus, and above it any constants."""
        if self.has_reciprocal:
            return barrett.divisor_bits(self.width, self.reducer_steps)
        return self.width

    def estimator(self, steps: int) -> Circuit:
        """The circuit in which a Barrett reducer estimates its quotient."""
        return barrett.estimator(self.width, steps, lean=self.lean, dsp=self.dsp)

    @property
    def multiplier(self) -> Circuit:
        """The circuit of one lane's multiplier."""
        return multiplier(self.width, signed=self.signed_lanes, lean=self.lean, dsp=self.dsp)

    @property
    def lane_circuits(self) -> dict[str, Circuit]:
        """A lane's multiplier and, if its reducer multiplies too, that reducer's estimator."""
        estimator = {"estimator": self.estimator(self.reducer_steps)} if self.has_reciprocal else {}
        return {"multiplier": self.multiplier} | estimator

    @property
    def lean(self) -> bool:
        """Whether the design has so few lanes that area counts for more than speed.

        A lean design has shorter pipelines, and does without the commands that keep a matrix.
        """
        return self.lanes < 4

    @property
    def relays(self) -> bool:
        """Whether signals that go to all lanes have a fan-out register for every 16 of them."""
        return self.lanes > LANES_PER_RELAY

    @property
    def share(self) -> int:
        """Lanes that one reducer serves, and so the cycles that it takes to drain them."""
        return ceil_div(self.lanes, self.reducers)

    @property
    def clusters(self) -> list[range]:
        """The lanes of each reducer. A reducer that would be left without lanes is not built."""
        starts = range(0, self.lanes, self.share)
        return [range(start, min(start + self.share, self.lanes)) for start in starts]
