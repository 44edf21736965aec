"""A formula as programs of sums and products, and the fields of its words."""

from contextlib import suppress
from functools import lru_cache
from math import prod
from typing import NamedTuple

import numpy as np

from ...circuits.circuit import Circuit
from ...circuits.compiler import Style, compiled
from ...circuits.program import Program
from ...circuits.words import width_of
from ...support.errors import InputError
from ...support.wording import option
from ..interface.packets import Field
from .meaning import Formula


def field_for(name: str, shape: tuple[int, ...], low: int, high: int) -> Field:
    ends = [str(x) if x.bit_length() <= 64 else f"{x:#x}" for x in (low, high)]
    meaning = f"from {ends[0]} to {ends[1]}"
    if shape:
        meaning = (
            f"{' x '.join(map(str, shape))} numbers{', row by row' * (len(shape) > 1)}, {meaning}"
        )
    return Field(
        name, max(width_of(low, high), 1), meaning, prod(shape) if shape else None, low < 0
    )


class Expansion:
    """A formula as programs of sums and products: one for each way to expand its determinants.

    `results` has each output's shape and range. Over the integers that follows from the first
    program by interval arithmetic, so that no better compiler can change a port.
    """

    def __init__(self, formula: Formula, modulus: int | None, bits: int | None) -> None:
        self.formula, self._modulus = formula, modulus
        usual = (0, (1 << modulus.bit_length()) - 1) if modulus else None
        usual = (-(1 << bits - 1), (1 << bits - 1) - 1) if bits else usual
        self.ranges: dict[str, tuple[int, int]] = {}
        for name, declared in formula.inputs.items():
            if not (ends := declared.range or usual):
                raise InputError(
                    f"{name} has no range: give {option('modulus')} or {option('bits')}, or a "
                    f"range in {option('inputs')}"
                )
            self.ranges[name] = ends
        first, self.results = self._program(by_halves=False)
        self.programs = [first]
        if first.has_choice_of_minors:
            with suppress(InputError):  # it may be past a limit
                other, results = self._program(by_halves=True)
                if all(map(_fits, results.values(), self.results.values())):
                    self.programs.append(other)
        self._circuits: dict[Style, Circuit] = {}

    def compiled(self, style: Style) -> Circuit:
        if style not in self._circuits:
            self._circuits[style] = compiled(self.programs, style)
        return self._circuits[style]

    def _program(self, *, by_halves: bool) -> tuple[Program, dict[str, "Result"]]:
        program, given, results = Program(self._modulus, by_halves=by_halves), {}, {}
        for name, declared in self.formula.inputs.items():
            entries = [program.input(x, *self.ranges[name]) for x in _entries(name, declared.shape)]
            given[name] = np.array(entries, object).reshape(declared.shape)
        values = self.formula.run(program, given)
        for name, array in values.items():
            program.names |= {entry: name for entry in array.flat if entry not in program.names}
        for name in self.formula.outputs:
            entries, shape = list(values[name].flat), values[name].shape
            program.outputs |= zip(_entries(name, shape), entries, strict=True)
            low, high = min(x.low for x in entries), max(x.high for x in entries)
            results[name] = Result(
                shape, *((0, self._modulus - 1) if self._modulus else (low, high))
            )
        return program, results


class Result(NamedTuple):
    shape: tuple[int, ...]
    low: int
    high: int


def _fits(result: Result, room: Result) -> bool:
    field = field_for("", *room)
    return field.least <= result.low and result.high <= field.most


def _entries(name: str, shape: tuple[int, ...]) -> list[str]:
    return [f"{name}[{k}]" for k in range(prod(shape))] if shape else [name]


@lru_cache(maxsize=256)
def expanded(
    text: str, inputs: str | None, outputs: str | None, modulus: int | None, bits: int | None
) -> Expansion:
    return Expansion(Formula(text, inputs, outputs), modulus, bits)
