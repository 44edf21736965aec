from fractions import Fraction as F
from random import Random

import flint
import numpy as np
import papers
import pytest
from oracles import (
    VERILATOR,
    check_against_flint,
    from_flint,
    random_rows,
    rows_of_rank,
    to_flint,
)

import congrua
from congrua import InputError, NoAnswerError, ProcessorConfig
from congrua.host.device.driver import Driver
from congrua.host.solver.lifting import InvertedMatrix
from congrua.model.algorithms.morhac import algorithm_a, algorithm_b
from congrua.model.arithmetic.integers import integer_matrix
from congrua.model.arithmetic.primes import primes
from congrua.sim.engines import open_engine


@pytest.fixture
def paper():
    system = papers.MORHAC
    return integer_matrix(system["A"]), integer_matrix([system["b"]]).T, system


def test_the_papers_example_in_the_model(paper):
    a, b, printed = paper
    found = algorithm_b(a, b, [7])
    assert found.minors == printed["leading_minors"] == [5, 13, 46]
    assert found.inverse.tolist() == printed["inverse_mod"]
    assert [digit.tolist() for digit in found.digits] == printed["digits"]
    assert found.numerators == printed["numerators"]
    assert [F(x, found.det) for x in found.numerators] == list(map(F, printed["x"]))
    with pytest.raises(InputError, match="does not end"):
        algorithm_a(a, found.inverse, 45, b, 7)


@pytest.mark.parametrize("engine", ["model", VERILATOR])
def test_the_papers_example_on_the_engine(paper, engine):
    a, b, printed = paper
    with open_engine(ProcessorConfig(), engine) as core:
        driver = Driver(core)
        lifting = InvertedMatrix(driver, a, 7)
        inverse = driver.read(0, 3, range(3), echelon=False) + np.eye(3, dtype=int)
        assert (inverse % 7).tolist() == printed["inverse_mod"]
        assert lifting.morhac(b, 46).tolist() == printed["digits"]


def test_algorithm_b_with_zero_minors_and_unlucky_primes():
    random, swapped, replaced = Random(1), 0, 0
    for _ in range(200):
        order = random.randint(1, 5)
        a, b = rows_of_rank(random, order, order, order, 2), random_rows(random, order, 1, 30)
        det = int(flint.fmpz_mat(a).det())
        if not det:
            with pytest.raises(NoAnswerError):
                algorithm_b(integer_matrix(a), integer_matrix(b), [3, 5, 7, *primes(8)])
            continue
        found = algorithm_b(integer_matrix(a), integer_matrix(b), [3, 5, 7, *primes(8)])
        assert found.det == det
        assert [[F(x, det)] for x in found.numerators] == from_flint(to_flint(a).solve(to_flint(b)))
        assert (
            flint.nmod_mat(found.inverse.tolist(), found.modulus)
            == flint.nmod_mat(a, found.modulus).inv()
        )
        swapped += found.row_order != sorted(found.row_order)
        replaced += found.modulus != 3
    assert min(swapped, replaced) > 5


@pytest.mark.needs("verilator")
def test_lifting_takes_a_fraction_of_the_cycles():
    random = Random(64)
    a, b = random_rows(random, 64, 64), random_rows(random, 64, 1)
    lifted = congrua.solve(a, b, method="lift")
    by_rns = congrua.solve(a, b, method="rns")
    assert lifted.x == by_rns.x == from_flint(to_flint(a).solve(to_flint(b)))
    assert (lifted.cycles.total, by_rns.cycles.total) == (102_129, 1_401_171)
    assert lifted.cycles.total <= min(160_000, by_rns.cycles.total / 3)


def test_auto_picks_the_method_with_fewer_cycles():
    random = Random(2)
    for call, order, winner in (
        (congrua.solve, 40, "lift"),
        (congrua.det, 60, "lift"),
        (congrua.det, 2, "rns"),
    ):
        a = random_rows(random, order, order + (call is congrua.solve))
        runs = {
            method: call(a, engine="model", method=method) for method in ("auto", "rns", "lift")
        }
        assert runs["auto"].method == winner
        assert runs["auto"].cycles.total == min(run.cycles.total for run in runs.values())


def test_a_determinant_needs_few_primes_after_a_lift():
    a = random_rows(Random(3), 60, 60)
    found = congrua.det(a, engine="model", method="lift")
    assert found.det == int(flint.fmpz_mat(a).det())
    assert len(found.primes) <= 4


def test_a_short_solution_stops_the_lift_early():
    a = random_rows(Random(4), 60, 60)
    short = congrua.solve(a, [sum(row) for row in a], engine="model", method="lift")
    long = congrua.solve(a, [row[0] + 1 for row in a], engine="model", method="lift")
    assert short.x == [[1]] * 60
    assert short.cycles.total < long.cycles.total / 2


def test_one_narrow_prime_is_enough_to_lift():
    a = random_rows(Random(5), 5, 6, 100)
    found = congrua.solve(a, engine="model", width=4, size=5)
    assert (found.method, len(found.primes) <= 2) == ("lift", True)
    assert found.x == congrua.solve(a, engine="model").x


@pytest.mark.parametrize(("size", "width"), [(1, 18), (2, 12), (3, 64)])
def test_blocks_agree_with_flint(size, width):
    random = Random(size)
    for _ in range(12):
        shape = random.randint(1, 8), random.randint(1, 8)
        shape = shape[:1] * 2 if random.random() < 0.5 else shape
        rows = rows_of_rank(
            random, *shape, random.choice([min(shape), random.randint(0, min(shape))]), 2
        )
        check_against_flint(
            rows, random, engine="model", size=size, width=width, lanes=2, channels=2
        )


@pytest.mark.needs("verilator")
def test_matrices_larger_than_the_chip(matrices):
    random = Random(40)
    a, b = random_rows(random, 40, 40), random_rows(random, 40, 1)
    assert congrua.solve(a, b, size=16).x == from_flint(to_flint(a).solve(to_flint(b)))
    assert congrua.rank(congrua.read_matrix(matrices / "bibd_12_5_66x792.sms"), size=16).rank == 66


@pytest.mark.slow
@pytest.mark.needs("verilator")
def test_trefethen_500(matrices):
    a, b = congrua.read_matrix(matrices / "trefethen_500.sms").tolist(), [[1]] + [[0]] * 499
    assert congrua.solve(a, b).x == from_flint(to_flint(a).solve(to_flint(b)))
