from random import Random

import numpy as np
import pytest
from blocks import Clocked

from congrua import SystolicConfig
from congrua.circuits.channels import division_steps
from congrua.hw.systolic.inverter import StreamingInverter
from congrua.hw.systolic.rows import Shuffle, Walk
from congrua.model.systolic.timing import SHUFFLE, Timing


@pytest.mark.parametrize(
    "parameters", [{"modulus": 3}, {"modulus": 127}, {"modulus": 257}, {"bits": 16}], ids=str
)
def test_the_inverter_gives_an_inverse_in_every_cycle(parameters):
    config, random = SystolicConfig(rows=3, **parameters), Random(1)
    sim = Clocked(block := StreamingInverter(config.residues))
    asked = [
        (k, x % p)
        for k, p in enumerate(config.primes)
        for x in (0, 1, 2, -1, -2, p // 2, *(random.randrange(p) for _ in range(10)))
    ]
    found, cycles = [], Timing(config).inverter
    for prime, value in asked + [(0, 0)] * cycles:
        found.append(sim.get(block.result))
        sim.set(block, prime=prime, value=value)
        sim.tick()
    primes = config.primes
    assert found[cycles:] == [x and -pow(x, -1, primes[k]) % primes[k] for k, x in asked]


@pytest.mark.parametrize("p", [251, 1021, 131071, 262139])
def test_the_division_steps_are_enough_for_every_value(p):
    f, g, twice_delta = np.full(p, p, np.int32), np.arange(p, dtype=np.int32), np.ones(p, np.int32)
    for _ in range(division_steps(p.bit_length())):
        odd = g & 1
        swap = (odd == 1) & (twice_delta > 0)
        f, g = np.where(swap, g, f), (g + odd * np.where(swap, -f, f)) >> 1
        twice_delta = 2 + np.where(swap, -twice_delta, twice_delta)
    assert not g.any()
    assert set(abs(f[1:])) == {1}


@pytest.mark.parametrize("fold", [1, 3])
def test_a_walk_counts_rows_and_beats_back_to_back(fold):
    sim, seen = Clocked(walk := Walk(SystolicConfig(rows=2, modulus=3, fold=fold))), []
    for cycle in range(4 * fold + 3):
        sim.set(walk, start=cycle in (0, 2 * fold))
        sim.tick()
        if sim.get(walk.active):
            marks = walk.row, walk.beat, walk.first, walk.final, walk.row_ends
            seen.append(tuple(map(sim.get, marks)))
    beats = [(r, b, r == 0, r == 1, b == fold - 1) for r in range(2) for b in range(fold)]
    assert seen == 2 * beats


def test_a_shuffle_brings_one_row_forward():
    sim = Clocked(shuffle := Shuffle("rows", SystolicConfig(rows=4, modulus=3), 8, 12))
    offsets, late = {12 - SHUFFLE: 2, 13 - SHUFFLE: -1, 14 - SHUFFLE: -1}, []
    for cycle in range(16):
        late.append(sim.get(shuffle.late))
        sim.set(shuffle, early=100 + cycle, offset=offsets.get(cycle, 0))
        sim.tick()
    assert late[12:] == [102, 100, 101, 103]
