"""The examples of formulas agree with their definitions, on the Verilog."""

import runpy
import sys
from pathlib import Path

import pytest
from sympy import Poly, symbols

import congrua

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.mark.needs("icarus")
@pytest.mark.parametrize(
    ("example", "verdict"),
    [("ml_kem_ntt", "All 256 coefficients agree"), ("extension_field", "All 50 products agree")],
)
def test_the_example_runs_on_the_verilog(example, verdict, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [example, "icarus"])
    runpy.run_path(str(EXAMPLES / f"{example}.py"), run_name="__main__")
    assert verdict in capsys.readouterr().out


def test_the_transform_of_x_squared_has_the_gammas_of_fips_203():
    example = runpy.run_path(str(EXAMPLES / "ml_kem_ntt.py"))
    with congrua.open_engine(example["BUTTERFLY"], "model") as engine:
        found = example["ntt"]([0, 0, 1] + [0] * 253, engine)
    assert found[0:12:2] == [x % 3329 for x in (17, -17, 2761, -2761, 583, -583)]
    assert not any(found[1::2])


def test_the_quartic_class_multiplies_in_a_field():
    example = runpy.run_path(str(EXAMPLES / "extension_field.py"))
    p, t = example["P"], symbols("t")
    a, b, modulus = [3, p - 1, 2**30, 7], [p - 5, 9, 1, 2**29], Poly(t**4 - 11, modulus=p)
    expected = (Poly(a[::-1], t, modulus=p) * Poly(b[::-1], t, modulus=p)).rem(modulus)
    assert modulus.is_irreducible
    assert example["product"](a, b) == {"c": [x % p for x in expected.all_coeffs()[::-1]]}
