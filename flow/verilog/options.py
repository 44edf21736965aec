"""What a user may choose about the Verilog round a unit, apart from the unit's own parameters."""

import re
from dataclasses import asdict, dataclass, replace
from typing import Any

from ...constraints.devices import DEVICES, DeviceLike, family_of, load_device
from ...families.family import Family
from ...model.design.config import Config, flag
from ...support.errors import InputError
from ...support.wording import excerpt, option

_TIME = r"\s*(1|10|100)\s*([munpf]?)s\s*"
_EXPONENTS = {"": 0, "m": -3, "u": -6, "n": -9, "p": -12, "f": -15}


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options of `generate`, under the names that its flags and its manifest give them.

    `device` is a listed one. Without it, the Verilog must come out right on every family.
    """

    bus: str | None = None
    no_init: bool = False
    device: str | None = None
    timescale: str | None = None
    active_low_reset: bool = False
    bare: bool = False

    def __post_init__(self) -> None:
        if self.bare and self.bus is not None:
            raise InputError(
                f"{option('bare', True)} has no handshake for {option('bus')}: give only one"
            )
        if self.bare and self.active_low_reset:
            raise InputError(
                f"{option('bare', True)} has no reset: leave out {option('active_low_reset', True)}"
            )
        if self.timescale is not None:
            object.__setattr__(self, "timescale", _checked_timescale(self.timescale))

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value}

    def flags(self) -> list[str]:
        return [flag(name, value) for name, value in self.given().items()]

    @property
    def family(self) -> Family | None:
        return family_of(DEVICES[self.device]) if self.device else None

    @property
    def reset(self) -> str:
        """The name of the reset port."""
        return "rst_n" if self.active_low_reset else "rst"


def listed_like(device: DeviceLike | None) -> str | None:
    """A listed device of the same family, so that a manifest needs no device file of a user's."""
    if device is None:
        return None
    target = load_device(device)
    same_family = (name for name, x in DEVICES.items() if x.family == target.family)
    return target.name if DEVICES.get(target.name) == target else next(same_family)


def targeted(config: Config, options: Options, device: DeviceLike | None) -> tuple[Config, Options]:
    """The design and the options for a device, if one is given."""
    if device is None:
        return config, options
    target = load_device(device)
    return config.for_dsp(target.dsp), replace(options, device=listed_like(target))


def _checked_timescale(text: object) -> str:
    match = re.fullmatch(f"{_TIME}/{_TIME}", text) if isinstance(text, str) else None
    if not match:
        raise InputError(
            f"{option('timescale')} must be a unit and a precision, such as 1ns/1ps, each of 1, 10 "
            f"or 100 s, ms, us, ns, ps or fs; not {excerpt(str(text))}"
        )
    unit, precision = (len(match[k]) + _EXPONENTS[match[k + 1]] for k in (1, 3))
    if precision > unit:
        raise InputError(f"the precision of {option('timescale', text)} is coarser than its unit")
    return "".join(match[0].split())
