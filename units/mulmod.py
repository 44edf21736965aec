"""The record of `mulmod`."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from ..circuits.reductions import runtime
from ..circuits.reductions.choice import REDUCTIONS
from ..model.interface.packets import UnitModel
from ..model.mulmod.config import MulmodConfig
from ..model.mulmod.model import MulmodModel
from ..model.mulmod.stimulus import MulmodStimulus, corners, corners_hit
from ..support.errors import InputError
from .lazy import Lazy, LazyConfigs
from .record import Datasheet, Trial, UnitRecord

_EVERY_DEPTH = 16  # beyond which only every doubling is compared


def _datasheet(config: MulmodConfig) -> Datasheet:
    return Datasheet("mulmod", {"least": runtime.least_modulus(config.reduction, config.width)})


def _products(config: MulmodConfig, terms: int, largest: int) -> Trial:
    word = config.word(1, 1, None if config.modulus else (1 << config.width) - 1)

    def run(engine: UnitModel) -> int:
        return engine.execute([word] * terms).cycles

    return Trial(terms + config.stages, run)


def _alternatives(given: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Every reduction that applies, at each depth up to that of its full clock."""
    MulmodConfig(**given)  # so that a mistake is not taken for a reduction that does not apply
    for reduction in [given["reduction"]] if "reduction" in given else REDUCTIONS:
        with suppress(InputError):
            chosen: dict[str, Any] = given | {"reduction": reduction}
            full = MulmodConfig(**chosen).stages
            depths = [x for x in range(1, full) if x <= _EVERY_DEPTH or x.bit_count() == 1]
            for stages in [full] if "stages" in given else [*depths, full]:
                yield chosen | {"stages": given.get("stages", stages)}


MULMOD = UnitRecord(
    config=MulmodConfig,
    title="A modular multiplier",
    model=MulmodModel,
    hardware=Lazy("hw.mulmod.unit", "Mulmod"),
    stimulus=lambda config, random: MulmodStimulus(config, random).round(),
    corners=corners,
    corners_hit=corners_hit,
    test_configs=LazyConfigs(
        lambda: (
            MulmodConfig(modulus=2**64 - 2**32 + 1, dsp="25x18"),
            MulmodConfig(width=18, reduction="montgomery"),
            MulmodConfig(modulus=3329, reduction="table"),
        )
    ),
    datasheet=_datasheet,
    resources=Lazy("hw.formula.unit", "resources"),
    trial=_products,
    job="as many products as {workload} has entries",
    alternatives=_alternatives,
    caveat=lambda config: f"times 2^-{config.factor_bits}" if config.factor_bits else None,
)
