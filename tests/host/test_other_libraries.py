import math
from fractions import Fraction as F
from pathlib import Path

import flint
import galois
import gmpy2
import mpmath
import numpy as np
import pytest
import scipy.io
import sympy
from sympy.polys.matrices import DomainMatrix

import congrua
from congrua import InputError, Slash

ROWS, ON = [[1, 2], [3, 4]], {"engine": "model"}


def gf(order):
    return galois.GF(order, compile="python-calculate")


def each(convert, rows=ROWS):
    return [[convert(x) for x in row] for row in rows]


@pytest.mark.parametrize(
    "make",
    [
        lambda: gf(7)(ROWS),
        lambda: list(gf(7)(ROWS)),
        lambda: each(gf(7)),
        lambda: flint.nmod_mat(ROWS, 7),
        lambda: flint.fmpz_mod_mat(ROWS, flint.fmpz_mod_ctx(7)),
        lambda: each(lambda x: flint.nmod(x, 7)),
        lambda: np.array(each(lambda x: flint.nmod(x, 7)), object),
        lambda: (iter(row) for row in each(lambda x: flint.nmod(x, 7))),
        lambda: DomainMatrix.from_list(ROWS, sympy.GF(7)),
        lambda: each(sympy.FiniteField(7)),
    ],
)
def test_a_matrix_brings_its_field(make):
    assert congrua.det(make(), **ON).det == congrua.det(make(), modulus=7, **ON).det == 5
    assert congrua.solve(make(), [1, 0], **ON).x == [[5], [5]]
    assert congrua.solve(ROWS, make(), **ON).x == [[1, 0], [0, 1]]
    with pytest.raises(InputError, match="modulo 7, but the modulus is 5"):
        congrua.rank(make(), modulus=5, **ON)
    with pytest.raises(InputError, match="works over the rationals"):
        congrua.study_rank(make())


def test_fields_that_cannot_be_used():
    for a, b, message in [
        (gf(9)(ROWS), None, r"GF\(3\^2\)"),
        (flint.nmod_mat(ROWS, 15), None, "composite"),
        (gf(7)(ROWS), gf(5)([1, 2]), "A has entries modulo 7, but B has entries modulo 5"),
        ([[flint.nmod(1, 7), flint.nmod(1, 5)]], None, "both 5 and 7"),
    ]:
        with pytest.raises(InputError, match=message):
            congrua.solve(a, b, **ON)


QUARTERS = [[F(1, 4), -2], [3, F(1, 2)]]


@pytest.mark.parametrize(
    "matrix",
    [
        flint.fmpq_mat(each(lambda x: flint.fmpq(x.numerator, x.denominator), QUARTERS)),
        sympy.Matrix(QUARTERS),
        sympy.Matrix(QUARTERS).evalf(),
        DomainMatrix.from_Matrix(sympy.Matrix(QUARTERS)),
        DomainMatrix.from_Matrix(sympy.Matrix(QUARTERS)).convert_to(sympy.RR),
        mpmath.matrix(each(float, QUARTERS)),
        each(gmpy2.mpfr, each(float, QUARTERS)),
        each(lambda x: Slash(x, "fixed:8"), QUARTERS),
    ],
    ids=lambda matrix: type(matrix).__name__,
)
def test_rationals_and_floats(matrix):
    assert congrua.det(matrix, **ON).det == F(49, 8)


def test_long_floats_are_not_cut_to_doubles():
    with mpmath.workprec(200):
        x = mpmath.mpf(2**150 + 1) / 2**150
    assert congrua.det([[x]], **ON).det == F(2**150 + 1, 2**150)


@pytest.mark.parametrize(
    "entry",
    [
        mpmath.inf,
        mpmath.nan,
        mpmath.mpc(1, 1),
        mpmath.mpf(2) ** 10**12,
        sympy.oo,
        sympy.sqrt(2),
        sympy.Symbol("x"),
        flint.fmpz_poly([1, 1]),
        flint.fmpq_poly([1, 1]),
        Slash("1/0", "fixed:8"),
    ],
    ids=lambda entry: type(entry).__name__,
)
def test_entries_with_no_exact_value(entry):
    with pytest.raises(InputError, match="row 1, column 1"):
        congrua.det([[entry]], **ON)


def test_a_slash_rounds_as_a_fraction_does():
    for x in F(7, 2), F(5, 2), F(-7, 3), F(0):
        for function in int, round, math.floor, math.ceil, math.trunc:
            assert function(Slash(x, "fixed:8")) == function(x)
    assert round(Slash("2/3", "fixed:8"), 1) == F(7, 10)
    with pytest.raises(OverflowError):
        int(Slash("1/0", "fixed:8"))


def test_long_results_have_a_repr():
    long = 10**5000 + 1
    assert f"det=Fraction(1{'0' * 4999}1, 1))" in repr(congrua.det([[long]], width=64, **ON))
    assert f"x=[[Fraction(1, 1{'0' * 4999}1)]]" in repr(congrua.solve([[long, 1]], width=64, **ON))
    assert "0" * 4999 in repr(congrua.fraction_free([[long]]))


@pytest.mark.parametrize(
    ("text", "field", "values"),
    [
        ("1 2\n1 3", "integer", [[3, -2], [-1, 1]]),
        ("8 0\n1 -125", "real", [[0.125, 0], [0.001, -0.008]]),
    ],
)
def test_scipy_reads_the_matrix_market_that_we_write(cli, text, field, values):
    run = cli("inverse - --engine model -o x.mtx", stdin=text)
    assert (field in Path("x.mtx").read_text(), "note" in run.err) == (True, False)
    assert scipy.io.mmread("x.mtx").tolist() == values
    assert congrua.read_matrix("x.mtx").tolist() == each(lambda x: F(str(x)), values)


def test_fractions_in_matrix_market_are_said_to_be_our_own(cli):
    assert (
        "note: some entries have no exact decimal"
        in cli("inverse - --engine model -o x.mtx", stdin="3").err
    )
    assert congrua.read_matrix("x.mtx").tolist() == [[F(1, 3)]]
