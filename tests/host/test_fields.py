"""How a field is named, brought and mixed, and that a message's advice can be followed."""

import re
from fractions import Fraction as F
from functools import cache

import flint
import galois
import numpy as np
import pytest
import sympy

import congrua
from congrua import InputError, NoAnswerError
from congrua.model.binary.field import parse_field, parse_polynomial

ROWS, ON = [[1, 2], [3, 4]], {"engine": "model"}


@cache
def gf(order):
    return galois.GF(order, compile="python-calculate")


def test_a_field_by_its_order():
    for written in 256, np.int64(256), "256", "2^8", " 2 ** 8 ", "16^2":
        assert parse_field(written) == 8
    assert (parse_field(2), parse_field("65536")) == (1, 16)
    for written in 0, 1, -2, 6, 9, "3^2", "2^0", "2^17", 2**17, 10**5000, "2 56", 8.0, True, "":
        with pytest.raises(InputError, match="must be 2") as caught:
            parse_field(written)
        assert "modulus" not in str(caught.value)


def test_a_polynomial_by_its_terms(cli):
    for written in (
        0x11D,
        "285",
        "0x11d",
        "x^8+x^4+x^3+x^2+1",
        "1 + D**2 + D ** 3 + D^8 + D^4",
        "z^8 + z^4 + z^3 + z^2 + z^0",
        gf(256).irreducible_poly,
    ):
        assert parse_polynomial(written) == 0x11D
    for written in "x^2+x+x^1", "x+1+x^0", "x^2+y+1", "x^2+", "x^1 0+1", "2x+1", "1+1", "x2+1", 3.0:
        with pytest.raises(InputError, match="polynomial"):
            parse_polynomial(written)
    flags = "--field 256 --polynomial x^8+x^4+x^3+x+1"
    assert cli("inverse - --engine model", flags, stdin="83").out.strip() == "202"
    assert congrua.inverse([[83]], field=256, **ON).inverse == [[202]]


@pytest.mark.parametrize(
    ("flags", "advice", "followed"),
    [
        ("--field 2^8 --polynomial 0x1d", r"it is (0x11d)", "--field 2^8 --polynomial {}"),
        ("--field 2^8 --polynomial 0x13", r"such as (\w+)", "--field 2^8 --polynomial {}"),
        ("--field 2^8 --polynomial 0x11a", r"such as (\w+)", "--field 2^8 --polynomial {}"),
        ("--field 2^4 --polynomial 0x11a", r"such as (\w+)", "--field 2^4 --polynomial {}"),
        ("--field 2^4 --polynomial x^99", r"such as (\w+)", "--field 2^4 --polynomial {}"),
        ("--field 2^4 --polynomial 0", r"such as (\w+)", "--field 2^4 --polynomial {}"),
        ("--preset uov-ip --polynomial 0x1d", r"it is (\w+)", "--preset uov-ip --polynomial {}"),
        ("--polynomial 0x1d", r"such as (\w+)", "--polynomial {}"),
        ("--field 7", r"give (--modulus 7) in its place", "{}"),
        ("--modulus 7 --pivots 4", r"--pivots .* leave it out()", "--modulus 7"),
        ("--modulus 7 --method float", r"leave out --method()", "--modulus 7"),
        ("--modulus 256 --field 256", r"--modulus .* leave it out()", "--field 256"),
        ("--modulus 2 --polynomial 0x13", r"only one of them()", "--polynomial 0x13"),
        ("--modulus 2 --rows 1 --columns 1", r"use (.*) and (.*)", "--modulus 2 {} {}"),
        ("--field 2 --columns 1 --lanes 1", r"only the field()", "--field 2"),
        (
            "--field 2 --columns 99 --lanes 3 --pivots 3",
            r"of (\d+)",
            "--field 2 --pivots 3 --lanes {}",
        ),
    ],
)
def test_advice_works_when_it_is_followed(cli, flags, advice, followed):
    refused = cli("det - --engine model", flags, stdin="1 1\n0 1")
    found = re.search(advice, refused.err)
    assert (refused.status, bool(found)) == (2, True), refused.err
    run = cli("det - --engine model", followed.format(*found.groups()), stdin="1 1\n0 1")
    assert (run.status, run.out.strip()) == (0, "1"), run.err


def test_no_other_ring_is_advised():
    for options, unsaid in ({"modulus": 256}, "field="), ({"field": 9}, "modulus"):
        with pytest.raises(InputError) as caught:
            congrua.det(ROWS, **options, **ON)
        assert unsaid not in str(caught.value)
    with pytest.raises(InputError, match="the largest unit holds 8,192 rows"):
        congrua.rank(np.zeros((8193, 1), bool), modulus=2, **ON)


def test_gf2_lies_in_every_binary_field():
    bits, large = gf(2)([[1, 1], [0, 1]]), gf(256)
    assert congrua.solve(bits, large([7, 200]), **ON).x == [[7 ^ 200], [200]]
    x = large(congrua.solve(large(ROWS), bits, **ON).to_array())
    assert (large(ROWS) @ x).tolist() == bits.tolist()
    for options in {"field": 256}, {"polynomial": 0x11D}, {"preset": "uov-ip"}:
        assert congrua.solve(bits, [7, 200], **options, **ON).x == [[7 ^ 200], [200]]
    assert congrua.solve(bits, [3, 2], **ON).x == [[1], [0]]


def test_a_conflict_blames_only_what_was_given():
    aes = galois.GF(256, irreducible_poly=0x11B, compile="python-calculate")
    for a, b, options, message in [
        (gf(2)([[1]]), gf(7)([1]), {}, "A has entries modulo 2, but B has entries modulo 7"),
        (gf(7)([[1]]), gf(256)([1]), {}, r"B has entries in GF\(2\^8\).*A has entries modulo 7"),
        (gf(16)([[1]]), gf(256)([1]), {}, r"GF\(2\^4\).*GF\(2\^8\)"),
        (aes([[1]]), gf(256)([1]), {}, "0x11b, but B .* 0x11d"),
        (gf(16)([[1]]), [1], {"field": 256}, r"the options choose GF\(2\^8\)"),
        (gf(16)([[1]]), [1], {"preset": "uov-ip"}, r"the options choose GF\(2\^8\)"),
        (gf(7)([[1]]), [1], {"field": 256}, "the options choose a binary field"),
        (gf(7)([[1]]), [1], {"method": "fraction-free"}, "leave out method"),
        (flint.nmod_mat([[1]], 256), [1], {}, "modulo 256, which is composite"),
        ([[gf(7)(1), gf(16)(1)]], None, {}, "some entries are modulo 7, and some in GF"),
    ]:
        with pytest.raises(InputError, match=message) as caught:
            congrua.solve(a, b, **options, **ON)
        assert not re.search("modulus|polynomial", str(caught.value))


@pytest.mark.parametrize("order", [2, 7, 256])
def test_results_go_back_into_galois(order):
    field = gf(order)
    a, wide = field([[1, order - 1], [0, order - 1]]), field([[1, 1, order - 1], [0, 1, 1]])
    assert (field(congrua.inverse(a, **ON).to_array()) == np.linalg.inv(a)).all()
    assert (a @ field(congrua.solve(a, wide, **ON).to_array()) == wide).all()
    assert (field(congrua.rref(wide, **ON).to_array()) == wide.row_reduce()).all()
    assert (wide @ field(congrua.nullspace(wide, **ON).to_array()).T).tolist() == [[0], [0]]
    assert congrua.nullspace(a, **ON).to_array().shape == (0, 2)


def test_an_array_is_never_rounded_or_cut():
    assert congrua.solve([[1, 2**70]], **ON).to_array().tolist() == [[2**70]]
    with pytest.raises(InputError, match="fraction in row 2, column 1"):
        congrua.inverse(ROWS, **ON).to_array()
    for result in congrua.inverse([[0]], **ON), congrua.solve([[0, 1]], **ON):
        with pytest.raises(NoAnswerError):
            result.to_array()


@pytest.mark.parametrize("eliminate", [congrua.fraction_free, congrua.division_free])
def test_turners_eliminations_are_right_or_refuse(eliminate):
    whole = np.random.default_rng(1).integers(-(2**40), 2**40, (4, 4))
    det = int(flint.fmpz_mat(whole.tolist()).det())
    for matrix in whole, flint.fmpz_mat(whole.tolist()), sympy.Matrix(whole):
        assert eliminate(matrix).det == det
    hilbert = [[F(1, i + j + 1) for j in range(3)] for i in range(3)]
    for matrix in hilbert, sympy.Matrix(hilbert), flint.fmpq_mat.hilbert(3, 3):
        assert eliminate(matrix).det == F(1, 2160)
    for matrix in (
        gf(7)(ROWS),
        gf(256)(ROWS),
        flint.nmod_mat(ROWS, 7),
        flint.fmpz_mod_mat(ROWS, flint.fmpz_mod_ctx(7)),
        [[sympy.GF(7)(1)]],
        [[galois.Poly([1, 1])]],
        [[0.5]],
    ):
        with pytest.raises(InputError, match="row 1, column 1"):
            eliminate(matrix)
    for matrix in [1, 2], [[1, 2], [3]]:
        with pytest.raises(InputError, match="row"):
            eliminate(matrix)
