import gzip
import io
import resource
import subprocess
import sys
import zipfile
from datetime import date
from fractions import Fraction as F
from pathlib import Path
from random import Random

import numpy as np
import pytest
from reading import npy, read, workbook

import congrua
from congrua import InputError
from congrua.model.arithmetic.exact import rounded_decimal

M = [[F(3, 2), -2], [7, 40]]
BANNER = "%%MatrixMarket matrix "


def test_every_public_matrix(matrices, expected):
    for name, facts in expected.items():
        if "refuse" in facts:
            with pytest.raises(InputError, match=rf"{name}, line \d+: .*(inf|complex|start at 1)"):
                congrua.read_matrix(matrices / name)
            continue
        matrix = congrua.read_matrix(matrices / name)
        assert matrix.shape == (facts["rows"], facts["cols"]), name
        assert congrua.rank(matrix, engine="model").rank == facts["rank"], name
        if "det" in facts:
            assert congrua.det(matrix, engine="model").det == F(facts["det"]), name


@pytest.mark.parametrize(
    "data",
    [
        "1.5 -2\n7 40",
        "\n  1.5   -2 \r\n\r\n# a comment\r\n  7  40  # another\r\n\x1a",
        "1.5\t-2\r7\t40\r",
        "1.5 \t-2\n7 40",
        ",,\n,1.5,-2\n,7,40\n",
        "1,5;-2\n7;40\n",
        "1,5\t-2\n7\t40\n",
        "1,5 -2\n7 40\n",
        '"1,5","-2"\n"7","40"\n',
        '"1.5" , "-2"\n"7", "40" \n',
        '"1.5" "-2"\n\'7\' 40\n',
        "sep=;\n1.5;-2\n7;40",
        "3/2\xa0\u22122\n+7.\xa04e1\n",
        "\xa01.5\xa0;\u20132\n7;40",
        "1.500000000000000000e+00 -2.000000000000000000e+00\n7.0e+00 4.0e+01\n",
        "\ufeff1.5,-2\n7,40",
        "1.5,-2\n7,40".encode("utf-16"),
        "1.5,-2\n7,40".encode("utf-16-be"),
        "1.5,-2\n7,40".encode("utf-32"),
        gzip.compress(b"1.5 -2\n7 40", mtime=0),
        "[1.5 -2; 7 40]",
        "% from MATLAB\nA = [\n 1.5, -2 % first\n 7, ...\n 40;\n];\n",
        "[[1.5, -2], [7, 40]]",
        '[\n ["3/2",\n  "-2"],\n [7, 4e1]\n]',
        "[[ 1.5 -2. ]\n [ 7.  40. ]]",
        "np.array([[1.5, -2], [7, 40]], dtype=float)",
        "[(Fraction(3, 2), -2), (7, 40),]",
        "{{3/2, -2}, {7, 40}}",
        "[3/2  -2]\n[  7  40]",
        '{"name": "M", "matrix": [[1.5, -2], [7, 40]]}',
        "2 2 M\n1 1 3/2\n1 2 -2\n2 1 7\n2 2 40\n0 0 0\n",
        BANNER + "array real general\n2 2\n15D-01\n7\n-2\n40\n",
        " %matrixmarket MATRIX Coordinate Rational GENERAL\r\n\r\n%\r\n2 2 5\n1 1 1\n1 1 1/2\n2 1 "
        "7\n1 2 -2\n2 2 40",
    ],
)
def test_ordinary_forms_need_no_note(data):
    assert read(data) == (M, "")


@pytest.mark.parametrize(
    ("data", "note"),
    [
        ("a,b\n1.5,-2\n7,40", "line 1 was taken for a header"),
        ("1.5, -2,\n,,\n7, 40,\n", "column 3 is empty in every row"),
        ("x1 x2\n1.5 -2\n7 40", "header"),
        ("Run 3 of 2024, final; checked\n\n1.5 -2\n7 40", "line 1 was taken for a title"),
        ("Results;;\nname;a;b\nfirst;1,5;-2\nsecond;7;40", "row labels"),
        ("Größe;Maß\n1,5;-2\n7;40".encode("cp1252"), "Größe"),
        ("Имя,а,б\nряд,1.5,-2\nещё,7,40".encode("cp1251"), "labels"),  # noqa: RUF001
        (",0,1\n0,1.5,-2\n1,7,40", "labels"),
        (",a,b\n5,1.5,-2\n9,7,40", "labels"),
        (",2020,2021\nx,1.5,-2\ny,7,40", "header"),
        ("     0   1\n0  1.5  -2\n1  7.0  40", "labels"),
        ('"V1" "V2"\n"1" 1.5 -2\n"2" 7 40', "labels"),
        ("a;b\nfirst;1,5;-2\nsecond;7;40", "labels"),
        ("r1 1.5 -2\nr2 7 40", "labels"),
        ("2 2 4\n1 1 1.5\n1 2 -2\n2 1 7\n2 2 40", "triplets"),
        ("2 2\n1.5\n-2\n7\n40", "size"),
        (npy(np.array(M, float)), "exact value"),
        (npy(np.asfortranarray(np.array(M, ">f4"))), "exact value"),
        (workbook([["Title"], [], [None, "a", "b"], ["x", 1.5, -2], ["y", "7", 40]]), "header"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_what_is_left_out_is_said(data, note):
    rows, notes = read(data)
    assert rows == M
    assert note in notes


@pytest.mark.parametrize(
    ("data", "options", "rows"),
    [
        (BANNER + "coordinate integer general\n1 1 1\n1 1 18446744073709551617", {}, [[2**64 + 1]]),
        (BANNER + "array real general\n1 1\n1.5D-02", {}, [[F(3, 200)]]),
        (BANNER + "array integer symmetric\n2 2\n1\n2\n3", {}, [[1, 2], [2, 3]]),
        (
            BANNER + "array real skew-symmetric\n3 3\n1\n2\n3",
            {},
            [[0, -1, -2], [1, 0, -3], [2, 3, 0]],
        ),
        (BANNER + "coordinate pattern symmetric\n2 2 2\n2 1\n2 2", {}, [[0, 1], [1, 1]]),
        (BANNER + "coordinate real skew-symmetric\n2 2 1\n1 2 5", {}, [[0, 5], [-5, 0]]),
        ("2 2\n1 2\n3 4", {}, [[2, 2], [1, 2], [3, 4]]),
        ("2 2\n1 2\n3 4", {"input_format": "dense"}, [[1, 2], [3, 4]]),
        ("1 1 1\n1 1 5", {"input_format": "rows"}, [[1, 1, 1], [1, 1, 5]]),
        ("0,1,2\n0,5,6\n1,7,8", {"skip_rows": 1, "skip_columns": 1}, [[5, 6], [7, 8]]),
        ("1,234;2\n3;4", {}, [[F(617, 500), 2], [3, 4]]),
        ("1.234,5;2.000\n1 000;1\xa0000,5", {}, [[F(2469, 2), 2000], [1000, F(2001, 2)]]),
        ('"1,234.5","2,000"', {}, [[F(2469, 2), 2000]]),
        ('"1,234",2', {"decimal": "point"}, [[1234, 2]]),
        ("1,05\n2,5", {"decimal": "comma"}, [[F(21, 20)], [F(5, 2)]]),
        ("1\t\t2\n3\t4", {"delimiter": "space"}, [[1, 2], [3, 4]]),
        ("b\n1\n2", {}, [[1], [2]]),
        ("[]", {}, []),
        (npy(np.array([0.1])), {}, [[F(0.1)]]),
        (npy(np.array([2**64 - 1], np.uint64)), {}, [[2**64 - 1]]),
        (workbook([[0.1]], [[2]]), {"sheet": "s0"}, [[F(1, 10)]]),
    ],
    ids=lambda value: value[-20:] if isinstance(value, str) else "",
)
def test_values(data, options, rows):
    assert read(data, **options)[0] == rows


def test_a_rectangle_of_numbers_is_all_data_with_a_note():
    rows, notes = read("0,1,2\n1,5,6\n2,7,8")
    assert len(rows) == len(rows[0]) == 3
    assert "--skip-rows 1" in notes
    assert "--skip-columns 1" in notes


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("1 2\n3", "line 2: the rows are ragged"),
        ("1 2 3\n4 5\n6 7 8", "line 2: the rows are ragged"),
        ("1,,3\n4,5,6", "line 1: in column 2, the cell is empty"),
        (",2,3\n4,5,6", "line 1: in column 1, the cell is empty"),
        ("1,2,3\n4,5,", "line 2: in column 3, the cell is empty"),
        ("1\t\t3\n4\t\t6", "line 1: in column 2, the cell is empty"),
        ("1 2O 3\n4 5 6", "line 1: in column 2, '2O' is not a number$"),
        ("x 2 3\n4 5 6", "line 1: in column 1"),
        ("one,2\n4,5", "line 1: in column 1"),
        ("name,a,b\nfirst,about 1,2\nsecond,3,4", "line 2: in column 2"),
        ("first oops 2\nsecond 3 4", "line 1: in column 2"),
        ("first,1\nsecond,3,4", "ragged"),
        ("a,b,c\n1,2,\n3,4,", "line 2: in column 3, the cell is empty"),
        ("1O\n2\n3", "line 1: .*not a number"),
        ("l\n2\n3", "line 1: .*not a number"),
        ("1..5 2..5\n1 2", "line 1: .*not a number"),
        ("1 2 3 oops\n4 5 6", "line 1"),
        ("nan nan\n1 2", "line 1: .*no exact value"),
        ("inf,1\ninf,2", "line 1: .*no exact value"),
        ("1,2\n#N/A,4\n5,6", "line 2: .*#N/A"),
        ("1 2\n3 4\ntotal 6", "line 3: .*not a number"),
        ("1/0", "line 1: .*zero denominator"),
        ("1 2+3i", "line 1: .*complex"),
        (" (1.0e+00+2.0e+00j)", "complex"),
        ("1_000 2", "not a number"),
        ("[50% 2]", "not a number"),
        ('"1,234",2', "line 1: .*--decimal"),
        ("1.234;2", "line 1: .*--decimal"),
        ("1,5;2.5", "different decimal marks"),
        ("1,000\n2,500", "line 1: .*--decimal comma"),
        ("1\xa0000 2", "--delimiter"),
        ('1,"2\n3,4', "line 1: the quotes"),
        ("", "no numbers"),
        ("a b\nc d", "no"),
        ("[1 2; 3]", "ragged"),
        ("[[1, 2],\n [3, 4]", "never closed"),
        ("[1,,2]", "empty"),
        ("[1 - 2]", "'-' is not a number"),
        ("[1 2]'", "follows the matrix"),
        ("[[1 2 ... 8 9]]", "not a number"),
        ("[1, 2,\n 3, 4]", "one row or several"),
        ("[[NaN]]", "no exact value"),
        ("[" * 100000, "nested"),
        ('{"a": ' + "[" * 100000, "nesting is past the limit"),
        ('{"A": [[1]], "b": [2]}', "--sheet"),
        ("2 2 M\n1 1 1\n", "0 0 0"),
        (
            BANNER + "coordinate real general\n2 2 1\n3 1 1",
            r"line 3: index \(3, 1\) is out of range",
        ),
        (BANNER + "coordinate real general\n2 2 2\n1 1 1", "line 2: the header promises 2 entries"),
        (BANNER + "array real general\n1 1\n1\n2", "line 4: more entries"),
        (BANNER + "coordinate integer general\n1 1 1\n1 1 1.5", "not an integer"),
        (BANNER + "coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1", "both given"),
        (BANNER + "coordinate real skew-symmetric\n2 2 1\n1 1 1", "diagonal"),
        (BANNER + "array pattern general\n1 1", "pattern"),
        ("1" * 1_000_001, "past the limit"),
        ("1e99999 " * 2000, "bits in all"),
        (b"\x00\x01\x00\x00\xff", "text"),
        (gzip.compress(b"1 2", mtime=0)[:-4], "gzip"),
        (npy(np.array([F(1)], object), allow_pickle=True), "never unpickles"),
        (npy(np.array([1j])), "complex"),
        (npy(np.array([[np.inf]])), "row 1, column 1: inf"),
        (npy(np.zeros((1, 1, 1))), "3 dimensions"),
        (npy(np.eye(2))[:-8], "promises 4 entries"),
        (workbook([[1]], [[2]]), "--sheet"),
        (workbook([[1, "=A1"]]), "no saved value"),
        (workbook([[1, date(2026, 1, 2)]]), "date"),
        (workbook([[1, None, 2]]), "empty"),
        (workbook([[1]])[:-30], "damaged"),
    ],
    ids=lambda value: value[-20:] if isinstance(value, str) else "bytes",
)
def test_refusals_name_the_place_and_cause(data, message):
    with pytest.raises(InputError, match=f"^m.*{message}"):
        read(data)


def zip_bomb():
    with zipfile.ZipFile(
        file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.writestr("xl/workbook.xml", bytes(300 << 20))
    return file.getvalue()


@pytest.mark.parametrize(
    "make",
    [
        lambda: b"1e999999999999",
        lambda: (BANNER + "array real general\n900000000 900000000\n1").encode(),
        lambda: b"900000000 1 M\n0 0 0",
        lambda: npy(np.eye(1)).replace(b"(1, 1), }" + b" " * 8, b"(900000000, 1), }"),
        lambda: gzip.compress(bytes(1 << 20)) * 5000,
        zip_bomb,
    ],
)
def test_huge_claims_are_refused_in_little_memory(make):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))

    command = [sys.executable, "-m", "congrua", "rank", "-"]
    done = subprocess.run(command, input=make(), capture_output=True, preexec_fn=cap)
    assert (done.returncode, b"past the limit" in done.stderr) == (2, True)


@pytest.mark.parametrize("suffix", ["txt", "csv", "json", "mtx"])
def test_what_is_written_reads_back(tmp_path, suffix):
    random, path = Random(suffix), tmp_path / f"m.{suffix}"
    cases = [[[1, 1, 1], [1, 1, 5]], [[2, 2, 0]], [[1, 234]], [[F(10**5000, 7), -1]], [], [[], []]]
    for _ in range(100):
        columns, top = random.randint(1, 4), random.choice([2, 2000])
        cases.append(
            [
                [F(random.randint(-1, top), random.choice([1, 1, 1, 3])) for _ in range(columns)]
                for _ in range(random.randint(1, 4))
            ]
        )
    for rows in cases:
        congrua.write_matrix(path, rows)
        assert congrua.read_matrix(path).tolist() == rows


@pytest.mark.parametrize("suffix", ["txt", "csv", "json", "mtx"])
def test_output_flag(cli, suffix):
    path = Path(f"out.{suffix}")
    assert cli("inverse - --engine model --digits 3 -o", path, stdin="3 0\n1 1").status == 0
    assert congrua.read_matrix(path).tolist() == [[F(1, 3), 0], [F(-1, 3), 1]]
    assert cli("det - --engine model -o", path, stdin="-3/4").status == 0
    assert congrua.read_matrix(path).tolist() == [[F(-3, 4)]]
    path.write_text("5")
    assert (cli("det --engine model", path, "-o", path).status, path.read_text()) == (2, "5")


def test_decimals_are_correctly_rounded(cli):
    cases = {
        F(2, 3): "0.667",
        F(1245, 10000): "0.124",
        F(1245 * 10**30 + 1, 10**34): "0.125",
        F(-99951): "-1.00e+5",
    }
    assert {x: rounded_decimal(x, 3) for x in cases} == cases
    assert cli("solve - --engine model --digits 5 --json", stdin="3 2").json["decimals"] == [
        ["0.66667"]
    ]
    assert cli("det - --engine model --digits 2", stdin="1/3").out == "1/3\n# 0.33\n"


def test_a_right_hand_side_may_be_a_row_and_must_match(cli):
    Path("a").write_text("2 0\n0 4")
    assert cli("solve a - --engine model --json", stdin="1 1").json["x"] == [["1/2"], ["1/4"]]
    run = cli("solve a - --engine model", stdin="1 1 1")
    assert (run.status, "A has 2 rows, but B is 1 x 3 (A is a," in run.err) == (2, True)


def test_config_files(cli):
    Path("c.toml").write_bytes(
        "# a core\r\nversion = 1\r\nwidth = 12\r\nlanes = 4\r\n".encode("utf-16")
    )
    assert congrua.load_config("c.toml") == congrua.ProcessorConfig(width=12, lanes=4)
    assert cli("det - --engine model --json --config c.toml", stdin="2").json["primes"] == [4093]
    assert cli("det - --engine model --json --config c.toml --width 8", stdin="2").json[
        "primes"
    ] == [251]
    assert cli("det - --engine model --json --preset icebreaker", stdin="2").json["primes"] == [251]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "sets nothing"),
        ("width = 12\nlnaes = 4", "line 2: there is no key 'lnaes'; the nearest is 'lanes'"),
        ('width = "12"', "line 1: width must be a whole number"),
        ("lanes = true", "line 1: lanes must be a whole number"),
        ("width = 12\nlanes = 4000", "line 2: lanes must be a whole number from 1 to 1024"),
        ("width = 12\nwidth = 13\n", "line 2: this is not TOML"),
        ("[core]\nwidth = 12", "in no table"),
        ("version = 2", "versions up to 1"),
        ('unit = "mac"\nchannels = 2', "line 2: mac has no channels"),
        ("a = " + "[" * 5000, "not TOML"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_config_files(tmp_path, text, message):
    (tmp_path / "c.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        congrua.load_config(tmp_path / "c.toml")
