"""The Pareto front of time against area, and the verdict on each point of a sweep."""

import math
import re
from collections.abc import Callable, Iterable
from typing import TypeVar

from ..constraints.devices import Device
from ..flow.fpga.yosys import RESOURCES, Area
from .report import Row

Point = TypeVar("Point")
_TOLERANCE = 0.01


def on_front(points: Iterable[Point], place: Callable[[Point], tuple[float, float]]) -> list[Point]:
    """The points that no other beats in both time and area, from the fastest on."""
    front, last = [], (math.inf, math.inf)
    for point in sorted(points, key=place):
        if place(point)[1] < last[1] or place(point) == last:
            front.append(point)
            last = place(point)
    return front


def area_percent(used: Area, device: Device) -> float:
    """The mean of the shares that a design takes of the device's logic, DSPs and block RAMs."""
    pairs = (
        (used.cells or used.luts, device.luts),
        (used.dsps, device.dsps),
        (used.brams, device.brams),
    )
    shares = [100 * amount / capacity for amount, capacity in pairs if capacity]
    return sum(shares) / len(shares)


def judge(rows: list[Row], device: Device, assumed_mhz: float | None = None) -> int | None:
    """Adds each point's area, time and verdicts. Returns the index of the fastest that fits."""
    working = [row for row in rows if "reason" not in row]
    routed = any("fmax_mhz" in row for row in working)
    for row in working:
        measured = "luts" in row
        suffix = "" if measured else "_estimate"
        area = Area(**{key: row[key + suffix] for key in RESOURCES if key + suffix in row})
        row["area_percent"] = round(area_percent(area, device), 3)
        if "fmax_mhz" in row:
            row["time_us"] = round(row["cycles"] / row["fmax_mhz"], 4)
        elif assumed_mhz:
            row |= {"assumed_mhz": assumed_mhz, "time_us": round(row["cycles"] / assumed_mhz, 4)}
        elif "fmax_mhz_estimate" in row and not routed:
            row["time_us"] = round(row["cycles"] / row["fmax_mhz_estimate"], 4)
        if excess := area.excess(device):
            about = "" if measured else "an estimated "
            row["reason"] = f"does not fit {device.name}: it needs {about}{', '.join(excess)}"
        row["fits"] = not excess
        _verify(row)

    time = "time_us" if any("time_us" in row for row in working) else "cycles"
    fitting = [k for k, row in enumerate(rows) if row.get("fits") and time in row]
    fitting = [k for k in fitting if not is_mistiled(rows[k], device)] or fitting
    fitting.sort(key=lambda k: rows[k].get("dsp") != device.dsp)  # the first wins a tie
    return _rank(rows, fitting, time, "area_percent")


def is_mistiled(row: Row, device: Device) -> bool:
    """Whether a point is tiled for wider DSPs than the device's, and was not routed.

    Synthesis splits each such product, which the estimates of area and clock do not count.
    """
    if "fmax_mhz" in row or not row.get("dsps", row.get("dsps_estimate")):
        return False
    tiled, own = (re.findall("[0-9]+", shape or "") for shape in (row.get("dsp"), device.dsp))
    return any(int(x) > int(y) for x, y in zip(tiled, own, strict=False))


def judge_cells(rows: list[Row]) -> int | None:
    """Judges points on standard cells, where every design fits and has its own clock."""
    measured = [k for k, row in enumerate(rows) if "reason" not in row]
    for row in (rows[k] for k in measured):
        microseconds = row["cycles"] / row["fmax_mhz"]
        row["time_us"] = round(microseconds, 6)
        row["energy_nj"] = round(microseconds * row["power_mw"], 6)
        _verify(row)
    return _rank(rows, measured, "time_us", "area")


def _verify(row: Row) -> None:
    if "simulated_cycles" in row:
        error = row["simulated_cycles"] / row["cycles"] - 1
        row["verified"] = (error if row["basis"] == "bound" else abs(error)) <= _TOLERANCE


def _rank(rows: list[Row], fitting: list[int], time: str, area: str) -> int | None:
    # A design whose result differs from the others' is compared with them, and beats none.
    plain = [k for k in fitting if "caveat" not in rows[k]] or fitting
    front = on_front(plain, lambda k: (rows[k][time], rows[k][area]))
    for number, row in enumerate(rows):
        row |= {"pareto": number in front, "recommended": [number] == front[:1]}
    return front[0] if front else None
