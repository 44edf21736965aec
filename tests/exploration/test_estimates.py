"""The estimates against what the tools made of designs that they were not fitted to."""

from importlib import import_module
from pathlib import Path

import pytest

import congrua
from congrua.constraints.boards import BOARDS
from congrua.constraints.devices import DEVICES
from congrua.families.known import FAMILIES
from congrua.flow.bundle import generate
from congrua.flow.fpga import estimates
from congrua.hw.cost.inventory import Inventory, fit
from congrua.model.design.presets import PRESETS
from congrua.units.registry import UNITS

BENCH = Path(__file__).parents[2] / "bench"
PAGE = Path(__file__).parents[2] / "docs" / "explore.md"
ARRAYS = "gauss", "lift", "processor"  # they share their weights and their errors
ESTIMATED = [name for name, unit in UNITS.items() if unit.is_built_in and unit.resources]


def estimated(unit, device, **parameters):
    config = UNITS[unit].configure(**parameters).for_dsp(DEVICES[device].dsp)
    return estimates.estimate(config, DEVICES[device])


@pytest.fixture
def samples(monkeypatch):
    """The module bench/samples.py."""
    monkeypatch.syspath_prepend(BENCH)
    return import_module("samples")


@pytest.mark.parametrize("unit", ESTIMATED)
def test_the_hardware_is_what_its_estimate_was_last_confirmed_on(unit, samples):
    assert unit in samples.SENTINELS, f"give {unit} its SENTINELS in bench/designs.py"
    kept = [x for x in samples.kept() if (x["unit"], x["purpose"]) == (unit, "sentinel")]
    stale = f"{unit}'s estimate may be stale: run `python bench/estimates.py --confirm {unit}`"
    assert [x["parameters"] for x in kept] == samples.SENTINELS[unit], stale
    for sample in kept:
        assert samples.described(sample) == sample, stale


def test_a_fingerprint_sees_the_logic_and_not_its_comments(samples, monkeypatch):
    monkeypatch.setattr(samples, "unit_source", lambda text: text)
    plain = samples.fingerprint("assign x = a + b;\n")
    assert samples.fingerprint("// Adds.\nassign x = a + b;  // two\n") == plain
    assert samples.fingerprint("assign x = a - b;\n") != plain


def test_the_weights_and_errors_follow_from_the_samples_alone(samples):
    pytest.importorskip("scipy")
    fitting, kept = import_module("fitting"), samples.kept()
    assert all(sample["tools"] for sample in kept if "luts" in sample)
    assert fitting.fitted(kept) == fit()["weights"]
    assert fitting.errors(kept, fit()["weights"]) == fit()["errors"]


@pytest.mark.parametrize("unit", [unit for unit in fit()["errors"] if unit not in ARRAYS[1:]])
def test_the_manual_has_the_measured_errors(unit):
    table = PAGE.read_text().split("## Workloads")[0].splitlines()
    (row,) = (x for x in table if x.startswith(f"| `{unit}`"))
    for device in "ecp5-85f", "xc7":
        errors = estimates.errors(unit, DEVICES[device])
        assert (errors["luts"] <= 0.15, errors["dsps"], errors["brams"] <= 1) == (True, 0, True)
        assert f"| {errors['luts']:.0%} | {errors['ffs']:.0%} | {errors['brams']} |" in row


def test_blocks_are_still_counted_as_yosys_counted_them(samples):
    """A design whose gates have changed since it was measured is no evidence, and is left out."""
    compared = 0
    for sample in (x for x in samples.kept() if x["purpose"] == "check"):
        today = samples.inventory_of(sample)
        if today["parts"]["gates"] == sample["parts"]["gates"]:
            assert today["counted"] == sample["counted"], sample["parameters"]
            compared += 1
    assert compared >= 40


def test_a_part_without_a_weight_is_an_error():
    found = Inventory("mac")
    found.add("control", luts=100)
    found.add("renamed", luts=0)
    assert found.resources().luts == round(100 * fit()["weights"]["mac"]["ecp5"]["luts"]["control"])
    found.add("renamed", luts=1)
    with pytest.raises(LookupError, match="'renamed' of mac has no weight for luts on ecp5"):
        found.resources().logic()


@pytest.mark.parametrize("unit", ESTIMATED)
def test_every_part_has_a_weight_on_every_family(unit):
    presets = [config for config in PRESETS.values() if config.unit == unit]
    for config in (*UNITS[unit].test_configs, *presets):
        found = UNITS[unit].resources(config)
        assert min(found.mhz, found.cells, *(found.logic(family)[0] for family in FAMILIES)) > 0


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


def test_a_relay_shortens_the_drains_delay_line():
    """The reducer takes 18 cycles, of which the relay is one, so 16 words are enough."""
    config = congrua.GaussConfig(width=20, lanes=17, reduction="barrett", dsp="none", size=13)
    memories = UNITS["gauss"].resources(config).memories
    assert [x.depth for x in memories if x.name == "drain's delay"] == [16]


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
