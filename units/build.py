"""From a configuration to its hardware."""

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


def check_bus(config: Config, bus: str | None) -> None:
    if bus is None:
        return
    if bus not in BUSES:
        raise InputError(f"there is no bus {excerpt(str(bus))}: choose from {', '.join(BUSES)}")
    if not find_unit(config.unit).library:
        cores = ", ".join(name for name, record in UNITS.items() if record.library)
        raise InputError(
            f"{option('bus')} is for the units that speak the command protocol ({cores}), and "
            f"{config.unit} has only its streams"
        )


def build_top(config: Config, bus: str | None) -> Block:
    """The unit with the ports that its Verilog has: AXI4-Stream, or a bus."""
    check_bus(config, bus)
    return (SLAVES[bus] if bus else AxiStream)(build_unit(config))
