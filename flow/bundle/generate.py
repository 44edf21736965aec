"""What `generate` writes: a core, and all that it takes to use it without Congrua."""

from os import PathLike
from pathlib import Path
from typing import Any

from ...constraints.devices import DeviceLike
from ...model.design.config import Config
from ...support.output import write_files
from ...support.progress import progress
from ...units.registry import find_unit
from ...units.settings import ConfigLike, as_config
from ..fpga.estimates import warn_if_too_large
from ..render import render
from ..verilog.options import Options, targeted
from ..verilog.source import default_name, named_sources
from .datasheet import datasheet
from .library import library
from .manifest import manifest_text, recorded
from .testbench import describe_bare, testbench


def generate(
    config: ConfigLike,
    folder: str | PathLike[str],
    *,
    name: str | None = None,
    bus: str | None = None,
    no_init: bool = False,
    device: DeviceLike | None = None,
    timescale: str | None = None,
    active_low_reset: bool = False,
    bare: bool = False,
) -> list[Path]:
    """Writes a unit's bundle into a folder, and returns the paths, the Verilog's first.

    With a `bus`, "axi-lite" or "wishbone", the unit is behind registers. With `no_init`, no
    register or RAM has an initial value, as in an ASIC. With a `device`, it is the design that
    `synthesize` measures there. A `timescale` such as "1ns/1ps" heads each Verilog file. With
    `active_low_reset`, the port `rst_n` takes the place of `rst`. With `bare`, a pipeline is a
    plain module, with `clk`, `enable` and a port for each field.
    """
    options = Options(
        bus=bus, no_init=no_init, timescale=timescale, active_low_reset=active_low_reset, bare=bare
    )
    config, options = targeted(as_config(config), options, device)
    name = default_name(config) if name is None else name
    return write_bundle(config, Path(folder), name, options, {})


def write_bundle(
    config: Config, folder: Path, name: str, options: Options, extra: dict[str, str]
) -> list[Path]:
    record, bus = find_unit(config.unit), options.bus
    warn_if_too_large(config)
    progress(f"Generating {config.unit}")
    sources = named_sources(config, name, options)
    top: dict[str, Any] = {
        "name": name,
        "bus": bus,
        "bare": describe_bare(config) if options.bare else None,
    }
    timing = render("timing.sdc", reset=options.reset, **top)  # Vivado reads it too
    files = sources.files(name) | {
        f"{name}_tb.v": testbench(config, name, options),
        f"{name}.md": datasheet(config, name, options, sources.rams),
        f"{name}.core": render("fusesoc.core", config=config, record=record, **top),
        f"{name}.sdc": timing,
        f"{name}.xdc": timing,
    }
    files |= library(config, name, bus) | extra
    files[f"{name}.json"] = manifest_text(config, name, files, options)
    paths = {folder / file: text for file, text in files.items()}
    write_files(paths, recorded(folder / f"{name}.json"))
    return list(paths)
