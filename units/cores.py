"""What the records of `gauss`, `lift` and `processor` share, since they are one core."""

from functools import partial
from itertools import chain, count
from typing import Any

from ..model.algorithms.elimination import diagonal_pivots
from ..model.arithmetic.primes import primes
from ..model.interface import protocol
from ..model.interface.description import description_words
from ..model.processor import cycles
from ..model.processor.config import ArrayConfig
from ..model.processor.corners import corners, corners_hit
from ..model.processor.model import CoreModel
from ..model.rational.config import RATIONAL_MEANINGS
from .lazy import Lazy
from .record import Datasheet, UnitRecord

_BENCH_ORDER, _BRIEF_ORDER = 20, 5  # of the largest matrix that is sent


def matrix_stimulus(kind: Any) -> dict[str, Any]:
    """A record's two stimuli, from a class that also takes the order of its largest matrix."""
    return {
        "stimulus": lambda config, random: kind(config, random, _BENCH_ORDER).round(),
        "brief_stimulus": lambda config, random: kind(config, random, _BRIEF_ORDER).round(),
    }


def _command_cycles(config: ArrayConfig) -> dict[str, object]:
    n, found = config.size, [diagonal_pivots(config.size)] * config.channels
    per_part = (cycles.load(config, 0, 2) - cycles.load(config, 0)).total
    table: dict[str, object] = {
        "IDENTIFY": cycles.identify(config).total,
        "COUNTERS": cycles.counters().total,
        "MODULUS": cycles.modulus(config).total,
        "LOAD": f"parts x (entries + {per_part}) + {cycles.load(config, 0, 0).total}",
        "IDENTITY": f"entries + {cycles.identity(config, 0).total}",
        "READ": f"entries + {cycles.read(config, 0).total}",
        f"ELIMINATE, {n} x {n}, pivots on the diagonal": cycles.eliminate(
            config, n, n, found, reduce=False
        ).total,
        f"ELIMINATE, {n} x {n + 1}, with `reduce`": cycles.eliminate(
            config, n, n + 1, found, reduce=True
        ).total,
    }
    if config.lifts:
        one, two = (cycles.lift(config, n, 1, steps, digits=1).total for steps in (1, 2))
        table[f"LIFT, order {n}, one limb, one digit in"] = f"{one} + {two - one} x (steps - 1)"
    if config.keeps:
        table["STORE"] = f"entries + {cycles.store(config, 0).total}"
    if k := config.largest_inverse:
        table[f"INVERT, order {k}, pivots on the diagonal"] = cycles.invert(
            config, k, [diagonal_pivots(k)] * config.channels
        ).total
        one, two = (cycles.lift(config, k, 1, s, digits=1, kept=True).total for s in (1, 2))
        table[f"LIFT_KEPT, order {k}, one limb, one digit in"] = (
            f"{one} + {two - one} x (steps - 1)"
        )
    if config.multiplies:
        one, two = (cycles.multiply(config, n, n, vectors).total for vectors in (1, 2))
        table[f"MULTIPLY, {n} x {n}"] = f"{one} + {two - one} x (vectors - 1)"
    return table


def _datasheet(config: ArrayConfig) -> Datasheet:
    values = {
        "commands": protocol.commands(config),
        "statuses": protocol.STATUS_MEANINGS,
        "protocol_version": protocol.VERSION,
        "safe_vectors": protocol.SAFE_VECTORS,
        "prime": next(primes(config.width)),
        "meanings": RATIONAL_MEANINGS,
        "examples": _command_cycles(config),
    }
    return Datasheet("core", values)


def _description(config: ArrayConfig) -> dict[str, int]:
    names = chain(protocol.DESCRIPTION_FIELDS, (f"limit_{k}" for k in count()))
    return dict(zip(names, description_words(config), strict=False))


core_record: partial[UnitRecord[Any]] = partial(
    UnitRecord,
    model=CoreModel,
    hardware=Lazy("hw.processor.unit", "Core"),
    resources=Lazy("hw.processor.unit", "resources"),
    datasheet=_datasheet,
    corners=corners,
    corners_hit=corners_hit,
    job="solving {workload}",
    commands=protocol.commands,
    description=_description,
    circuits=lambda config: config.lane_circuits,
    library="array",
    shares_parameters=True,
)
