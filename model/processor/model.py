"""The golden model of the command protocol, word for word and cycle for cycle."""

from functools import partialmethod

import numpy as np

from ...support.rounding import ceil_div
from ..algorithms.elimination import (
    Elimination,
    back_substitute,
    factor,
    has_inverses,
    lessened_inverse,
    with_unit_columns,
)
from ..algorithms.lifting import Lifter
from ..arithmetic.integers import residues, with_room
from ..arithmetic.products import product
from ..gauss.schedule import Mode
from ..interface import protocol
from ..interface.protocol import Command, Status
from ..interface.protocol_model import Outcome, Payload, ProtocolModel
from ..interface.words import join_words, split_word, to_words
from ..lift.layout import places
from ..rational.model import RationalModel
from . import cycles
from .config import ArrayConfig


class CoreModel(ProtocolModel):
    """A core seen from its ports. `memory[k]` is what channel k's banks hold."""

    config: ArrayConfig

    def __init__(self, config: ArrayConfig) -> None:
        super().__init__(config)
        self.moduli = [3] * config.channels
        blank = np.zeros((config.size, config.columns), np.int64)
        self.memory = [with_room(blank.copy(), config.width) for _ in self.moduli]
        self.found = [Elimination((), 0)] * config.channels
        self._lifter: Lifter | None = None
        self._kept = False  # that lifter is LIFT_KEPT's

    def _after(self, command: Command) -> None:
        if command not in (protocol.LIFT, protocol.LIFT_KEPT, *protocol.HARMLESS):
            self._lifter = None

    def _modulus(self, payload: Payload, channel: int, modulus: int) -> Outcome:
        self.moduli[channel] = modulus
        return [], cycles.modulus(self.config)

    def _load(self, payload: Payload, rows: int, first: int, last: int, parts: int) -> Outcome:
        width, columns = self.config.width, last + 1 - first
        value = with_room(payload.matrix(rows, columns), parts * width + 1)
        for _ in range(parts - 1):
            value = value * (1 << width) + payload.matrix(rows, columns)
        for memory, modulus in zip(self.memory, self.moduli, strict=True):
            memory[:rows, first : last + 1] = residues(value, modulus)
        return [], cycles.load(self.config, rows * columns, parts)

    def _identity(self, payload: Payload, rows: int, first: int, last: int) -> Outcome:
        ones = np.eye(rows, last + 1 - first, dtype=np.int64)
        for memory in self.memory:
            memory[:rows, first : last + 1] = ones
        return [], cycles.identity(self.config, ones.size)

    def _store(self, payload: Payload, top: int, bottom: int, first: int, last: int) -> Outcome:
        entries = payload.matrix(bottom + 1 - top, last + 1 - first)
        for memory in self.memory:
            memory[top : bottom + 1, first : last + 1] = entries
        return [], cycles.store(self.config, entries.size)

    def _eliminate(
        self, payload: Payload, rows: int, columns: int, reduce: int, mode: Mode = Mode.IN_PLACE
    ) -> Outcome:
        edge = self.config.whole_tiles(columns)
        kept = 0 if mode is Mode.IN_PLACE else self.config.kept_columns(columns)
        for channel, (memory, prime) in enumerate(zip(self.memory, self.moduli, strict=True)):
            matrix = np.hstack([memory[:rows, edge : edge + kept], memory[:rows, kept:columns]])
            found, work = factor(matrix, prime)
            if mode is Mode.INVERTING and found.rank < rows:
                found = Elimination(found.pivots[: found.first_free], 0)
            if not has_inverses(found, work, prime):
                payload.status = Status.NOT_PRIME
            if mode is not Mode.IN_PLACE:
                memory[:rows, columns : edge + kept] = found.exchanged(
                    memory[:rows, columns : edge + kept]
                )
            if mode is not Mode.INVERTING:
                memory[:rows, :columns] = back_substitute(found, work, prime) if reduce else work
            elif found.rank == rows:
                memory[:rows, :rows] = lessened_inverse(found.exchanged(matrix), prime)
            self.found[channel] = found

        results = []
        for found in self.found:
            results += [found.rank, found.det % (1 << self.config.word_bits)]
            results += [c | source << protocol.PIVOT_FIELD_BITS for c, source in found.pivots]
        pivots = [found.pivots for found in self.found]
        spent = cycles.eliminate(self.config, rows, columns, pivots, reduce=bool(reduce), mode=mode)
        return results, spent

    _eliminate_kept = partialmethod(_eliminate, mode=Mode.KEPT)

    def _invert(self, payload: Payload, order: int) -> Outcome:
        return self._eliminate(payload, order, order, 1, Mode.INVERTING)

    def _read(
        self, payload: Payload, channel: int, rows: int, first: int, last: int, echelon: int
    ) -> Outcome:
        memory = self.memory[channel]
        if echelon:
            memory = with_unit_columns(self.found[channel], memory)
        entries = memory[:rows, first : last + 1]
        return to_words(entries, self.config.word_bits), cycles.read(self.config, entries.size)

    def _lift(
        self,
        payload: Payload,
        order: int,
        limbs: int,
        digits: int,
        steps: int,
        resume: int,
        stop: int,
        kept: bool = False,
    ) -> Outcome:
        config, lifter = self.config, self._lifter if kept == self._kept else None
        if not resume:
            lifter, self._kept = self._new_lifter(order, limbs, kept=kept), kept
        if lifter is None or (len(lifter.residual), len(lifter.limbs)) != (order, limbs):
            payload.status, self._lifter = Status.RANGE, None
            return [], cycles.refused_lift(limbs)

        results: list[int] = []
        done, stopped = lifter.earlier, False
        for step in range(steps):
            lifter.absorb(payload.matrix(order, 1) if step < digits else 0)
            if stopped := lifter.has_ended(watching=bool(stop) and step + 1 >= digits):
                break
            results += to_words(lifter.digit(), config.word_bits)
        if stop and not stopped and payload.status == Status.OK:
            payload.status = Status.UNFINISHED
        self._lifter = None if stopped else lifter
        return results, cycles.lift(
            config,
            order,
            limbs,
            len(results) // order,
            digits=digits,
            done=done,
            stop=bool(stop),
            stopped=stopped,
            kept=kept,
        )

    _lift_kept = partialmethod(_lift, kept=True)

    def _new_lifter(self, order: int, limbs: int, *, kept: bool) -> Lifter | None:
        """A lifter on the stored limbs and inverse, or None if they do not fit."""
        if (found := places(self.config, order, limbs, kept=kept)) is None:
            return None
        inverse, *blocks = (
            self.memory[0][top : top + order, first : first + order]
            for top, first in ((0, found.inverse), *found.limbs)
        )
        if kept:
            inverse = inverse + np.eye(order, dtype=np.int64)
        return Lifter(blocks, inverse, self.moduli[0])

    def _multiply(self, payload: Payload, rows: int, columns: int, vectors: int) -> Outcome:
        products = product(self.memory[0][:rows, :columns], payload.matrix(columns, vectors))
        words = to_words(residues(products, self.moduli[0]), self.config.word_bits)
        return words, cycles.multiply(self.config, rows, columns, vectors)

    def _rational(self, payload: Payload) -> Outcome:
        config, bits = self.config, self.config.word_bits
        unit = config.rational
        assert unit is not None, "RATIONAL is known only to a core with that unit"
        word = join_words(payload.words(ceil_div(unit.input_bits, bits)), bits)
        answers, spent = RationalModel(unit).execute([word])
        words = [part for answer in answers for part in split_word(answer, unit.output_bits, bits)]
        return words, cycles.rational(config, unit, spent, len(answers))
