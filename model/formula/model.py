"""The golden model of `formula`: the formula on Python's integers."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..algorithms.turner.fraction_free import fraction_free
from ..interface.packets import Packet, Reply

if TYPE_CHECKING:
    from .config import FormulaConfig


class Integers:
    """Exact arithmetic, in which products are reduced if there is a `modulus`."""

    def __init__(self, modulus: int | None) -> None:
        self.modulus = modulus

    def constant(self, number: int) -> int:
        return number % self.modulus if self.modulus else number

    def add(self, x: int, y: int) -> int:
        return self.constant(x + y)

    def subtract(self, x: int, y: int) -> int:
        return self.constant(x - y)

    def multiply(self, x: int, y: int) -> int:
        return self.constant(x * y)

    def power(self, x: int, exponent: int) -> int:
        return int(pow(x, exponent, self.modulus))

    def determinant(self, rows: Sequence[Sequence[int]]) -> int:
        return self.constant(int(fraction_free(rows).det))

    def numerators(self, rows: Sequence[Sequence[int]], side: Sequence[int]) -> list[int]:
        return [
            self.determinant(
                [[*row[:k], b, *row[k + 1 :]] for row, b in zip(rows, side, strict=True)]
            )
            for k in range(len(rows))
        ]


class FormulaModel:
    def __init__(self, config: "FormulaConfig") -> None:
        self.config = config

    def execute(self, packet: Packet) -> Reply:
        return Reply(list(map(self._answer, packet)), self.config.cycles(len(packet)))

    def _answer(self, word: int) -> int:
        """An input outside its range gives a meaningless result, here as in the hardware."""
        config, layout = self.config, self.config.output_layout
        given = {
            name: np.array(config.input_layout.items(word, name), object).reshape(declared.shape)
            for name, declared in config.formula.inputs.items()
        }
        values = config.formula.run(arithmetic := Integers(config.modulus), given)
        results = {
            x.name: [
                (arithmetic.constant(y) - x.least) % (1 << x.bits) + x.least
                for y in values[x.name].flat
            ]
            for x in layout.fields
        }
        return layout.pack(**results)
