"""Xilinx's UltraScale+."""

from .family import Family, RamCell
from .xc7 import BLOCK_RAMS, XC7

XCUP = Family(
    synthesis="synth_xilinx -family xcup -flatten -noiopad -noclkbuf",
    cells={
        "luts": XC7.cells["luts"],
        "ffs": {"FD[RSCP]E(_1)?": 1},
        "dsps": {"DSP48E2": 1},
        "brams": {"RAMB18E2": 1, "RAMB36E2": 2},
    },
    free_cells=XC7.free_cells,
    target=XC7.target._replace(long=27),
    slicing=XC7.slicing._replace(long=27),
    rams=(
        RamCell(32, 14, cost=16, per_width=16, luts=8),
        RamCell(64, 7, cost=16, per_width=16, luts=8),
        *BLOCK_RAMS,
    ),
    has_shift_luts=True,
    fitted_as="xc7",
)
