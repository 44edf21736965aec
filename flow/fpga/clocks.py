"""The settings of each family's PLL, within the limits of its data sheet."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from ...constraints.boards import Board, flow_of
from ...families.family import PllLimits
from ...support.errors import InputError


class Pll(NamedTuple):
    """The input is divided by `reference`, multiplied by `feedback` and divided by `output`."""

    reference: int
    feedback: int
    output: int


_FASTEST_LINK_MHZ = 65  # LiteEth's 32-bit side needs 32, and alone on a chip reaches about 80


def _within(mhz: Fraction, limits: tuple[float, float]) -> bool:
    return limits[0] <= mhz <= limits[1]


def _written(mhz: Fraction) -> str:
    """A frequency as text, by which clocks are compared, since no file can hold 400/3 exactly."""
    return f"{float(mhz):.10g}"


def _settings(limits: PllLimits, given: Fraction) -> Iterator[Pll]:
    """All the settings that keep every part of the PLL in its range."""
    for reference in limits.references:
        detector = given / reference
        if not _within(detector, limits.detector):
            continue
        for output, count in product(limits.outputs, limits.feedbacks):
            feedback = count * output if limits.feeds_back_output else count
            vco = detector * feedback
            if _within(vco, limits.vco) and _within(vco / output, limits.made):
                yield Pll(reference, feedback, output)


def pll_for(board: Board) -> Pll | None:
    """The PLL's settings, or None if the core runs on the oscillator itself."""
    given, wanted = (Fraction(str(mhz)) for mhz in (board.oscillator_mhz, board.clock_mhz))
    if given == wanted and not board.has_ethernet:
        return None
    limits = flow_of(board).pll
    middle = sum(limits.vco) // 2
    if not _within(given, limits.given):
        raise InputError(
            f"the PLL of {board.name} takes {limits.given[0]} to {limits.given[1]} MHz, not "
            f"oscillator_mhz = {board.oscillator_mhz}"
        )

    def made(pll: Pll) -> Fraction:
        return given * pll.feedback / pll.reference / pll.output

    def badness(pll: Pll) -> tuple[Fraction, int, Fraction]:
        """A fast phase detector, then a VCO in the middle of its range, give the least jitter."""
        return abs(made(pll) - wanted), pll.reference, abs(made(pll) * pll.output - middle)

    best = min(_settings(limits, given), key=badness)
    if _written(made(best)) != _written(wanted):
        raise InputError(
            f"the PLL of {board.name} cannot make clock_mhz = {board.clock_mhz} from "
            f"{board.oscillator_mhz} MHz; the nearest is {_written(made(best))}, within the limits "
            "of its data sheet"
        )
    return best


def link_clock(board: Board) -> tuple[int, float]:
    """The divider of the PLL's second output, which a network's link runs on, and its MHz."""
    pll = pll_for(board)
    assert pll, "a board with Ethernet always has a PLL"
    vco = board.clock_mhz * pll.output
    divider = math.ceil(vco / _FASTEST_LINK_MHZ)
    return divider, vco / divider
