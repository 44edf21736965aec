"""Packets for `online`, and the corner cases that they must reach."""

from collections.abc import Iterator
from random import Random

from ..interface.packets import Packet, Reply
from ..interface.stimulus import PORT_CORNERS, Script
from ..rational.continued import Pair
from .config import OnlineConfig
from .expression import COEFFICIENTS
from .model import OnlineModel
from .symbols import Symbol, to_symbols

_SPECIAL = (0, 1), (1, 0), (-1, 0), (0, 0), (1, 1), (-1, 1), (-3, 2)
_LONGEST_TERM_BITS = 12
_LONGEST_FLOOD = 200  # the most ones that are sent to make a register overflow
_CORNERS = {Symbol.INVALID: "a result of 0/0", Symbol.OVERFLOW: "an overflow"}
_INFINITE, _NEGATIVE = "an infinite result", "a negative result"


def random_operand(random: Random, bits: int) -> Pair:
    return random.choice([-1, 1]) * random.getrandbits(bits), random.getrandbits(bits) or 1


class OnlineStimulus:
    def __init__(self, config: OnlineConfig, random: Random) -> None:
        self._config, self._random = config, random
        fitting = [k for k in range(1, _LONGEST_TERM_BITS) if config.width_for(k) <= config.width]
        self._bits = max(fitting, default=1)

    def round(self) -> Iterator[Script]:
        random, count = self._random, len(self._config.variables)

        def streams(bits: int) -> list[list[int]]:
            return [to_symbols(random_operand(random, bits)) for _ in range(count)]

        for operator in COEFFICIENTS:
            yield [self._packet(streams(self._bits), operator) for _ in range(2)]
            yield [
                self._packet([to_symbols(random.choice(_SPECIAL)) for _ in range(count)], operator)
                for _ in range(4)
            ]
            yield [self._packet([to_symbols(x)] * count, operator) for x in ((-1, 0), (-7, 5))]
        yield [self._packet([to_symbols(x)] * count, "*") for x in _SPECIAL]
        yield [self._packet([to_symbols((-1, 0)), *[to_symbols((-2, 3))] * count][:count], "/")]
        yield [self._packet(streams(max(1, self._bits - 4))) for _ in range(5)]

        flood = [0, *[1] * min(self._config.width, _LONGEST_FLOOD), Symbol.OVERFLOW]
        yield [
            self._packet([flood, *streams(3)[1:]], "+"),
            self._packet(streams(2 * self._bits + 3), "*"),
        ]
        paused = streams(self._bits)
        for stream in paused:
            stream.insert(random.randrange(len(stream)), Symbol.PAUSE)
        whole = self._packet(paused, "-")
        noise = [random.getrandbits(self._config.input_bits) for _ in range(9)]
        yield [whole, whole[:2], whole + noise[:3], noise[3:], noise[:1]]

    def _packet(self, streams: list[list[int]], operator: str | None = None) -> list[int]:
        """A job. A lone cell gets the `operator`'s coefficients, or random ones."""
        some = [
            self._random.choice([0, 1, -1, self._random.randrange(-128, 128)]) for _ in range(8)
        ]
        given = () if self._config.expression else COEFFICIENTS.get(operator or "", some)
        return self._config.packet_of(streams, given)


def corners(config: OnlineConfig) -> list[str]:
    """The corners to reach. An expression may have no way to be infinite, or negative."""
    return [*PORT_CORNERS, *_CORNERS.values(), *[_INFINITE, _NEGATIVE] * (not config.expression)]


def corners_hit(model: OnlineModel, packet: Packet, reply: Reply) -> Iterator[str]:
    mark = Symbol(reply.words[-1])
    yield from [_CORNERS[mark]] if mark in _CORNERS else [_INFINITE] * (mark == Symbol.INFINITE)
    yield from [_NEGATIVE] * (reply.words[0] == Symbol.ONE)
