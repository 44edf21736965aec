"""The RAMs of a lowered design: what their modules are called, and how many there are of each."""

from collections import Counter
from typing import Any, NamedTuple

from ...hw.base.ram import RamShape


class RamModule(NamedTuple):
    """A Verilog module that has a RAM and nothing else, so that a user can replace it."""

    name: str
    copies: int
    depth: int
    width: int
    has_read_enable: bool

    @property
    def address_bits(self) -> int:
        return (self.depth - 1).bit_length()


def ram_modules(modules: dict[str, Any], top: str) -> dict[str, RamModule]:
    """By their keys in `modules`. Several shapes that hold one thing are told apart by shape."""
    shapes = {
        key: module["primitive"]
        for key, module in modules.items()
        if key != "top" and isinstance(module["primitive"], RamShape)
    }
    variants = Counter(shape.holds for shape in shapes.values())
    copies = _instances(modules, "top")
    found = {}
    for key, (holds, depth, width, has_read_enable) in shapes.items():
        name = f"{top}__ram_{holds}" + (f"_{depth}x{width}" if variants[holds] > 1 else "")
        found[key] = RamModule(name, copies[key], depth, width, has_read_enable)
    return found


def _instances(modules: dict[str, Any], key: str) -> Counter[str]:
    """The number of instances of each module, in the hierarchy from `key` down."""
    found = Counter([key])
    for cell in modules[key]["cells"].values():
        if cell["type"] in modules:
            found.update(_instances(modules, cell["type"]))
    return found
