"""The pipeline depths of `binary`, and its commands' cycles."""

from collections.abc import Sequence

from ...circuits import small_primes
from ...support.rounding import ceil_div, ceil_log2
from ..design import latency
from ..interface.packets import Cycles
from ..interface.protocol import ERASE, Wipe
from ..processor.cycles import framed
from . import prime
from .config import BinaryConfig
from .protocol import ECHELON, REDUCE, SYSTEMATIC, identity_words

READ = 4  # from an address at the banks to its word
WRITE = 3  # from a row's result until the next lap can read it
SETTLE = 3  # a wait, for the shape's registers or for the last words to be stored
REPLY = READ + 1  # from the request for a result until the parser has it
WORDS_IN_FLIGHT = REPLY + 4  # results that still come after backpressure has begun
HELD_ROW = 1  # a stage holds a row, which makes the later ones a cycle later still
STOP = 3  # from a column's report until the sequencer can end on it
POWER_STEP = 2  # a product of an addition chain: a cycle for its operands, and one for itself
LONGEST_TABLE = 8  # up to this degree, inverses are looked up


def addition_chain(degree: int) -> list[bool]:
    """Itoh and Tsujii's way to a^(2^(m-1) - 1). Each product doubles its ones, or adds a one."""
    return [x for bit in f"{degree - 1:b}"[1:] for x in ([True, False] if bit == "1" else [True])]


def inverse(bits: int) -> int:
    return 1 if bits <= LONGEST_TABLE else POWER_STEP * len(addition_chain(bits)) + 1


def choice(config: BinaryConfig) -> int:
    """From a row's entering a stage to the choice of what to do with it."""
    return 0 if config.entry_bits == 1 else 1 + inverse(config.entry_bits)


def product(config: BinaryConfig) -> int:
    """From a stage's choice to the row's factor. A binary field's product needs no register."""
    if isinstance(config.field, prime.PrimeField):
        return small_primes.product(config.field.order, config.dsp).fastest.latency
    return 0


def lead(config: BinaryConfig) -> int:
    return choice(config) + product(config)


def lanes(config: BinaryConfig) -> int:
    """From a row's meeting its factor to its result."""
    if isinstance(config.field, prime.PrimeField):
        return small_primes.multiply_add(config.field.order, config.dsp).fastest.latency
    return 1


def row_wait(config: BinaryConfig) -> int:
    """A row waits for its step's register, and beyond GF(2) for the factor's too."""
    return lead(config) + (1 if config.entry_bits == 1 else 2)


def stage(config: BinaryConfig) -> int:
    return row_wait(config) + lanes(config)


def loop(config: BinaryConfig) -> int:
    """From the read of a lap's first row until its result goes back to the banks."""
    return READ + config.pivots * (stage(config) + HELD_ROW)


def shortest_lap(config: BinaryConfig) -> int:
    return loop(config) + WRITE


def period(config: BinaryConfig, rows: int) -> int:
    """The cycles of a lap. One more than its rows lets the stages give up the rows they hold."""
    return max(rows + 1, shortest_lap(config))


def tape_depth(config: BinaryConfig) -> int:
    return 1 << ceil_log2(period(config, config.rows))


def wipe(config: BinaryConfig) -> Wipe:
    """ERASE's work: zeros fill the deepest RAM, and then pass through every stage."""
    words = max(config.bank_depth, tape_depth(config), latency.queue_depth(WORDS_IN_FLIGHT))
    return Wipe(words, flush=SETTLE + loop(config))


def erase(config: BinaryConfig) -> Cycles:
    return framed(ERASE, wipe(config).cycles)


def elimination(
    config: BinaryConfig,
    rows: int,
    columns: int,
    *,
    systematic: bool,
    stop: int | None,
    limit: int | None = None,
) -> int:
    """The cycles of all passes. Each takes `pivots` columns, in a lap of every block.

    If `systematic`, blocks left of those columns are skipped. Passes end at the column `limit`, if
    that is given, or early with the first by whose end the column `stop` has been reported.
    """
    each, blocks, now, heard = period(config, rows), ceil_div(columns, config.lanes), 0, None
    for first in range(0, limit or (rows if systematic else columns), config.pivots):
        if stop is not None and first <= stop < first + config.pivots:
            reported = READ + rows + choice(config) + (stop - first) * stage(config) + config.pivots
            heard = now + reported + STOP
        now += each * (blocks - systematic * (first // config.lanes))
        if heard is not None and heard <= now:
            break
    return now + shortest_lap(config) + 1


def _handler(given: int, compute: int, results: int) -> int:
    state_changes = 2  # cycles of the reply in which no word is asked for
    return 2 * SETTLE + given + compute + results + REPLY + state_changes


def reduce(config: BinaryConfig, rows: int, columns: int, pivots: Sequence[int]) -> Cycles:
    stop, words = pivots[-1] if len(pivots) == rows else None, config.row_words(columns)
    compute = elimination(config, rows, columns, systematic=False, stop=stop)
    return framed(REDUCE, _handler(rows * words, compute, 2 + len(pivots) * (1 + words)), compute)


def systematic(config: BinaryConfig, rows: int, columns: int, aborted: int | None = None) -> Cycles:
    """`aborted` is the first column without a pivot, if there is one and it was to abort."""
    compute = elimination(config, rows, columns, systematic=True, stop=aborted)
    words = config.row_words(columns)
    results = 1 + (aborted is None) * rows * (words - identity_words(config, rows))
    return framed(SYSTEMATIC, _handler(rows * words, compute, results), compute)


def echelon(config: BinaryConfig, rows: int, columns: int, pivot_columns: int) -> Cycles:
    compute = elimination(config, rows, columns, systematic=False, stop=None, limit=pivot_columns)
    words = rows * config.row_words(columns)
    return framed(ECHELON, _handler(words, compute, 2 + words), compute)
