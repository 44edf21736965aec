"""Prime selection: the same primes, in the same order, on every run."""

from collections.abc import Iterator
from functools import lru_cache

import gmpy2


def is_prime(n: int) -> bool:
    """Baillie-PSW, which has been verified to make no error below 2^64."""
    return n >= 2 and bool(gmpy2.is_strong_bpsw_prp(n))


@lru_cache(maxsize=1 << 14)
def _prime_below(limit: int) -> int | None:
    """The largest odd prime below an odd `limit`, if any."""
    return next(filter(is_prime, range(limit - 2, 2, -2)), None)


def primes(width: int) -> Iterator[int]:
    """The odd primes of at most `width` bits, largest first."""
    limit = (1 << width) + 1
    while prime := _prime_below(limit):
        yield (limit := prime)


@lru_cache(maxsize=256)
def primes_needed(bound: int, width: int) -> int | None:
    """How many of `primes(width)` it takes to exceed `bound`; None if all of them do not."""
    product = gmpy2.mpz(1)
    for count, prime in enumerate(primes(width), 1):
        product *= prime
        if product > bound:
            return count
    return None
