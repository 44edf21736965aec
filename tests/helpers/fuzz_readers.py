"""Coverage-guided fuzzing of the readers. Anything but a matrix or an InputError is a fault.

pip install atheris
python tests/helpers/fuzz_readers.py -max_total_time=300 -timeout=10 -max_len=6000 CORPUS_FOLDER
"""

import sys
from contextlib import suppress
from fractions import Fraction
from importlib import import_module
from pathlib import Path
from random import Random

import atheris

with atheris.instrument_imports(
    include=["congrua.host.files", "congrua.support", "congrua.model.arithmetic.exact"]
):
    from parsing import parse_matrix

    from congrua import InputError
    from congrua.host.files.formats import FORMATS
    from congrua.host.files.options import GF2, ReadOptions
    from congrua.model.binary.field import BinaryField
    from congrua.support.documents import Document
    from congrua.support.loading import unpacked
    from congrua.units.settings import parse_settings

OPTIONS = [
    *[{}] * 8,
    *({"input_format": name} for name in FORMATS),
    *({"delimiter": name} for name in " ,;\t"),
    {"decimal": "comma"},
    {"skip_rows": 1, "skip_columns": 1, "rhs": True},
    {"sheet": "x"},
    {"entries": "hex"},
    {"entries": "binary"},
]
RINGS = None, GF2, BinaryField(0x11B), 7


def read(data):
    with suppress(InputError):
        parse_settings(Document("fuzz", data))
    for ring in RINGS:
        with suppress(InputError):
            options = ReadOptions(ring=ring, **OPTIONS[len(data) % len(OPTIONS)])
            assert parse_matrix("fuzz", unpacked("fuzz", data), options).ndim == 2


def seed_corpus(folder):
    """Every input of the readers' tests."""
    modules = [
        import_module(name) for name in ("test_files", "test_files_guesses", "test_files_fields")
    ]
    tests = [test for module in modules for test in vars(module).values()]
    marks = [mark for test in tests for mark in getattr(test, "pytestmark", [])]
    cases = [
        case[0] if isinstance(case, tuple) else case for mark in marks for case in mark.args[1]
    ]
    trips = import_module("test_files_round_trip")
    forms = trips.FORMS.values()
    cases += [
        form(trips.elements(options, Random(0)), Random(0))
        for options, form in trips.FIELD_FORMS.values()
    ]
    cases += [
        form([[Fraction(-11, 16), Fraction(2)], [Fraction(3), Fraction(40)]], Random(0))
        for form in forms
    ]
    cases += modules[1].OCTAVE.read_text().split("\n\n\n")
    folder.mkdir(parents=True, exist_ok=True)
    for number, case in enumerate(c for c in cases if isinstance(c, str | bytes) and len(c) < 6000):
        (folder / f"seed-{number}").write_bytes(case.encode() if isinstance(case, str) else case)


if __name__ == "__main__":
    seed_corpus(Path(sys.argv[-1]))
    atheris.Setup(sys.argv, read)
    atheris.Fuzz()
