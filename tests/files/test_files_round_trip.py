"""Seeded matrices, written in every format and read back."""

import gzip
import io
import json
import re
from fractions import Fraction as F
from random import Random

import numpy as np
import pytest
import scipy.io
import scipy.sparse
import sympy
from reading import npy, npz, read, sparse_npz, workbook

from congrua import InputError
from congrua.model.arithmetic.exact import rounded_decimal

BANNER = "%%MatrixMarket matrix "


def decimal_text(x):
    return rounded_decimal(x, 60)


def table(rows, delimiter, random):
    cells = [[decimal_text(x) for x in row] for row in rows]
    if delimiter == ";":
        cells = [[cell.replace(".", ",") for cell in row] for row in cells]
    if random.random() < 0.3:
        cells = [[f'"{cell}"' for cell in row] for row in cells]
    if header := random.random() < 0.5:
        cells.insert(0, [f"c{j}" for j in range(len(rows[0]))])
    if header and random.random() < 0.5:
        cells = [[f"r{i}", *row] for i, row in enumerate(cells)]
    return random.choice(["\n", "\r\n", "\n\n"]).join(map(delimiter.join, cells))


def triplets(rows):
    return [f"{i + 1} {j + 1} {x}" for i, row in enumerate(rows) for j, x in enumerate(row) if x]


def joined(rows, between, after="\n", text=str):
    return after.join(between.join(map(text, row)) for row in rows)


def julia(x):
    return f"{x.numerator}//{x.denominator}"


def markdown(rows, random):
    width, edge = len(rows[0]), random.choice(["", "|"])
    lines = [[f"c{j}" for j in range(width)], [random.choice(["---", ":-:"])] * width, *rows]
    return "\n".join(f"{edge} {' | '.join(map(str, line))} {edge}" for line in lines)


def cholmod(rows, random):
    origin = random.choice([0, 1])
    lines = [
        f"{i} {j} {x}" for i, row in enumerate(rows, origin) for j, x in enumerate(row, origin)
    ]
    return "\n".join([f"{len(rows)} {len(rows[0])} {len(lines)} 0", *lines])


def harwell(rows, random):
    """Every field touches the next."""
    columns = list(zip(*rows, strict=True))
    starts = [f"{1 + j * len(rows):02}" for j in range(len(columns) + 1)]
    indices = [str(i) for _ in columns for i in range(1, len(rows) + 1)]
    letter = random.choice(["E", "D", ""])
    values = [f"{float(x):+.10E}".replace("E", letter) for column in columns for x in column]
    header = ["title", "9 1 1 7", f"rra {len(rows)} {len(columns)} {len(values)} 0"]
    header.append(f"(4I2) (7I1) (1P,3E{len(values[0])}.10)")
    sections = (starts, 4), (indices, 7), (values, 3)
    body = ["".join(items[k : k + n]) for items, n in sections for k in range(0, len(items), n)]
    return "\n".join(header + body)


def scipy_harwell(rows, random):
    scipy.io.hb_write(file := io.StringIO(), scipy.sparse.csc_matrix(np.array(rows, float)))
    return file.getvalue()


OCTAVE = "# name: A\n# type: matrix\n# ndims: 2\n {} {}\n"
FORMS = {
    **{
        repr(d): lambda rows, random, d=d: table(rows, d, random)
        for d in (" ", "\t", ",", ", ", ";")
    },
    "matlab": lambda rows, _: "[" + "; ".join(" ".join(map(str, row)) for row in rows) + "]",
    "python": lambda rows, _: repr(rows),
    "json": lambda rows, _: json.dumps([list(map(str, row)) for row in rows], indent=1),
    "sms": lambda rows, _: "\n".join([f"{len(rows)} {len(rows[0])} M", *triplets(rows), "0 0 0"]),
    "triplets": lambda rows, _: "\n".join(
        [f"{len(rows)} {len(rows[0])} {len(triplets(rows))}", *triplets(rows)]
    ),
    "mtx": lambda rows, random: (
        BANNER + "coordinate rational general\n" + FORMS["triplets"](rows, random)
    ),
    "cholmod": cholmod,
    "harwell": harwell,
    "scipy's harwell": scipy_harwell,
    "octave": lambda rows, _: (
        OCTAVE.format(len(rows), len(rows[0]))
        + "\n".join(decimal_text(x) for column in zip(*rows, strict=True) for x in column)
    ),
    "markdown": markdown,
    "percent": lambda rows, _: joined(
        rows, ";", text=lambda x: f"{decimal_text(100 * x)} %".replace(".", ",")
    ),
    "augmented": lambda rows, _: "\n".join(
        f"{' '.join(map(str, row[:-1]))} | {row[-1]}" for row in rows
    ),
    "julia": lambda rows, _: "Rational{Int64}[" + joined(rows, " ", "; ", julia) + "]",
    "julia's display": lambda rows, _: (
        f"{len(rows)}\xd7{len(rows[0])} Matrix{{Rational{{Int64}}}}:\n"
        + joined(rows, "  ", text=julia)
    ),
    "matlab's display": lambda rows, _: (
        "A =\n\n   1.0e+03 *\n\n" + joined(rows, "   ", text=lambda x: decimal_text(x / 1000))
    ),
    "sympy's str": lambda rows, _: str(sympy.Matrix(rows)),
    "sympy's latex": lambda rows, _: sympy.latex(sympy.Matrix(rows)),
    "sympy's pprint": lambda rows, _: sympy.pretty(
        sympy.Matrix(rows), use_unicode=True, wrap_line=False
    ).encode(),
    "sympy's ascii": lambda rows, _: sympy.pretty(
        sympy.Matrix(rows), use_unicode=False, wrap_line=False
    ),
    "mathematica": lambda rows, _: sympy.mathematica_code(sympy.Matrix(rows)),
    "npy": lambda rows, _: npy(np.array(rows, float)),
    "npz": lambda rows, _: npz(a=np.array(rows, float)),
    **{
        f"npz, {layout}": lambda rows, _, layout=layout: sparse_npz(
            scipy.sparse.coo_array(np.array(rows, float)).asformat(layout)
        )
        for layout in ("coo", "csr", "csc", "bsr", "dia")
    },
    "xlsx": lambda rows, _: workbook([[float(x) for x in row] for row in rows]),
}


def alist(rows, random):
    sides = [
        [[k for k, x in enumerate(line, 1) if x] for line in side]
        for side in (zip(*rows, strict=True), rows)
    ]
    most, padded = [max(map(len, side)) for side in sides], random.random() < 0.5
    lines = [map(len, sides), most, *(map(len, side) for side in sides)]
    for side, count in zip(sides, most, strict=True):
        lines += [ones + [0] * (count - len(ones) if padded else 0) for ones in side]
    return random.choice(["", "# a code\n"]) + joined(lines, " ")


def hex_table(rows, random):
    return joined(rows, random.choice([" ", ",", "\t", ";"]), text=random.choice(HEX).format)


HEX = "{:x}", "{:02x}", "{:02X}"
BITS, BYTES = {"modulus": 2}, {"field": 256}
# Each with the options that it is read with.
FIELD_FORMS = {
    "bits": (BITS, lambda rows, _: joined(rows, "")),
    "bits, parted": (BITS, lambda rows, random: joined(rows, random.choice([" ", ",", "\t", ";"]))),
    "bits, bracketed": (BITS, lambda rows, _: "[" + joined(rows, "", "]\n[") + "]"),
    "truths": (BITS, lambda rows, _: repr(np.array(rows, bool))),
    "truths in JSON": (BITS, lambda rows, _: json.dumps(np.array(rows, bool).tolist())),
    "truths in CSV": (BITS, lambda rows, _: joined(np.array(rows, bool), ",").upper()),
    "alist": (BITS, alist),
    "qc": (
        BITS | {"name": "h.qc"},
        lambda rows, _: f"{len(rows[0])} {len(rows)} 1\n\n" + joined(np.array(rows) - 1, " "),
    ),
    "npy of bits": (BITS, lambda rows, random: npy(np.array(rows, random.choice("?BlHd")))),
    "npz of bits": (
        BITS,
        lambda rows, _: sparse_npz(scipy.sparse.csr_matrix(np.array(rows, bool))),
    ),
    "mtx of bytes": (
        BYTES,
        lambda rows, random: (
            BANNER + "coordinate integer general\n" + FORMS["triplets"](rows, random)
        ),
    ),
    "0x": (BYTES, lambda rows, random: joined(rows, random.choice([" ", ", "]), text=hex)),
    "0x in C": (BYTES, lambda rows, _: "{{" + joined(rows, ", ", "},\n {", hex) + "}};"),
    "hex": (BYTES | {"entries": "hex"}, hex_table),
    "hex in brackets": (
        BYTES | {"entries": "hex"},
        lambda rows, _: "[" + joined(rows, " ", "]\n[", "{:02x}".format) + "]",
    ),
}


def elements(options, random):
    order = options.get("modulus") or options["field"]
    columns = random.randint(3, 7)
    return [[random.randrange(order) for _ in range(columns)] for _ in range(random.randint(2, 5))]


def as_saved(data, random):
    if isinstance(data, str):
        data = data.replace("\n", random.choice(["\n", "\r\n"])) if "\r" not in data else data
        data = data.encode(random.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return gzip.compress(data) if random.random() < 0.2 else data


@pytest.mark.parametrize("form", FIELD_FORMS)
def test_any_matrix_over_a_field_reads_back_from_each_form(form):
    random, (options, written) = Random(form), FIELD_FORMS[form]
    for _ in range(60):
        data = written(rows := elements(options, random), random)
        assert read(as_saved(data, random), **options) == (rows, ""), data


def test_hex_without_its_flag_is_never_misread():
    random, refused = Random(0), 0
    for _ in range(300):
        rows = [[random.choice([1, 2, 16, 17, 30, 171]) for _ in range(3)] for _ in range(2)]
        text = joined(rows, random.choice(" ,;"), text="{:02x}".format)
        try:
            assert read(text, field=256)[0] == rows or not re.search(r"\b0|[a-f]", text), text
        except InputError as error:
            refused += "--entries hex" in str(error)
    assert refused > 290


@pytest.mark.parametrize("form", FORMS)
def test_any_matrix_reads_back_from_each_form(form):
    random = Random(form)
    for _ in range(15 if form == "xlsx" else 60):
        columns, denominators = random.randint(2, 5), random.choice([[1], [1, 2, 16]])
        rows = [
            [
                F(random.randint(-9999, 9999) * random.randint(0, 3), random.choice(denominators))
                for _ in range(columns)
            ]
            for _ in range(random.randint(2, 5))
        ]
        if len(triplets(rows)) < 3:  # as triplets, that would be a small system
            continue
        data = FORMS[form](rows, random)
        assert read(as_saved(data, random))[0] == rows, data


@pytest.mark.parametrize("form", [form for form in FORMS | FIELD_FORMS if form != "xlsx"])
def test_a_damaged_file_is_a_matrix_or_a_clear_error(form):
    random, refused = Random(form), 0
    if form in FORMS:
        options, data = (
            {},
            FORMS[form]([[F(-11, 16), F(2), F(1, 2)], [F(4), F(0), F(-600)]], random),
        )
    else:
        options, written = FIELD_FORMS[form]
        data = written(elements(options, random), random)
    data = data.encode() if isinstance(data, str) else data
    for _ in range(150):
        start = random.randrange(len(data))
        instead = random.choice(
            [b"", b"\n", b" ", b"0", b"-", b"9" * 12, data[random.randrange(len(data)) :][:5]]
        )
        try:
            read(
                data[:start] + instead + data[start + random.choice([0, 1, 1, 5, 999]) :], **options
            )
        except InputError:
            refused += 1
    assert refused
