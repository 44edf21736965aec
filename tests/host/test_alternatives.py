from fractions import Fraction as F
from random import Random

import flint
import numpy as np
import papers
import pytest
from oracles import (
    VERILATOR,
    awkward_rows,
    check_against_flint,
    column,
    from_flint,
    random_rows,
    to_flint,
)

import congrua
from congrua import InputError, division_free, fraction_free
from congrua.exploration.studies.hilbert import hilbert_inverse
from congrua.exploration.studies.rank import TURNER
from congrua.host.options import EXTRACTING_METHODS, HOST_METHODS
from congrua.model.algorithms.chang_kennedy import certified_solution
from congrua.model.algorithms.turner.gcd_reduced import gcd_reduced


@pytest.mark.parametrize("engine", ["model", VERILATOR])
@pytest.mark.parametrize("method", [*HOST_METHODS, *EXTRACTING_METHODS])
def test_the_papers_systems(method, engine):
    for system in papers.SYSTEMS:
        found = congrua.solve(system["A"], system["b"], method=method, engine=engine)
        assert (found.x, found.method) == (column(system["x"]), method)
        assert found.engine == ("model" if method in HOST_METHODS else engine)
        assert (found.cycles.total > 0) == (found.engine != "model")
        assert congrua.det(system["A"], method=method, engine=engine).det == F(system["det"])


@pytest.mark.parametrize("method", HOST_METHODS)
def test_eliminations_agree_with_flint_on_any_shape(method):
    random = Random(method)
    for _ in range(40):
        check_against_flint(awkward_rows(random, 6), random, method=method)


@pytest.mark.parametrize("method", EXTRACTING_METHODS)
def test_extractions_agree_with_flint(method):
    random, on = Random(method), {"method": method, "engine": "model"}
    hilbert = [[F(1, i + j + 1) for j in range(10)] for i in range(10)]
    for a in [
        hilbert,
        [[2**200, 1], [2**200 + 1, 1]],
        *(random_rows(random, n, n, random.choice([3, 16, 70])) for n in [1, 2, 3, 5, 8] * 4),
    ]:
        b, det = random_rows(random, len(a), 2, random.choice([1, 90])), to_flint(a).det()
        if det:
            assert congrua.solve(a, b, **on).x == from_flint(to_flint(a).solve(to_flint(b)))
            assert congrua.det(a, **on).det == from_flint(det)


@pytest.mark.parametrize("method", EXTRACTING_METHODS)
@pytest.mark.parametrize("rows", [[[1, 2, 3], [2, 4, 6]], [[1, 1], [2, 2], [3, 3]], [[0, 0]]])
def test_a_system_that_a_method_cannot_solve(method, rows):
    with pytest.raises(InputError, match=r"square.*method='auto'"):
        congrua.solve(rows, method=method, engine="model")


def test_turners_two_diagonals():
    system = papers.TURNER
    assert fraction_free(system["A"]).diagonal == system["fraction_free_diagonal"]
    assert division_free(system["A"]).diagonal == system["division_free_diagonal"]


@pytest.mark.parametrize("eliminate", [division_free, fraction_free, gcd_reduced])
def test_the_characteristic_polynomial_over_a_polynomial_ring(eliminate):
    a = random_rows(Random(1), 4, 4, 4)
    shifted = [
        [flint.fmpz_poly([-x, int(i == j)]) for j, x in enumerate(row)] for i, row in enumerate(a)
    ]
    assert eliminate(shifted).det == flint.fmpz_mat(a).charpoly()
    assert eliminate(shifted[::-1][1:] + shifted[-1:]).det == -flint.fmpz_mat(a).charpoly()
    assert not eliminate([*shifted[:3], shifted[0]]).det


def test_operations_are_counted_and_growth_is_stopped(cli):
    a = random_rows(Random(2), 24, 24)
    found = congrua.det(a, method="fraction-free")
    updates = sum(k * k for k in range(24))
    assert found.details["operations"] == {
        "multiply": 2 * updates,
        "subtract": updates,
        "divide": updates - 23**2,
    }
    assert (
        found.det.numerator.bit_length()
        < found.details["longest_bits"]
        < 2 * found.det.numerator.bit_length()
    )
    run = cli("det - --method division-free", stdin=str(a))
    assert (run.status, "limit of 1,048,576 bits" in run.err, "--engine model" in run.err) == (
        2,
        True,
        True,
    )


def test_chang_and_kennedys_bounds(cli):
    first = papers.CHANG_KENNEDY[0]
    found = cli(
        "solve - --method float --engine model --json",
        stdin=str([[*r, b] for r, b in zip(first["A"], first["b"], strict=True)]),
    ).json
    assert (found["precision"], found["det_bound"]) == (53, "10856")
    assert int(found["hadamard_bound"]) > 10856
    for system in papers.CHANG_KENNEDY[1:]:
        certified = certified_solution(np.array(system["A"]), np.array([system["b"]]).T)
        assert (certified.precision, certified.det_bound) == (106, -int(system["det"]))
        assert (
            0
            < max(abs(x - F(true)) for x, true in zip(certified.x.flat, system["x"], strict=True))
            < certified.error
        )


@pytest.mark.parametrize(
    ("a", "iteration"),
    [
        ([[9, 1, 2], [1, 8, -3], [2, 2, 7]], "Jacobi"),
        ([[4, 3, 3], [3, 4, 3], [3, 3, 4]], "Gauss-Seidel"),
        ([[0, 5, 1], [7, 1, 1], [1, 1, 0]], "conjugate gradients"),
    ],
)
def test_the_iteration_suits_the_matrix(a, iteration):
    found = congrua.solve(a, [1, 2, 3], method="iterative", engine="model")
    assert (found.details["iteration"], found.x) == (
        iteration,
        from_flint(to_flint(a).solve(to_flint(column([1, 2, 3])))),
    )


def test_the_closed_form_of_the_hilbert_inverse():
    assert hilbert_inverse(7) == from_flint(flint.fmpq_mat.hilbert(7, 7).inv())


@pytest.mark.parametrize(("bits", "first"), [(32, 9), (48, 12), (64, 15), (96, 21)])
def test_the_first_inexact_hilbert_order(bits, first):
    report = congrua.study_hilbert(
        f"hyperbolic:2^{bits}", range(2, first + 2), engine="model", samples=0
    )
    assert report.facts["first_inexact_order"] == first
    assert report.rows[-3]["float_digits_lost"] > first / 2


@pytest.mark.needs("verilator")
def test_hilbert_on_the_verilog(cli):
    command = "study hilbert --format hyperbolic:2^48 --orders 2..13 --json"
    found, wanted = cli(command).json, cli(command, "--engine model").json
    assert (found["first_inexact_order"], found["engine"], found["rows"]) == (
        12,
        "verilator",
        wanted["rows"],
    )


def test_an_overflow_has_no_digits(cli, tmp_path):
    rows = cli(
        "study hilbert --format fixed:8 --orders 2,12 --engine model --json --html r.html"
    ).json["rows"]
    assert [(row["overflow"], row["digits_lost"]) for row in rows] == [(False, 0), (True, None)]
    assert "decimal digits lost" in (tmp_path / "r.html").read_text()


def test_growth(cli):
    found = cli("study growth --order 10 --bits 16 --width 4,18 --json --plot p.svg").json
    words = {row["method"]: row["word_bits"] for row in found["rows"]}
    assert words["rational"] < 2 * found["hadamard_bits"] > words["fraction-free"]
    assert words["division-free"] > 14 * 2**9
    assert [row["primes"] for row in found["rows"][-2:]] == [
        None,
        -(-(found["hadamard_bits"] + 1) // 18),
    ]


def test_turners_table_7():
    assert papers.TURNER_26 == TURNER
    printed = {
        1: [0, 0, 10, 72, 118],
        10 / 3: [0, 60, 97, 39, 4],
        5: [0, 155, 43, 2, 0],
        10: [50, 150, 0, 0, 0],
    }
    report = congrua.study_rank(trials=4000)
    assert report.facts["exact_rank"] == 4
    for row in report.rows[:4]:
        for rank, count in enumerate(printed[row["tolerance_sigmas"]], 3):
            share = row.get(f"rank_{rank}", 0) / 4000
            assert abs(count - 200 * share) <= 3 * (200 * share * (1 - share)) ** 0.5 + 1, row
