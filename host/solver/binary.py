"""Linear algebra over GF(2^m) and small prime fields, on the unit `binary`."""

from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from ...model.arithmetic.primes import is_prime
from ...model.binary.config import MAX_BITS, MAX_COLUMNS, MAX_ROWS, BinaryConfig
from ...model.binary.cycles import elimination
from ...model.binary.elimination import Reduced, is_reduced_form
from ...model.binary.field import Field, field_of_degree, field_parameters
from ...model.binary.prime import PrimeField
from ...model.interface.packets import Cycles
from ...sim.engine import Engine
from ...sim.engines import choose_engine, open_engine
from ...support.errors import FaultError, InputError, require_range
from ...support.progress import note, progress
from ...support.rounding import ceil_log2
from ...support.wording import option
from ...units.registry import find_unit, make_config
from ...units.settings import load_settings, merged
from ..device.binary import BinaryDriver
from ..device.commands import spent
from ..elements import binary_elements, field_elements
from ..matrices import widened
from ..options import Options
from ..stacked import by_matrix
from .echelon import Echelon
from .modular import free_columns
from .rns import Quotients

_UNIT = BinaryConfig.unit
_FEWEST_ROWS, _FEWEST_COLUMNS = 32, 64  # few distinct sizes mean few simulators to build
_MANY_CYCLES = 10**8  # minutes of the fastest simulator
_OTHERS = "port", "baud", "width", "channels", "size", "reducers", "reduction", "limbs", "format"
_METHODS = "systematic", "general", "echelon", "echelon+general"  # a stack's is the last that ran


@dataclass(frozen=True)
class BinaryEchelon(Echelon):
    """Without a `modulus`, the field is binary, and every element is its own negative."""

    det: int = 0

    def over_one_denominator(self, sign: int = 1) -> tuple[list[list[int]], int]:
        values = self.values.numerators
        if self.modulus:
            values = sign * values.astype(np.int64) % self.modulus
        return values.tolist(), 1


def is_binary(options: Options) -> bool:
    """Whether the field, the hardware or the engine that was given calls for the unit."""
    if any(options.get(name) is not None for name in ("field", "polynomial", "degree")):
        return True
    modulus, transport = options.get("modulus"), options.get("transport")
    if isinstance(modulus, int | np.integer) and modulus == 2:
        return True
    if isinstance(transport, Engine) and transport.config.unit == _UNIT:
        return True
    return load_settings(options.get("preset"), options.get("config")).unit == _UNIT


def built_in_prime(options: Options) -> int | None:
    """The odd prime of the unit's preset, config or engine. No option may name another field."""
    settings = load_settings(options.get("preset"), options.get("config"))
    source, prime = "that preset or config", settings.parameters.get("modulus")
    if settings.unit != _UNIT:
        source, prime = "the transport's core", _of_the_engine(options, "modulus")
    if prime in (None, 2):
        return None
    for name in "modulus", "field", "polynomial", "degree":
        value = options.get(name)
        if value is not None and (name, value) != ("modulus", prime):
            raise InputError(
                f"{source} works in GF({prime}), and {option(name)} chooses another field: give "
                "only one of them"
            )
    return cast(int, prime)


def _of_the_engine(options: Options, name: str) -> Any:
    transport = options.get("transport")
    if isinstance(transport, Engine) and transport.config.unit == _UNIT:
        return getattr(transport.config, name)
    return None


def named_field(options: Options) -> tuple[int | None, int | None]:
    """The degree and the polynomial that the options or their settings give, still unchecked."""
    settings = load_settings(options.get("preset"), options.get("config"))
    flags = field_parameters(options.get("field"), options.get("polynomial"), options.get("degree"))
    given = settings.parameters | {key: x for key, x in flags.items() if x is not None}
    degree, polynomial = given.get("degree"), given.get("polynomial")
    if degree is None and polynomial is not None:
        degree = polynomial.bit_length() - 1
    return degree, polynomial


def binary_echelon(
    parts: dict[str, np.ndarray], options: Options
) -> tuple[BinaryEchelon, dict[str, Any]]:
    """The checked form of the parts side by side, and the fields that every result has."""
    forms, _, report = binary_echelons(parts, options)
    return forms[0], report


def binary_echelons(
    parts: dict[str, np.ndarray], options: Options
) -> tuple[list[BinaryEchelon], list[str], dict[str, Any]]:
    """Likewise for parts that may be stacks, with the method that gave each form."""
    given, transport = _parameters(options), options.get("transport")
    rows, columns = parts["A"].shape[-2], sum(part.shape[-1] for part in parts.values())
    pivot_columns = given.pop("pivot_columns", _of_the_engine(options, "pivot_columns"))
    if pivot_columns is not None:
        require_range("pivot_columns", pivot_columns, 1, MAX_COLUMNS)
        pivot_columns = min(pivot_columns, columns)
    with ExitStack() as stack:
        if transport is None:
            config, engine = _fitted(given, rows, columns), choose_engine(options.get("engine"))
            if config.degree not in (None, 1, 2) and "polynomial" not in given:
                note(f"using {config.field}; {option('polynomial')} chooses another")
        else:
            driver = BinaryDriver(transport)
            config, engine = (
                driver.config,
                transport.name if isinstance(transport, Engine) else "transport",
            )
            _require_agreement(config, given)
        matrices = _side_by_side(parts, config.field, reducing=options.get("modulus") is not None)
        found = [Reduced(matrix[:0], [], int(not rows)) for matrix in matrices]
        methods, cycles = ["general"] * len(matrices), Cycles()
        if matrices.size:
            _require_room(config, rows, columns, fixed=transport is not None)
            if transport is None:
                _warn_if_long(config, engine, rows, columns, pivot_columns)
                driver = BinaryDriver(stack.enter_context(open_engine(config, engine)), config)
            progress(f"Eliminating over {config.field}")
            start = driver.counters()
            found, methods = _eliminated(driver, matrices, pivot_columns)
            cycles = spent(start, driver.counters())
    forms = [_checked(config.field, *pair) for pair in zip(matrices, found, strict=True)]
    method = max(methods, key=_METHODS.index, default="general")
    report = {"engine": engine, "method": method, "primes": [], "cycles": cycles}
    return forms, methods, report | {"details": _details(config.field)}


def _details(field: Field) -> dict[str, str]:
    if isinstance(field, PrimeField):
        return {"field": str(field.order)}
    return {"field": f"2^{field.degree}", "polynomial": f"{field.polynomial:#x}"}


def _require_agreement(config: BinaryConfig, given: dict[str, Any]) -> None:
    """With a transport's core, which cannot say what DSPs it was built for."""
    for key, value in given.items():
        if key == "dsp" or (its := getattr(config, key)) == value:
            continue
        fact = f"works in {config.field}" if its is None else f"has {option(key, its)}"
        raise InputError(f"the transport's core {fact}")


def _side_by_side(parts: dict[str, np.ndarray], field: Field, *, reducing: bool) -> np.ndarray:
    """A stack of the field's elements, also where the parts are matrices."""

    def convert(matrix: np.ndarray, name: str) -> np.ndarray:
        if isinstance(field, PrimeField):
            balanced = field_elements(widened(matrix), field.order, name)
            return np.asarray(balanced % field.order, field.dtype)
        return binary_elements(matrix, field, name, reducing=reducing)

    elements = [
        by_matrix(x, name, convert) if x.ndim == 3 else convert(x, name)[np.newaxis]
        for name, x in parts.items()
    ]
    return np.concatenate(elements, axis=2) if len(elements) > 1 else elements[0]


def _eliminated(
    driver: BinaryDriver, matrices: np.ndarray, pivot_columns: int | None
) -> tuple[list[Reduced], list[str]]:
    """The general mode takes only the matrices whose form the first mode could not give."""
    count, rows, columns = matrices.shape
    if pivot_columns is None:
        first = driver.systematic(matrices) if rows <= columns else [None] * count
        methods = ["systematic" if x else "general" for x in first]
    else:
        first = driver.echelon(matrices, pivot_columns)
        methods = ["echelon" if x else "echelon+general" for x in first]
    rest = iter(driver.reduce(x for x, form in zip(matrices, first, strict=True) if not form))
    return [x or next(rest) for x in first], methods


def _checked(field: Field, matrix: np.ndarray, found: Reduced) -> BinaryEchelon:
    if not is_reduced_form(field, matrix, found):
        raise FaultError
    free = free_columns(found.pivots, matrix.shape[1])
    values = Quotients(found.rows.take(free, 1), 1)
    modulus = field.order if isinstance(field, PrimeField) else None
    return BinaryEchelon(found.pivots, free, values, modulus, det=found.det)


def _parameters(options: Options) -> dict[str, Any]:
    prime = built_in_prime(options)
    subject = f"this design for GF({prime})" if prime else "a binary field"
    for name in _OTHERS:
        if options.get(name) is not None:
            raise InputError(f"{subject} runs on the unit binary, which has no {option(name)}")
    if options.get("method") not in (None, "auto"):
        raise InputError(f"{subject} has only one method: leave out {option('method')}")
    if None not in (options.get("engine"), options.get("transport")):
        raise InputError(
            f"{option('engine')} and {option('transport')} both say what computes: give only one"
        )
    flags = {name: options.get(name) for name in find_unit(_UNIT).parameters}
    flags |= field_parameters(
        options.get("field"), options.get("polynomial"), options.get("degree")
    )
    settings = load_settings(options.get("preset"), options.get("config"))
    given = merged(settings, _UNIT, flags)
    modulus = given.pop("modulus", None)
    if prime:
        given["modulus"] = prime
    elif modulus is not None:
        degree = named_field(options)[0]
        if modulus != 2 or degree not in (None, 1):
            other = "the unit binary's" if degree is None else f"GF(2^{degree})"
            raise InputError(
                f"{option('modulus', modulus)} is another field than {other}: give only one of them"
                if isinstance(modulus, int | np.integer) and is_prime(int(modulus))
                else f"{option('modulus', modulus)} is no prime: for a binary field, leave it out"
            )
        given["degree"] = 1
    return given


def _fitted(given: dict[str, Any], rows: int, columns: int) -> BinaryConfig:
    field: Field
    if "modulus" in given:
        field = PrimeField(given["modulus"])
    else:
        field = field_of_degree(given.get("degree"), given.get("polynomial"))
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns * field.bits > MAX_BITS:
        raise InputError(
            f"{_job_size(rows, columns)}, and the largest unit holds {MAX_ROWS:,} rows, "
            f"{MAX_COLUMNS:,} columns and {MAX_BITS // field.bits:,} entries of "
            f"GF({_details(field)['field']})"
        )
    room = {"rows": max(rows, _FEWEST_ROWS), "columns": max(columns, _FEWEST_COLUMNS)}
    try:
        return cast(
            BinaryConfig,
            make_config(_UNIT, **{k: 1 << ceil_log2(x) for k, x in room.items()} | given),
        )
    except InputError:  # such as lanes that hold this matrix's rows, and no longer ones
        exact: dict[str, Any] = {"rows": max(rows, 1), "columns": max(columns, 1)}
        return BinaryConfig(**exact | given)


def _job_size(rows: int, columns: int) -> str:
    return f"this job's matrix is {rows} x {columns}, with any right-hand sides"


def _require_room(config: BinaryConfig, rows: int, columns: int, *, fixed: bool) -> None:
    """A `fixed` unit is a transport's, which no option can enlarge."""
    needed = {"rows": rows, "columns": columns}
    short: dict[str, Any] = {key: x for key, x in needed.items() if x > getattr(config, key)}
    if not short:
        return
    advice = "it needs a larger core"
    if not fixed:
        try:
            replace(config, **short)
            advice = "use " + " and ".join(option(key, x) for key, x in short.items())
        except InputError:  # such as lanes that hold no longer rows
            if not config.modulus:  # which alone would choose the processor
                advice = "give only the field, and the unit is sized to fit"
    raise InputError(
        f"{_job_size(rows, columns)}, and the unit holds {config.rows} x {config.columns}: {advice}"
    )


def _warn_if_long(
    config: BinaryConfig, engine: str, rows: int, columns: int, pivot_columns: int | None
) -> None:
    systematic = pivot_columns is None and rows <= columns
    cycles = elimination(
        config, rows, columns, systematic=systematic, stop=None, limit=pivot_columns
    )
    if engine != "model" and cycles > _MANY_CYCLES:
        note(
            f"this takes about {cycles // 10**6:,} million cycles, which are slow to simulate; "
            f"{option('engine', 'model')} gives the same result far sooner"
        )
