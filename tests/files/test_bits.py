"""Matrices over GF(2), at a byte an entry and packed."""

import flint
import numpy as np
import pytest

import congrua
from congrua.host.solver import binary
from congrua.model.binary.elimination import is_reduced_form, reduced
from congrua.model.binary.field import BinaryField

GF2 = BinaryField(3)


def test_packed_elimination_agrees_with_flint():
    random = np.random.default_rng(2)
    for _ in range(120):
        rows, inner, columns = random.integers(1, random.choice([10, 150]), 3).tolist()
        left, right = (
            (random.random(shape) < random.choice([0.03, 0.5])).astype(np.uint8)
            for shape in ((rows, inner), (inner, columns))
        )
        a = GF2.product(left, right)
        assert (a == left.astype(int) @ right % 2).all()
        form, rank = flint.nmod_mat(a.tolist(), 2).rref()
        wanted = [list(map(int, row)) for row in form.tolist()]
        assert reduced(GF2, a).rows.tolist() == wanted[:rank]
        assert congrua.rref(a, modulus=2, engine="model").rref == wanted


def test_the_check_finds_every_flipped_bit():
    a = np.random.default_rng(3).integers(0, 2, (5, 70), np.uint8)
    a[:, 0] = 0
    right = reduced(GF2, a)
    assert is_reduced_form(GF2, a, right)
    for place in np.ndindex(right.rows.shape):
        rows = right.rows.copy()
        rows[place] ^= 1
        assert not is_reduced_form(GF2, a, right._replace(rows=rows))
    a[4] = a[3]  # the old rows still span these, but their rank is too high
    assert not is_reduced_form(GF2, a, right)


@pytest.mark.parametrize("dtype", [np.uint8, bool])
def test_bits_stay_bytes(dtype, monkeypatch):
    a, seen = np.eye(3, 9, dtype=dtype), []

    def check(field, matrix, claim):
        seen.append((matrix.dtype, claim.rows.dtype, np.shares_memory(matrix, a)))
        return is_reduced_form(field, matrix, claim)

    monkeypatch.setattr(binary, "is_reduced_form", check)
    assert congrua.rank(a, modulus=2, engine="model").rank == 3
    assert seen == [(np.uint8, np.uint8, dtype is np.uint8)]


def test_bytes_are_widened_for_other_fields():
    a = np.array([[255, 254], [1, 255]], np.uint8)
    assert congrua.det(a, engine="model").det == 255 * 255 - 254
    assert congrua.det(a, modulus=257, engine="model").det == (255 * 255 - 254) % 257


def test_entries_that_are_reduced_get_a_note(caplog):
    caplog.set_level("INFO", "congrua")
    for entry, value in (1, 1), (3, 1), (-2, 0), (256, 0), (2**70 + 1, 1), ("1/3", 1):
        caplog.clear()
        assert congrua.det([[entry]], modulus=2, engine="model").det == value
        assert ("other than 0 and 1" in caplog.text) == (entry != 1)


@pytest.mark.parametrize("shape", [(6144, 10240), (8192, 32768)])
def test_the_unit_is_sized_for_long_codes(shape):
    config = binary._fitted({"degree": 1}, *shape)
    assert config.rows >= shape[0]
    assert config.columns >= shape[1]
