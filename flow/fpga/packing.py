"""Counts an iCE40's logic cells as nextpnr packs them: each has one LUT, flip-flop and carry."""

from collections import Counter
from typing import Any

Module = dict[str, Any]


def logic_cells(modules: dict[str, Module]) -> int:
    """The logic cells of a whole synthesised design, including any wrapper around the unit."""
    return sum(
        _cells(module) for module in modules.values() if "blackbox" not in module["attributes"]
    )


def _cells(module: Module) -> int:
    def of_kind(prefix: str) -> list[dict[str, list[Any]]]:
        return [c["connections"] for c in module["cells"].values() if c["type"].startswith(prefix)]

    luts, carries = of_kind("SB_LUT4"), of_kind("SB_CARRY")
    ends = [bits for cell in module["cells"].values() for bits in cell["connections"].values()]
    ends += [port["bits"] for port in module["ports"].values()]
    touched = Counter(bit for bits in ends for bit in bits)
    # A flip-flop shares the cell of a LUT that feeds nothing else.
    private = {lut["O"][0] for lut in luts if touched[lut["O"][0]] == 2}
    flops = sum(flop["D"][0] not in private for flop in of_kind("SB_DFF"))
    # A carry shares the cell of a LUT with the same operands.
    operands = Counter((lut["I1"][0], lut["I2"][0]) for lut in luts)
    unshared = (Counter((carry["I0"][0], carry["I1"][0]) for carry in carries) - operands).total()
    # A signal needs a cell to enter a carry chain, or to leave it for anything but the next cell.
    made, passed = ({carry[port][0] for carry in carries} for port in ("CO", "CI"))
    entering = sum(
        isinstance(carry["CI"][0], int) and carry["CI"][0] not in made for carry in carries
    )
    summed = {lut["I3"][0] for lut in luts}
    leaving = sum(touched[bit] > 1 + (bit in passed) + (bit in summed) for bit in made)
    return len(luts) + flops + unshared + entering + leaving
