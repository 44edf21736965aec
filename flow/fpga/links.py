"""A board's Verilog: the processor behind its UART or its Ethernet port, and the top module."""

from typing import NamedTuple

from ...constraints.boards import Board
from ...constraints.bridges import nearest_rate
from ...constraints.devices import family_of
from ...hw.network.mdio import Ksz9031Setup
from ...hw.serial.link import SerialCore
from ...hw.serial.uart import MIN_DIVISOR
from ...model.interface.datagrams import PORT, TICKS_PER_SECOND
from ...model.interface.link import DEFAULT_BAUD
from ...model.processor.config import ArrayConfig
from ...support.errors import InputError, require_range
from ...support.wording import option
from ..render import render
from ..verilog.network import crossing, networked
from ..verilog.source import Sources, modules_of, sources_of, with_header, with_headers
from .clocks import link_clock, pll_for
from .ethernet import checked_address, ethernet_core

_BAUD_TOLERANCE = 0.02
_RGMII_MHZ = 125


class Linked(NamedTuple):
    """The files by name, and what to give as the `port`, if that is known.

    `clocks` has the MHz of each clock but the core's, by a part of its name in nextpnr's report.
    """

    sources: dict[str, str]
    port: str | None
    clocks: dict[str, float]


def linked(board: Board, config: ArrayConfig, name: str, baud: int, ip: str | None) -> Linked:
    """The processor with the board's link around it. The top module is `name`_top."""
    origin = f"congrua build --board {board.name} {config.flags()}"
    if not board.has_ethernet:
        if ip is not None:
            raise InputError(f"{board.name} has a UART and no Ethernet: leave out {option('ip')}")
        return _with_uart(board, config, name, baud, origin)
    if baud != DEFAULT_BAUD:
        raise InputError(f"{board.name} has Ethernet and no UART: leave out {option('baud')}")
    if ip is None:
        raise InputError(
            f"{board.name} needs {option('ip')}: a free address on the host's own network"
        )
    return _with_ethernet(board, config, name, ip, origin)


def _with_uart(board: Board, config: ArrayConfig, name: str, baud: int, origin: str) -> Linked:
    top = render("board.v", name=name, board=board, pll=pll_for(board), baud=baud)
    core = sources_of(SerialCore(config, _divisor(board, baud)), name)
    sources = _files(board, name, core, f"{origin} --baud {baud}")
    return Linked(sources | {f"{name}_top.v": top}, board.port, {})


def _with_ethernet(board: Board, config: ArrayConfig, name: str, ip: str, origin: str) -> Linked:
    address, (divider, mhz) = checked_address(ip), link_clock(board)
    top = render(
        "board_ethernet.v",
        name=name,
        board=board,
        pll=pll_for(board),
        link_divider=divider,
        cycles_per_tick=round(mhz * 1e6 / TICKS_PER_SECOND),
        address=address,
        port=PORT,
    )
    others = {
        f"{name}_ethernet.v": ethernet_core(board, address, mhz, f"{name}_ethernet"),
        f"{name}_crossing.v": crossing(config, name),
        f"{name}_top.v": top,
    }
    origin += f" --ip {address}"
    if board.has_mdio:
        others[f"{name}_mdio.v"] = with_header(modules_of(Ksz9031Setup(), f"{name}_mdio"), origin)
    core = _files(board, name, networked(config, name), origin)
    clocks = {"link_clk": mhz, "eth_rx_clk": _RGMII_MHZ}
    return Linked(core | others, f"udp://{address}:{PORT}", clocks)


def _files(board: Board, name: str, core: Sources, origin: str) -> dict[str, str]:
    return with_headers(core.for_family(family_of(board.device)), origin).files(name)


def _divisor(board: Board, baud: int) -> int:
    """The UART's baud divisor. The core's clock and the USB bridge must both come near the rate."""
    require_range("baud", baud, 300, 10**9)
    hertz, theirs = board.clock_mhz * 10**6, nearest_rate(board.bridge, baud)
    divisor, advice = round(hertz / baud), f"try 115200 or {DEFAULT_BAUD}"
    if abs(theirs / baud - 1) > _BAUD_TOLERANCE:
        raise InputError(
            f"the {board.bridge} of {board.name} cannot make {option('baud', baud)}, and its "
            f"nearest rate is {theirs:.0f}: {advice}"
        )
    if divisor < MIN_DIVISOR or abs(hertz / divisor / theirs - 1) > _BAUD_TOLERANCE:
        raise InputError(
            f"{option('baud', baud)} cannot be made from {board.clock_mhz} MHz: {advice}"
        )
    return divisor
