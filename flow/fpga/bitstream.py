"""A processor with its clock, reset and link on a board, as far as the bitstream."""

import shlex
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from ...constraints.boards import Board, BoardLike, flow_of, load_board
from ...families.family import Packer
from ...model.design.presets import find_preset
from ...model.interface.link import DEFAULT_BAUD
from ...model.processor.config import ArrayConfig, ProcessorConfig
from ...support.cache import cached, digest
from ...support.errors import InputError, NoAnswerError, ToolError
from ...support.output import check_writable, write_files
from ...support.plain import takes_numpy
from ...support.progress import progress
from ...support.wording import option
from ...units.settings import ConfigLike, as_config
from ..render import render
from .links import linked
from .yosys import (
    Area,
    find_tool,
    place_and_route,
    read_area,
    read_clocks,
    router_of,
    run_tool,
    synthesis_script,
    tool_version,
    yosys,
)

_NAME = "congrua_board"
_CROWDED = 1 / 3  # the LUT utilisation above which the router gets its `crowded` arguments


@dataclass(frozen=True)
class Build:
    """What `build` wrote, and the `commands` that are left to run.

    `bitstream` is None if a vendor's tool must make it. `clock_mhz` and `fmax_mhz` are the core's,
    and `clocks` has that pair for every clock. `port` is what to solve on, if that is known.
    """

    files: list[Path]
    bitstream: Path | None
    commands: list[str]
    clock_mhz: float
    area: Area | None = None
    fmax_mhz: float | None = None
    port: str | None = None
    clocks: dict[str, tuple[float, float]] | None = None


@takes_numpy
def build(
    board: BoardLike,
    folder: str | PathLike[str],
    config: ConfigLike | None = None,
    *,
    baud: int = DEFAULT_BAUD,
    seed: int = 1,
    ip: str | None = None,
) -> Build:
    """Builds the board's preset, or `config`. A design that misses timing gives no bitstream.

    Unless the config has a `dsp`, products are tiled for the board's device.
    `baud` is for a board with a UART, and `ip` is the address of one with Ethernet.
    """
    target, folder = load_board(board), Path(folder)
    default = find_preset(target.preset) if target.preset else ProcessorConfig()
    config = default if config is None else as_config(config)
    if not isinstance(config, ArrayConfig):
        raise InputError(f"config is for {config.unit}, and a board's link needs a processor")
    config = config.for_dsp(target.device.dsp)
    progress(f"Generating the processor for {target.name}")
    design = linked(target, config, _NAME, baud, ip)
    sources = design.sources | {target.pin_file: target.pins}
    packer = flow_of(target).packer
    if not packer:
        sources[f"{_NAME}.tcl"] = render("vivado.tcl", name=_NAME, board=target)
    files: dict[Path, str | bytes] = {folder / name: text for name, text in sources.items()}
    if not packer:
        write_files(files)
        script, bitstream = (shlex.quote(str(folder / f"{_NAME}.{end}")) for end in ("tcl", "bit"))
        commands = [f"vivado -mode batch -source {script}", f"{target.loader} {bitstream}"]
        return Build(list(files), None, commands, target.clock_mhz, port=design.port)

    path = folder / (_NAME + packer.ending)
    for file, text in sources.items():
        check_writable(folder / file, text.encode())
    work = _implement(target, packer, sources, seed)
    clocks = _clocks(read_clocks(work), target.clock_mhz, design.clocks)
    for name, (runs, reaches) in clocks.items():
        if reaches < runs:
            raise NoAnswerError(
                f"timing is missed: the clock {name} reaches {reaches} MHz and runs at {runs:g} on "
                f"{target.name}; try another {option('seed')} or a smaller design (see "
                f"{work / 'nextpnr.log'})"
            )
    files[path] = (work / "bitstream").read_bytes()
    write_files(files)
    area = read_area(work / "area.json", target.device, f"{_NAME}_top")
    return Build(
        list(files),
        path,
        [f"{target.loader} {shlex.quote(str(path))}"],
        target.clock_mhz,
        area,
        clocks["clk"][1],
        design.port,
        clocks,
    )


def _clocks(
    reached: dict[str, float], core: float, others: dict[str, float]
) -> dict[str, tuple[float, float]]:
    """Each clock's frequency and Fmax. A clock that nextpnr did not time is an error."""
    found: dict[str, list[float]] = {name: [] for name in ("clk", *others)}
    for net, mhz in reached.items():
        net = net.replace("sys_clk", "link_clk")  # LiteEth's name for it
        found[next((name for name in others if name in net), "clk")].append(mhz)
    if missing := [name for name in found if not found[name]]:
        raise ToolError(f"nextpnr's report has no clock {missing[0]} among {', '.join(reached)}")
    return {name: (others.get(name, core), round(min(found[name]), 2)) for name in found}


def _implement(board: Board, packer: Packer, sources: dict[str, str], seed: int) -> Path:
    device, top = board.device, f"{_NAME}_top"
    router = router_of(device)
    script = synthesis_script(device, [name for name in sources if name.endswith(".v")], top)
    arguments = [packer.pins, board.pin_file, packer.result, "routed"]
    arguments += ["--freq", str(board.clock_mhz), "--seed", str(seed)]
    versions = tool_version("yosys"), tool_version(router.tool), find_tool(packer.tool)

    def run(folder: Path) -> None:
        progress(f"Synthesising for {board.name}")
        yosys(folder, script, files=sources)
        area = read_area(folder / "area.json", device, top)
        if excess := area.excess(device):
            raise NoAnswerError(
                f"the design does not fit {board.name}: it needs {', '.join(excess)}"
            )
        progress(f"Placing and routing for {board.name}")
        crowded = router.crowded if area.luts > _CROWDED * device.luts else ()
        place_and_route(folder, device, [*arguments, *crowded])
        run_tool(packer.tool, ["routed", "bitstream"], folder)

    return cached("bitstream", digest(sources, script, arguments, versions), run)
