"""Seeded systems for `systolic`, and the corner cases that they must reach."""

from collections.abc import Iterator
from math import prod
from random import Random

from ..interface.packets import Packet, Reply
from ..interface.stimulus import GAP, HELD_OFF, LAST_WORD_STALL, RESET, Script
from .config import SystolicConfig, entry_range
from .model import SystolicModel

System = list[list[int]]

_MOVED, _SINGULAR, _TWICE = "a zero pivot", "a singular matrix", "two columns without a pivot"
_SHORT, _UNLUCKY = "a packet that ends too soon", "a prime that divides the determinant"
_STREAM_CYCLES = 400  # the length of a packet that fills the intake


def with_determinant(config: SystolicConfig, det: int, random: Random) -> System | None:
    """A system whose determinant is `det` or `-det`, or None if `det` has too many digits.

    The digits go in the first row, over rows that have the base beside a -1.
    """
    order, (_, base) = config.rows, entry_range(config)
    if abs(det) >= base**order:
        return None
    rows = [[abs(det) // base ** (order - 1 - k) % base for k in range(order)]]
    rows += [[0] * k + [-1, base] + [0] * (order - 2 - k) for k in range(order - 1)]
    random.shuffle(rows)
    places = random.sample(range(order), order)
    sides = range(config.sides)
    return [[row[k] for k in places] + [random.randint(-base, base) for _ in sides] for row in rows]


class SystolicStimulus:
    def __init__(self, config: SystolicConfig, random: Random) -> None:
        self._config, self._random = config, random
        self._low, self._high = entry_range(config)

    def round(self) -> Iterator[Script]:
        config, random = self._config, self._random
        kinds = [self._any(zeros) for zeros in (0, 0, 0.4, 0.6, 0.8, 1)]
        kinds += [self._permutation(), self._permutation(), self._extreme(), self._hadamard()]
        kinds += [self._dependent(count) for count in (1, 1, 1, 2)]
        kinds += self._unlucky()
        random.shuffle(kinds)
        yield [config.packet(kinds)]
        # A system that meets an idle array has nothing before it to hide a register's old value.
        alone = [self._repeating(place) for place in self._some_places()]
        yield [config.packet([system]) for system in [*alone, *self._unlucky()[:1]]]
        whole = config.packet([self._any(0) for _ in range(2)])
        cut = whole[: config.rows + random.randrange(1, config.rows)]
        yield [cut, config.packet([self._any(0)])]
        count = max(_STREAM_CYCLES // config.interval, 10)
        yield [config.packet([self._any(0.1) for _ in range(count)])]

    def _any(self, zeros: float) -> System:
        random, config = self._random, self._config
        return [
            [
                0 if random.random() < zeros else random.randint(self._low, self._high)
                for _ in range(config.columns)
            ]
            for _ in range(config.rows)
        ]

    def _permutation(self) -> System:
        """A scaled permutation matrix, whose last column's pivot is never in the first row."""
        order, system = self._config.rows, self._any(0)
        places = self._random.sample(range(order), order)
        if places[0] == order - 1:
            places.reverse()
        for row, place in zip(system, places, strict=True):
            row[:order] = [
                self._random.choice([1, 2 if self._high > 1 else -1]) * (k == place)
                for k in range(order)
            ]
        return system

    def _extreme(self) -> System:
        ends = self._low, self._high
        return [[self._random.choice(ends) for _ in row] for row in self._any(0)]

    def _hadamard(self) -> System:
        """Sylvester's signs, which come nearest to the bound."""
        columns = range(self._config.columns)
        return [
            [self._high if (i & j).bit_count() % 2 else self._low for j in columns]
            for i in range(self._config.rows)
        ]

    def _dependent(self, count: int) -> System:
        """A system in which `count` columns repeat another, or are zero."""
        order, system = self._config.rows, self._any(0)
        places = self._random.sample(range(order), order)
        for row in system:
            for place in places[:count]:
                row[place] = row[places[-1]] if count < order else 0
        return system

    def _some_places(self) -> list[int]:
        """The columns of the second stage, the last, and one at random."""
        order = self._config.rows
        return sorted({order - 2, 0, self._random.randrange(order - 1)})

    def _repeating(self, place: int) -> System:
        """A system whose column `place` repeats the last, and so has no pivot."""
        system = self._any(0)
        for row in system:
            row[place] = row[self._config.rows - 1]
        return system

    def _unlucky(self) -> list[System]:
        """Determinants that are multiples of one of the primes, and of as many as can be."""
        if not self._config.exact:
            return []
        primes = self._random.sample(self._config.primes, len(self._config.primes))
        dets = [primes[0], primes[-1], *(prod(primes[k:]) for k in (1, 2, 3))]
        found = (with_determinant(self._config, det, self._random) for det in dets)
        return [system for system in found if system]


def corners(config: SystolicConfig) -> list[str]:
    names = [LAST_WORD_STALL, RESET, GAP, _MOVED, _SINGULAR, _TWICE, _SHORT]
    if config.interval > 2 * config.rows:
        names.append(HELD_OFF)
    if config.exact and entry_range(config)[1] ** config.rows > config.primes[0]:
        names.append(_UNLUCKY)
    return names


def corners_hit(model: SystolicModel, packet: Packet, reply: Reply) -> Iterator[str]:
    if len(packet) % model.config.rows:
        yield _SHORT
    for found in model.found:
        missed = [x.missed for x in found]
        hits = {
            _MOVED: any(x.moves for x in found),
            _SINGULAR: min(missed) == 1,
            _TWICE: min(missed) > 1,
            _UNLUCKY: min(missed) == 0 < max(missed),
        }
        yield from (name for name, hit in hits.items() if hit)
