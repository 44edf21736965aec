"""How a core describes itself to IDENTIFY, and the configuration that this stands for."""

from functools import cache, singledispatch
from typing import Any

from ...support.errors import ToolError
from ..processor.config import ArrayConfig, GaussConfig, LiftConfig, ProcessorConfig
from .packets import Packet
from .protocol import ARRAY_PARAMETERS, DESCRIPTION_FIELDS, MAGIC, VERSION
from .words import join_words, split_word

_UNITS: dict[int, type[ArrayConfig]] = {1: GaussConfig, 2: LiftConfig, 3: ProcessorConfig}
_FORMATS = {1: "fixed", 2: "floating", 3: "hyperbolic"}

UNDESCRIBED = "dsp", "reduction"  # parameters that change a core's cycles, and none of its answers


@singledispatch
def description_words(config: Any) -> list[int]:
    """The results of IDENTIFY. A unit that is no array registers its own."""
    rational = config.rational
    special: dict[str, Any] = {
        "magic": MAGIC,
        "version": VERSION,
        "unit": next(code for code, kind in _UNITS.items() if kind.unit == config.unit),
        "limbs": config.parameters().get("limbs", 0),
        "format": next(
            (c for c, kind in _FORMATS.items() if rational and rational.system.kind == kind), 0
        ),
    }
    words = [
        special[name] if name in special else getattr(config, name) for name in DESCRIPTION_FIELDS
    ]
    limit = rational.system.limit if rational else 0
    return words + split_word(limit, limit.bit_length(), 32)


def described_config(words: Packet) -> ArrayConfig:
    """The configuration of the core that gave these results."""
    told = dict(zip(DESCRIPTION_FIELDS, words, strict=False))
    if told.get("magic") == MAGIC and told.get("unit", 1) not in _UNITS:
        raise ToolError("the core is no gauss, lift or processor, which this job needs")
    if told.get("magic") != MAGIC or len(told) < len(DESCRIPTION_FIELDS):
        raise ToolError("the device is not a Congrua core: its answer to IDENTIFY is wrong")
    if told["version"] != VERSION:
        raise ToolError(
            f"the core speaks protocol {told['version']}, not {VERSION}: upgrade Congrua"
        )
    names = [*ARRAY_PARAMETERS, "limbs"] if told["limbs"] else ARRAY_PARAMETERS
    parameters: dict[str, Any] = {name: told[name] for name in names}
    try:
        if told["format"]:
            limit = join_words(words[len(told) :], 32)
            parameters["format"] = f"{_FORMATS[told['format']]}:{limit}"
        return _UNITS[told["unit"]](**parameters)
    except (ValueError, KeyError, TypeError) as error:
        raise ToolError(f"the core describes itself as {told}, which cannot be") from error


@cache
def _earlier_kind(unit: str) -> type[ArrayConfig]:
    kind = next(kind for kind in _UNITS.values() if kind.unit == unit)
    return type(kind.__name__, (kind,), {"keeps": False})


def without_keeping(config: ArrayConfig) -> ArrayConfig:
    """The configuration of a core with this description that was generated before STORE."""
    parameters: dict[str, Any] = config.parameters()
    return _earlier_kind(config.unit)(**parameters)
