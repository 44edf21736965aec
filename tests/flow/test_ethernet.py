"""The board with Ethernet: its pins, its options, and its Verilog at the level of frames."""

import re
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from amaranth_boards.ecpix5 import ECPIX585Platform
from cocotb_tools.runner import get_results, get_runner
from litex_boards.platforms import lambdaconcept_ecpix5

import congrua
from congrua import InputError, ProcessorConfig, load_board
from congrua.flow.fpga.clocks import link_clock
from congrua.flow.fpga.links import linked
from congrua.model.interface.link import DEFAULT_BAUD

BOARD = load_board("ecpix5-85f")


def our_pins():
    pins = {}
    for port, site in re.findall(r'LOCATE COMP "(\w+)\S*" SITE "(\w+)"', BOARD.pins):
        pins.setdefault(port, []).append(site)
    return pins


def test_pins_are_those_of_amaranth_boards():
    theirs = ECPIX585Platform()
    pins = {f"eth_{x.name}": x.ios[0] for x in theirs.lookup("eth_rgmii").ios}
    assert pins["eth_rst"].invert
    pins["osc"] = theirs.lookup("clk100").ios[0]
    named = {k.replace("ctrl", "ctl").replace("rst", "rst_n"): x.names for k, x in pins.items()}
    assert our_pins().items() <= named.items()
    assert (theirs.device, theirs.package, BOARD.device.route[:3]) == (
        "LFE5UM5G-85F",
        "BG554",
        ("--um5g-85k", "--package", "CABGA554"),
    )


def test_pins_and_delays_are_those_of_litex_boards():
    groups = {x[0]: x[2:] for x in lambdaconcept_ecpix5._io}
    named = {"osc": groups["clk100"][0].identifiers}
    for group, name in ("eth", "eth_{}"), ("eth_clocks", "eth_{}_clk"):
        named |= {name.format(x.name): x.constraints[0].identifiers for x in groups[group][:-1]}
    assert our_pins().items() <= named.items()
    assert sorted(our_pins()) == sorted(BOARD.ports)
    target = Path(lambdaconcept_ecpix5.__file__).parents[1] / "targets" / "lambdaconcept_ecpix5.py"
    delays = dict(re.findall(r"(\wx)_delay\s*=\s*(\d+)e-9", target.read_text()))
    assert (BOARD.rx_delay_ns, BOARD.tx_delay_ns) == (int(delays["rx"]), int(delays.get("tx", 2)))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("ecpix5-85f", "needs --ip"),
        ("ecpix5-85f --ip 192.0.2", "must be an IPv4 address"),
        ("ecpix5-85f --ip 127.0.0.1", "cannot be one machine's"),
        ("ecpix5-85f --ip 224.0.0.1", "cannot be one machine's"),
        ("ecpix5-85f --ip 192.0.2.50 --baud 9600", "leave out --baud"),
        ("ulx3s-85f --ip 192.0.2.50", "leave out --ip"),
    ],
)
def test_bad_options(cli, flags, message):
    run = cli(f"build -o out --board {flags}")
    assert (run.status, message in run.err, Path("out").exists()) == (2, True, False)


def test_the_extra_is_named_if_it_is_missing(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "liteeth.core", None)
    run = cli("build -o out --board ecpix5-85f --ip 192.0.2.50")
    assert (run.status, ".[ethernet]" in run.err) == (3, True)


def test_a_board_of_ones_own(tmp_path):
    (tmp_path / "p.lpf").write_text(" ".join(BOARD.ports))
    text = 'name = "b"\ndevice = "ecp5-45f"\npins = "p.lpf"\noscillator_mhz = 25\nlink = "rgmii"'
    (tmp_path / "b.toml").write_text(text)
    board = load_board(tmp_path / "b.toml")
    assert (board.rx_delay_ns, 50 < link_clock(board)[1] <= 65) == (2, True)
    for change, message in [
        ({"device": "ice40-up5k"}, "ECP5 only"),
        ({"tx_delay_ns": 4}, "from 0 to 3.1"),
        ({"pins": "osc uart_rx uart_tx"}, "eth_rst_n"),
        ({"link": "usb"}, "uart, rgmii"),
    ]:
        with pytest.raises(InputError, match=message):
            replace(board, **change)


def test_pins_of_ones_own_need_no_management_lines(tmp_path):
    """The file inherits a `phy`. Its pins have the lines only as comments."""
    (tmp_path / "p.lpf").write_text(re.sub(r"(?m)^.*eth_md", r"# \g<0>", BOARD.pins))
    (tmp_path / "b.toml").write_text('name = "b"\nbase = "ecpix5-85f"\npins = "p.lpf"')
    board, tiny = load_board(tmp_path / "b.toml"), ProcessorConfig(width=4, lanes=1, size=2)
    sources = linked(board, tiny, "b", DEFAULT_BAUD, "192.0.2.50").sources
    assert set(BOARD.ports) - set(board.ports) == {"eth_mdc", "eth_mdio"}
    assert ("b_mdio.v" in sources, "mdc" in sources["b_top.v"].lower()) == (False, False)


def powered_up(text):
    """An FPGA's memories start at zero. LiteX leaves that unsaid, and they reach the idle pins."""
    text = re.sub(r"^(reg \S+ \w+);", r"\1 = 0;", text, flags=re.MULTILINE)
    cleared = (
        r"\g<0> integer \1_k; initial for (\1_k = 0; \1_k <= \2; \1_k = \1_k + 1) \1[\1_k] = 0;"
    )
    return re.sub(r"^reg \S+ (\w+)\[0:(\d+)\];", cleared, text, flags=re.MULTILINE)


@pytest.mark.needs("icarus")
def test_frames_on_the_pins(tmp_path, monkeypatch):
    sources = linked(
        BOARD, ProcessorConfig(lanes=1, size=22), "b", DEFAULT_BAUD, "192.0.2.50"
    ).sources
    half_period = int(re.search(r"MDC_CYCLES = (\d+)", sources["b_top.v"])[1])
    assert link_clock(BOARD)[1] / (2 * half_period) <= 2.5  # MHz. The bench runs it faster.
    sources.pop("b_ecp5.v", None)
    sources["b_ethernet.v"] = powered_up(sources["b_ethernet.v"])
    for name, text in sources.items():
        (tmp_path / name).write_text(text)
    files = [Path(__file__).parents[1] / "data" / "ecp5_pins.v", *(tmp_path / x for x in sources)]
    monkeypatch.delenv("PYTEST_CURRENT_TEST")
    runner = get_runner("icarus")
    # Under SystemVerilog's rules, first values would not wake LiteX's `always @(*)` blocks.
    runner.build(
        sources=files,
        hdl_toplevel="b_top",
        parameters={"RESET_BITS": 4, "MDC_CYCLES": 1},
        build_dir=tmp_path,
        build_args=["-g2005"],
    )
    assert get_results(runner.test("ethernet_bench", "b_top", build_dir=tmp_path)) == (1, 0)


@pytest.mark.slow
@pytest.mark.needs("yosys", "nextpnr-ecp5", "ecppack")
def test_the_bitstream_meets_timing_in_every_domain(tmp_path):
    built = congrua.build(BOARD, tmp_path, ip="192.0.2.50")
    assert sorted(built.clocks) == ["clk", "eth_rx_clk", "link_clk"]
    assert all(reaches >= runs for runs, reaches in built.clocks.values())
    assert b"LFE5UM5G-85F" in built.bitstream.read_bytes()[:100]
