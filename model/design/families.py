"""What Congrua knows of each family of FPGAs: its blocks, its tools' words and its PLL."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple


class Slicing(NamedTuple):
    """The largest product of one DSP, at which Yosys cuts a larger one."""

    long: int
    short: int
    signed_only: bool
    least_product: int  # in bits; a shorter one goes into logic


class RamCell(NamedTuple):
    """One way to set up a RAM of the chip, which takes so many `blocks` or `luts`.

    Yosys takes the cells of least `cost`. It charges the part `per_width` only for the bits used.
    """

    depth: int
    width: int
    cost: int
    per_width: int = 0
    blocks: int = 0
    luts: int = 0


class Router(NamedTuple):
    """In `arguments`, `{chip}` is the device's. `crowded` are more, for a well-filled chip.

    One that cannot choose pins has `probe_pins`: a flag, and a file's text for those of `synth`.
    With `open_carries`, it wants nothing on the carry input that begins a chain.
    """

    tool: str
    arguments: tuple[str, ...]
    crowded: tuple[str, ...] = ()
    caveat: str | None = None
    probe_pins: tuple[str, str] | None = None
    open_carries: bool = False


class Packer(NamedTuple):
    """The router's flags for the pins and its result, the `tool`, and the bitstream's ending."""

    pins: str
    result: str
    tool: str
    ending: str


class PllLimits(NamedTuple):
    """From the data sheet, in MHz. `detector` is that of the divided input."""

    given: tuple[int, int]
    detector: tuple[int, int]
    vco: tuple[int, int]
    made: tuple[float, int]
    references: range
    feedbacks: range
    outputs: tuple[int, ...] | range
    feeds_back_output: bool = False  # then the feedback includes the output's divider


class BoardFlow(NamedTuple):
    """What `build` needs. With no `packer`, it writes a script for Vivado."""

    pin_suffix: str
    pll: PllLimits
    packer: Packer | None = None
    has_rgmii: bool = False


class Gates(NamedTuple):
    """How a family's netlist is simulated.

    `models` are Yosys's files, and `included` those that they include. `own_models` is a template
    for the cells that Yosys leaves empty. `flags` keep synthesis to the cells that have a model.
    `plain` is the one command of a user's own script.
    """

    plain: str
    models: tuple[str, ...]
    included: tuple[str, ...] = ()
    own_models: str | None = None
    flags: str = ""
    preamble: str = ""


@dataclass(frozen=True, kw_only=True)
class Family:
    """`cells` gives, for each resource, how much of it Yosys's cells take, by a pattern of names.
    `free_cells` matches those that take none. A netlist with any other cell is refused.

    A block RAM is 18 kbit, or 4 on an iCE40. `dsp` is the multiplier as the parameter names it.
    `widths` are those that a search tries: multiples of the DSP, and narrower ones to save logic.

    With `own_map`, our own modules replace the portable DSPs and RAMs. With `shared_cells`, LUTs,
    flip-flops and carries compete for logic cells. With `has_shift_luts`, a LUT can be a delay
    line. With `needs_kept_products`, Yosys must be stopped from looking past a product's register.

    Its estimates of logic are those of the family that it is `fitted_as`. It has an estimated
    clock at each speed grade that has a `slowness`: its delays over those of an ECP5 of speed 8.
    """

    synthesis: str
    cells: Mapping[str, Mapping[str, float]]
    free_cells: str
    slicing: Slicing
    rams: tuple[RamCell, ...]
    dsp: str = "18x18"
    widths: tuple[int, ...] = (12, 18, 35)
    router: Router | None = None
    board: BoardFlow | None = None
    gates: Gates | None = None
    own_map: bool = False
    shared_cells: bool = False
    has_shift_luts: bool = False
    needs_kept_products: bool = False
    fitted_as: str = "ecp5"
    slowness: tuple[tuple[int, float], ...] = ()

    def has_cell(self, name: str) -> bool:
        patterns = self.free_cells, *(x for kinds in self.cells.values() for x in kinds)
        return any(re.fullmatch(pattern, name) for pattern in patterns)


def _block_rams(cost: int, blocks: int = 1, widest: int = 36) -> tuple[RamCell, ...]:
    """Of 18 kbit, or several that act as one. From 9 bits on, a byte has a ninth bit."""
    widths = (x for x in (1, 2, 4, 9, 18, 36, 72) if x <= widest)
    return tuple(RamCell(blocks * 16384 // (x - x // 9), x, cost, blocks=blocks) for x in widths)


_XILINX_BLOCK_RAMS = *_block_rams(129), *_block_rams(257, blocks=2, widest=72)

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
    slicing=Slicing(18, 18, signed_only=False, least_product=0),
    rams=(RamCell(16, 4, cost=4, luts=6), *_block_rams(128)),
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

_ICE40 = Family(
    synthesis="synth_ice40 -dsp -dffe_min_ce_use 4 -no-rw-check",
    cells={
        "luts": {"SB_LUT4": 1},
        "ffs": {r"SB_DFF\w*": 1},
        "dsps": {"SB_MAC16": 1},
        "brams": {r"SB_RAM40_4K\w*": 1},
    },
    free_cells=r"SB_(CARRY|IO|GB|PLL40_\w+)",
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
        preamble="`define NO_ICE40_DEFAULT_ASSIGNMENTS\n",
    ),
    shared_cells=True,
    needs_kept_products=True,
)

_XILINX_LUTS = {
    r"LUT\d|INV|SRL16E|SRLC32E|RAM(32|64)X1S": 1,
    "RAM(32|64)X1D|RAM128X1S": 2,
    "RAM(32|64)M|RAM128X1D|RAM256X1S": 4,
    "RAM32M16|RAM64M8|RAM256X1D|RAM512X1S|RAM32X16DR8|RAM64X8SW": 8,
}
_XC7 = Family(
    synthesis="synth_xilinx -family xc7 -flatten -noiopad -noclkbuf",
    cells={
        "luts": _XILINX_LUTS,
        "ffs": {"FD[RSCP]E(_1)?": 1},
        "dsps": {"DSP48E1": 1},
        "brams": {"RAMB18E1": 1, "RAMB36E1": 2},
    },
    free_cells="CARRY[48]|MUXF[789]",
    slicing=Slicing(25, 18, signed_only=True, least_product=9),
    rams=(
        RamCell(32, 6, cost=8, per_width=7, luts=4),
        RamCell(64, 3, cost=8, per_width=7, luts=4),
        RamCell(128, 1, cost=8, luts=4),
        *_XILINX_BLOCK_RAMS,
        *_block_rams(513, blocks=4, widest=1),
    ),
    dsp="25x18",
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

_ULTRASCALE = Family(
    synthesis="synth_xilinx -family xcup -flatten -noiopad -noclkbuf",
    cells={
        "luts": _XILINX_LUTS,
        "ffs": {"FD[RSCP]E(_1)?": 1},
        "dsps": {"DSP48E2": 1},
        "brams": {"RAMB18E2": 1, "RAMB36E2": 2},
    },
    free_cells=_XC7.free_cells,
    slicing=_XC7.slicing._replace(long=27),
    rams=(
        RamCell(32, 14, cost=16, per_width=16, luts=8),
        RamCell(64, 7, cost=16, per_width=16, luts=8),
        *_XILINX_BLOCK_RAMS,
    ),
    dsp="27x18",
    has_shift_luts=True,
    fitted_as="xc7",
)

_BG400_PINS = "".join(
    f"ldc_set_location -site {{{pin}}} [get_ports {port}]\n"
    for port, pin in {"clk": "L13", "serial_in": "G14", "serial_out": "E17"}.items()
)
_NEXUS = Family(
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

# nextpnr does not time a Gowin's DSPs, so its clock would mean nothing, and there is no router.
_GOWIN = Family(
    synthesis="synth_gowin -family gw2a -noiopads -no-rw-check",
    cells={
        "luts": {r"LUT\d|ALU": 1, r"RAM16SDP\d": 6},
        "ffs": {"DFFN?[SRPC]?E?": 1},
        "dsps": {"MULT9X9": 0.5, "MULT18X18": 1, "MULT36X36": 4},
        "brams": {"S?DP(X9)?B|SP(X9)?": 1},
    },
    free_cells=r"MUX2_LUT\d|VCC|GND",
    slicing=ECP5.slicing,
    rams=(RamCell(16, 4, cost=4, per_width=4, luts=6), *_block_rams(128)),
)

FAMILIES = {
    "ecp5": ECP5,
    "ice40": _ICE40,
    "xc7": _XC7,
    "xcup": _ULTRASCALE,
    "nexus": _NEXUS,
    "gowin": _GOWIN,
}
