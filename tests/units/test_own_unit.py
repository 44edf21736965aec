# amaranth: UnusedElaboratable=no
"""A user's unit: as a plug-in, made in a script, and with nothing but the four required parts."""

import importlib
import os
import pickle
import shutil
import subprocess
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar

import pytest
from amaranth.hdl import EnableInserter, Module, Signal
from amaranth.lib import wiring

import congrua
from congrua import Field, InputError, Layout, Reply, ToolError
from congrua.support import shipping, tools
from congrua.units import registry
from congrua.units.record import RECORDS

EXAMPLE = Path(__file__).parents[2] / "examples/own_unit/congrua_cross.py"


@dataclass(frozen=True, kw_only=True)
class BareConfig(congrua.Config):
    unit: ClassVar[str] = "bare"
    input_layout: ClassVar[Layout] = Layout(Field("x", 8, "a number"))
    output_layout: ClassVar[Layout] = Layout(Field("y", 8, "its remainder"))
    divisor: int = 7
    inverted: bool = False
    label: str | None = None


class BareModel:
    def __init__(self, config):
        self._config = config

    def execute(self, packet):
        mask = 255 * self._config.inverted
        return Reply([word % self._config.divisor ^ mask for word in packet], len(packet) + 1)


class Bare(congrua.Pipeline):
    """Its remainder is beyond Congrua's printer."""

    def __init__(self, config):
        self._config = config
        super().__init__(config, 1)

    def compute(self, m, word):
        m.d.sync += (y := Signal(8)).eq(word % self._config.divisor ^ 255 * self._config.inverted)
        return y


@pytest.fixture(autouse=True)
def forgetting():
    known = dict(RECORDS)
    yield
    RECORDS.clear()
    RECORDS.update(known)
    registry._plug_ins.cache_clear()


@pytest.fixture
def bare():
    return congrua.UnitRecord(
        config=BareConfig,
        model=BareModel,
        hardware=lambda config: Bare(config),
        stimulus=lambda config, random: [[[random.randrange(256) for _ in range(20)]]],
    )


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A folder on the path, with the example and three faulty plug-ins installed in it."""
    (folder := tmp_path / "site").mkdir()
    shutil.copy(EXAMPLE, folder)
    (folder / "broken.py").write_text("raise SystemExit('no licence')")
    (folder / "mine-1.dist-info").mkdir()
    (folder / "mine-1.dist-info/METADATA").write_text("Name: mine\nVersion: 1\n")
    points = "cross = congrua_cross:CROSS", "broken = broken:B", "odd = os:sep", "lost = lost:L"
    (folder / "mine-1.dist-info/entry_points.txt").write_text(
        "\n".join(["[congrua.units]", *points])
    )
    monkeypatch.syspath_prepend(folder)
    registry._plug_ins.cache_clear()
    yield folder
    sys.modules.pop("congrua_cross", None)


def test_a_plug_in_has_its_own_flags_and_keys(cli, site):
    shown = cli("generate cross --help").out
    assert ("--entry-bits" in shown, "--lanes" in shown, "<bool>" in shown) == (True, False, False)
    assert "--entry-bits" not in cli("generate mac --help").out + cli("solve --help").out
    assert cli("generate --entry-bits 5 cross -o mac").status == 0
    assert "`det`, signed" in Path("mac/congrua_cross.md").read_text()
    assert cli("generate --config mac/congrua_cross.json --entry-bits 6 -o again").status == 0
    assert congrua.load_config("again/congrua_cross.json").entry_bits == 6
    assert cli("explore cross --entry-bits 4,8 --save best.toml").status == 0
    assert congrua.load_config("best.toml").entry_bits == 4
    for flags, cause in {
        "--lanes 2": "cross has no --lanes: it takes --entry-bits",
        "--entry-bits 1": "an entry has 2 to 64 bits",
        "--preset icebreaker": "is for processor",
    }.items():
        run = cli("generate cross -o out", flags)
        assert (run.status, cause in run.err) == (2, True), run.err


def test_a_plug_in_that_fails_is_named_and_stops_nothing_else(cli, site):
    run = cli("explore mac --lanes 1,2")
    assert run.status == 0
    for cause in "broken:B failed to load (SystemExit: no licence)", "os:sep", "lost:L":
        assert run.err.count(cause) == 1
    run = cli("generate broken -o out")
    assert (run.status, "no licence" in run.err) == (3, True)
    assert cli("det - --engine model", stdin="3").out == "3\n"


@pytest.mark.needs("verilator")
def test_an_edit_to_the_hardware_fails_on_a_warm_cache(site):
    def regress():
        command = [sys.executable, "-B", "-m", "congrua", "regress", "cross", "--entry-bits", "3"]
        command += ["--simulator", "verilator"]
        return subprocess.run(command, env=os.environ | {"PYTHONPATH": str(site)}).returncode

    assert regress() == 0
    source = site / EXAMPLE.name
    source.write_text(source.read_text().replace("main.eq(a * d)", "main.eq(a * a)"))
    assert regress() == 1


@pytest.mark.needs("icarus")
def test_four_parts_are_enough(bare, tmp_path):
    config = BareConfig(inverted=True, label='a "b"\n// c')
    paths = congrua.generate(config, tmp_path)
    assert congrua.load_config(paths[-1]) == config
    assert "| 7:0 | `y` | its remainder |" in (tmp_path / "congrua_bare.md").read_text()
    tools.run(["iverilog", "-o", "tb", "congrua_bare_tb.v", "congrua_bare.v"], tmp_path)
    assert "PASS" in tools.run(["vvp", "-n", "tb"], tmp_path)
    with pytest.raises(InputError, match=r"bare has no estimates.*synth=True"):
        congrua.explore(bare, divisor="3,5")

    seen = []
    outcomes = congrua.regress([bare], simulator="icarus", report=seen.append)
    assert (seen, [outcome.passed for outcome in outcomes]) == (outcomes, [True])
    wrong = replace(bare, hardware=lambda config: Bare(replace(config, divisor=5)))
    assert not congrua.regress([wrong], simulator="icarus")[0].passed
    with pytest.raises(InputError, match="two of the records"):
        congrua.regress([bare, wrong])


class Eager(congrua.Unit):
    """As `Bare`, with its own handshake, which takes no notice of the reset."""

    def elaborate(self, platform):
        m, into, out = Module(), self.commands, self.replies
        m.d.comb += into.ready.eq(out.ready | ~out.valid)
        with m.If(into.ready):
            m.d.sync += [out.valid.eq(into.valid), out.payload.last.eq(into.payload.last)]
            m.d.sync += out.payload.data.eq(into.payload.data & 7)
        return m


@pytest.mark.needs("icarus")
def test_tready_is_held_low_during_reset_for_a_unit_that_forgets(bare, tmp_path):
    record, config = replace(bare, hardware=Eager), BareConfig(divisor=8)
    congrua.generate(config, tmp_path)
    tools.run(["iverilog", "-o", "tb", "congrua_bare_tb.v", "congrua_bare.v"], tmp_path)
    assert "PASS" in tools.run(["vvp", "-n", "tb"], tmp_path)
    assert congrua.regress([replace(record, test_configs=[config])], simulator="icarus")[0].passed


@pytest.mark.needs("yosys", "verilator")
def test_a_unit_without_estimates_is_swept_by_synthesis(bare):
    sweep = congrua.explore(bare, inverted="true", divisor=4, synth=True)
    (point,) = sweep.points
    assert (point["cycles"], point["fits"], sweep.best.inverted) == (21, True, True)
    assert 0 < point["ffs"] <= 10
    assert "<svg" in sweep.report.html()


@pytest.mark.needs("icarus")
def test_a_unit_in_a_script_goes_to_a_cluster_whole(tmp_path):
    text = EXAMPLE.read_text().replace("@property", "@cached_property")
    (tmp_path / "script.py").write_text(f"""from functools import cached_property
{text}
from distributed import LocalCluster

if __name__ == "__main__":
    with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        where = {{"simulator": "icarus", "scheduler": cluster.scheduler_address}}
        print(congrua.regress([CrossConfig(entry_bits=4)], **where)[0].passed)
""")
    assert tools.run([sys.executable, "script.py"], tmp_path).split()[-1] == "True"


def test_a_worker_with_another_version_of_a_unit_is_refused(site):
    parcel = shipping.packed(importlib.import_module("congrua_cross").CROSS)
    assert pickle.loads(parcel).name == "cross"
    (site / EXAMPLE.name).write_text(EXAMPLE.read_text() + "# edited")
    with pytest.raises(ToolError, match="another version of congrua_cross"):
        pickle.loads(parcel)


def test_records_that_cannot_work_are_refused(bare):
    def named(unit, **annotations):
        members = {"unit": unit, "__annotations__": annotations}
        return dataclass(frozen=True)(type("Mine", (congrua.Config,), members))

    for config, cause in {
        dict: "must be a dataclass",
        named("My unit"): "needs a class variable `unit`",
        named("mac"): "a unit of Congrua's",
        named("mine", seed=int): "cannot have a field 'seed'",
    }.items():
        with pytest.raises(InputError, match=cause):
            replace(bare, config=config)
    with pytest.raises(InputError, match="mine needs depth"):
        replace(bare, config=named("mine", depth=int)).configure()


@pytest.mark.parametrize(
    "make",
    [
        lambda: congrua.Multiplier(0),
        lambda: congrua.Multiplier(1, signed=True),
        lambda: congrua.Reducer(8, 0),
        lambda: congrua.Reducer("8", 8),
        lambda: congrua.Inverter(1),
    ],
)
def test_blocks_check_their_parameters(make):
    with pytest.raises(InputError, match="must be a whole number from"):
        make()


class Stalled(wiring.Component):
    """A block of Congrua's under one of Amaranth's transformers."""

    def __init__(self):
        self.inner = congrua.Multiplier(8)
        super().__init__({"go": wiring.In(1), "a": wiring.In(8), "square": wiring.Out(16)})

    def elaborate(self, platform):
        m = Module()
        m.submodules.inner = EnableInserter(self.go)(self.inner)
        m.d.comb += [self.inner.a.eq(self.a), self.inner.b.eq(self.a)]
        m.d.comb += self.square.eq(self.inner.product)
        return m


@pytest.mark.needs("icarus")
def test_any_component_has_its_verilog(tmp_path):
    blocks = congrua.Reducer(5, 4), congrua.Inverter(5), Bare(BareConfig())
    text = "".join(map(congrua.to_verilog, blocks)) + congrua.to_verilog(design := Stalled(), "dut")
    assert all(f"module congrua_{name}" in text for name in ("reducer", "inverter", "bare"))
    (tmp_path / "tb.v").write_text(f"""{text}
        module tb;
          reg clk = 0, go = 1;
          wire [15:0] square;
          dut dut (.clk(clk), .rst(1'b0), .go(go), .a(8'd12), .square(square));
          initial repeat ({2 * design.inner.latency - 1}) begin
            #1 clk = 1; #1 clk = 0; go = !go; $display("%0d", square);
          end
        endmodule""")
    tools.run(["iverilog", "-s", "tb", "-o", "tb", "tb.v"], tmp_path)
    assert tools.run(["vvp", "-n", "tb"], tmp_path).split()[-2:] == ["0", "144"]


def test_a_combinational_loop_is_refused():
    class Looped(wiring.Component):
        out: wiring.Out(4)

        def elaborate(self, platform):
            m = Module()
            m.d.comb += self.out.eq(self.out + 1)
            return m

    with pytest.raises(InputError, match=r"(?s)combinational loop.*signal out"):
        congrua.to_verilog(Looped())
