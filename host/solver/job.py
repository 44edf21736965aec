"""The processor of one call: its design, its driver, and the primes that it has tried."""

from collections.abc import Iterator
from contextlib import ExitStack
from fractions import Fraction
from functools import cached_property
from typing import cast

import numpy as np

from ...model.arithmetic.integers import signed_limit
from ...model.arithmetic.primes import primes
from ...model.lift.layout import fitted
from ...model.processor.config import ArrayConfig, ProcessorConfig
from ...model.rational.continued import recover
from ...model.rational.number import Slash
from ...sim.engine import Engine
from ...support.errors import InputError
from ...support.progress import advance, note
from ...support.wording import option
from ...units.registry import make_config
from ...units.settings import merged
from ..device.connection import connect
from ..device.driver import Driver
from ..device.run import Run
from ..options import Call
from ..rational import RationalUnit
from ..stacked import Systems

_NARROWEST_EXTRACTION = 256  # few distinct widths mean few simulators to build
_USUAL = ProcessorConfig()


class Job(Run):
    """What the solver's methods drive. A simulator starts only when it is first needed.

    `method` is the one that was asked for, and `ran` the one that did the work.
    """

    def __init__(self, call: Call, systems: Systems, resources: ExitStack) -> None:
        unit = call.unit or ProcessorConfig.unit
        self._given = given = merged(call.settings, unit, call.flags(ProcessorConfig.unit))
        config = cast(ArrayConfig, make_config(unit, **given)) if given else _USUAL
        super().__init__(call.backend, resources)
        self.systems, self.method, self.modulus = systems, call.method, call.field.modulus
        self.ran = "rns" if self.method == "auto" or self.modulus else self.method
        self._units: dict[int | None, RationalUnit] = {}
        self._expected = self._simulated = 0
        self._connected = None if self.transport is None else connect(self.transport, given)
        self.config = self._connected.config if self._connected else config
        self._fixed = bool(self._connected) or self.config.unit != ProcessorConfig.unit

    def fit(self, coefficients: np.ndarray) -> None:
        """Sizes what the user left open of the design, for a matrix like `coefficients`."""
        bits = (self.modulus or 0).bit_length()
        if bits > self.config.width:
            if "width" in self._given or self._fixed:
                advice = f"use {option('width', bits)}"
                if self._connected:  # whose width no option can change
                    advice = f"it needs a core that was built {bits} bits wide"
                raise InputError(
                    f"{option('modulus', self.modulus)} does not fit "
                    f"{option('width', self.config.width)}: {advice}"
                )
            note(f"using {option('width', bits)} to hold the modulus")
            self._given["width"] = bits
        if not self._fixed:
            (rows, unknowns), method = coefficients.shape, "rns" if self.modulus else self.method
            limit, columns = signed_limit(coefficients), self.systems.columns
            self.config = fitted(self._given, (rows, columns), unknowns, limit, method)

    def primes(self) -> Iterator[int]:
        return primes(self.config.width)

    @cached_property
    def driver(self) -> Driver:
        core = self.open(self.config)
        driver = self._connected or Driver(core, self.config)
        if isinstance(core, Engine) and not self._connected:
            core.watcher = self._passed
        self.read_counters = driver.count_cycles()
        return driver

    @property
    def is_simulated(self) -> bool:
        return not self._connected and self.engine != "model"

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
        """Extracts a fraction on a rational unit of at least `width` bits, or the core's own."""
        if self.engine == "model":
            return recover(value, bound)
        bits = None if self._connected else max(width, _NARROWEST_EXTRACTION)
        if bits not in self._units:
            engine = None if self._connected else self.engine
            unit = RationalUnit(engine=engine, width=bits, transport=self.transport)
            self._units[bits] = self.resources.enter_context(unit)
        found = self._units[bits].recover(value, bound)
        self.cycles += found.cycles
        assert not isinstance(found.result, Slash)
        return found.result
