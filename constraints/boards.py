"""Boards for `build`. Each listed one is a TOML file in `listed/`, as a user's own would be."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from ..families.family import BoardFlow
from ..model.design.presets import find_preset
from ..support.errors import InputError
from ..support.loading import decoded, display_name, load_bytes
from .bridges import BRIDGES
from .checks import file_or_name, require_line, require_word, settings_of, with_base
from .devices import DEVICES, Device, family_of, load_device

BOARD_VERSION = 1
_BUTTONS = "active-low", "active-high", "none"
_LINK_PORTS = {
    "uart": ["uart_rx", "uart_tx"],
    "rgmii": [
        "eth_rst_n",
        *(f"eth_{way}_{part}" for way in ("rx", "tx") for part in ("clk", "ctl", "data")),
    ],
}
_PHYS, _MDIO_PORTS = ("KSZ9031",), ["eth_mdc", "eth_mdio"]
_LONGEST_DELAY_NS = 3.1  # the range of the ECP5's I/O delay cell
_MAX_PIN_BYTES = 1 << 20
_KEYS = {
    **dict.fromkeys(("name", "base", "device", "chip", "pins", "button", "loader", "preset"), str),
    **dict.fromkeys(("oscillator_mhz", "clock_mhz", "rx_delay_ns", "tx_delay_ns"), float),
    **dict.fromkeys(("bridge", "port", "link", "phy"), str),
    "pll_pad": bool,
    "tied_high": list,
}


@dataclass(frozen=True, kw_only=True)
class Board:
    """An FPGA with an oscillator, a link to its host and perhaps a reset button.

    `pins` is the text of its pin constraints, which place the ports `osc`, `uart_rx`, `uart_tx`
    and, unless it is "none", `button`. The core runs at `clock_mhz`; a PLL makes that if it is not
    the oscillator's. On an iCE40, `pll_pad` says that the oscillator is on the PLL's own pin.
    `loader` is the command that takes a bitstream, and `preset` the processor to build by default.
    `bridge` is the UART's USB chip, which limits its rates, and `port` its usual name on Linux.
    The outputs in `tied_high` are driven with a one.

    With the `link` "rgmii", on an ECP5, a Gigabit Ethernet PHY's ports take the UART's place. The
    FPGA then delays the receive data by `rx_delay_ns`, and the transmit clock by `tx_delay_ns`.
    A `phy` that is named is set up after reset, if `pins` places `eth_mdc` and `eth_mdio`.
    """

    name: str
    device: Device
    pins: str
    oscillator_mhz: float
    clock_mhz: float = 0
    button: str = "none"
    pll_pad: bool = False
    loader: str = "openFPGALoader"
    preset: str | None = None
    bridge: str | None = None
    port: str | None = None
    tied_high: Sequence[str] = ()
    link: str = "uart"
    rx_delay_ns: float = 2
    tx_delay_ns: float = 2
    phy: str | None = None

    def __post_init__(self) -> None:
        require_word("name", self.name)
        require_line("loader", self.loader)
        object.__setattr__(self, "device", load_device(self.device))
        object.__setattr__(self, "clock_mhz", self.clock_mhz or self.oscillator_mhz)
        if not family_of(self.device).board:
            raise InputError(
                f"device {self.device.name} is of a family that `build` has no clock for: use "
                "`generate`, and put the core in a design of your own"
            )
        if not self.device.chip:
            raise InputError(
                f"device {self.device.name} needs a chip, which tells the tools the part"
            )
        for key in ("oscillator_mhz", "clock_mhz"):
            mhz = getattr(self, key)
            if not isinstance(mhz, int | float) or not (math.isfinite(mhz) and 1 <= mhz <= 1000):
                raise InputError(f"{key} must be a number from 1 to 1000, not {mhz!r}")
        if self.button not in _BUTTONS:
            raise InputError(f"button must be one of {', '.join(_BUTTONS)}, not {self.button!r}")
        if self.bridge not in (None, *BRIDGES):
            raise InputError(f"bridge must be one of {', '.join(BRIDGES)}, or be left out")
        require_line("port", self.port or "")
        self._check_link()
        object.__setattr__(self, "tied_high", tuple(self.tied_high))
        for name in self.tied_high:
            plain = isinstance(name, str) and re.fullmatch(r"[A-Za-z_]\w{0,63}", name, re.ASCII)
            if not plain or self.ports.count(name) > 1:
                raise InputError("tied_high must list names of ports, each different")
        if missing := [port for port in self.ports if port not in str(self.pins)]:
            raise InputError(f"pins must be constraints that place the port {missing[0]}")
        if self.preset is not None and (unit := find_preset(self.preset).unit) != "processor":
            raise InputError(f"preset {self.preset} is for {unit}, and a board has a processor")

    def _check_link(self) -> None:
        if self.link not in _LINK_PORTS:
            raise InputError(f"link must be one of {', '.join(_LINK_PORTS)}, not {self.link!r}")
        if self.has_ethernet and not flow_of(self).has_rgmii:
            raise InputError(f"link rgmii is built for the ECP5 only, not {self.device.name}")
        if self.phy not in (None, *_PHYS):
            raise InputError(f"phy must be {' or '.join(_PHYS)}, or be left out")
        for key in ("rx_delay_ns", "tx_delay_ns"):
            delay = getattr(self, key)
            if not isinstance(delay, int | float) or not 0 <= delay <= _LONGEST_DELAY_NS:
                raise InputError(f"{key} must be from 0 to {_LONGEST_DELAY_NS}, not {delay!r}")

    @property
    def has_ethernet(self) -> bool:
        return self.link == "rgmii"

    @property
    def has_mdio(self) -> bool:
        """Whether the PHY is set up. A board may inherit `phy`, yet place no MDIO pins."""
        pins = re.sub(r"(#|//).*", "", str(self.pins))
        placed = all(re.search(rf"\b{port}\b", pins) for port in _MDIO_PORTS)
        return self.has_ethernet and self.phy is not None and placed

    @property
    def ports(self) -> list[str]:
        return [
            "osc",
            *["button"] * (self.button != "none"),
            *_LINK_PORTS[self.link],
            *(_MDIO_PORTS if self.has_mdio else ()),
            *self.tied_high,
        ]

    @property
    def pin_file(self) -> str:
        return self.name + flow_of(self).pin_suffix


def flow_of(board: Board) -> BoardFlow:
    flow = family_of(board.device).board
    assert flow, "a board of any other family is refused"
    return flow


BoardLike = Board | str | PathLike[str]  # the object, a listed name, or a board file


def _from_file(path: Path, listed: dict[str, Board]) -> Board:
    """Reads a board file. The files that it names are found beside it."""
    with settings_of(path, BOARD_VERSION, _KEYS) as values:
        base = listed.get(values.get("base", ""))
        if (device := values.get("device", base and base.device)) is not None:
            known = isinstance(device, Device) or device in DEVICES
            device = load_device(device if known else path.parent / device)
            values["device"] = replace(device, chip=values.get("chip", device.chip))
        values.pop("chip", None)
        if "pins" in values:
            pins = path.parent / values["pins"]
            values["pins"] = decoded(display_name(pins), load_bytes(pins, _MAX_PIN_BYTES))
        board = with_base(Board, values, listed)
        if "phy" in values and not board.has_mdio:
            raise InputError("phy needs the link rgmii, and pins for eth_mdc and eth_mdio")
        return board


def _listed() -> dict[str, Board]:
    """The listed boards. A revision's name starts with its base's, so the base is read first."""
    boards: dict[str, Board] = {}
    for path in sorted(Path(__file__).with_name("listed").glob("*.toml"), key=lambda x: x.stem):
        boards[path.stem] = _from_file(path, boards)
    return boards


BOARDS = _listed()


def load_board(board: BoardLike) -> Board:
    """A listed board by its name, or the one that a TOML file describes."""
    if isinstance(board, Board):
        return board
    if isinstance(board, str) and board in BOARDS:
        return BOARDS[board]
    return _from_file(file_or_name("board", board, BOARDS), BOARDS)
