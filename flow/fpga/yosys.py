"""Yosys and nextpnr: native ones, or the WebAssembly builds of the extra `fpga`."""

import json
import math
import re
import shutil
import sysconfig
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from ...constraints.devices import Device, family_of
from ...families.family import Router
from ...families.known import FAMILIES
from ...support import tools, webassembly
from ...support.cache import package_version
from ...support.errors import InputError, NoAnswerError, ToolError
from ...support.wording import option
from ..verilog.source import ECP5_ENDING
from .packing import logic_cells

OLDEST_YOSYS = 0, 40
RESOURCES = {
    "luts": "LUTs",
    "ffs": "flip-flops",
    "dsps": "DSPs",
    "brams": "block RAMs",
    "cells": "logic cells",
}


@dataclass(frozen=True)
class Area:
    """Resources used. `cells` is for the iCE40, whose LUTs, flip-flops and carries share them."""

    luts: int
    ffs: int
    dsps: int
    brams: int
    cells: int | None = None

    def figures(self) -> dict[str, int]:
        return {key: used for key, used in asdict(self).items() if used is not None}

    def excess(self, device: Device) -> list[str]:
        """What the device has too little of."""
        return [
            f"{used} {RESOURCES[key]} of {getattr(device, key)}"
            for key, used in self.figures().items()
            if used > getattr(device, key)
        ]


def find_tool(name: str) -> str:
    """A tool's path. A native build is preferred, unless it is older than the WebAssembly build.

    Distributions install old versions for other packages' sake, whose figures differ from ours.
    """
    native, wasm = shutil.which(name), f"yowasp-{name}"
    built = shutil.which(wasm, path=sysconfig.get_path("scripts")) or shutil.which(wasm)
    advice = 'add Congrua\'s extra `fpga` with `pip install ".[fpga]"` in its checkout'
    if native and built and _is_passed_over(name, native, built):
        native = None
    if not (found := native or built):
        raise ToolError(f"{name} is not installed: put it on PATH, or {advice}")
    if name == "yosys" and () < _release(found) < OLDEST_YOSYS:
        raise ToolError(
            f"{found} is {_version(found)}, which is too old: install Yosys "
            f"{'.'.join(map(str, OLDEST_YOSYS))} or later, or {advice}"
        )
    return found


def _is_passed_over(name: str, native: str, built: str) -> bool:
    """A packer must have the same chip database as its router, so it goes the router's way."""
    for family in FAMILIES.values():
        packer = family.board and family.board.packer
        if family.router and packer and packer.tool == name:
            return _is_webassembly(find_tool(family.router.tool))
    return _release(native) < _release(built)


def _is_webassembly(path: str) -> bool:
    return Path(path).name.startswith("yowasp-")


def run_tool(name: str, arguments: list[str], folder: Path, timeout: float | None = None) -> None:
    path = find_tool(name)
    program = webassembly.command(path) if _is_webassembly(path) else [path]
    tools.run([*program, *arguments], folder, timeout=timeout, name=name)


def tool_version(name: str) -> str:
    return _version(find_tool(name))


@cache
def _version(path: str) -> str:
    if _is_webassembly(path):
        return f"{Path(path).stem} {package_version(Path(path).stem)}"
    return tools.run([path, "--version"], Path.cwd()).strip()


def _release(path: str) -> tuple[int, ...]:
    numbers = re.search(r"(\d+)\.(\d+)", _version(path))
    return tuple(map(int, numbers.groups())) if numbers else ()


def yosys(
    folder: Path, script: list[str], timeout: float | None = None, files: Mapping[str, str] = {}
) -> None:
    """Writes `files` and runs a script, whose paths must be relative for WebAssembly's sake."""
    for name, text in {**files, "script.ys": "\n".join(script) + "\n"}.items():
        (folder / name).write_text(text, encoding="utf-8")
    run_tool("yosys", ["-q", "-l", "yosys.log", "script.ys"], folder, timeout)
    # Yosys only warns of these, and goes on to write a wrong netlist.
    log = (folder / "yosys.log").read_text(errors="replace")
    if conflict := re.search(r"(Driver-driver conflict|multiple conflicting drivers) for .*", log):
        raise ToolError(f"Yosys's netlist is wrong, since a net has two drivers: {conflict[0]}")


def reading(files: list[str]) -> list[str]:
    """Yosys's commands to read the files. One that ends in `ECP5_ENDING` overwrites modules."""
    return [f"read_verilog {'-overwrite ' * file.endswith(ECP5_ENDING)}{file}" for file in files]


def synthesis_script(device: Device, files: list[str], top: str, flags: str = "") -> list[str]:
    """Congrua's own script, which writes netlist.json and area.json.

    Lanes, banks, reducers, writers and relays stay modules, or Yosys would merge the copies of a
    broadcast register that each of them keeps, and one flip-flop would drive the whole chip. So do
    an on-line cell's corners, where it would double the area to hurry a late select signal.
    A module called `unit` is left standing, so that it can be counted by itself."""
    family = family_of(device)
    kept = "lane", "bank", "reducer", "writer", "relay", "corners"
    # An iCE40 is too small for that to matter, and needs the area.
    apart = "" if family.shared_cells else "".join(f" *__{name}*" for name in kept)
    return [
        *reading(files),
        f"hierarchy -top {top}",
        # Yosys re-encodes an FSM as one-hot only if reset alone has to start it.
        "proc",
        "setattr -unset init w:fsm_state",
        f"setattr -mod -set keep_hierarchy 1 unit{apart}",
        " ".join(filter(None, [family.synthesis, flags, f"-top {top}"])),
        "setattr -mod -unset keep_hierarchy *__*",
        "flatten",
        "delete t:$scopeinfo",  # an old nextpnr would try to place these
        "tee -q -o area.json stat -json",
        "write_json netlist.json",
    ]


def read_report(path: Path, *keys: str) -> Any:
    """A figure of a tool's JSON report. One that is missing is an error, never a zero."""
    try:
        found = json.loads(path.read_text())
        for key in keys:
            found = found[key]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise ToolError(f"the tool's report {path.name} has no {'.'.join(keys)}") from error
    return found


def read_area(path: Path, device: Device, module: str) -> Area:
    """A flattened module's area, from the output of `stat -json`."""
    cells = read_report(path, "modules", f"\\{module}", "num_cells_by_type")

    def used(kinds: Mapping[str, float]) -> int:
        matches = ((x, cell) for x in kinds for cell in cells if re.fullmatch(x, cell))
        return math.ceil(sum(kinds[pattern] * cells[cell] for pattern, cell in matches))

    if unknown := [cell for cell in cells if not family_of(device).has_cell(cell)]:
        raise ToolError(
            f"Yosys's report has cells that Congrua cannot count on {device.name}: "
            + ", ".join(unknown)
        )
    area = Area(**{resource: used(kinds) for resource, kinds in family_of(device).cells.items()})
    if not area.luts or not area.ffs:
        raise ToolError(f"Yosys's report has no LUTs or no flip-flops among {', '.join(cells)}")
    if family_of(device).shared_cells:
        return replace(
            area, cells=logic_cells(read_report(path.with_name("netlist.json"), "modules"))
        )
    return area


def router_of(device: Device) -> Router:
    router = family_of(device).router
    if not router or not device.route:
        raise InputError(f"{device.name} is for synthesis only: leave out {option('route')}")
    return router


def place_and_route(
    folder: Path, device: Device, arguments: list[str], timeout: float | None = None
) -> None:
    """Routes netlist.json."""
    router = router_of(device)
    if router.open_carries:
        _open_carries(folder / "netlist.json")
    command = [*device.route, *arguments]
    command += ["--json", "netlist.json", "--report", "route.json", "--timing-allow-fail"]
    try:
        run_tool(router.tool, [*command, "-l", "nextpnr.log"], folder, timeout)
    except ToolError as error:
        if full := re.search(
            r"Unable to (place|find (a )?legal placement).*|Failed to expand.*", str(error)
        ):
            raise NoAnswerError(f"the design does not fit {device.name}: {full[0]}") from error
        raise


def _open_carries(path: Path) -> None:
    """On a Nexus, Yosys ties each chain's first carry to zero (its issue 4081)."""
    netlist = json.loads(path.read_text())
    for module in netlist["modules"].values():
        adders = [x["connections"] for x in module["cells"].values() if x["type"] == "CCU2"]
        carries = {bit for ports in adders for bit in ports.get("COUT", [])}
        for ports in adders:
            if carries.isdisjoint(ports.get("CIN", [])):
                ports.pop("CIN", None)
    path.write_text(json.dumps(netlist))


def read_clocks(folder: Path) -> dict[str, float]:
    """Each clock's highest frequency in MHz, after `place_and_route`."""
    clocks = read_report(folder / "route.json", "fmax")
    if not clocks:
        raise ToolError("nextpnr's report has no clock frequency")
    return {c: read_report(folder / "route.json", "fmax", c, "achieved") for c in clocks}
