"""The record of `rational`."""

from random import Random
from typing import Any

from ..model.interface.packets import UnitModel
from ..model.rational.config import RATIONAL_MEANINGS, RationalConfig, RationalOp
from ..model.rational.continued import accumulate
from ..model.rational.corners import corners, corners_hit
from ..model.rational.model import RationalModel
from ..model.rational.stimulus import RationalStimulus
from ..support.rounding import ceil_div
from .lazy import Lazy
from .record import Datasheet, Trial, UnitRecord

_SAMPLE_BITS = 512  # the longer the operands, the less their cycles vary


def _datasheet(config: RationalConfig) -> Datasheet:
    system = config.system
    golden = [pair for pair in accumulate([1] * 2 * system.bits) if system.holds(*pair)][-1]
    words = {
        "1/2 + 1/3": config.word(RationalOp.ADD, (1, 2), (1, 3)),
        "The square of the format's longest Fibonacci ratio": config.word(
            RationalOp.MULTIPLY, golden, golden
        ),
    }
    examples = {what: RationalModel(config).execute([word]).cycles for what, word in words.items()}
    return Datasheet("rational", {"meanings": RATIONAL_MEANINGS, "examples": examples})


def _operations(config: RationalConfig, terms: int, largest: int) -> Trial:
    """The four operations in turn on random members. The workload plays no part."""
    random, system = Random(0), config.system
    bits = system.bits if system.kind == "fixed" else max(1, system.bits // 2)

    def member() -> tuple[int, int]:
        return random.getrandbits(bits) | 1 << bits - 1, random.getrandbits(bits) | 1 << bits - 1

    count = ceil_div(_SAMPLE_BITS, max(bits, 16))
    words = [config.word(RationalOp.ADD + k % 4, member(), member()) for k in range(count)]

    def run(engine: UnitModel) -> int:
        return round(engine.execute(words).cycles / count)

    return Trial(run(RationalModel(config)), run, basis="mean")


def _from_sweep(given: dict[str, Any]) -> dict[str, Any]:
    """A sweep's point as parameters. For a format with no size, `width` gives it one."""
    kind = given.get("format", "fixed")
    if "width" not in given or ":" in kind:
        return given
    limit = f"2^{given['width'] - 1}" if kind == "hyperbolic" else given["width"]
    return given | {"format": f"{kind}:{limit}"}


RATIONAL = UnitRecord(
    config=RationalConfig,
    title="A Kornerup-Matula rational arithmetic unit",
    model=RationalModel,
    hardware=Lazy("hw.rational.unit", "Rational"),
    resources=Lazy("hw.rational.unit", "resources"),
    datasheet=_datasheet,
    stimulus=lambda config, random: RationalStimulus(config, random).round(),
    corners=corners,
    corners_hit=corners_hit,
    test_configs=(
        RationalConfig(),
        RationalConfig(format="floating:7"),
        RationalConfig(format="hyperbolic:300", width=13),
    ),
    job="one arithmetic operation on random members of the format, on average",
    trial=_operations,
    from_sweep=_from_sweep,
    shares_parameters=True,
    own_parameters=("width",),
)
