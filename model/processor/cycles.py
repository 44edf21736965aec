"""The cycles of each command, from its first word in to its last word out, with no stalls.

The constants count cycles that a controller spends in the states that their comments name.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate

from ...support.rounding import ceil_div
from ..algorithms.elimination import Pivot
from ..design import latency
from ..gauss.schedule import Mode, elimination_cycles, export_cycles, landing_cycles, scan_cycles
from ..interface import protocol
from ..interface.description import description_words
from ..interface.packets import Cycles
from ..lift.layout import places
from ..rational.config import RationalConfig
from .config import ArrayConfig

# The parser's states. Each word of the header has a cycle besides.
_DECODE = 2  # DECODE, and the last of ARGUMENTS
_CHECK = 2  # COMBINE, DISPATCH
_HAND_OVER = 2  # RUN, in which the handler starts, and again once it is done
_REPLY = 3 + latency.OUTBOX  # FLUSH, TRAILER, and the trailer's register and FIFO

_SCAN = 1  # a transfer's SCAN
_LAUNCH = 2  # the eliminators' start is a register, and RUN sees that they are done
_RANK_AND_DET = 2  # RANK, DET
_NO_PIVOTS = 1  # PIVOTS, with nothing to wait for
_OFFER = 1  # the rational handler's OFFER

# The lifting controller's states. The first two constants do not count as computing.
_IDLE_AND_END = 2
_READY = 1
_CHECK_FIT = 1  # CHECK
_STEP_AND_REFILL = 2
_CARRIED = 1  # the last of CARRIED, which sees that the sums have landed
_DIVIDED = 2  # a product has landed: the last of DIVIDE, and DIVIDED


def framed(command: protocol.Command, handler: int, compute: int = 0) -> Cycles:
    """The cycles of a command whose handler is busy for `handler` cycles after its start."""
    words = 1 + len(command.arguments)
    header = latency.INTAKE + words + _DECODE + _CHECK
    return Cycles(header + _HAND_OVER + handler + _REPLY, compute)


def refused(command: protocol.Command | None, words: int) -> Cycles:
    """The cycles of a packet that is read to its end and answered with a trailer alone."""
    check = _CHECK if command and words > len(command.arguments) else 0
    return Cycles(latency.INTAKE + words + _DECODE + check + _REPLY)


def identify(config: protocol.CoreConfig) -> Cycles:
    return framed(protocol.IDENTIFY, len(description_words(config)))


def counters() -> Cycles:
    return framed(protocol.COUNTERS, protocol.COUNTER_WORDS)


def opcodes() -> Cycles:
    return framed(protocol.OPCODES, 1)


def counted_after_erase() -> Cycles:
    """The counters after ERASE: the cycles that follow the wipe, which holds them at zero."""
    return Cycles(_HAND_OVER + _REPLY)


def modulus(config: ArrayConfig | None = None) -> Cycles:
    """The cycles of MODULUS. With no `config`, the reducers are taken to need no constants."""
    return framed(protocol.MODULUS, latency.preparation(config) if config else 0)


def _scan(config: ArrayConfig, entries: int) -> int:
    return _SCAN + scan_cycles(config, entries)


def load(config: ArrayConfig, entries: int, parts: int = 1) -> Cycles:
    return framed(protocol.LOAD, parts * _scan(config, entries))


def store(config: ArrayConfig, entries: int) -> Cycles:
    return framed(protocol.STORE, _scan(config, entries))


def identity(config: ArrayConfig, entries: int) -> Cycles:
    return framed(protocol.IDENTITY, _scan(config, entries))


def read(config: ArrayConfig, entries: int) -> Cycles:
    return framed(protocol.READ, _scan(config, entries))


def eliminate(
    config: ArrayConfig,
    rows: int,
    columns: int,
    pivots: Sequence[tuple[Pivot, ...]],
    *,
    reduce: bool,
    mode: Mode = Mode.IN_PLACE,
) -> Cycles:
    """The cycles of ELIMINATE, given each channel's pivots: the slowest, and then all reports."""
    one = replace(config, channels=1)  # so that a sweep over channels works each formula out once
    busy = max(
        elimination_cycles(one, rows, columns, p, reduce=reduce, mode=mode) for p in set(pivots)
    )
    reports = sum(
        _RANK_AND_DET + (scan_cycles(config, len(p)) if p else _NO_PIVOTS) for p in pivots
    )
    command = protocol.INVERT if mode is Mode.INVERTING else protocol.ELIMINATE
    return framed(command, _LAUNCH + busy + reports, busy)


def invert(config: ArrayConfig, order: int, pivots: Sequence[tuple[Pivot, ...]]) -> Cycles:
    return eliminate(config, order, order, pivots, reduce=True, mode=Mode.INVERTING)


@lru_cache(maxsize=1024)
def lift(
    config: ArrayConfig,
    order: int,
    limbs: int,
    steps: int,
    *,
    digits: int = 0,
    done: int = 0,
    stop: bool = False,
    stopped: bool = False,
    kept: bool = False,
) -> Cycles:
    """The cycles of `steps` steps after `done` others: about (limbs + 1) order^2 / lanes each.

    If the lift `stopped` by itself, half of one more step found that out.
    """
    found = places(config, order, limbs, kept=kept)
    assert found, "a lift that does not fit is a `refused_lift`"
    firsts = found.inverse, *(first for _, first in found.limbs)
    inverse, matrix, *higher = (export_cycles(config, order, first, order) for first in firsts)
    begun, landing = steps + stopped, landing_cycles(config, order)
    # Step k multiplies min(k, limbs - 1) higher limbs by earlier digits.
    carry = [0, *(passes + landing + _CARRIED for passes in accumulate(higher))]
    carries = sum(carry[done : min(done + begun, limbs - 1)])
    carries += max(done + begun - max(done, limbs - 1), 0) * carry[-1]

    depth = latency.ArrayLatency(config)
    refilled = begun if stop or limbs > 1 else max(digits, 1)
    refills = refilled * _refill_states(config) + (begun if stop else digits) * order
    both = inverse + depth.head_start(depth.export, order) + matrix + landing
    # A step without a refill overlaps the last one.
    sooner = landing - depth.head_start(depth.refolded, order)
    work = _measuring(limbs) + latency.LIMB_RESTART  # PLACE walks back to the first higher limb
    work += carries + refills + steps * both - (begun - refilled) * sooner
    return framed(protocol.LIFT, _IDLE_AND_END + work, work - begun * _READY - digits * order)


def _measuring(limbs: int) -> int:
    """The cycles in which MEASURE walks through the higher limbs, to see that they fit."""
    return latency.LIMB_RESTART + (limbs - 1) * latency.LIMB_MOVE + _CHECK_FIT


def _refill_states(config: ArrayConfig) -> int:
    """Cycles from STEP to DIGIT, if no refill stalls. REFILLED takes the reducer's latency."""
    return _STEP_AND_REFILL + latency.ArrayLatency(config).reduce + _READY


def refused_lift(limbs: int) -> Cycles:
    """The cycles of a lift whose limbs do not fit, or that has nothing to resume."""
    return framed(protocol.LIFT, _IDLE_AND_END + _measuring(limbs), _measuring(limbs))


def multiply(config: ArrayConfig, rows: int, columns: int, vectors: int) -> Cycles:
    """The cycles of MULTIPLY, in which each product leaves while the next vector comes in."""
    depth, landing = latency.ArrayLatency(config), landing_cycles(config, rows)
    refill = columns + _refill_states(config)
    product = export_cycles(config, rows, 0, columns, tall=True) + landing
    leaving = depth.head_start(depth.export, rows) + latency.PASS_START + rows - landing
    between = max(_DIVIDED + refill, leaving + _READY)
    work = refill + vectors * product + (vectors - 1) * between + max(_DIVIDED, leaving)
    computing = _refill_states(config) - _READY + product + _DIVIDED
    return framed(protocol.MULTIPLY, _IDLE_AND_END + work, vectors * computing)


def rational(config: ArrayConfig, unit: RationalConfig, cycles: int, answers: int) -> Cycles:
    """The cycles of RATIONAL, for an operation that takes `cycles` and gives `answers` words."""
    inputs, outputs = (ceil_div(n, config.word_bits) for n in (unit.input_bits, unit.output_bits))
    return framed(
        protocol.RATIONAL, inputs + cycles + answers * (outputs - 1), cycles - _OFFER - answers
    )
