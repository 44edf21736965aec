"""`--no-init`: nothing has an initial value, and no result needs one."""

import json
import re
from pathlib import Path

import pytest
from amaranth.hdl import Cat, Module
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import Component, In, Out

import congrua
from congrua import (
    BinaryConfig,
    FormulaConfig,
    GaussConfig,
    InputError,
    LiftConfig,
    MacConfig,
    MulmodConfig,
    OnlineConfig,
    ProcessorConfig,
    RationalConfig,
    SystolicConfig,
)
from congrua.model.interface.registers import BUSES
from congrua.support import tools
from congrua.units.registry import UNITS

QUICK = [
    (MacConfig(width=7, lanes=3, reducers=2, size=3), None),
    (RationalConfig(format="hyperbolic:30"), None),
    (MulmodConfig(modulus=3329), None),
    (FormulaConfig(expression="y = a*b - 3", bits=6), None),
    (OnlineConfig(width=10), None),
    (SystolicConfig(rows=2, modulus=7), None),
    (GaussConfig(width=5, lanes=3, reducers=2, size=3), None),
    (LiftConfig(width=5, lanes=1, size=2), None),
    (BinaryConfig(rows=2, columns=3, lanes=3, pivots=1), "wishbone"),
    (ProcessorConfig(width=6, lanes=1, size=2, limbs=2, format="fixed:4"), "axi-lite"),
]
SLOW = [(config, None) for record in UNITS.values() for config in record.test_configs] + [
    (record.test_configs[-1], bus) for record in UNITS.values() if record.library for bus in BUSES
]


def initial_values(verilog):
    return re.findall(r"\binitial\b.*|\breg\b[^;,)]*=.*", re.sub("//.*", "", verilog))


def simulated(folder, *files):
    assert tools.run(["iverilog", "-o", "tb", *files], folder) == ""
    return tools.run(["vvp", "tb"], folder)


@pytest.mark.needs("icarus")
@pytest.mark.parametrize(
    ("config", "bus"),
    [*QUICK, *(pytest.param(*case, marks=pytest.mark.slow) for case in SLOW)],
    ids=lambda value: getattr(value, "unit", value),
)
def test_the_bundle_passes_its_testbench_from_all_x(tmp_path, config, bus):
    for path in congrua.generate(config, tmp_path, name="core", bus=bus, no_init=True):
        if path.name in ("core.v", "core_ecp5.v"):
            assert initial_values(path.read_text()) == []
    assert "PASS" in simulated(tmp_path, "core_tb.v", "core.v")


def test_the_quick_cases_have_every_unit_and_bus():
    assert {config.unit for config, _ in QUICK} == set(UNITS)
    assert {bus for _, bus in QUICK} == {None, *BUSES}


@pytest.mark.needs("icarus")
@pytest.mark.parametrize("unknown", ["m_axis_tvalid", "m_axis_tdata"])
def test_the_testbench_does_not_take_x_for_an_answer(tmp_path, unknown):
    congrua.generate(MulmodConfig(modulus=7), tmp_path, name="core", no_init=True)
    (tmp_path / "x.v").write_text(f"module x; initial force core_tb.dut.{unknown} = 'bx; endmodule")
    with pytest.raises(congrua.ToolError, match="FAIL"):
        simulated(tmp_path, "core_tb.v", "core.v", "x.v")


def test_the_manifest_makes_the_same_bundle_again(cli):
    assert cli("generate mulmod --modulus 7 --name u -o usual").status == 0
    assert cli("generate mulmod --modulus 7 --name u --no-init -o one").status == 0
    assert cli("generate --config one/u.json -o two").status == 0
    usual, one, two = (
        {path.name: path.read_text() for path in Path(x).iterdir()} for x in ("usual", "one", "two")
    )
    assert one == two
    manifests = [json.loads(files["u.json"]) for files in (usual, one)]
    assert [(x["version"], x.get("no_init")) for x in manifests] == [(1, None), (3, True)]
    assert "--name u --no-init" in one["u.v"]
    assert ("## Power-up" in one["u.md"], "## Power-up" in usual["u.md"]) == (True, False)
    assert initial_values(usual["u.v"])


class Squares(Component):
    """A user's design, with a memory that has contents."""

    def __init__(self, *, writable=False, transparent=False):
        self._writable, self._transparent = writable, transparent
        super().__init__({"number": In(2), "square": Out(4)})

    def elaborate(self, platform):
        m = Module()
        m.submodules.squares = squares = Memory(shape=4, depth=4, init=[0, 1, 4, 9])
        writes = [squares.write_port()] if self._writable else []
        for write in writes:
            m.d.comb += Cat(write.en, write.addr).eq(self.number)
        read = squares.read_port(transparent_for=writes if self._transparent else [])
        m.d.comb += [read.addr.eq(self.number), self.square.eq(read.data)]
        return m


@pytest.mark.needs("icarus")
def test_a_rom_keeps_its_words(tmp_path):
    verilog = congrua.to_verilog(Squares(), "squares", no_init=True)
    assert initial_values(verilog) == []
    (tmp_path / "tb.v").write_text(f"""{verilog}
        module tb;
          reg clk = 0;
          squares dut (.clk(clk), .rst(1'b0), .number(2'd3), .square());
          initial begin #1 clk = 1; #1 $display("%0d", dut.square); end
        endmodule""")
    assert simulated(tmp_path, "tb.v").strip() == "9"


def test_what_cannot_do_without_initial_values_is_refused():
    with pytest.raises(InputError, match="the RAM squares starts with contents"):
        congrua.to_verilog(Squares(writable=True), no_init=True)
    with pytest.raises(InputError, match=r"a transparent read port.*no_init needs that printer"):
        congrua.to_verilog(Squares(writable=True, transparent=True), no_init=True)
