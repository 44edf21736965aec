"""Flags that several commands share, each declared once."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..constraints.devices import DEVICES
from ..model.interface.link import DEFAULT_BAUD
from ..model.interface.registers import BUSES
from ..sim.engines import ENGINES
from ..units.registry import UNITS

Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
Jobs = Annotated[
    int | None, Option(min=1, help="Processes to run at once.", show_default="one a core")
]
EngineName = Annotated[
    str | None,
    Option(metavar="NAME", help=f"One of {', '.join(ENGINES)}.", show_default="verilator"),
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
]
DeviceName = Annotated[
    str, Option(metavar="NAME", help=f"One of {', '.join(DEVICES)}, or a TOML file.")
]
Liberty = Annotated[
    str | None,
    Option(metavar="FILE", help="Instead of a device: standard cells, by Yosys and OpenSTA."),
]
Baud = Annotated[int | None, Option(help="The port's rate.", show_default=str(DEFAULT_BAUD))]
Bits = Annotated[int | None, Option(help="With --order: an entry's bits.", show_default="16")]
Seed = Annotated[int, Option(min=0, help="The placer's seed.")]


@dataclass
class Where:
    engine: EngineName = None
    port: Annotated[
        str | None,
        Option(metavar="DEVICE", help="Use the board on a serial port, or at udp://HOST:PORT."),
    ] = None
    baud: Baud = None


UNIT_HELP = (
    f"One of {', '.join(UNITS)}, or a plug-in's. With a unit, --help shows that unit's own flags."
)
Unit = Annotated[str, Argument(metavar="UNIT", help=UNIT_HELP)]
Folder = Annotated[Path, Option("-o", "--output", metavar="DIR", help="The folder to write to.")]
Bus = Annotated[
    str | None, Option(metavar="|".join(BUSES), help="Put the unit behind registers on this bus.")
]
