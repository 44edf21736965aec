"""Seeded designs of every unit, for fitting the estimates and for checking them."""

from collections.abc import Callable
from functools import cache
from itertools import count
from math import exp, log, prod
from random import Random
from typing import Any

from congrua import InputError
from congrua.model.arithmetic.primes import is_prime
from congrua.units.registry import UNITS

Parameters = dict[str, Any]

# Units of one kind share their weights and their errors, so each needs fewer designs.
KINDS = [("gauss", "lift", "processor")]
KINDS += [(unit,) for unit in ("mac", "rational", "binary", "online", "mulmod", "systolic")]
COUNTS = {
    "gauss": {"fit": 6, "check": 5},
    "lift": {"fit": 6, "check": 5},
    "processor": {"fit": 6, "check": 5},
    "mac": {"fit": 25, "check": 20},
    "rational": {"fit": 8, "check": 10},
    "binary": {"fit": 18, "check": 10},
    "online": {"fit": 8, "check": 10},
    "mulmod": {"fit": 34, "check": 20},
    "systolic": {"fit": 8, "check": 10},
}
# Small designs that together reach all of a unit's blocks. A test fails when one changes.
SENTINELS: dict[str, list[Parameters]] = {
    "gauss": [{"width": 11, "lanes": 6, "size": 28, "reduction": "barrett"}],
    "lift": [{"width": 10, "lanes": 7, "size": 5, "limbs": 3}],
    "processor": [
        {"width": 11, "lanes": 18, "size": 68},
        {"width": 17, "lanes": 2, "size": 16, "format": "fixed:14"},
    ],
    "mac": [
        {"width": 9, "lanes": 2, "size": 452},
        {"width": 35, "lanes": 2, "reducers": 2, "size": 379, "reduction": "barrett"},
        {"modulus": 229, "lanes": 7, "reducers": 4, "size": 5},
    ],
    "rational": [{"format": "floating:9", "width": 14}, {"format": "hyperbolic:2^23"}],
    "binary": [
        {"modulus": 23, "rows": 4, "columns": 6, "lanes": 7, "pivots": 1},
        {"degree": 8, "rows": 54, "columns": 139, "lanes": 12, "pivots": 2},
    ],
    "online": [{"width": 11}, {"width": 38, "expression": "(a) - 2/7"}],
    "mulmod": [
        {"modulus": 33554393},
        {"modulus": 1901, "reduction": "table"},
        {"modulus": 4778934257, "reduction": "divide", "stages": 8},
        {"width": 24, "reduction": "barrett"},
        {"width": 12, "reduction": "montgomery", "dsp": "none"},
    ],
    "formula": [
        {"expression": "t = w*b; u = a + t; v = a - t", "modulus": 8380417},
        {"expression": "d = det(A)", "inputs": "A=3x3", "bits": 20},
    ],
    "systolic": [
        {"rows": 2, "columns": 2, "fold": 2, "modulus": 7883},
        {"rows": 3, "columns": 5, "fold": 4, "bits": 14},
    ],
}
# Some sorts of design are seldom drawn, so the last few that are fitted are of those sorts.
_WITHOUT_DSPS = {"gauss": [5], "lift": [5], "mac": range(12, 15), "mulmod": range(28, 34)}
_WITH_A_MODULUS = {"mac": range(15, 25)}
_MOST_LANE_BITS = 900  # in all channels, which keeps a synthesis to a minute or two


@cache
def design(unit: str, purpose: str, number: int) -> Parameters:
    """A design's parameters, from its own seed. One that is refused or not new is drawn again."""
    random, configure = Random(f"{unit} {purpose} {number}"), UNITS[unit].configure
    earlier = {"fit": COUNTS[unit]["fit"], "check": number} if purpose == "check" else {}
    taken = [configure(**design(unit, x, k)) for x, count in earlier.items() for k in range(count)]
    while True:
        given = {name: value for name, value in _DRAW[unit](random).items() if value is not None}
        try:
            config = configure(**given)
        except InputError:
            continue
        wanted = _is_of_its_sort(unit, number, given) if purpose == "fit" else config not in taken
        if wanted and _lane_bits(given) <= _MOST_LANE_BITS:
            return given


def _is_of_its_sort(unit: str, number: int, given: Parameters) -> bool:
    if number in _WITHOUT_DSPS.get(unit, ()):
        return given.get("dsp") == "none"
    return "modulus" in given or number not in _WITH_A_MODULUS.get(unit, ())


def _lane_bits(given: Parameters) -> int:
    return prod(given.get(name, 1) for name in ("channels", "lanes", "width"))


def _between(random: Random, least: int, most: int) -> int:
    """A log-uniform integer: each doubling is as likely as the next."""
    return round(exp(random.uniform(log(least), log(most))))


def _seldom(random: Random, value: Any, one_in: int = 5) -> Any:
    return value if random.randrange(one_in) == 0 else None


def _prime(random: Random, bits: int) -> int:
    """A random prime. One in three lies just below a power of two, where folding pays."""
    start = _seldom(random, 1 << bits, 3) or random.randrange(1 << bits - 1, 1 << bits)
    return next(p for p in count(max(start, 3), -1) if is_prime(p))


def _format(random: Random, most: int) -> str:
    kind, bits = random.choice(["fixed", "floating", "hyperbolic"]), _between(random, 6, most)
    return f"{kind}:2^{bits}" if kind == "hyperbolic" else f"{kind}:{bits}"


def _lanes(random: Random) -> Parameters:
    width, lanes = _between(random, 6, 64), _between(random, 1, 48)
    return {
        "width": width,
        "lanes": lanes,
        "reducers": _seldom(random, random.randint(1, 4)),
        "reduction": _seldom(random, "barrett"),
        "dsp": _seldom(random, "none", 10) if width <= 24 else None,
    }


def _mac(random: Random) -> Parameters:
    found = _lanes(random) | {"size": _between(random, 1, 1 << 16)}
    if random.randrange(3):
        return found
    reduction = _seldom(random, random.choice(["fold", "table", "barrett", "montgomery"]), 3)
    return found | {
        "width": None,
        "modulus": _prime(random, found["width"]),
        "reduction": reduction,
    }


def _array(random: Random) -> Parameters:
    return _lanes(random) | {"size": _between(random, 4, 256)}


def _gauss(random: Random) -> Parameters:
    return _array(random) | {"channels": _seldom(random, random.randint(2, 4), 3)}


def _lift(random: Random) -> Parameters:
    return _array(random) | {"limbs": _seldom(random, random.randint(2, 4), 4)}


def _processor(random: Random) -> Parameters:
    extras = {"channels": _seldom(random, 2), "format": _seldom(random, _format(random, 32))}
    return _lift(random) | extras


def _binary(random: Random) -> Parameters:
    field = random.choice(
        [
            {"degree": 1},
            {"degree": _between(random, 2, 16)},
            {"degree": _between(random, 2, 16)},
            {"modulus": _prime(random, random.randint(2, 8))},
        ]
    )
    bits = field.get("degree") or field["modulus"].bit_length()
    rows, pivots = _between(random, 4, 512), _between(random, 1, max(32 // bits, 3))
    shape = {"rows": rows, "columns": rows + _between(random, 1, 2 * rows)}
    lanes = pivots * _between(random, 1, max(256 // bits // pivots, 1))
    return field | shape | ({} if _seldom(random, True, 4) else {"lanes": lanes, "pivots": pivots})


def _rational(random: Random) -> Parameters:
    return {"format": _format(random, 96), "width": _seldom(random, _between(random, 8, 96))}


def _online(random: Random) -> Parameters:
    expression = "a"
    for operand in random.sample(["b", "c", "a", "3", "2/7"], random.randint(1, 3)):
        expression = f"({expression}) {random.choice('+-*/')} {operand}"
    return {"width": _between(random, 10, 80), "expression": _seldom(random, expression, 2)}


def _mulmod(random: Random) -> Parameters:
    width = _between(random, 5, 96)
    found = {
        "dsp": _seldom(random, "none", 8) if width <= 32 else None,
        "stages": _seldom(random, random.randint(1, 8)),
    }
    if random.randrange(3) == 0:
        reduction = random.choice(["divide", "montgomery", "barrett"])
        return found | {"width": min(width, 64), "reduction": reduction}
    reduction = random.choice(["fold", "table", "barrett", "montgomery", "divide"])
    return found | {"modulus": _prime(random, width), "reduction": _seldom(random, reduction, 2)}


def _systolic(random: Random) -> Parameters:
    exact = random.randrange(3) == 0
    rows = _between(random, 2, 5 if exact else 9)
    columns = rows + random.choice([0, 1, 1, 1, 2, 3])
    numbers = {"bits": _between(random, 3, 20)}
    if not exact:
        numbers = {"modulus": _prime(random, _between(random, 4, 24))}
    fold = _seldom(random, random.randint(2, max(columns, 2)), 2)
    return {"rows": rows, "columns": columns, "fold": fold} | numbers


_DRAW: dict[str, Callable[[Random], Parameters]] = {
    "mac": _mac,
    "gauss": _gauss,
    "lift": _lift,
    "processor": _processor,
    "rational": _rational,
    "binary": _binary,
    "online": _online,
    "mulmod": _mulmod,
    "systolic": _systolic,
}
