"""The options that `solve` and its siblings share, and their one check."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypedDict

import numpy as np

from ..model.design.config import Config
from ..model.interface.packets import Transport
from ..model.systolic.config import SystolicConfig
from ..support.errors import InputError
from ..support.progress import note
from ..support.wording import option
from ..units.registry import UNITS, find_unit
from ..units.settings import ConfigLike, Settings, load_settings
from .device.run import Backend
from .foreign import Ring
from .rings import NamedField, named_field, with_rings
from .stacked import Parts

RESIDUE_METHODS = "auto", "rns", "lift"
EXTRACTING_METHODS = "float", "iterative"
HOST_METHODS = "division-free", "fraction-free", "fraction-free-gcd", "rational"
METHODS = *RESIDUE_METHODS, *EXTRACTING_METHODS, *HOST_METHODS


class Options(TypedDict, total=False):
    """Keyword arguments of `solve`, `det`, `rank`, `rref`, `inverse` and `nullspace`.

    Each has the meaning of the command-line flag of its name, and None means its default.
    `config` may also be a config object, and `transport` takes the place of an engine or a port.
    """

    engine: str | None
    port: str | None
    baud: int | None
    transport: Transport | None
    method: str | None
    modulus: int | str | None
    field: int | str | None
    polynomial: int | str | None
    preset: str | None
    config: ConfigLike | None
    width: int | None
    lanes: int | None
    channels: int | None
    size: int | None
    reducers: int | None
    dsp: str | None
    reduction: str | None
    limbs: int | None
    format: str | None
    degree: int | None
    rows: int | None
    columns: int | None
    pivots: int | None
    pivot_columns: int | None


class StackOptions(Options, total=False):
    """Keyword arguments of `solve_many` and `det_many`, whose core may also be a `systolic`."""

    fold: int | None


_KNOWN = {*Options.__annotations__, *UNITS["processor"].flags, *UNITS["binary"].flags}
_BINARY_ONLY = {"rows", "columns", "pivots", "pivot_columns"}
_NOT_ON_BINARY = {"port", "baud", "fold", *UNITS["processor"].flags} - {*UNITS["binary"].flags}


@dataclass(frozen=True)
class Call:
    """A call's checked options: its field, its method, its hardware and where it computes.

    `unit` is the one that the options ask for, if they name any. `settings` are the parameters of a
    preset or config, and `given` has the options that are not None, which override them.
    """

    field: NamedField
    method: str
    backend: Backend
    unit: str | None
    settings: Settings
    given: dict[str, Any]

    def flags(self, unit: str) -> dict[str, Any]:
        """The options that are parameters of a unit."""
        return {name: self.given[name] for name in UNITS[unit].parameters if name in self.given}


def parse_call(
    options: Mapping[str, Any], matrices: Mapping[str, tuple[np.ndarray, Ring | None]]
) -> tuple[Call, Parts]:
    """The options, checked against each other and the matrices' rings; and the bare matrices."""
    parts = {name: matrix for name, (matrix, _) in matrices.items()}
    rings = {name: ring for name, (_, ring) in matrices.items() if ring}
    stack = parts["A"].ndim == 3
    if unknown := options.keys() - _KNOWN - ({"fold"} if stack else set()):
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    given = {name: value for name, value in options.items() if value is not None}
    settings = load_settings(given.get("preset"), given.get("config"))
    field = with_rings(named_field(given, settings), rings, fixed_polynomial="polynomial" in given)
    method, unit = given.get("method") or "auto", None
    core = getattr(given.get("transport"), "config", None) if stack else None
    if field.on_binary:
        unit = "binary"
    elif isinstance(core, SystolicConfig):
        unit, field = "systolic", replace(field, modulus=field.modulus or core.modulus)
    elif stack and settings.unit == "systolic":
        unit, stored = "systolic", UNITS["systolic"].parsed(settings.parameters)
        field = replace(field, modulus=field.modulus or stored.get("modulus"))
    elif "fold" in given:
        unit = "systolic"
    elif isinstance(given.get("config"), Config):
        unit = given["config"].unit
        if not find_unit(unit).methods:
            raise InputError(
                f"config is for {unit}, which cannot solve systems: use a ProcessorConfig"
            )
    check = _check_binary if field.on_binary else _check_others
    check(given, field, method)
    where = map(given.get, ("engine", "port", "baud", "transport"))
    backend = Backend("model") if method in HOST_METHODS else Backend(*where)
    return Call(field, method, backend, unit, settings, given), parts


def _check_binary(given: dict[str, Any], field: NamedField, method: str) -> None:
    subject = f"this design for GF({field.modulus})" if field.odd_prime else "a binary field"
    if name := min(_NOT_ON_BINARY & given.keys(), default=None):
        raise InputError(f"{subject} runs on the unit binary, which has no {option(name)}")
    if method != "auto":
        raise InputError(f"{subject} has only one method: leave out {option('method')}")


def _check_others(given: dict[str, Any], field: NamedField, method: str) -> None:
    if name := min(_BINARY_ONLY & given.keys(), default=None):
        raise InputError(f"{option(name)} is only for a binary field: leave it out")
    if method not in METHODS:
        raise InputError(f"there is no method {method!r}: choose from {', '.join(METHODS)}")
    if field.modulus and method not in RESIDUE_METHODS:
        cause = option("modulus") if "modulus" in given else f"entries modulo {field.modulus}"
        raise InputError(
            f"{option('method', method)} works over the rationals: with {cause}, leave out "
            f"{option('method')}"
        )
    if field.modulus and method == "lift":
        note(f"modulo a prime there is nothing to lift, so {option('method', 'rns')} runs")
    if method in HOST_METHODS and given.get("engine") != "model":
        note(
            f"{option('method', method)} has no hardware, so it runs on {option('engine', 'model')}"
        )
