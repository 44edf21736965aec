"""Replacements for two small modules, which use registers that Yosys leaves idle on an ECP5.

The parameters and ports are those that Yosys declares from Lattice's library. The pins that pick a
RAM's word and its byte enables are tied as Yosys's own map ties them.
"""

from ...families.ecp5 import ECP5
from ...families.memories import BlockRam
from ...families.resources import Dsp
from ...support.rounding import ceil_log2
from ..render import render

_ADDRESS_PINS = 14
_UNUSED_ADDRESS_PINS = {1: 0, 2: 1, 4: 2, 9: 3, 18: 4}  # the lowest, by the width of a block


def for_ecp5(module: str, primitive: object) -> str:
    """A module of the same name and ports, or nothing if the portable one should stay."""
    if isinstance(primitive, Dsp):
        # A tile that was cut for another family's DSP is left for Yosys to cut again.
        fits = max(primitive.a_bits, primitive.b_bits) <= ECP5.slicing.short
        return render("ecp5/dsp.v", module=module, dsp=primitive) if fits else ""
    if not isinstance(primitive, BlockRam) or (step := primitive.block_width()) is None:
        return ""
    return render(
        "ecp5/ram.v",
        module=module,
        width=primitive.width,
        address_bits=ceil_log2(primitive.depth),
        step=step,
        unused=_UNUSED_ADDRESS_PINS[step],
        pins=_ADDRESS_PINS,
    )
