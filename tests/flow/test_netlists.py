"""What a user ships is right after synthesis: in Congrua's script, and in a plain one."""

import subprocess
from itertools import product

import pytest

import congrua
from congrua import (
    BinaryConfig,
    GaussConfig,
    InputError,
    LiftConfig,
    MacConfig,
    MulmodConfig,
    OnlineConfig,
    ProcessorConfig,
    RationalConfig,
    SystolicConfig,
    ToolError,
)
from congrua.flow.fpga.yosys import yosys
from congrua.flow.verilog.printer import KEEP
from congrua.sim.ties import tied_stimulus

pytestmark = pytest.mark.needs("yosys", "verilator", "icarus")

DEVICES = "ice40-up5k", "ecp5-85f", "xc7", "nexus-40"
SHAPES = "18x18", "25x18", "27x18", "none"
WITH_DSPS = {
    "mulmod": lambda dsp: MulmodConfig(modulus=8380417, dsp=dsp),
    "mac": lambda dsp: MacConfig(width=20, lanes=1, size=2, dsp=dsp),
    "systolic": lambda dsp: SystolicConfig(rows=2, modulus=1048573, fold=3, dsp=dsp),
    "processor": lambda dsp: ProcessorConfig(width=20, lanes=1, size=2, dsp=dsp),
}
OTHERS = [
    MulmodConfig(width=12, reduction="montgomery"),
    MacConfig(modulus=3329, lanes=4, size=4),
    GaussConfig(width=8, lanes=4, size=40),  # with block RAMs, and a register after each DSP
    LiftConfig(width=8, lanes=2, size=6),
    RationalConfig(format="floating:5"),
    BinaryConfig(modulus=127, rows=2, columns=4, lanes=4, pivots=1),
    OnlineConfig(width=10),
]
QUICK = [
    (MulmodConfig(modulus=3329), "ice40-up5k"),
    (MulmodConfig(modulus=8380417, dsp="25x18"), "ecp5-85f"),
    (MulmodConfig(modulus=3329), "ecp5-85f"),
    (MulmodConfig(modulus=3329), "xc7"),
    (MulmodConfig(modulus=3329), "nexus-40"),
]
SLOW = [(WITH_DSPS["mulmod"](dsp), device) for dsp, device in product(SHAPES, DEVICES)]
SLOW += [  # each unit meets every shape and every family, and so does each shape every family
    (make(SHAPES[(row + column) % len(SHAPES)]), device)
    for row, make in enumerate(WITH_DSPS.values())
    for column, device in enumerate(DEVICES)
    if row
]
SLOW += product(OTHERS, DEVICES)


def name(value):
    return value if isinstance(value, str) else f"{value.unit} {value.flags()}"


def failures(config, device):
    outcomes = congrua.regress([config], netlist=True, device=device, jobs=1)
    assert [(x.case.tied, len(x.checks)) for x in outcomes] == [(False, 4), (True, 1)]
    return [check.failure for x in outcomes for check in x.checks if check.failure]


@pytest.mark.parametrize(("config", "device"), QUICK, ids=name)
def test_a_multiplier_is_right_on_each_family(config, device):
    assert failures(config, device) == []


def test_so_is_a_unit_with_a_ram_and_packets():
    assert failures(MacConfig(width=12, lanes=2, size=4), "ice40-up5k") == []


@pytest.mark.slow
@pytest.mark.parametrize(("config", "device"), SLOW, ids=name)
def test_every_unit_and_dsp_shape_is_right_on_every_family(config, device):
    assert failures(config, device) == []


@pytest.mark.parametrize(
    ("config", "last"),
    [
        (MulmodConfig(modulus=13), 0),
        (SystolicConfig(rows=2, modulus=7), 0),
        (MacConfig(), None),
    ],
    ids=str,
)
def test_tlast_is_tied_where_a_unit_can_do_without_it(config, last):
    assert tied_stimulus(config, 1).ties.last == last


TIED = """
module top (input clk, rst, valid, input [23:0] data, output [15:0] product, output done);
  m core (.clk(clk), .rst(rst), .s_axis_tdata(data), .s_axis_tlast(1'b0), .s_axis_tvalid(valid),
          .m_axis_tdata(product), .m_axis_tvalid(done), .m_axis_tready(1'b1));
endmodule
"""


@pytest.mark.parametrize("choices", [{}, {"no_init": True}, {"device": "ice40-up5k"}], ids=str)
def test_a_plain_ice40_script_keeps_the_dsp_of_a_core_that_never_stalls(tmp_path, choices):
    congrua.generate(MulmodConfig(modulus=3329), tmp_path, name="m", **choices)
    (tmp_path / "top.v").write_text(TIED)
    script = ["read_verilog m.v top.v", "synth_ice40 -dsp -top top"]
    yosys(tmp_path, [*script, "select -assert-count 1 t:SB_MAC16", "write_verilog gates.v"])
    assert "SB_MAC16" in (tmp_path / "gates.v").read_text()


def test_only_yosys_sees_the_attribute(tmp_path):
    verilog = congrua.to_verilog(MulmodConfig(modulus=3329))
    (tmp_path / "m.v").write_text(verilog)
    seen = subprocess.check_output(["iverilog", "-E", "-o", "-", "m.v"], cwd=tmp_path, text=True)
    assert KEEP in verilog and "(*" not in seen
    assert KEEP not in congrua.to_verilog(MulmodConfig(modulus=3329), device="xc7")


def test_two_drivers_of_a_net_are_an_error(tmp_path):
    text = "module top(input a, b, output y); assign y = ~a; assign y = a & b; endmodule"
    (tmp_path / "top.v").write_text(text)
    with pytest.raises(ToolError, match="a net has two drivers"):
        yosys(tmp_path, ["read_verilog top.v", "check"])


@pytest.mark.parametrize(
    ("choices", "problem"),
    [
        ({"device": "xc7"}, "chooses the gates"),
        ({"device": "gowin-20k", "netlist": True}, "no models of the DSPs of gowin-20k"),
    ],
)
def test_gates_that_cannot_be_simulated_are_refused(choices, problem):
    with pytest.raises(InputError, match=problem):
        congrua.regress(["mulmod"], **choices)
