"""An oracle that lists a format's members and applies the mediant rule directly.

It shares nothing with the model, and knows no continued fractions.
"""

import math
import operator
from bisect import bisect_left
from fractions import Fraction
from functools import cache

TESTS = {
    "fixed": lambda p, q, n: p < 2**n and q < 2**n,
    "floating": lambda p, q, n: p.bit_length() + q.bit_length() - 1 <= n,
    "hyperbolic": lambda p, q, n: p * q <= n,
}
OPERATIONS = [operator.add, operator.sub, operator.mul, operator.truediv]


def value(pair):
    p, q = pair
    return Fraction(p, q) if q else p * math.inf


def exact(operation, x, y):
    """Infinities behave as floats do, and division by zero as by +0."""
    if operation is operator.truediv and y == 0:
        return x * math.inf
    return operation(x, y)


class Oracle:
    def __init__(self, name):
        kind, limit = name.split(":")
        terms = range(int(limit) + 1 if kind == "hyperbolic" else 2 ** int(limit))
        pairs = [
            (p, q)
            for p in terms
            for q in terms
            if math.gcd(p, q) == 1 and TESTS[kind](p, q, int(limit))
        ]
        self.chain = sorted(pairs, key=value)
        self.signed = [(-p, q) for p, q in self.chain[:0:-1]] + self.chain
        self._values = list(map(value, self.chain))
        self.round = cache(self._round)

    def _round(self, x):
        if x != x:
            return 0, 0
        if x < 0:
            p, q = self.round(-x)
            return -p, q
        index = bisect_left(self._values, x)
        if self._values[index] == x:
            return self.chain[index]
        below, above = self.chain[index - 1 : index + 1]
        mediant = Fraction(below[0] + above[0], below[1] + above[1])
        if x == mediant:
            return min(below, above, key=sum)
        return below if x < mediant else above
