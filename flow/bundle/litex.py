"""A core in a LiteX system on chip, with LiteX's own DMA on both of its streams."""

from os import PathLike
from pathlib import Path
from typing import Any

from ...support.errors import InputError, ToolError
from ...support.wording import option
from ...units.registry import UNITS, find_unit
from ...units.settings import ConfigLike, as_config
from ..render import render
from ..verilog.options import Options
from .generate import write_bundle

# LiteX's CPUs, by their packages' names, whose DMA needs no port of its own. The second kind writes
# through its cache, which `flush_cpu_dcache` empties.
_UNCACHED = {"cortex_m1", "cortex_m3", "cv32e40p", "cv32e41p", "eos_s3", "fazyrv", "femtorv"}
_UNCACHED |= {"firev", "gowin_emcu", "ibex", "kianv", "picorv32", "sentinel", "serv", "urv"}
_WRITE_THROUGH = {"lm32", "marocchino", "mor1kx", "vexriscv"}


def _is_coherent(soc: Any) -> bool:
    """Whether the DMA and the CPU are known to see each other's writes."""
    cpu = getattr(soc, "cpu", None)
    if hasattr(soc, "dma_bus") or cpu is None or cpu.name is None:
        return True
    # Not by `name`, which VexRiscv-SMP shares with VexRiscv.
    packages = {part for kind in type(cpu).__mro__ for part in kind.__module__.split(".")}
    if "vexriscv_smp" in packages:  # its own port to DRAM passes the L2 cache, which the DMA uses
        return bool(cpu.wishbone_memory)
    return not packages.isdisjoint(_UNCACHED | _WRITE_THROUGH)


def add_to_litex(
    soc: Any,
    config: ConfigLike,
    folder: str | PathLike[str],
    *,
    name: str = "congrua",
    assume_coherent: bool = False,
) -> list[Path]:
    """Adds a core to `soc` as `soc.NAME`, on its system clock, with two masters on its bus.

    It writes the core's bundle into `folder`, and returns the paths. NAME_litex.c among them has
    the C library's callbacks. A SoC whose caches could hide data from the DMA is refused, unless
    `assume_coherent` says that the stack and the matrices are in memory that no cache holds.
    """
    config = as_config(config)
    if not find_unit(config.unit).library:
        cores = ", ".join(unit for unit, record in UNITS.items() if record.library)
        raise InputError(
            f"LiteX's DMA is for the units that speak the command protocol ({cores}): generate "
            f"{config.unit} with {option('bus', 'wishbone')} instead"
        )
    if config.input_bits != 32:
        raise InputError(f"LiteX's DMA moves words of 32 bits: use a {option('width')} up to 32")
    try:
        from .litex_dma import DmaCore
    except ImportError as error:
        raise ToolError(
            'LiteX is not installed: add Congrua\'s extra `litex` with `pip install ".[litex]"` '
            "in its checkout"
        ) from error
    if not hasattr(soc, "bus") or hasattr(soc, name):
        raise InputError(f"soc must be a LiteX SoC that has nothing called {name!r} yet")
    if not (assume_coherent or _is_coherent(soc)):
        raise InputError(
            f"the caches of this SoC's {type(soc.cpu).__name__} could leave it or the DMA with "
            "stale data: build it with --with-coherent-dma if the CPU has that option, or pass "
            "assume_coherent=True if no cache holds the stack or the matrices"
        )
    glue = {f"{name}_litex.{end}": render(f"c/litex.{end}", name=name) for end in "ch"}
    paths = write_bundle(config, Path(folder), name, Options(), glue)
    soc.platform.add_source(str(paths[0].absolute()))
    core = DmaCore(name, soc.bus.address_width)
    soc.add_module(name=name, module=core)
    bus = getattr(soc, "dma_bus", soc.bus)  # where there is one, it keeps the caches coherent
    bus.add_master(name=f"{name}_reader", master=core.reader.bus)
    bus.add_master(name=f"{name}_writer", master=core.writer.bus)
    return paths
