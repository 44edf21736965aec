"""The record of `online`."""

from random import Random

from ..model.interface.packets import UnitModel
from ..model.online.config import OnlineConfig
from ..model.online.expression import COEFFICIENTS
from ..model.online.model import OnlineModel
from ..model.online.stimulus import OnlineStimulus, corners, corners_hit, random_operand
from ..model.online.symbols import MEANINGS
from ..support.errors import InputError
from ..support.wording import option
from .lazy import Lazy
from .record import Datasheet, Trial, UnitRecord

_SAMPLES = 8


def _datasheet(config: OnlineConfig) -> Datasheet:
    values = {name: (1, k + 2) for k, name in enumerate(config.variables)}
    packet = config.packet(values, () if config.expression else COEFFICIENTS["+"])
    bits = max(k for k in range(config.width) if not k or config.width_for(k) <= config.width)
    example = {"given": values, "packet": packet, "reply": OnlineModel(config).execute(packet)}
    return Datasheet(
        "online", {"meanings": MEANINGS, "operations": COEFFICIENTS, "bits": bits} | example
    )


def _jobs(config: OnlineConfig, terms: int, largest: int) -> Trial:
    """Jobs on random operands. A lone cell does the four operations in turn."""
    random, bits = Random(0), largest.bit_length()
    if config.width < config.width_for(bits):
        raise InputError(f"terms of {bits} bits need {option('width', config.width_for(bits))}")
    packets = [
        config.packet(
            {name: random_operand(random, bits) for name in config.variables},
            () if config.expression else COEFFICIENTS["+-*/"[k % 4]],
        )
        for k in range(_SAMPLES)
    ]

    def run(engine: UnitModel) -> int:
        return round(sum(engine.execute(packet).cycles for packet in packets) / _SAMPLES)

    return Trial(run(OnlineModel(config)), run, basis="mean")


ONLINE = UnitRecord(
    config=OnlineConfig,
    title="Kornerup and Matula's on-line arithmetic on continued fractions",
    model=OnlineModel,
    hardware=Lazy("hw.online.unit", "Online"),
    resources=Lazy("hw.online.unit", "resources"),
    datasheet=_datasheet,
    stimulus=lambda config, random: OnlineStimulus(config, random).round(),
    corners=corners,
    corners_hit=corners_hit,
    test_configs=(OnlineConfig(width=20), OnlineConfig(width=24, expression="(x - y) / (2/3 * x)")),
    job="one result from random operands as long as the entries of {workload}, on average",
    trial=_jobs,
)
