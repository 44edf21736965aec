from decimal import Decimal
from fractions import Fraction as F
from itertools import islice
from math import prod
from random import Random

import flint
import numpy as np
import papers
import pytest
from oracles import (
    ICARUS,
    VERILATOR,
    awkward_rows,
    check_against_flint,
    column,
    random_rows,
)

import congrua
from congrua import InputError
from congrua.model.arithmetic.primes import primes

p = next(primes(18))
P = prod(islice(primes(18), 12))
METHODS = ["auto", "rns", "lift"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("engine", ["model", VERILATOR])
def test_inputs_that_broke_other_solvers(engine, method):
    on = {"engine": engine, "method": method}
    assert congrua.solve([[1, 1], [1, 1 + p]], [0, 1], **on).x == column([F(-1, p), F(1, p)])
    assert congrua.det([[F(1, p), 0], [0, p]], **on).det == 1
    assert congrua.det([[P, -1], [1, 1]], **on).det == P + 1
    assert congrua.det([[P, 0], [0, 1]], **on).det == P
    assert congrua.rank([[P, 0], [0, P]], **on).rank == 2
    assert congrua.rref([[p, 1, 2]], **on).rref == [[1, F(1, p), F(2, p)]]
    wide = [[1000000000, F(1, 1000000007), 1], [1, 1, 0]]
    null = congrua.nullspace(wide, **on)
    assert null.rank == 2
    assert [sum(a * x for a, x in zip(row, null.nullspace[0], strict=True)) for row in wide] == [
        0,
        0,
    ]
    assert null.nullspace[0][2] == 1
    x = congrua.solve([[2, 1], [-1, 2]], [1000000007, 1], **on).x
    assert x == column([F(2000000013, 5), F(1000000009, 5)])
    assert congrua.det([[2**1100, 1], [1, 1]], **on).det == 2**1100 - 1
    many = congrua.solve([[0, 3]], [2], **on)
    assert (many.status, many.x, many.nullspace) == ("many", column([0, F(2, 3)]), [[1, 0]])
    assert congrua.solve([[1, 0], [0, 1], [1, 1]], [1, 2, 4], **on).status == "none"
    assert congrua.det([[1, 2, 3], [2, 4, 5], [1, 3, 4]], **on).det == 1
    assert congrua.det([[0, 0, 1], [0, 1, 0], [1, 0, 0]], **on).det == -1
    assert (congrua.det([], **on).det, congrua.rank([], **on).rank) == (1, 0)
    assert congrua.rank([["0.1", "0.3"], [1, 3]], **on).rank == 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("width", "channels"), [(12, 1), (18, 3), (31, 2), (64, 1)])
def test_model_agrees_with_flint(method, width, channels):
    random = Random(width)
    for _ in range(25):
        check_against_flint(
            awkward_rows(random),
            random,
            engine="model",
            method=method,
            width=width,
            channels=channels,
        )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("engine", [VERILATOR])
def test_verilog_agrees_with_flint(engine, method):
    random = Random(5)
    for _ in range(8):
        check_against_flint(awkward_rows(random), random, engine=engine, method=method)


@pytest.mark.parametrize("modulus", [3, 251, 262139, 2**61 - 1])
def test_prime_fields(modulus):
    random, on = Random(modulus), {"engine": "model", "modulus": modulus}
    for _ in range(30):
        order = random.randint(1, 6)
        rows = random_rows(random, order, order, random.choice([2, 70]))
        theirs = flint.nmod_mat(rows, modulus)
        assert congrua.det(rows, **on).det == int(theirs.det())
        assert congrua.rank(rows, **on).rank == theirs.rank()
        wanted = [list(map(int, row)) for row in theirs.inv().tolist()] if theirs.det() else None
        assert congrua.inverse(rows, **on).inverse == wanted
    assert congrua.solve([[F(1, 2)]], [1], **on).x == [[2]]
    assert congrua.nullspace([[1, 1]], **on).nullspace == [[modulus - 1, 1]]


@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.parametrize("engine", [VERILATOR, ICARUS, "amaranth"])
def test_every_engine_gives_the_models_answer_and_cycles(engine, method):
    on = {"method": method, "lanes": 3, "channels": 2, "size": 4, "width": 8}
    system = [[0, 2, 1], [251, 3, 6], [2, 1, 4]], [3, -2, 1]
    result, wanted = (
        congrua.solve(*system, engine=engine, **on),
        congrua.solve(*system, engine="model", **on),
    )
    assert (result.x, result.primes, result.cycles) == (wanted.x, wanted.primes, wanted.cycles)
    assert result.engine == engine


@pytest.mark.needs("verilator")
def test_the_papers_systems():
    for system in papers.SYSTEMS:
        assert congrua.solve(system["A"], system["b"]).x == column(system["x"])
        assert congrua.det(system["A"]).det == F(system["det"])
    assert congrua.rank(papers.TURNER_26).rank == 4


@pytest.mark.needs("verilator")
def test_public_matrices(matrices, expected):
    def read(name):
        return congrua.read_matrix(matrices / name)

    assert congrua.det(read("west0067.mtx"), size=256).det == F(expected["west0067.mtx"]["det"])
    assert congrua.rank(read("lp_afiro.mtx")).rank == 27
    x = congrua.solve(read("10teams.mat.txt"), read("10teams.rhs.txt")).x
    assert x == column(expected["10teams.mat.txt"]["x"])


@pytest.mark.needs("verilator")
@pytest.mark.parametrize(("order", "share", "cycles"), [(128, 0.6, 58725), (256, 0.8, 395885)])
def test_elimination_is_near_the_lanes_limit(order, share, cycles):
    rows = random_rows(Random(order), order, order)
    result = congrua.det(rows, modulus=p, size=256)
    assert result.det == int(flint.nmod_mat(rows, p).det())
    assert order**3 / (3 * 16) / result.cycles.compute >= share
    assert result.cycles.compute == cycles


def test_python_inputs():
    on = {"engine": "model"}
    assert congrua.det(np.array([[2**64 - 1, 0], [0, 2]], np.uint64), **on).det == 2**65 - 2
    assert congrua.det(np.array([[-(2**63), 1], [1, -(2**63)]]), **on).det == 2**126 - 1
    assert congrua.det(np.array([[100, 0], [0, 100]], np.int8), **on).det == 10000
    assert congrua.det([[np.int64(2**62), F(1, 3)], [0, np.int8(4)]], **on).det == 2**64
    assert congrua.det(np.array([[0.1]], np.float32), **on).det == F(13421773, 2**27)
    assert congrua.det([[Decimal("0.1"), 0], [0, 0.5]], **on).det == F(1, 20)
    assert congrua.solve(np.eye(2, dtype=bool), np.array([1, 2]), **on).x == column([1, 2])
    assert congrua.solve([[2, 0], [0, 4]], [[1, 1]], **on).x == column([F(1, 2), F(1, 4)])
    assert congrua.solve([[2, 1]], **on).x == [[F(1, 2)]]
    assert congrua.nullspace(np.zeros((0, 2)), **on).nullspace == [[1, 0], [0, 1]]
    assert congrua.solve(np.zeros((2, 0)), [0, 1], **on).status == "none"
    assert (
        congrua.solve([], [], **on).x
        == congrua.solve([], **on).x
        == congrua.inverse([], **on).inverse
        == []
    )
    assert type(congrua.det([[F(3, 2)]], **on).det.numerator) is int


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ([[1, 2], [3]], {}, "row 2: 1 entries"),
        ([[1, 2]], {}, "only a square matrix"),
        ([[float("nan")]], {}, "row 1, column 1: nan has no exact value"),
        ([[1j]], {}, "complex"),
        ([[None]], {}, "not a number"),
        ("12", {}, "list of rows"),
        ([[1]], {"modulus": 15}, "composite"),
        ([[1]], {"modulus": 1}, "not a prime"),
        ([[1]], {"modulus": 257, "width": 8}, "use width=9"),
        ([[F(1, 7)]], {"modulus": 7}, "no value modulo 7"),
        ([[1]], {"width": 3}, "^width must be a whole number from 4 to 64"),
        ([[1]], {"lanes": 4, "reducers": 5}, "^reducers must be"),
        ([[1]], {"reducers": 0}, "^reducers must be"),
        ([[10**9]], {"width": 4, "method": "rns"}, "too few primes of 4 bits.*larger width"),
        ([[1]], {"method": "guess"}, "no method 'guess'"),
    ],
)
def test_bad_input_names_its_cause(rows, options, message):
    with pytest.raises(InputError, match=message):
        congrua.det(rows, engine="model", **options)
