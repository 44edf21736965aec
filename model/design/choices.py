"""The parameters that choose a unit's arithmetic, declared once for all units that have them."""

from typing import Any

from ...circuits.reductions.choice import REDUCTIONS
from ...circuits.reductions.fold import MOST_SIGNED_BITS, can_fold
from ...circuits.sums import signed_digits
from ...families.known import TARGETS, USUAL_DSP
from ...support.errors import InputError
from ...support.wording import excerpt, option
from ..arithmetic.expressions import parse_modulus
from .parameters import parameter


def modulus_parameter(help: str) -> Any:
    return parameter(None, f"{help} As 3329 or 2^64-2^32+1.", metavar="P", parse=parse_modulus)


def reduction_parameter(default: str | None = "auto", names: tuple[str, ...] = REDUCTIONS) -> Any:
    return parameter(default, f"One of auto, {', '.join(names)}.", shown="auto", metavar="NAME")


def dsp_parameter() -> Any:
    shown = f"the device's, or {USUAL_DSP}"
    return parameter(None, f"The multiplier: {', '.join(TARGETS)}.", shown=shown, metavar="SHAPE")


def checked_modulus(given: object, most_bits: int) -> int:
    modulus = parse_modulus(given)
    if modulus.bit_length() > most_bits:
        raise InputError(
            f"{option('modulus')} has {modulus.bit_length()} bits, and may have {most_bits}"
        )
    if modulus < 3 or modulus % 2 == 0:
        raise InputError(f"{option('modulus')} must be odd and at least 3, not {modulus}")
    return modulus


def check_reduction(name: object, modulus: int | None, at_run_time: tuple[str, ...]) -> None:
    """`at_run_time` are those that the unit has for a modulus that is not built in."""
    if name not in ("auto", *REDUCTIONS):
        raise InputError(
            f"{option('reduction')} must be one of auto, {', '.join(REDUCTIONS)}, not "
            f"{excerpt(str(name))}"
        )
    if modulus is None and name not in ("auto", *at_run_time):
        raise InputError(
            f"{option('reduction', name)} needs a modulus that is built in; at run time there are "
            f"{', '.join(at_run_time)}"
        )
    if modulus is not None and name == "fold" and not can_fold(modulus):
        raise InputError(
            f"{option('reduction', name)} is for a modulus of at most {MOST_SIGNED_BITS} signed "
            f"bits, and this has {len(signed_digits(modulus))}: use {option('reduction', 'auto')}"
        )
