"""The record of `formula`."""

from ..model.formula.config import FormulaConfig
from ..model.formula.model import FormulaModel
from ..model.formula.stimulus import FormulaStimulus, corners, corners_hit
from ..model.interface.packets import UnitModel
from .lazy import Lazy, LazyConfigs
from .record import Datasheet, Trial, UnitRecord

_WORDS = 1000


def _stream(config: FormulaConfig, terms: int, largest: int) -> Trial:
    """The cycles are the same for every word, so zeros will do."""

    def run(engine: UnitModel) -> int:
        return engine.execute([0] * _WORDS).cycles

    return Trial(config.cycles(_WORDS), run)


FORMULA = UnitRecord(
    config=FormulaConfig,
    title="A formula as a pipeline",
    model=FormulaModel,
    hardware=Lazy("hw.formula.unit", "CircuitUnit"),
    stimulus=lambda config, random: FormulaStimulus(config, random).round(),
    corners=corners,
    corners_hit=corners_hit,
    test_configs=LazyConfigs(
        lambda: (
            FormulaConfig(expression="d = det(A); x = cramer(A, b)", inputs="A=2x2, b=2", bits=20),
            FormulaConfig(expression="t = w*b; u = a + t; v = a - t", modulus=3329),
        )
    ),
    datasheet=lambda config: Datasheet("formula", {}),
    resources=Lazy("hw.formula.unit", "resources"),
    trial=_stream,
    job=f"a stream of {_WORDS:,} words",
)
