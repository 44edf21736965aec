"""The record of `binary`."""

from collections.abc import Iterator
from typing import Any

from ..circuits import small_primes
from ..circuits.circuit import Circuit
from ..model.binary import cycles, protocol
from ..model.binary.config import BinaryConfig
from ..model.binary.model import BinaryModel
from ..model.binary.stimulus import BinaryStimulus, corners, corners_hit
from ..model.interface.packets import UnitModel
from ..model.interface.protocol import STATUS_MEANINGS, VERSION, Status
from .cores import matrix_stimulus
from .lazy import Lazy
from .record import Datasheet, Trial, UnitRecord

_STATUSES = Status.OK, Status.UNKNOWN, Status.SHORT, Status.LONG, Status.RANGE


def _shape(config: BinaryConfig) -> tuple[int, int]:
    return min(config.rows, config.columns), config.columns


def _datasheet(config: BinaryConfig) -> Datasheet:
    rows, columns = _shape(config)
    secret = config.pivot_columns or columns
    values = {
        "commands": protocol.commands(config),
        "statuses": {status: STATUS_MEANINGS[status] for status in _STATUSES},
        "protocol_version": VERSION,
        "shortest": cycles.shortest_lap(config),
        "examples": {
            f"SYSTEMATIC, {rows} x {columns}": cycles.systematic(config, rows, columns),
            f"ECHELON, the same with pivots in {secret} columns": cycles.echelon(
                config, rows, columns, secret
            ),
            "REDUCE, the same with its pivots first": cycles.reduce(
                config, rows, columns, range(rows)
            ),
            "REDUCE, a zero matrix of that shape": cycles.reduce(config, rows, columns, []),
            "ERASE": cycles.erase(config),
        },
    }
    return Datasheet("binary", values)


def _systematic_form(config: BinaryConfig, terms: int, largest: int) -> Trial:
    """SYSTEMATIC on a zero matrix, since every matrix of a shape takes the same cycles."""
    rows, columns = _shape(config)
    header = protocol.SYSTEMATIC.header(rows=rows, columns=columns, abort=0)

    def run(engine: UnitModel) -> int:
        return engine.execute(header + [0] * (rows * config.row_words(columns))).cycles

    return Trial(cycles.systematic(config, rows, columns).total, run)


def _candidates(given: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The designs whose blocks are whole words or the whole row, from the smallest up."""
    columns = BinaryConfig(**given).columns
    usual = sorted({base << shift for base in (1, 3) for shift in range(11)})
    for lanes in [*(x for x in usual if x < columns), *range(columns, columns + 4)]:
        for pivots in [x for x in range(1, min(lanes, 256) + 1) if lanes % x == 0]:
            if given.get("pivots", pivots) == pivots:
                yield given | {"lanes": lanes, "pivots": pivots}


def _circuits(config: BinaryConfig) -> dict[str, Circuit]:
    if config.modulus is None:
        return {}
    return {
        "multiply-add": small_primes.multiply_add(config.modulus, config.dsp),
        "product": small_primes.product(config.modulus, config.dsp),
    }


BINARY = UnitRecord(
    config=BinaryConfig,
    title="Gauss-Jordan elimination over a binary or small prime field",
    model=BinaryModel,
    hardware=Lazy("hw.binary.unit", "Binary"),
    resources=Lazy("hw.binary.unit", "resources"),
    datasheet=_datasheet,
    **matrix_stimulus(BinaryStimulus),
    corners=corners,
    corners_hit=corners_hit,
    test_configs=(
        BinaryConfig(rows=20, columns=70, lanes=32, pivots=4),
        BinaryConfig(degree=13, rows=3, columns=4, lanes=4, pivots=1),
        BinaryConfig(modulus=5, rows=5, columns=35, lanes=32, pivots=2),
        BinaryConfig(degree=8, rows=6, columns=9, lanes=4, pivots=2),
    ),
    job="the systematic form of the largest matrix that it holds",
    trial=_systematic_form,
    sized=lambda rows, columns: {"rows": rows, "columns": columns},
    candidates=_candidates,
    commands=protocol.commands,
    description=lambda config: dict(
        zip(protocol.DESCRIPTION_FIELDS, protocol.description_words(config), strict=True)
    ),
    circuits=_circuits,
    library="binary",
)
