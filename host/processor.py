"""A call on the processor: one system by the best method, or a stack of them."""

from collections.abc import Callable
from contextlib import nullcontext
from fractions import Fraction
from typing import TypeVar

import numpy as np

from ..model.arithmetic.exact import fraction
from ..model.arithmetic.integers import narrowed
from ..support.progress import Listener, listening, progress
from .matrices import clear_denominators, field_elements, side_by_side, widened
from .options import RESIDUE_METHODS
from .solver import ahead, alternatives, methods, rns
from .solver.echelon import Echelon, echelon, proved_rank
from .solver.job import Job
from .solver.modular import reduction

T = TypeVar("T")


class ProcessorJob(Job):
    """The results that the solver's methods, driving a `Job`, give for its systems."""

    def echelons(self) -> list[Echelon]:
        if self.systems.is_stack:
            return self._stack(ahead.echelons, echelon)
        return [echelon(self, *self._integers()[0])]

    def determinants(self) -> list[Fraction]:
        if self.systems.is_stack:
            return self.systems.unscaled(self._stack(ahead.determinants, _determinant))
        (matrix,), scale = self._integers()
        return [fraction(_determinant(self, matrix), scale)]

    def rank(self) -> int:
        return proved_rank(self, *self._integers()[0])

    def _integers(self) -> tuple[list[np.ndarray], int]:
        """One system's parts as integers, and the product of their rows' scales.

        Entries of up to 64 bits stay in numpy's own types, which may have no room for arithmetic.
        """
        parts = self.systems.parts
        found, scale = list(parts.values()), 1
        if self.modulus:
            found = [field_elements(part, self.modulus, name) for name, part in parts.items()]
        if any(part.dtype == object for part in found):
            matrix, scale = clear_denominators(side_by_side(found))
            found = np.hsplit(matrix, [self.systems.unknowns]) if len(found) > 1 else [matrix]
        found = list(map(narrowed, found))
        self.fit(found[0])
        return found, scale

    def _stack(
        self, together: Callable[[Job, np.ndarray], list[T]], alone: Callable[[Job, np.ndarray], T]
    ) -> list[T]:
        """A value for each system: from all `together` if that can be, or else each `alone`."""
        stack, values = self.systems.integers, []
        if not len(stack):
            return []
        self.fit(np.maximum(stack, ~stack).max(axis=0)[:, : self.systems.unknowns])
        if ahead.suits(self, np.abs(stack).max(axis=0), determinant=alone is _determinant):
            return together(self, stack)
        for place, matrix in enumerate(stack):
            progress("Solving systems", place, len(stack))
            with listening(Listener()) if place else nullcontext():  # their notes would repeat
                values.append(alone(self, narrowed(matrix)))
            self.differences[place], self.details = (
                {"method": self.ran, "details": self.details},
                {},
            )
        return values


def _determinant(job: Job, matrix: np.ndarray) -> int:
    """The determinant of a matrix of integers, in the job's field."""
    if job.modulus:
        return reduction(job, matrix, job.modulus, reduce=False).det % job.modulus
    if not len(matrix):
        return 1
    if job.method not in RESIDUE_METHODS:
        return alternatives.determinant(job, widened(matrix))
    value = methods.determinant(job, matrix)
    if value is None:
        value = 0 if proved_rank(job, matrix) < len(matrix) else rns.determinant(job, matrix)
    return value
