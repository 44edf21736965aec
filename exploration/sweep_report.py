"""The table and plots of a sweep."""

from typing import Any

from ..families.known import DSP_BITS
from ..model.design.config import Config, flag
from ..support.rounding import ceil_div
from ..support.wording import option
from ..units.registry import find_unit
from .report import Plot, Report, Row, Series

_MOST_SERIES, _MOST_NOTES = 8, 14
_FIGURES = {
    "method": "method",
    "primes": "primes",
    "steps": "steps",
    "cycles": "cycles",
    "simulated_cycles": "simulated",
    "memory_bits": "RAM bits",
    "luts_estimate": "LUTs (est.)",
    "cells_estimate": "cells (est.)",
    "dsps_estimate": "DSPs (est.)",
    "brams_estimate": "BRAMs (est.)",
    "fmax_mhz_estimate": "MHz (est.)",
    "luts": "LUTs",
    "ffs": "FFs",
    "cells": "cells",
    "dsps": "DSPs",
    "brams": "BRAMs",
    "area": "area",
    "ram_bits": "RAM bits",
    "fmax_mhz": "MHz",
    "power_mw": "mW",
    "time_us": "projected \N{MICRO SIGN}s",
    "energy_nj": "nJ",
    "caveat": "result",
    "pareto": "Pareto",
    "reason": "ruled out",
}


def sweep_report(rows: list[Row], facts: dict[str, Any], best: Config | None) -> Report:
    names = list(find_unit(facts["unit"]).parameters)
    varied = [name for name in names if len({row.get(name) for row in rows if name in row}) > 1]
    present = {key for row in rows for key, value in row.items() if value is not None}
    superseded = {f"{key}_estimate" for key in present}
    figures = {key: text for key, text in _FIGURES.items() if key in present - superseded}
    errors = facts.get("estimate_errors", {})
    estimated = [key.removesuffix("_estimate") for key in figures if key.endswith("_estimate")]
    for key in (key for key in estimated if key in errors):
        figures[f"{key}_estimate"] = f"{_FIGURES[key]} (est. {_error(key, errors[key])})"
    bases = {row.get("basis") for row in rows}
    if "bound" in bases:
        figures["cycles"] = "cycles (bound)"

    remarks = [f"The job is {facts['job']}."]
    if facts["searched"]:
        remarks.append(
            f"Of {facts['searched']:,} designs that were searched, these span the front."
        )
    if fixed := [
        flag(name, value)
        for name in names
        if name not in varied and (value := next((r[name] for r in rows if name in r), None))
    ]:
        remarks.append(f"Every point has {' '.join(fixed)}.")
    if "bound" in bases and find_unit(facts["unit"]).methods:
        remarks.append(
            "Cycles are for Hadamard's bound and pivots on the diagonal; give a file for its own."
        )
    if estimated and errors:
        remarks.append(
            "Estimates were checked on designs that they were not fitted to. Nine in ten were "
            "within a heading's percentage, and all within its count."
        )
    elif estimated:
        remarks.append(
            f"The estimates' errors are not measured for {facts['unit']} on {facts['device']}: "
            f"confirm a choice with {option('synth', True)}."
        )
    library = facts.get("library")
    if library:
        remarks += [f"Measured with {', '.join(facts['tools'])}.", *facts["assumptions"]]
    elif facts["tools"]:
        remarks.append(f"Measured with {', '.join(facts['tools'])}, seed {facts['seed']}.")
    if "assumed_mhz" in present:
        figures["time_us"] = "assumed \N{MICRO SIGN}s"
        remarks.append(
            f"Times are cycles over an assumed clock of {facts['assumed_mhz']:g} MHz. Nothing was "
            "routed, so no design is known to reach it."
        )
    elif "time_us" in present and "fmax_mhz" not in present:
        figures["time_us"] = "estimated \N{MICRO SIGN}s"
        remarks.append("Times are cycles over an estimated clock. Nothing was routed.")
    elif "time_us" in present and library:
        remarks.append(
            "Times are cycles over that clock, and energies are that power's for the job."
        )
    elif "time_us" in present:
        remarks.append("Times are projected, as cycles over the routed clock. No device was run.")
    if facts["clock_caveat"]:
        remarks.append(f"Beware: {facts['clock_caveat']}.")
    lack = "was measured" if library else "fits"
    verdict = f"{best.unit} {best.flags()}" if best else f"none, since no point {lack}"
    remarks.append(f"Recommended for {library or facts['device']}: {verdict}.")

    if library:
        area, area_label = "area", f"area of the cells of {library}, without RAMs or wires"
    else:
        kind = "" if "luts" in present else "estimated "
        area = "area_percent"
        area_label = f"{kind}area (mean % of {facts['device']}'s LUTs, DSPs and block RAMs)"
    working = [row for row in rows if area in row]
    plots = [_time_against_area(working, varied, area, area_label)]
    if "energy_nj" in present:
        series = [Series("points", [(row[area], row["energy_nj"]) for row in working], "dots")]
        plots.append(Plot("Energy against area", area_label, "energy (nJ)", series, log_x=True))
    if {"fmax_mhz", "width"} <= present:
        marks = {
            f"{k} x {DSP_BITS} bits": k * DSP_BITS
            for k in (1, 2, 3)
            if any(r.get("dsps") for r in working)
            and min(r["width"] for r in working) <= k * DSP_BITS <= max(r["width"] for r in working)
        }
        series = _lines(working, "width", "fmax_mhz", varied, note="dsps")
        clock = "clock with no wires (MHz)" if library else "routed clock (MHz)"
        plots.append(Plot("Clock against width", "width (bits)", clock, series, marks=marks))
    if "lanes" in names:
        series = _lines(working, "lanes", "cycles", varied)
        plots.append(
            Plot("Cycles against lanes", "lanes", "cycles", series, log_x=True, log_y=True)
        )
    if "width" in varied:
        series = _lines(working, "width", "cycles", varied)
        plots.append(Plot("Cycles against width", "width (bits)", "cycles", series))
        dsps = "dsps" if "dsps" in present else "dsps_estimate"
        if any(row.get(dsps) for row in working):
            series = _lines(working, "width", dsps, varied)
            plots.append(Plot("DSPs against width", "width (bits)", "DSPs", series))
    columns = {name: name for name in varied or names[:1]} | figures
    return Report(
        f"congrua explore {facts['unit']}", remarks, columns, rows, plots, facts, "points"
    )


def _error(key: str, error: float) -> str:
    return f"\N{PLUS-MINUS SIGN}{error:{'g' if key in ('dsps', 'brams') else '.0%'}}"


def _label(row: Row, names: list[str]) -> str:
    return ", ".join(f"{name} {row[name]}" for name in names)


def _free(rows: list[Row], varied: list[str]) -> list[str]:
    """The varied parameters that do not merely follow earlier ones, as reducers follow lanes."""
    kept: list[str] = []
    for name in varied:
        if len({_label(row, [*kept, name]) for row in rows}) > len(
            {_label(row, kept) for row in rows}
        ):
            kept.append(name)
    return kept


def _time_against_area(rows: list[Row], varied: list[str], area: str, area_label: str) -> Plot:
    routed = any("time_us" in row for row in rows)
    kinds = {"assumed_mhz": "assumed", "fmax_mhz": "projected"}
    kind = next((x for key, x in kinds.items() if any(key in row for row in rows)), "estimated")
    time, label = (
        ("time_us", f"{kind} time (\N{MICRO SIGN}s)") if routed else ("cycles", "time (cycles)")
    )
    timed = sorted((row for row in rows if time in row), key=lambda row: row[area])
    front, names = [row for row in timed if row["pareto"]], _free(rows, varied)

    def points(chosen: list[Row]) -> list[tuple[float, float]]:
        return [(row[area], row[time]) for row in chosen]

    every = ceil_div(len(front), _MOST_NOTES)
    notes = [
        "" if k % every else " / ".join(str(row[name]) for name in names)
        for k, row in enumerate(front)
    ]
    series = [
        Series(
            "other points",
            points([row for row in timed if "reason" not in row and not row["pareto"]]),
            "dots",
        ),
        Series(
            f"Pareto front ({' / '.join(names)})" if names else "Pareto front",
            points(front),
            "steps",
            notes,
        ),
        Series("does not fit", points([row for row in timed if "reason" in row]), "crosses"),
        Series("recommended", points([row for row in timed if row["recommended"]]), "star"),
    ]
    return Plot("Time against area", area_label, label, series, log_x=True, log_y=True)


def _lines(
    rows: list[Row], x: str, y: str, varied: list[str], note: str | None = None
) -> list[Series]:
    """One line for each choice of the other parameters, or for a spread of many choices."""
    others = [name for name in _free(rows, [x, *varied]) if name != x]
    groups: dict[str, list[Row]] = {}
    for row in sorted((row for row in rows if y in row), key=lambda row: row[x]):
        groups.setdefault(_label(row, others) or _FIGURES[y], []).append(row)
    every = max(1, ceil_div(len(groups), _MOST_SERIES))
    return [
        Series(
            label,
            [(row[x], row[y]) for row in group],
            notes=[f"{row[note]} DSPs" for row in group if note and row.get(note)],
        )
        for label, group in list(groups.items())[::every]
    ]
