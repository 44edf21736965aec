"""`synthesize`: a unit's area and Fmax on an FPGA, or by way of `cells`, on standard cells."""

import json
import shutil
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import overload

from ...constraints.devices import (
    REFERENCE,
    Device,
    DeviceLike,
    clock_caveat,
    family_of,
    load_device,
)
from ...model.design.config import Config
from ...support.cache import cached, digest
from ...support.errors import InputError, NoAnswerError
from ...support.plain import takes_numpy
from ...support.progress import progress
from ...support.wording import option
from ...units.settings import ConfigLike, as_config
from ..cells.liberty import Library, load_library
from ..cells.synth import CellSynthesis, synthesize_cells
from ..verilog.source import unit_sources
from .yosys import (
    Area,
    place_and_route,
    read_area,
    read_clocks,
    router_of,
    synthesis_script,
    tool_version,
    yosys,
)

_TARGET_MHZ = 200  # out of reach on purpose, so that nextpnr works on the slowest paths


@dataclass(frozen=True)
class Synthesis:
    """A unit on an FPGA: its own `area` by Yosys and, if it was routed, nextpnr's `fmax_mhz`."""

    device: Device
    area: Area
    fmax_mhz: float | None
    tools: tuple[str, ...]
    logs: Path

    @property
    def fits(self) -> bool:
        return not self.area.excess(self.device)

    def figures(self) -> dict[str, float]:
        clock = {} if self.fmax_mhz is None else {"fmax_mhz": self.fmax_mhz}
        return {**self.area.figures(), **clock}

    @property
    def clock_caveat(self) -> str | None:
        """What `fmax_mhz` leaves out, if anything."""
        return clock_caveat(self.device) if self.fmax_mhz and self.area.dsps else None


def _probe(config: Config) -> str:
    """The unit between registers on three pins: inputs are shifted in, and outputs folded out."""
    inputs, outputs = config.input_bits + 4, config.output_bits + 3
    return f"""
module probe (input wire clk, input wire serial_in, output wire serial_out);
  reg [{inputs - 1}:0] shifted;
  reg [{outputs - 1}:0] held, folded;
  wire [{outputs - 1}:0] out;
  always @(posedge clk) begin
    shifted <= {{shifted, serial_in}};
    held <= out;
    folded <= {{folded, 1'b0}} ^ held;
  end
  assign serial_out = folded[{outputs - 1}];
  unit unit (
    .clk(clk), .rst(shifted[0]), .m_axis_tready(shifted[1]), .s_axis_tvalid(shifted[2]),
    .s_axis_tlast(shifted[3]), .s_axis_tdata(shifted[{inputs - 1}:4]), .s_axis_tready(out[0]),
    .m_axis_tvalid(out[1]), .m_axis_tlast(out[2]), .m_axis_tdata(out[{outputs - 1}:3])
  );
endmodule
"""


def library_instead(liberty: str | PathLike[str], device: DeviceLike, *, route: bool) -> Library:
    """The library, if nothing was asked for that only an FPGA has."""
    for name, given in {"device": device != REFERENCE, "route": route}.items():
        if given:
            raise InputError(
                f"{option(name)} is for an FPGA, and {option('liberty')} for standard cells: "
                "give only one"
            )
    return load_library(liberty)


@overload
def synthesize(
    config: ConfigLike,
    device: DeviceLike = ...,
    *,
    route: bool = ...,
    seed: int = ...,
    timeout: float | None = ...,
    liberty: None = ...,
) -> Synthesis: ...


@overload
def synthesize(
    config: ConfigLike, *, timeout: float | None = ..., liberty: str | PathLike[str]
) -> CellSynthesis: ...


@takes_numpy
def synthesize(
    config: ConfigLike,
    device: DeviceLike = REFERENCE,
    *,
    route: bool = False,
    seed: int = 1,
    timeout: float | None = None,
    liberty: str | PathLike[str] | None = None,
) -> Synthesis | CellSynthesis:
    """Runs Yosys and, with `route`, nextpnr. Cached by design, tool version and seed.

    With the path of a `liberty` file, it runs Yosys and OpenSTA on those standard cells instead.
    """
    if liberty is not None:
        library = library_instead(liberty, device, route=route)
        return synthesize_cells(as_config(config), library, timeout)
    target = load_device(device)
    config = as_config(config).for_dsp(target.dsp)
    router = router_of(target) if route else None
    sources = unit_sources(config).for_family(family_of(target)).files("unit")
    sources["probe.v"] = _probe(config)
    script = synthesis_script(target, list(sources), "probe")
    versions = [tool_version("yosys")]

    def run_yosys(folder: Path) -> None:
        progress(f"Synthesising {config.unit} for {target.name}")
        yosys(folder, script, timeout, sources)
        read_area(folder / "area.json", target, "unit")

    logs = netlist = cached("synthesis", digest(sources, script, versions), run_yosys)
    area, fmax = read_area(netlist / "area.json", target, "unit"), None

    def run_nextpnr(folder: Path) -> None:
        progress(f"Placing and routing {config.unit} on {target.name}")
        shutil.copy(netlist / "netlist.json", folder)
        pins = []
        if router and router.probe_pins:
            flag, text = router.probe_pins
            (folder / "pins.txt").write_text(text)
            pins = [flag, "pins.txt"]
        place_and_route(folder, target, arguments + pins, timeout)
        clocks = read_clocks(folder)
        (folder / "netlist.json").unlink()
        (folder / "fmax.json").write_text(json.dumps(round(min(clocks.values()), 2)))

    if router:
        if excess := area.excess(target):
            raise NoAnswerError(
                f"{config.unit} does not fit {target.name}: it needs {', '.join(excess)}"
            )
        arguments = ["--freq", str(_TARGET_MHZ), "--seed", str(seed)]
        versions.append(tool_version(router.tool))
        logs = cached("routing", digest(netlist.name, target, arguments, versions), run_nextpnr)
        fmax = json.loads((logs / "fmax.json").read_text())
    return Synthesis(target, area, fmax, tuple(versions), logs)
