"""Inputs that drive each intermediate of a formula's circuit towards the ends of its range."""

from collections.abc import Iterator
from itertools import product
from math import prod
from random import Random

from ...circuits.probing import Inputs, drawn, extremes
from ..interface.packets import Packet, Reply
from ..interface.stimulus import PORT_CORNERS, Script
from .config import FormulaConfig
from .model import FormulaModel

_EVERY_WORD = 1 << 9  # so few are all sent
_EDGES = 60
_LEAST, _GREATEST = "every input at its least", "every input at its greatest"


class FormulaStimulus:
    def __init__(self, config: FormulaConfig, random: Random) -> None:
        self._config, self._random = config, random
        entries = list(config.input_layout.entries())
        self._ranges = {name: config.input_ranges[field.name] for name, field, _ in entries}
        self._places = {name: (offset, field.bits) for name, field, offset in entries}

    def round(self) -> Iterator[Script]:
        yield [list(map(self._word, self._edges()))]
        found = extremes(self._config.circuit, self._draw, self._vary, self._random)
        yield [list(map(self._word, found))]
        yield [[self._word(self._draw()) for _ in range(length)] for length in (1, 1, 2, 3, 40)]

    def _word(self, given: Inputs) -> int:
        return sum(given[name] % (1 << bits) << at for name, (at, bits) in self._places.items())

    def _edges(self) -> Iterator[Inputs]:
        """Every word if there are few. Otherwise the ends of the ranges, and numbers beside P."""
        ranges, p = self._ranges, self._config.modulus or 0
        yield from ({name: ends[side] for name, ends in ranges.items()} for side in (0, 1))
        if prod(high - low + 1 for low, high in ranges.values()) <= _EVERY_WORD:
            numbers = product(*(range(low, high + 1) for low, high in ranges.values()))
            yield from (dict(zip(ranges, each, strict=True)) for each in numbers)
            return
        for number in range(_EDGES):
            near = [0, 1, p - 1, p, p // 2] * (number % 2)
            yield {
                name: self._random.choice([low, high, *(x for x in near if low <= x <= high)])
                for name, (low, high) in ranges.items()
            }

    def _draw(self) -> Inputs:
        return {name: drawn(self._random, *ends) for name, ends in self._ranges.items()}

    def _vary(self, given: Inputs) -> Inputs:
        """Moves one input to an end of its range, or flips one of its bits."""
        name = self._random.choice(list(given))
        low, high = self._ranges[name]
        flipped = given[name] ^ 1 << self._random.randrange(self._places[name][1])
        return given | {name: min(max(self._random.choice([low, high, flipped]), low), high)}


def corners(config: FormulaConfig) -> list[str]:
    return [*PORT_CORNERS, _LEAST, _GREATEST]


def corners_hit(model: FormulaModel, packet: Packet, reply: Reply) -> Iterator[str]:
    config = model.config
    for side, corner in enumerate((_LEAST, _GREATEST)):
        fields = config.input_layout.fields
        ends = {x.name: [config.input_ranges[x.name][side]] * (x.repeat or 1) for x in fields}
        if config.input_layout.pack(**ends) in packet:
            yield corner
