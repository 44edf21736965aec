"""The units by name: Congrua's own, those of installed plug-ins, and those made in Python."""

import sys
from contextlib import redirect_stdout, suppress
from functools import cache
from importlib.metadata import EntryPoint, distributions
from typing import Any, NamedTuple

from ..model.design.config import Config
from ..support.errors import InputError, ToolError
from ..support.progress import note
from . import binary, formula, gauss, lift, mac, mulmod, online, processor, rational, systolic
from .record import RECORDS, UnitRecord

GROUP = "congrua.units"

UNITS: dict[str, UnitRecord[Any]] = {
    record.name: record
    for record in (
        mac.MAC,
        gauss.GAUSS,
        rational.RATIONAL,
        lift.LIFT,
        processor.PROCESSOR,
        binary.BINARY,
        online.ONLINE,
        mulmod.MULMOD,
        systolic.SYSTOLIC,
        formula.FORMULA,
    )
}

UnitLike = str | UnitRecord[Any]


class _PlugIns(NamedTuple):
    records: dict[str, UnitRecord[Any]]
    failures: dict[str, str]  # by the entry point's name


def _entry_points() -> list[EntryPoint]:
    """Package by package, so that one whose list is damaged hides no other's."""
    points: dict[tuple[str, str], EntryPoint] = {}
    for package in distributions():
        try:
            points |= {(x.name, x.value): x for x in package.entry_points.select(group=GROUP)}
        except Exception:  # it is anybody's file
            with suppress(Exception):
                if GROUP in (package.read_text("entry_points.txt") or ""):
                    note(f"the package {package.name} has a damaged entry_points.txt")
    return [points[key] for key in sorted(points)]


@cache
def _plug_ins() -> _PlugIns:
    """Each that fails to load gets a note. A record that was made in Python keeps its name."""
    found, made = _PlugIns({}, {}), dict(RECORDS)
    for point in _entry_points():
        try:
            with redirect_stdout(sys.stderr):  # what it prints is no result of ours
                record = point.load()
            if not isinstance(record, UnitRecord):
                raise TypeError(f"it is a {type(record).__name__}, and not a UnitRecord")
            if (UNITS | found.records).get(record.name, record) is not record:
                raise ValueError(f"another plug-in has the unit {record.name}")
            found.records[record.name] = record
        except (Exception, SystemExit) as error:  # it is anybody's code
            cause = f"{type(error).__name__}: {error}".splitlines()[0]
            found.failures[point.name] = f"the plug-in {point.value} failed to load ({cause})"
            note(found.failures[point.name])
    RECORDS.update(found.records | made)
    return found


def installed_units() -> dict[str, UnitRecord[Any]]:
    return UNITS | {name: RECORDS[name] for name in _plug_ins().records}


def find_unit(unit: UnitLike) -> UnitRecord[Any]:
    """Plug-ins are loaded only for a name that is not known without them."""
    if isinstance(unit, UnitRecord):
        unit.take_name()
        return unit
    if unit not in RECORDS and (failure := _plug_ins().failures.get(unit)):
        raise ToolError(failure)
    if unit not in RECORDS:
        raise InputError(f"there is no unit {unit!r}: choose from {', '.join(installed_units())}")
    return RECORDS[unit]


def make_config(unit: str, /, **parameters: object) -> Config:
    """A unit's configuration. A parameter that is None takes its default."""
    config: Config = find_unit(unit).configure(**parameters)
    return config
