"""What people paste and download is read as they meant it, or refused. A guess is always said."""

import json
import re
from fractions import Fraction as F
from pathlib import Path

import pytest
from reading import read

import congrua
from congrua import InputError

M = [[F(1, 2), -2], [7, 40]]
OCTAVE = Path(__file__).parents[1] / "data" / "saved_by_octave.txt"
HB = "title\n3 1 1 1\n{} 2 2 {} 0\n(3I2) (3I2) ({})\n"


def test_every_reported_case(inputs, cli):
    for case in json.loads((inputs / "cases.json").read_text()):
        path = inputs / case["file"] if "file" in case else "-"
        run = cli(case["command"], path, "--engine model --json", stdin=case.get("text", ""))
        wanted = dict(case["expect"])
        may_refuse, noted = wanted.pop("or", None), wanted.pop("note", False)
        if may_refuse and (run.status == 2 or not (wanted or noted)):
            assert (run.status, run.out) == (2, ""), case["what"]
        else:
            assert {key: run.json[key] for key in wanted} == wanted, case["what"]
            assert "note:" in run.err or not noted, case["what"]
    flag = re.search(r"--input-format \w+", run.err)[0]
    assert cli("det", inputs / "t1", flag, "--engine model").out == "17009/500\n"


@pytest.mark.parametrize(
    "text",
    [
        "1/2 -2; 7 40",
        "0.5, -2;\n7, 40;\n",
        "\xbd -2\n7 40",
        "1\u20442 -2\n7 40",
        "50% -200%\n700% 4000%",
        "1/2 | -2\n7 | 40",
        "[1/2 | -2; 7 | 40]",
        "[1/2| -2]\n[---+---]\n[  7| 40]",
        "| 1/2 -2 |\n| 7 40 |",
        "| **1/2** | `-2` |\n|--:|--:|\n| $7$ | 40 |",
        "+-----+----+\n| 1/2 | -2 |\n+-----+----+\n| 7 | 40 |\n+-----+----+",
        r"$$A = \left[\begin{array}{r|r} \frac12 & - 2 \\"
        r" \hline 7 & 4 \cdot 10^{1} \\ \end{array}\right].$$",
        "% a comment\n\\begin{bmatrix} 50\\% & -\\dfrac{4}{2} \\\\[2pt] % another\n"
        " \\phantom{-}7 & 40 \\end{bmatrix}",
        "Matrix([\n[1/2, -2],\n[  7, 40]])",
        "sage: A = matrix(QQ, 2, 2, [1/2, -2, 7, 40])",
        "A := Matrix(2, 2, [[1/2, -2], [7, 40]]):",
        "(%i1) A: matrix([1/2, -2], [7, 40])$",
        "      [ 1      ]\n      [ -  - 2 ]\n(%o1) [ 2      ]\n      [        ]\n      [ 7  40  ]",
        "     [1/2    -2]\nA := [         ]\n     [ 7     40]",
        "In[1]:= m = {{0.5`, -2.}, {7, 4.*^1}};",
        "Out[2]: array([[ 0.5, -2. ],\n       [ 7. , 40. ]])",
        "julia> A\n2\xd72 Matrix{Rational{Int64}}:\n 1//2  -2//1\n 7//1  40//1",
        "A =\n\n Column 1:\n 0.5\n 7\n\n Columns 2 through 2:\n -2\n 40",
    ],
)
def test_pasted_forms_need_no_note(text):
    assert read(text) == (M, "")


@pytest.mark.parametrize(
    ("text", "rows", "note"),
    [
        ("2 3 1\n1 2 4", [[2, 3, 1], [1, 2, 4]], "--input-format triplets"),
        ("3 3 2\n1 2 5\n2 1 7", [[3, 3, 2], [1, 2, 5], [2, 1, 7]], "--input-format triplets"),
        ("2 2 3\n1 1 5\n2 1 7\n2 2 1", [[5, 0], [7, 1]], "--input-format rows"),
        ("1,1,5\n1,2,6\n2,1,7\n2,2,8", [[1, 1, 5], [1, 2, 6], [2, 1, 7], [2, 2, 8]], "triplets1"),
        ("1 1/2\t2\n3\t4", [[F(3, 2), 2], [3, 4]], ""),
        ("-1 1/2,2\n3,4\xbc", [[F(-3, 2), 2], [3, F(17, 4)]], ""),
        ("9 2\t3\n4 5\t6", [[9, 2, 3], [4, 5, 6]], ""),
        ("1,5;2,5\n3,5;4,5", [[F(3, 2), F(5, 2)], [F(7, 2), F(9, 2)]], ""),
        ("1,5|2,5\n3|4,5", [[F(3, 2), F(5, 2)], [3, F(9, 2)]], ""),
        ("9, 2 | 3\n4, 5 | 6", [[9, 2, 3], [4, 5, 6]], ""),
        ("1 0 | 2 3\n0 1 | 4 5", [[1, 0, 2, 3], [0, 1, 4, 5]], "2 columns follow its bar"),
        ("[1 0|2 3]\n[0 1|4 5]", [[1, 0, 2, 3], [0, 1, 4, 5]], "2 columns follow its bar"),
        ("H2,O2\n2,0\n0,2", [[2, 0], [0, 2]], "header"),
        ("I1,I2\n2,0\n0,2", [[2, 0], [0, 2]], "header"),
        ("x,x^2,Mass (kg)\n1,1,5", [[1, 1, 5]], "header"),
        ("Na 2 0\nO2 0 2", [[2, 0], [0, 2]], "labels"),
        ("     [,1] [,2]\n[1,]    1    3\n[2,]    2    4", [[1, 3], [2, 4]], "labels"),
        (
            "|    |   a |   b |\n|---:|----:|----:|\n|  0 |   5 |   6 |\n|  1 |   7 |   8 |",
            [[5, 6], [7, 8]],
            "labels",
        ),
        ("1.0e+03 *\n1.0000 2.0000\n0.0035 4.0000", [[1000, 2000], [F(7, 2), 4000]], "multiplied"),
        ("2\xd72 Diagonal{Int64, Vector{Int64}}:\n 1  \u22c5\n \u22c5  2", [[1, 0], [0, 2]], ""),
        ("2 2 2 -1\n1 1 5\n2 1 7", [[5, 7], [7, 0]], "symmetric"),
        ("2 2 2 1\n0 0 5\n0 1 7", [[5, 7], [7, 0]], "from 0"),
        ("2 2 3\n1 1\n2 1\n1 2", [[1, 1], [1, 0]], "general"),
        ("%%MatrixMarket vector array real general\n2\n1.5\n2", [[F(3, 2)], [2]], ""),
        ("%%MatrixMarket vector coordinate integer\n3 1\n2 7", [[0], [7], [0]], ""),
        ("%%MatrixMarket vector array integer general\n2 1\n1\n2", [[1], [2]], ""),
        (HB.format("RZA", 1, "1E9.2") + " 1 2 2\n 2\n 0.15E 01", [[0, F(-3, 2)], [F(3, 2), 0]], ""),
        (HB.format("RUA", 1, "1P1F9.2") + " 1 2 2\n 2\n    15.00", [[0, 0], [F(3, 2), 0]], ""),
        (HB.format("psa", 2, "") + " 1 3 3\n 1 2", [[1, 1], [1, 0]], ""),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_readings_and_their_notes(text, rows, note):
    found, notes = read(text)
    assert found == rows
    assert note in notes if note else not notes


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("1,2;3,4", [[[1, 2], [3, 4]], [[F(6, 5), F(17, 5)]]]),
        ("1,2;\n3,4;", [[[1, 2], [3, 4]], [[F(6, 5)], [F(17, 5)]]]),
        ("1 200; 3 400", [[[1, 200], [3, 400]], [[1200, 3400]]]),
        ("1 1/2\t2\n3\t4 1/4", [[[F(3, 2), 2], [3, F(17, 4)]], [[1, F(1, 2), 2], [3, 4, F(1, 4)]]]),
        ("1 200\t2\n3\t4 500", [[[1200, 2], [3, 4500]], [[1, 200, 2], [3, 4, 500]]]),
        ("2,1 | 3\n1,3 | 4", [[[F(21, 10), 3], [F(13, 10), 4]], [[2, 1, 3], [1, 3, 4]]]),
    ],
)
def test_two_readings_are_refused_with_a_flag_for_each(text, readings):
    with pytest.raises(InputError) as refusal:
        read(text)
    flags = re.findall(r"--([\w-]+) (\w+)", str(refusal.value))
    assert [read(text, **{flag.replace("-", "_"): value})[0] for flag, value in flags] == readings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sqrt(2) 1\nsqrt(3) 2", r"line 1: in column 1, 'sqrt\(2\)' is not a number"),
        ("sqrt(2) sqrt(3)\n1 2", "line 1: in column 1"),
        ("pi 1\n2*pi 2", "line 1: in column 1"),
        ("x+1 1\n-x 2", "line 1: in column 1"),
        ("1 NaN 3\n4 5 6", "no exact value"),
        ("a NA b\n4 5 6", "not a number"),
        ("NA 1\nNA 2", "not a number"),
        ("   (1,1)        2\n   (2,2)        3", "display of a sparse matrix"),
        ("inv([1 2; 3 4])", "the call 'inv' is not worked out"),
        ("diag([1, 2])", "the call 'diag'"),
        ("matrix(GF(7), [[1, 2], [3, 4]])", r"'GF\(7\)' names a field.*--modulus 7"),
        ("Matrix(3, 3, [[1, 2], [3, 4]])", "given as 3 x 3, but the entries make 2 x 2"),
        ("Matrix([[1, 2], [0, 4]], shape=symmetric)", "follows the matrix"),
        ("np.array([1, 2], [3, 4])", "a second list"),
        ("[---]\n", "starts with a rule"),
        ("[[1,2] [3,4]]", "rows or columns"),
        ("[1; 2;; 3; 4]", "joins columns"),
        ("matrix(c(1, 2, 3, 4), nrow = 2)", "R's matrix"),
        ("<<1,2>|<3,4>>", "Maple's angle brackets"),
        ("SparseArray[{{1, 1} -> 2}]", "SparseArray"),
        ("<table><tr><td>1</td></tr></table>", "HTML"),
        ("NAME  X\nROWS\n N  COST", "MPS"),
        (b"Octave-1-L\x00", "Octave's binary"),
        (b"\x89HDF\r\n", "HDF5"),
        (r"\frac{1}{2}\begin{pmatrix}1&2\end{pmatrix}", "stands beside the matrix"),
        (r"A = 2\begin{pmatrix}1&2\end{pmatrix}", "stands beside the matrix"),
        (r"\begin{pmatrix}1&2\end{pmatrix}^T", "stands beside the matrix"),
        (r"\begin{pmatrix}a&b\\1&2\end{pmatrix}", "'a' is not a number"),
        (r"\begin{pmatrix}1&\\&2\end{pmatrix}", "empty"),
        (r"\begin{pmatrix}1&2", "never ends"),
        (
            "\u23a1 2  \u23a4\n\u23a2x  1\u23a5\n\u23a2    \u23a5\n\u23a31  2\u23a6",
            "only fractions",
        ),
        ("|a|b|\n|-|-|\n|1|2|\n|-|-|\n|3|4|", "line 4"),
        ("9\xd79 Matrix{Int64}:\n 1 \u2026 2", "left entries out"),
        ("3\xd72 Matrix{Int64}:\n 1 2\n 3 4", "says 3 x 2"),
        ("Columns 1 through 2\n1 2\nColumns 4 through 5\n4 5", "column 3 should come next"),
        ("Columns 1 through 2\n1 2\n3 4\nColumn 3\n5", "same rows"),
        ("2 2 2 -1\n1 1 5\n1 2 7", "line 3: .*lower triangle alone"),
        (HB.format("CUA", 1, "1E9.2"), "complex"),
        (HB.format("RUE", 1, "1E9.2"), "elemental"),
        (HB.format("RUA", 1, "1E9.2") + " 1 2 2\n 2", "ends before"),
        (HB.format("RUA", 1, "1E9.2") + " 1 3 2\n 2\n 1.0", "must rise"),
        (HB.format("RUA", 1, "1E9.2") + " 1 2 2\n 2\n 150", "has no point"),
        (HB.format("RUA", 10**9, "1E9.2"), "past the limit"),
        (HB.format("RUA", 1, "1E9.2").replace("2 2", "900000 900000"), "past the limit"),
        ("900000 900000 1 0\n1 1 1", "past the limit"),
        (
            "# name: D\n# type: diagonal matrix\n# rows: 900000\n# columns: 900000\n1",
            "past the limit",
        ),
        ("# name: R\n# type: range\n1 1e15 1", "past the limit"),
        ("1e99999 *\n" + "1 " * 2000, "bits in all"),
        (r"\begin{matrix}" + "1e99999&" * 2000 + r"1\end{matrix}", "bits in all"),
        ("|1e99999" * 2000 + "|", "bits in all"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_refusals_never_advise_dropping_data(text, message):
    with pytest.raises(InputError, match=f"^m.*{message}") as refusal:
        read(text)
    assert "--skip" not in str(refusal.value)


def test_skipping_is_advised_for_a_header_with_a_number_in_it():
    with pytest.raises(InputError, match="--skip-rows 1"):
        read("a,b,2024\n1,2,3")


def test_triplets_with_no_size_line():
    assert read("0 0 5\n1 2 7", input_format="triplets0")[0] == [[5, 0, 0], [0, 0, 7]]
    assert read("1,1,5\n2,1,7", input_format="triplets1")[0] == [[5], [7]]
    for text, message in ("0 1 5\n1 1 7", "start at 1"), ("900000 900000 1", "past the limit"):
        with pytest.raises(InputError, match=message):
            read(text, input_format="triplets1")


A = [[1, 2, 3], [4, 5, 6]]


@pytest.mark.parametrize(
    ("names", "rows"),
    [
        ("A S I G", A),
        ("F", [[F(x, 4) for x in row] for row in A]),
        ("B SB", [[0, 0, 1], [1, 1, 1]]),
        ("D", [[1, 0, 0], [0, 1, 0]]),
        ("FD", [[1, 0], [0, 1]]),
        ("P", [[0, 0, 1], [1, 0, 0], [0, 1, 0]]),
        ("R", [[1, 3, 5, 7]]),
        ("Z", []),
        ("s", [[F("0.10000000000000001")]]),
        ("u", [[5]]),
        ("t", [[1]]),
    ],
)
def test_what_octave_saves(names, rows):
    for name in names.split():
        assert congrua.read_matrix(OCTAVE, sheet=name).tolist() == rows


@pytest.mark.parametrize(
    ("name", "message"),
    [
        (None, "choose one of its Octave variables with sheet: 'A', 'B'"),
        ("C", "complex matrix"),
        ("T", "string"),
        ("L", "cell"),
        ("N", "two dimensions"),
        ("H", "only a range of integers"),
    ],
)
def test_what_octave_saves_that_is_no_matrix(name, message):
    with pytest.raises(InputError, match=message):
        congrua.read_matrix(OCTAVE, sheet=name)
