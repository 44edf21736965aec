"""What a family of FPGAs is described by: its DSP, its RAMs, its delays, its tools and its PLL."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple


class Delays(NamedTuple):
    """In nanoseconds, with their wiring.

    An `adder` is the way into and out of a carry chain, and `carry` is each bit along it.
    `dsp_wire` is the way to or from a DSP. `stage` is the logic that fits one stage at full speed.
    """

    lut: float
    adder: float
    carry: float
    dsp: float
    dsp_wire: float
    stage: float


class Target(NamedTuple):
    """What a circuit is built for: a multiplier of `long` by `short` bits, LUTs, and their delays.

    Unless the DSP `takes_unsigned` operands, they give up a bit to a zero sign.
    """

    long: int
    short: int
    takes_unsigned: bool
    lut_inputs: int
    delays: Delays

    @property
    def dsp(self) -> str:
        """The DSP's name, as the parameter `dsp` has it."""
        return f"{self.long}x{self.short}" if self.long else "none"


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

    A block RAM is 18 kbit, or 4 on an iCE40. Products are tiled for its `target`.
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
    target: Target
    slicing: Slicing
    rams: tuple[RamCell, ...]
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


def block_rams(cost: int, blocks: int = 1, widest: int = 36) -> tuple[RamCell, ...]:
    """The modes of an 18 kbit block, or of several as one. From 9 bits on, bytes have 9."""
    widths = (x for x in (1, 2, 4, 9, 18, 36, 72) if x <= widest)
    return tuple(RamCell(blocks * 16384 // (x - x // 9), x, cost, blocks=blocks) for x in widths)
