"""The host's calls on `binary` with secret pivots and odd primes, beside galois and FLINT."""

from fractions import Fraction
from functools import cache
from pathlib import Path
from random import Random
from types import SimpleNamespace

import flint
import galois
import numpy as np
import pytest
from pqcrypto.kem import mceliece_348864f
from small_fields import of_rank, parity_checks, theirs

import congrua
from congrua import BinaryConfig, InputError, ToolError
from congrua.model.binary.protocol import ECHELON
from congrua.model.design.presets import PRESETS

VERILATOR = pytest.mark.needs("verilator")
SLOW_VERILOG = pytest.param("verilator", marks=[VERILATOR, pytest.mark.slow])
MOST_CYCLES = {"mayo-1": 1_200, "mayo-1-r3": 1_200, "qr-uov-1": 1_700, "mceliece348864f": 200_000}


@cache
def prime_field(prime):
    return galois.GF(prime, compile="python-calculate")


def galois_field(config):
    return prime_field(config.modulus) if config.modulus else theirs(config.degree)


def agree_with_galois(a, random, **options):
    """Returns the reduced form's result."""
    field, (rows, columns), rank = type(a), a.shape, np.linalg.matrix_rank(a)
    form = congrua.rref(a, **options)
    assert (form.rref, form.rank) == (a.row_reduce().tolist(), rank)
    assert congrua.rank(a, **options).rank == rank
    basis = field(congrua.nullspace(a, **options).to_array())
    assert len(basis) == columns - rank
    assert not len(basis) or not (a @ basis.T).any()
    b = a @ field(random.integers(0, field.order, (columns, 1)))
    assert (a @ field(congrua.solve(a, b, **options).to_array()) == b).all()
    if rows == columns:
        assert congrua.det(a, **options).det == int(np.linalg.det(a))
        wanted = np.linalg.inv(a).tolist() if rank == rows else None
        assert congrua.inverse(a, **options).inverse == wanted
    return form


@pytest.mark.parametrize(
    ("field", "engine"),
    [
        *(({"degree": m}, "model") for m in (1, 8)),
        *(({"modulus": p}, "model") for p in (3, 19, 251)),
        pytest.param({"degree": 4}, "verilator", marks=VERILATOR),
        pytest.param({"modulus": 127}, "verilator", marks=VERILATOR),
    ],
    ids=str,
)
def test_every_call_agrees_with_galois_in_one_time(field, engine):
    config = BinaryConfig(**field, rows=6, columns=12, lanes=12, pivots=2, pivot_columns=12)
    random = np.random.default_rng(config.field.order)
    with congrua.open_engine(config, engine) as core:
        for shape in (1, 1), (5, 5), (4, 11), (6, 3):
            ranks = min(shape), min(shape) // 2, 0
            matrices = [of_rank(galois_field(config), *shape, rank, random) for rank in ranks]
            forms = [agree_with_galois(a, random, transport=core) for a in matrices]
            assert [(x.method, x.cycles) for x in forms] == [("echelon", forms[0].cycles)] * 3


@pytest.mark.parametrize("prime", [3, 7, 31, 127, 251])
@pytest.mark.parametrize("pivot_columns", [None, 2, 9])
def test_odd_primes_agree_with_flint(prime, pivot_columns):
    config, random = BinaryConfig(modulus=prime, pivot_columns=pivot_columns), Random(prime)
    for _ in range(20):
        rows, columns = random.randint(1, 5), random.choice([5, 5, 3, 9])
        a = [
            [random.choice([0, random.randint(-999, 999)]) for _ in range(columns)]
            for _ in range(rows)
        ]
        wanted = flint.nmod_mat(a, prime)
        form = congrua.rref(a, config=config, engine="model")
        assert form.rref == [list(map(int, row)) for row in wanted.rref()[0].tolist()]
        if pivot_columns:
            beyond = max(form.pivots, default=0) >= pivot_columns
            assert form.method == ("echelon+general" if beyond else "echelon")
        else:
            assert form.method == ("systematic" if form.pivots == list(range(rows)) else "general")
        if rows == columns:
            assert congrua.det(a, config=config, engine="model").det == int(wanted.det())


@pytest.mark.parametrize("engine", ["model", SLOW_VERILOG])
@pytest.mark.parametrize("preset", ["mayo-1", "mayo-1-r3", "qr-uov-1"])
def test_a_signatures_preset_takes_one_time(preset, engine):
    """Each matrix is made from its reduced form, by rows that galois mixes."""
    config, random = PRESETS[preset], np.random.default_rng(1)
    field, rows, columns = galois_field(config), config.rows, config.columns
    results = []
    for pivots in range(rows), [*range(5), *range(6, rows + 1)], range(3, columns, 2), []:
        form = field(random.integers(0, field.order, (rows, columns)))
        form[len(pivots) :], form[:, pivots] = 0, 0
        for row, pivot in enumerate(pivots):
            form[row, :pivot], form[row, pivot] = 0, 1
        a = form.copy()
        for _ in range(2):
            for row in range(1, rows):
                a[row] += field(random.integers(1, field.order)) * a[row - 1]
            a = a[random.permutation(rows)]
        results.append(congrua.rref(a, preset=preset, engine=engine))
        assert results[-1].rref == form.tolist()
    assert [(x.method, x.cycles) for x in results] == [("echelon", results[0].cycles)] * 4
    assert results[0].cycles.compute <= MOST_CYCLES[preset]


@pytest.mark.parametrize("engine", ["model", SLOW_VERILOG])
def test_a_fresh_key_of_mcelieces_f_variant(engine):
    public, secret = mceliece_348864f.keygen()
    h, options = parity_checks(bytes(secret)), {"preset": "mceliece348864f", "engine": engine}
    found = congrua.rref(h, **options)
    form = np.array([[x.numerator for x in row] for row in found.rref], np.uint8)
    for row, pivot in enumerate(found.pivots):
        form[:, [row, pivot]] = form[:, [pivot, row]]
    assert np.packbits(form[:, 768:], axis=1, bitorder="little").tobytes() == bytes(public)
    assert found.method == "echelon"
    assert found.cycles.compute <= MOST_CYCLES["mceliece348864f"]
    for rank in 700, 0:
        h[rank:] = 0
        other = congrua.rank(h, **options)
        assert (other.rank, other.method, other.cycles) == (rank, "echelon", found.cycles)


def test_the_command_line(cli):
    for flags in "--preset qr-uov-1", "--preset qr-uov-1 --modulus 127":
        found = cli("solve - --engine model --json", flags, stdin="2 -1/2 1\n0 1 130").json
        assert (found["x"], found["method"]) == ([["33"], ["3"]], "echelon")
        assert found["field"] == "127"
    assert cli("det - --modulus 127 --engine model --json", stdin="3").json["primes"] == [127]
    Path("snova.toml").write_text('version = 1\nunit = "binary"\nmodulus = 19\npivot_columns = 2\n')
    found = cli("nullspace - --config snova.toml --engine model --json", stdin="1 2").json
    assert (found["nullspace"], found["method"]) == ([["17", "1"]], "echelon")
    for columns, method in (1, "echelon+general"), (2, "echelon"), (999, "echelon"):
        flags = f"--field 2^4 --pivot-columns {columns}"
        found = cli("rank - --engine model --json", flags, stdin="0 5").json
        assert (found["rank"], found["method"]) == (1, method)


@pytest.mark.parametrize(
    ("flags", "text", "message"),
    [
        ("--preset qr-uov-1 --modulus 31", "1", "GF(127), and --modulus chooses another field"),
        ("--preset qr-uov-1 --modulus 2", "1", "GF(127), and --modulus chooses another field"),
        ("--preset qr-uov-1 --field 2^7", "1", "GF(127), and --field chooses another field"),
        ("--preset qr-uov-1 --polynomial 0x13", "1", "and --polynomial chooses another field"),
        ("--preset qr-uov-1", "1/127", "no value modulo 127"),
        ("--preset qr-uov-1 --width 18", "1", "has no --width"),
        ("--preset qr-uov-1 --method lift", "1", "leave out --method"),
        ("--preset qr-uov-1 --rows 1", "1 0\n0 1", "use --rows 2"),
        ("--preset mayo-1 --modulus 127", "1", "another field"),
        ("--preset mayo-1 --pivot-columns 0", "1", "--pivot-columns must be a whole number"),
        ("--modulus 127 --pivot-columns 1", "1", "--pivot-columns is only for"),
    ],
)
def test_bad_input(cli, flags, text, message):
    run = cli("det - --engine model", flags, stdin=text)
    assert (run.status, message in run.err) == (2, True), run.err


def test_matrices_and_transports_bring_their_fields():
    for field in prime_field(31), theirs(1), theirs(4):
        with pytest.raises(InputError, match=r"but the options choose GF\(127\)"):
            congrua.det(field([[1]]), preset="qr-uov-1")
    with congrua.open_engine(PRESETS["qr-uov-1"], "model") as core:
        bare = SimpleNamespace(exchange=core.exchange)
        assert congrua.det([[Fraction(1, 2)]], transport=core).det == 64
        found = congrua.det(np.array([[255]], np.uint8), transport=bare, preset="qr-uov-1")
        assert (found.det, found.method) == (1, "echelon")
        for transport, options in (core, {"modulus": 31}), (bare, {"field": 16}):
            with pytest.raises(InputError, match=r"the transport's core works in GF\(127\)"):
                congrua.det([[1]], transport=transport, **options)


def test_a_stack_says_which_matrices_went_on():
    config = BinaryConfig(modulus=7, pivot_columns=1)
    found = congrua.det_many([[[0, 0], [0, 0]], [[0, 1], [1, 0]]], config=config, engine="model")
    assert [(x.det, x.method) for x in found.results] == [(0, "echelon"), (6, "echelon+general")]
    assert found.method == "echelon+general"


@pytest.mark.parametrize("field", [{"degree": 1}, {"degree": 4}, {"modulus": 5}], ids=str)
def test_a_faulty_core_gives_no_wrong_answer(field):
    config, random, refused = BinaryConfig(**field, pivot_columns=3), Random(1), 0
    numbers = np.random.default_rng(1)
    with congrua.open_engine(config, "model") as core:

        def exchange(words):
            reply = core.exchange(words).tolist()
            if words[0] == ECHELON.opcode:
                place = random.randrange(len(reply))
                reply[place : place + 1] = random.choice(
                    [[], [0], [1], [reply[place] ^ 1 << random.randrange(8)]]
                )
            return reply or [0]

        for _ in range(100):
            a = numbers.integers(0, config.field.order, (3, random.randint(2, 5)))
            try:
                found = congrua.rref(a, config=config, transport=SimpleNamespace(exchange=exchange))
                assert found.rref == galois_field(config)(a).row_reduce().tolist()
            except ToolError:
                refused += 1
    assert refused > 30
