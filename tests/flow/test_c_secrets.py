"""Once compiled, the C calls for secrets neither branch on one nor take an address from one.

Valgrind reports both for a value that is undefined. So the matrix is marked as that, and so is
every result that the core, here its model, gives for it.
"""

import subprocess
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
import pytest
from clibrary import ACCESS, ARGUMENT, DATA, REPLY, SINGULAR, STRICT
from pqcrypto.kem import mceliece_348864f
from small_fields import parity_checks

from congrua import BinaryConfig
from congrua.flow.bundle.library import library
from congrua.model.binary.elimination import eliminated
from congrua.model.binary.model import BinaryModel
from congrua.model.binary.protocol import ECHELON, REDUCE, SYSTEMATIC, from_words, to_words
from congrua.model.design.presets import PRESETS
from congrua.model.interface.protocol import ERASE
from congrua.support import tools

pytestmark = pytest.mark.needs("gcc", "valgrind")
DESIGNS = {
    "GF(2)": (PRESETS["mceliece348864f"], None),
    "GF(16)": (BinaryConfig(degree=4, rows=40, columns=45), "wishbone"),
    "GF(19)": (BinaryConfig(modulus=19, rows=40, columns=45), None),
}
SECRET_REPLIES = {command.opcode for command in (REDUCE, SYSTEMATIC, ECHELON)}
DECLASSIFY = """
#include <stddef.h>
void declassify(void *address, size_t bytes);
#define UNIT_DECLASSIFY declassify
"""
NO_MATRIX = np.zeros((1, 1), np.uint8)


class Outcome(NamedTuple):
    error: int
    leaks: int  # Valgrind's complaints
    declassified: int
    rank: int
    det: int
    pivots: int
    labels: list[int]
    matrix: list[list[int]]


class Harness:
    """Makes calls in secrets_harness.c, and answers their packets. `head` falsifies a reply's."""

    def __init__(self, config, process):
        self.config, self._process, self._model = config, process, BinaryModel(config)
        self.opcodes = []

    def _ask(self, *words):
        print(*words, file=self._process.stdin, flush=True)
        kind, *numbers = self._process.stdout.readline().split()
        return kind, list(map(int, numbers))

    def __call__(self, name, a=NO_MATRIX, first=0, second=0, head=()):
        (rows, columns), bits = a.shape, self.config.entry_bits
        kind, numbers = self._ask(name, rows, columns, first, second, *to_words(a, bits).flat)
        while kind == "packet":
            self.opcodes.append(numbers[0])
            reply, secret = list(self._model.execute(numbers).words), 0
            if numbers[0] in SECRET_REPLIES:
                reply[: len(head)], secret = head, len(reply) - 1  # all but the status
            kind, numbers = self._ask(len(reply), secret, *reply)
        scalars, labels, words = numbers[:6], numbers[6 : 6 + columns], numbers[6 + columns :]
        matrix = from_words(np.reshape(words, (rows, -1)), bits, columns)
        return Outcome(*scalars, labels, matrix.tolist())

    def in_secret(self, *given, **named):
        found = self(*given, **named)
        assert (found.leaks, found.declassified) == (0, 1), "see valgrind.log"
        return found


@contextmanager
def under_valgrind(design, level, folder):
    config, bus = DESIGNS[design]
    files = library(config, "unit", bus) | {"hooks.h": ACCESS + DECLASSIFY}
    for name, text in files.items():
        (folder / name).write_text(text)
    tools.run(["gcc", *STRICT, level, "-g", "-include", "hooks.h", "-c", "unit.c"], folder)
    harness = str(DATA / "secrets_harness.c")
    tools.run(["gcc", *STRICT, "-I.", harness, "unit.o", "-o", "harness"], folder)
    command = ["valgrind", "-q", "--read-inline-info=no", "--log-file=valgrind.log", "./harness"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, cwd=folder, text=True, **pipes) as process:
        call = Harness(config, process)
        assert call("open")[:2] == (0, 0)
        yield call
    assert process.returncode == 0


def with_pivots(field, rows, columns, pivots, random):
    """A dense matrix whose echelon form has just these pivots."""
    form = random.integers(0, field.order, (rows, columns), field.dtype)
    form[len(pivots) :] = 0
    for row, column in enumerate(pivots):
        form[row, :column], form[row, column] = 0, random.integers(1, field.order)
    mixing = np.tril(random.integers(0, field.order, (rows, rows), field.dtype), -1)
    np.fill_diagonal(mixing, 1)
    return field.product(mixing, form)[random.permutation(rows)]


def check_controls(call, random):
    """Valgrind does see a branch on a result, and the verdict does come from the secrets."""
    a = with_pivots(call.config.field, 3, 5, range(3), random)
    assert call("rref", a).leaks
    call("declassifies", first=0)
    assert call("systematic", a).leaks
    assert call("echelon", a, 5).leaks
    call("declassifies", first=1)


def check_systematic(call, random):
    field = call.config.field
    for rows, columns in (1, 1), (7, 9), (35, 45):
        a = with_pivots(field, rows, columns, range(rows), random)
        form, _, det = eliminated(field, a, columns)
        singular = with_pivots(field, rows, columns, range(1, rows), random)
        for give_up in 0, 1:
            found = call.in_secret("systematic", a, give_up)
            assert (found.error, found.det, found.matrix) == (0, det, form.tolist())
            assert call.in_secret("systematic", singular, give_up).error == SINGULAR
    found = call("entries", a)
    assert (found.leaks, found.matrix[0]) == (0, a[1].tolist())


def check_echelon(call, random):
    field = call.config.field
    for rows, columns, limit in (1, 1, 1), (6, 9, 9), (7, 40, 33), (8, 12, 10), (13, 5, 4):
        for rank in range(min(rows, limit) + 1):
            pivots = sorted(random.choice(limit, rank, replace=False))
            a = with_pivots(field, rows, columns, pivots, random)
            a[:, limit:] = random.integers(0, field.order, (rows, columns - limit))
            form, _, det = eliminated(field, a, limit)
            found = call.in_secret("echelon", a, limit)
            assert (found.error, found.rank, found.det) == (0, rank, det)
            assert found.matrix == form.tolist()
    assert call("echelon", a, 0).error == call("echelon", a, columns + 1).error == ARGUMENT


def check_semi_systematic(call, random):
    field = call.config.field
    for rows, movable, window in (1, 1, 1), (5, 5, 9), (43, 32, 64), (64, 32, 64), (35, 4, 33):
        fixed = rows - movable
        chosen = sorted(random.choice(window, movable, replace=False).tolist())
        for places in chosen, range(movable), range(window - movable, window):
            pivots, columns = [*range(fixed), *(fixed + k for k in places)], fixed + window + 3
            a, labels = with_pivots(field, rows, columns, pivots, random), list(range(columns))
            for row, pivot in enumerate(pivots):
                labels[row], labels[pivot] = labels[pivot], labels[row]
            found = call.in_secret("semi", a, movable, window)
            assert (found.error, found.pivots) == (0, sum(1 << k for k in places))
            assert found.labels == labels
            assert found.matrix == eliminated(field, a[:, labels], rows).rows.tolist()
    off_diagonal = [*range(fixed - 1), *range(fixed, rows + 1)]
    for pivots in off_diagonal, [*range(rows - 1), fixed + window], []:
        a = with_pivots(field, rows, columns, pivots, random)
        assert call.in_secret("semi", a, movable, window).error == SINGULAR
    for movable, window in (0, 4), (5, 4), (36, 40), (35, 65), (1, 40):
        assert call("semi", a, movable, window).error == ARGUMENT


def check_impossible_replies(call, random):
    field = call.config.field
    a = with_pivots(field, 3, 5, range(3), random)
    for head in (4, 0), (2**31, 0), (3, 0), (2, 1), (3, field.order), (3, 2**32 - 1):
        assert call.in_secret("echelon", a, 5, head=head).error == REPLY
        assert call("systematic", a).error == REPLY  # until it is opened again
        call("open")
        assert call("rref", a, head=head).error == REPLY
        call("open")
    assert call.in_secret("systematic", a, head=[field.order]).error == REPLY
    call("open")


def check_wipe(call):
    """For this call, the harness gives the device's counters in the rank's place."""
    found = call("wipe")
    assert (found.error, found.leaks, found.rank, call.opcodes[-1]) == (0, 0, 0, ERASE.opcode)


@pytest.mark.parametrize("level", ["-O0", "-O2", "-O3"])
@pytest.mark.parametrize("design", DESIGNS)
def test_only_the_verdict_is_public(design, level, tmp_path):
    random = np.random.default_rng(1)
    with under_valgrind(design, level, tmp_path) as call:
        check_systematic(call, random)
        check_echelon(call, random)
        if design == "GF(2)":
            check_semi_systematic(call, random)
        check_impossible_replies(call, random)
        check_controls(call, random)
        check_wipe(call)


def test_a_fresh_key_of_an_f_variant(tmp_path):
    public, secret = map(bytes, mceliece_348864f.keygen())
    with under_valgrind("GF(2)", "-O2", tmp_path) as call:
        found = call.in_secret("semi", parity_checks(secret).astype(np.uint8), 32, 64)
    form = np.array(found.matrix, np.uint8)
    assert found.error == 0
    assert (form[:, :768] == np.identity(768)).all()
    assert np.packbits(form[:, 768:], axis=1, bitorder="little").tobytes() == public
    assert found.pivots.to_bytes(8, "little") == secret[32:40]
