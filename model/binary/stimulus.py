"""Packets for `binary`, and the corner cases that they must reach."""

from collections.abc import Iterator
from random import Random

import numpy as np

from ..interface import protocol
from ..interface.packets import Packet, Reply
from ..interface.protocol import Command, Status
from ..interface.stimulus import PORT_CORNERS, Script
from .config import BinaryConfig
from .cycles import LONGEST_TABLE
from .model import BinaryModel
from .protocol import ECHELON, IDENTIFY, REDUCE, SYSTEMATIC, commands, to_words

_FORM, _NO_FORM, _ABORT = "a systematic form", "no systematic form", "an abort"
_ZERO, _DEFICIENT, _SKIP = "a zero matrix", "a row without a pivot", "a column without a pivot"
_BLOCKS = "a pivot beyond the first block"
_SECRET_ALL, _SECRET_SOME = "a secret pivot for each row", "a row without a secret pivot"
_REFUSALS = Status.UNKNOWN, Status.SHORT, Status.LONG, Status.RANGE


class BinaryStimulus:
    """Seeded commands on matrices of up to `order` rows, which reach into a third block if any."""

    def __init__(self, config: BinaryConfig, random: Random, order: int) -> None:
        self._config, self._random = config, random
        self._rows = min(config.rows, order)
        self._columns = min(config.columns, max(order, 2 * config.lanes + config.pivots))

    def round(self) -> Iterator[Script]:
        random, rows, columns = self._random, self._rows, self._columns
        yield [IDENTIFY.header(), protocol.COUNTERS.header()]
        order = min(rows, columns)
        some, rightmost = random.randint(1, order), range(columns - order, columns)
        for n, wide in (order, columns), (some, random.randint(some, columns)):
            yield [self._packet(SYSTEMATIC, n, wide, range(n), abort=random.getrandbits(1))]
        for abort in 0, 1, 1:
            n = random.choice([order, random.randint(1, order)])
            wide, missing = random.choice([n, columns]), random.choice([0, random.randrange(n)])
            pivots = [k for k in range(min(wide, n + 1)) if k != missing]
            yield [self._packet(SYSTEMATIC, n, wide, pivots, abort=abort)]
        yield [self._packet(REDUCE, random.randint(1, rows), random.randint(1, columns), [])]
        yield [self._packet(REDUCE, order, columns, rightmost)]
        yield [self._packet(REDUCE, rows, columns, range(1, order)), protocol.COUNTERS.header()]
        for _ in range(3):
            n, wide = random.randint(1, rows), random.randint(1, columns)
            rank = random.choice([min(n, wide), random.randint(0, min(n, wide))])
            yield [self._packet(REDUCE, n, wide, sorted(random.sample(range(wide), rank)))]
        yield [self._packet(ECHELON, order, columns, rightmost, pivot_columns=columns)]
        for _ in range(3):
            n, wide = random.randint(1, rows), random.randint(1, columns)
            pivots = sorted(random.sample(range(wide), min(n, wide)))
            yield [self._packet(ECHELON, n, wide, pivots, pivot_columns=random.randint(1, wide))]
        yield [self._packet(ECHELON, rows, columns, range(1, order), pivot_columns=order - 1 or 1)]
        if 1 < self._config.entry_bits <= LONGEST_TABLE:
            yield list(self._every_pivot(order))
        erase, counters = protocol.ERASE.header(), protocol.COUNTERS.header()
        yield [erase, counters, self._packet(REDUCE, order, columns, range(order))]
        yield [[*erase, 0], counters]
        yield from self._misuse()

    def _every_pivot(self, rows: int) -> Iterator[list[int]]:
        """Triangular matrices that look up every entry of each stage's table of inverses."""
        config, numbers = self._config, np.random.default_rng(self._random.getrandbits(64))
        columns, units = min(rows + 1, self._columns), config.field.order - 1
        passes = np.arange(rows) // config.pivots
        for first in range(0, units, max(rows // config.pivots, 1)):
            matrix = np.triu(1 + numbers.integers(0, units, (rows, columns)))
            np.fill_diagonal(matrix, 1 + (first + passes) % units)
            words = to_words(matrix, config.entry_bits).ravel().tolist()
            yield SYSTEMATIC.header(rows=rows, columns=columns, abort=0) + words

    def _misuse(self) -> Iterator[Script]:
        config, whole = self._config, self._packet(REDUCE, min(2, self._rows), 1, [0])
        yield [[self._random.choice([0, 3, 17, 15 + 256]), 1], whole[:2], whole[:-1], [*whole, 7]]
        shapes = (0, 1), (1, 0), (config.rows + 1, 1), (1, config.columns + 1), (1, 1 + 2**31)
        yield [[REDUCE.opcode, *shape, 1] for shape in shapes]
        yield [[SYSTEMATIC.opcode, 2, 1, 0, 1, 1], [SYSTEMATIC.opcode, 1, 1, 2, 1]]
        yield [[ECHELON.opcode, 1, 1, 0, 1], [ECHELON.opcode, 1, 1, 2, 1]]

    def _packet(
        self, command: Command, rows: int, columns: int, pivots: range | list[int], **others: int
    ) -> list[int]:
        """A command on a matrix with these pivot columns, mixed rows, and noise in the padding.

        Modulo a prime, half of the entries that have room for it are a prime too large.
        """
        field, numbers = self._config.field, np.random.default_rng(self._random.getrandbits(64))

        def entries(*shape: int) -> np.ndarray:
            return numbers.integers(0, field.order, shape) * (numbers.random(shape) < 0.8)

        echelon = entries(len(pivots), columns) * np.less.outer(pivots, np.arange(columns))
        echelon[range(len(pivots)), pivots] = numbers.integers(1, field.order, len(pivots))
        mixing = np.tril(entries(rows, len(pivots)), -1) + np.eye(rows, len(pivots), dtype=int)
        matrix = field.product(numbers.permutation(mixing), echelon)
        if self._config.modulus:
            has_room = matrix + field.order < 1 << field.bits
            matrix[has_room & (numbers.random(matrix.shape) < 0.5)] += field.order
        words = to_words(matrix, field.bits)
        if used := columns * field.bits % 32:
            words[:, -1] |= numbers.integers(0, 2**32, rows, np.uint32) << np.uint32(used)
        return [*command.header(rows=rows, columns=columns, **others), *words.ravel().tolist()]


def corners(config: BinaryConfig) -> list[str]:
    names = [*PORT_CORNERS, *(command.name for command in commands(config))]
    names += [*(f"status {status.name}" for status in _REFUSALS), _FORM, _NO_FORM, _ABORT, _ZERO]
    names += [_SECRET_ALL, _SECRET_SOME]
    return names + [_DEFICIENT] + [_SKIP] * (config.columns > 1) + [_BLOCKS] * (config.blocks > 1)


def corners_hit(model: BinaryModel, packet: Packet, reply: Reply) -> Iterator[str]:
    if reply.words[-1] != Status.OK:
        yield f"status {Status(reply.words[-1]).name}"
        return
    command = next(c for c in commands(model.config) if c.opcode == packet[0])
    hits = {command.name: True}
    if command is SYSTEMATIC:
        hits[_FORM if reply.words[0] else _ABORT if packet[3] else _NO_FORM] = True
    elif command is ECHELON:
        hits[_SECRET_ALL if reply.words[1] else _SECRET_SOME] = True
    elif command is REDUCE:
        pivots = model.found.pivots
        hits |= {_ZERO: not pivots, _DEFICIENT: len(pivots) < packet[1]}
        hits[_SKIP] = pivots != list(range(len(pivots)))
        hits[_BLOCKS] = max(pivots, default=0) >= model.config.lanes
    yield from (name for name, hit in hits.items() if hit)
