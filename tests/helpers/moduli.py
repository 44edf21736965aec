"""Well-known primes that several tests use."""

GOLDILOCKS = 2**64 - 2**32 + 1
BLS12_381 = int(
    "1a0111ea397fe69a4b1ba7b6434bacd764774b84f38512bf"
    "6730d2a0f6b0f6241eabfffeb153ffffb9feffffffffaaab",
    16,
)
BABY_BEAR = 15 * 2**27 + 1
