"""Rational arithmetic on the Kornerup-Matula unit."""

from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import cast

from ..model.arithmetic.exact import exact_repr, fraction
from ..model.arithmetic.expressions import parse_modulus
from ..model.arithmetic.reconstruction import reconstruction_bound
from ..model.design.config import Config
from ..model.interface.packets import Cycles, Transport
from ..model.rational.config import FLAGS, RationalConfig, RationalOp
from ..model.rational.continued import Pair
from ..model.rational.model import RationalModel
from ..model.rational.number import Operand, Slash, pair_text, to_pair
from ..model.rational.systems import MAX_BITS
from ..sim.engine import Engine
from ..sim.engines import open_engine
from ..support.errors import FaultError, InputError
from ..support.plain import takes_numpy
from ..support.rounding import ceil_log2
from ..support.wording import option
from ..units.settings import ConfigLike, load_settings, merged
from .device.connection import ConnectedRationalUnit
from .device.run import Backend, Run


@dataclass(frozen=True, kw_only=True)
class RationalResult:
    """An operation's `result`: a Slash from arithmetic, else a Fraction, or None if none exists.

    `exact` says that nothing was rounded, operands included. `flags` are the last operation's.
    """

    result: Slash | Fraction | None
    exact: bool
    flags: list[str]
    engine: str
    cycles: Cycles
    quotients: list[int] = field(default_factory=list)
    convergents: list[Fraction] = field(default_factory=list)

    __repr__ = exact_repr


class RationalUnit(AbstractContextManager["RationalUnit"]):
    """The unit for one format on one engine. Close it, or use it in a `with`.

    Operands are ints, Fractions, floats, Slashes or numeric strings, and are read exactly. One that
    is longer than the format's fields runs on a wider unit, unless `width` fixes it. With a `port`
    or a `transport`, it is the unit in that processor. Otherwise the format is fixed:32 unless
    given.
    """

    @takes_numpy
    def __init__(
        self,
        format: str | None = None,
        *,
        engine: str | None = None,
        width: int | None = None,
        port: str | None = None,
        baud: int | None = None,
        transport: Transport | None = None,
        preset: str | None = None,
        config: ConfigLike | None = None,
    ) -> None:
        flags = {"format": format or None, "width": width}
        given = merged(load_settings(preset, config), RationalConfig.unit, flags)
        self.config = RationalConfig(**given)
        self._engines: dict[Config, Engine] = {}
        wanted = {"format": self.config.format} if "format" in given else {}
        with ExitStack() as resources:
            run = Run(Backend(engine, port, baud, transport), resources)
            if run.transport is not None:
                unit = ConnectedRationalUnit(run.transport, wanted)
                self.config = cast(RationalConfig, unit.config)
                self._engines[self.config] = unit
            self.engine, self._may_widen = run.engine, "width" not in given and not self._engines
            self._resources = resources.pop_all()

    def round(self, x: Operand) -> RationalResult:
        """The mediant rounding of x into the format."""
        return self._arithmetic(RationalOp.ROUND, to_pair(x))

    def add(self, x: Operand, y: Operand) -> RationalResult:
        return self._on_members(RationalOp.ADD, x, y)

    def sub(self, x: Operand, y: Operand) -> RationalResult:
        return self._on_members(RationalOp.SUBTRACT, x, y)

    def mul(self, x: Operand, y: Operand) -> RationalResult:
        return self._on_members(RationalOp.MULTIPLY, x, y)

    def div(self, x: Operand, y: Operand) -> RationalResult:
        return self._on_members(RationalOp.DIVIDE, x, y)

    def compare(self, x: Operand, y: Operand) -> RationalResult:
        """-1, 0 or 1 as x is below, at or above y, both taken exactly; 0/0 if either is."""
        return self._arithmetic(RationalOp.COMPARE, to_pair(x), to_pair(y))

    def cf(self, x: Operand) -> RationalResult:
        """The partial quotients and convergents. The first quotient is floor(x)."""
        p, q = _finite(x)
        # The unit expands magnitudes. Adding a whole number changes only the first quotient.
        offset = 1 << max(0, p.bit_length() - q.bit_length() + 1) if p < 0 else 0
        config, words, cycles = self._run(RationalOp.EXPAND, (p + offset * q, q))
        quotients = [config.output_layout.get(word, "quotient") for word in words]
        quotients[0] -= offset
        convergents = [fraction(c - offset * d, d) for c, d in map(config.result, words)]
        result = self._fraction(config, words, cycles)
        return replace(result, result=convergents[-1], quotients=quotients, convergents=convergents)

    def recover(self, x: Operand, bound: int) -> RationalResult:
        """The p/q with q <= `bound` within 1/(2 bound^2) of x."""
        denominators = _whole(bound, "--bound", 1)
        return self._fraction(*self._run(RationalOp.RECOVER, _finite(x), (0, denominators)))

    def reconstruct(self, residue: int, modulus: int | str) -> RationalResult:
        """The p/q congruent to `residue` with |p|, q <= sqrt((modulus - 1) / 2)."""
        if isinstance(modulus, str) and not modulus.isdigit():  # digits may be of any length
            modulus = parse_modulus(modulus)
        x = _whole(residue, "the residue"), _whole(modulus, option("modulus"), 2)
        if x[0].bit_length() > (MAX_BITS if self._may_widen else self.config.width):
            x = x[0] % x[1], x[1]
        bound = reconstruction_bound(x[1])
        return self._fraction(*self._run(RationalOp.RECONSTRUCT, x, (bound, bound)))

    def _on_members(self, op: RationalOp, *operands: Operand) -> RationalResult:
        """Rounds each operand that is not in the format, on the unit, and then operates."""
        pairs, spent, exact = [], Cycles(), True
        for p, q in map(to_pair, operands):
            if not self.config.system.holds(abs(p), q):
                rounded = self._arithmetic(RationalOp.ROUND, (p, q))
                (p, q), spent, exact = to_pair(rounded.result), spent + rounded.cycles, False
            pairs.append((p, q))
        result = self._arithmetic(op, *pairs)
        return replace(result, exact=exact and result.exact, cycles=spent + result.cycles)

    def _arithmetic(self, op: RationalOp, *operands: Pair) -> RationalResult:
        config, words, cycles = self._run(op, *operands)
        value = Slash.member(config.result(words[0]), config.system)
        return self._described(config, words[0], value, cycles)

    def _fraction(self, config: RationalConfig, words: list[int], cycles: Cycles) -> RationalResult:
        missing = config.output_layout.get(words[-1], "none")
        value = None if missing else fraction(*config.result(words[-1]))
        return self._described(config, words[-1], value, cycles)

    def _described(
        self, config: RationalConfig, word: int, value: Slash | Fraction | None, cycles: Cycles
    ) -> RationalResult:
        flags = [name for name in FLAGS if config.output_layout.get(word, name)]
        exact = value is not None and "inexact" not in flags
        return RationalResult(
            result=value, exact=exact, flags=flags, engine=self.engine, cycles=cycles
        )

    def _run(self, op: RationalOp, *operands: Pair) -> tuple[RationalConfig, list[int], Cycles]:
        config = self._sized(max(term.bit_length() for pair in operands for term in pair))
        if config not in self._engines:
            self._engines[config] = self._resources.enter_context(open_engine(config, self.engine))
        packet = [config.word(op, *operands)]
        words, total = self._engines[config].execute(packet)
        # No check of a rounding is cheaper than working it out, so the answer is compared.
        if self.engine != "model" and words != RationalModel(config).execute(packet).words:
            raise FaultError
        return config, words, Cycles(total, total - len(packet) - len(words))

    def _sized(self, bits: int) -> RationalConfig:
        if bits <= self.config.width:
            return self.config
        if bits > MAX_BITS:
            raise InputError(
                f"an operand has a term of {bits:,} bits, past the limit of {MAX_BITS:,}"
            )
        if not self._may_widen:
            raise InputError(
                f"an operand has a term of {bits} bits, and this unit takes {self.config.width}: "
                f"simulate it with no {option('width')}"
            )
        return replace(self.config, width=max(32, 1 << ceil_log2(bits)))

    def close(self) -> None:
        self._engines.clear()
        self._resources.close()

    def __exit__(self, *details: object) -> None:
        self.close()


def _finite(value: Operand) -> Pair:
    pair = to_pair(value)
    if not pair[1]:
        raise InputError(
            f"{pair_text(pair)} has a zero denominator, and this needs a finite number"
        )
    return pair


def _whole(value: Operand, name: str, least: int | None = None) -> int:
    p, q = to_pair(value)
    if q != 1 or (least is not None and p < least):
        floor = "" if least is None else f" from {least} up"
        raise InputError(f"{name} must be a whole number{floor}, not {pair_text((p, q))[:40]}")
    return p
