"""Devices and boards that the package does not list."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
from litex.soc.cores.clock import ECP5PLL

import congrua
from congrua import Board, InputError, ProcessorConfig, load_board, load_device
from congrua.constraints.boards import BOARDS
from congrua.flow.fpga.clocks import link_clock, pll_for
from congrua.flow.fpga.yosys import find_tool, yosys
from congrua.flow.render import render
from congrua.support import tools

PINS = "osc uart_rx uart_tx"


def test_a_device_file_sets_what_fits(cli):
    Path("mine.toml").write_text('version = 1\nname = "mine"\nbase = "ecp5-85f"\ndsps = 10')
    device = load_device("mine.toml")
    assert device == replace(load_device("ecp5-85f"), name="mine", part="mine", dsps=10)
    found = cli("explore processor --lanes 4,8,16 --device mine.toml --json").json
    assert (found["device"], found["recommended"]["lanes"]) == ("mine", 8)
    assert congrua.explore("processor", lanes="4,8,16", device=device).best.lanes == 8
    assert congrua.explore("rational", device=replace(device, dsps=0, brams=0)).best


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('base = "xc7"', "needs a name"),
        ('name = "a"\nluts = 5', "needs family, ffs, dsps, brams"),
        ('name = "a"\nbase = "xc9"', "line 2: base must be one of"),
        (
            'name = "a"\nbase = "xc7"\nlut = 5',
            "line 3: there is no key 'lut'; the nearest is 'luts'",
        ),
        ('name = "a"\nbase = "xc7"\nluts = -5', "line 3: luts must be a whole number"),
        ('name = "a\\nb"\nbase = "xc7"', "line 1: name must be"),
        ('name = "a"\nbase = "xc7"\nchip = "x]; exit"', "line 3: chip must be"),
        ('version = 2\nname = "a"', "versions up to 1"),
    ],
)
def test_bad_device_files(tmp_path, text, message):
    (tmp_path / "d.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_device(tmp_path / "d.toml")


def test_a_board_file_has_its_own_part_and_clock(cli):
    Path("in").mkdir()
    Path("in/pins.xdc").write_text(PINS)
    Path("in/part.toml").write_text('name = "a200"\nbase = "xc7"\nchip = "xc7a200tsbg484-1"')
    Path("in/b.toml").write_text(
        'version = 1\nname = "mine"\ndevice = "part.toml"\npins = "pins.xdc"\n'
        "oscillator_mhz = 50\nclock_mhz = 112.5"
    )
    assert (
        cli("build --board in/b.toml --lanes 1 --size 2 -o out --json").json["clock_mhz"] == 112.5
    )
    top, script = (Path(f"out/congrua_board{end}").read_text() for end in ("_top.v", ".tcl"))
    assert ("PLLE2_BASE" in top, "EHXPLLL" in top, "wire button" in top) == (True, False, False)
    assert ("xc7a200tsbg484-1" in script, "xc7a35" in script) == (True, False)
    assert Path("out/mine.xdc").read_text() == PINS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('device = "xc7"', "line 3: device xc7 needs a chip"),
        ('pins = "absent.lpf"', "cannot read .*absent.lpf"),
        ('button = "yes"', "line 3: button must be one of"),
        ("clock_mhz = nan", "line 3: clock_mhz must be a number"),
        ('preset = "large"', "line 3: there is no preset"),
        ("clock_mhz = 74.123", "cannot make clock_mhz = 74.123 from 25 MHz; the nearest is 75"),
        ('phy = "DP83867"', "line 3: phy must be KSZ9031"),
        ('phy = "KSZ9031"', "line 3: phy needs the link rgmii, and pins for eth_mdc"),
    ],
)
def test_bad_board_files(tmp_path, text, message):
    (tmp_path / "b.toml").write_text(f'name = "mine"\nbase = "ulx3s-85f"\n{text}')
    with pytest.raises(InputError, match=message):
        congrua.build(tmp_path / "b.toml", tmp_path / "out")


def clocked(device, given, wanted):
    device = load_board("arty-a7").device if device == "xc7" else device
    return Board(name="b", device=device, pins=PINS, oscillator_mhz=given, clock_mhz=wanted)


@pytest.mark.parametrize(
    ("device", "given", "wanted", "nearest"),
    [
        ("ecp5-85f", 100, 135, "133.3333333"),  # the phase detector would run at 5 MHz
        ("ecp5-85f", 25, 80, "75"),
        ("ecp5-85f", 12, 32, "36"),
        ("ecp5-85f", 100, 500, "400"),  # the output is too fast
        ("ice40-up5k", 12, 40, "39.75"),
        ("ice40-up5k", 12, 15, "16.125"),
        ("ice40-up5k", 12, 300, "270"),
        ("xc7", 30, 14.765625, "14.76923077"),
        ("xc7", 100, 900, "800"),
    ],
)
def test_a_clock_beyond_the_pll_is_refused_with_one_that_works(device, given, wanted, nearest):
    with pytest.raises(InputError, match=f"the nearest is {nearest},"):
        pll_for(clocked(device, given, wanted))
    pll = pll_for(clocked(device, given, float(nearest)))
    assert given * pll.feedback / pll.reference / pll.output == pytest.approx(float(nearest))


@pytest.mark.parametrize(
    ("device", "given", "limits"),
    [("ecp5-85f", 8, "10 to 400"), ("ice40-up5k", 150, "10 to 133"), ("xc7", 12, "19 to 800")],
)
def test_an_oscillator_beyond_the_pll_is_refused(device, given, limits):
    with pytest.raises(InputError, match=f"takes {limits} MHz, not oscillator_mhz = {given}"):
        pll_for(clocked(device, given, 48))


@pytest.mark.parametrize("board", BOARDS.values(), ids=BOARDS)
def test_listed_boards_keep_to_litexs_limits_of_the_pll(board):
    pll = pll_for(board)
    assert (pll is not None) == (board.device.family == "ecp5")
    if pll:
        detector = board.oscillator_mhz / pll.reference
        for mhz, (least, most) in [
            (detector, ECP5PLL.pfd_freq_range),
            (detector * pll.feedback, ECP5PLL.vco_freq_range),
            (board.clock_mhz, ECP5PLL.clko_freq_range),
            (link_clock(board)[1], ECP5PLL.clko_freq_range),
        ]:
            assert least <= mhz * 1e6 <= most


def test_a_revision_differs_only_where_the_board_does():
    old, new = load_board("ecpix5-85f"), load_board("ecpix5-85f-r03")
    assert new == replace(old, name=new.name, loader="openFPGALoader -b ecpix5_r03")
    old, new = load_board("ulx3s-85f"), load_board("ulx3s-85f-v316")
    assert new == replace(old, name=new.name, pins=new.pins)
    moved = old.pins.replace('"wifi_gpio0" SITE "L2"', '"wifi_gpio0" SITE "F1"')
    assert (moved != old.pins, new.pins.splitlines()[1:]) == (True, moved.splitlines()[1:])


@pytest.mark.needs("ecppll", "icepll")
@pytest.mark.parametrize(("given", "wanted"), [(12, 36), (12, 48), (25, 75), (100, 40), (48, 60)])
def test_pll_settings_are_the_vendor_tools(given, wanted, tmp_path):
    def theirs(tool, *labels):
        text = tools.run([find_tool(tool), "-i", str(given), "-o", str(wanted)], tmp_path)
        return [int(re.search(rf"{label}: +(\d+)", text)[1]) for label in labels]

    reference, feedback, output = theirs(
        "ecppll", "Refclk divisor", "Feedback divisor", "clkout0 divisor"
    )
    assert pll_for(clocked("ecp5-85f", given, wanted)) == (reference, feedback * output, output)
    reference, feedback, output = theirs("icepll", "DIVR", "DIVF", "DIVQ")
    pll = pll_for(clocked("ice40-up5k", given, wanted))
    assert pll.feedback * (reference + 1) << output == (feedback + 1) * pll.reference * pll.output
    assert 533 <= given * pll.feedback / pll.reference <= 1066


@pytest.mark.needs("yosys")
@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("icebreaker", "ice40/cells_sim"),
        ("ulx3s-85f", "ecp5/cells_bb"),
        ("arty-a7", "xilinx/cells_xtra"),
    ],
)
def test_each_familys_pll_has_the_primitives_own_ports(name, cells, tmp_path):
    board = load_board(name)
    board = replace(board, clock_mhz=2 * board.oscillator_mhz)
    core = "module b (input wire clk, rst, rx, output wire tx); endmodule"
    (tmp_path / "top.v").write_text(
        render("board.v", name="b", board=board, pll=pll_for(board), baud=1) + core
    )
    libraries = {cells, f"{cells.split('/')[0]}/cells_sim"}
    script = [f"read_verilog -lib +/{library}.v" for library in sorted(libraries)]
    yosys(
        tmp_path,
        [
            *script,
            "read_verilog top.v",
            "hierarchy -check -top b_top",
            "select -assert-count 1 b_top/pll",
        ],
    )


@pytest.mark.slow
@pytest.mark.needs("yosys", "nextpnr-ice40")
def test_an_ice40_board_with_a_pll_builds(tmp_path):
    board = replace(load_board("icebreaker"), name="faster", clock_mhz=18)
    built = congrua.build(board, tmp_path, ProcessorConfig(width=4, lanes=1, size=2))
    assert built.fmax_mhz >= built.clock_mhz == 18
