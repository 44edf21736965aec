"""The record of `systolic`."""

from collections.abc import Iterator
from typing import Any

from ..model.interface.packets import UnitModel
from ..model.systolic.config import SystolicConfig
from ..model.systolic.model import SystolicModel
from ..model.systolic.stimulus import SystolicStimulus, corners, corners_hit
from ..model.systolic.timing import Timing
from .lazy import Lazy
from .record import Datasheet, Trial, UnitRecord

_SYSTEMS = 1000


def _stream(config: SystolicConfig, terms: int, largest: int) -> Trial:
    """A stream of zero systems, since every system takes the same cycles."""

    def run(engine: UnitModel) -> int:
        return engine.execute([0] * config.rows * _SYSTEMS).cycles

    return Trial(Timing(config).cycles(_SYSTEMS), run)


def _folds(given: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The designs of each `fold` that takes fewer lanes than the one before."""
    if "fold" in given:
        yield given
        return
    seen = set()
    for fold in range(1, SystolicConfig(**given).columns + 1):
        config = SystolicConfig(**given, fold=fold)
        if (lanes := sum(config.stage_lanes)) not in seen:
            seen.add(lanes)
            yield given | {"fold": fold}


SYSTOLIC = UnitRecord(
    config=SystolicConfig,
    title="A systolic array for a stream of small linear systems",
    model=SystolicModel,
    hardware=Lazy("hw.systolic.unit", "Systolic"),
    stimulus=lambda config, random: SystolicStimulus(config, random).round(),
    item_words=lambda config: config.rows,
    corners=corners,
    corners_hit=corners_hit,
    test_configs=(
        SystolicConfig(rows=3, columns=6, bits=12, fold=2),
        SystolicConfig(rows=3, modulus=7),
    ),
    datasheet=lambda config: Datasheet("systolic", {"timing": Timing(config)}),
    resources=Lazy("hw.systolic.unit", "resources"),
    circuits=Lazy("hw.systolic.unit", "circuits"),
    trial=_stream,
    job=f"a stream of {_SYSTEMS:,} systems",
    alternatives=_folds,
)
