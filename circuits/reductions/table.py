"""Reduction by tables: each digit above the modulus's length looks up its own residue."""

from collections.abc import Iterator
from functools import partial

from ..circuit import cost
from ..gates import tabulated
from ..sums import Sum, Term
from ..tiler import Tiler
from ..words import Word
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
    steps, width = fewest_steps(found, p)[0], p.bit_length()
    if not steps:
        return stepped(found, p)
    x = found.added("sum")
    ways = [stepped(found, p)] if steps <= _FEW_STEPS else []
    for split in [width - 1] if len(x) < width + inputs else [width - 1, width]:
        shorter = _looked_up(x, p, split, inputs)
        if fewest_steps(shorter, p)[0] < steps:
            ways.append(finished(shorter, p, inputs))
    return min(ways, key=lambda word: (cost([word]), word.level)) if ways else stepped(found, p)


def _looked_up(x: Word, p: int, split: int, inputs: int) -> Sum:
    """The bits below `split`, and a table of residues for each digit above.

    The last table's are less p, so that with one table and 2^split below p, one step is left.
    """
    terms = [Term(x.below(split))]
    for start in range(split, len(x), inputs):
        less = p if start + inputs >= len(x) else 0
        entry = partial(_entry, start, p, less)
        terms.append(Term(tabulated("table", x.part(start, inputs), entry)))
    return Sum.of(terms)


def _entry(start: int, p: int, less: int, digit: int) -> int:
    return (digit << start) % p - less
