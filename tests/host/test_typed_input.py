"""The host takes what people type or paste, and numpy's numbers, or says how it read them."""

import json
import logging
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest

import congrua
from congrua import InputError, MacConfig, MulmodConfig, OnlineConfig, ProcessorConfig
from congrua.model.arithmetic.expressions import parse_modulus

GOLDILOCKS = 2**64 - 2**32 + 1
STACK = np.array([[[2, 1], [1, 3]], [[1, 4], [2, 1]]])
ALIST = "4 2\n2 3\n1 2 1 1\n2 3\n1 0\n1 2\n2 0\n2 0\n1 2 0\n2 3 4\n"


@pytest.fixture
def notes(caplog):
    caplog.set_level(logging.INFO, "congrua")
    return caplog


def test_a_scalar_product_of_numpys_integers():
    config = MacConfig(lanes=np.int64(4), modulus=np.uint16(3329))
    a, b = np.array([5, 6, 7, 8]), np.array([10, 20, 30, 40])
    word = config.input_layout.pack(op=np.int8(2), a=a, b=b)
    assert congrua.build_model(config).execute([word]).words == [700]
    assert json.loads(json.dumps(config.parameters()))["lanes"] == 4


def test_words_of_numpys_integers():
    config = MulmodConfig(modulus=GOLDILOCKS)
    a, b = np.array([GOLDILOCKS - 1, 17], np.uint64), np.array([3001, 1175], np.int16)
    words = [config.word(x, y) for x, y in zip(a, b, strict=True)]
    assert congrua.build_model(config).execute(words).words == [GOLDILOCKS - 3001, 17 * 1175]
    narrow = MulmodConfig(width=np.int8(16), reduction="montgomery")
    assert narrow.word(*np.array([3, 5, 65521], np.uint16)) == narrow.word(3, 5, 65521)


@pytest.mark.parametrize(
    ("config", "packet"),
    [
        (MulmodConfig(modulus=2**31 - 1), [2**62 - 1]),
        (ProcessorConfig(lanes=1, size=2), [3, 0, 262139]),
        (OnlineConfig(expression="x + x"), OnlineConfig(expression="x + x").packet({"x": (2, 3)})),
    ],
    ids=["mulmod", "processor", "online"],
)
def test_a_model_takes_an_array_as_it_takes_a_list(config, packet):
    listed, arrayed = (
        congrua.build_model(config).execute(x) for x in (packet, np.array(packet, np.uint64))
    )
    assert listed == arrayed and {type(word) for word in arrayed.words} == {int}


@pytest.mark.parametrize(
    "call",
    [
        lambda n: congrua.solve([[2, 1]], modulus=n(7), lanes=n(2), engine="model").x,
        lambda n: congrua.det_many([[[2, 1], [1, 3]]], fold=n(2), engine="model").results[0].det,
        lambda n: congrua.rank([[1, 1]], degree=n(4), pivot_columns=n(2), engine="model").rank,
        lambda n: congrua.explore("mac", lanes=[n(2), n(4)], order=n(8), clock=n(100)).points,
        lambda n: congrua.study_growth(order=n(3), bits=n(8)).rows,
        lambda n: congrua.RationalUnit(width=n(64), engine="model").add(n(100), n(100)).result,
        lambda n: congrua.to_verilog(congrua.Reducer(n(4), n(3))),
        lambda n: congrua.Layout(congrua.Field("x", n(100), "", n(2))).pack(x=[n(1), n(1)]),
        lambda n: congrua.Device(name="d", family="ecp5", luts=n(9), ffs=9, dsps=0, brams=0),
    ],
)
def test_numpys_integers_do_wherever_an_int_does(call):
    assert call(np.int8) == call(int)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("(1<<61)-1", 2**61 - 1),
        ("(1ULL << 61) - 1", 2**61 - 1),
        ("0x7f00_0001", 2130706433),
        ("8_380_417", 8380417),
        ("8,380,417", 8380417),
        ("8'380'417", 8380417),
        ("2^31 \N{MINUS SIGN} 2^24 + 1", 2130706433),
        ("$2^{64} - 2^{32} + 1$", GOLDILOCKS),
        ("2⁶⁴ \N{EN DASH} 2³² + 1", GOLDILOCKS),
        (r"15 \cdot 2^{27} + 1", 2013265921),
        ("64'hFFFF_FFFF_0000_0001", GOLDILOCKS),
        ("23'd8380417", 8380417),
        ("0xFFFFFFFF00000001ULL", GOLDILOCKS),
        ("0xFFFFFFFF 00000001", GOLDILOCKS),
        ("UINT64_C(3329)", 3329),
        ("3329u32", 3329),
        ("013", 13),
    ],
)
def test_a_modulus_as_people_write_it(text, value):
    assert MulmodConfig(modulus=text, stages=1, reduction="divide").modulus == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2^99999999", "more than 4,096 bits"),
        ("1<<99999999", "more than 4,096 bits"),
        ("9^9^9^9", "more than 4,096 bits"),
        ("12'd8380417", "has 23 bits, and its size says 12"),
        *((x, "whole number") for x in ("2^-1", "3(5)", "()", "1e3", "7/1", "__import__('os')")),
    ],
)
def test_a_refused_modulus_has_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_modulus(text)


def test_every_place_takes_such_a_modulus(cli):
    Path("c.toml").write_text('unit = "mulmod"\nmodulus = "(1<<13)-1"\n')
    assert congrua.load_config("c.toml").modulus == 8191
    assert congrua.det([[8192]], modulus="(1<<13)-1", engine="model").det == 1
    assert cli("det - --modulus 13'd8191 --engine model", stdin="8193\n").out == "2\n"
    assert cli("rational reconstruct 4096 --modulus 2^13-1 --engine model").out == "1/2\n"


def test_an_expression_says_what_it_came_to(cli):
    run = cli("generate mulmod -o out --modulus", Path("264 - 232 + 1"))
    assert "note: --modulus '264 - 232 + 1' is 33, of 6 bits; if it has lost its powers" in run.err
    assert "note" not in cli("generate mulmod -o other --modulus 33").err


def test_a_version_in_quotes(tmp_path):
    (tmp_path / "c.toml").write_text('version = "1"\nlanes = 4\n')
    with pytest.raises(InputError, match="line 1: version must be a whole number, with no quotes"):
        congrua.load_config(tmp_path / "c.toml")


@pytest.mark.parametrize(
    ("text", "field"),
    [
        ("1011\n2120\n1102\n", "--modulus 3"),
        ("0412\n3300\n", "--modulus 5"),
        ("101\n110\n", "--modulus 7"),
    ],
)
def test_rows_of_digits_are_not_taken_for_a_column(cli, text, field):
    run = cli(f"rank - {field} --engine model", stdin=text)
    assert (run.status, "put spaces between them" in run.err) == (2, True)
    assert cli(f"rank - {field} --entries decimal --engine model", stdin=text).out == "1\n"


@pytest.mark.parametrize("text", ["12\n21\n", "1011 2120\n1102 0012\n"])
def test_shorter_or_grouped_digits_get_a_note(cli, text):
    run = cli("rank - --modulus 3 --engine model", stdin=text)
    assert (run.status, "not as rows of digits" in run.err) == (0, True)


def test_other_unreduced_entries_get_none(cli):
    assert "note" not in cli("rank - --modulus 7 --engine model", stdin="12 15\n10 3\n").err


def test_an_alist_may_end_in_aff3cts_information_bits(tmp_path):
    tail = "\n# Positions of the information bits in the codewords:\n2\n0 3\n"
    (tmp_path / "g").write_text(ALIST + tail)
    assert congrua.read_matrix(tmp_path / "g", modulus=2).tolist() == [[1, 1, 0, 0], [0, 1, 1, 1]]


def solutions(a, b):
    return [np.ravel(x.x).tolist() for x in congrua.solve_many(a, b, engine="model").results]


@pytest.mark.parametrize("kind", [np.array, list])
def test_a_square_b_beside_a_stack_gets_a_note(notes, kind):
    assert solutions(STACK, kind([[3, 4], [5, 3]])) == [[1, 1], [1, 1]]
    assert "each of its rows was read as one system's right-hand side" in notes.text


@pytest.mark.parametrize("kind", [np.array, list])
@pytest.mark.parametrize("b", [[3, 4], [[3, 4]], [[3], [4]], [[[3], [4]]]], ids=str)
def test_one_b_serves_every_system(kind, b):
    assert solutions(STACK, kind(b)) == [[1, 1], [F(13, 7), F(2, 7)]]


def test_so_does_one_matrix_as_in_numpy():
    b = np.array([[3, 1, 0], [4, 0, 1]])
    expected = np.linalg.solve(STACK, b).reshape(2, -1)
    assert np.allclose(np.array(solutions(STACK, b), float), expected)


def test_lifting_modulo_a_prime_says_what_runs(cli):
    run = cli("solve - --method lift --modulus 7 --engine model --json", stdin="2 1\n")
    assert (run.json["method"], "so --method rns runs" in run.err) == ("rns", True)
