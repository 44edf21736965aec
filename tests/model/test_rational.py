import math
from fractions import Fraction as F
from itertools import pairwise, product
from random import Random

import flint
import papers
import pytest
from mediants import Oracle
from small_fractions import convergents

from congrua import InputError, NumberSystem, Slash, lcf_decode, lcf_encode
from congrua.model.rational.continued import partial_quotients, recover
from congrua.model.rational.euclid import Euclid


def test_row_nine_of_the_papers_table():
    chain = NumberSystem.parse("hyperbolic:9").chain()
    assert [f"{p}/{q}" for p, q in chain] == papers.HYPERBOLIC_9


@pytest.mark.parametrize(
    "name", ["fixed:1", "fixed:4", "floating:5", "hyperbolic:1", "hyperbolic:40"]
)
def test_chain_neighbours_and_rounding_follow_the_definition(name):
    system, oracle = NumberSystem.parse(name), Oracle(name)
    assert list(system.chain()) == oracle.chain
    for below, member, above in zip(
        oracle.signed, oracle.signed[1:], oracle.signed[2:], strict=False
    ):
        assert system.neighbours(*member) == (below, above)
    for p, q in product(range(-70, 70), range(1, 70)):
        assert system.round(p, q) == oracle.round(F(p, q))


def test_mediant_rounding_is_not_rounding_to_nearest():
    assert str(Slash("3/5", "hyperbolic:9")) == "1/2"
    assert abs(F(3, 5) - F(2, 3)) < abs(F(3, 5) - F(1, 2))


def test_slash_computes():
    third = Slash("1/3", "fixed:8")
    assert third + third * 2 == 1
    assert (1 - third, 2 / third, third**-2, -third, abs(-third)) == (
        F(2, 3),
        6,
        9,
        F(-1, 3),
        F(1, 3),
    )
    assert Slash(math.pi, "fixed:9") == F(355, 113)
    assert sum([third] * 3) == 1
    assert F(1, 2) * third == F(1, 6)
    assert {third: "found"}[F(1, 3)] == "found"
    assert sorted([third, -third, third / 0]) == [-third, third, math.inf]
    assert [str(x) for x in (third * 255 * 4, third / 255, -third / 0, (third - third) / 0)] == [
        "1/0",
        "0",
        "-1/0",
        "0/0",
    ]
    nan = Slash("0/0", "fixed:8")
    assert nan != nan
    assert math.isnan(float(nan))
    assert eval(repr(third)) == third
    assert [str(x) for x in Slash("1/2", "hyperbolic:9").neighbours()] == ["1/3", "2/3"]
    with pytest.raises(InputError, match="cannot mix"):
        third + Slash(1, "fixed:9")


@pytest.mark.parametrize(
    "text", ["fixed", "fixed:0", "fixed:-1", "slash:8", "hyperbolic:2^99999", "fixed:1e3"]
)
def test_bad_formats_are_refused(text):
    with pytest.raises(InputError, match="format"):
        NumberSystem.parse(text)


def test_continued_fractions():
    assert partial_quotients(F(277, 642)) == [0, 2, 3, 6, 1, 3, 3]
    assert partial_quotients(F(-7, 3)) == [-3, 1, 2]
    assert convergents(F(355, 113)) == [3, F(22, 7), F(355, 113)]
    fibonacci = [int(flint.fmpz.fib_ui(n)) for n in (90, 89)]
    assert partial_quotients(F(*fibonacci)) == [1] * 87 + [2]


def test_algorithm_c_against_a_search():
    for p, q, bound in product(range(-30, 60), range(1, 45), range(1, 6)):
        x = F(p, q)
        near = {F(round(x * d), d) for d in range(1, bound + 1)}
        near = {y for y in near if abs(x - y) <= F(1, 2 * bound**2)}
        found = recover(x, bound)
        assert (found is not None) == bool(near)
        assert found is None or (
            found.denominator <= bound and abs(x - found) <= F(1, 2 * bound**2)
        )


def test_lcf_keeps_order():
    assert [lcf_encode(F(x)) for x in ("1/3", "1/2", "3/2", "22/7")] == [
        "0011",
        "01",
        "101",
        "110100101",
    ]
    fractions = sorted({F(p, q) for p in range(80) for q in range(1, 80)})
    codes = list(map(lcf_encode, fractions))
    assert all(a < b for a, b in pairwise(codes))
    assert list(map(lcf_decode, codes)) == fractions
    every = ["".join(bits) for bits in product("01", repeat=9)]
    assert [lcf_encode(lcf_decode(code)) for code in every] == [code.rstrip("0") for code in every]


def test_steps_find_euclids_quotients_at_one_and_a_half_a_bit():
    random, steps = Random(1), 0
    for _ in range(100):
        p, q = random.getrandbits(200), random.getrandbits(200)
        run = Euclid(p, q)
        assert list(run.quotients()) == partial_quotients(F(p, q))
        steps += run.steps
    assert 1.4 < steps / (100 * 200) < 1.5
