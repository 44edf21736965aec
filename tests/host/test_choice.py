"""A call's options are checked once, and lead to one unit."""

import numpy as np
import pytest

import congrua
from congrua import InputError, SystolicConfig
from congrua.host import options as checked
from congrua.host.linear import chosen_unit
from congrua.host.processor import ProcessorJob
from congrua.host.solver.binary import BinaryJob
from congrua.host.systolic import SystolicJob

MATRIX = np.array([[1, 1], [0, 1]])
STACK = np.array([MATRIX, 0 * MATRIX])


@pytest.mark.parametrize(
    ("a", "options", "kind"),
    [
        (MATRIX, {}, ProcessorJob),
        (MATRIX, {"modulus": "2^5-1"}, ProcessorJob),
        (MATRIX, {"modulus": 2}, BinaryJob),
        (MATRIX, {"preset": "qr-uov-1"}, BinaryJob),
        (STACK, {}, SystolicJob),
        (STACK, {"config": SystolicConfig(rows=3, modulus=7)}, SystolicJob),
        (STACK, {"field": 16}, BinaryJob),
        (STACK, {"lanes": 4}, ProcessorJob),
        (STACK, {"method": "rns"}, ProcessorJob),
    ],
)
def test_the_unit_that_a_call_gets(a, options, kind):
    with chosen_unit(*checked.parse_call(options | {"engine": "model"}, {"A": (a, None)})) as job:
        assert type(job) is kind
        assert job.determinants() == [1, 0][: a.ndim - 1]


def test_a_stack_on_two_units_loads_its_settings_once(monkeypatch):
    loads, load = [], checked.load_settings
    monkeypatch.setattr(checked, "load_settings", lambda *x: loads.append(x) or load(*x))
    found = congrua.solve_many(STACK, [1, 1], config=SystolicConfig(rows=2), engine="model")
    assert ([each.method for each in found.results], len(loads)) == (["systolic", "rns"], 1)


@pytest.mark.parametrize("options", [{}, {"modulus": 2}, {"fold": 1}], ids=str)
def test_every_unit_refuses_a_bad_backend_alike(options):
    with pytest.raises(InputError, match="must have a method exchange"):
        congrua.det_many(STACK, transport=3, **options)
    with pytest.raises(InputError, match="both say what computes"):
        congrua.det_many(STACK, transport=3, engine="model", **options)
