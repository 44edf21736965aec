"""A design's area and clock on a device, from its blocks' costs and without synthesis."""

from ...constraints.devices import DEVICES, Device, family_of
from ...families.resources import Resources
from ...hw.cost.inventory import fit
from ...model.design.config import Config
from ...support.errors import InputError
from ...support.progress import note
from ...support.wording import option
from ...units.registry import find_unit
from .yosys import Area


def _resources(config: Config) -> Resources:
    estimate = find_unit(config.unit).resources
    if estimate is None:
        raise InputError(
            f"{config.unit} has no estimates, so its area must be measured: use "
            f"{option('synth', True)}"
        )
    return estimate(config)


def _area(resources: Resources, device: Device) -> Area:
    family, cells = device.family, None
    if family_of(device).shared_cells:
        cells = resources.cells or resources.luts + resources.ffs
    luts, ffs = resources.logic(family)
    return Area(luts, ffs, resources.dsps(family), resources.block_rams(family), cells)


def _clock(resources: Resources, device: Device) -> float | None:
    slowness = dict(family_of(device).slowness).get(device.speed)
    return round(resources.mhz / slowness, 1) if resources.mhz and slowness else None


def estimate(config: Config, device: Device) -> tuple[Area, float | None]:
    """A design's area, and its clock in MHz if the device's family has estimates of that."""
    resources = _resources(config)
    return _area(resources, device), _clock(resources, device)


def fits(config: Config, device: Device) -> bool:
    return not _area(_resources(config), device).excess(device)


def figures(config: Config, device: Device) -> dict[str, float]:
    """A design's estimates, under their names in a sweep's JSON."""
    resources = _resources(config)
    found: dict[str, float] = {**_area(resources, device).figures()}
    if mhz := _clock(resources, device):
        found["fmax_mhz"] = mhz
    return {"memory_bits": resources.memory_bits} | {f"{k}_estimate": x for k, x in found.items()}


def errors(unit: str, device: Device) -> dict[str, float]:
    """The estimates' errors, if bench/estimates.py has measured them for this unit and family.

    For DSPs and block RAMs each is the worst seen, and else the share that nine designs in ten
    were within.
    """
    return dict(fit()["errors"].get(unit, {}).get(device.family, {}))


def warn_if_too_large(config: Config) -> None:
    """Warns of a design that fits no listed device, since it may take an hour to generate."""
    if find_unit(config.unit).resources is None:
        return
    resources = _resources(config)
    if all(_area(resources, device).excess(device) for device in DEVICES.values()):
        largest = max(DEVICES.values(), key=lambda device: device.luts)
        note(
            f"this {config.unit} is larger than any listed device: on {largest.name}, the largest, "
            f"it needs an estimated {', '.join(_area(resources, largest).excess(largest))}"
        )
