"""A stack on the unit `systolic`: which design takes it, its one packet, and the checks."""

import secrets
from contextlib import ExitStack
from operator import index
from typing import Any, NamedTuple

import numpy as np

from ..families.known import find_target
from ..model.arithmetic.integers import MACHINE_BITS, signed_limit, with_room
from ..model.arithmetic.primes import is_prime
from ..model.interface.packets import Cycles, Transport
from ..model.interface.words import word_type
from ..model.systolic.config import MAX_BITS, MAX_COLUMNS, MAX_ROWS, SystolicConfig
from ..sim.engine import Engine
from ..sim.engines import ENGINES, choose_engine, open_engine
from ..support.errors import FaultError, InputError, ToolError
from ..support.progress import progress
from ..support.wording import option
from ..units.registry import find_unit, make_config
from ..units.settings import load_settings
from .options import BINARY_ONLY, StackOptions
from .solver.job import checked_modulus

UNIT = SystolicConfig.unit
_BITS = 8, 16, 32, MAX_BITS  # few distinct widths mean few simulators to build

# A wrong determinant is off by a number with fewer than 2^7 prime factors of this size, of which
# there are more than 2^25. So it passes both primes with a chance below 2^-36.
_CHECK_BITS, _CHECK_PRIMES = MACHINE_BITS // 2, 2


class UnsuitedError(Exception):
    """Says why a stack is for the processor instead."""


class Answers(NamedTuple):
    """Checked. Where a determinant is not 0, `x` is Cramer's numerators or the modular solution."""

    dets: list[int]
    x: np.ndarray
    cycles: Cycles


class Array:
    """What the options say of the unit. `others` are the options that are left for a processor."""

    def __init__(self, options: StackOptions) -> None:
        self._options, transport = options, options.get("transport")
        settings = load_settings(options.get("preset"), options.get("config"))
        self._given = find_unit(UNIT).parsed(settings.parameters) if settings.unit == UNIT else {}
        built = getattr(transport, "config", None)
        self._built = built if isinstance(built, SystolicConfig) else None
        self._described = settings.unit == UNIT or self._built is not None
        self._transport = transport if self._described else None
        flags = {name: options.get(name) for name in ("fold", "dsp")}
        flags["modulus"] = checked_modulus(options.get("modulus"))
        self._given |= {name: value for name, value in flags.items() if value is not None}
        self.modulus = self._built.modulus if self._built else self._given.get("modulus")
        self._check_options()

        taken = {"fold"} | ({"preset", "config"} if settings.unit == UNIT else set())
        others: Any = {name: value for name, value in options.items() if name not in taken}
        self.others: StackOptions = others | {"modulus": self.modulus}
        if self._transport is not None:
            name = getattr(transport, "name", None)
            self.others |= {"transport": None, "engine": name if name in ENGINES else None}

    def _check_options(self) -> None:
        options = self._options
        for name in BINARY_ONLY:
            if options.get(name) is not None:
                raise InputError(f"{option(name)} is only for a binary field: leave it out")
        if options.get("baud") is not None and options.get("port") is None:
            raise InputError(f"{option('baud')} needs a {option('port')}")
        if self._transport is not None and options.get("engine") is not None:
            both = f"{option('engine')} and {option('transport')}"
            raise InputError(f"{both} both say what computes: give only one")
        for name, value in self._given.items() if self._built else ():
            if value is not None and getattr(self._built, name) != value:
                raise InputError(f"the transport's core was not built with {option(name, value)}")
        if self._asked_for and (why := self._elsewhere()):
            raise InputError(f"the options choose the unit {UNIT}, but {why}")

    @property
    def _asked_for(self) -> bool:
        return self._described or "fold" in self._given

    def _elsewhere(self) -> str | None:
        """What in the options chooses a processor. Its parameters do, unless the unit is named."""
        options = self._options
        if options.get("port") is not None:
            return "a board has a processor"
        if options.get("transport") is not self._transport:
            return f"the transport is not known to be a {UNIT}"
        if options.get("method") not in (None, "auto"):
            return f"{option('method', options.get('method'))} was given"
        if self._asked_for:
            return None
        own = [x for x in find_unit("processor").parameters if x != "dsp"]
        names = (x for x in ("preset", "config", *own) if options.get(x) is not None)
        return next((f"{option(name)} describes one" for name in names), None)

    def design(self, stack: np.ndarray, order: int) -> SystolicConfig:
        """For a stack of integers, whose first `order` columns are the matrices."""
        count, rows, columns = stack.shape
        if why := self._elsewhere():
            raise UnsuitedError(why)
        if not count:
            raise UnsuitedError("it is empty")
        if rows != order:
            raise UnsuitedError(f"its matrices are {rows} x {order}, and {UNIT} takes square ones")
        bits = 0 if self.modulus else signed_limit(stack).bit_length() + 1
        if not self._described:
            return self._fitted(rows, columns, bits)
        config = self._built or SystolicConfig(**self._given)
        if not 0 < order <= config.rows or columns - order > config.sides:
            raise UnsuitedError(
                f"its systems are {rows} x {columns}, and this {UNIT} takes {config.rows} x "
                f"{config.columns}"
            )
        if bits > config.entry_bits:
            raise UnsuitedError(f"its entries have {bits} bits, and this {UNIT} {config.bits}")
        return config

    def _fitted(self, rows: int, columns: int, bits: int) -> SystolicConfig:
        if not 2 <= rows <= MAX_ROWS or columns > MAX_COLUMNS:
            raise UnsuitedError(
                f"its systems are {rows} x {columns}, and {UNIT} takes orders 2 to {MAX_ROWS}, "
                f"with up to {MAX_COLUMNS} columns"
            )
        if bits > MAX_BITS:
            raise UnsuitedError(f"its entries have {bits} bits, and {UNIT} takes {MAX_BITS}")
        find_target(self._given.get("dsp"))
        given: dict[str, Any] = self._given | {"rows": rows, "columns": columns}
        for width in [None] if self.modulus else [next(x for x in _BITS if x >= bits), bits]:
            try:
                make_config(UNIT, **given | {"bits": width, "fold": 1})
            except InputError as error:  # such as too many primes
                why = str(error)
            else:
                return SystolicConfig(**given, bits=width)
        raise UnsuitedError(f"{UNIT} cannot be built for it: {why}")

    def run(self, config: SystolicConfig, stack: np.ndarray) -> tuple[Answers, str]:
        """The checked answers, and the name of what gave them."""
        count, order, columns = stack.shape
        if self.modulus:
            stack = with_room(stack, self.modulus.bit_length()) % self.modulus
        packet = config.packet(_padded(config, stack).tolist())
        with ExitStack() as opened:
            transport = self._transport
            if transport is None:
                self.others["engine"] = name = choose_engine(self._options.get("engine"))
                transport = opened.enter_context(open_engine(config, name))
            progress(f"Streaming {count:,} systems")
            words, total = _exchanged(config, transport, packet)
        if len(words) != count * config.reply_words:
            raise FaultError(f"reply has {len(words)} words, not {count * config.reply_words}")
        found = config.answers(words)
        dets = np.array([answer.det for answer in found], object)
        x = np.array([answer.x for answer in found], object).reshape(count, config.rows, -1)
        x = x[:, :order, : columns - order]
        progress("Checking the results")
        _check(stack, dets, x, self.modulus)
        # Words move all the time. Only the first system's and the last result's do so alone.
        cycles = Cycles(total, max(total - config.rows - config.reply_words, 0))
        name = transport.name if isinstance(transport, Engine) else "transport"
        return Answers(dets.tolist(), x, cycles), name


def _padded(config: SystolicConfig, stack: np.ndarray) -> np.ndarray:
    """A larger unit gets ones on the rest of its diagonal, and zeros elsewhere."""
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
    if not callable(getattr(transport, "exchange", None)):
        kind = type(transport).__name__
        raise InputError(f"transport must have a method exchange(words), and {kind} has none")
    reply = transport.exchange(np.array(packet, word_type(config.input_bits)))
    try:
        return list(map(index, reply)), 0
    except TypeError:
        raise ToolError("the transport's exchange did not return words") from None


def _check(stack: np.ndarray, dets: np.ndarray, x: np.ndarray, modulus: int | None) -> None:
    """A x = det b also holds for a multiple of both, and for zeros. So each det has its own check.

    Once that shows a matrix to be regular, only one `x` can pass.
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
    """Drawn afresh from the operating system, so that no fault can be tuned to it."""
    while not is_prime(drawn := secrets.randbits(_CHECK_BITS - 1) | 1 << _CHECK_BITS - 1):
        pass
    return drawn


def are_determinants(matrices: np.ndarray, claimed: np.ndarray, prime: int) -> bool:
    """Modulo the prime, by eliminating all the matrices together, with no division.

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
