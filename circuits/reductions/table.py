"""Reduction by tables: each digit above the modulus's length looks up its own residue."""

from collections.abc import Iterator
from functools import partial

from ..circuit import cost
from ..gates import tabulated
from ..hints import Congruence, Expression, Use
from ..sums import Sum
from ..tiler import Tiler
from ..words import Word, next_serial
from .divide import Recipe, fewest_steps, stepped

_FEW_STEPS = 3


def fixed(x: Word, p: int, tiler: Tiler) -> Iterator[Recipe]:
    """More bits may go round the first tables, if that saves one."""
    inputs, width = tiler.target.lut_inputs, p.bit_length()

    def recipe(split: int, x: Word) -> Word:
        return finished(_looked_up(x, p, split, inputs), p, inputs)

    for split in {width - 1, width, width + (len(x) - width) % inputs}:
        yield partial(recipe, split)


def finished(found: Sum, p: int, inputs: int) -> Word:
    """A nearly reduced sum modulo p: by steps if they are few and cheaper, else by tables."""
    steps, width, start = fewest_steps(found, p)[0], p.bit_length(), next_serial()
    if not steps:
        return stepped(found, p)
    x = found.added("sum")
    ways = [stepped(found, p)] if steps <= _FEW_STEPS else []
    for split in [width - 1] if len(x) < width + inputs else [width - 1, width]:
        shorter = _looked_up(x, p, split, inputs)
        if fewest_steps(shorter, p)[0] < steps:
            ways.append(finished(shorter, p, inputs))
    if not ways:
        return stepped(found, p)
    return min(ways, key=lambda word: (cost([word], start), word.level))


def _looked_up(x: Word, p: int, split: int, inputs: int) -> Sum:
    """The bits below `split`, and a table of residues for each digit above, or for the sign.

    The last table's are less p, so that with one table and 2^split below p, one step is left.
    """
    tables = []
    for start in range(split, max(len(x), split + x.signed), inputs):
        less, digit = p if start + inputs >= len(x) else 0, x.part(start, inputs)
        like = Congruence(Expression.of(1 << start, digit), Word.constant(p))
        tables.append(tabulated("table", digit, partial(_entry, start, p, less), like))
    return Sum.of(x.below(split), *tables).like(x, p, *(Use(1, table) for table in tables))


def _entry(start: int, p: int, less: int, digit: int) -> int:
    return (digit << start) % p - less
