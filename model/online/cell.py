"""Kornerup and Matula's cell, a cycle at a time.

The bits so far put each of x, y and z in an interval, and each further bit keeps one half of it.
The eight registers are a pair (u, v) for each corner of x's and y's intervals: z there is u times
the lower end of its own interval, and v times the upper, term by term. At first that interval runs
from 0/1 to 1/0, so u is the denominator and v the numerator. z is monotonic in x and in y, so its
next bit is known once v - u has one sign at all the corners.
"""

from collections.abc import Sequence
from enum import IntEnum

from .symbols import Symbol

# A corner's number is twice x's end plus y's, where 1 is the upper end.
SIDES = ((0, 2), (1, 3)), ((0, 1), (2, 3))  # for x and y: the pairs of a lower and an upper end


class Phase(IntEnum):
    """The part of its code that a stream is in. UNARY and BINARY make one partial quotient."""

    SIGN = 0
    FIRST = 1
    UNARY = 2
    BINARY = 3
    ENDED = 4


class CodeTracker:
    """A stream's position in its code. `far` is the end that was reached, or else the end at
    which the quotient is infinite.
    """

    def __init__(self) -> None:
        self.phase, self.far, self.count = Phase.SIGN, 0, 0

    def doubles(self, bit: int) -> bool:
        return self.phase is Phase.UNARY and bit == self.far

    def advance(self, symbol: int) -> None:
        if symbol >= Symbol.END:
            self.phase, self.far = Phase.ENDED, symbol & 1
        elif self.phase <= Phase.FIRST:
            self.phase, self.far = Phase(self.phase + 1), symbol
        elif self.doubles(symbol):
            self.count += 1
        elif self.phase is Phase.UNARY and self.count:
            self.phase = Phase.BINARY
        else:
            self.count = max(self.count - 1, 0)
            if not self.count:
                self.phase, self.far = Phase.UNARY, 1 - self.far


class Cell:
    """The cell's state. `held` has the symbol that waits at each input, and `out` the output's."""

    def __init__(self, coefficients: Sequence[int], width: int, count_bits: int) -> None:
        self._limit, self._longest = 1 << width - 2, 1 << count_bits - 1
        self.v, self.u = list(coefficients[3::-1]), list(coefficients[:3:-1])
        self.held: list[int | None] = [None, None]
        self.out: int | None = None
        self._inputs, self._z = (CodeTracker(), CodeTracker()), CodeTracker()
        self._active, self._turn, self._fault = [0, 1, 2, 3], 0, 0
        self._loading = True

    def step(self) -> None:
        """One cycle. Before it, `out` is cleared if it is taken; after it, `held` is filled."""
        if self._loading or self._z.phase is Phase.ENDED:
            self._loading = False
            return
        if not self._fault or self._fault == Symbol.INVALID:
            self._check()
        if not self._give():
            self._take()

    def _check(self) -> None:
        both = self.u + self.v
        long = max(place.count for place in (*self._inputs, self._z)) >= self._longest
        if long or max(both) >= self._limit or min(both) < -self._limit:
            self._fault = Symbol.OVERFLOW

    def _give(self) -> bool:
        """Gives a symbol of z, or prepares for one. Returns whether that takes this cycle."""
        x, y = self._inputs
        if Phase.SIGN in (x.phase, y.phase):
            return False
        symbol, ended = None, x.phase is y.phase is Phase.ENDED
        u, v = ([side[k] for k in self._active] for side in (self.u, self.v))
        if self._fault:
            symbol = self._fault if ended else None
        elif self._active == [3] and self._is_infinite_sum():
            y.far, self._active = 0, [2]
            return True
        elif self._z.phase is Phase.SIGN:
            if any(max(side) <= 0 > min(side) for side in (u, self.u)):
                self.u, self.v = [-k for k in self.u], [-k for k in self.v]
                return True
            if min(u) >= 0 and (min(v) >= 0 or max(v) < 0):
                symbol = int(v[0] < 0)
        elif any(u) and any(v):
            bits = {int(upper >= lower) for lower, upper in zip(u, v, strict=True)}
            symbol = bits.pop() if len(bits) == 1 else None
        elif ended:
            symbol = Symbol.END if any(u) else Symbol.INFINITE if any(v) else Symbol.INVALID
        if symbol is None or self.out is not None:
            return False
        self._narrow_result(symbol)
        self._z.advance(symbol)
        self.out = symbol
        return True

    def _is_infinite_sum(self) -> bool:
        """Two infinities give 0/0 at their corner. If its neighbours agree, one stands in."""
        return not (self.v[3] or any(self.u[1:])) and self.v[1] * self.v[2] > 0

    def _narrow_result(self, symbol: int) -> None:
        z = self._z
        if z.phase is Phase.SIGN:
            self.v = [-k for k in self.v] if symbol == Symbol.ONE else self.v
        elif symbol <= Symbol.ONE:
            changed, other = (self.v, self.u) if symbol else (self.u, self.v)
            for k in self._active:
                changed[k] = changed[k] - other[k] >> (z.phase is Phase.BINARY)
                other[k] <<= z.doubles(symbol)

    def _take(self) -> None:
        """Takes one symbol of an operand. If both have one, they take turns."""
        waiting = [
            k
            for k in (0, 1)
            if self.held[k] is not None and self._inputs[k].phase is not Phase.ENDED
        ]
        if not waiting:
            return
        which = self._turn if len(waiting) == 2 else waiting[0]
        place, symbol = self._inputs[which], self.held[which]
        assert symbol is not None
        self.held[which], self._turn = None, 1 - which
        if symbol >= Symbol.END:
            self._fault = max(self._fault, symbol * (symbol >= Symbol.INVALID))
            reached = [pair[symbol & 1] for pair in SIDES[which]]
            self._active = [k for k in self._active if k in reached]
        for side in self.u, self.v:
            for pair in SIDES[which] if symbol <= Symbol.ONE else ():
                if place.phase is Phase.SIGN:
                    side[pair[1]] *= 1 - 2 * symbol
                else:
                    middle = side[pair[0]] + side[pair[1]] >> (place.phase is Phase.BINARY)
                    side[pair[1 - symbol]] = middle
                    side[pair[symbol]] <<= place.doubles(symbol)
        place.advance(symbol)
