"""Bundles and boards, used as another team would use them."""

import re
import shutil
import subprocess
import sysconfig
from importlib import import_module
from pathlib import Path

import pytest
from oracles import verilator_environment

import congrua
from congrua import (
    BinaryConfig,
    GaussConfig,
    LiftConfig,
    MacConfig,
    OnlineConfig,
    ProcessorConfig,
    RationalConfig,
)
from congrua.constraints.boards import BOARDS
from congrua.flow.render import render
from congrua.model.interface import protocol
from congrua.model.rational.config import RationalOp
from congrua.model.rational.euclid import Euclid
from congrua.model.rational.model import RationalModel
from congrua.support import tools

CONFIGS = [
    MacConfig(lanes=3, reducers=2),
    GaussConfig(width=33, lanes=1, size=3),
    RationalConfig(format="hyperbolic:2^20"),
    LiftConfig(width=8, lanes=2, size=3),
    ProcessorConfig(width=10, lanes=2, size=4, format="fixed:6"),
    BinaryConfig(degree=2, rows=3, columns=18, lanes=16, pivots=2),
    OnlineConfig(width=16, expression="-x * 3 + y"),
]


BUNDLES = {config.unit: (config, None) for config in CONFIGS} | {
    "axi-lite": (GaussConfig(width=4, lanes=1, size=2), "axi-lite"),
    "wishbone": (GaussConfig(width=33, lanes=1, size=2), "wishbone"),
}


@pytest.fixture(scope="module", params=BUNDLES)
def original(request, tmp_path_factory):
    config, bus = BUNDLES[request.param]
    return congrua.generate(config, tmp_path_factory.mktemp("bundle"), name="core", bus=bus)[
        0
    ].parent


@pytest.fixture
def bundle(original, tmp_path):
    return Path(shutil.copytree(original, tmp_path / "copy"))


def fusesoc(folder, target):
    name = re.search(r'^name: "(.*)"', (folder / "core.core").read_text(), re.M)[1]
    command = [shutil.which("fusesoc", path=sysconfig.get_path("scripts")), "--cores-root", "."]
    environment = verilator_environment() | {"MAKEFLAGS": "OPT_FAST=-O0 OPT_GLOBAL=-O0"}
    return tools.run([*command, "run", "--target", target, name], folder, environment=environment)


@pytest.mark.needs("icarus", "verilator")
def test_a_copied_bundle_passes_by_itself(bundle):
    assert (
        tools.run(["iverilog", "-g2005", "-Wall", "-o", "tb", "core_tb.v", "core.v"], bundle) == ""
    )
    assert "PASS" in fusesoc(bundle, "sim")
    assert "%Warning" not in fusesoc(bundle, "lint")


@pytest.mark.needs("verilator")
def test_and_under_verilator(bundle):
    assert "PASS" in fusesoc(bundle, "sim_verilator")


@pytest.mark.needs("icarus")
def test_the_testbench_notices_a_fault(bundle):
    source = bundle / "core.v"
    source.write_text(re.sub(r"(?<! k) \+ ", " ^ ", source.read_text()))
    tools.run(["iverilog", "-o", "tb", "core_tb.v", "core.v"], bundle)
    done = subprocess.run(
        ["vvp", "-n", "tb"], cwd=bundle, capture_output=True, text=True, timeout=300
    )
    assert (done.returncode, "FAIL" in done.stdout, "PASS" in done.stdout) == (1, True, False)


def test_the_manifest_gives_the_same_bytes(bundle, cli):
    assert cli("generate -o again --config", bundle / "core.json").status == 0
    assert {f.name: f.read_bytes() for f in Path("again").iterdir()} == {
        f.name: f.read_bytes() for f in bundle.iterdir()
    }


def test_a_bundle_from_another_machine_can_be_replaced_unless_edited(tmp_path):
    congrua.generate(RationalConfig(format="fixed:4"), tmp_path / "there")
    here = Path(shutil.copytree(tmp_path / "there", tmp_path / "here"))
    congrua.generate(RationalConfig(format="fixed:5"), here)
    (here / "congrua_rational.sdc").write_text("mine")
    with pytest.raises(congrua.InputError, match="sdc exists"):
        congrua.generate(RationalConfig(format="fixed:6"), here)
    assert congrua.load_config(here / "congrua_rational.json").format == "fixed:5"


@pytest.mark.needs("verilator")  # for its C++ compiler
def test_the_c_header_builds_the_drivers_packets(tmp_path):
    congrua.generate(CONFIGS[3], tmp_path, name="core")
    (tmp_path / "main.c").write_text("""
        #include <stdio.h>
        #include "core.h"
        int main(void) {
            core_word packet[8];
            size_t count = core_lift(packet, CORE_ID_SIZE, 1, 2, 9, 0, 1);
            for (size_t k = 0; k < count; k++) printf("%u ", packet[k]);
            printf("%zu %zu", core_lift_reply_words(3, 9), core_lift_safe_words(3));
        }""")
    tools.run(["g++", "-x", "c", "-std=c99", "-Wall", "-Wextra", "-Werror", "main.c"], tmp_path)
    wanted = protocol.LIFT.header(order=3, limbs=1, digits=2, steps=9, resume=0, stop=1)
    assert list(map(int, tools.run([str(tmp_path / "a.out")], tmp_path).split())) == [
        *wanted,
        28,
        13,
    ]


def test_the_datasheets_rational_formula():
    config = RationalConfig()
    steps = Euclid(3, 7).finish().steps + Euclid(3 * 5, 7 * 11).finish().steps
    assert (
        RationalModel(config).execute([config.word(RationalOp.MULTIPLY, (3, 7), (5, 11))]).cycles
        == steps + 12
    )


@pytest.mark.parametrize(
    ("name", "platform", "button"),
    [
        ("icebreaker", "icebreaker.ICEBreakerPlatform", "button"),
        ("ulx3s-85f", "ulx3s.ULX3S_85F_Platform", "button_fire"),
        ("arty-a7", "arty_a7.ArtyA7_35Platform", "rst"),
    ],
)
def test_pins_and_clocks_are_those_of_amaranth_boards(name, platform, button):
    module, kind = platform.split(".")
    theirs, board = getattr(import_module(f"amaranth_boards.{module}"), kind)(), BOARDS[name]
    clock, pressed = theirs.lookup(theirs.default_clk), theirs.lookup(button).ios[0]
    uart = {f"uart_{signal.name}": signal.ios[0] for signal in theirs.lookup("uart").ios[:2]}
    if name == "ulx3s-85f":
        uart["wifi_gpio0"] = next(x for x in theirs.lookup("esp32").ios if x.name == "gpio0").ios[0]
    for port, pins in {"osc": clock.ios[0], "button": pressed, **uart}.items():
        assert any(
            {port, *pins.names} <= set(re.findall(r"\w+", line)) for line in board.pins.splitlines()
        )
    assert (clock.clock.frequency, pressed.invert) == (
        board.oscillator_mhz * 1e6,
        board.button == "active-low",
    )


def test_the_arty_gets_a_vivado_script(cli):
    run = cli("build --board arty-a7 --lanes 1 --size 2 -o out")
    assert (run.status, "Vivado was not run" in run.err) == (0, True)
    script = Path(run.out.split()[4]).read_text()
    assert all((Path("out") / name).exists() for name in re.findall(r"[\w-]+\.(?:v|xdc)\b", script))
    assert "usually /dev/ttyUSB1" in run.err
    marked = '(* ASYNC_REG = "TRUE" *)'
    assert [
        Path(f"out/congrua_board{end}.v").read_text().count(marked) for end in ("", "_top")
    ] == [2, 1]


@pytest.mark.parametrize(
    ("board", "baud", "message"),
    [
        ("ulx3s-85f", 2_500_000, "FT231X of ulx3s-85f cannot make --baud 2500000"),
        ("ulx3s-85f", 5_000_000, "nearest rate is 3000000"),
        ("arty-a7", 20_000_000, "nearest rate is 12000000"),
        ("arty-a7", 10_000_000, "FT2232H"),
        ("icebreaker", 6_000_000, "cannot be made from 12 MHz"),
    ],
)
def test_a_rate_that_the_board_cannot_make(cli, board, baud, message):
    run = cli(f"build --board {board} --baud {baud} -o out")
    assert (run.status, message in run.err) == (2, True)


def test_the_ulx3s_keeps_its_esp32_off_the_fpga():
    top = render("board.v", name="b", board=BOARDS["ulx3s-85f"], pll=None, baud=1)
    assert "output wire wifi_gpio0," in top
    assert "assign wifi_gpio0 = 1'b1;" in top


@pytest.mark.slow
@pytest.mark.needs("yosys", "nextpnr-ice40", "nextpnr-ecp5")
@pytest.mark.parametrize(
    ("board", "preamble"), [("icebreaker", b"\x7e\xaa\x99\x7e"), ("ulx3s-85f", b"\xff\xff\xbd\xb3")]
)
def test_bitstreams_build_and_meet_timing(board, preamble, tmp_path, monkeypatch):
    built = congrua.build(board, tmp_path / "good")
    assert preamble in built.bitstream.read_bytes()[:200]
    assert built.fmax_mhz >= built.clock_mhz
    monkeypatch.setattr("congrua.flow.fpga.bitstream.read_clocks", lambda folder: {"clk": 5.0})
    with pytest.raises(congrua.NoAnswerError, match="timing is missed"):
        congrua.build(board, tmp_path / "slow")
    assert not (tmp_path / "slow").exists()
