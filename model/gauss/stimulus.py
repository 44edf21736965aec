"""Seeded commands for the elimination array."""

from collections.abc import Iterator
from itertools import islice
from random import Random

import numpy as np

from ..arithmetic.integers import integer_matrix
from ..arithmetic.primes import primes
from ..arithmetic.products import product
from ..interface import protocol
from ..interface.stimulus import Script
from ..interface.words import to_words
from ..processor.config import ArrayConfig

COMPOSITE = 9  # the least modulus that is odd and no prime


class ArrayStimulus:
    def __init__(self, config: ArrayConfig, random: Random, largest_order: int) -> None:
        self._config, self._random = config, random
        self._large = list(islice(primes(config.width), 5))
        self._order = min(config.size, largest_order)

    def round(self) -> Iterator[Script]:
        random, order = self._random, self._order
        columns = min(self._config.columns, order + 5)
        yield self._elimination(self._matrix(order, columns), self._large)
        yield self._elimination(self._matrix(order, order, zeros=0.6), [3, 5, 7, *self._large])
        shape = random.randint(1, order), random.randint(1, columns)
        rank = random.randint(1, min(shape))
        left, right = self._matrix(shape[0], rank, 2), self._matrix(rank, shape[1], 2, zeros=0.5)
        yield self._elimination(np.clip(product(left, right), -7, 7), [3, 5, *self._large])
        yield self._disagreement(min(order, 3))
        yield self._extremes(order, columns)
        yield self._long_entries(min(order, 3))
        if self._config.keeps:
            yield self._kept(self._matrix(order, min(order + 1, columns)), self._large)
            yield self._kept(self._matrix(*shape, zeros=0.5), [3, 5, *self._large])
        yield self._faults()
        if self._config.width >= COMPOSITE.bit_length():
            yield self._composite(min(order, 2))

    def _matrix(self, rows: int, columns: int, bits: int = 0, zeros: float = 0) -> np.ndarray:
        half, random = 1 << (bits or self._config.width) - 1, self._random
        return integer_matrix(
            [
                [random.randrange(-half, half) * (random.random() >= zeros) for _ in range(columns)]
                for _ in range(rows)
            ]
        )

    def _moduli(self, choices: list[int]) -> Script:
        return [
            protocol.MODULUS.header(channel=channel, modulus=self._random.choice(choices))
            for channel in range(self._config.channels)
        ]

    def _load(self, *parts: np.ndarray, first: int = 0) -> list[int]:
        rows, columns = parts[0].shape
        last = first + columns - 1
        header = protocol.LOAD.header(rows=rows, first=first, last=last, parts=len(parts))
        return header + [word for part in parts for word in to_words(part, self._config.word_bits)]

    def _store(self, entries: np.ndarray, top: int = 0, first: int = 0) -> list[int]:
        bottom, last = top + len(entries) - 1, first + entries.shape[1] - 1
        header = protocol.STORE.header(top=top, bottom=bottom, first=first, last=last)
        return header + to_words(entries, self._config.word_bits)

    def _reads(self, rows: int, columns: int, *, echelon: bool, first: int = 0) -> Script:
        return [
            protocol.READ.header(
                channel=k, rows=rows, first=first, last=first + columns - 1, echelon=echelon
            )
            for k in range(self._config.channels)
        ]

    def _elimination(self, matrix: np.ndarray, moduli: list[int]) -> Script:
        """Checks the factors that are left in memory as well as the reduced form."""
        rows, columns = matrix.shape
        script = self._moduli(moduli)
        for reduce in (False, True):
            script.append(self._load(matrix))
            script.append(protocol.ELIMINATE.header(rows=rows, columns=columns, reduce=reduce))
            script += self._reads(rows, columns, echelon=reduce)
        return [*script, protocol.COUNTERS.header()]

    def _kept(self, matrix: np.ndarray, moduli: list[int]) -> Script:
        """Two rounds of moduli on one stored matrix, which is then read back."""
        rows, columns = matrix.shape
        edge, kept = self._config.whole_tiles(columns), self._config.kept_columns(columns)
        script = [self._store(matrix[:, :kept], first=edge)] if kept else []
        for reduce in (False, True):
            script += self._moduli(moduli)
            if kept < columns:
                script.append(self._store(matrix[:, kept:], first=kept))
            script.append(protocol.ELIMINATE_KEPT.header(rows=rows, columns=columns, reduce=reduce))
            script += self._reads(rows, columns, echelon=False)
        return script + (self._reads(rows, kept, echelon=False, first=edge) if kept else [])

    def _disagreement(self, order: int) -> Script:
        """A matrix whose first entry is zero in one channel alone, which must swap or skip."""
        matrix = np.tril(np.ones((order, order), np.int64))
        matrix[0, 0] = 3
        script = self._elimination(matrix, self._large[:3])
        return [protocol.MODULUS.header(channel=0, modulus=3), *script[1:]]

    def _composite(self, order: int) -> Script:
        """A first pivot with no inverse in the last channel alone, and then a prime modulus."""
        load = self._load(np.array([[3, 1], [1, 4]])[:order, :order])
        eliminate = protocol.ELIMINATE.header(rows=order, columns=order, reduce=True)
        *others, last = range(self._config.channels)
        script = [protocol.MODULUS.header(channel=k, modulus=7) for k in others]
        for modulus in COMPOSITE, 7:
            script += [protocol.MODULUS.header(channel=last, modulus=modulus), load, eliminate]
        return script

    def _extremes(self, rows: int, columns: int) -> Script:
        """Factors whose entries are all (p - 1) / 2, which fill the accumulators fastest."""
        prime = self._large[0]
        half = prime // 2
        sign = self._random.choice([-1, 1])
        lower = np.tril(np.full((rows, rows), half, object), -1) + np.eye(rows, dtype=np.int64)
        upper = np.triu(np.full((rows, columns), sign * half, object), 1)
        matrix = lower @ (upper + np.eye(rows, columns, dtype=np.int64))
        return self._elimination((matrix + half) % prime - half, [prime])

    def _long_entries(self, order: int) -> Script:
        columns = min(2 * order, self._config.columns)
        parts = [self._matrix(order, order) for _ in range(3)]
        return [
            *self._moduli([3, *self._large]),
            self._load(*parts),
            protocol.IDENTITY.header(rows=order, first=order, last=columns - 1),
            *self._reads(order, columns, echelon=False),
            protocol.ELIMINATE.header(rows=order, columns=columns, reduce=True),
            *self._reads(order, columns, echelon=True),
            self._load(self._matrix(order, columns, zeros=1)),
            protocol.ELIMINATE.header(rows=order, columns=columns, reduce=True),
            protocol.IDENTIFY.header(),
        ]

    def _faults(self) -> Script:
        """Each way in which a packet can be wrong, and then one that is right."""
        config, random = self._config, self._random
        top = 1 << config.word_bits - 1
        good = self._load(self._matrix(1, 2))
        script = [[0], [top + 1, 1, 2], [99, 0], good[:-1], good[:-2], [*good, 1, 2]]
        if config.width < config.word_bits:
            script += [[*good[:-1], 1 << bit] for bit in (config.width - 1, config.word_bits - 1)]
        script.append(protocol.MODULUS.header(channel=0, modulus=4))
        script.append(protocol.IDENTITY.header(rows=1, first=1, last=0))
        for command in protocol.commands(config):
            lowest = {argument.name: argument.low for argument in command.arguments}
            if not command.payload:
                script.append([*command.header(**lowest), 7])
            if command.arguments:
                script.append(command.header(**lowest)[:-1])
            for argument in command.arguments:
                near = argument.high(config) + 1, argument.low | top, argument.low - 1
                wrong = [x for x in near if 0 <= x < 2 * top and not argument.accepts(config, x)]
                script += [command.header(**lowest | {argument.name: x}) for x in wrong]
        random.shuffle(script)
        if config.keeps:
            script.append(protocol.OPCODES.header())
        if config.keeps and config.size > 1:
            script.append(protocol.STORE.header(top=1, bottom=0, first=0, last=0))
        return [*self._moduli(self._large), *script, good, *self._reads(1, 2, echelon=False)]
