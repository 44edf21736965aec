from random import Random

from blocks import Clocked

from congrua.hw.online.corners import Corners
from congrua.hw.online.tracker import CodeTracker
from congrua.model.online import cell
from congrua.model.online.config import COEFFICIENT_BITS
from congrua.model.online.symbols import Symbol


def pulse(sim, signal, value=1):
    sim.put(signal, value)
    sim.tick()
    sim.put(signal, 0)


def test_a_place_follows_streams_as_the_model_does():
    block, random, phases = CodeTracker(5), Random(1), set()
    sim, flags = Clocked(block), (block.unary, block.binary, block.far)
    for mark in Symbol.END, Symbol.INFINITE:
        pulse(sim, block.restart)
        model = cell.CodeTracker()
        assert sim.get(block.at_sign)
        for bit in random.choices([0, 1], k=60):
            sim.send(block.symbol, value=bit)
            model.advance(bit)
            phases.add(model.phase)
            expected = [model.phase is cell.Phase.UNARY, model.phase is cell.Phase.BINARY]
            assert [sim.get(x) for x in flags] == [*expected, model.far]
        sim.send(block.symbol, value=mark)
        assert [sim.get(block.ended), sim.get(block.far)] == [1, mark is Symbol.INFINITE]
    assert {cell.Phase.UNARY, cell.Phase.BINARY} <= phases


def test_a_place_says_when_a_quotient_outgrows_its_count():
    block = CodeTracker(3)
    sim, too_long = Clocked(block), []
    pulse(sim, block.restart)
    for _ in range(6):  # the sign, the first bit, and four that double
        sim.send(block.symbol, value=1)
        too_long.append(sim.get(block.too_long))
    assert too_long == [0, 0, 0, 0, 0, 1]


def test_the_corners_tell_their_signs_after_each_kind_of_step():
    block = Corners(COEFFICIENT_BITS + 2)
    sim, steps, facts = Clocked(block), block.steps, block.facts

    def check(u, v):
        expected = {
            "u_negative": [x < 0 for x in u],
            "u_zero": [x == 0 for x in u],
            "v_negative": [x < 0 for x in v],
            "v_zero": [x == 0 for x in v],
            "v_below_u": [y < x for x, y in zip(u, v, strict=True)],
        }
        for name, flags in expected.items():
            assert [sim.get(getattr(facts, name)[k]) for k in range(4)] == flags, name
        assert not sim.get(facts.overflow)

    u, v = [1, 0, -1, 2], [-3, 2, 5, -2]
    terms = [x % (1 << COEFFICIENT_BITS) for x in v[::-1] + u[::-1]]
    sim.set(block, coefficients=sum(x << k * COEFFICIENT_BITS for k, x in enumerate(terms)))
    pulse(sim, steps.load)
    check(u, v)
    sim.send(steps.operand, bit=1)  # x's lower end moves to the middle
    check([0, 2, -1, 2], [2, 0, 5, -2])
    sim.send(steps.operand, is_y=1, bit=0)  # and y's upper end
    check([0, 2, -1, 1], [2, 2, 5, 3])
    sim.send(steps.result, corners=0b0011, bit=1)
    check([0, 2, -1, 1], [2, 0, 5, 3])
    pulse(sim, steps.negate_v, 0b1100)
    check([0, 2, -1, 1], [2, 0, -5, -3])

    doublings = 0
    while not sim.get(facts.overflow) and doublings < 100:
        sim.send(steps.operand, bit=1, doubled=1)  # -5 becomes -10, and so on
        doublings += 1
    assert doublings == COEFFICIENT_BITS - 2
