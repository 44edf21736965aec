"""The seeded Euclidean algorithm, one clock cycle at a time."""

from collections.abc import Iterator
from dataclasses import dataclass


@dataclass
class Euclid:
    """Runs on p/q, and leaves (a q + c p) / (b q + d p) in c/d, each term divided by gcd(p, q).

    A quotient is taken in base 4 and never formed. q, c and d move up two bits a cycle until
    p < 4 q. Then each digit takes one cycle, or two if it is 2 or 3, and the last one's cycle
    also exchanges the registers. A random p/q takes about 1.45 cycles for each bit.
    """

    p: int
    q: int
    a: int = 0
    b: int = 1
    c: int = 1
    d: int = 0
    steps: int = 0

    def quotients(self) -> Iterator[int]:
        """Pauses after each exchange, when c/d is a convergent and q its remainder."""
        depth = quotient = 0
        while self.q:
            self.steps += 1
            if self.p >= 4 * self.q:
                self.q, self.c, self.d, depth = self.q << 2, self.c << 2, self.d << 2, depth + 1
                continue
            times = 2 if self.p >= 2 * self.q else int(self.p >= self.q)
            self.p -= times * self.q
            self.a += times * self.c
            self.b += times * self.d
            quotient += times
            if times == 2:
                continue
            if depth:
                self.q, self.c, self.d, depth = self.q >> 2, self.c >> 2, self.d >> 2, depth - 1
                quotient <<= 2
            else:
                self.p, self.q = self.q, self.p
                self.a, self.b, self.c, self.d = self.c, self.d, self.a, self.b
                yield quotient
                quotient = 0

    def finish(self) -> "Euclid":
        for _ in self.quotients():
            pass
        return self
