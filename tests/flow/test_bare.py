"""A pipeline as a plain module, and the bundle of a long formula."""

import gc
import json
import re
import shutil
import subprocess
import sysconfig
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

import pytest
from amaranth.hdl import Signal
from oracles import verilator_environment
from own_units import REPEAT, SCALE, RepeatConfig, Scale, ScaleConfig, known

import congrua
from congrua import BinaryConfig, FormulaConfig, InputError, MacConfig, MulmodConfig, Reply
from congrua.flow.bundle.datasheet import datasheet
from congrua.flow.render import render
from congrua.flow.verilog.options import Options
from congrua.support import tools
from congrua.units.registry import UNITS

pytestmark = pytest.mark.needs("icarus")
# Its fields are named like a word of C++, and like the Verilog's own nets and instances.
EXACT = FormulaConfig(
    expression="tile_1 = det(A) * double; word = A @ b; u_datapath = double * 0 + 1; step = dut",
    inputs="A=2x2, b=2, dut=0..1",
    bits=9,
)


def simulated(folder, *files):
    tools.run(["iverilog", "-g2005", "-o", "tb", *(files or ["u_tb.v", "u.v"])], folder)
    return subprocess.run(["vvp", "-n", "tb"], cwd=folder, capture_output=True, text=True).stdout


def ports(verilog):
    return re.search(r"(?s)module u \((.*?)\);", verilog)[1].replace("wire ", "").split(",\n  ")


def test_each_field_is_a_port(tmp_path):
    config = FormulaConfig(expression="d = det(A) * c + n", inputs="A=2x2, n=0..5", bits=4)
    verilog = congrua.to_verilog(config, "u", bare=True)
    assert sorted(port.strip() for port in ports(verilog)) == [
        "input [15:0] A",
        "input [2:0] n",
        "input clk",
        "input enable",
        "input signed [3:0] c",
        "output signed [10:0] d",
    ]
    # The datasheet's words: the result is there after so many enabled edges, and no sooner.
    sheet = datasheet(config, "u", Options(bare=True))
    edges = int(re.search(r"after\s+edge\s+(\d+)", sheet)[1])
    assert (edges, "s_axis" in sheet, "rst" in sheet.replace("first", "")) == (config.stages, 0, 0)
    (tmp_path / "tb.v").write_text(f"""{verilog}
        module tb;
          reg clk = 0;
          wire [31:0] d;
          u dut (.clk(clk), .enable(1'b1), .A({{4'd4, 4'd3, 4'd2, 4'd1}}), .c(4'd7), .n(3'd5));
          initial repeat ({edges}) begin #1 clk = 1; #1 clk = 0; $display("%0d", dut.d); end
        endmodule""")
    assert simulated(tmp_path, "tb.v").split().index("-9") == edges - 1


@pytest.mark.parametrize(
    ("config", "options"),
    [
        (MulmodConfig(modulus=3329), {"no_init": True, "timescale": "1ns/1ps"}),
        (MulmodConfig(width=9, reduction="montgomery", stages=1), {"device": "xc7"}),
        (EXACT, {"no_init": True, "device": "ecp5-85f"}),
    ],
)
def test_the_bundle_passes_and_its_manifest_makes_it_again(config, options, tmp_path, cli):
    congrua.generate(config, "one", name="u", bare=True, **options)
    assert "PASS" in simulated(tmp_path / "one")
    manifest = json.loads(Path("one/u.json").read_text())
    assert (manifest["version"], manifest["bare"]) == (4, True)
    assert cli("generate --config one/u.json -o two").status == 0
    assert all(f.read_bytes() == Path("one", f.name).read_bytes() for f in Path("two").iterdir())


def test_the_ecp5s_replacements_follow_enable(tmp_path):
    congrua.generate(MulmodConfig(modulus=3329), tmp_path, name="u", bare=True)
    replacements, portable = ((tmp_path / x).read_text() for x in ("u_ecp5.v", "u.v"))
    names = re.findall(r"(?m)^module (\w+)", replacements)
    portable, count = re.subn(rf"(?ms)^module ({'|'.join(names)}) .*?^endmodule", "", portable)
    (tmp_path / "all.v").write_text(portable + replacements + render("ecp5/models.v"))
    assert (count, "PASS" in simulated(tmp_path, "u_tb.v", "all.v")) == (1, True)


@pytest.mark.parametrize(
    ("fault", "message"),
    [((".enable(enable)", ".enable(1'b1)"), "enable toggled"), ((" + ", " ^ "), "enable high")],
)
def test_the_testbench_notices_a_fault(fault, message, tmp_path):
    core = congrua.generate(MulmodConfig(modulus=3329), tmp_path, name="u", bare=True)[0]
    core.write_text(core.read_text().replace(*fault))
    assert re.search(f"FAIL.*{message}\n  product: expected", simulated(tmp_path))


@pytest.mark.needs("verilator")
def test_fusesoc_lints_and_simulates_it(tmp_path):
    congrua.generate(EXACT, tmp_path, name="u", bare=True)
    command = [shutil.which("fusesoc", path=sysconfig.get_path("scripts")), "--cores-root", "."]
    environment = verilator_environment() | {"MAKEFLAGS": "OPT_FAST=-O0 OPT_GLOBAL=-O0"}
    lint, run = (
        tools.run(
            [*command, "run", "--target", x, "congrua:formula:u"], tmp_path, environment=environment
        )
        for x in ("lint", "sim_verilator")
    )
    assert ("%Warning" in lint, "PASS" in run) == (False, True)


def test_the_constraints_name_each_input_and_no_other_port(tmp_path):
    congrua.generate(EXACT, tmp_path, name="u", bare=True)
    named = re.findall(
        r"set_input_delay.*get_ports \{?([^}\s]+?)\}?\]\n", (tmp_path / "u.sdc").read_text()
    )
    assert sorted(named) == ["A[*]", "b[*]", "double[*]", "dut", "enable"]


@pytest.mark.parametrize("divides", [False, True])
def test_a_users_pipeline(divides, tmp_path):
    with known(**SCALE):
        verilog = congrua.generate(ScaleConfig(divides=divides), tmp_path, name="u", bare=True)[0]
    assert "PASS" in simulated(tmp_path)
    top = re.search(r"(?s)module u ?\(.*?endmodule", verilog.read_text())[0]
    assert re.search(r"signed \[6:0\] y", top)
    assert not re.search(r"input (wire )?rst", top)


def test_a_word_without_a_layout_is_one_port(tmp_path):
    @dataclass(frozen=True, kw_only=True)
    class NotConfig(congrua.Config):
        unit: ClassVar[str] = "negation"
        input_bits: ClassVar[int] = 8
        output_bits: ClassVar[int] = 8

    class Not(congrua.Pipeline):
        def compute(self, m, word):
            m.d.sync += (y := Signal(8)).eq(~word)
            return y

    class Model:
        def execute(self, packet):
            return Reply([255 - word for word in packet], len(packet) + 1)

    parts = {"config": NotConfig, "model": lambda _: Model(), "hardware": lambda x: Not(x, 1)}
    with known(**SCALE | parts):
        verilog = congrua.generate(NotConfig(), tmp_path, name="u", bare=True)[0].read_text()
    assert {"input [7:0] in_data", "output [7:0] out_data\n"} <= {*ports(verilog)}
    assert "PASS" in simulated(tmp_path)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("mulmod --bus wishbone", "--bare has no handshake for --bus"),
        ("mulmod --active-low-reset", "leave out --active-low-reset"),
        ("mac", "mac needs its handshake"),
        ("formula --bits 4 --expression y=clk*2", "the field 'clk' cannot be a port"),
        ("formula --bits 4 --expression enable=x*2", "the field 'enable' cannot be a port"),
        ("formula --bits 4 --expression y=wire*2", "the field 'wire' is a Verilog"),
        ("formula --bits 4 --expression y=x_*2", "the field 'x_' cannot be a port"),
        ("formula --bits 4 --expression y=_x*2", "the field '_x' cannot be a port"),
        ("formula --bits 4 --expression signature=x*2", "has an attribute of that name"),
        ("formula --bits 4 --expression y=x*2 --name y", "also the name of one of its ports"),
    ],
)
def test_what_cannot_be_bare_is_refused(flags, cause, cli):
    run = cli("generate --bare -o out", flags)
    gc.collect()  # Amaranth warns of an unused block when that is freed
    assert (run.status, cause in run.err, Path("out").exists()) == (2, True, False), run.err


def test_a_users_unit_that_cannot_be_bare_is_refused():
    class Peeking(Scale):
        def compute(self, m, word):
            return word ^ self.commands.payload.last

    for parts, config, cause in [
        (REPEAT, RepeatConfig(), "repeat needs its handshake"),
        (SCALE, ScaleConfig(y="x"), "'x' would give its name to two ports"),
        (SCALE, ScaleConfig(x="a b"), "'a b' cannot be a port"),
        (SCALE | {"hardware": Peeking}, ScaleConfig(), "uses the stream `commands`"),
    ]:
        with known(**parts), pytest.raises(InputError, match=cause):
            congrua.to_verilog(config, bare=True)


@pytest.mark.parametrize("options", [{}, {"bare": True}, {"bus": "wishbone"}])
def test_a_long_formula_stays_in_the_manifest(options, tmp_path):
    config = FormulaConfig(expression="y = x * x" + " + x - x" * 2000, bits=12)
    *others, manifest = congrua.generate(config, tmp_path, name="u", **options)
    assert max(len(line) for path in others for line in path.read_text().splitlines()) < 600
    for file in "u.v", "u_ecp5.v":
        assert "//   congrua generate --config u.json" in (tmp_path / file).read_text()
    assert "| expression | See `u.json` |" in (tmp_path / "u.md").read_text()
    assert congrua.load_config(manifest) == config


def test_a_datasheet_says_how_to_prove_what_can_be():
    def offers(config):
        return "congrua prove --config u.json" in datasheet(config, "u", Options())

    without = {name for name, record in UNITS.items() if not offers(record.test_configs[-1])}
    assert without - {"binary"} == {"rational", "online"}
    assert [offers(x) for x in (BinaryConfig(), BinaryConfig(modulus=19), MacConfig())] == [0, 1, 1]
