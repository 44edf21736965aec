"""generate and synth."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from ..constraints.devices import REFERENCE, load_device
from ..exploration.report import shown
from ..model.design.config import Config
from ..support.errors import InputError
from .console import print_json, reporting, say
from .flags import Hardware
from .options import UNIT_HELP, Bus, DeviceName, Folder, Json, Liberty, Seed, Unit

if TYPE_CHECKING:
    from ..flow.cells.synth import CellSynthesis


def generate(
    unit: Annotated[
        str | None, Argument(metavar="UNIT", help=f"{UNIT_HELP} A manifest has its own.")
    ] = None,
    *,
    output: Folder,
    hardware: Hardware,
    name: Annotated[
        str | None, Option(help="The top module's name.", show_default="congrua_UNIT")
    ] = None,
    bus: Bus = None,
    no_init: Annotated[
        bool, Option("--no-init", help="Give no register or RAM an initial value, as in an ASIC.")
    ] = False,
    device: Annotated[
        str | None,
        Option(help="Write the design that synth measures on this device.", show_default="any"),
    ] = None,
    timescale: Annotated[
        str | None, Option(metavar="1ns/1ps", help="Put this at the head of each Verilog file.")
    ] = None,
    active_low_reset: Annotated[
        bool, Option("--active-low-reset", help="Have the port rst_n in place of rst.")
    ] = False,
    bare: Annotated[
        bool, Option("--bare", help="Write a pipeline with clk, enable and a port for each field.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Write a unit's Verilog, with its testbench, datasheet, constraints and manifest."""
    from ..flow.bundle.generate import generate as generate_bundle

    unit = unit or hardware.settings.unit
    if unit is None:
        raise InputError(f"name the unit to generate. {UNIT_HELP}")
    given: dict[str, Any] = {"name": name, "bus": bus, "device": device, "timescale": timescale}
    switches = {"no_init": no_init, "active_low_reset": active_low_reset, "bare": bare}
    options = hardware.settings.bundle | {key: x for key, x in given.items() if x is not None}
    options |= {key: True for key, is_on in switches.items() if is_on}
    with reporting():
        paths = generate_bundle(hardware.for_unit(unit), output, **options)
    if as_json:
        print_json({"files": [str(path) for path in paths]})
    else:
        print(*paths, sep="\n")


def synth(
    unit: Unit,
    hardware: Hardware,
    device: DeviceName = REFERENCE,
    route: Annotated[bool, Option("--route", help="Place and route too, for the clock.")] = False,
    seed: Seed = 1,
    liberty: Liberty = None,
    as_json: Json = False,
) -> None:
    """The area of a unit on a device and, routed, its clock. Or area, clock and power in cells."""
    from ..flow.cells.synth import synthesize_cells
    from ..flow.fpga.synth import library_instead, synthesize
    from ..flow.fpga.yosys import RESOURCES

    if liberty is not None:
        config = hardware.for_unit(unit)
        with reporting():
            cells = synthesize_cells(config, library_instead(liberty, device, route=route))
        _show_cells(config, cells, as_json=as_json)
        return
    config = hardware.for_unit(unit).for_dsp(load_device(device).dsp)
    with reporting():
        found = synthesize(config, device, route=route, seed=seed)
    if as_json:
        about = {
            "unit": unit,
            **config.parameters(),
            "device": found.device.name,
            "tools": found.tools,
        }
        about |= {"clock_caveat": found.clock_caveat} if found.clock_caveat else {}
        print_json(about | found.figures() | {"fits": found.fits})
    else:
        print(f"{unit} {config.flags()} on {found.device.part}")
        for key, used in found.area.figures().items():
            print(f"{RESOURCES[key]:>12}  {used:7,} of {getattr(found.device, key):,}")
        if found.fmax_mhz:
            caveat = f" ({found.clock_caveat})" if found.clock_caveat else ""
            print(f"{'clock':>12}  {found.fmax_mhz:7.1f} MHz{caveat}")
        say(f"{', '.join(found.tools)}; logs in {found.logs}")
    if not found.fits:
        say(
            f"it does not fit {found.device.name}: it needs "
            f"{', '.join(found.area.excess(found.device))}"
        )
        raise Exit(1)


def _show_cells(config: Config, found: CellSynthesis, *, as_json: bool) -> None:
    from ..flow.cells.synth import ACTIVITY

    if as_json:
        about = {"unit": config.unit, **config.parameters(), "library": found.library}
        method = {"tools": found.tools, "activity": ACTIVITY, "assumptions": found.assumptions}
        print_json(about | method | found.figures())
        return
    print(f"{config.unit} {config.flags()} on {found.library}")
    for label, value, unit in (
        ("area", found.area, ""),
        ("RAM", found.ram_bits, " bits"),
        ("clock", found.fmax_mhz, " MHz"),
        ("power", found.power_mw, " mW"),
    ):
        print(f"{label:>12}  {shown(value):>9}{unit}")
    print("", *found.assumptions, sep="\n")
    say(f"{', '.join(found.tools)}; logs in {found.logs}")
