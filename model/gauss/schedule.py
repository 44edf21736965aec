"""The array's cycle counts, as formulas in its configuration and the pivots that it finds."""

from enum import Enum, auto
from functools import lru_cache

from ...support.rounding import ceil_div
from ..algorithms.elimination import Pivot
from ..design import latency
from ..processor.config import ArrayConfig

_OWN_TERM = _CLOSING_TERM = 1  # what a group has besides its products and its padding


class Timeline:
    """When one channel's resources come free. Each method takes the cycle of its request."""

    def __init__(self, config: ArrayConfig) -> None:
        depth = latency.ArrayLatency(config)
        self._lanes, self._spacing = config.lanes, config.share
        self._drain, self._settle, self._extra = depth.drain, depth.settle, depth.extra
        self.broadcast = depth.broadcast
        self.ready = 0  # the sequencer takes another pass
        self.head = 0  # the last pass's first result is known
        self.drained = 0  # every pass has been written back
        self.settled = 0  # every scan and scaled entry has been written

    def run(self, now: int, lines: range, terms: range, own: int) -> int:
        """Books a pass: ceil(lines / lanes) groups, or one more if they straddle the tiles."""
        lanes = self._lanes
        groups = (lines.stop - 1) // lanes - lines.start // lanes + 1
        length = (
            max(len(terms) + _OWN_TERM + _CLOSING_TERM, self._spacing) + (own - terms.stop) % lanes
        )
        first_step = now + latency.PASS_START
        self.head = first_step + length + self._drain
        self.ready = first_step + groups * length
        self.drained = self.ready + self._drain
        return now + 1

    def scan(self, now: int, entries: int) -> int:
        self.settled = max(self.settled, now + entries + self._settle)
        return now + 1

    def scale(self, now: int) -> int:
        self.settled = max(self.settled, now + self._extra)
        return now + 1

    def idle(self, now: int) -> int:
        return max(now, self.drained, self.settled)


class Mode(Enum):
    """Which command an elimination is for."""

    IN_PLACE = auto()
    KEPT = auto()
    INVERTING = auto()


@lru_cache(maxsize=1024)
def elimination_cycles(
    config: ArrayConfig,
    rows: int,
    columns: int,
    pivots: tuple[Pivot, ...],
    *,
    reduce: bool,
    mode: Mode = Mode.IN_PLACE,
) -> int:
    """The cycles for which a channel is busy: about n^3 / (3 lanes) for a determinant.

    The formula follows the states of the hardware's `Eliminator`, which the comments name. After
    each statement, `now` is the cycle in which the next state is entered.
    """
    time = Timeline(config)
    now = time.idle(_factor(time, config, rows, columns, pivots, mode)) + 1  # FACTORED
    free = sum(pivot.column == row for row, pivot in enumerate(pivots))
    if mode is Mode.INVERTING:
        now = _by_rows(time, now, pivots, range(columns)) if free == rows else now
    elif reduce and free == len(pivots) == columns - 1 and not config.lean:
        now = _by_tiles(time, now, free, config.lanes)
    elif reduce and free < columns:
        now = _by_rows(time, now, pivots, range(free, columns))
    return time.idle(now + 1) + 1  # NEXT_ROW, FINISH


def _factor(
    time: Timeline,
    config: ArrayConfig,
    rows: int,
    columns: int,
    pivots: tuple[Pivot, ...],
    mode: Mode,
) -> int:
    invert, inverting = latency.inverter(config.width), mode is Mode.INVERTING
    stored = columns if mode is Mode.IN_PLACE else config.stored_columns(columns)
    now = rank = span = 0
    overlaps = False
    for column in range(columns):
        if rank == rows:
            break
        start = max(now, time.ready, 0 if overlaps else time.settled)
        time.run(start, range(rank, rows), range(span), column)  # COLUMN
        now, overlaps = time.head + 1, False  # DIAGONAL
        pivot = pivots[rank] if rank < len(pivots) and pivots[rank].column == column else None
        if pivot is None or pivot.source != rank:
            if candidates := rows - rank - inverting:
                time.scan(max(now, time.drained), candidates)  # SEARCH
                now = time.settled + 1  # SEARCHED
            if pivot is None:
                now += 1  # SKIP
                if inverting:
                    break
                if column + 1 < columns:
                    now = time.scan(now, rank + 1)  # GATHER_COLUMN
                continue
            time.scan(now, 2 * stored)  # SWAP
            if inverting:
                time.run(time.settled, range(rank, rows), range(span), column)
                now = time.head + 1  # COLUMN, DIAGONAL
            else:
                time.scan(time.settled, column + 1)  # GATHER_ROW
                now = time.settled + 1  # GATHERED
        inverted = now + invert
        now = left = time.scale(now)  # PIVOT
        if more := column + 1 < columns:
            time.run(max(now, time.ready), range(column + 1, columns), range(rank), rank)  # ROW
            now = time.head + 1  # NEIGHBOUR
        if inverting:
            left = max(left, time.ready)
            inside = (column + 1) % config.lanes * more
            if high := column + 1 - max(inside, 1):
                time.run(left, range(high), range(rank), rank)
            now = max(now, left + 1)
        now = time.scale(max(now, inverted))  # RECORD
        rank, span = rank + 1, column + 1
        overlaps = column >= time.broadcast and not config.lean
    return now


def _by_rows(time: Timeline, now: int, pivots: tuple[Pivot, ...], lines: range) -> int:
    rank = len(pivots)
    for row in reversed(range(rank)):
        now += 1  # NEXT_ROW
        entries = pivots[-1].column + 1 - pivots[row].column
        now = time.scan(max(now + latency.LOOKUP, time.ready), entries)  # GATHER_LATER
        gathered = now + entries if pivots[-1].column + 1 == rank else time.settled
        now = time.run(max(gathered, time.drained), lines, range(row + 1, rank), row)  # SUBSTITUTE
    return now


def _by_tiles(time: Timeline, now: int, rank: int, lanes: int) -> int:
    landing = 0
    for row in reversed(range(rank)):
        near = range(row + 1, min(rank, row - row % lanes + lanes))
        start = max(now + 1 + latency.LOOKUP, time.drained, landing)
        time.run(start, range(row, row + 1), near, rank)  # NEXT_ROW, SOLVE
        landing = time.head + 1 + time.broadcast
        now = time.scale(time.head + 2)  # SOLVED, BROADCAST, KEEP
        if row and row % lanes == 0:
            start = max(now, time.drained, landing)
            now = time.run(start, range(row - lanes, row), range(row, rank), rank)  # FOLD
    return now


def export_cycles(
    config: ArrayConfig, rows: int, first: int, terms: int, *, tall: bool = False
) -> int:
    """Cycles from the request of a matrix-vector product until the sequencer is ready again."""
    length = max(terms + _CLOSING_TERM, config.lanes * tall) + -(first + terms) % config.tap_stride
    return latency.PASS_START + ceil_div(rows, config.lanes) * length


def landing_cycles(config: ArrayConfig, rows: int) -> int:
    """Cycles from the end of `export_cycles` until all the product's results have been written."""
    return latency.ArrayLatency(config).landing(rows, config.whole_tiles(rows)) - 1


def scan_cycles(config: ArrayConfig, entries: int) -> int:
    """Cycles from the request of a scan that never stalls until its last effect."""
    return entries + latency.ArrayLatency(config).settle
