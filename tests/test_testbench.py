"""The bundle's testbench, with a timescale, an active-low reset, and a core that breaks a rule."""

import subprocess

import pytest

import congrua
from congrua import GaussConfig, MulmodConfig
from congrua.flow.bundle import testbench as benches
from congrua.flow.render import render
from congrua.support import tools

pytestmark = pytest.mark.needs("icarus")
DESIGNS = {None: MulmodConfig(modulus=13)} | dict.fromkeys(
    ("axi-lite", "wishbone"), GaussConfig(width=4, lanes=1, size=2)
)


def run(folder, bench, core):
    (folder / "all.v").write_text(bench + core)
    tools.run(["iverilog", "-g2005", "-s", "core_tb", "-o", "tb", "all.v"], folder)
    return subprocess.run(["vvp", "-n", "tb"], cwd=folder, capture_output=True, text=True).stdout


def rendered(monkeypatch, bus, **options):
    def with_options(template, **values):
        return render(template, **values | options)

    monkeypatch.setattr(benches, "render", with_options)
    return benches.testbench(DESIGNS[bus], "core", bus)


def core_of(folder, bus):
    congrua.generate(DESIGNS[bus], folder, name="core", bus=bus)
    return (folder / "core.v").read_text()


@pytest.mark.parametrize("bus", [None, "wishbone"])
def test_any_timescale(tmp_path, monkeypatch, bus):
    core = core_of(tmp_path, bus)
    halves = {"1ns/1ps": "5", "1fs/1fs": "5", "10us / 100ps": "5e-2", "100s/1fs": "5e-14"}
    for timescale, half in halves.items():
        bench = rendered(monkeypatch, bus, timescale=timescale)
        assert bench.startswith(f"`timescale {timescale}\n")
        assert f"#{half} clk" in bench
        assert "PASS" in run(tmp_path, bench, core)


@pytest.mark.parametrize("bus", DESIGNS)
def test_an_active_low_reset(tmp_path, monkeypatch, bus):
    bench = rendered(monkeypatch, bus, active_low_reset=True)
    assert (bench.count(".rst_n(!rst)"), ".rst(" in bench) == (1, False)
    bench = bench.replace(".rst_n(!rst)", ".rst(rst)")
    assert "PASS" in run(tmp_path, bench, core_of(tmp_path, bus))
