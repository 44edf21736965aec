"""A field class in ordinary Python, whose product becomes a pipeline by tracing.

    python examples/extension_field.py [verilator | icarus | amaranth | model]

The field is the quartic extension of the prime 15 * 2^27 + 1, known as BabyBear.
"""

import sys
from collections.abc import Iterable
from random import Random

import congrua

P, DEGREE = 15 * 2**27 + 1, 4
W = 11  # no square modulo P, so t^4 - W is irreducible


class Quartic:
    """c0 + c1 t + c2 t^2 + c3 t^3 modulo P, where t^4 = W. The class knows nothing of Congrua."""

    def __init__(self, coefficients: Iterable[int]) -> None:
        self.coefficients = [c % P for c in coefficients]

    def __mul__(self, other: "Quartic") -> "Quartic":
        terms = [0] * (2 * DEGREE)
        for i, x in enumerate(self.coefficients):
            for j, y in enumerate(other.coefficients):
                terms[i + j] += x * y
        return Quartic(terms[k] + W * terms[k + DEGREE] for k in range(DEGREE))


def product(a: Iterable[int], b: Iterable[int]) -> dict[str, list[int]]:
    return {"c": (Quartic(a) * Quartic(b)).coefficients}


MULTIPLIER = congrua.FormulaConfig.trace(product, modulus=P, inputs={"a": DEGREE, "b": DEGREE})

if __name__ == "__main__":
    print(MULTIPLIER.expression)
    random = Random(1)
    pairs = [
        {name: [random.randrange(P) for _ in range(DEGREE)] for name in "ab"} for _ in range(50)
    ]
    with congrua.open_engine(MULTIPLIER, *sys.argv[1:]) as engine:
        reply = engine.execute([MULTIPLIER.word(**pair) for pair in pairs])
    if [MULTIPLIER.results(word) for word in reply.words] != [product(**pair) for pair in pairs]:
        sys.exit("The core differs from the class on integers")
    print(f"All {len(pairs)} products agree with the class on integers, in {reply.cycles} cycles")
