"""Over a finite field, a file is read as its writer meant it, or refused with advice that works."""

import gzip
import json
import re
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse
from reading import npy, npz, read, sparse_npz, workbook

import congrua
from congrua import InputError
from congrua.support.progress import Listener, listening

GF2, GF7, GF256 = {"modulus": 2}, {"modulus": 7}, {"field": 256}
CONWAY = GF256 | {"polynomial": "0x11d"}
HAMMING = "1101100\n1011010\n0111001\n0110110\n"
H = [[int(bit) for bit in row] for row in HAMMING.split()]
ALIST = (
    "7 4\n3 4\n2 3 3 3 2 2 1\n4 4 4 4\n1 2 0\n1 3 4\n2 3 4\n1 2 3\n1 4 0\n2 4 0\n3 0 0\n"
    "1 2 4 5\n1 3 4 6\n2 3 4 7\n2 3 5 6\n"
)
BANNER = "%%MatrixMarket matrix coordinate integer general\n"
MATLAB = (
    "A = GF(2^8) array. Primitive polynomial = D^8+D^4+D^3+D^2+1 (285 decimal)\n\n"
    "Array elements = \n\n    87   131\n   200    19\n"
)


def short(value):
    return value[:24] if isinstance(value, str) else ""


def test_every_reported_case(inputs, cli):
    for case in json.loads((inputs / "fields.json").read_text()):
        (path := Path(case.get("name", "m.txt"))).write_text(case["text"])
        run = cli(case["command"], path, *case["flags"], "--engine model --json")
        wanted = dict(case["expect"])
        may_refuse, noted = wanted.pop("or", None), wanted.pop("note", False)
        if not (may_refuse and (run.status, run.out) == (2, "")):
            assert {key: run.json[key] for key in wanted} == wanted, case["what"]
            assert "note:" in run.err or not noted, case["what"]


@pytest.mark.parametrize(
    ("data", "options", "rows", "note"),
    [
        (HAMMING, GF2, H, ""),
        ("# Hamming\r\n\r\n" + HAMMING.replace("\n", "  # a check\r\n"), GF2, H, ""),
        ("matrix field=2 rows=4 cols=7\n" + HAMMING, GF2, H, "title"),
        ("4 7\n" + HAMMING, GF2 | {"skip_rows": 1}, H, ""),
        (HAMMING, {"input_format": "bits"}, H, ""),
        ("110|1\n011|0", GF2, [[1, 1, 0, 1], [0, 1, 1, 0]], ""),
        ("110 1\n011 0", GF2, [[1, 1, 0, 1], [0, 1, 1, 0]], ""),
        ("[10|01]\n[11|10]", GF2, [[1, 0, 0, 1], [1, 1, 1, 0]], "2 columns follow its bar"),
        ('"101"\n"110"', GF2, [[1, 0, 1], [1, 1, 0]], ""),
        ("1,0\t0,0\n0,0\t1,0", GF2, [[1, 0], [0, 1]], ""),
        ("1 0; 1 1", GF2, [[1, 0], [1, 1]], ""),
        ("a b c\n1 0 1\n0 1 1", GF2, [[1, 0, 1], [0, 1, 1]], "header"),
        ("216 3\n1/3 -1", GF2, [[0, 1], [1, 1]], "modulo 2"),
        (BANNER + "1 2 2\n1 1 4\n1 2 3", GF2, [[0, 1]], "modulo 2"),
        (npy(np.array([[2, -1]])), GF2, [[0, 1]], "modulo 2"),
        ("[[True, False], [False, True]]", {}, [[1, 0], [0, 1]], ""),
        (workbook([[True, False]]), GF2, [[1, 0]], ""),
        ("0x1F -0x2\n0b11 4", {}, [[31, -2], [3, 4]], ""),
        ("0x2 0xd4; 0x1 0xe0", GF256, [[2, 212], [1, 224]], ""),
        ("02 03\n01 09", GF256, [[2, 3], [1, 9]], ""),  # the same in hex
        ("007 200\n131 019", GF256, [[7, 200], [131, 19]], ""),  # too large to be hex
        ("007 012\n100 003", {}, [[7, 12], [100, 3]], ""),
        ("001 010\n100 011", {}, [[1, 10], [100, 11]], "--input-format bits"),
        ("1000 0\n0 1000", GF7, [[1000, 0], [0, 1000]], ""),
        ("x1,x2,x3\n1,2,3\n4,5,6", GF256, [[1, 2, 3], [4, 5, 6]], "header"),
        (MATLAB, CONWAY, [[87, 131], [200, 19]], "title"),
        ("# over GF(7)\n1 2", GF7, [[1, 2]], ""),
        ("# mod 2^31 - 1\n1 2", {"modulus": 2**31 - 1}, [[1, 2]], ""),
        ("# GF(2^8) modulo x^8 + x^4 + x^3 + x + 1\n1 2", GF256, [[1, 2]], ""),
        ("matrix(GF(7), [[1, 2], [3, 4]])", GF7, [[1, 2], [3, 4]], ""),
        ("# generator polynomial x^3+x+1\n1101", GF2, [[1, 1, 0, 1]], ""),
        ("# a fit to x^2+x+1, of (i*j) mod 7\nF_1,F_2\n1,2", {}, [[1, 2]], "header"),
        ("Field 1,Field 2\n5,6", {}, [[5, 6]], "header"),
        (BANNER + "1 2 3\n1 1 3\n1 1 5\n1 2 1", GF256, [[6, 1]], ""),
        (BANNER.replace("general", "skew-symmetric") + "2 2 1\n2 1 9", GF256, [[0, 9], [9, 0]], ""),
        (sparse_npz(scipy.sparse.coo_array(([3, 5], ([0, 0], [1, 1])))), GF256, [[0, 6]], ""),
        (sparse_npz(scipy.sparse.coo_array(([2**61] * 4, ([0] * 4,) * 2))), {}, [[2**63]], ""),
        (sparse_npz(scipy.sparse.coo_array(([True] * 2, ([0] * 2,) * 2))), GF2, [[1]], ""),
        (npz(a=[[1]], b=[[2]]), {"sheet": "b"}, [[2]], ""),
        (npz(h=[[1, 5]], modulus=7), GF7, [[1, 5]], ""),
        ("2 3  1 2 3 4 5 6", {}, [[1, 2, 3], [4, 5, 6]], "--input-format rows"),
        ("2  2  1  2  3  4", {}, [[2, 2, 1, 2, 3, 4]], "--input-format dense"),
        ("1 1 5", {}, [[1, 1, 5]], "--input-format dense"),
        (ALIST, GF2, H, ""),
        (ALIST.replace(" 0", "").replace("\n", " # so\n\n"), GF2, H, ""),
        (ALIST[: ALIST.index("1 2 4 5")], {}, H, "--modulus 2"),
        ("2 2\n2 2\n2 2\n2 2\n" + "1 2\n" * 4, GF2 | {"name": "h.alist"}, [[1, 1], [1, 1]], ""),
        (
            "2 1 3\n\n4 -1\n\n1 0\n",
            GF2,
            [[0, 1, 0, 0, 0, 0], [0, 0, 1, 0, 0, 0], [1, 0, 0, 0, 0, 0]],
            "puncturing",
        ),
        ("3 1 1\n0 -1 0", GF2 | {"name": "H.QC.gz"}, [[1, 0, 1]], ""),
    ],
    ids=short,
)
def test_readings_and_their_notes(data, options, rows, note):
    found, notes = read(data, **options)
    assert found == rows
    assert note in notes if note else not notes


@pytest.mark.parametrize(
    ("data", "options", "readings"),
    [
        ("0e 0b\n09 0e", GF256, [[[14, 11], [9, 14]]]),
        ("d4 01 02\nbf 03 01", GF256, [[[1, 2], [3, 1]], [[212, 1, 2], [191, 3, 1]]]),
        ("a7 ba\n1 2\n4 5", GF256, [[[1, 2], [4, 5]], [[167, 186], [1, 2], [4, 5]]]),
        ("w 1 0\nw^2 0 1\nw+1 1 1", {"field": 4}, []),
        ("w 1 0\nw 0 1", {"field": 4}, [[[1, 0], [0, 1]]]),
        ("T 1 0\nF 0 1", GF2, [[[1, 0], [0, 1]]]),
        ("01 02\n04 10", GF256, [[[1, 2], [4, 16]], [[1, 2], [4, 10]]]),
        ("[[01, 12]]", {"modulus": 127}, [[[1, 18]], [[1, 12]]]),
        ("1e1 5", {"field": "2^12"}, [[[481, 5]], [[10, 5]]]),
        ("01 10\n11 00", {"field": 4}, [[[1, 2], [3, 0]]]),
        ("10 11\n11 10", GF2, [[[1, 0, 1, 1], [1, 1, 1, 0]], [[0, 1], [1, 0]]]),
        ("['1101', '0110']", GF2, [[[1, 0]]]),
        ("01101\n10110", {}, [[[0, 1, 1, 0, 1], [1, 0, 1, 1, 0]], [[1101], [10110]]]),
        ("011\n101", GF7, [[[3], [5]], [[0, 1, 1], [1, 0, 1]], [[11], [101]]]),
        ("2 2 1 2 3 4", {}, [[[1, 2], [3, 4]], [[2, 2, 1, 2, 3, 4]]]),
        ("3 1 2\n1 -1 -1", GF2, [[[0, 1, 0, 0, 0, 0], [1, 0, 0, 0, 0, 0]], [[1, 1, 0], [1, 1, 1]]]),
    ],
    ids=short,
)
def test_a_doubt_is_refused_with_a_flag_for_each_reading(data, options, readings):
    with pytest.raises(InputError) as refusal:
        read(data, **options)
    flags = re.findall(r"--([\w-]+) (\w+)", str(refusal.value))
    given = [{flag.replace("-", "_"): int(x) if x.isdigit() else x} for flag, x in flags]
    assert [read(data, **options, **flag)[0] for flag in given] == readings


@pytest.mark.parametrize(
    ("text", "options", "advice"),
    [
        ("GF(2)", {}, "--modulus 2"),
        ("GF(2)", GF256, "--modulus 2"),
        ("over F_7", GF2, "--modulus 7"),
        ("\U0001d53d\u2087", {}, "--modulus 7"),
        (r"in \mathbb{F}_{2^4}", GF256, "--field 16"),
        ("GF(2\u2078)", {}, "--field 256"),
        ("gf256", GF7, "--field 256"),
        ("Z/7Z", {}, "--modulus 7"),
        ("(mod 13)", GF7, "--modulus 13"),
        ("modulus: 13", {}, "--modulus 13"),
        ("matrix field=7 rows=1", GF2, "--modulus 7"),
        ("Finite Field in a of size 2^4", GF256, "--field 16"),
        ("the field with 7 elements", {}, "--modulus 7"),
        ("polynomial 0x11d", GF256, "--field 256 --polynomial 0x11d"),
        ("prim_poly = 285", GF256, "--field 256 --polynomial 0x11d"),
        ("GF(256)/0x11D", GF256, "--field 256 --polynomial 0x11d"),
        ("1 + x^2 + x^3 + x^4 + x^8", GF256, "--field 256 --polynomial 0x11d"),
        ("irreducible polynomial x^4+x+1", {}, "--field 16 --polynomial 0x13"),
        ("mod 256", GF256, ""),
        ("mod 26", {}, ""),
        ("GF(3^2)", {"modulus": 3}, ""),
        ("over a finite field", {}, ""),
        ("Conway polynomial", GF256, ""),
        ("powers of alpha", GF256, ""),
    ],
    ids=short,
)
def test_a_field_that_is_named_is_never_skipped(text, options, advice):
    forms = f"# {text}\n1 1\n0 1", f"1 1\n0 1 # {text}", workbook([[text], [1, 1], [0, 1]])
    forms += (json.dumps({"about": text, "a": [[1, 1], [0, 1]]}, ensure_ascii=False),)
    for data in forms:
        with pytest.raises(InputError, match=rf"^m, line \d: .*use {advice}.*--ignore-named-field"):
            read(data, **options)
    advised = dict(re.findall(r"--(\w+) (\w+)", advice))
    advised = {key: int(value, 0) for key, value in advised.items()}
    assert read(forms[0], **advised or {"ignore_named_field": True})[0] == [[1, 1], [0, 1]]


def damaged_sparse(**changes):
    arrays = {"format": b"csr", "shape": [2, 2], "indptr": [0, 1, 2], "indices": [0, 1]}
    return npz(**arrays | {"data": [1, 1]} | changes)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ("1101\n011\n", GF2, "line 2: the rows are ragged"),
        ("1101\n0112\n", GF2 | {"input_format": "bits"}, "line 2: '0112' is not a row of bits"),
        ("1,,1\n0,,1", GF2, "line 1: in column 2, the cell is empty"),
        ("1.5,True\n2,False", {}, "line 1: 'True' is not a number"),
        ("1 256", GF256, "row 1, column 2: '256' is no element"),
        (BANNER + "1 1 2\n1 1 256\n1 1 256", GF256, "line 3: '256' is no element"),
        (BANNER + "% Field: GF(8)\n1 1 1\n1 1 0", {"field": 8}, "line 2: .*exponents"),
        (MATLAB, GF256, "line 1: .*--polynomial 0x11d"),
        ("matrix(GF(256), [[1, 2]])", GF256, "notation is not read"),
        (npz(h=[[1, 5]], modulus=7), {}, "--modulus 7"),
        ("[1  ]\n[ 1 ]\n[  1]", GF2, "M4RI"),
        ("[1   :1 1 ]", {}, "M4RI"),
        ("[ [ Z(2)^0, 0*Z(2) ] ]", GF2, "GAP"),
        (" 1 . 1\n . 1 1\n", GF2, "GAP"),
        ("[Mod(1, 2) Mod(0, 2)]", GF2, "PARI"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(9), GF2, "is a picture"),
        (b"\0\0\0\xd8\0\xd8\0\0\xd8\xd8\0", {}, "is binary data"),
        (ALIST.replace("2 3 5 6", "2 3 5 7"), GF2, "line 15: row 4 does not agree"),
        (ALIST.replace("1 2 0", "1 1 0"), GF2, "line 5: row 1 .*twice"),
        (ALIST.replace("1 2 0", "1 5 0"), GF2, "line 5: row 5 is out of range"),
        (ALIST[:-4], GF2, "ends before"),
        (ALIST + "1", GF2, "line 16: more numbers"),
        ("3 2 5\n0 1 2", GF2 | {"name": "m.qc"}, "promises 2 block rows"),
        ("2 1 5\n0 -2", GF2 | {"name": "m.qc"}, "line 2: a shift"),
        ("2 1 5\n0 1\n2 2", GF2 | {"name": "m.qc"}, "line 3: '2 2' follows"),
        ("1 1 99999\n0", GF2 | {"name": "m.qc"}, "past the limit"),
        ("1 1 6000\n0", {"name": "m.qc"}, "past the limit"),
        ("99999 99999\n1 1", GF2 | {"name": "m.alist"}, "past the limit"),
        ("1" * 1_000_001, GF2, "past the limit"),
        (damaged_sparse(shape=[99999, 99999]), GF2, "past the limit"),
        (damaged_sparse(indices=[0, 2]), {}, "indices do not fit"),
        (damaged_sparse(indices=[0, -1]), {}, "indices do not fit"),
        (damaged_sparse(indptr=[0, 2, 1]), {}, "indices do not fit"),
        (damaged_sparse(data=[1]), {}, "indices do not fit"),
        (damaged_sparse(indices=[0.0, 1.0]), {}, "whole numbers"),
        (damaged_sparse(format=b"lil"), {}, "one of coo"),
        (npz(a=np.array([[None]])), {}, "never unpickles"),
        (npz(a=[[1]], b=[[2]]), {}, "--sheet: 'a', 'b'"),
    ],
    ids=short,
)
def test_refusals_name_the_place_and_cause(data, options, message):
    with pytest.raises(InputError, match=f"^m.*{message}"):
        read(data, **options)


def test_the_largest_units_matrix_is_a_byte_an_entry(tmp_path):
    (path := tmp_path / "h.qc.gz").write_bytes(gzip.compress(b"4 1 8192\n0 -1 5 8191\n"))
    matrix = congrua.read_matrix(path, modulus=2)
    assert (matrix.shape, matrix.nbytes) == ((8192, 32768), 8192 * 32768)
    assert np.flatnonzero(matrix[1]).tolist() == [1, 2 * 8192 + 6, 3 * 8192]


def test_a_result_in_json_keeps_its_field(cli):
    flags = "--engine model --field 256 --polynomial 0x11d"
    assert cli(f"inverse - {flags} -o inverse.json", stdin="87 131\n200 19").status == 0
    again = cli("inverse inverse.json --engine model --json")
    assert again.json["inverse"] == [["87", "131"], ["200", "19"]]
    assert "working in GF(2^8) modulo 0x11d" in again.err
    assert congrua.read_matrix("inverse.json").dtype == np.int64
    assert "--polynomial 0x11d" in cli("det inverse.json --engine model --field 256").err


def test_a_presets_field_is_the_readers_too(cli):
    assert cli("rank - --engine model --preset mceliece348864", stdin=HAMMING).out == "3\n"


def test_what_was_read_is_said_to_whoever_watches(tmp_path):
    class Watcher(Listener, list):
        remark = list.append

    (path := tmp_path / "h").write_text(HAMMING)
    with listening(heard := Watcher()):
        congrua.read_matrix(path, modulus=2)
    assert heard == [f"read {path}: 4 x 7 over GF(2), in the format bits"]
