"""Which width, how many lanes, how many channels: a sweep over a unit's parameters."""

import math
from dataclasses import asdict, dataclass
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Any

from ..constraints.devices import REFERENCE, Device, DeviceLike, clock_caveat, load_device
from ..flow.cells.synth import ACTIVITY, assumptions
from ..flow.fpga import estimates
from ..flow.fpga.synth import library_instead
from ..host.files.reader import read_matrix
from ..host.matrices import MatrixLike
from ..model.design.config import Config
from ..support.errors import InputError
from ..support.loading import display_name
from ..support.parallel import workers
from ..support.plain import takes_numpy
from ..support.progress import note, progress
from ..support.wording import option
from ..units.record import UnitRecord
from ..units.registry import UnitLike, find_unit
from ..units.settings import ConfigLike, Settings, load_settings, merged
from . import jobs as unit_jobs, search
from .front import is_mistiled, judge, judge_cells
from .measure import Measurement, measure
from .report import Report, Row
from .sweep_report import sweep_report
from .values import MAX_POINTS, Values, parse_values
from .workload import MatrixWorkload, Workload

_MOST_SHOWN, _MOST_MEASURED = 20, 5  # points of the Pareto front that a search finds
# What stands for standard cells where a design is sized: it has room for anything.
_BOUNDLESS = Device(name="cells", family="ecp5", luts=10**9, ffs=10**9, dsps=10**9, brams=10**9)


@dataclass(frozen=True)
class Sweep:
    """A sweep's result: its `points`, as in the JSON, and the fastest config that fits, if any."""

    report: Report
    best: Config | None

    @property
    def points(self) -> list[Row]:
        return self.report.rows


@takes_numpy
def explore(
    unit: UnitLike,
    *,
    workload: MatrixLike | str | PathLike[str] | None = None,
    rhs: MatrixLike | str | PathLike[str] | None = None,
    order: int | None = None,
    bits: int | None = None,
    method: str = "auto",
    device: DeviceLike = REFERENCE,
    synth: bool = False,
    route: bool = False,
    liberty: str | PathLike[str] | None = None,
    clock: float | None = None,
    verify: bool = False,
    seed: int = 1,
    timeout: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    preset: str | None = None,
    config: ConfigLike | None = None,
    **parameters: Values | None,
) -> Sweep:
    """Sweeps a unit over every combination of `parameters`, such as `lanes="4..16:4"`.

    The workload is a matrix or its file, as `solve` takes it, or an `order` and entry `bits`.
    A `preset` or `config` gives the parameters that are not swept. If none has several
    values and `lanes` is not given, it searches those that are open, and gives the front. Where
    nothing is routed, times come from each design's estimated clock on an ECP5, or from a `clock`
    in MHz, and are then marked as assumed.

    With a `liberty` file, every point is measured on those standard cells, and there is no search.
    """
    library = None if liberty is None else library_instead(liberty, device, route=route)
    target = _BOUNDLESS if library else load_device(device)
    if route and not target.route:
        raise InputError(
            f"{target.name} is for synthesis only: leave out {option('route')}, and give a "
            f"{option('clock')} to assume"
        )
    if clock is not None:
        _check_clock(clock, "liberty" if library else "route" if route else None)
    record = find_unit(unit)
    unit, own = record.name, record.parameters
    if "order" in own:  # a unit's parameter comes before the workload's
        parameters["order"], order = order, None
    if "bits" in own:
        parameters["bits"], bits = bits, None
    if method not in ("auto", *record.methods):
        raise InputError(f"{unit} cannot be explored with {option('method', method)}")
    if method == "auto" and record.methods:
        method = record.methods[0]
    job = _workload(workload, rhs, order, bits)
    axes = _axes(record, load_settings(preset, config), parameters)
    room = record.sized(*job.shape)
    combinations = [
        record.from_sweep(room | dict(zip(axes, x, strict=True))) for x in product(*axes.values())
    ]
    if record.alternatives and len(combinations) == 1:
        tiled = record.configure(**combinations[0]).for_dsp(target.dsp).parameters()
        combinations = list(record.alternatives(combinations[0] | {"dsp": tiled.get("dsp")}))
    searched = None
    if search.wanted(unit, axes) and library:
        note(f"no device bounds a search, so this is one design: give {option('lanes')} a range")
    elif search.wanted(unit, axes):
        front, searched = search.search(unit, combinations[0], job, method, target, clock)
        most = _MOST_MEASURED if synth or route or verify else _MOST_SHOWN
        combinations = [dict(point.parameters()) for point in _thinned(front, most)]
    rows: list[Row] = []
    configs: dict[int, Config] = {}
    estimated, described = not library and (record.resources or not (synth or route)), False
    for number, given in enumerate(combinations):
        progress("Predicting", number, len(combinations))
        rows.append(row := given | {"cycles": None})
        try:
            point = unit_jobs.configure(unit, given, job, method, target, tight=bool(library))
            figures = estimates.figures(point, target) if estimated else {}
            rows[-1] = row = point.parameters() | {"cycles": None} | figures
            described = True
            if caveat := record.caveat(point):
                row["caveat"] = caveat
            row |= {
                k: v
                for k, v in asdict(unit_jobs.predict(point, job, method)).items()
                if v is not None
            }
            configs[number] = point
        except InputError as error:
            row["reason"] = str(error)
    if not described:
        raise InputError(rows[0]["reason"])

    tools: list[str] = []
    if synth or route or verify or library:
        wanted = Measurement(
            target, synth or route, route, seed, job if verify else None, method, timeout, library
        )
        with workers(jobs, scheduler) as pool:
            measured, tools = measure(list(configs.values()), wanted, pool)
        for number, found in zip(configs, measured, strict=True):
            rows[number] |= found
    best = judge_cells(rows) if library else judge(rows, target, clock)
    if not library and any(is_mistiled(row, target) for row in rows):
        note(
            f"{target.name} has {option('dsp', target.dsp)}: the estimates for a wider shape are "
            "too good, so such a point beats no other unless it is routed"
        )
    facts = {
        "unit": unit,
        "job": record.job.format(workload=job.description),
        "device": target.name,
        "tools": tools,
        "seed": seed,
        "searched": searched,
        "assumed_mhz": clock,
        "clock_caveat": clock_caveat(target) if route else None,
    }
    if estimated:
        facts["estimate_errors"] = estimates.errors(unit, target)
    if library:
        facts |= {"device": None, "library": library.name, "activity": ACTIVITY}
        facts["assumptions"] = assumptions(library)
    chosen = None if best is None else configs[best]
    return Sweep(
        sweep_report(rows, facts | {"recommended": chosen and chosen.parameters()}, chosen), chosen
    )


def _check_clock(clock: object, measured_by: str | None) -> None:
    if isinstance(clock, bool) or not isinstance(clock, int | float) or not 1 <= clock <= 2000:
        raise InputError(f"{option('clock')} must be from 1 to 2000 MHz, not {clock!r}")
    if measured_by:
        raise InputError(f"{option(measured_by)} measures the clock: leave out {option('clock')}")


def _workload(a: Any, b: Any, order: int | None, bits: int | None) -> Workload:
    if a is None:
        if b is not None:
            raise InputError(f"{option('rhs')} needs a {option('workload')}")
        return Workload(64 if order is None else order, 16 if bits is None else bits)
    if order is not None or bits is not None:
        raise InputError(
            f"the workload is a file, or {option('order')} and {option('bits')}, and not both"
        )
    name = Path(display_name(a)).name if isinstance(a, str | PathLike) else "a matrix"
    a, b = (read_matrix(x) if isinstance(x, str | PathLike) else x for x in (a, b))
    found = MatrixWorkload(a, b, name)
    if b is None and found.shape[0] == found.shape[1]:
        note(
            f"{name} is square, and as in `solve` its last column is the right-hand side; or give "
            f"{option('rhs')}"
        )
    return found


def _axes(
    record: UnitRecord[Any], settings: Settings, parameters: dict[str, Values | None]
) -> dict[str, list[Any]]:
    """Each parameter's values: those that are given, and else the settings' one."""
    given: dict[str, Any] = {}
    for flag, values in ((flag, x) for flag, x in parameters.items() if x is not None):
        if flag not in record.flags:
            record.parsed({flag: values})  # raises, naming the unit's parameters
        points = [record.parsed({flag: x}) for x in parse_values(record.flags[flag], values)]
        for name, value in (item for point in points for item in point.items()):
            given.setdefault(name, []).append(value)
    swept = {name: x[0] if len(x) == 1 else x for name, x in given.items()}
    axes = {name: given.get(name, [x]) for name, x in merged(settings, record.name, swept).items()}
    if not 0 < math.prod(map(len, axes.values())) <= MAX_POINTS:
        raise InputError(f"a sweep has 1 to {MAX_POINTS:,} points")
    return axes


def _thinned(front: list[Config], most: int) -> list[Config]:
    """An even spread that keeps both ends."""
    if len(front) <= most:
        return front
    return [front[round(k * (len(front) - 1) / (most - 1))] for k in range(most)]
