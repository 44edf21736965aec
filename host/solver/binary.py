"""Linear algebra over GF(2^m) and small prime fields, on the unit `binary`."""

from contextlib import ExitStack
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, cast

import numpy as np

from ...model.arithmetic.exact import fraction
from ...model.binary.config import MAX_BITS, MAX_COLUMNS, MAX_ROWS, BinaryConfig
from ...model.binary.cycles import elimination
from ...model.binary.elimination import Reduced, is_reduced_form
from ...model.binary.field import Field, field_of_degree
from ...model.binary.prime import PrimeField
from ...sim.engine import Engine
from ...support.errors import FaultError, InputError, require_range
from ...support.progress import note, progress
from ...support.rounding import ceil_log2
from ...support.wording import option
from ...units.registry import make_config
from ...units.settings import merged
from ..device.binary import BinaryDriver
from ..device.run import Run
from ..matrices import binary_elements, field_elements, widened
from ..options import Call
from ..stacked import Parts, Systems, by_matrix
from .echelon import ALL, Echelon
from .modular import free_columns
from .rns import Quotients

_UNIT = BinaryConfig.unit
_FEWEST_ROWS, _FEWEST_COLUMNS = 32, 64  # few distinct sizes mean few simulators to build
_MILLION = 10**6
_SLOW_TO_SIMULATE = 100 * _MILLION  # cycles, which take Verilator minutes
# The unit's modes in the order in which they run. A stack reports the last that any matrix needed.
_METHODS = "systematic", "general", "echelon", "echelon+general"


@dataclass(frozen=True)
class BinaryEchelon(Echelon):
    """An echelon form with its determinant. In GF(2^m), `modulus` is None and -x equals x."""

    det: int = 0

    def over_one_denominator(self, free: slice = ALL, sign: int = 1) -> tuple[list[list[int]], int]:
        values = self.values.numerators[:, free]
        if self.modulus:
            values = sign * values.astype(np.int64) % self.modulus
        return values.tolist(), 1


class BinaryJob(Run):
    """A call on the unit `binary`: a transport's, or one that is sized to the systems."""

    def __init__(self, call: Call, systems: Systems, resources: ExitStack) -> None:
        super().__init__(call.backend, resources)
        self._field = field = call.field
        self._systems = systems
        degree = 1 if field.modulus == 2 else field.degree
        named = {"modulus": field.odd_prime, "degree": degree, "polynomial": field.polynomial}
        given = merged(call.settings, _UNIT, call.flags(_UNIT) | named)
        core = self.transport.config if isinstance(self.transport, Engine) else None
        self._pivot_columns = given.pop("pivot_columns", getattr(core, "pivot_columns", None))
        if self._pivot_columns is not None:
            require_range("pivot_columns", self._pivot_columns, 1, MAX_COLUMNS)
            self._pivot_columns = min(self._pivot_columns, systems.columns)
        if self.transport is None:
            self.config = _fitted(given, systems.rows, systems.columns)
            if self.config.degree not in (None, 1, 2) and "polynomial" not in given:
                note(f"using {self.config.field}; {option('polynomial')} chooses another")
        else:
            self.config = BinaryDriver(self.transport).config
            _require_agreement(self.config, given)
        self.ran, self.details = "general", _details(self.config.field)

    def echelons(self) -> list[BinaryEchelon]:
        """Each system's reduced echelon form, checked on the host."""
        field, systems = self.config.field, self._systems
        matrices = _elements(systems.parts, field, reducing=self._field.modulus == 2)
        found = [Reduced(matrix[:0], [], int(not systems.rows)) for matrix in matrices]
        if matrices.size:
            _require_room(self.config, *matrices.shape[1:], fixed=self.transport is not None)
            if self.transport is None and self.engine != "model":
                _warn_if_long(self.config, systems.rows, systems.columns, self._pivot_columns)
            driver = BinaryDriver(self.open(self.config), self.config)
            progress(f"Eliminating over {field}")
            self.read_counters = driver.count_cycles()
            found, methods = _eliminated(driver, matrices, self._pivot_columns)
            self.ran = max(methods, key=_METHODS.index)
            self.differences = {place: {"method": x} for place, x in enumerate(methods)}
        forms = [_checked(field, *pair) for pair in zip(matrices, found, strict=True)]
        if systems.is_stack:
            why = "the options choose it" if self._field.odd_prime else "its field is binary"
            note(f"the stack ran on the unit binary, since {why}")
        return forms

    def determinants(self) -> list[Fraction]:
        return [fraction(form.det) for form in self.echelons()]


def _details(field: Field) -> dict[str, str]:
    if isinstance(field, PrimeField):
        return {"field": str(field.order)}
    return {"field": f"2^{field.degree}", "polynomial": f"{field.polynomial:#x}"}


def _require_agreement(config: BinaryConfig, given: dict[str, Any]) -> None:
    """Checks the given parameters against a transport's core, but for `dsp`, which it hides."""
    for key, value in given.items():
        if key == "dsp" or (its := getattr(config, key)) == value:
            continue
        fact = f"works in {config.field}" if its is None else f"has {option(key, its)}"
        raise InputError(f"the transport's core {fact}")


def _elements(parts: Parts, field: Field, *, reducing: bool) -> np.ndarray:
    """The parts side by side as a stack of field elements. Matrices make a stack of one."""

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
    """The forms, and the modes that gave each. REDUCE takes only what the first command left."""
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


def _fitted(given: dict[str, Any], rows: int, columns: int) -> BinaryConfig:
    """The design for a matrix, with what was not given rounded up to powers of two."""
    field: Field
    if "modulus" in given:
        field = PrimeField(given["modulus"])
    else:
        field = field_of_degree(given.get("degree"), given.get("polynomial"))
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns * field.bits > MAX_BITS:
        raise InputError(
            f"this job's matrix is {rows} x {columns}, with any right-hand sides, and the largest "
            f"unit holds {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and "
            f"{MAX_BITS // field.bits:,} entries of GF({_details(field)['field']})"
        )
    least = {"rows": max(rows, _FEWEST_ROWS), "columns": max(columns, _FEWEST_COLUMNS)}
    room = {name: 1 << ceil_log2(count) for name, count in least.items()}
    try:
        return cast(BinaryConfig, make_config(_UNIT, **room | given))
    except InputError:  # such as lanes that hold this matrix's rows, and no longer ones
        exact: dict[str, Any] = {"rows": max(rows, 1), "columns": max(columns, 1)}
        return BinaryConfig(**exact | given)


def _require_room(config: BinaryConfig, rows: int, columns: int, *, fixed: bool) -> None:
    """Refuses a matrix that is too large. No option can enlarge a `fixed` unit, a transport's."""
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
            if not config.modulus:  # an odd prime by itself would choose the processor
                advice = "give only the field, and the unit is sized to fit"
    raise InputError(
        f"this job's matrix is {rows} x {columns}, with any right-hand sides, and the unit holds "
        f"{config.rows} x {config.columns}: {advice}"
    )


def _warn_if_long(config: BinaryConfig, rows: int, columns: int, pivot_columns: int | None) -> None:
    systematic = pivot_columns is None and rows <= columns
    cycles = elimination(
        config, rows, columns, systematic=systematic, stop=None, limit=pivot_columns
    )
    if cycles > _SLOW_TO_SIMULATE:
        note(
            f"this takes about {cycles // _MILLION:,} million cycles, which are slow to simulate; "
            f"{option('engine', 'model')} gives the same result far sooner"
        )
