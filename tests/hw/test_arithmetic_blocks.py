from math import gcd
from random import Random

import pytest
from amaranth.hdl import signed, unsigned
from blocks import Clocked

from congrua.circuits.tiler import multiplier
from congrua.families.known import TARGETS
from congrua.hw.arithmetic.inverter import Inverter
from congrua.hw.arithmetic.lane import Lane
from congrua.hw.arithmetic.multiplier import Multiplier
from congrua.hw.arithmetic.reducer import Reducer
from congrua.model.design import latency


def piped(sim, block, inputs, output, depth):
    """What `output` holds `depth` cycles after each of the `inputs`, which come one a cycle."""
    outputs = []
    for values in [*inputs, *[{}] * depth]:
        outputs.append(sim.get(output))
        sim.set(block, **values)
        sim.tick()
    return outputs[depth:]


@pytest.mark.parametrize("is_signed", [False, True])
@pytest.mark.parametrize("width", [4, 18, 19, 21, 22, 36, 37, 64])
def test_the_multiplier_gives_a_product_a_cycle(width, is_signed):
    random, low = Random(width), -(1 << width - 1) * is_signed
    values = [low, low + (1 << width) - 1, 0, *(low + random.getrandbits(width) for _ in range(3))]
    pairs = [{"a": a, "b": b} for a in values for b in values]
    block = Multiplier(width, signed=is_signed, dsp=random.choice(list(TARGETS)))
    products = piped(Clocked(block), block, pairs, block.product, block.latency)
    assert products == [pair["a"] * pair["b"] for pair in pairs]


@pytest.mark.parametrize("modulus", [3, 61])
def test_the_reducer_gives_the_nearest_residue_and_its_quotient(modulus):
    sim = Clocked(block := Reducer(6, 5, balance=True, divide=True))
    sim.set(block, modulus=modulus)
    sim.tick()
    values = [-modulus << 5, (modulus << 5) - 1, *range(-40, 40)]
    inputs, depth = [{"value": value} for value in values], latency.reducer(5)
    residues = piped(sim, block, inputs, block.residue, depth)
    quotients = piped(sim, block, inputs, block.quotient, depth)
    assert [q * modulus + r for q, r in zip(quotients, residues, strict=True)] == values
    assert max(map(abs, residues)) == modulus // 2


def test_the_inverter_takes_the_same_time_for_every_value():
    sim = Clocked(block := Inverter(5))
    sim.set(block, modulus=21)
    for value in range(-10, 11):
        sim.tick()
        start = sim.cycle
        sim.set(block, start=1, value=value)
        sim.tick()
        sim.set(block, start=0)
        sim.until(block.done)
        assert sim.cycle - start == latency.inverter(5)
        assert sim.get(block.exists) == (gcd(value, 21) == 1)
        assert gcd(value, 21) > 1 or value * sim.get(block.result) % 21 == 20


def test_a_lane_sums_from_its_seed_and_holds_what_it_closed():
    """At this width the controls, a cycle before the product, come a cycle after the operands."""
    sim = Clocked(lane := Lane(8, unsigned(20), ring=False, lean=True))
    for values in (
        {"a": 3, "b": 4, "clear": 1},
        {"a": 255, "b": 255, "clear": 0, "step": 1, "seed": 100},
        {"a": 9, "b": 9},
        {"a": 1, "b": 2, "step": 0},
        {"close": 1},
        {"close": 0, "behind": 77},
    ):
        sim.set(lane, **values)
        sim.tick()
    assert sim.get(lane.held) == 100 + 3 * 4 + 255 * 255 + 1 * 2
    sim.tick()
    assert sim.get(lane.held) == 77


def test_a_ring_lane_adds_to_its_neighbours_sum():
    sim = Clocked(lane := Lane(8, signed(20), ring=True))
    sim.set(lane, a=-128, b=127, passed=1000)
    sim.tick(multiplier(8, signed=True, lean=False, dsp=None).fastest.latency + 1)
    assert sim.get(lane.sum) == 1000 - 128 * 127
    sim.set(lane, clear=1)
    sim.tick(2)
    assert sim.get(lane.sum) == 0
