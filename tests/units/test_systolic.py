"""The unit `systolic`. Its bench runs in test_regress.py, and stacks in test_stacks.py."""

from pathlib import Path
from random import Random

import pytest

import congrua
from congrua import InputError, SystolicConfig
from congrua.model.systolic.timing import Timing
from congrua.support import tools
from congrua.units.systolic import SYSTOLIC


@pytest.mark.parametrize(
    ("parameters", "interval"),
    [
        ({"rows": 8, "modulus": 262139}, 8),
        ({"rows": 16, "modulus": 262139}, 32),
        ({"rows": 4, "bits": 16}, 16),
        ({"rows": 8, "bits": 16}, 64),
    ],
    ids=str,
)
def test_the_usual_jobs_intervals(parameters, interval):
    model = congrua.build_model(config := SystolicConfig(**parameters))
    one, three = (model.execute([0] * config.rows * count).cycles for count in (1, 3))
    assert (config.interval, three - one) == (interval, 2 * interval)
    assert SYSTOLIC.resources(config).dsps() <= 132


@pytest.mark.parametrize(
    ("engine", "parameters"),
    [
        *(
            pytest.param("icarus", x, marks=pytest.mark.needs("icarus"), id=str(x))
            for x in (
                {"rows": 2, "modulus": 3},
                {"rows": 2, "columns": 2, "bits": 3},
                {"rows": 4, "columns": 4, "modulus": 251, "fold": 3},
            )
        ),
        *(
            pytest.param("verilator", x, marks=[pytest.mark.needs("verilator"), pytest.mark.slow])
            for x in (
                {"rows": 8, "columns": 16, "modulus": 262139, "fold": 3},
                {"rows": 32, "modulus": 65537},
                {"rows": 2, "bits": 64, "dsp": "25x18"},
                {"rows": 5, "columns": 10, "bits": 20, "fold": 10},
                {"rows": 3, "modulus": 2**61 - 1},
            )
        ),
    ],
)
def test_other_shapes_equal_the_model(engine, parameters):
    model = congrua.build_model(config := SystolicConfig(**parameters))
    with congrua.open_engine(config, engine) as unit:
        for packet in (x for script in SYSTOLIC.stimulus(config, Random(1)) for x in script):
            assert unit.execute(packet) == model.execute(packet)


def test_no_two_stages_ask_for_an_inverse_together():
    for rows in range(2, 13):
        for fold in range(1, rows + 2):
            config = SystolicConfig(rows=rows, modulus=1009, fold=fold)
            assert len({k * Timing(config).stage % config.turn for k in range(rows)}) == rows


@pytest.mark.needs("icarus")
def test_the_bundle_states_its_interval_and_passes_its_testbench(cli):
    assert cli("generate systolic --rows 2 --modulus 5 --fold 2 -o out").status == 0
    folder = Path("out").absolute()
    assert "every 4 cycles" in (folder / "congrua_systolic.md").read_text()
    tools.run(["iverilog", "-o", "tb", "congrua_systolic_tb.v", "congrua_systolic.v"], folder)
    assert "PASS" in tools.run(["vvp", "-n", "tb"], folder)


def test_explore_sweeps_the_fold(cli):
    points = cli("explore systolic --rows 4 --bits 12 --json").json["points"]
    assert [(point["bits"], point["fold"]) for point in points] == [(12, k) for k in (1, 2, 3, 4)]
    assert points[0]["cycles"] < points[-1]["cycles"]
    assert points[0]["dsps_estimate"] > points[-1]["dsps_estimate"]


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"rows": 1}, "rows must be"),
        ({"rows": 4, "columns": 3}, "columns must be"),
        ({"modulus": 15}, "composite"),
        ({"modulus": 7, "bits": 8}, "exclude each other"),
        ({"modulus": 7, "reduction": "montgomery"}, "no plain residues"),
        ({"reduction": "table"}, "is for a modulus"),
        ({"rows": 64, "bits": 64}, "primes"),
        ({"fold": 6}, "fold must be"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_parameters(parameters, message):
    with pytest.raises(InputError, match=message):
        SystolicConfig(**parameters)
