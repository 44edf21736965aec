"""Lattice's ECP5, the reference."""

from .family import (
    BoardFlow,
    Delays,
    Family,
    Gates,
    Packer,
    PllLimits,
    RamCell,
    Router,
    Slicing,
    Target,
    block_rams,
)

# Fitted to nextpnr's, at speed 8.
DELAYS = Delays(lut=1.1, adder=1.85, carry=0.032, dsp=3.9, dsp_wire=2.2, stage=4.1)

# Block RAMs need no bypass logic: no design here uses a word read while it is being written.
ECP5 = Family(
    synthesis="synth_ecp5 -no-rw-check",
    cells={
        "luts": {"LUT4": 1, "CCU2C": 2, "TRELLIS_DPR16X4": 6},
        "ffs": {"TRELLIS_FF": 1},
        "dsps": {"MULT18X18D": 1},
        "brams": {"DP16KD|PDPW16KD": 1},
    },
    free_cells="PFUMX|L6MUX21|TRELLIS_IO|EHXPLLL|DELAYG|[IO]DDRX1F",
    target=Target(18, 18, takes_unsigned=True, lut_inputs=4, delays=DELAYS),
    slicing=Slicing(18, 18, signed_only=False, least_product=0),
    rams=(RamCell(16, 4, cost=4, luts=6), *block_rams(128)),
    # This placer's wires are a third shorter than the default's, which saves the router from
    # congestion.
    router=Router("nextpnr-ecp5", ("--{chip}",), crowded=("--placer", "static")),
    board=BoardFlow(
        ".lpf",
        # ecppll lets the detector go down to 3.125 MHz, where the PLL may never lock.
        PllLimits(
            given=(10, 400),
            detector=(10, 400),
            vco=(400, 800),
            made=(3.125, 400),
            references=range(1, 129),
            feedbacks=range(1, 81),
            outputs=range(1, 129),
            feeds_back_output=True,
        ),
        Packer("--lpf", "--textcfg", "ecppack", ".bit"),
        has_rgmii=True,
    ),
    gates=Gates(
        "synth_ecp5",
        ("+/lattice/common_sim.vh", "+/lattice/ccu2c_sim.vh"),
        own_models="ecp5/models.v",
        preamble="`define NO_INCLUDES\n",
    ),
    own_map=True,
    slowness=((8, 1), (7, 1.14), (6, 1.3)),
)
