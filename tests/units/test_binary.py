"""The unit `binary`, beside galois and a real Classic McEliece key."""

from pathlib import Path
from random import Random
from types import SimpleNamespace

import galois
import numpy as np
import pytest
from clibrary import ARGUMENT, SINGULAR, library
from pqcrypto.kem import mceliece_348864
from small_fields import of_rank, parity_checks, theirs

import congrua
from congrua import BinaryConfig, InputError, ToolError
from congrua.hw.binary.store import pages
from congrua.hw.binary.unit import resources
from congrua.model.binary.elimination import reduced
from congrua.model.binary.field import BinaryField, usual_polynomial
from congrua.model.binary.protocol import REDUCE, SYSTEMATIC
from congrua.model.design.presets import PRESETS


def test_polynomials_are_judged_as_galois_judges_them():
    for number in range(2, 300):
        try:
            ours = BinaryField(number)
        except InputError as error:
            assert "reducible" in str(error)
            ours = None
        assert bool(ours) == galois.Poly.Int(number).is_irreducible()
    assert [usual_polynomial(m) for m in (4, 8, 12, 13)] == [0x13, 0x11B, 0x1009, 0x201B]


@pytest.mark.needs("verilator")
@pytest.mark.parametrize("degree", [1, 4, 8, 13])
def test_every_command_agrees_with_galois(degree):
    field, random = theirs(degree), np.random.default_rng(degree)
    config = BinaryConfig(
        degree=degree,
        rows=7,
        columns=40,
        lanes=32 if degree % 2 else 8,
        pivots=2 if degree < 13 else 1,
    )
    with congrua.open_engine(config, "verilator") as core:
        for rows, columns, rank in (
            (1, 1, 0),
            (6, 6, 6),
            (6, 6, 4),
            (3, 37, 3),
            (7, 4, 4),
            (7, 35, 5),
            (5, 9, 5),
        ):
            a = of_rank(field, rows, columns, rank, random)
            form = congrua.rref(a, transport=core)
            assert (form.rref, form.rank) == (a.row_reduce().tolist(), rank)
            assert form.method == ("systematic" if form.pivots == list(range(rows)) else "general")
            assert congrua.rank(a, transport=core).rank == rank
            basis = field(
                np.array(congrua.nullspace(a, transport=core).nullspace, int).reshape(-1, columns)
            )
            assert len(basis) == columns - rank
            assert not len(basis) or not (a @ basis.T).any()
            b = a @ field(random.integers(0, field.order, (columns, 2)))
            assert (a @ field(congrua.solve(a, b, transport=core).numerators) == b).all()
            if rows == columns:
                assert congrua.det(a, transport=core).det == int(np.linalg.det(a))
                wanted = np.linalg.inv(a).tolist() if rank == rows else None
                assert congrua.inverse(a, transport=core).inverse == wanted


@pytest.mark.needs("verilator")
def test_lights_out(cli):
    cells = np.array([divmod(k, 5) for k in range(25)])
    a = (np.abs(cells[:, np.newaxis] - cells).sum(axis=2) <= 1).astype(int)
    np.savetxt("a.txt", a, "%d")
    found = cli("rank a.txt --modulus 2 --json").json
    assert (found["rank"], found["engine"], found["cycles"]["compute"] > 0) == (
        23,
        "verilator",
        True,
    )
    assert congrua.solve(a, [1] + [0] * 24, modulus=2).status == "none"
    assert congrua.solve(a, [1] * 25, modulus=2).status == "many"


@pytest.mark.needs("verilator")
def test_a_fresh_mceliece_key_on_the_verilog():
    public, secret = mceliece_348864.keygen()
    found = congrua.rref(parity_checks(bytes(secret)), preset="mceliece348864", engine="verilator")
    t = np.array([[x.numerator for x in row[768:]] for row in found.rref], np.uint8)
    assert np.packbits(t, axis=1, bitorder="little").tobytes() == bytes(public)
    assert (found.method, found.cycles.compute) == ("systematic", 161_690)


@pytest.mark.needs("verilator")
@pytest.mark.parametrize(("name", "rows", "compute"), [("uov-ip", 44, 443), ("uov-ip-r3", 45, 452)])
def test_the_uov_presets(name, rows, compute):
    a = np.random.default_rng(1).integers(0, 256, (rows, rows + 1))
    config, found = PRESETS[name], congrua.solve(a, preset=name)
    assert (theirs(8)(a[:, :-1]) @ theirs(8)(found.numerators) == a[:, -1:]).all()
    assert found.cycles.compute == compute
    assert (config.lanes + 1) * config.pivots + 1 <= 256  # a stage's own, and the determinant's


@pytest.mark.parametrize("degree", range(1, 17))
def test_a_product_and_an_inverse_in_every_degree(degree):
    config, random = BinaryConfig(degree=degree, rows=1, columns=2, pivots=1), Random(degree)
    field, a, b = config.field, random.randrange(1, 2**degree), random.randrange(2**degree)
    ((x,),) = congrua.solve([[a, b]], config=config, engine="amaranth").numerators
    assert int(galois.Poly.Int(a) * galois.Poly.Int(x) % galois.Poly.Int(field.polynomial)) == b


@pytest.mark.parametrize(
    ("flags", "text", "message"),
    [
        ("--field 2^8 --polynomial 0x11a", "1", "0x11a is reducible"),
        ("--field 2^8 --polynomial 0x13", "1", "has degree 4"),
        ("--field 2^8 --polynomial x+y", "1", "a number such as 0x11b"),
        ("--field 2^17", "1", "from 1 to 16"),
        ("--field 3^2", "1", "must be 2^M"),
        ("--field 2^4", "1 2\n16 3", "row 2, column 1: '16' is no element"),
        ("--field 2^4", "1/2", "is no element"),
        ("--field 2^4", "-1", "is no element"),
        ("--modulus 2", "1/2", "no value modulo 2"),
        ("--modulus 7 --field 2^4", "1", "another field"),
        ("--modulus 2 --preset uov-ip", "1", "another field"),
        ("--modulus 2 --preset icebreaker", "1", "is for processor"),
        ("--modulus 2 --width 18", "1", "has no --width"),
        ("--modulus 2 --method lift", "1", "leave out --method"),
        ("--modulus 2 --rows 1", "1 0\n0 1", "use --rows 2"),
        ("--modulus 2 --lanes 32 --pivots 5", "1", "must divide"),
        ("--modulus 256", "1", "only modulo a prime"),
        ("--pivots 4", "1", "only for a binary field"),
    ],
)
def test_bad_input(cli, flags, text, message):
    run = cli("det - --engine model", flags, stdin=text)
    assert (run.status, message in run.err) == (2, True), run.err


def test_the_command_line(cli):
    run = cli("inverse - --field 2^8 --engine model", stdin="83")
    assert (run.out.strip(), "0x11b" in run.err) == ("202", True)  # FIPS 197's example
    assert cli("solve - --modulus 2 --engine model --json", stdin="3 -1 1/3\n2 5 7").json["x"] == [
        ["0"],
        ["1"],
    ]
    assert cli("inverse - --modulus 2 --engine model", stdin="1 1\n1 1").status == 1
    assert congrua.det(np.zeros((0, 0), int), modulus=2, engine="model").det == 1
    with pytest.raises(InputError, match="but the polynomial is 0x11d"):
        congrua.det(theirs(8)([[1]]), polynomial=0x11D)
    found = cli("explore binary --degree 8 --order 44 --json").json["recommended"]
    assert (found["rows"], found["columns"], found["lanes"] >= 45) == (44, 45, True)
    assert (
        cli("generate --preset uov-ip --rows 2 --columns 3 --lanes 5 --pivots 1 -o out").status == 0
    )
    assert "leakage are not addressed" in Path("out/congrua_binary.md").read_text()


@pytest.mark.parametrize("degree", [1, 4])
def test_a_faulty_core_gives_no_wrong_answer(degree):
    config, random, refused = BinaryConfig(degree=degree), Random(degree), 0
    numbers = np.random.default_rng(degree)
    with congrua.open_engine(config, "model") as core:

        def exchange(words):
            reply = core.exchange(words).tolist()
            if words[0] in (REDUCE.opcode, SYSTEMATIC.opcode):
                place = random.randrange(len(reply))
                reply[place : place + 1] = random.choice(
                    [[], [0], [1], [reply[place] ^ 1 << random.randrange(4)]]
                )
            return reply or [0]

        for _ in range(150):
            a = numbers.integers(0, 2**degree, (3, random.randint(2, 5)))
            try:
                found = congrua.rref(a, degree=degree, transport=SimpleNamespace(exchange=exchange))
                assert found.rref[: found.rank] == reduced(config.field, a).rows.tolist()
            except ToolError:
                refused += 1
    assert refused > 80


@pytest.mark.needs("verilator")
def test_the_c_library_behind_a_bus(tmp_path):
    field, random = theirs(4), np.random.default_rng(4)
    with library(
        BinaryConfig(degree=4, rows=9, columns=19, lanes=8), "wishbone", "binary_calls.h", tmp_path
    ) as call:
        assert call("reset") == call("open") == (0, [])
        for rows, columns, rank in (
            (9, 19, 9),
            (9, 9, 9),
            (8, 8, 8),
            (4, 11, 2),
            (9, 3, 3),
            (2, 2, 0),
        ):
            a = of_rank(field, rows, columns, rank, random)
            form, given = a.row_reduce(), (rows, columns, *a.ravel().tolist())
            pivots = [int(np.flatnonzero(row)[0]) for row in form[:rank]]
            wanted = [
                int(np.linalg.det(a[:, pivots])) if rank == rows else 0,
                *form.ravel().tolist(),
            ]
            assert (call("rank", *given), call("rref", *given)) == (
                (0, [rank]),
                (0, pivots + wanted),
            )
            error = ARGUMENT if rows > columns else SINGULAR * (pivots != list(range(rows)))
            for give_up in 0, 1:
                assert call("systematic", *given, give_up) == (error, wanted * (not error))


def test_pages_hold_a_bank_and_start_where_their_addresses_do():
    for depth in (*range(2, 5000, 7), 14_592, 42_240, 83_712):
        start = 0
        for page in pages(depth, 32):
            assert start % (1 << (page.depth - 1).bit_length()) == 0
            assert depth <= 1024 or page.depth < 64 or page.block_width()
            start += page.depth
        assert start == depth


@pytest.mark.needs("verilator")
def test_a_bank_of_several_pages():
    config = BinaryConfig(rows=100, columns=800, lanes=32, pivots=4)
    assert [page.depth for page in pages(config.bank_depth, 32)] == [2048, 452]
    a = np.random.default_rng(1).integers(0, 2, (100, 800))
    ours, modelled = (
        congrua.rref(a, modulus=2, config=config, engine=x) for x in ("verilator", "model")
    )
    assert (ours.rref, ours.cycles) == (modelled.rref, modelled.cycles)


@pytest.mark.parametrize(("name", "blocks"), [("mceliece348864", 202), ("uov-ip", 11)])
def test_the_estimate_has_yosyss_block_rams(name, blocks):
    assert resources(PRESETS[name]).block_rams() == blocks
