"""A unit's synthesised netlist, as Verilog that a simulator can run."""

import re
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ...constraints.devices import DEVICES, Device, family_of
from ...families.family import Gates
from ...model.design.config import Config
from ...support.cache import cached, digest
from ...support.errors import InputError
from ..render import render
from ..verilog.source import unit_sources
from .yosys import reading, synthesis_script, tool_version, yosys

USUAL_DEVICE = "ice40-up5k"  # Yosys has models of all that family's cells
_MODULE = re.compile(r"^(?:\(\*.*\*\)\s*)*module (\w+)(?s:.*?)^endmodule", re.MULTILINE)


class Ties(NamedTuple):
    """A core as users wire it: `m_axis_tready` is high, and `s_axis_tlast` is `last`, if given."""

    last: int | None


def gates_of(device: Device) -> Gates:
    gates = family_of(device).gates
    if not gates:
        others = [name for name, other in DEVICES.items() if family_of(other).gates]
        raise InputError(
            f"Congrua has no models of the DSPs of {device.name}, so its netlist cannot be "
            f"simulated: choose from {', '.join(others)}"
        )
    return gates


def gate_level(config: Config, device: Device, ties: Ties | None = None) -> str:
    """The module `unit`, with the models of its cells.

    With `ties`, the netlist comes from a user's plain script, and otherwise from Congrua's.
    """
    gates = gates_of(device)
    sources = unit_sources(config).for_family(family_of(device)).files("unit")
    if ties:
        sources["tied.v"] = render("tied.v", config=config, last=ties.last)
        script = [*reading(list(sources)), f"{gates.plain} {gates.flags} -top tied"]
        script.append("rename tied unit")
    else:
        script = synthesis_script(device, list(sources), "unit", gates.flags)
    script += ["setundef -zero -params", "splitnets", "opt_clean -purge"]
    script.append("write_verilog -noattr gates.v")
    script += [f"write_file {Path(x).name} {x}" for x in gates.models + gates.included]

    run = partial(yosys, script=script, files=sources)
    folder = cached("gates", digest(sources, script, tool_version("yosys")), run)
    netlist = (folder / "gates.v").read_text()
    return gates.preamble + _only_used(_models(gates, folder), netlist) + netlist


def _models(gates: Gates, folder: Path) -> str:
    text = "".join((folder / Path(path).name).read_text() for path in gates.models)
    for name in (Path(path).name for path in gates.included):
        text = text.replace(f'`include "{name}"', (folder / name).read_text())
    return text + (render(gates.own_models) if gates.own_models else "")


def _only_used(models: str, netlist: str) -> str:
    """The models without those that the netlist does not reach, some of which Icarus refuses."""
    bodies = {match[1]: match[0] for match in _MODULE.finditer(models)}
    used, pending = set[str](), [netlist]
    while pending:
        reached = bodies.keys() & set(re.findall(r"\w+", pending.pop())) - used
        used |= reached
        pending += [bodies[name] for name in reached]
    return _MODULE.sub(lambda match: match[0] if match[1] in used else "", models)
