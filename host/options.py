"""The choices that `solve` and its siblings share."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypedDict, TypeVar

from ..model.arithmetic.expressions import parse_modulus
from ..model.interface.packets import Transport
from ..support.plain import takes_numpy
from ..support.turns import turn_at
from ..units.settings import ConfigLike

P = ParamSpec("P")
R = TypeVar("R")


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
    """Those of `solve_many` and `det_many`. `config` and `transport` may also be `systolic`'s."""

    fold: int | None


BINARY_ONLY = "rows", "columns", "pivots", "pivot_columns"


def solver_call(function: Callable[P, R]) -> Callable[P, R]:
    """Takes the options as people write them, and has the core to itself for the whole call."""

    @takes_numpy
    @wraps(function)
    def wrapper(*arguments: Any, **options: Any) -> R:
        if isinstance(options.get("modulus"), str):
            options["modulus"] = parse_modulus(options["modulus"])
        transport = options.get("transport")
        with turn_at(options.get("port") if transport is None else transport):
            return function(*arguments, **options)

    return wrapper
