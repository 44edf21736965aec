"""The multiplying reducer: its proof's bound, its constants, and the block against integers."""

from random import Random

import pytest
from blocks import Clocked

from congrua.circuits.reductions.barrett import constants, estimator, fraction_bits, shift_bits
from congrua.families.known import TARGETS
from congrua.hw.arithmetic.barrett import BarrettReducer, Reciprocal


def divisor(p, width, steps):
    shift = p.bit_length() - 1
    reciprocal = (2 ** (shift + steps + 3) - 1) // p
    fraction = int(f"{reciprocal:b}"[1:][::-1], 2)
    return p | shift << width | fraction << width + shift_bits(width)


def check_estimates(circuit, p, steps, values):
    for value in values:
        found = circuit.evaluate(value=value, modulus=p, **constants(p, steps))
        assert found["quotient"] * p + found["remainder"] == value
        assert -p <= found["remainder"] < p


def test_every_small_estimate_leaves_one_correction():
    for steps in 1, 4:
        circuit = estimator(5, steps, lean=False, dsp=None)
        for p in range(1, 32, 2):
            check_estimates(circuit, p, steps, range(-p << steps, p << steps))


@pytest.mark.parametrize("dsp", TARGETS)
@pytest.mark.parametrize(("width", "steps"), [(18, 23), (17, 46), (64, 70)])
def test_so_does_a_large_one_for_a_modulus_of_any_length(width, steps, dsp):
    circuit, random = estimator(width, steps, lean=False, dsp=dsp), Random(width)
    short = random.randrange(2, width)
    for p in 3, 2**short - 1, 2**short + 1, 2 ** (width - 1) + 1, 2**width - 1:
        most = p << steps
        multiple = p * random.randrange(1 - 2**steps, 2**steps)
        check_estimates(circuit, p, steps, [-most, -1, 0, most - 1, multiple - 1, multiple])


def test_the_constants_are_there_after_reset_and_in_time_for_every_modulus():
    sim = Clocked(block := Reciprocal(6, 4, first=3))
    sim.set(block, modulus=3)
    assert sim.get(block.divisor) == divisor(3, 6, 4)
    for p in range(1, 64, 2):
        sim.set(block, start=1)
        sim.tick()
        sim.set(block, start=0, modulus=p)
        sim.tick(block.latency - 1)
        assert sim.get(block.divisor) == divisor(p, 6, 4)
        assert sim.get(block.divisor) % 2 ** (6 + 3 + fraction_bits(2)) == divisor(p, 6, 2)


@pytest.mark.parametrize("balance", [False, True])
def test_the_block_divides_every_value_by_every_modulus(balance):
    width, steps = 4, 3
    sim = Clocked(block := BarrettReducer(width, steps, balance=balance, divide=True))
    for p in range(1, 2**width, 2):
        sim.set(block, modulus=divisor(p, width, steps))
        values, found = range(-p << steps, p << steps), []
        for value in [*values, *[0] * block.latency]:
            found.append((sim.get(block.quotient), sim.get(block.residue)))
            sim.set(block, value=value)
            sim.tick()
        least = -(p // 2) if balance else 0
        quotients = [(value - least) // p for value in values]
        assert found[block.latency :] == [
            (q, x - q * p) for q, x in zip(quotients, values, strict=True)
        ]
