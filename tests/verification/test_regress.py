from random import Random
from xml.etree import ElementTree

import pytest

from congrua import (
    GaussConfig,
    LiftConfig,
    MacConfig,
    ProcessorConfig,
    RationalConfig,
    ToolError,
)
from congrua.flow.verilog.source import to_verilog
from congrua.host.device.driver import Driver
from congrua.model.arithmetic.integers import integer_matrix
from congrua.model.interface.stimulus import PORT_CORNERS
from congrua.model.lift.stimulus import LiftingStimulus
from congrua.model.mac.config import MacOp
from congrua.model.mac.model import MacModel, mac_cycles
from congrua.sim.engines import open_engine
from congrua.sim.regress import junit
from congrua.sim.runner import Case, run_case
from congrua.units.registry import UNITS

TEST_CONFIGS = [config for record in UNITS.values() for config in record.test_configs]


def cases():
    """Icarus takes a minute for each of the larger arrays."""
    for config in TEST_CONFIGS:
        long = config.unit in ("gauss", "lift", "processor") and config.size > 4
        for simulator in "verilator", "icarus":
            marks = [pytest.mark.needs(simulator)]
            marks += [pytest.mark.slow] * (long and simulator == "icarus")
            yield pytest.param(config, simulator, marks=marks, id=Case(config, simulator, 0).name)


@pytest.mark.parametrize(("config", "simulator"), list(cases()))
def test_verilog_equals_the_model(config, simulator):
    outcome = run_case(Case(config, simulator, seed=1))
    assert [check.failure for check in outcome.checks] == [None] * 4, outcome.case.replay


@pytest.mark.parametrize(
    "config",
    [
        *TEST_CONFIGS,
        GaussConfig(width=32, size=1),
        LiftConfig(size=1, lanes=1),
        ProcessorConfig(width=7, lanes=18, size=40),
        RationalConfig(format="hyperbolic:1"),
    ],
    ids=str,
)
def test_any_seed_reaches_every_corner(config):
    record = UNITS[config.unit]
    for seed in range(4):
        model, hit = record.model(config), set(PORT_CORNERS)
        for script in record.stimulus(config, Random(seed)):
            for packet in script:
                hit.update(record.corners_hit(model, packet, model.execute(packet)))
        assert not set(record.corners(config)) - hit


@pytest.mark.needs("icarus")
def test_a_corner_that_is_never_hit_fails_the_case(monkeypatch):
    monkeypatch.setitem(vars(UNITS["mac"]), "corners", lambda _: ["DOT", "a unicorn"])
    outcome = run_case(Case(MacConfig(width=4, lanes=1, size=2), "icarus", seed=1))
    assert (outcome.passed, outcome.checks[-1].failure) == (False, "never hit: a unicorn")


@pytest.mark.needs("icarus")
def test_a_planted_fault_is_reported_with_its_replay():
    config = MacConfig(width=6, lanes=2, size=4)
    faulty = to_verilog(config, "unit").replace("a_d1 * b_d1", "a_d1 * a_d1")
    outcome = run_case(Case(config, "icarus", seed=3, verilog=faulty))
    failure = ElementTree.fromstring(junit([outcome])).find(".//failure")
    assert "expected 0x" in failure.get("message")
    assert failure.text.startswith("congrua regress mac --width 6 --lanes 2 ")
    assert "--simulator icarus --seed 3" in failure.text


@pytest.mark.needs("icarus")
def test_regress_command_writes_junit_and_waves(cli, tmp_path):
    run = cli("regress mac --lanes 1 --width 4 --size 2 --simulator icarus --junit out.xml --waves")
    assert (run.status, run.out.splitlines()[-1]) == (0, "4 passed, 0 failed")
    assert len(ElementTree.parse(tmp_path / "out.xml").findall(".//testcase")) == 4
    assert "s_axis_tdata" in next(tmp_path.glob("waves/*.vcd")).read_text()


@pytest.mark.needs("verilator")
def test_a_design_with_relays_and_bands_equals_the_model():
    """It is too large for the bench to be quick, so the compiled harness has it."""
    config, record = ProcessorConfig(width=7, lanes=18, size=40), UNITS["processor"]
    model, stimulus = record.model(config), LiftingStimulus(config, Random(1), 40)
    with open_engine(config, "verilator") as engine:
        for packet in (p for _ in range(3) for script in stimulus.round() for p in script):
            assert engine.execute(packet) == model.execute(packet), packet[:7]


def test_mac_model_computes_what_the_operations_say():
    config = MacConfig(width=8, lanes=3, reducers=2, size=2)
    model, layout = MacModel(config), config.input_layout

    def run(op, words):
        word = layout.pack(
            op=op, scalar=101 if op == MacOp.MODULUS else 5, a=[1, 20, 255], b=[4, 50, 255]
        )
        replies = model.execute([word] * words).words
        assert all(config.output_layout.get(reply, "refused") == (words > 2) for reply in replies)
        return [x for reply in replies for x in config.output_layout.items(reply, "results")]

    run(MacOp.MODULUS, 1)
    assert run(MacOp.DOT, 2) == [2 * (4 + 1000 + 255 * 255) % 101, 0]
    assert run(MacOp.MATVEC, 2) == [10, 200 % 101, 2550 % 101, 0]
    assert run(MacOp.AXPY, 1) == [9, 150 % 101, 6 * 255 % 101, 0]
    assert run(MacOp.MULTIPLY, 1) == [4, 1000 % 101, 255 * 255 % 101, 0]
    assert run(MacOp.DOT, 3) == [0, 0]


def test_mac_takes_a_word_a_cycle():
    for config, op in (MacConfig(), MacOp.DOT), (MacConfig(reducers=16), MacOp.AXPY):
        assert mac_cycles(config, op, 1001) - mac_cycles(config, op, 1) == 1000


def test_the_array_reports_a_modulus_that_is_not_prime():
    with open_engine(GaussConfig(width=4, lanes=1, size=2), "amaranth") as engine:
        driver = Driver(engine)
        driver.set_moduli([15])
        driver.load(integer_matrix([[3, 1], [1, 1]]))
        with pytest.raises(ToolError, match="not prime"):
            driver.eliminate(2, 2, reduce=True)
