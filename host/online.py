"""An expression's exact value, on a tree of on-line cells."""

from dataclasses import dataclass
from fractions import Fraction

from ..model.arithmetic.exact import exact_repr, fraction
from ..model.interface.packets import Cycles
from ..model.online.config import MAX_WIDTH, OnlineConfig
from ..model.online.expression import Leaf, leaves, parse, value_of, width_needed, written
from ..model.online.symbols import code_of, from_symbols
from ..model.rational.continued import Pair
from ..sim.engines import choose_engine, open_engine
from ..support.errors import FaultError, InputError, NoAnswerError
from ..support.plain import takes_numpy
from ..support.rounding import ceil_log2
from ..support.wording import excerpt, option

_NARROWEST = 64  # few distinct widths mean few simulators to build


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """The result in lowest terms. Infinity is 1/0 or -1/0, and not-a-number is 0/0.

    `lcf` is a finite result's code, after a minus sign if it is negative. `width` is that of the
    registers in its `cells`.
    """

    numerator: int
    denominator: int
    lcf: str | None
    cells: int
    width: int
    engine: str
    cycles: Cycles

    __repr__ = exact_repr

    def as_fraction(self) -> Fraction:
        """The result as a Fraction. Raises ZeroDivisionError if it is not finite."""
        return fraction(self.numerator, self.denominator)


@takes_numpy
def evaluate(expression: str, *, engine: str | None = None, width: int | None = None) -> Evaluation:
    """The value of numbers joined by + - * / ^ and brackets. Unless given, `width` is enough."""
    tree = parse(expression)
    for name in (leaf for leaf in leaves(tree) if isinstance(leaf, str)):
        raise InputError(f"the expression has the name {excerpt(name)}, which has no value")
    needed, values = width_needed(tree, 0), dict[str, Pair]()
    if width is None and needed > MAX_WIDTH:
        raise InputError(
            f"the expression may need registers of {needed:,} bits, past {MAX_WIDTH:,}"
        )

    def as_input(number: Leaf) -> str:
        """Makes a number an input, so that expressions of one form share their hardware."""
        assert not isinstance(number, str)
        values[name := f"x{len(values)}"] = number
        return name

    chosen = 1 << ceil_log2(max(needed, _NARROWEST)) if width is None else width
    config = OnlineConfig(width=chosen, expression=written(tree, as_input))
    engine = choose_engine(engine)
    with open_engine(config, engine) as unit:
        words, total = unit.execute(packet := config.packet(values))
    result = from_symbols(words)
    if result is None and config.width < needed:
        raise NoAnswerError(
            f"a register overflowed: {option('width', needed)} is sure to be enough"
        )
    if result is None or result != value_of(tree, {}):
        raise FaultError
    return Evaluation(
        numerator=result[0],
        denominator=result[1],
        lcf="-" * (result[0] < 0) + code_of(words) if result[1] else None,
        cells=config.cells,
        width=config.width,
        engine=engine,
        cycles=Cycles(total, max(total - len(packet) - len(words), 0)),
    )
