"""A core's datasheet. Its RAMs come from the Verilog, and the rest from the model."""

from collections.abc import Sequence
from typing import Any

from ...constraints.devices import DEVICES, REFERENCE, Device
from ...families.known import FAMILIES
from ...model.design.config import Config
from ...model.design.pipelined import PipelinedConfig
from ...model.interface import registers
from ...units.registry import find_unit
from ..render import LONGEST_TEXT, render
from ..verilog.options import Options
from ..verilog.rams import RamModule
from .testbench import describe_bare


def datasheet(config: Config, name: str, options: Options, rams: Sequence[RamModule] = ()) -> str:
    record = find_unit(config.unit)
    page = record.datasheet(config)
    template, values = ("plain", {"text": page}) if isinstance(page, str) else page
    usual: dict[str, Any] = {
        "title": record.title,
        "config": config,
        "bus": options.bus,
        "bare": describe_bare(config) if options.bare else None,
        "input_title": "Input bits" if options.bus else "`s_axis_tdata`",
        "output_title": "Output bits" if options.bus else "`m_axis_tdata`",
        "longest_text": LONGEST_TEXT,
        "has_commands": bool(record.library),
        "has_circuits": isinstance(config, PipelinedConfig) or bool(record.circuits(config)),
        "options": options,
        "rams": rams,
        "device": _counted_on(config, options),
        "families": FAMILIES,
        "registers": registers,
        "handshake": _handshake(config),
        "resources": record.resources and record.resources(config),
    }
    return render(f"datasheets/{template}.md", name=name, **usual, **values)


def _counted_on(config: Config, options: Options) -> Device:
    """The device whose DSPs are counted: the one given, or the first with the design's shape."""
    if options.device:
        return DEVICES[options.device]
    shape = getattr(config, "dsp", None)
    return next((x for x in DEVICES.values() if x.dsp == shape), DEVICES[REFERENCE])


def _handshake(config: Config) -> str:
    """The datasheet's note on combinational paths, which are unknown for a user's own streams."""
    record = find_unit(config.unit)
    if record.is_pipeline:
        return (
            "A stall stops the whole pipeline, so `s_axis_tready` follows `m_axis_tready` within "
            "the cycle. Put a register slice on one side if that path is too long."
        )
    return "No other output depends on an input within a cycle." if record.is_built_in else ""
