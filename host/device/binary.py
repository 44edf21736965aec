"""The commands of `binary` from the host's side."""

from collections.abc import Callable, Iterable

import numpy as np

from ...model.binary import protocol
from ...model.binary.config import BinaryConfig
from ...model.binary.elimination import Reduced
from ...model.interface.packets import Cycles, Transport
from ...model.interface.packing import Request
from ...model.interface.protocol import Command
from ...support.errors import FaultError, InputError
from .commands import NOTHING, CommandQueue, checker, post_counters, spent

Words = Callable[[], np.ndarray]  # waits for a command's results


class BinaryDriver:
    """Sends `binary` arrays of field elements. A reply that is malformed is a `FaultError`.

    Every matrix is posted before any reply is awaited.
    """

    def __init__(self, transport: Transport, config: BinaryConfig | None = None) -> None:
        """Asks the core for its `config`, unless that is given."""
        self._queue = CommandQueue(transport)
        self.config = config or self._identify()

    def _identify(self) -> BinaryConfig:
        first, second = (self._post(protocol.IDENTIFY, NOTHING)().tolist() for _ in range(2))
        told = dict(zip(protocol.DESCRIPTION_FIELDS, first, strict=False))
        if told.get("unit") != protocol.UNIT_CODE:
            raise InputError(
                "a binary field needs the unit binary, and the transport's core is another"
            )
        try:
            given = {name: told[name] for name in protocol.PARAMETERS}
            if given["polynomial"].bit_length() == given["degree"]:  # a polynomial has a bit more
                given |= {"modulus": given["polynomial"], "degree": None, "polynomial": None}
            config = BinaryConfig(**given)
        except (KeyError, InputError):
            raise FaultError("description of itself cannot be") from None
        if not first == second == protocol.description_words(config):
            raise FaultError("replies to IDENTIFY do not agree")
        return config

    def _post(self, command: Command, payload: np.ndarray, **arguments: int) -> Words:
        request = Request(command.header(**arguments), payload)
        posted = self._queue.post(request, checker(command, arguments, None))
        return lambda: posted.answer().results.astype(np.uint32)

    def _send(self, command: Command, matrix: np.ndarray, **others: int) -> Words:
        words = protocol.to_words(matrix, self.config.entry_bits).ravel().view(np.int32)
        return self._post(command, words, rows=len(matrix), columns=matrix.shape[1], **others)

    def _entries(self, words: np.ndarray, columns: int) -> np.ndarray:
        matrix = protocol.from_words(words, self.config.entry_bits, columns)
        if matrix.max(initial=0) >= self.config.field.order:
            raise FaultError("reply has an entry that is no element of its field")
        return matrix

    def count_cycles(self) -> Callable[[], Cycles]:
        """A function that gives the core's cycles since this call."""
        start = post_counters(self._queue)()
        return lambda: spent(start, post_counters(self._queue)())

    def systematic(self, matrices: Iterable[np.ndarray]) -> list[Reduced | None]:
        """Each matrix's systematic form, or None where its left block is singular."""
        posted = [(self._send(protocol.SYSTEMATIC, x, abort=1), x.shape) for x in matrices]
        return [self._systematic(words(), *shape) for words, shape in posted]

    def _systematic(self, words: np.ndarray, rows: int, columns: int) -> Reduced | None:
        config = self.config
        if words[:2].tolist() == [0]:
            return None
        left = protocol.identity_words(config, rows)
        if len(words) != 1 + rows * (config.row_words(columns) - left):
            raise FaultError("reply to SYSTEMATIC has the wrong length")
        identity = protocol.to_words(np.eye(rows, dtype=np.uint8), config.entry_bits)[:, :left]
        whole = np.hstack([identity, words[1:].reshape(rows, -1)])
        return Reduced(self._entries(whole, columns), list(range(rows)), int(words[0]))

    def echelon(self, matrices: Iterable[np.ndarray], pivot_columns: int) -> list[Reduced | None]:
        """Each matrix's form, or None where a pivot lies beyond the first `pivot_columns`."""
        posted = [
            (self._send(protocol.ECHELON, x, pivot_columns=pivot_columns), x.shape)
            for x in matrices
        ]
        return [self._echelon(words(), *shape) for words, shape in posted]

    def _echelon(self, words: np.ndarray, rows: int, columns: int) -> Reduced | None:
        if len(words) != 2 + rows * self.config.row_words(columns) or words[0] > rows:
            raise FaultError("reply to ECHELON has the wrong length, or too high a rank")
        rank, det = words[:2].tolist()
        whole = self._entries(words[2:].reshape(rows, -1), columns)
        without_pivots, form = np.split(whole, [rows - rank])
        if without_pivots.any():
            return None
        return Reduced(form, (form != 0).argmax(axis=1).tolist(), det)

    def reduce(self, matrices: Iterable[np.ndarray]) -> list[Reduced]:
        posted = [(self._send(protocol.REDUCE, x), x.shape[1]) for x in matrices]
        return [self._reduced(words(), columns) for words, columns in posted]

    def _reduced(self, words: np.ndarray, columns: int) -> Reduced:
        length = self.config.row_words(columns)
        rank = int(words[0]) if len(words) else 0
        pivots = words[2 : 2 + rank].tolist()
        if len(words) != 2 + rank * (1 + length) or max(pivots, default=0) >= columns:
            raise FaultError("reply to REDUCE has the wrong length, or a pivot out of place")
        form = self._entries(words[2 + rank :].reshape(rank, length), columns)
        return Reduced(form, pivots, int(words[1]))
