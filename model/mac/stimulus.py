"""Seeded packets for the multiply-accumulate unit."""

from collections.abc import Iterator
from random import Random

from ..interface.stimulus import Script
from .config import ELEMENTWISE, MacConfig, MacOp

LONGEST_FULL_SUM = 100  # a longer one would take most of the time


class MacStimulus:
    def __init__(self, config: MacConfig, random: Random) -> None:
        self._config, self._random = config, random
        self._largest = (1 << config.width) - 1

    def round(self) -> Iterator[Script]:
        random, size = self._random, self._config.size
        for modulus in (self._largest, 3, random.randrange(1, self._largest, 2), 1):
            ops = [MacOp.DOT, MacOp.MATVEC, *ELEMENTWISE] * 2
            random.shuffle(ops)
            lengths = [random.choice([1, 2, random.randint(1, 12)]) for _ in ops]
            yield [self._modulus(modulus), *map(self._packet, ops, lengths)]
        for op in (MacOp.DOT, MacOp.MATVEC):
            full = [
                self._packet(op, size + extra, full=True)
                for extra in (0, 1, 3)
                if size <= LONGEST_FULL_SUM
            ]
            yield [self._modulus(random.randrange(3, self._largest, 2)), *full]
        refused = [self._modulus(random.randrange(0, self._largest, 2)), self._packet(0x42, 2)]
        yield [self._modulus(self._largest - 2), *refused, self._packet(MacOp.AXPY, 40)]
        if self._config.modulus:
            yield self._built_in(self._config.modulus)

    def _built_in(self, modulus: int) -> Script:
        """The built-in modulus and one that differs in a bit, and sums beside its multiples."""
        config, random = self._config, self._random
        near = modulus ^ 1 << random.randrange(1, config.width)

        def word(op: int, residue: int) -> int:
            scalar = random.randint(0, self._largest)
            a = [random.randint(0, self._largest) for _ in range(config.lanes)]
            b = [(residue - scalar * x) % modulus for x in a]
            return config.input_layout.pack(op=op, scalar=scalar, a=a, b=b)

        beside = [word(MacOp.AXPY, residue) for residue in (-1, 0, 1) * 4]
        full = self._packet(MacOp.AXPY, 1, full=True)
        return [beside, self._modulus(near), full, self._modulus(modulus)]

    def _modulus(self, modulus: int) -> list[int]:
        return [self._config.input_layout.pack(op=MacOp.MODULUS, scalar=modulus)]

    def _packet(self, op: int, words: int, *, full: bool = False) -> list[int]:
        def operands(count: int) -> list[int]:
            choices = [0, 1, self._largest] + [self._random.randint(0, self._largest)] * 9
            return [
                self._largest
                if full
                else self._random.choice(choices) ^ self._random.getrandbits(2)
                for _ in range(count)
            ]

        layout, lanes = self._config.input_layout, self._config.lanes
        return [
            layout.pack(
                op=self._random.randrange(8) if word else op,  # only the first word's counts
                scalar=operands(1),
                a=operands(lanes),
                b=operands(lanes),
            )
            for word in range(words)
        ]
