"""Inputs that drive a circuit's intermediates towards the ends of their ranges."""

from collections.abc import Callable
from random import Random

from .circuit import Circuit

Inputs = dict[str, int]

_GATE_BUDGET = 60_000  # evaluations of a gate that the search for extremes may take
_MOST_EXTREMES = 120


def patterned(random: Random, bits: int) -> int:
    """Long runs of ones and zeros make long carries, which random bits never do."""
    value = random.choice([0, (1 << bits) - 1])
    for _ in range(random.randint(0, 4)):
        value ^= (1 << random.randint(0, bits)) - 1
    return value


def drawn(random: Random, low: int, high: int) -> int:
    """A number of a range: often one of its ends, next to one or to zero, or with long runs."""
    near = random.choice([low, high, 0]) + random.randint(-2, 2)
    runs = low + patterned(random, (high - low).bit_length())
    anywhere = random.randint(low, high)
    return min(max(random.choice([low, high, near, runs, anywhere, anywhere]), low), high)


def extremes(
    circuit: Circuit,
    draw: Callable[[], Inputs],
    vary: Callable[[Inputs], Inputs],
    random: Random,
) -> list[Inputs]:
    """The inputs that hold the record for the least or greatest value of some intermediate.

    The first half of the tries are drawn afresh, and the rest vary one that holds a record.
    """
    words = [word for word in circuit.words if not word.is_constant]
    records: dict[tuple[int, int], tuple[int, Inputs]] = {}
    tries = min(max(_GATE_BUDGET // (len(circuit.gates) + 1), 40), 600)
    for number in range(tries):
        given = draw() if 2 * number < tries else vary(random.choice([*records.values()])[1])
        values = circuit.trace(given)
        for place, word in enumerate(words):
            value = word.read(values)
            for side in 1, -1:
                if (place, side) not in records or side * value > records[place, side][0]:
                    records[place, side] = side * value, given
    holders = list({id(given): given for _, given in records.values()}.values())
    return random.sample(holders, min(len(holders), _MOST_EXTREMES))
