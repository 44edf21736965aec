"""One call of the solver: its options, the hardware that they lead to, and what it spent."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from fractions import Fraction
from functools import cached_property
from operator import index
from typing import Any, Self, cast

import numpy as np

from ...model.arithmetic.exact import to_text
from ...model.arithmetic.integers import signed_limit
from ...model.arithmetic.primes import is_prime, primes
from ...model.design.config import Config
from ...model.interface.packets import Cycles
from ...model.lift.layout import fitted
from ...model.processor.config import ArrayConfig, ProcessorConfig
from ...model.rational.number import Slash
from ...sim.engines import choose_engine, open_engine
from ...support.errors import InputError
from ...support.progress import advance, note
from ...support.wording import excerpt, option
from ...units.registry import find_unit, make_config
from ...units.settings import load_settings, merged
from ..device.commands import spent
from ..device.connection import connect
from ..device.driver import Driver
from ..options import BINARY_ONLY, Options
from ..rational import RationalUnit

RESIDUE_METHODS = "auto", "rns", "lift"
EXTRACTING_METHODS = "float", "iterative"
HOST_METHODS = "division-free", "fraction-free", "fraction-free-gcd", "rational"
METHODS = *RESIDUE_METHODS, *EXTRACTING_METHODS, *HOST_METHODS
MAX_MODULUS_BITS = 64
_NARROWEST_EXTRACTION = 256  # few distinct widths mean few simulators to build
_HARDWARE_OPTIONS = {"preset", "config", *find_unit(ProcessorConfig.unit).parameters}
_USUAL = ProcessorConfig()


class Job:
    """Checks the options at once, and starts a simulator only when it is first needed.

    `method` is the one that was asked for, and `ran` the one that did the work.
    """

    def __init__(self, options: Options) -> None:
        for name in BINARY_ONLY:
            if options.get(name) is not None:
                raise InputError(f"{option(name)} is only for a binary field: leave it out")
        self.method = options.get("method") or "auto"
        if self.method not in METHODS:
            raise InputError(
                f"there is no method {self.method!r}: choose from {', '.join(METHODS)}"
            )
        self.modulus = checked_modulus(options.get("modulus"))
        if self.modulus and self.method not in RESIDUE_METHODS:
            raise InputError(
                f"{option('method', self.method)} works over the rationals: with "
                f"{option('modulus')}, leave out {option('method')}"
            )
        if self.modulus and self.method == "lift":
            note(f"modulo a prime there is nothing to lift, so {option('method', 'rns')} runs")
        self.ran = "rns" if self.method == "auto" or self.modulus else self.method
        self.details: dict[str, Any] = {}
        self._extraction = Cycles()
        self._units: dict[int, RationalUnit] = {}
        if self.method in HOST_METHODS:
            if options.get("engine") != "model":
                note(
                    f"{option('method', self.method)} has no hardware, so it runs on "
                    f"{option('engine', 'model')}"
                )
            options = options | {"engine": "model", "port": None, "baud": None, "transport": None}
        self.tried: dict[int, None] = {}
        self._resources = ExitStack()
        self._start: Callable[[], Cycles] | None = None
        self._expected = self._simulated = 0

        self._given, self.config = _hardware(options)
        self._connection = connect(
            self._given,
            self._resources,
            engine=options.get("engine"),
            port=options.get("port"),
            baud=options.get("baud"),
            transport=options.get("transport"),
        )
        if self._connection:
            self.config, self.engine = self._connection.driver.config, self._connection.name
        else:
            self.engine = choose_engine(options.get("engine"))
        self._fixed = bool(self._connection) or self.config.unit != ProcessorConfig.unit

    def fit(self, coefficients: np.ndarray, columns: int) -> None:
        """Settles what the user left open. `columns` counts any right-hand sides too."""
        bits = (self.modulus or 0).bit_length()
        if bits > self.config.width:
            if "width" in self._given or self._fixed:
                advice = f"use {option('width', bits)}"
                if self._connection:  # whose width no option can change
                    advice = f"it needs a core that was built {bits} bits wide"
                raise InputError(
                    f"{option('modulus', self.modulus)} does not fit "
                    f"{option('width', self.config.width)}: {advice}"
                )
            note(f"using {option('width', bits)} to hold the modulus")
            self._given["width"] = bits
        if not self._fixed:
            (rows, unknowns), method = coefficients.shape, "rns" if self.modulus else self.method
            limit = signed_limit(coefficients)
            self.config = fitted(self._given, (rows, columns), unknowns, limit, method)

    def primes(self) -> Iterator[int]:
        return primes(self.config.width)

    @cached_property
    def driver(self) -> Driver:
        if self._connection:
            driver = self._connection.driver
        else:
            engine = self._resources.enter_context(open_engine(self.config, self.engine))
            driver, engine.watcher = Driver(engine, self.config), self._passed
        self._start = driver.begin_counters()
        return driver

    @property
    def is_simulated(self) -> bool:
        return not self._connection and self.engine != "model"

    def expect(self, cycles: int) -> None:
        """Starts a stage of the work, whose progress is the share of `cycles` that has passed."""
        self._expected, self._simulated = cycles, 0

    def _passed(self, cycles: int) -> None:
        self._simulated += cycles
        if self._expected:
            advance(min(self._simulated / self._expected, 1))

    def use(self, moduli: list[int]) -> Driver:
        """The driver, with these primes in its first channels."""
        self.tried.update(dict.fromkeys(moduli))
        self.driver.set_moduli(moduli)
        return self.driver

    def recover(self, value: Fraction, bound: int, width: int) -> Fraction | None:
        """Algorithm C on a rational unit of at least `width` bits, or on the connected core's."""
        width = 0 if self._connection else max(width, _NARROWEST_EXTRACTION)
        if width not in self._units:
            unit = (
                RationalUnit(transport=self._connection.transport)
                if self._connection
                else RationalUnit(engine=self.engine, width=width)
            )
            self._units[width] = self._resources.enter_context(unit)
        found = self._units[width].recover(value, bound)
        self._extraction += found.cycles
        assert not isinstance(found.result, Slash)
        return found.result

    def ran_on_the_host(self, why: str) -> None:
        if self.engine != "model":
            note(f"{why}, so no hardware ran")
        self.engine = "model"

    def report(self) -> dict[str, Any]:
        """The fields that every result has."""
        cycles = self._extraction
        if self._start is not None:
            cycles = spent(self._start(), self.driver.counters())
        return {
            "engine": self.engine,
            "method": self.ran,
            "primes": list(self.tried),
            "cycles": cycles,
            "details": self.details,
        }

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        self._resources.close()


def _hardware(options: Options) -> tuple[dict[str, Any], ArrayConfig]:
    """The parameters that were given, and their design: a processor, or a config object's unit."""
    if not options.keys() & _HARDWARE_OPTIONS:
        return {}, _USUAL
    config = options.get("config")
    unit = config.unit if isinstance(config, Config) else ProcessorConfig.unit
    if not find_unit(unit).methods:
        raise InputError(f"config is for {unit}, which cannot solve systems: use a ProcessorConfig")
    flags = {name: options.get(name) for name in find_unit(ProcessorConfig.unit).parameters}
    given = merged(load_settings(options.get("preset"), config), unit, flags)
    return given, cast(ArrayConfig, make_config(unit, **given))


def checked_modulus(given: Any) -> int | None:
    if given is None:
        return None
    try:
        modulus = index(given)
    except TypeError:
        raise InputError(f"{option('modulus')} must be a whole number, not {given!r}") from None
    if modulus.bit_length() > MAX_MODULUS_BITS:
        shown = excerpt(to_text(modulus))
        raise InputError(
            f"{option('modulus')} {shown} is too long: use a prime below 2^{MAX_MODULUS_BITS}"
        )
    if not is_prime(modulus):
        kind = "composite" if modulus > 2 else "not a prime"
        raise InputError(
            f"{option('modulus', modulus)} is {kind}: elimination needs a field, and the integers "
            "are one only modulo a prime"
        )
    return modulus
