"""The faults that users report of other generators."""

import os
import re
import subprocess
import sys
from functools import cache

import pyslang
import pytest
from oracles import verilator_environment

from congrua import (
    BinaryConfig,
    GaussConfig,
    LiftConfig,
    MacConfig,
    MulmodConfig,
    ProcessorConfig,
    RationalConfig,
    SystolicConfig,
)
from congrua.flow.fpga.yosys import yosys
from congrua.flow.verilog.source import modules_of, to_verilog
from congrua.hw.base.ram import Ram
from congrua.support import tools

CONFIGS = [
    MacConfig(width=37, lanes=3, reducers=2, size=1),
    GaussConfig(width=4, lanes=1, size=1),
    RationalConfig(format="hyperbolic:1000"),
    LiftConfig(width=20, lanes=3, size=5),
    MulmodConfig(modulus=3329, reduction="table"),
    SystolicConfig(rows=2, bits=4, fold=2),
    BinaryConfig(modulus=5, rows=2, columns=3),
    ProcessorConfig(lanes=4, channels=2, size=8, format="floating:8"),
]
each_unit = pytest.mark.parametrize("config", CONFIGS, ids=lambda config: config.unit)


@cache
def source(config, name="core"):
    return to_verilog(config, name)


@pytest.mark.needs("icarus")
@each_unit
def test_no_output_is_unknown_from_time_zero(config, tmp_path):
    """A bare pipeline has no gate on its data, so it must be given known words."""
    idle = "0" if config.unit == "mulmod" else "x"
    (tmp_path / "core.v").write_text(source(config))
    (tmp_path / "tb.v").write_text(f"""
        module tb;
          reg clk = 0;
          wire [{config.output_bits + 2}:0] out;
          core core (.clk(clk), .rst(1'b0), .s_axis_tvalid(1'b0), .s_axis_tlast(1'b{idle}),
            .s_axis_tdata({config.input_bits}'b{idle}), .m_axis_tready(1'b1),
            .s_axis_tready(out[0]), .m_axis_tvalid(out[1]), .m_axis_tlast(out[2]),
            .m_axis_tdata(out[{config.output_bits + 2}:3]));
          initial repeat (400) begin #1 $display("%b", out); clk = !clk; end
        endmodule""")
    assert tools.run(["iverilog", "-g2012", "-Wall", "-o", "tb", "tb.v", "core.v"], tmp_path) == ""
    assert set(tools.run(["vvp", "-n", "tb"], tmp_path)) == set("01\n")


@pytest.mark.needs("verilator", "yosys")
@each_unit
def test_linters_are_silent(config, tmp_path):
    (tmp_path / "core.v").write_text(source(config))
    lint = ["verilator", "--lint-only", "-Wall", "--quiet-stats", "core.v"]
    assert tools.run(lint, tmp_path, environment=verilator_environment()) == ""
    yosys(tmp_path, ["read_verilog core.v", "prep -flatten -top core", "check -assert"])
    compilation = pyslang.ast.Compilation()
    compilation.addSyntaxTree(pyslang.syntax.SyntaxTree.fromText(source(config)))
    assert [d.code for d in compilation.getAllDiagnostics() if d.isError()] == []


@each_unit
def test_the_text_is_plain(config):
    """The one attribute is that which keeps an iCE40's DSP, and only Yosys sees it."""
    text = source(config).replace("`ifdef YOSYS (* keep *) `endif", "")
    assert not re.search(r"always @\s*\(?\*|\(\*|\\|\.py\b|/(home|root|usr|tmp)\b", text)
    assert not re.search(r"\b_\d+_\b|\bport(_\d+)?\b", re.sub("//.*", "", text))
    assert text.count("lint_off") <= 4
    assert text.index("lint_save") < text.index("lint_off") < text.index("\nmodule")
    assert text.rindex("endmodule") < text.index("lint_restore")


def test_modules_say_what_they_do_and_states_have_names():
    text = source(CONFIGS[-1])
    assert len(re.findall(r"^// .*\nmodule ", text, re.M)) == text.count("\nmodule ")
    assert not re.search(r"fsm_state (==|<=) \d", text)
    assert re.search(r"case \(fsm_state\)\n +IDLE: ", text)
    assert "fsm_state <= GATHER_ROW;" in text


@pytest.mark.needs("icarus")
def test_two_cores_live_in_one_design(tmp_path):
    for name, config in ("solver", CONFIGS[1]), ("solver_unit", CONFIGS[3]):
        assert all(
            m.startswith(name) for m in re.findall(r"^module (\w+)", source(config, name), re.M)
        )
        (tmp_path / f"{name}.v").write_text(source(config, name))
    assert (
        tools.run(["iverilog", "-g2005", "-o", "both", "solver.v", "solver_unit.v"], tmp_path) == ""
    )


@pytest.mark.parametrize("name", ["", "2x", "a-b", "../x", "module", "logic", "é", "a\n", "clk"])
def test_illegal_names_are_refused(cli, tmp_path, name):
    run = cli("generate mac -o out", f"--name={name}")
    assert (run.status, "--name" in run.err, list(tmp_path.iterdir())) == (2, True, [])


def test_a_larger_memory_takes_no_more_lines():
    small, large = (source(GaussConfig(lanes=2, size=size)).count("\n") for size in (16, 256))
    assert large < small * 1.05


@pytest.mark.needs("icarus")
def test_no_loop_is_too_long_for_a_tool_that_has_no_macro(tmp_path):
    text = modules_of(Ram("words", 3, 10_000), "ram")
    loops = re.findall(r"for \(\w+ = 0; \w+ < (\d+); \w+ = \w+ \+ (\d+)\)", text)
    assert len(loops) == text.count("for (") == 2
    assert all(int(end) / int(step) <= 5000 for end, step in loops)
    assert text.count("`ifndef SYNTHESIS") == text.count("// synthesis translate_off") == 1
    (tmp_path / "tb.v").write_text(f"""{text}
        module tb;
          ram ram ();
          integer k, zeros = 0;
          initial begin
            #1 for (k = 0; k < 10000; k = k + 1) zeros = zeros + (ram.words[k] === 3'd0);
            $display("%0d", zeros);
          end
        endmodule""")
    tools.run(["iverilog", "-o", "tb", "tb.v"], tmp_path)
    assert tools.run(["vvp", "-n", "tb"], tmp_path) == "10000\n"


def test_the_same_bytes_in_another_process():
    code = "from congrua import *; "
    code += f"print(to_verilog({CONFIGS[-1]!r}, 'core'), end='')"
    environment = os.environ | {"PYTHONHASHSEED": "12345"}
    assert subprocess.check_output(
        [sys.executable, "-c", code], env=environment, text=True
    ) == source(CONFIGS[-1])
