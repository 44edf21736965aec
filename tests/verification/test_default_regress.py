"""The default regression shortens only the cases of its second simulator."""

import pytest

from congrua import MacConfig, regress
from congrua.sim import regress as regression
from congrua.sim.runner import Case, Outcome, run_case
from congrua.units.registry import UNITS


@pytest.mark.needs("icarus")
def test_a_brief_case_hits_every_corner():
    outcome = run_case(Case(MacConfig(width=4, lanes=1, size=2), "icarus", seed=1, brief=True))
    assert [check.name for check in outcome.checks] == ["gaps_and_stalls", "reset_in_mid_job"]
    assert outcome.passed
    assert set(outcome.corners.values()) == {True}


@pytest.mark.needs("icarus", "verilator")
def test_only_a_case_that_also_runs_in_full_is_brief(monkeypatch):
    monkeypatch.setattr(regression, "run_case", lambda case: Outcome(case, [], {}))
    monkeypatch.setattr(
        "congrua.support.parallel._Local._finished",
        lambda self, work, tasks: enumerate(map(work, tasks)),
    )
    cases = [outcome.case for outcome in regress()]
    brief = {case.config for case in cases if case.brief}
    assert {config.unit for config in brief} >= set(UNITS)
    assert brief <= {case.config for case in cases if not (case.brief or case.bus)}
    for choices in {"units": ["mac"]}, {"simulator": "icarus"}, {"bus": "wishbone"}:
        assert not any(outcome.case.brief for outcome in regress(**choices))
