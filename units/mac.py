"""The record of `mac`."""

from functools import partial

from ..circuits.circuit import Circuit
from ..model.arithmetic.primes import primes_needed
from ..model.interface.packets import UnitModel
from ..model.mac.config import MAC_MEANINGS, MacConfig, MacOp
from ..model.mac.corners import corners, corners_hit
from ..model.mac.model import MacModel, mac_cycles
from ..model.mac.stimulus import MacStimulus
from ..support.errors import TooFewPrimesError
from ..support.rounding import ceil_div
from .lazy import Lazy
from .record import Datasheet, Trial, UnitRecord


def _datasheet(config: MacConfig) -> Datasheet:
    overhead = mac_cycles(config, MacOp.DOT, 1) - 1
    meanings = dict(MAC_MEANINGS)
    if config.modulus:
        meanings[MacOp.MODULUS] = "refused, unless the last word's `scalar` is the built-in modulus"
    loading = mac_cycles(config, MacOp.MODULUS, 1) - 1
    return Datasheet("mac", {"meanings": meanings, "overhead": overhead, "loading": loading})


def _caveat(config: MacConfig) -> str | None:
    """The warning for a built-in modulus, which alone does not give the exact product."""
    if config.modulus is None:
        return None
    factor = f", times 2^-{config.factor_bits}" if config.factor_bits else ""
    return f"modulo {config.modulus} only{factor}"


def _scalar_product(config: MacConfig, terms: int, largest: int) -> Trial:
    """A scalar product's trial: for each prime, MODULUS and then sums as long as `size` allows."""
    bound = terms * largest**2
    count = 1 if config.modulus else primes_needed(2 * bound, config.width)
    if count is None:
        raise TooFewPrimesError(config.width, bound.bit_length())
    whole, rest = divmod(ceil_div(terms, config.lanes), config.size)
    packets = [(MacOp.MODULUS, 1)] + [(MacOp.DOT, config.size)] * whole
    packets += [(MacOp.DOT, rest)] * (rest > 0)

    def run(engine: UnitModel) -> int:
        pack = partial(config.input_layout.pack, scalar=config.modulus or 3)
        return count * sum(engine.execute([pack(op=op)] * n).cycles for op, n in packets)

    return Trial(count * sum(mac_cycles(config, *packet) for packet in packets), run, primes=count)


def _circuits(config: MacConfig) -> dict[str, Circuit]:
    if config.modulus is None:
        return config.lane_circuits
    reducers = {"reducer": config.sum_reducer, "last reducer": config.total_reducer}
    return config.lane_circuits | reducers


MAC = UnitRecord(
    config=MacConfig,
    title="A vector modular multiply-accumulate unit",
    model=MacModel,
    hardware=Lazy("hw.mac.unit", "Mac"),
    resources=Lazy("hw.mac.unit", "resources"),
    datasheet=_datasheet,
    stimulus=lambda config, random: MacStimulus(config, random).round(),
    corners=corners,
    corners_hit=corners_hit,
    test_configs=(
        MacConfig(size=16),
        MacConfig(width=4, lanes=1, size=2),
        MacConfig(modulus=7681, lanes=3, reducers=3, size=7),
        MacConfig(width=7, lanes=5, reducers=2, size=3),
        MacConfig(width=6, lanes=2, reducers=2, size=2, reduction="barrett"),
        MacConfig(width=64, lanes=2, size=2),
    ),
    job="an exact scalar product of all the entries of {workload}",
    circuits=_circuits,
    trial=_scalar_product,
    shares_parameters=True,
    own_parameters=("size", "modulus", "reduction"),
    caveat=_caveat,
)
