"""The examples of formulas agree with their definitions, on the Verilog."""

import re
import runpy
import sys
from itertools import count
from pathlib import Path
from random import Random

import pytest
from flint import fmpz_mat
from sympy import Poly, symbols

import congrua

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
PAGE = (ROOT / "docs/formulas.md").read_text()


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


@pytest.mark.parametrize("row", ["quartic", "quartic-karatsuba"])
def test_the_benchmarks_quartic_formulas_are_that_product(row, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "bench")
    config = runpy.run_path(str(ROOT / "bench/formulas.py"))["FORMULAS"][row].config
    product = runpy.run_path(str(EXAMPLES / "extension_field.py"))["product"]
    a, b = ([Random(f"{name}{k}").getrandbits(31) for k in range(4)] for name in "ab")
    word = config.word(**{f"a{k}": a[k] for k in range(4)}, **{f"b{k}": b[k] for k in range(4)})
    (reply,) = congrua.build_model(config).execute([word]).words
    assert list(config.results(reply).values()) == product(a, b)["c"]


@pytest.mark.needs("icarus")
@pytest.mark.parametrize("code", re.findall(r"```python\n(.*?)```", PAGE, re.S), ids=count())
def test_the_pages_python_gives_what_it_asserts(code):
    assert "\nassert " in code
    exec(code, {})


@pytest.mark.needs("icarus")
@pytest.mark.parametrize("name", ["orientation", "in-circle", "in-sphere"])
def test_a_predicate_is_the_determinant_of_the_lifted_points(name):
    """FLINT takes the textbook's larger matrix, which has a column of ones and no differences."""
    example, random = runpy.run_path(str(EXAMPLES / "predicates.py")), Random(name)
    config, degenerate = example["PREDICATES"][name]
    cases = [example["nudged"](degenerate, step) for step in (0, -1, 1)]
    for ends in [(-2048, 2047), range(-2048, 2048)] * 10:
        cases.append([[random.choice(ends) for _ in point] for point in degenerate])
    lift = len(degenerate) == len(degenerate[0]) + 2
    matrices = [[[*p, *[sum(x * x for x in p)] * lift, 1] for p in case] for case in cases]
    with congrua.open_engine(config, "icarus") as engine:
        reply = engine.execute([config.word(P=case) for case in cases])
    found = [config.results(word)["d"] for word in reply.words]
    assert found == [int(fmpz_mat(matrix).det()) for matrix in matrices]
    assert found[0] == 0 > found[1] * found[2]
    assert congrua.prove(config).proved
