"""A bundle in other people's flows: their devices, resets, timescales, names and old tools."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pyslang
import pytest

import congrua
from congrua import GaussConfig, InputError, MulmodConfig, ToolError
from congrua.constraints.devices import DEVICES
from congrua.flow.fpga import yosys
from congrua.sim.toolchain import find_verilator

SMALL = GaussConfig(width=4, lanes=1, size=2)


@pytest.mark.needs("yosys")
@pytest.mark.parametrize(("device", "dsps"), [("xc7", 2), ("ecp5-85f", 3)])
def test_generate_writes_the_design_that_synth_measures(cli, device, dsps):
    design = f"mulmod --modulus 8380417 --device {device}"
    assert cli(f"generate {design} --name unit -o out").status == 0
    measured = congrua.synthesize(MulmodConfig(modulus=8380417), device)
    written = {path.name: path.read_text() for path in Path("out").glob("unit*.v")}
    del written["unit_tb.v"]
    assert written.keys() == {path.name for path in measured.logs.glob("unit*.v")}
    assert all((measured.logs / name).read_text() in text for name, text in written.items())
    assert measured.area.dsps == dsps
    assert f"It takes {dsps} DSP blocks" in Path("out/unit.md").read_text()


@pytest.mark.parametrize(("dsp", "blocks"), [("25x18", "2 DSP blocks of 25 x 18"), (None, "3 DSP")])
def test_the_datasheet_counts_the_designs_own_dsps(tmp_path, dsp, blocks):
    congrua.generate(MulmodConfig(modulus=8380417, dsp=dsp), tmp_path, name="m")
    assert blocks in (tmp_path / "m.md").read_text()


def test_a_manifest_needs_no_device_file(cli):
    Path("own.toml").write_text('version = 1\nname = "own"\nbase = "xc7a200t"\ndsps = 9\n')
    assert cli("generate mulmod --modulus 8380417 --device own.toml --name m -o out").status == 0
    manifest = json.loads(Path("out/m.json").read_text())
    assert (manifest["version"], manifest["device"]) == (4, "xc7")
    assert manifest["parameters"]["dsp"] == "25x18"


@pytest.mark.needs("icarus", "verilator")
@pytest.mark.parametrize(
    "design",
    [
        "mulmod --modulus 3329 --no-init --device xc7",
        f"gauss {SMALL.flags()} --bus axi-lite",
        f"gauss {SMALL.flags()} --bus wishbone --no-init",
    ],
)
def test_the_options_work_together(cli, design):
    assert (
        cli(f"generate {design} --timescale 1ns/1ps --active-low-reset --name m -o a").status == 0
    )
    files = {path.name: path.read_text() for path in Path("a").iterdir()}
    ports = re.search(r"(?s)module m \((.*?)\);", files["m.v"])[1]
    assert re.findall(r"\b(?:clk|rst)\w*", ports) == ["clk", "rst_n"]
    assert "{rst_n " in files["m.sdc"] and ".rst_n(rst_n)" in files["m.md"]
    assert all("`timescale 1ns/1ps" in text for name, text in files.items() if name.endswith(".v"))

    subprocess.run(["iverilog", "-o", "tb", "a/m_tb.v", "a/m.v"], check=True)
    assert "PASS" in subprocess.check_output(["vvp", "tb"], text=True)
    verilator = find_verilator()
    lint = [verilator.program, "--lint-only", "-Wall", "a/m.v"]
    subprocess.run(lint, env={"VERILATOR_ROOT": verilator.root}, check=True)

    assert cli("generate --config a/m.json -o b").status == 0
    assert {path.name: path.read_text() for path in Path("b").iterdir()} == files


def test_a_component_can_have_an_active_low_reset():
    assert "input wire rst_n" in congrua.to_verilog(congrua.Inverter(8), active_low_reset=True)


def test_slang_takes_a_core_beside_a_file_with_a_timescale():
    compilation = pyslang.ast.Compilation()
    core = congrua.to_verilog(MulmodConfig(modulus=13), timescale="1 ns / 1 ps")
    for text in core, "`timescale 1ns/1ps\nmodule mine; endmodule\n":
        compilation.addSyntaxTree(pyslang.syntax.SyntaxTree.fromText(text))
    assert [str(x.code) for x in compilation.getAllDiagnostics() if x.isError()] == []


@pytest.mark.parametrize("text", ["1ns", "2ns/1ps", "1ps/1ns", "1ns/10ns", "1ns/1ps\nmodule", ""])
def test_a_wrong_timescale_is_refused(text):
    with pytest.raises(InputError, match="timescale"):
        congrua.to_verilog(MulmodConfig(modulus=13), timescale=text)


@pytest.mark.parametrize(
    ("name", "choices", "cause"),
    [
        ("TOP", {}, "Verilator"),
        ("clk", {}, "ports"),
        ("irq", {"bus": "wishbone"}, "ports"),
        ("s_axil_wdata", {"bus": "axi-lite"}, "ports"),
        ("rst_n", {"active_low_reset": True}, "ports"),
        ("gmp", {}, "<gmp.h>"),
        ("Limits", {}, "<limits.h>"),
        ("SB_LUT4", {}, "primitive"),
    ],
)
def test_names_that_break_a_tool_are_refused(tmp_path, name, choices, cause):
    with pytest.raises(InputError, match=cause):
        congrua.generate(SMALL, tmp_path, name=name, **choices)
    assert not list(tmp_path.iterdir())


@pytest.fixture
def native(tmp_path, monkeypatch):
    def install(name, version):
        (tmp_path / name).write_text(f"#!/bin/sh\necho '{version}'\n")
        (tmp_path / name).chmod(0o755)

    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    return install


@pytest.mark.needs("nextpnr-ice40")
@pytest.mark.parametrize(("release", "prefix"), [("0.4-1+b1", "yowasp-"), ("99.1", "")])
def test_an_old_nextpnr_is_passed_over_with_its_packer(native, release, prefix):
    native("nextpnr-ice40", f"nextpnr-ice40 -- Next Generation Place and Route (Version {release})")
    native("icepack", "")
    for tool in "nextpnr-ice40", "icepack":
        assert Path(yosys.find_tool(tool)).name == prefix + tool


def test_an_old_yosys_with_nothing_beside_it_is_called_too_old(native, tmp_path, monkeypatch):
    native("yosys", "Yosys 0.23 (git sha1 7ce5011c24b)")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(yosys.sysconfig, "get_path", lambda _: str(tmp_path))
    with pytest.raises(ToolError, match=r"Yosys 0.23.*too old"):
        yosys.find_tool("yosys")


@pytest.mark.needs("yosys")
def test_a_netlist_has_no_cell_that_an_old_nextpnr_cannot_place():
    logs = congrua.synthesize(MulmodConfig(modulus=13), "ice40-up5k").logs
    assert "$scopeinfo" not in (logs / "netlist.json").read_text()


def test_verilog_is_generated_under_a_limit_on_addresses(tmp_path):
    line = 'ulimit -v 4000000; exec "$0" -m congrua generate mulmod --modulus 13 --name m -o .'
    subprocess.run(["sh", "-c", line, sys.executable], cwd=tmp_path, check=True)
    assert (tmp_path / "m.v").read_text() == congrua.to_verilog(MulmodConfig(modulus=13), "m")


def report(tmp_path, cells):
    path = tmp_path / "area.json"
    path.write_text(json.dumps({"modules": {"\\unit": {"num_cells_by_type": cells}}}))
    return path


def test_a_xilinx_ram_of_128_words_takes_four_luts(tmp_path):
    path = report(tmp_path, {"RAM128X1D": 1, "RAM64X1D": 1, "FDRE": 1, "CARRY4": 1})
    assert yosys.read_area(path, DEVICES["xc7"], "unit").luts == 4 + 2


def test_a_cell_that_is_not_counted_is_an_error(tmp_path):
    path = report(tmp_path, {"LUT4": 1, "TRELLIS_FF": 1, "ALU54B": 1})
    with pytest.raises(ToolError, match="cannot count on ecp5-85f: ALU54B"):
        yosys.read_area(path, DEVICES["ecp5-85f"], "unit")


@pytest.mark.needs("yosys")
def test_a_nexus_dsp_that_adds_is_counted():
    config = MulmodConfig(modulus=8380417, stages=2)
    found = congrua.synthesize(config, "nexus-40")
    assert "MULTADDSUB18X18" in (found.logs / "area.json").read_text()
    assert found.area.dsps == len(config.circuit.dsps)
