"""Pipeline depths, in cycles. The hardware is built to these and the cycle formulas read them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...circuits.reductions.barrett import fraction_bits
from ...support.rounding import ceil_div, ceil_log2
from ..processor.config import ArrayConfig
from .config import LaneConfig

BACKLOG = 4  # words in the output FIFO at which new work stops
LONGEST_IN_REGISTERS = 16  # cycles of a delay line. A longer one takes a RAM

LOCATE = 3  # (row, column) to tile address and lane numbers
PASS_SETUP = 5  # the cycles between a pass's request and its first step
PASS_START = PASS_SETUP + 1  # that request, to that step
TERM = 2  # a step of the sequencer, to its term
LOOKUP = 2  # an address, to its word behind a RAM's output register
GROUP_LEAD = 2  # a group's place is known, to its first sum
RESIDUAL = 4  # an exported sum, to its total with the residual
CORRECTION = 2  # a reducer's last remainder, to the residue
INTAKE = 1  # a word crosses the input port, to the unit's logic
OUTBOX = 3  # a word enters the output FIFO, to the output port
ROUND_UP = 4  # a count of lines, to that count in whole tiles
SHORTEST_WAIT = 2  # the least that a timer can count
QUICK_RESTART = 2  # lifting sees that its next step may begin, to that step's first pass
LIMB_SETUP = 3  # the walk through the limbs is restarted, to its first move
LIMB_MOVE = 4  # a move, to the limb's place and whether it fits
LIMB_RESTART = LIMB_SETUP + LIMB_MOVE
_AROUND_A_READ = 6  # bounds the other registers from the output FIFO's `room` to its input
_AROUND_THE_SCALER = 2  # a single product's register before the scaler, and its write after


def queue_depth(in_flight: int) -> int:
    """The depth of the output FIFO of a pipeline that gives this many words after it is stopped."""
    return 1 << ceil_log2(in_flight + 2 * BACKLOG)


def delay_depth(cycles: int) -> int:
    """The depth of a delay line's RAM. Tools would build a very shallow one from registers."""
    return max(1 << ceil_log2(cycles - 1), 16)


def picker(choices: int) -> int:
    """Levels of a four-way tree of multiplexers."""
    return ceil_div(ceil_log2(choices), 2)


def reducer(steps: int) -> int:
    """The divider's latency: an input register, a stage for each quotient bit, the correction."""
    return 1 + steps + CORRECTION


def reduction(config: LaneConfig, steps: int) -> int:
    """The latency of the reducer that a config has chosen."""
    if config.has_reciprocal:
        return config.estimator(steps).fastest.latency + CORRECTION
    return reducer(steps)


def reciprocal(width: int, steps: int) -> int:
    """Cycles for a reciprocal: one to start, `width` to find its leading one, and one a bit."""
    return 1 + width + fraction_bits(steps)


def preparation(config: LaneConfig) -> int:
    """Cycles from a new modulus until the reducers have its constants."""
    return reciprocal(config.width, config.reducer_steps) if config.has_reciprocal else 0


def inverter_steps(width: int) -> int:
    """The inverter's steps. Each shortens |x| or p by a bit, until x is 0 and p is 1."""
    return 2 * width - 2


def inverter(width: int) -> int:
    """The inverter's latency: two cycles a step, one to load and two to balance the result."""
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
        """A bank's read latency."""
        return 3 if self.config.lean else 4

    @cached_property
    def fetch(self) -> int:
        """The latency until every lane has its entry."""
        return LOCATE + self.relay + 1 + self.bank

    @cached_property
    def store(self) -> int:
        """The latency from a single entry and its place to the bank's write port."""
        return LOCATE + self.relay + 2

    @cached_property
    def select(self) -> int:
        """Levels of the four-way tree that picks one lane's word."""
        return max(1, picker(self.config.lanes))

    @cached_property
    def entry(self) -> int:
        """The latency until the one entry that a visit names has been picked."""
        return self.fetch + self.select

    @cached_property
    def words_in_flight(self) -> int:
        return self.entry + _AROUND_A_READ

    @cached_property
    def scale(self) -> int:
        """The scaler's latency."""
        return self.multiply + reduction(self.config, self.config.scaler_steps)

    @cached_property
    def extra(self) -> int:
        """Cycles from the request of a single product until it has been written."""
        return self.scale + _AROUND_THE_SCALER

    @cached_property
    def broadcast(self) -> int:
        """The wait from a single product for the vector to the request of a pass that needs it."""
        return self.extra + 1 - (PASS_START + TERM)

    @cached_property
    def visit(self) -> int:
        """The latency of a visit's last effect."""
        return self.entry + self.scale + self.store

    @cached_property
    def settle(self) -> int:
        """Cycles from a scan's last busy cycle until all its results have been written."""
        return self.visit + 1

    @cached_property
    def total(self) -> int:
        """The latency from a group's closing term to its sums in the lanes' holding registers."""
        return self.fetch + self.multiply + 1

    @cached_property
    def placing(self) -> int:
        """A located group's wait, until `GROUP_LEAD` cycles before its first sum is at a tap."""
        return self.total - LOCATE - GROUP_LEAD

    @cached_property
    def reduce(self) -> int:
        return reduction(self.config, self.config.reducer_steps)

    @cached_property
    def writing(self) -> int:
        """Pipeline stages between a reducer and the banks."""
        return 1 if self.config.lean else 3

    @cached_property
    def group(self) -> int:
        """The latency from a group's closing term until its last result has been written."""
        return max(self.total + self.reduce + self.config.share + self.writing, self.visit)

    @cached_property
    def drain(self) -> int:
        """The `group` latency, counted from the cycle after the sequencer's last step."""
        return self.group + TERM - 1

    @cached_property
    def tap(self) -> int:
        """The latency from a lane's holding register to the port for exported sums."""
        return self.relay + picker(self.config.lanes // self.config.tap_stride)

    @cached_property
    def export(self) -> int:
        """Cycles from an exporting group's last step until its first result has been written."""
        return TERM + self.total + self.tap + RESIDUAL + self.reduce + 1

    @cached_property
    def refold(self) -> int:
        """The latency of the short divider that takes a lifting step's quotients."""
        return reducer(self.config.refold_steps)

    @cached_property
    def refolded(self) -> int:
        """Cycles from a group's last step until a pass may be requested that needs its residual."""
        return self.export + self.refold - QUICK_RESTART

    # The next two take numbers from the cycle formulas, and signals from `hw.lift.timers`. Both
    # count from a pass's last step, and `edge` is its `rows` in whole tiles.

    def landing(self, rows: Any, edge: Any) -> Any:
        """Cycles until the results of a pass's last group, one a cycle, have all been written."""
        return self.export + self.config.lanes + rows - edge

    def lead(self, depth: int, edge: Any) -> Any:
        """Cycles until a pass may be requested that uses these results, which may be negative.

        The last group's first result is written after `depth`, and is needed after the others.
        """
        return depth - PASS_START + self.config.lanes - edge

    def head_start(self, depth: int, order: int) -> int:
        """The `lead` as a timer counts it."""
        return max(SHORTEST_WAIT, self.lead(depth, self.config.whole_tiles(order)))
