"""Lattice's iCE40 UltraPlus. It takes an ECP5's circuits, whose tiles Yosys cuts again."""

from .ecp5 import ECP5
from .family import (
    BoardFlow,
    Family,
    Gates,
    Packer,
    PllLimits,
    RamCell,
    Router,
    Slicing,
)

ICE40 = Family(
    synthesis="synth_ice40 -dsp -dffe_min_ce_use 4 -no-rw-check",
    cells={
        "luts": {"SB_LUT4": 1},
        "ffs": {r"SB_DFF\w*": 1},
        "dsps": {"SB_MAC16": 1},
        "brams": {r"SB_RAM40_4K\w*": 1},
    },
    free_cells=r"SB_(CARRY|IO|GB|PLL40_\w+)",
    target=ECP5.target,
    slicing=Slicing(16, 16, signed_only=False, least_product=11),
    rams=tuple(RamCell(4096 // width, width, cost=64, blocks=1) for width in (2, 4, 8, 16)),
    widths=(6, 8, 10, 12, 14, 16),
    router=Router(
        "nextpnr-ice40",
        ("--{chip}",),
        caveat="nextpnr does not time paths through an iCE40's DSPs, so the true clock may be "
        "lower",
    ),
    board=BoardFlow(
        ".pcf",
        PllLimits(
            given=(10, 133),
            detector=(10, 133),
            vco=(533, 1066),
            made=(16, 275),
            references=range(1, 17),
            feedbacks=range(1, 129),
            outputs=(2, 4, 8, 16, 32, 64),
        ),
        Packer("--pcf", "--asc", "icepack", ".bin"),
    ),
    gates=Gates(
        "synth_ice40 -dsp",
        ("+/ice40/cells_sim.v",),
        preamble="`define NOICE40_DEFAULT_ASSIGNMENTS\n",
    ),
    shared_cells=True,
    needs_kept_products=True,
)
