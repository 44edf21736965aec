"""Lattice's Nexus, whose DSPs and RAMs are shaped as an ECP5's."""

from .ecp5 import ECP5
from .family import (
    Family,
    Gates,
    Router,
)

_BG400_PINS = "".join(
    f"ldc_set_location -site {{{pin}}} [get_ports {port}]\n"
    for port, pin in {"clk": "L13", "serial_in": "G14", "serial_out": "E17"}.items()
)
NEXUS = Family(
    synthesis="synth_nexus -no-rw-check",
    cells={
        "luts": {"LUT4|INV": 1, "WIDEFN9|CCU2": 2, "DPR16X4": 6},
        "ffs": {r"FD1P3\w+": 1},
        "dsps": {
            "MULT(PREADD)?9X9": 0.5,
            "MULT(PREADD|ADDSUB)?18X18": 1,
            "MULT18X36|MULTADDSUB9X9WIDE": 2,
            "MULT(ADDSUB)?36X36": 4,
        },
        "brams": {"DP16K|PDP16K|PDPSC16K": 1},
    },
    free_cells="VHI|VLO",
    target=ECP5.target,
    slicing=ECP5.slicing,
    rams=ECP5.rams,
    router=Router(
        "nextpnr-nexus",
        ("--device", "{chip}", "--router", "router1"),
        probe_pins=("--pdc", _BG400_PINS),
        open_carries=True,
    ),
    gates=Gates(
        "synth_nexus", ("+/nexus/cells_sim.v",), ("+/nexus/parse_init.vh",), flags="-nobram"
    ),
)
