"""ML-KEM's number-theoretic transform (FIPS 203), with every butterfly run on a formula's Verilog.

    python examples/ml_kem_ntt.py [verilator | icarus | amaranth | model]

The core is one butterfly. Python holds the coefficients, and sends each layer as one packet.
"""

import sys
from random import Random

import congrua

Q, N, ZETA = 3329, 256, 17  # ZETA is a primitive 256th root of unity modulo Q
BUTTERFLY = congrua.FormulaConfig(modulus=Q, expression="t = w*b; u = a + t; v = a - t")


def bit_rev7(i: int) -> int:
    return int(f"{i:07b}"[::-1], 2)


def ntt(coefficients: list[int], engine: congrua.Engine) -> list[int]:
    """Seven layers of 128 butterflies, in place. Each block of a layer has its own twiddle."""
    f = list(coefficients)
    for span in 128, 64, 32, 16, 8, 4, 2:
        firsts = [j for j in range(N) if not j & span]
        twiddles = [pow(ZETA, bit_rev7((N + j) // (2 * span)), Q) for j in firsts]
        packet = [
            BUTTERFLY.word(w=w, a=f[j], b=f[j + span])
            for j, w in zip(firsts, twiddles, strict=True)
        ]
        for j, word in zip(firsts, engine.execute(packet).words, strict=True):
            results = BUTTERFLY.results(word)
            f[j], f[j + span] = results["u"], results["v"]
    return f


def by_definition(f: list[int]) -> list[int]:
    """The residues of f modulo X^2 - gamma, for each gamma = ZETA^(2 BitRev7(i) + 1).

    X^2 becomes gamma, so the even coefficients give the constant, and the odd ones the term in X.
    """
    gammas = [pow(ZETA, 2 * bit_rev7(i) + 1, Q) for i in range(N // 2)]
    return [
        sum(c * pow(gamma, k, Q) for k, c in enumerate(half)) % Q
        for gamma in gammas
        for half in (f[0::2], f[1::2])
    ]


if __name__ == "__main__":
    polynomial = Random(203).choices(range(Q), k=N)
    with congrua.open_engine(BUTTERFLY, *sys.argv[1:]) as engine:
        transformed = ntt(polynomial, engine)
    if transformed != by_definition(polynomial):
        sys.exit("The transform differs from FIPS 203's definition")
    print(f"All {N} coefficients agree with FIPS 203's definition: {transformed[:4]} ...")
