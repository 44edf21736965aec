"""Operands that drive each of a circuit's numbers towards the ends of its range."""

from collections.abc import Iterator
from itertools import product
from math import gcd
from random import Random

from ...circuits.probing import extremes, patterned
from ...circuits.reductions import runtime
from ..interface.packets import Packet, Reply
from ..interface.stimulus import PORT_CORNERS, Script
from .config import MulmodConfig
from .model import MulmodModel

Pair = tuple[int, int]

_EVERY_PAIR = 1 << 10  # so few are all sent
_ZERO, _ONE, _TOP = "a product of 0", "a product of 1", "a product of p - 1"
_LARGEST, _UNREDUCED = "the largest operands", "an operand that is not reduced"


class MulmodStimulus:
    def __init__(self, config: MulmodConfig, random: Random) -> None:
        self._config, self._random = config, random
        self._largest = (1 << config.width) - 1

    def round(self) -> Iterator[Script]:
        config, random = self._config, self._random
        moduli = self._moduli()
        yield [[self._word(a, b, p) for a, b in self._edges(p)] for p in moduli]
        yield [[self._word(a, b, p) for p in moduli for a, b in self._aimed(p)]]
        found = extremes(config.circuit, lambda: self._draw(moduli), self._vary, random)
        yield [[config.input_layout.pack(**given) for given in found]]
        yield [
            [config.input_layout.pack(**self._draw(moduli)) for _ in range(length)]
            for length in (1, 1, 2, 3, 60)
        ]

    def _moduli(self) -> list[int]:
        config = self._config
        if config.modulus:
            return [config.modulus]
        least = runtime.least_modulus(config.reduction, config.width)
        others = (self._random.randint(least, self._largest) | 1 for _ in range(2))
        return [self._largest, least, max(self._largest - 2, least), *others]

    def _given(self, a: int, b: int, p: int) -> dict[str, int]:
        """With a modulus at run time, one operand must be below it."""
        if self._config.modulus:
            return {"a": a, "b": b}
        given = {"a": a % p if b >= p else a, "b": b, "modulus": p}
        given["constant"] = self._config.constant(p)
        return {name: given[name] for name in self._config.circuit.inputs}

    def _word(self, a: int, b: int, p: int) -> int:
        return self._config.input_layout.pack(**self._given(a, b, p))

    def _edges(self, p: int) -> list[Pair]:
        values = [0, 1, 2, p // 2, p // 2 + 1, p - 2, p - 1, p, self._largest]
        if self._config.modulus and (self._largest + 1) ** 2 <= _EVERY_PAIR:
            values = list(range(self._largest + 1))
        return list(dict.fromkeys(product(values, values)))

    def _aimed(self, p: int) -> Iterator[Pair]:
        """At results on either side of a multiple of p, where the last steps decide."""
        for result in 0, 1, 2, p - 2, p - 1:
            for a in p - 1, p - 2, self._operand(), self._random.randrange(p):
                if gcd(a, p) == 1:
                    yield a, (result << self._config.factor_bits) * pow(a, -1, p) % p

    def _operand(self) -> int:
        random, width = self._random, self._config.width
        return patterned(random, width) if random.random() < 0.5 else random.getrandbits(width)

    def _draw(self, moduli: list[int]) -> dict[str, int]:
        """Some give the product itself a pattern, in its high half or in its low."""
        random, width = self._random, self._config.width
        a, wanted = self._operand(), patterned(random, 2 * width)
        high = min(wanted // (a or 1), self._largest)
        low = wanted * pow(a | 1, -1, 1 << width) & self._largest
        b = random.choice([self._operand(), self._operand(), high, low])
        return self._given(a, b, random.choice(moduli))

    def _vary(self, given: dict[str, int]) -> dict[str, int]:
        flip = 1 << self._random.randrange(self._config.width)
        a, b = self._random.choice([(flip, 0), (0, flip)])
        return self._given(given["a"] ^ a, given["b"] ^ b, given.get("modulus", 0))


def corners(config: MulmodConfig) -> list[str]:
    return [*PORT_CORNERS, _ZERO, _ONE, _TOP, _LARGEST, _UNREDUCED]


def corners_hit(model: MulmodModel, packet: Packet, reply: Reply) -> Iterator[str]:
    config = model.config
    for word, result in zip(packet, reply.words, strict=True):
        given = model.operands(word)
        p, operands = config.modulus or given["modulus"], (given["a"], given["b"])
        largest = (1 << config.width) - 1 if config.modulus else p - 1
        hits = {
            _ZERO: result == 0,
            _ONE: result == 1,
            _TOP: result == p - 1,
            _LARGEST: operands == (largest, largest),
            _UNREDUCED: max(operands) >= p,
        }
        yield from (name for name, hit in hits.items() if hit)
