"""A stack on the unit `systolic`: which design takes it, its one packet, and the checks."""

import secrets
from contextlib import ExitStack
from dataclasses import replace
from fractions import Fraction
from operator import index
from typing import Any

import numpy as np

from ..families.known import find_target
from ..model.arithmetic.integers import MACHINE_BITS, signed_limit, with_room
from ..model.arithmetic.primes import is_prime
from ..model.interface.packets import Cycles, Transport
from ..model.interface.words import word_type
from ..model.processor.config import ArrayConfig
from ..model.systolic.config import MAX_BITS, MAX_COLUMNS, MAX_ROWS, SystolicConfig
from ..sim.engine import Engine
from ..sim.engines import ENGINES
from ..support.errors import FaultError, InputError, ToolError
from ..support.progress import note, progress
from ..support.wording import option
from ..units.registry import find_unit, make_config
from ..units.settings import Settings
from .device.run import Backend, Run
from .options import Call
from .processor import ProcessorJob
from .solver.echelon import Echelon
from .solver.rns import Quotients
from .stacked import Systems

UNIT = SystolicConfig.unit
_BITS = 8, 16, 32, MAX_BITS  # few distinct widths mean few simulators to build

# A wrong determinant is off by a number with fewer than 2^7 prime factors of this size, of which
# there are more than 2^25. So it passes both primes with a chance below 2^-36.
_CHECK_BITS, _CHECK_PRIMES = MACHINE_BITS // 2, 2


class _UnsuitedError(Exception):
    """The reason why a stack runs on the processor instead."""


def design(call: Call, systems: Systems) -> SystolicConfig | None:
    """The array for a stack, or None if the stack is for the processor. A note says which."""
    try:
        config = _design(call, systems)
    except _UnsuitedError as why:
        note(f"the stack runs on the processor, since {why}")
        return None
    shown = {name: getattr(config, name) for name in ("rows", "columns", "modulus", "bits", "fold")}
    flags = ", ".join(option(name, value) for name, value in shown.items() if value)
    note(f"the stack runs on the unit {UNIT} ({flags}), a system every {config.interval} cycles")
    return config


def _design(call: Call, systems: Systems) -> SystolicConfig:
    stored = find_unit(UNIT).parsed(call.settings.parameters) if call.settings.unit == UNIT else {}
    flags = {
        "fold": call.given.get("fold"),
        "dsp": call.given.get("dsp"),
        "modulus": systems.modulus,
    }
    given: dict[str, Any] = stored | {
        name: value for name, value in flags.items() if value is not None
    }
    config = getattr(call.backend.transport, "config", None)
    if not isinstance(config, SystolicConfig):
        config = SystolicConfig(**given) if stored else None
    else:
        for name in (name for name in given if getattr(config, name) != given[name]):
            raise InputError(f"the transport's core was not built with {option(name, given[name])}")
    _require_no_processor(call, is_described=config is not None)

    stack, rows, order, columns = systems.integers, systems.rows, systems.unknowns, systems.columns
    if not len(stack):
        raise _UnsuitedError("it is empty")
    if rows != order:
        raise _UnsuitedError(f"its matrices are {rows} x {order}, and {UNIT} takes square ones")
    bits = 0 if systems.modulus else signed_limit(stack).bit_length() + 1
    if config is None:
        return _fitted(given | {"rows": rows, "columns": columns}, bits)
    if not 0 < order <= config.rows or columns - order > config.sides:
        raise _UnsuitedError(
            f"its systems are {rows} x {columns}, and this {UNIT} takes {config.rows} x "
            f"{config.columns}"
        )
    if bits > config.entry_bits:
        raise _UnsuitedError(f"its entries have {bits} bits, and this {UNIT} {config.bits}")
    return config


def _require_no_processor(call: Call, *, is_described: bool) -> None:
    """A board, a method or another core asks for the processor. So may a processor's parameter."""
    for asks, why in (
        (call.backend.port is not None, "a board has a processor"),
        (
            call.backend.transport is not None and not is_described,
            f"the transport is not known to be a {UNIT}",
        ),
        (call.method != "auto", f"{option('method', call.method)} was given"),
    ):
        if asks and call.unit == UNIT:
            raise InputError(f"the options choose the unit {UNIT}, but {why}")
        if asks:
            raise _UnsuitedError(why)
    for name in "preset", "config", *call.flags("processor"):
        if name in call.given and name != "dsp" and call.unit != UNIT:
            raise _UnsuitedError(f"{option(name)} describes one")


def _fitted(given: dict[str, Any], bits: int) -> SystolicConfig:
    """The array of the `given` shape, for a modulus or for entries of so many `bits`."""
    if not 2 <= given["rows"] <= MAX_ROWS or given["columns"] > MAX_COLUMNS:
        raise _UnsuitedError(
            f"its systems are {given['rows']} x {given['columns']}, and {UNIT} takes orders 2 to "
            f"{MAX_ROWS}, with up to {MAX_COLUMNS} columns"
        )
    if bits > MAX_BITS:
        raise _UnsuitedError(f"its entries have {bits} bits, and {UNIT} takes {MAX_BITS}")
    find_target(given.get("dsp"))  # a bad `dsp` is an error, and no reason to use the processor
    for width in [next(x for x in _BITS if x >= bits), bits] if bits else [None]:
        try:
            make_config(UNIT, **given | {"bits": width, "fold": 1})
        except InputError as error:  # such as too many primes
            why = str(error)
        else:
            return SystolicConfig(**given, bits=width)
    raise _UnsuitedError(f"{UNIT} cannot be built for it: {why}")


def on_processor(call: Call) -> Call:
    """The call for what an array does not take: without that array's config or transport."""
    if call.unit != UNIT:
        return call
    transport, backend = call.backend.transport, call.backend
    if transport is not None:
        name = getattr(transport, "name", None)
        backend = Backend(name if name in ENGINES else None)
    settings = Settings() if call.settings.unit == UNIT else call.settings
    unit = settings.unit if isinstance(call.given.get("config"), ArrayConfig) else None
    return replace(call, unit=unit, settings=settings, backend=backend)


class SystolicJob(Run):
    """A stack as one packet through an array of this `config`."""

    def __init__(
        self, call: Call, systems: Systems, resources: ExitStack, config: SystolicConfig
    ) -> None:
        super().__init__(call.backend, resources)
        if self.transport is None:  # the processor then uses the same engine, with no second note
            call = replace(call, backend=Backend(self.engine))
        self._call, self._systems, self.config = call, systems, config
        self.ran, self.tried = UNIT, dict.fromkeys(config.primes)

    def determinants(self) -> list[Fraction]:
        return self._systems.unscaled(self._answers()[0])

    def echelons(self) -> list[Echelon]:
        """The forms of the regular systems. The processor then finds those of the singular ones."""
        systems, modulus, (dets, x) = self._systems, self._systems.modulus, self._answers()
        pivots, free = list(range(systems.rows)), list(range(systems.rows, systems.columns))
        forms = [
            Echelon(pivots, free, Quotients(values, 1 if modulus else det), modulus)
            for det, values in zip(dets, x, strict=True)
        ]
        if singular := [place for place, det in enumerate(dets) if not det]:
            note(
                f"singular matrices: {len(singular):,} of {len(dets):,}; the processor solves those"
            )
            rest = Systems({name: part[singular] for name, part in systems.parts.items()}, modulus)
            job = ProcessorJob(on_processor(self._call), rest, self.resources)
            found, report = job.echelons(), job.report()
            for k, place in enumerate(singular):
                if found[k].pivots[: systems.rows] == pivots:
                    raise FaultError("eliminations contradict each other")
                forms[place], self.differences[place] = (
                    found[k],
                    report | job.differences.get(k, {}),
                )
            self.cycles += report["cycles"]
        return forms

    def _answers(self) -> tuple[list[int], np.ndarray]:
        """The checked determinants and, where those are not 0, Cramer's numerators or residues."""
        config, stack, modulus = self.config, self._systems.integers, self._systems.modulus
        count, order, columns = stack.shape
        if modulus:
            stack = with_room(stack, modulus.bit_length()) % modulus
        packet, core = config.packet(_padded(config, stack).tolist()), self.open(config)
        progress(f"Streaming {count:,} systems")
        words, total = _exchanged(config, core, packet)
        if len(words) != count * config.reply_words:
            raise FaultError(f"reply has {len(words)} words, not {count * config.reply_words}")
        found = config.answers(words)
        dets = np.array([answer.det for answer in found], object)
        x = np.array([answer.x for answer in found], object).reshape(count, config.rows, -1)
        x = x[:, :order, : columns - order]
        progress("Checking the results")
        _check(stack, dets, x, modulus)
        # All transfers overlap with the work, except the first system's and the last result's.
        self.cycles = Cycles(total, max(total - config.rows - config.reply_words, 0))
        return dets.tolist(), x


def _padded(config: SystolicConfig, stack: np.ndarray) -> np.ndarray:
    """The stack at the array's size, with ones on the rest of each diagonal and zeros elsewhere."""
    count, order, columns = stack.shape
    padded = np.zeros((count, config.rows, config.columns), stack.dtype)
    padded[:, :order, :order] = stack[:, :, :order]
    padded[:, :order, config.rows : config.rows + columns - order] = stack[:, :, order:]
    padded[:, range(order, config.rows), range(order, config.rows)] = 1
    return padded


def _exchanged(
    config: SystolicConfig, transport: Transport, packet: list[int]
) -> tuple[list[int], int]:
    """The reply and its cycles. The unit has no counters, so only an engine can tell those."""
    if isinstance(transport, Engine):
        if transport.config != config:
            raise InputError(f"transport is an engine for {transport.config.unit}, not for {UNIT}")
        return transport.execute(packet)
    reply = transport.exchange(np.array(packet, word_type(config.input_bits)))
    try:
        return list(map(index, reply)), 0
    except TypeError:
        raise ToolError("the transport's exchange did not return words") from None


def _check(stack: np.ndarray, dets: np.ndarray, x: np.ndarray, modulus: int | None) -> None:
    """Checks each determinant by itself, and then A x = det b.

    That equation alone would also hold for a multiple of both, and for zeros.
    """
    matrices, sides = np.split(stack, [stack.shape[1]], axis=2)
    primes = [modulus] if modulus else [_random_prime() for _ in range(_CHECK_PRIMES)]
    if not all(are_determinants(matrices, dets, prime) for prime in primes):
        raise FaultError("determinant failed its check")
    products = matrices.astype(object) @ x
    if modulus:
        wrong = ((products - sides) % modulus != 0) | (x >= modulus)
    else:
        wrong = products != dets[:, np.newaxis, np.newaxis] * sides
    if wrong[dets != 0].any() or (modulus and (dets >= modulus).any()):
        raise FaultError


def _random_prime() -> int:
    """A prime drawn from the operating system, so that no fault can be tuned to it."""
    while not is_prime(drawn := secrets.randbits(_CHECK_BITS - 1) | 1 << _CHECK_BITS - 1):
        pass
    return drawn


def are_determinants(matrices: np.ndarray, claimed: np.ndarray, prime: int) -> bool:
    """Checks the `claimed` determinants modulo the prime, by a division-free elimination.

    Each step multiplies the rows below its pivot by that pivot, and `scale` gathers those factors.
    """
    kind = np.int64 if prime.bit_length() <= _CHECK_BITS else object
    work = (with_room(matrices, prime.bit_length()) % prime).astype(kind)
    claimed, each = (claimed % prime).astype(kind), np.arange(len(work))
    product, scale = np.ones(len(work), kind), np.ones(len(work), kind)
    while work.shape[1]:
        source = (work[:, :, 0] != 0).argmax(axis=1)
        top = work[each, source]
        work[each, source] = work[:, 0]
        claimed = np.where(source > 0, -claimed, claimed)
        scale = scale * product % prime
        product = product * top[:, 0] % prime
        top = top[:, np.newaxis]
        work = (work[:, 1:, 1:] * top[:, :, :1] - work[:, 1:, :1] * top[:, :, 1:]) % prime
    return bool(np.where(product != 0, claimed * scale % prime == product, claimed == 0).all())
