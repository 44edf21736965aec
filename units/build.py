"""From a configuration to its hardware."""

from ..hw.base.bare import BareModule
from ..hw.base.internals import mark_used
from ..hw.base.pipeline import Pipeline
from ..hw.base.ports import Block
from ..hw.base.streams import AxiStream, Unit
from ..hw.bus.slaves import SLAVES
from ..model.design.config import Config
from ..model.interface.registers import BUSES
from ..support.errors import InputError
from ..support.wording import excerpt, option
from .registry import UNITS, find_unit
from .settings import ConfigLike, as_config


def build_unit(config: ConfigLike) -> Unit:
    """The Amaranth component, with the streams `commands` and `replies`."""
    config = as_config(config)
    return find_unit(config.unit).hardware(config)


def check_bus(bus: str | None) -> None:
    if bus is not None and bus not in BUSES:
        raise InputError(f"there is no bus {excerpt(str(bus))}: choose from {', '.join(BUSES)}")


def build_top(config: Config, bus: str | None) -> Block:
    """The unit with the ports that its Verilog has: AXI4-Stream, or a bus."""
    check_bus(bus)
    return (SLAVES[bus] if bus else AxiStream)(build_unit(config))


def build_bare(config: Config) -> BareModule:
    """A pipeline's datapath as a plain module, with a port for each field."""
    record = find_unit(config.unit)
    # A user's `hardware` may be any function, so only what it returns tells.
    unit = build_unit(config) if record.is_pipeline or not record.is_built_in else None
    if isinstance(unit, Pipeline) and type(unit).elaborate is Pipeline.elaborate:
        return BareModule(config, unit)
    if unit is not None:
        mark_used(unit)
    ours = ", ".join(name for name, each in UNITS.items() if each.is_pipeline)
    raise InputError(
        f"{option('bare', True)} is for a pipeline ({ours}, or a `Pipeline` of your own that "
        f"defines only `compute`), and {config.unit} needs its handshake"
    )
