"""Xilinx's 7 series."""

from .ecp5 import DELAYS
from .family import (
    BoardFlow,
    Family,
    Gates,
    PllLimits,
    RamCell,
    Slicing,
    Target,
    block_rams,
)

BLOCK_RAMS = *block_rams(129), *block_rams(257, blocks=2, widest=72)
_LUTS = {
    r"LUT\d|INV|SRL16E|SRLC32E|RAM(32|64)X1S": 1,
    "RAM(32|64)X1D|RAM128X1S": 2,
    "RAM(32|64)M|RAM128X1D|RAM256X1S": 4,
    "RAM32M16|RAM64M8|RAM256X1D|RAM512X1S|RAM32X16DR8|RAM64X8SW": 8,
}
XC7 = Family(
    synthesis="synth_xilinx -family xc7 -flatten -noiopad -noclkbuf",
    cells={
        "luts": _LUTS,
        "ffs": {"FD[RSCP]E(_1)?": 1},
        "dsps": {"DSP48E1": 1},
        "brams": {"RAMB18E1": 1, "RAMB36E1": 2},
    },
    free_cells="CARRY[48]|MUXF[789]",
    target=Target(25, 18, takes_unsigned=False, lut_inputs=6, delays=DELAYS),
    slicing=Slicing(25, 18, signed_only=True, least_product=9),
    rams=(
        RamCell(32, 6, cost=8, per_width=7, luts=4),
        RamCell(64, 3, cost=8, per_width=7, luts=4),
        RamCell(128, 1, cost=8, luts=4),
        *BLOCK_RAMS,
        *block_rams(513, blocks=4, widest=1),
    ),
    board=BoardFlow(
        ".xdc",
        PllLimits(
            given=(19, 800),
            detector=(19, 450),
            vco=(800, 1600),
            made=(6.25, 800),
            references=range(1, 57),
            feedbacks=range(2, 65),
            outputs=range(1, 129),
        ),
    ),
    gates=Gates("synth_xilinx -flatten", ("+/xilinx/cells_sim.v",), flags="-nobram"),
    has_shift_luts=True,
    fitted_as="xc7",
)
