"""The engines by name."""

import math

from ..families.known import DSP_BITS
from ..model.processor.config import ArrayConfig
from ..support.errors import InputError
from ..support.progress import note
from ..support.rounding import ceil_div
from ..units.lazy import Lazy
from ..units.settings import ConfigLike, as_config
from .engine import Engine
from .toolchain import missing_for

_TIMED_LANES = 16  # in the design for which an engine states its `cycles_per_second`
_OVERHEAD_LANES = 24  # the rest of a channel is as slow to simulate as so many lanes

ENGINES = {
    "verilator": Lazy("sim.verilator", "VerilatorEngine"),
    "icarus": Lazy("sim.icarus", "IcarusEngine"),
    "amaranth": Lazy("sim.pysim", "AmaranthEngine"),
    "model": Lazy("sim.engine", "ModelEngine"),
}


def choose_engine(name: str | None) -> str:
    """Checks an engine's name. None means Verilator or, failing that, Amaranth's simulator."""
    if name is None:
        problem = missing_for("verilator")
        if problem:
            note(f"{problem}; using Amaranth's simulator, which is far slower")
        return "amaranth" if problem else "verilator"
    if name not in ENGINES:
        raise InputError(f"there is no engine {name!r}: choose from {', '.join(ENGINES)}")
    return name


def open_engine(config: ConfigLike, name: str | None = None) -> Engine:
    """A unit on the engine of that name, to use in a `with`. It is also a transport."""
    config = as_config(config)
    engine: Engine = ENGINES[choose_engine(name)](config)
    return engine


def simulation_seconds(name: str, config: ArrayConfig, cycles: int) -> float:
    """Roughly how long an engine takes to simulate so many cycles."""
    lanes = config.channels * (config.lanes * ceil_div(config.width, DSP_BITS) + _OVERHEAD_LANES)
    slowdown = lanes / (_TIMED_LANES + _OVERHEAD_LANES)
    return cycles * slowdown / (ENGINES[name].load().cycles_per_second or math.inf)
