"""The rational unit, seen from its ports: its results and its exact cycles."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from ..interface.packets import Packet, Reply
from .config import ADDITIVE, RationalConfig, RationalOp
from .continued import Pair
from .euclid import Euclid

_PLAIN = 3  # cycles of a run besides its steps: the seed, the load, and finding q to be 0
_JUDGED = 5  # cycles besides the steps of a run that a convergent stops
_STATE = 1  # a state of the controller that only drafts an answer
_UNSTOPPED = 1  # more, for a judged run that goes on to its end
_RESUMED = 6  # from one word of an expansion to the next
_ANSWER = 3  # from a run's end to the word at the port


class _Choice(NamedTuple):
    """The convergent that a run kept. `exact` if it is the last one."""

    p: int
    q: int
    remainder: int
    place: int
    exact: bool


class RationalModel:
    """The golden model. Each word is one operation, and the next waits for its answer."""

    def __init__(self, config: RationalConfig) -> None:
        self.config = config
        self._cycles = 0

    def execute(self, packet: Packet) -> Reply:
        self._cycles = 0
        words, layout = [], self.config.input_layout
        for word in packet:
            words += self._operate(*(layout.get(word, field.name) for field in layout.fields))
            self._cycles += _ANSWER
        return Reply(words, self._cycles)

    def _operate(
        self, op: int, x_negative: int, y_negative: int, p: int, q: int, r: int, s: int
    ) -> list[int]:
        if op == RationalOp.EXPAND:
            return list(self._expand(x_negative, p, q)) or [self._word(None)]
        if op == RationalOp.RECOVER:
            return [self._recover(x_negative, p, q, s)]
        if op == RationalOp.RECONSTRUCT:
            return [self._reconstruct(x_negative, p, q, r, s)]
        if op == RationalOp.ROUND:
            return [self._round(x_negative, p, q)]
        if not RationalOp.ADD <= op <= RationalOp.COMPARE:
            self._cycles += _STATE
            return [self._word(None)]

        opposed = x_negative ^ y_negative ^ (op != RationalOp.ADD)
        if op not in ADDITIVE:
            top, bottom = (r, s) if op == RationalOp.MULTIPLY else (s, r)
            run = self._plain(Euclid(p, q, 0, bottom, top, 0))
            negative = x_negative ^ (y_negative and r != 0)
        else:
            run = self._plain(Euclid(p, q, -r if opposed else r, s, s, 0))
            negative = x_negative ^ (run.c < 0)

        # The recurrence makes 1/0 of 0/0, and 0/0 of any two infinities.
        top, bottom = abs(run.c) if p or q else 0, run.d
        if op in ADDITIVE and p and r and not q and not s:
            top, bottom = int(not opposed), int(opposed and op == RationalOp.COMPARE)
        if op == RationalOp.COMPARE:
            self._cycles += _STATE
            return [self._word((int(top != 0), int(top != 0 or bottom != 0)), negative)]
        return [self._round(negative, top, bottom)]

    def _plain(self, run: Euclid) -> Euclid:
        self._cycles += run.finish().steps + _PLAIN
        return run

    def _choose(
        self,
        p: int,
        q: int,
        keep: Callable[[Euclid], bool],
        enough: Callable[[Euclid], bool] | None = None,
    ) -> _Choice:
        """Follows the convergents until one is not to `keep`, or is `enough`."""
        run, choice = Euclid(p, q), _Choice(int(bool(p or q)), 0, 0, -1, True)
        for index, _ in enumerate(run.quotients()):
            kept = keep(run)
            if kept:
                choice = _Choice(run.c, run.d, run.q, index, not run.q)
            if not kept or (enough and enough(run)):
                self._cycles += run.steps + _JUDGED
                return choice._replace(exact=kept and choice.exact)
        self._cycles += run.steps + _JUDGED + _UNSTOPPED
        return choice

    def _round(self, negative: int, p: int, q: int) -> int:
        choice = self._choose(p, q, lambda run: self.config.system.holds(run.c, run.d))
        return self._word(choice[:2], negative, rounded=not choice.exact)

    def _expand(self, negative: int, p: int, q: int) -> Iterator[int]:
        run = Euclid(p, q)
        self._cycles += _JUDGED + (0 if q else _UNSTOPPED)
        for quotient in run.quotients():
            self._cycles += _RESUMED if run.q else run.steps
            yield self._word((run.c, run.d), negative, quotient=quotient, inexact=run.q != 0)

    def _recover(self, negative: int, p: int, q: int, bound: int) -> int:
        """The final test, 2 D^2 r <= q d, takes three runs on k/1, which multiply by k."""
        choice = self._choose(p, q, lambda run: run.d <= bound)
        if not choice.q:
            self._cycles += _STATE
            return self._word(None)
        gap = self._plain(Euclid(bound, 1, c=choice.remainder)).c
        if gap >> self.config.width:
            self._cycles += _STATE
            return self._word(None)
        gap = self._plain(Euclid(bound, 1, c=2 * gap)).c
        slack = self._plain(Euclid(choice.q, 1, a=-gap, c=q)).c
        self._cycles += _STATE
        return self._word(choice[:2] if slack >= 0 else None, negative, inexact=not choice.exact)

    def _reconstruct(self, negative: int, residue: int, modulus: int, top: int, bottom: int) -> int:
        """Each remainder is +-d times the residue. A second run checks for lowest terms."""
        choice = self._choose(residue, modulus, lambda run: True, lambda run: run.q <= top)
        common = self._plain(Euclid(choice.remainder, choice.q)).p
        self._cycles += _STATE
        found = 0 < choice.q <= bottom and common == 1
        return self._word(
            (choice.remainder, choice.q) if found else None, negative ^ choice.place % 2
        )

    def _word(
        self,
        result: Pair | None,
        negative: int = 0,
        *,
        quotient: int = 0,
        inexact: bool = False,
        rounded: bool = False,
    ) -> int:
        p, q = result or (0, 0)
        return self.config.output_layout.pack(
            negative=bool(negative and p),
            inexact=result is not None and (inexact or rounded),
            overflow=rounded and not q,
            underflow=rounded and not p,
            invalid=not p and not q,
            none=result is None,
            p=p,
            q=q,
            quotient=quotient,
        )
