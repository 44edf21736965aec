"""Seeded operations for the rational unit."""

from collections.abc import Iterator
from math import gcd, isqrt
from random import Random

from ..interface.stimulus import Script
from .config import RationalConfig, RationalOp
from .continued import Pair, accumulate
from .systems import largest_term

_SPECIAL = (0, 1), (1, 0), (-1, 0), (0, 0)
_FACTORS_BELOW = 32


class RationalStimulus:
    def __init__(self, config: RationalConfig, random: Random) -> None:
        self._config, self._random = config, random
        self._largest = (1 << config.width) - 1
        self._count = 40 if config.width <= 16 else 8 if config.width <= 40 else 2

    def round(self) -> Iterator[Script]:
        for op in RationalOp:
            words = [self.word(op) for _ in range(2 if op == RationalOp.EXPAND else self._count)]
            yield [*([word] for word in words[2:]), words[:2]]
        word = self._config.word
        yield [
            [word(op, x, y)]
            for op in RationalOp
            if op <= RationalOp.COMPARE
            for x in _SPECIAL
            for y in _SPECIAL
        ]
        huge, tiny = (self._largest, 1), (1, self._largest)
        yield [
            [word(RationalOp.MULTIPLY, huge, huge)],
            [word(RationalOp.DIVIDE, tiny, huge)],
            *([word(RationalOp.RECOVER, (p, 15), (0, 3))] for p in (5, 6)),
            *([word(RationalOp.RECONSTRUCT, (p, 11), (2, 2))] for p in (6, 3)),
        ]
        # The sign bit of a zero or of 0/0 means nothing.
        signs = self._config.input_layout.pack(x_negative=1, y_negative=1)
        yield [
            [word(op, x, (0, 1)) | signs]
            for op in (0, *RationalOp, 10, 63)
            for x in (*_SPECIAL, (3, 2))
        ]
        yield [[self._giving(*x)] for pair in self._boundary() for x in (pair, pair[::-1])]

    def _boundary(self) -> Iterator[Pair]:
        """The last numerator that the format holds, and the next, over some denominators.

        The denominators are 1; the first and last of each length, at which floating slash's
        boundary steps; and factors of the largest integer or the next, which put p q on a
        hyperbolic limit or just over it.
        """
        system = self._config.system
        largest = largest_term(system)
        lengths = range(2, (system.bits + 1) // 2 + 2)
        ends = [q for k in lengths for q in (1 << k - 1, (1 << k - 1) + 1, (1 << k) - 1)]
        factors = [q for q in range(2, _FACTORS_BELOW) if largest % q in (0, q - 1)]
        yield from ((largest, 1), (largest + 1, 1))
        for denominators in ends, factors:
            chosen = self._random.sample(denominators, min(len(denominators), self._count // 2))
            for q in chosen:
                if p := largest_term(system, q):
                    yield from ((x, q) for x in (p, p + 1) if gcd(x, q) == 1)

    def _giving(self, p: int, q: int) -> int:
        """A product that is exactly p/q. A term may be 2^width, which no operand can hold."""
        r, s = (2 if term > self._largest else 1 for term in (p, q))
        return self._config.word(RationalOp.MULTIPLY, (p // r, q // s), (r, s))

    def word(self, op: int) -> int:
        random, width = self._random, self._config.width
        x, y = self.operand(), self.operand()
        if op == RationalOp.COMPARE and random.random() < 0.4:
            y = x
        if op == RationalOp.RECOVER and random.random() < 0.8:
            bound = random.randint(1, max(1, isqrt(self._largest) // 2))
            q = random.randint(1, bound)
            scale = self._largest - random.randint(0, 3)
            nudge = random.choice([0, 1, -1]) * scale // (2 * bound**2) + random.randint(-1, 1)
            p = max(0, min(scale, random.randint(0, q) * scale // q + nudge))
            x, y = (p * random.choice([1, -1]), scale), (0, bound)
        if op == RationalOp.RECONSTRUCT and random.random() < 0.8:
            modulus = random.randint(3, (1 << random.randint(2, width)) - 1)
            bound = isqrt((modulus - 1) // 2)
            x, y = (random.randint(-self._largest, self._largest), modulus), (bound, bound)
        return self._config.word(op, x, y)

    def operand(self) -> Pair:
        """A random operand: a member, unreduced terms, or one with many or large quotients."""
        random, largest, width = self._random, self._largest, self._config.width
        golden = [pair for pair in accumulate([1] * 2 * width) if pair[0] <= largest][-1]
        anything = random.getrandbits(width), random.getrandbits(width)
        short = tuple(random.getrandbits(random.randint(1, width)) for _ in "pq")
        member = self._config.system.round(*anything)
        edge = random.choice(
            [(largest, 1), (largest, largest - 1), (largest, largest), (1 << width - 1, 1)]
        )
        terms = random.choice([golden, anything, short, short, member, member, edge])
        p, q = terms[:: random.choice([1, -1])]
        return p * random.choice([1, -1]), q
