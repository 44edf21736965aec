"""The command protocol from the host's side, the same over every engine and transport."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from math import prod

import numpy as np

from ...model.algorithms.certificates import are_factors
from ...model.algorithms.elimination import Elimination, Pivot, diagonal_pivots
from ...model.arithmetic.integers import MACHINE_BITS, magnitude, residues, to_digits, with_room
from ...model.interface import protocol
from ...model.interface.description import described_config, description_words, without_keeping
from ...model.interface.packets import Cycles, Packet, Transport
from ...model.interface.packing import Request
from ...model.interface.protocol import Command, Status
from ...model.processor.config import ArrayConfig
from ...support.errors import FaultError
from ...support.rounding import ceil_div
from .commands import NOTHING, CommandQueue, Posted, checker, post_counters, spent

_KEEPING = {command.opcode for command in (protocol.MODULUS, *protocol.HARMLESS)}
_IDENTIFY, _OPCODES = (Request(x.header(), NOTHING) for x in (protocol.IDENTIFY, protocol.OPCODES))


def _pivots(records: list[int], bits: int) -> tuple[Pivot, ...]:
    unit = 1 << protocol.PIVOT_FIELD_BITS
    if records == list(range(0, len(records) * (unit + 1), unit + 1)):
        return diagonal_pivots(len(records))
    return tuple(Pivot(record % unit, record % (1 << bits) // unit) for record in records)


@lru_cache(maxsize=16)
def _described(reply: tuple[int, ...]) -> tuple[ArrayConfig, int]:
    """The core that gave this reply to IDENTIFY, and what it must then say to OPCODES."""
    words = [word % 2**32 for word in reply[:-1]]
    config = described_config(words)
    if words != description_words(config) or reply[-1] != Status.OK:
        raise FaultError("replies to IDENTIFY do not agree")
    return config, protocol.opcode_bits(protocol.commands(config))


class Driver:
    """One method for each command. Matrices are numpy arrays of integers; residues are balanced.

    A `begin_` method posts its command, and gives a function that waits for the result. A reply of
    the wrong length, or with a word out of its range, is a `FaultError`.
    """

    def __init__(self, transport: Transport, config: ArrayConfig | None = None) -> None:
        """Asks the core for its `config`, unless that is given."""
        self._queue = CommandQueue(transport)
        self.config = config or self._identify()
        self._queue.word_bits = self.config.word_bits
        self._moduli = [0] * self.config.channels
        self._kept: np.ndarray | None = None  # the matrix that is still on the chip
        self._counted: Callable[[], Cycles] | None = (
            None  # a reading that no other command has followed
        )

    @property
    def can_sample(self) -> bool:
        """Whether the link can leave out some of a lift's entries."""
        return self._queue.packs

    @property
    def overlaps(self) -> bool:
        """Whether the host can work while the core does."""
        return self._queue.overlaps

    def send(self, *, maybe_last: bool = False) -> None:
        """Lets the core begin. If this may be a job's last work, its counters come along."""
        if maybe_last and self.overlaps:
            self._counted = post_counters(self._queue)
        self._queue.send()

    def _identify(self) -> ArrayConfig:
        """The core's config. It is asked for twice, since nothing else could show it wrong."""
        asked = self._queue.post(_IDENTIFY), self._queue.post(_IDENTIFY)
        listed = self._queue.post(_OPCODES) if self._queue.packs else None
        answers = [posted.answer() for posted in asked]
        first, second = [(*answer.results.tolist(), answer.status) for answer in answers]
        config, needed = _described(first)
        if first != second:
            raise FaultError("replies to IDENTIFY do not agree")
        if not config.keeps:
            return config
        self._queue.word_bits = config.word_bits
        answer = (listed or self._queue.post(_OPCODES)).answer()
        if (answer.length, answer.status) == (0, Status.UNKNOWN):
            return config if self._earlier_core_keeps() else without_keeping(config)
        if (answer.length, answer.status) != (1, Status.OK) or needed & ~int(answer.results[0]):
            raise FaultError("reply to OPCODES does not agree with the core's description")
        return config

    def _earlier_core_keeps(self) -> bool:
        """Whether a core without OPCODES has STORE, which shows in how it refuses a short one."""
        if self._queue.packs:  # no release has a link that packs and lacks STORE
            return True
        answer = self._queue.post(Request([protocol.STORE.opcode], NOTHING)).answer()
        if answer.length or answer.status not in (Status.UNKNOWN, Status.SHORT):
            raise FaultError("reply to a STORE without arguments is wrong")
        return answer.status == Status.SHORT

    def _post(
        self,
        command: Command,
        payload: np.ndarray = NOTHING,
        expect: int | None = 0,
        recipe: tuple[int, ...] = (),
        **arguments: int,
    ) -> Posted:
        """Posts a command with a matrix of signed words. `recipe` ends its `Request`."""
        self._counted = None
        if command.opcode not in _KEEPING:
            self._kept = None
        words = payload.ravel("F") if payload.size else NOTHING
        request = Request(command.header(**arguments), words, *recipe)
        return self._queue.post(request, checker(command, arguments, expect))

    def call(
        self, command: Command, payload: Packet = (), *, expect: int | None = 0, **arguments: int
    ) -> np.ndarray:
        """A command's results as unsigned words: `expect` of them, if that is known."""
        size = self.config.word_bits // 8
        signed = np.array(payload, f"u{size}").view(f"i{size}")
        posted = self._post(command, signed, expect, (), **arguments)
        return posted.answer().results.astype(f"u{size}")

    def _residues(self, words: np.ndarray, rows: int, channel: int = 0) -> np.ndarray:
        if len(words) % rows:
            raise FaultError("reply ends in the middle of a vector")
        modulus = self._moduli[channel]
        if magnitude(words) > modulus // 2:
            raise FaultError(f"reply has a word that is no residue of {modulus}")
        matrix = words.astype(np.int64, copy=False).reshape(-1, rows).T
        return matrix if modulus.bit_length() <= MACHINE_BITS else with_room(matrix, 0)

    def counters(self) -> Cycles:
        return (self._counted or post_counters(self._queue))()

    def count_cycles(self) -> Callable[[], Cycles]:
        """A function that gives the core's cycles since this call."""
        start = post_counters(self._queue)
        return lambda: spent(start(), self.counters())

    def set_moduli(self, moduli: Sequence[int]) -> None:
        """Gives each channel a modulus. Spare ones repeat the last, and so cost no extra time."""
        for channel, held in enumerate(self._moduli):
            modulus = moduli[min(channel, len(moduli) - 1)]
            if modulus != held:
                self._post(protocol.MODULUS, channel=channel, modulus=modulus)
                self._moduli[channel] = modulus

    def load(self, matrix: np.ndarray, first: int = 0) -> None:
        """Stores integers of any length, for each channel to reduce.

        Entries longer than the moduli's product are shortened modulo that product first, which
        changes no residue and saves sending their parts again for every prime.
        """
        span = prod(set(self._moduli))
        if magnitude(matrix) > span // 2 > 0:
            matrix = residues(matrix, span)
        parts = to_digits(matrix, 1 << self.config.width)[::-1]
        rows, columns = matrix.shape
        last = first + columns - 1
        self._post(
            protocol.LOAD,
            np.hstack(parts).astype(np.int64),
            rows=rows,
            first=first,
            last=last,
            parts=len(parts),
        )

    def store(self, matrix: np.ndarray, top: int = 0, first: int = 0) -> None:
        """Stores entries of one word each, without reducing them."""
        bottom, last = top + len(matrix) - 1, first + matrix.shape[1] - 1
        payload = matrix.astype(np.int64, copy=False)
        self._post(protocol.STORE, payload, top=top, bottom=bottom, first=first, last=last)

    def load_identity(self, order: int, first: int) -> None:
        self._post(protocol.IDENTITY, rows=order, first=first, last=first + order - 1)

    def eliminate(self, rows: int, columns: int, *, reduce: bool) -> list[Elimination]:
        """Eliminates the loaded matrix, and gives each channel's pivots and determinant."""
        return self.begin_eliminate(rows, columns, reduce=reduce)()

    def begin_eliminate(
        self, rows: int, columns: int, *, reduce: bool
    ) -> Callable[[], list[Elimination]]:
        shape = {"rows": rows, "columns": columns}
        posted = self._post(protocol.ELIMINATE, NOTHING, None, (), reduce=reduce, **shape)
        return lambda: self._eliminations(posted, rows, columns)

    def eliminate_kept(self, matrix: np.ndarray, *, reduce: bool) -> list[Elimination]:
        """Eliminates a matrix, without sending again what the chip keeps of this very array."""
        rows, columns = matrix.shape
        kept = self.config.kept_columns(columns)
        if self._kept is not matrix:
            self.store(matrix[:, :kept], first=self.config.whole_tiles(columns))
        if kept < columns:
            self.store(matrix[:, kept:], first=kept)
        shape = {"rows": rows, "columns": columns}
        posted = self._post(protocol.ELIMINATE_KEPT, NOTHING, None, (), reduce=reduce, **shape)
        channels = self._eliminations(posted, rows, columns)
        if all(found.rows == list(range(found.rank)) for found in channels):
            self._kept = matrix
        return channels

    def begin_invert_kept(self, order: int) -> Callable[[], Elimination]:
        """Inverts the matrix that is stored beyond the first tiles."""
        posted = self._post(protocol.INVERT, NOTHING, None, (), order=order)
        return lambda: self._eliminations(posted, order, order)[0]

    def _eliminations(self, posted: Posted, rows: int, columns: int) -> list[Elimination]:
        words, channels = posted.answer().results.tolist(), []
        for modulus in self._moduli:
            if not 0 <= (words[0] if words else 0) <= len(words) - 2:
                raise FaultError("reply to ELIMINATE is too short")
            end, det = 2 + words[0], words[1]
            if abs(det) > modulus // 2:
                raise FaultError(f"reply has a word that is no residue of {modulus}")
            channels.append(Elimination(_pivots(words[2:end], self.config.word_bits), det))
            words = words[end:]
        if words or not all(found.is_possible(rows, columns) for found in channels):
            raise FaultError("reply to ELIMINATE is too long, or has a pivot out of place")
        return channels

    def read(self, channel: int, rows: int, columns: range, *, echelon: bool = True) -> np.ndarray:
        return self.begin_read(channel, rows, columns, echelon=echelon)()

    def begin_read(
        self, channel: int, rows: int, columns: range, *, echelon: bool
    ) -> Callable[[], np.ndarray]:
        """Reads a channel's entries. Take the result before the channel gets another modulus."""
        first, last = columns[0], columns[-1]
        shape = {"rows": rows, "first": first, "last": last}
        count, recipe = rows * len(columns), (self.config.width,)
        posted = self._post(
            protocol.READ, NOTHING, count, recipe, channel=channel, echelon=echelon, **shape
        )
        return lambda: self._residues(posted.answer().results, rows, channel)

    def invert(self, matrix: np.ndarray) -> Elimination | None:
        """Leaves channel 0 the matrix's factors and right of them its inverse, unless singular."""
        order = len(matrix)
        self.load(matrix)
        self.load_identity(order, order)
        found = self.eliminate(order, 2 * order, reduce=True)[0]
        return found if found.first_free >= order else None

    def check_factors(self, matrix: np.ndarray, found: Elimination, channel: int = 0) -> None:
        """Proves what a channel `found` in `matrix`, from the factors that it left in its place."""
        factors = self.read(channel, len(matrix), range(matrix.shape[1]), echelon=False)
        if not are_factors(matrix, found, factors, self._moduli[channel]):
            raise FaultError("factors failed their check")

    def begin_lift(
        self,
        rhs: np.ndarray,
        limbs: int,
        steps: int,
        *,
        resume: bool = False,
        stop: bool = False,
        kept: bool = False,
        stride: int = 1,
    ) -> Callable[[], np.ndarray]:
        """The solution's digits, a vector in each column, for `rhs`'s digits, laid out likewise.

        If the driver `can_sample`, a `stride` gives only every so many entries' digits.
        """
        order, digits = rhs.shape
        posted = self._post(
            protocol.LIFT_KEPT if kept else protocol.LIFT,
            rhs.astype(np.int64, copy=False),
            None if stop else order * steps,
            (self.config.width, order, stride),
            order=order,
            limbs=limbs,
            digits=digits,
            steps=steps,
            resume=resume,
            stop=stop,
        )
        return lambda: self._residues(posted.answer().results, ceil_div(order, stride))

    def multiply(self, rows: int, vectors: np.ndarray) -> np.ndarray:
        """The loaded matrix times each column of `vectors`, modulo channel 0's modulus."""
        posted, recipe = [], (self.config.width,)
        for start in range(0, vectors.shape[1], protocol.MAX_COUNT):
            part = vectors[:, start : start + protocol.MAX_COUNT].astype(np.int64)
            shape = {"rows": rows, "columns": len(part), "vectors": part.shape[1]}
            posted.append(
                self._post(protocol.MULTIPLY, part, rows * part.shape[1], recipe, **shape)
            )
        return self._residues(np.concatenate([x.answer().results for x in posted]), rows)
