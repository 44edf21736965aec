"""Maps a unit onto standard cells with Yosys, and has OpenSTA find its clock and power."""

import re
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...model.design.config import Config
from ...support import tools
from ...support.cache import cached, digest
from ...support.errors import InputError, ToolError
from ...support.progress import progress
from ..fpga.yosys import read_report, tool_version, yosys
from ..render import render
from ..verilog.source import unit_source, unit_sources
from .liberty import Library

ACTIVITY = 0.1  # switching activity: a net's toggles in a cycle

# Maps for the least delay, and then buffers and sizes for the loads, on which the delays depend.
_ABC_SCRIPT = "strash", "dch", "map -G 250", "topo", "buffer -p -N 10", "upsize", "dnsize"
_COUNTER = """
module unit (input clk, input rst, output reg [3:0] count);
  always @(posedge clk) count <= rst ? 4'd0 : count + 4'd1;
endmodule
"""


@dataclass(frozen=True)
class CellSynthesis:
    """A unit on standard cells, with no wires. Its RAMs are in `ram_bits` and in no other figure.

    `area` is in the library's own unit, and `power_mw` is at `fmax_mhz`. `assumptions` has the
    rest, in words.
    """

    library: str
    area: float
    ram_bits: int
    fmax_mhz: float
    power_mw: float
    assumptions: tuple[str, ...]
    tools: tuple[str, ...]
    logs: Path

    def figures(self) -> dict[str, float]:
        return {key: getattr(self, key) for key in ("area", "ram_bits", "fmax_mhz", "power_mw")}


def assumptions(library: Library) -> tuple[str, ...]:
    found = (
        "There are no wires and no clock tree, so a layout will be larger and slower.",
        "Area is in the library's unit, usually square micrometres. RAMs are counted in bits, and "
        "left out of area, clock and power.",
        f"Power is at the design's own highest clock, with an activity of {ACTIVITY}: every net "
        f"but the clock changes once in {1 / ACTIVITY:g} cycles.",
    )
    if library.has_internal_power:
        return found
    return *found, "This library does not give its cells' internal power, which is left out."


def synthesize_cells(
    config: Config, library: Library, timeout: float | None = None
) -> CellSynthesis:
    """A unit's area, Fmax and power on a library, cached by design, library and tool version."""
    versions = tools_for(library)
    sources = unit_sources(config)
    progress(f"Synthesising {config.unit} for {library.name}")
    logs = _measured(unit_source(config), library, versions, timeout)
    figures = _figures(logs, library)
    figures["ram_bits"] += sum(ram.copies * ram.depth * ram.width for ram in sources.rams)
    return CellSynthesis(
        library.name, **figures, assumptions=assumptions(library), tools=versions, logs=logs
    )


def tools_for(library: Library) -> tuple[str, ...]:
    """The tools' versions, once a small counter has shown that they can use this library."""
    opensta = tools.run([_find_opensta(), "-version"], Path.cwd()).strip()
    versions = tool_version("yosys"), f"OpenSTA {opensta}"
    try:
        _figures(_measured(_COUNTER, library, versions, None), library)
    except _FlowError as error:
        cause = str(error).replace(library.file, library.source)
        raise InputError(f"the tools cannot use {library.source}: {cause}") from error
    return versions


class _FlowError(ToolError):
    """A tool ran, and could make nothing of the design or the library."""


def _find_opensta() -> str:
    if not (found := shutil.which("sta") or shutil.which("opensta")):
        raise ToolError(
            "OpenSTA is not installed: put its program `sta` on PATH. On Debian and Ubuntu, the "
            "package is `opensta`"
        )
    return found


def _measured(
    verilog: str, library: Library, versions: tuple[str, ...], timeout: float | None
) -> Path:
    """A folder with the netlist and the tools' reports, for the module `unit`."""
    script = _yosys_script(library)
    files = {
        "unit.v": verilog,
        "map.abc": "\n".join(_ABC_SCRIPT) + "\n",
        # ABC takes a flip-flop's output for an input, and buffers none that has no driver.
        "drive.abc": f"set_driving_cell {library.inverter}\n",
        "sta.tcl": render("sta.tcl", library=library.file, activity=ACTIVITY),
    }

    def run(folder: Path) -> None:
        try:
            yosys(folder, script, timeout, files | {library.file: library.text})
        except ToolError as error:
            if error.__cause__:  # it could not be started, or took too long
                raise
            raise _FlowError(_complaint(str(error))) from error
        command = [_find_opensta(), "-no_init", "-no_splash", "-exit", "sta.tcl"]
        log = tools.run(command, folder, timeout=timeout, name="OpenSTA")
        (folder / "sta.log").write_text(log, encoding="utf-8")
        (folder / library.file).unlink()  # it may be large, or not be the user's to leave about

    return cached("cells", digest(files, script, versions), run)


def _yosys_script(library: Library) -> list[str]:
    """Each RAM's pins become ports of the unit. So do those of a memory in a user's own design."""
    return [
        "read_verilog unit.v",
        "hierarchy -top unit",
        "blackbox unit__ram_*",
        "proc -norom",
        "setattr -unset init",
        "flatten",
        "tee -q -o memories.json stat -json",
        "memory_collect",
        "expose -evert t:unit__ram_* t:$mem_v2",
        "delete -output o:*.clk o:*_CLK",
        "synth -top unit -noabc",
        f"dfflibmap -liberty {library.file}",
        f"abc -liberty {library.file} -constr drive.abc -script map.abc",
        "setundef -zero",
        "splitnets -ports",
        "opt_clean -purge",
        f"tee -q -o area.json stat -json -liberty {library.file}",
        "rename -enumerate",
        "write_verilog -noattr -noexpr -simple-lhs gates.v",
    ]


def _complaint(output: str) -> str:
    """The cause of a failure of Yosys. ABC, which it runs, crashes on a library it cannot use."""
    errors = re.findall(r"^ERROR: (.*)", output, re.MULTILINE)
    if re.search(r"\babc::|\bABC\b", output):
        return (
            "ABC could not map onto these cells. It needs a buffer, an inverter and gates of two "
            "inputs, with tables of delay that are whole"
        )
    return f"Yosys says: {errors[0]}" if errors else output


def _figures(folder: Path, library: Library) -> dict[str, Any]:
    unit = "modules", "\\unit"
    cells = read_report(folder / "area.json", *unit, "num_cells_by_type")
    if unknown := [kind for kind in cells if kind not in library.cells_with_area]:
        raise InputError(f"{library.source} gives no area for {', '.join(unknown)}")
    return {
        "area": _rounded(read_report(folder / "area.json", *unit, "area"), 9),
        "ram_bits": read_report(folder / "memories.json", *unit, "num_memory_bits"),
        **_clock_and_power((folder / "sta.log").read_text(encoding="utf-8")),
    }


def _clock_and_power(log: str) -> dict[str, float]:
    # OpenSTA goes on after an error, and then exits with 0.
    if error := re.search(r"^Error.*|^Warning.*black box.*", log, re.MULTILINE):
        raise _FlowError(f"OpenSTA says: {error[0]}")
    number = r"\d+\.?\d*(?:e[-+]\d+)?"
    nanoseconds = re.search(rf"^Period ({number})$", log, re.MULTILINE)
    watts = re.search("^Total" + 4 * f" +({number})", log, re.MULTILINE)
    if not (nanoseconds and watts and float(nanoseconds[1])):
        raise _FlowError(f"OpenSTA found no clock or no power:\n{tools.tail(log)}")
    _internal, switching, _leakage, total = map(float, watts.groups())
    if not switching:
        raise _FlowError("no net takes power, so a supply voltage or pins' capacitance is missing")
    return {
        "fmax_mhz": _rounded(1000 / float(nanoseconds[1]), 5),
        "power_mw": _rounded(1000 * total, 5),
    }


def _rounded(value: float, digits: int) -> float:
    """`value` to significant `digits`, since libraries differ by orders of magnitude."""
    return float(f"{value:.{digits}g}")
