"""The estimates against what the tools made of designs that they were not fitted to."""

import json
from pathlib import Path

import pytest

import congrua
from congrua.constraints.boards import BOARDS
from congrua.constraints.devices import DEVICES
from congrua.flow.bundle import generate
from congrua.flow.fpga import estimates
from congrua.model.design.presets import PRESETS
from congrua.units.registry import UNITS

SAMPLES = Path(__file__).parents[2] / "bench" / "samples.jsonl"
PAGE = Path(__file__).parents[2] / "docs" / "explore.md"
ARRAYS = "gauss", "lift", "processor"  # they share their weights and their errors


def estimated(unit, device, **parameters):
    config = UNITS[unit].configure(**parameters).for_dsp(DEVICES[device].dsp)
    return estimates.estimate(config, DEVICES[device])


def held_out(unit, device):
    samples = map(json.loads, SAMPLES.read_text().splitlines())
    pooled = ARRAYS if unit in ARRAYS else [unit]
    wanted = [(name, "check", device) for name in pooled]
    return [x for x in samples if (x["unit"], x["purpose"], x["device"]) in wanted]


@pytest.mark.parametrize("device", ["ecp5-85f", "xc7"])
@pytest.mark.parametrize("unit", [unit for unit in UNITS if unit not in ARRAYS[1:]])
def test_the_published_errors_are_those_on_the_held_out_designs(unit, device):
    misses = []
    for real in held_out(unit, device):
        area, _ = estimated(real["unit"], device, **real["parameters"])
        assert (area.dsps, abs(area.brams - real["brams"]) <= 1) == (real["dsps"], True), real
        misses.append(abs(area.luts / real["luts"] - 1))
    published = estimates.errors(unit, DEVICES[device])["luts"]
    assert len(misses) >= 10
    assert sum(miss < published + 0.001 for miss in misses) >= 0.9 * len(misses)
    assert published <= 0.15
    (row,) = (
        x for x in PAGE.read_text().split("## Workloads")[0].splitlines() if f"| `{unit}`" in x
    )
    assert f"| {published:.0%} |" in row


@pytest.mark.parametrize(
    ("unit", "device", "parameters", "yosys"),
    [
        ("processor", "ecp5-85f", {"width": 12, "lanes": 6, "size": 64}, (7100, 7, 16)),
        ("processor", "ecp5-85f", {"width": 28, "lanes": 6, "size": 64}, (13227, 28, 24)),
        ("mac", "xc7", {"width": 64, "lanes": 1, "size": 1}, (9643, 11, 3)),
    ],
)
def test_designs_far_from_the_presets(unit, device, parameters, yosys):
    area, _ = estimated(unit, device, **parameters)
    assert (area.luts, area.dsps, area.brams) == (pytest.approx(yosys[0], rel=0.1), *yosys[1:])


def test_a_search_prefers_time_to_cycles():
    """The wide design takes fewer cycles, at a slower clock."""
    job = {"order": 24, "bits": 16, "lanes": 24, "width": "35,64"}
    narrow, wide = congrua.explore("processor", **job).points
    assert wide["fmax_mhz_estimate"] < narrow["fmax_mhz_estimate"]
    front = congrua.explore("processor", order=24).points
    times = [point["time_us"] for point in front]
    assert times == sorted(times)
    assert times[0] == pytest.approx(front[0]["cycles"] / front[0]["fmax_mhz_estimate"], rel=1e-3)


def test_only_an_ecp5_has_an_estimated_clock():
    fast, slow, other = (estimated("mac", x)[1] for x in ("ecp5-25f", "ecp5-85f-6", "xc7"))
    assert (slow < 0.85 * fast, other) == (True, None)


def test_generate_warns_of_a_huge_design_before_it_starts(cli, monkeypatch):
    def stop(*_, **__):
        raise congrua.InputError("it would start here")

    monkeypatch.setattr(generate, "named_sources", stop)
    huge = cli("generate processor --lanes 1024 --channels 16 --size 1024 -o huge").err
    assert "larger than any listed device: on xcvu9p" in huge
    assert "DSPs of 6840" in huge
    assert "larger" not in cli("generate processor --lanes 512 --size 512 -o large").err


@pytest.mark.parametrize("name", BOARDS)
def test_each_boards_preset_is_estimated_to_fit_it(name):
    assert estimates.fits(PRESETS[BOARDS[name].preset], BOARDS[name].device)
