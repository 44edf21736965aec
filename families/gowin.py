"""Gowin's GW2A."""

from .ecp5 import ECP5
from .family import (
    Family,
    RamCell,
    block_rams,
)

# nextpnr does not time a Gowin's DSPs, so its clock would mean nothing, and there is no router.
GOWIN = Family(
    synthesis="synth_gowin -family gw2a -noiopads -no-rw-check",
    cells={
        "luts": {r"LUT\d|ALU": 1, r"RAM16SDP\d": 6},
        "ffs": {"DFFN?[SRPC]?E?": 1},
        "dsps": {"MULT9X9": 0.5, "MULT18X18": 1, "MULT36X36": 4},
        "brams": {"S?DP(X9)?B|SP(X9)?": 1},
    },
    free_cells=r"MUX2_LUT\d|VCC|GND",
    target=ECP5.target,
    slicing=ECP5.slicing,
    rams=(RamCell(16, 4, cost=4, per_width=4, luts=6), *block_rams(128)),
)
