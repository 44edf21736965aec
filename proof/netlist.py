"""The cells that the printer writes, unrolled in time so that no register is left.

A register's output in one cycle is its input in the cycle before. The word under proof enters in
cycle 0, so a path that reaches an input in any other cycle has a register too many or too few.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

Net = tuple[str, int] | str  # a module's path and a bit's number, or the constant "0" or "1"

_OPERATIONS = {"$add": "+", "$sub": "-", "$mul": "*", "$mux": "mux", "$shift": "table"}
_LONGEST_WAIT = 100_000  # registers in a row, beyond which they are taken for a loop


class UnprovedError(Exception):
    """A step of a proof does not hold."""


@dataclass(eq=False)
class Cell:
    """An input, or an operation whose result is taken modulo 2^width.

    A multiplexer's operands are its select, its value for 1 and its value for 0. A table has one
    bit, which is that of the constant `column` at its operand's index.
    """

    name: str
    kind: str
    width: int
    wiring: Callable[[], Sequence["Bits"]] = field(default=tuple, repr=False)
    signed: bool = False
    column: int = 0

    @cached_property
    def operands(self) -> Sequence["Bits"]:
        return self.wiring()

    def bits(self) -> "Bits":
        return tuple(Wire(self, place, False) for place in range(self.width))


class Wire(NamedTuple):
    cell: Cell
    place: int
    inverted: bool


Bit = Wire | int
Bits = tuple[Bit, ...]


def inverse(bit: Bit) -> Bit:
    return 1 - bit if isinstance(bit, int) else bit._replace(inverted=not bit.inverted)


def looked_up(name: str, column: int, index: Bits) -> Bit:
    if all(isinstance(bit, int) for bit in index):
        return column >> number(index, {}) & 1
    return Cell(name, "table", 1, lambda: [index], column=column).bits()[0]


class Netlist:
    """A lowered design. `fixed` gives some of its input bits, by port and place, a constant.

    Its registers are taken to be enabled. That is sound since they must all share one enable, so
    that a stall stops them all.
    """

    def __init__(self, modules: Mapping[str, Any], fixed: Mapping[tuple[str, int], int]) -> None:
        self._modules, self._fixed = modules, fixed
        self._same: dict[Net, Net] = {}
        self._drivers: dict[Net, tuple[str, str, dict[str, Any], int]] = {}
        self._names: dict[tuple[str, str], list[Net]] = {}
        self._flatten("top", "")
        self._inputs = {
            ("", bit): (name, place)
            for name, port in modules["top"]["ports"].items()
            if port["direction"] == "input"
            for place, bit in enumerate(port["bits"])
        }
        self._cells: dict[tuple[str, str, int], Cell] = {}
        self._bits: dict[tuple[Net, int], Bit] = {}
        self._enables: set[Net] = set()

    def _flatten(self, kind: str, path: str) -> None:
        module = self._modules[kind]
        for name, net in module["netnames"].items():
            self._names[path, name] = _nets(path, net["bits"])
        for name, cell in module["cells"].items():
            if cell["type"] not in self._modules:
                for place, net in enumerate(_nets(path, _output(cell))):
                    self._drivers[net] = path, name, cell, place
                continue
            self._flatten(cell["type"], inner := f"{path}/{name}")
            for port, about in self._modules[cell["type"]]["ports"].items():
                ends = _nets(inner, about["bits"]), _nets(path, cell["connections"][port])
                sinks, sources = ends if about["direction"] == "input" else ends[::-1]
                self._same.update(zip(sinks, sources, strict=True))

    def named(self, path: str, name: str, cycle: int) -> Bits | None:
        """The bits of a module's wire or port in a cycle, if it has one of that name."""
        nets = self._names.get((path, name))
        return None if nets is None else self._resolved(nets, cycle)

    def port(self, name: str, places: Iterable[int], cycle: int) -> Bits:
        """Some bits of a port of the top module."""
        nets = _nets("", self._modules["top"]["ports"][name]["bits"])
        return self._resolved((nets[place] for place in places), cycle)

    def _resolved(self, nets: Iterable[Net], cycle: int) -> Bits:
        return tuple(self._bit(net, cycle) for net in nets)

    def _source(self, net: Net) -> Net:
        while net in self._same:
            net = self._same[net]
        return net

    def _bit(self, net: Net, cycle: int) -> Bit:
        """Follows a net back through ports and registers to its cell."""
        passed = []
        while (key := (net := self._source(net), cycle)) not in self._bits:
            passed.append(key)
            if net in self._drivers and self._drivers[net][2]["type"] == "$dff":
                net, cycle = self._next_value(net), cycle - 1
                if cycle < -_LONGEST_WAIT:
                    raise UnprovedError("a register feeds itself")
            else:
                self._bits[key] = self._made(net, cycle)
        self._bits.update(dict.fromkeys(passed, self._bits[key]))
        return self._bits[key]

    def _next_value(self, register: Net) -> Net:
        """What a register's bit takes when it is enabled."""
        path, _, cell, place = self._drivers[register]
        net = self._source(_pin(path, cell, "D", place))
        enable: Net = "1"
        if net in self._drivers and self._drivers[net][2]["type"] == "$mux":
            path, _, mux, place = self._drivers[net]
            if self._source(_pin(path, mux, "A", place)) == register:
                net, enable = _pin(path, mux, "B", place), self._source(_pin(path, mux, "S", 0))
        self._enables.add(enable)
        if len(self._enables) > 1:
            raise UnprovedError("the pipeline's registers do not all have the same enable")
        return net

    def _made(self, net: Net, cycle: int) -> Bit:
        if net in ("0", "1"):
            return int(str(net))
        if net in self._inputs:
            return self._input(*self._inputs[net], cycle)
        if net not in self._drivers:
            raise UnprovedError("a net has no driver")
        path, name, cell, place = self._drivers[net]
        kind, pins = cell["type"], cell["connections"]

        def pin(port: str) -> Bits:
            return self._resolved(_nets(path, pins[port]), cycle)

        if kind == "$not" and place < len(pins["A"]):
            return inverse(self._bit(_pin(path, cell, "A", place), cycle))
        if kind == "$mux" and isinstance(select := pin("S")[0], int):
            return self._bit(_pin(path, cell, "AB"[select], place), cycle)
        signs = {int(cell["parameters"].get(f"{x}_SIGNED", "0"), 2) for x in "AB"}
        if kind == "$shift" and len(pins["Y"]) == 1 and signs == {0} and {*pins["A"]} <= {"0", "1"}:
            return looked_up(name, number(pin("A"), {}), pin("B"))
        if kind == "$and" and all(len(bits) == 1 for bits in pins.values()):  # A ? B : 0
            gate = Cell(name, "mux", 1, lambda: [pin("A"), pin("B"), (0,)])
            return Wire(self._cells.setdefault((path, name, cycle), gate), 0, False)
        if kind not in _OPERATIONS or kind == "$shift" or len(signs) > 1:
            raise UnprovedError(f"the checker knows no cell of the kind {kind}")
        if (key := (path, name, cycle)) not in self._cells:
            ports, width = "SBA" if kind == "$mux" else "AB", len(pins["Y"])
            self._cells[key] = Cell(
                name, _OPERATIONS[kind], width, lambda: [*map(pin, ports)], signed=signs == {1}
            )
        return Wire(self._cells[key], place, False)

    def _input(self, port: str, place: int, cycle: int) -> Bit:
        if cycle:
            raise UnprovedError(
                f"the operands are not in step: a path from {port} has {abs(cycle)} "
                f"{'more' if cycle < 0 else 'fewer'} registers than it should"
            )
        width = len(self._modules["top"]["ports"][port]["bits"])
        cell = self._cells.setdefault(("", port, 0), Cell(port, "input", width))
        return self._fixed.get((port, place), Wire(cell, place, False))


def _nets(path: str, bits: Sequence[int | str]) -> list[Net]:
    return [bit if isinstance(bit, str) else (path, bit) for bit in bits]


def _pin(path: str, cell: Mapping[str, Any], port: str, place: int) -> Net:
    return _nets(path, [cell["connections"][port][place]])[0]


def _output(cell: Mapping[str, Any]) -> Sequence[int]:
    bits: Sequence[int] = cell["connections"].get("Y") or cell["connections"].get("Q", ())
    return bits


def number(bits: Bits, values: Mapping[Cell, int], signed: bool = False) -> int:
    """What these bits come to, given the value of each of their cells."""
    found = sum(
        (bit if isinstance(bit, int) else values[bit.cell] >> bit.place & 1 ^ bit.inverted) << k
        for k, bit in enumerate(bits)
    )
    return found - (found >> len(bits) - 1 << len(bits)) if signed and bits else found


def cells_behind(bits: Iterable[Bit]) -> list[Cell]:
    """The cells that these bits depend on, each after those of its operands."""
    order: dict[Cell, None] = {}
    entered: set[Cell] = set()
    pending = [bit.cell for bit in bits if isinstance(bit, Wire)]
    while pending:
        if (cell := pending[-1]) in entered:
            order[pending.pop()] = None
            continue
        entered.add(cell)
        sources = {x.cell for operand in cell.operands for x in operand if isinstance(x, Wire)}
        pending += sources - entered
    return list(order)


def simulate(cells: Iterable[Cell], values: dict[Cell, int]) -> None:
    """Adds the value of each cell to those of the inputs."""
    for cell in (cell for cell in cells if cell.kind != "input"):
        x, *rest = (number(bits, values, cell.signed) for bits in cell.operands)
        match cell.kind:
            case "table":
                values[cell] = cell.column >> x
            case "mux":
                values[cell] = rest[0] if x else rest[1]
            case kind:
                values[cell] = {"+": x + rest[0], "-": x - rest[0], "*": x * rest[0]}[kind]
