"""Seeded commands for the lifting engine and the processor."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from ..algorithms.elimination import factor
from ..arithmetic.integers import from_digits, residues, to_digits
from ..arithmetic.products import product
from ..gauss.stimulus import ArrayStimulus
from ..interface import protocol
from ..interface.stimulus import Script
from ..interface.words import split_word, to_words
from ..processor.config import LimbedConfig
from ..rational.config import RationalOp
from ..rational.stimulus import RationalStimulus

_MANY_LIMBS = 12


class LiftingStimulus(ArrayStimulus):
    _config: LimbedConfig

    def round(self) -> Iterator[Script]:
        config, random = self._config, self._random
        small = random.randint(1, max(1, self._order // 2))
        most_limbs = min(4, config.columns // small - 1)
        yield self._dixon(self._order, min(config.limbs, 3), self._large[0], extreme=True)
        yield self._dixon(small, most_limbs, random.choice([3, 7, *self._large]))
        yield self._dixon(random.randint(1, self._order), 1, random.choice([3, *self._large]))
        yield self._morhac(self._order, 1)
        yield self._morhac(small, most_limbs)
        if largest := min(self._order, config.largest_inverse):
            small = min(small, largest)
            yield self._inversion(largest, 1, self._large[0])
            yield self._inversion(small, self._most_limbs(small), random.choice(self._large))
            yield self._singular(small)
        if config.multiplies:
            yield self._products()
            if config.rational:
                source = RationalStimulus(config.rational, random)
                bits = config.rational.input_bits, config.word_bits
                script = [
                    [protocol.RATIONAL.opcode, *split_word(source.word(op), *bits)]
                    for op in RationalOp
                ]
                yield [*script, script[0][:-1], [*script[0], 0], protocol.COUNTERS.header()]
        yield from super().round()

    def _prepared(
        self, order: int, limbs: int, prime: int, *, extreme: bool = False
    ) -> tuple[np.ndarray, Script]:
        """A matrix that is regular modulo the prime, and the commands that ready it for lifting."""
        while True:
            digits = [residues(self._matrix(order, order), prime) for _ in range(limbs)]
            if factor(digits[0], prime)[0].det:
                break
        if extreme:
            digits[1:] = [np.full((order, order), prime // 2)] * (limbs - 1)
        return from_digits(np.array(digits, object), prime), [
            *self._moduli([prime]),
            self._load(digits[0]),
            protocol.IDENTITY.header(rows=order, first=order, last=2 * order - 1),
            protocol.ELIMINATE.header(rows=order, columns=2 * order, reduce=True),
            *(self._load(limb, first=(k + (k > 0)) * order) for k, limb in enumerate(digits)),
        ]

    def _lift(
        self,
        rhs: np.ndarray,
        limbs: int,
        steps: int,
        command: protocol.Command = protocol.LIFT,
        **flags: bool,
    ) -> list[int]:
        order, digits = rhs.shape
        given = {"resume": False, "stop": False} | flags
        header = command.header(order=order, limbs=limbs, digits=digits, steps=steps, **given)
        return header + to_words(rhs, self._config.word_bits)

    def _dixon(self, order: int, limbs: int, prime: int, *, extreme: bool = False) -> Script:
        _, script = self._prepared(order, limbs, prime, extreme=extreme)
        rhs = self._matrix(order, 3)
        return [
            *script,
            self._lift(rhs[:, :1], limbs, 1),
            protocol.COUNTERS.header(),
            self._lift(rhs[:, 1:], limbs, limbs + 3, resume=True),
            self._lift(rhs[:, :0], limbs, 2, resume=True, stop=True),
            self._lift(rhs[:, :1] | 1, limbs, 1, stop=True),
            self._lift(rhs[:, :2], limbs, 2)[:-1],
            self._lift(rhs[:, :1], limbs + 1, 1, resume=True),
            self._lift(rhs[:, :0], limbs, 1, resume=True),
            self._lift(rhs[:, :1], self._config.columns // order, 1),
            self._lift(rhs[:, :1], limbs, 1),
            *self._moduli([prime]),
            self._lift(rhs[:, :0], limbs, 1, resume=True),
            protocol.COUNTERS.header(),
        ]

    def _morhac(self, order: int, limbs: int) -> Script:
        """A solution in integers, with a zero digit inside it, and then the zero solution."""
        prime = self._random.choice(self._large)
        matrix, script = self._prepared(order, limbs, prime)
        digits = [self._matrix(order, 1, zeros=zeros) for zeros in (1, 0.5, 0)]
        rhs = np.hstack(to_digits(product(matrix, from_digits(np.array(digits), prime)), prime))
        return [
            *script,
            self._lift(rhs, limbs, rhs.shape[1] + 2 * limbs + 4, stop=True),
            self._lift(rhs[:, :0], limbs, 1, resume=True),
            self._lift(rhs[:, :1] * 0, limbs, limbs + 1, stop=True),
            protocol.COUNTERS.header(),
        ]

    def _most_limbs(self, order: int) -> int:
        return next(k for k in count(1) if not self._config.limb_corners(order, k + 1))

    def _inversion(self, order: int, most: int, prime: int) -> Script:
        """Rows that must be exchanged, entries that are no residues, and limbs in a lower band."""
        config, command = self._config, protocol.LIFT_KEPT
        corners = config.limb_corners(order, most) or []
        lower = [k for k, (top, _) in enumerate(corners) if top]
        corners = corners[: lower[0] + 2 if lower and lower[0] < _MANY_LIMBS else 3]
        while True:
            blocks = [np.clip(self._matrix(order, order), -prime, prime) for _ in corners]
            blocks[0][0, 0] *= order == 1
            blocks[0][1 : order - 2, :2] *= self._random.random() < 0.5
            if factor(blocks[0], prime)[0].det:
                break
        limbs, rhs = len(corners), self._matrix(order, 3)
        return [
            *self._moduli([prime]),
            *(self._store(block, *corner) for block, corner in zip(blocks, corners, strict=True)),
            protocol.INVERT.header(order=order),
            *self._reads(order, order, echelon=False),
            *self._reads(order, order, echelon=False, first=corners[0][1]),
            self._lift(rhs[:, :2], limbs, limbs + 3, command),
            self._lift(rhs[:, 2:], limbs, 2, command, resume=True, stop=True),
            self._lift(rhs[:, :0], limbs, 1, resume=True),
            self._lift(rhs[:, :1] * 0, limbs, limbs + 1, command, stop=True),
            self._lift(rhs[:, :1], self._most_limbs(order) + 1, 1, command),
            protocol.COUNTERS.header(),
        ]

    def _singular(self, order: int) -> Script:
        """Singular matrices, whose first column without a pivot is the last, and then any."""
        script = self._moduli(self._large)
        for column in (order - 1, self._random.randrange(order)):
            matrix = self._matrix(order, order)
            matrix[:, column] = matrix[:, 0] * (column > 0)
            script.append(self._store(matrix, first=self._config.whole_tiles(order)))
            script.append(protocol.INVERT.header(order=order))
        return script

    def _products(self) -> Script:
        script = self._moduli([self._random.randrange(3, 1 << self._config.width, 2)])
        for rows, columns in (self._order, self._order), (self._order, 1), (1, self._order):
            header = protocol.MULTIPLY.header(rows=rows, columns=columns, vectors=3)
            script.append(self._load(self._matrix(rows, columns)))
            script.append(header + to_words(self._matrix(columns, 3), self._config.word_bits))
        return [*script, protocol.COUNTERS.header()]
