"""The bundle's testbench and `Bench`, with a timescale, an active-low reset, and a faulty core."""

import subprocess

import pytest
from cocotb_tools.runner import get_results, get_runner

import congrua
from congrua import GaussConfig, MulmodConfig
from congrua.support import tools

pytestmark = pytest.mark.needs("icarus")
DESIGNS = {None: MulmodConfig(modulus=13)} | dict.fromkeys(
    ("axi-lite", "wishbone"), GaussConfig(width=4, lanes=1, size=2)
)


def run(folder, bench, core):
    (folder / "all.v").write_text(bench + core)
    tools.run(["iverilog", "-g2005", "-s", "core_tb", "-o", "tb", "all.v"], folder)
    return subprocess.run(["vvp", "-n", "tb"], cwd=folder, capture_output=True, text=True).stdout


def bundle(folder, bus=None, **options):
    """The testbench and the core."""
    congrua.generate(DESIGNS[bus], folder, name="core", bus=bus, **options)
    return (folder / "core_tb.v").read_text(), (folder / "core.v").read_text()


@pytest.mark.parametrize("bus", [None, "wishbone"])
def test_any_timescale(tmp_path, bus):
    halves = {"1ns/1ps": "5", "1fs/1fs": "5", "10us/100ps": "5e-2", "100s/1fs": "5e-14"}
    for timescale, half in halves.items():
        bench, core = bundle(tmp_path, bus, timescale=timescale)
        assert bench.startswith(f"`timescale {timescale}\n")
        assert f"#{half} clk" in bench
        assert "PASS" in run(tmp_path, bench, core)


@pytest.mark.parametrize("bus", DESIGNS)
def test_an_active_low_reset(tmp_path, bus):
    bench, core = bundle(tmp_path, bus, active_low_reset=True)
    assert ".rst_n(!rst)" in bench
    assert "PASS" in run(tmp_path, bench, core)


def test_tready_must_be_low_during_reset(tmp_path):
    bench, core = bundle(tmp_path)
    core = core.replace("module core ", "module inner ")
    wrapper = """
        module core (
          input wire clk, rst, s_axis_tlast, s_axis_tvalid, m_axis_tready,
          input wire [7:0] s_axis_tdata,
          output wire [7:0] m_axis_tdata,
          output wire s_axis_tready, m_axis_tlast, m_axis_tvalid);
          wire ready;
          assign s_axis_tready = ready || %s;
          inner inner (
            .clk(clk), .rst(rst), .s_axis_tdata(s_axis_tdata), .s_axis_tlast(s_axis_tlast),
            .s_axis_tvalid(s_axis_tvalid), .s_axis_tready(ready), .m_axis_tdata(m_axis_tdata),
            .m_axis_tlast(m_axis_tlast), .m_axis_tvalid(m_axis_tvalid),
            .m_axis_tready(m_axis_tready));
        endmodule"""
    assert "PASS" in run(tmp_path, bench, core + wrapper % "1'b0")
    assert "FAIL: s_axis_tready is not low" in run(tmp_path, bench, core + wrapper % "rst")


def test_bench_drives_an_active_low_reset(tmp_path, monkeypatch):
    bundle(tmp_path)
    (tmp_path / "wrap.v").write_text("""`timescale 1ns/1ps
        module wrap (
          input aclk, aresetn, s_axis_tlast, s_axis_tvalid, m_axis_tready,
          input [7:0] s_axis_tdata,
          output [7:0] m_axis_tdata,
          output s_axis_tready, m_axis_tlast, m_axis_tvalid);
          core core (.clk(aclk), .rst(!aresetn), .*);
        endmodule""")
    (tmp_path / "low_bench.py").write_text("""import cocotb, congrua
@cocotb.test()
async def low(dut):
    ports = {"clock": "aclk", "reset": "aresetn", "reset_active_level": False}
    bench = congrua.Bench(dut, congrua.MulmodConfig(modulus=13), **ports)
    await bench.start()
    await bench.words_and_cycles()
    await bench.gaps_and_stalls()
    await bench.reset_in_mid_job()
""")
    monkeypatch.syspath_prepend(tmp_path)
    runner, sources = get_runner("icarus"), [tmp_path / "wrap.v", tmp_path / "core.v"]
    runner.build(sources=sources, hdl_toplevel="wrap", build_dir=tmp_path / "build")
    assert get_results(runner.test(hdl_toplevel="wrap", test_module="low_bench")) == (1, 0)
