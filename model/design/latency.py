"""Pipeline depths, in cycles. The hardware is built to these and the cycle formulas read them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...circuits.reductions.barrett import fraction_bits
from ...support.rounding import ceil_div, ceil_log2
from ..processor.config import ArrayConfig
from .config import LaneConfig

BACKLOG = 4  # words in the output queue at which new work stops
LONGEST_IN_REGISTERS = 16  # cycles of a delay line. A longer one takes a RAM

LOCATE = 3  # (row, column) to tile address and lane numbers
PASS_SETUP = 5  # the cycles between a pass's request and its first step
PASS_START = PASS_SETUP + 1  # that request, to that step
TERM = 2  # a step of the sequencer, to its term
RESIDUAL = 4  # an exported sum, to its total with the residual
CORRECTION = 2  # a reducer's last remainder, to the residue
INTAKE = 1  # a word crosses the input port, to the unit's logic
OUTBOX = 3  # a word enters the output queue, to the output port
ROUND_UP = 4  # a count of lines, to that count in whole tiles
SHORTEST_WAIT = 2  # the least that a timer can count
QUICK_RESTART = 2  # lifting sees that its next step may begin, to that step's first pass
LIMB_SETUP = 3  # the walk through the limbs is restarted, to its first move
LIMB_MOVE = 4  # a move, to the limb's place and whether it fits
LIMB_RESTART = LIMB_SETUP + LIMB_MOVE


def queue_depth(in_flight: int) -> int:
    """The output queue of a pipeline that may still give this many words after it is stopped."""
    return 1 << ceil_log2(in_flight + 2 * BACKLOG)


def delay_depth(cycles: int) -> int:
    """The RAM of a delay line. Tools would build a very shallow one from registers."""
    return max(1 << ceil_log2(cycles - 1), 16)


def picker(choices: int) -> int:
    """Levels of a four-way tree of multiplexers."""
    return ceil_div(ceil_log2(choices), 2)


def reducer(steps: int) -> int:
    """The divider: its input register, a stage for each quotient bit, and the correction."""
    return 1 + steps + CORRECTION


def reduction(config: LaneConfig, steps: int) -> int:
    """The reducer that a config has chosen."""
    if config.has_reciprocal:
        return config.estimator(steps).fastest.latency + CORRECTION
    return reducer(steps)


def reciprocal(width: int, steps: int) -> int:
    """A cycle to start, up to `width` to find its leading one, and one for each bit after that."""
    return 1 + width + fraction_bits(steps)


def preparation(config: LaneConfig) -> int:
    """From a new modulus until the reducers have its constants."""
    return reciprocal(config.width, config.reducer_steps) if config.has_reciprocal else 0


def inverter_steps(width: int) -> int:
    """Each step shortens |x| or p by a bit until x is 0 and p is 1."""
    return 2 * width - 2


def inverter(width: int) -> int:
    """Two cycles a step, one to load and two to balance the result."""
    return 2 * inverter_steps(width) + 3


@dataclass(frozen=True)
class ArrayLatency:
    """Depths in one channel, counted from the cycle in which a term or a visit is issued."""

    config: ArrayConfig

    @cached_property
    def multiply(self) -> int:
        return self.config.multiplier.fastest.latency

    @cached_property
    def relay(self) -> int:
        return int(self.config.relays)

    @cached_property
    def bank(self) -> int:
        """From an address to its entry."""
        return 3 if self.config.lean else 4

    @cached_property
    def fetch(self) -> int:
        """To a word in every lane."""
        return LOCATE + self.relay + 1 + self.bank

    @cached_property
    def store(self) -> int:
        """From a single entry and its place, to the bank's write port."""
        return LOCATE + self.relay + 2

    @cached_property
    def select(self) -> int:
        """Levels of the four-way tree that picks one lane's word."""
        return max(1, picker(self.config.lanes))

    @cached_property
    def entry(self) -> int:
        """To the one entry that a visit names."""
        return self.fetch + self.select

    @cached_property
    def words_in_flight(self) -> int:
        return self.entry + 6

    @cached_property
    def scale(self) -> int:
        """Through the scaler alone."""
        return self.multiply + reduction(self.config, self.config.scaler_steps)

    @cached_property
    def extra(self) -> int:
        """From the request of a single product, until it has settled."""
        return self.scale + 2

    @cached_property
    def broadcast(self) -> int:
        """From a single product for the vector, to the request of a pass that starts with it."""
        return self.scale + 3 - (PASS_START + TERM)

    @cached_property
    def visit(self) -> int:
        """To the last effect of a visit."""
        return self.entry + self.scale + self.store

    @cached_property
    def settle(self) -> int:
        """From a scan's last busy cycle, until it has settled."""
        return self.visit + 1

    @cached_property
    def total(self) -> int:
        """From the term that closes a group to its sums in the lanes' holding registers."""
        return self.fetch + self.multiply + 1

    @cached_property
    def reduce(self) -> int:
        return reduction(self.config, self.config.reducer_steps)

    @cached_property
    def group(self) -> int:
        """From the term that closes a group to its last effect, written back or copied aside."""
        writing = 1 if self.config.lean else 3
        return max(self.total + self.reduce + self.config.share + writing, self.visit)

    @cached_property
    def drain(self) -> int:
        """The same, from the cycle after the sequencer's last step."""
        return self.group + TERM - 1

    @cached_property
    def tap(self) -> int:
        """From a lane's holding register to the port for exported sums."""
        return self.relay + picker(self.config.lanes // self.config.tap_stride)

    @cached_property
    def export(self) -> int:
        """From the last step of an exporting group, until its first result has been stored."""
        return TERM + self.total + self.tap + RESIDUAL + self.reduce + 1

    @cached_property
    def refold(self) -> int:
        """Through the short reducer, always a divider, that takes a lifting step's quotients."""
        return reducer(self.config.refold_steps)

    @cached_property
    def refolded(self) -> int:
        """As `export`, for the residual that a step leaves in the vector, less the cycles that the
        next step takes to ask for it."""
        return self.export + self.refold - QUICK_RESTART

    # The next two take numbers from the cycle formulas, and signals from `hw.lift.timers`. Both
    # count from a pass's last step, and `edge` is its `rows` in whole tiles.

    def landing(self, rows: Any, edge: Any) -> Any:
        """Until the results of its last group have landed, which come one a cycle."""
        return self.export + self.config.lanes + rows - edge

    def lead(self, depth: int, edge: Any) -> Any:
        """Until the request of a pass that uses its results, of which the last group's first lands
        after `depth`. That pass needs the group only after the others, so this may be negative."""
        return depth - PASS_START + self.config.lanes - edge

    def head_start(self, depth: int, order: int) -> int:
        """The `lead` as a timer counts it."""
        return max(SHORTEST_WAIT, self.lead(depth, self.config.whole_tiles(order)))
