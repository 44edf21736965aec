"""The designs that `explore` looks through when it is given no ranges."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from ..constraints.devices import Device, family_of
from ..flow.fpga.estimates import estimate
from ..model.design.config import MAX_LANES, Config, LaneConfig
from ..support.errors import InputError
from ..support.progress import progress
from ..support.rounding import ceil_div
from ..units.registry import find_unit
from . import jobs
from .front import area_percent, on_front
from .workload import Workload

_CHANNELS = 1, 2, 3, 4, 6, 8, 12, 16


def wanted(unit: str, axes: dict[str, list[Any]]) -> bool:
    """A search is for a unit whose lanes are open, when no parameter has several values."""
    record = find_unit(unit)
    searchable = record.resources and (record.candidates or issubclass(record.config, LaneConfig))
    open_lanes = bool(searchable) and "lanes" not in axes
    return open_lanes and all(len(values) == 1 for values in axes.values())


def search(
    unit: str,
    given: dict[str, Any],
    workload: Workload,
    method: str,
    device: Device,
    assumed_mhz: float | None = None,
) -> tuple[list[Config], int]:
    """The Pareto front of the designs that fit, fastest first, and how many were looked at.

    If none fits, it gives the smallest. Every design is taken at the workload's bounds, which needs
    only formulas, and at its own estimated clock if it has one and none is assumed.
    """
    bounds, problem = workload.at_its_bounds(), None
    fitting: dict[Config, tuple[float, float]] = {}  # their time and area
    too_large: dict[Config, float] = {}
    candidates = list(_candidates(unit, given, workload, device))
    for number, parameters in enumerate(candidates):
        progress("Searching", number, len(candidates))
        try:
            config = jobs.configure(unit, parameters, bounds, method, device, tight=True)
            area, mhz = estimate(config, device)
            fits = not area.excess(device)
            if fitting and not fits:
                continue
            time = jobs.predict(config, bounds, method).cycles / (assumed_mhz or mhz or 1)
        except InputError as error:
            problem = problem or error
            continue
        if fits:
            fitting[config] = time, area_percent(area, device)
        else:
            too_large[config] = area_percent(area, device)
    if not fitting and not too_large:
        raise problem or InputError(f"no design of {unit} can do the job")
    front = on_front(fitting, fitting.__getitem__)
    return front or [min(too_large, key=too_large.__getitem__)], len(candidates)


def _candidates(
    unit: str, given: dict[str, Any], workload: Workload, device: Device
) -> Iterator[dict[str, Any]]:
    """The parameters of each design to try, from the smallest up."""
    record, order = find_unit(unit), max(workload.shape[0], 1)
    if record.candidates:
        yield from record.candidates(given)
        return
    # Lanes that just cover the rows in a few groups leave none idle.
    covering = {ceil_div(order, groups) for groups in range(1, 7)}
    usual = {base << shift for base in (1, 3) for shift in range(MAX_LANES.bit_length())}
    most = min(MAX_LANES, max(device.dsps, 8), order if record.methods else MAX_LANES)
    lanes = sorted(count for count in {*usual, *covering, most - 1, most} if 1 <= count <= most)
    axes = {
        "channels": _CHANNELS,
        "width": family_of(device).widths,
        "lanes": lanes,
    }
    axes = {name: x for name, x in axes.items() if name in record.parameters and name not in given}
    for values in product(*axes.values()):
        parameters = given | dict(zip(axes, values, strict=True))
        if parameters["lanes"] * parameters.get("channels", 1) <= max(device.dsps, 8):
            yield parameters
