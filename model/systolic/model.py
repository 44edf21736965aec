"""The golden model of `systolic`.

The model pivots as the stages do, so that a regression can tell which corner cases it has reached.
Its answers do not depend on that order, and the tests compare them with FLINT's.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...support.rounding import ceil_div
from ..arithmetic.crt import chinese_remainder
from ..interface.packets import Packet, Reply
from .config import Answer, SystolicConfig
from .timing import Timing

System = Sequence[Sequence[int]]


class Eliminated(NamedTuple):
    """One system modulo one prime. `missed` counts the columns that had no pivot.

    `numerators` are Cramer's, also for a singular matrix, and `moves` says that a pivot was not in
    the first row that could have it.
    """

    det: int
    numerators: list[list[int]]
    missed: int
    moves: bool


def eliminate(system: System, p: int) -> Eliminated:
    """Gauss-Jordan elimination from the last column back. Each pivot row moves to the front.

    If just one column f has no pivot, one row is left over, with right-hand sides r. The
    determinant with column f replaced is r times the pivots' product. Each other numerator is that
    times an entry of the null vector, which stands in column f.
    """
    rows, order = [[x % p for x in row] for row in system], len(system)
    product, done, free, moves = 1, 0, [], False
    for column in reversed(range(order)):
        source = next((i for i in range(done, order) if rows[i][column]), None)
        if source is None:
            free.append(column)
            continue
        moves |= source > done
        pivot = rows.pop(source)
        product *= pivot[column] * (-1) ** source
        inverse = pow(pivot[column], -1, p)
        pivot = [x * inverse % p for x in pivot]
        rows = [
            pivot,
            *([(x - row[column] * y) % p for x, y in zip(row, pivot, strict=True)] for row in rows),
        ]
        done += 1
    if not free:
        return Eliminated(
            product % p, [[product * x % p for x in row[order:]] for row in rows], 0, moves
        )
    null = [-row[free[0]] for row in rows[:-1]]
    null.insert(free[0], 1)
    scale = product * (-1) ** (order - 1 - free[0]) if len(free) == 1 else 0
    numerators = [[scale * v * r % p for r in rows[-1][order:]] for v in null]
    return Eliminated(0, numerators, len(free), moves)


class SystolicModel:
    """`found` has the last packet's eliminations: for each system, one for each prime."""

    def __init__(self, config: SystolicConfig) -> None:
        self.config, self._timing = config, Timing(config)
        self.found: list[list[Eliminated]] = []

    def execute(self, packet: Packet) -> Reply:
        """A system that its packet cuts short has its last row again, and so is singular."""
        config, order = self.config, self.config.rows
        rows = [config.input_layout.items(word, "row") for word in packet]
        count = ceil_div(len(rows), order)
        missing = count * order - len(rows)
        rows += [rows[-1]] * missing
        systems = [rows[k * order : (k + 1) * order] for k in range(count)]
        self.found = [[eliminate(system, p) for p in config.primes] for system in systems]
        words = [
            word
            for k, found in enumerate(self.found, 1)
            for word in self._words(self._answer(found), short=k == count and missing > 0)
        ]
        return Reply(words, self._timing.cycles(count))

    def _answer(self, found: list[Eliminated]) -> Answer:
        primes = self.config.primes
        if not self.config.exact:
            (det, numerators, _, _), (p,) = found[0], primes
            inverse = pow(det, -1, p) if det else 0
            return Answer(det, [[x * inverse % p for x in row] for row in numerators])
        dets = chinese_remainder([np.array([x.det]) for x in found], primes)
        whole = chinese_remainder([np.array(x.numerators, np.int64) for x in found], primes)
        return Answer(int(dets[0]), [list(map(int, row)) for row in whole])

    def _words(self, answer: Answer, *, short: bool) -> list[int]:
        pack = self.config.output_layout.pack
        common = {"det": answer.det, "singular": int(answer.det == 0), "short": int(short)}
        if not self.config.sides:
            return [pack(**common)]
        return [pack(x=row, **common) for row in answer.x]
