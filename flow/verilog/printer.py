"""Prints one module of a netlist as Verilog-2005 that people can read.

Yosys's own writer gives every gate a numbered wire and leaves widths to Verilog's rules, which
buries the design's names and floods a linter. Here a value that is used once is written where it
is used, a register's multiplexers become `if` and `case` statements, states have their names,
and every operand has its exact width.
"""

import textwrap
from collections.abc import Iterator
from typing import Any, NamedTuple

from ...families.resources import Dsp
from ...hw.base.ram import UNINITIALISED
from ...support.errors import InputError
from ...support.wording import option
from .expressions import Expressions, constant
from .identifiers import Namespace
from .netlist import SHIFTS, Bits, Net, Netlist, write_lanes
from .statements import assertion, clocked, indented

_STORAGE = "$dff", "$memrd_v2"
_LONGEST_LOOP = 4096
_NEXT_CASE = "\n    "
# Yosys 0.71 takes a second register after a product into an iCE40's DSP, but leaves it outside too,
# and then drops the DSP with only a warning. It looks no further than a kept wire.
KEEP = "`ifdef YOSYS (* keep *) `endif "


class Printed(NamedTuple):
    """A module's text after its name, and the Verilog name of each of its netlist's ports."""

    body: str
    ports: dict[str, str]


class Child(NamedTuple):
    name: str
    ports: dict[str, str]


def _range(width: int) -> str:
    return f"[{width - 1}:0] " if width > 1 else ""


class ModulePrinter:
    """`children` gives the Verilog module of each submodule in the netlist.

    With `no_init`, no register or RAM has an initial value, and a ROM's words are constants.
    """

    def __init__(
        self, module: dict[str, Any], children: dict[str, Child], *, no_init: bool = False
    ) -> None:
        self._module, self._children, self._no_init = module, children, no_init
        self._netlist = Netlist(module)
        self._names = Namespace()
        self._ports = {
            name: self._names.claim(self._port_name(name)) for name in sorted(module["ports"])
        }
        self._instances = {name: self._names.claim(f"u_{name}") for name in self._netlist.instances}
        self._memories = {name: self._names.claim(name) for name in module.get("memories", {})}
        self._initial: dict[Any, str] = {}
        self._states = {
            tuple(wire["bits"]): [
                self._names.claim(x) for x in wire["attributes"]["states"].split()
            ]
            for wire in module["netnames"].values()
            if wire["attributes"].get("states") and len(wire["bits"]) > 1
        }
        self._text = Expressions(self._netlist, self._states)
        self._name_nets()

    def _port_name(self, name: str) -> str:
        """Amaranth numbers a port that carries part of a signal. It is named after that signal."""
        if name.startswith("port$"):
            first = self._module["ports"][name]["bits"][0]
            for other, wire in sorted(self._module["netnames"].items()):
                if (
                    first in wire["bits"]
                    and not wire["hide_name"]
                    and not other.startswith("port$")
                ):
                    return f"{other}_from_{wire['bits'].index(first)}"
        return name

    def _name_nets(self) -> None:
        """Ports first, then the names that the design gave, then numbers for shared values."""
        ports = {tuple(p["bits"]): n for n, p in reversed(self._module["ports"].items())}
        aliases: dict[Any, list[tuple[bool, str, Bits]]] = {}
        for name, wire in self._module["netnames"].items():
            initial = wire["attributes"].get("init")
            if initial:
                self._initial.update(zip(wire["bits"], reversed(initial), strict=True))
            if wire["bits"] and not wire["hide_name"]:
                aliases.setdefault(wire["bits"][0], []).append((not initial, name, wire["bits"]))

        for net in self._netlist.nets:
            used = net.bits[: net.width] if net.kind != "input" else net.bits
            if tuple(used) in ports:
                net.name = self._ports[ports[tuple(used)]]
                continue
            if net.kind == "instance":
                net.width, used = len(net.bits), net.bits
            if not used:
                continue
            given = sorted(a for a in aliases.get(used[0], []) if a[2][: len(used)] == used)
            test = self._text.test_of(used)  # a state's name says more than a number would
            shared = not (self._netlist.used_once(net) or (test and self._text.is_state(test[0])))
            shared |= net.kind in ("instance", "$mul", *SHIFTS, *_STORAGE)
            if given or shared:
                net.name = self._names.claim(given[0][1] if given else "t")

    def print(self) -> Printed:
        nets = sorted((net for net in self._netlist.nets if net.name), key=_natural)
        ports, port_names = self._module["ports"], set(self._ports.values())
        driven = {net.name: net for net in nets}
        order = sorted(
            ports, key=lambda name: (name not in ("clk", "rst"), ports[name]["direction"], name)
        )
        header = [
            self._declaration(
                self._ports[name],
                len(ports[name]["bits"]),
                driven.get(self._ports[name]),
                f"{ports[name]['direction']} ",
            )
            for name in order
        ]
        declarations = [
            self._declaration(net.name, net.width, net) + ";"
            for net in nets
            if net.name not in port_names
        ]
        assignments = [
            f"assign {net.name} = {self._text.operation(net, between=_NEXT_CASE)};"
            for net in nets
            if net.kind.startswith("$") and net.kind not in _STORAGE
        ]
        assignments += [
            f"assign {self._ports[name]} = {self._text.value(ports[name]['bits'])};"
            for name in order
            if self._ports[name] not in driven
        ]
        registers = [net for net in nets if net.kind == "$dff"]
        updates = clocked(registers, ports.get("rst", {}).get("bits"), self._text)
        updates += [line for cell in self._netlist.checks for line in assertion(cell, self._text)]
        states = [
            f"localparam {_range(len(bits))}"
            + ", ".join(f"{name} = {constant(k, len(bits))}" for k, name in enumerate(names))
            + ";"
            for bits, names in self._states.items()
        ]
        memories = [self._memory(key, name) for key, name in self._memories.items()]
        sections = [states, declarations, *memories, assignments, self._clocked(updates)]
        sections += [self._instance(name) for name in self._instances]
        text = "\n\n".join(
            "\n".join(map(_folded, "\n".join(section).split("\n")))
            for section in sections
            if section
        )
        return Printed(" (\n  " + ",\n  ".join(header) + f"\n);\n{text}\nendmodule\n", self._ports)

    def _declaration(self, name: str, width: int, net: Net | None, direction: str = "") -> str:
        if net is None or not _is_register(net):
            sign = "signed " if name in self._module["signed"] else ""
            return f"{direction}wire {sign}{_range(width)}{name}"
        if net.kind == "$memrd_v2":  # a block RAM would need logic to give it a first value
            return f"{direction}reg {_range(width)}{name}"
        initial = sum((self._initial.get(bit) == "1") << k for k, bit in enumerate(net.bits))
        mark = '(* ASYNC_REG = "TRUE" *) ' * self._module["synchroniser"]
        if isinstance(self._module["primitive"], Dsp) and direction:
            mark = KEEP
        first = "" if self._no_init else f" = {constant(initial, width)}"
        return f"{mark}{direction}reg {_range(width)}{name}{first}"

    def _clocked(self, statements: list[str]) -> list[str]:
        return ["always @(posedge clk) begin", *indented(statements), "end"] if statements else []

    def _memory(self, key: str, name: str) -> list[str]:
        memory, text = self._module["memories"][key], self._text
        width, size = memory["width"], memory["size"]

        def own(cell: dict[str, Any]) -> bool:
            return bool(cell["parameters"].get("MEMID") == f"\\{key}")

        accesses = [
            line for cell in filter(own, self._netlist.writes) for line in self._writes(name, cell)
        ]
        reads = [net for net in self._netlist.nets if net.name and net.cell and own(net.cell)]
        assignments = []
        for read in reads:
            address, enable = read.operands()
            word = f"{name}[{text.value(address)}]"
            if not _is_register(read):
                assignments.append(f"assign {read.name} = {word};")
            else:
                condition = "" if enable == ["1"] else f"if ({text.value(enable)}) "
                accesses.append(f"{condition}{read.name} <= {word};")
        zero, kind = constant(0, width), "reg"
        cells = self._module["cells"].values()
        data: Bits = next(
            (x["connections"]["DATA"] for x in cells if x["type"] == "$meminit_v2" and own(x)), []
        )
        words = (text.value(data[k * width : (k + 1) * width]) for k in range(size))
        quiet = [f"initial {read.name} = {zero};" for read in filter(_is_register, reads)]
        if self._no_init and not any(map(own, self._netlist.writes)):
            kind, first = "wire", [f"assign {name}[{k}] = {x};" for k, x in enumerate(words)]
        elif self._no_init:
            if "1" in data:
                raise InputError(
                    f"the RAM {name} starts with contents, which {option('no_init')} would lose: "
                    "write them after reset"
                )
            first = []
        elif UNINITIALISED in memory["attributes"]:
            why = (
                "// No result depends on these zeros. They keep X out of a simulation's idle ports."
            )
            first = simulation_only([why, *self._clearing(name, size, zero), *quiet])
        else:
            first = [
                "initial begin",
                *(f"  {name}[{k}] = {x};" for k, x in enumerate(words)),
                "end",
                *quiet,
            ]
        return [
            f"{kind} {_range(width)}{name} [0:{size - 1}];",
            *first,
            *assignments,
            *self._clocked(accesses),
        ]

    def _clearing(self, name: str, size: int, zero: str) -> list[str]:
        """A long memory takes two nested loops, since Quartus stops one at 5,000 rounds."""
        k = self._names.claim("k")
        if size <= _LONGEST_LOOP:
            loop = f"for ({k} = 0; {k} < {size}; {k} = {k} + 1)"
            return [f"integer {k};", f"initial {loop} {name}[{k}] = {zero};"]
        page = self._names.claim("page")
        return [
            f"integer {page}, {k};",
            f"initial for ({page} = 0; {page} < {size}; {page} = {page} + {_LONGEST_LOOP})",
            f"  for ({k} = 0; {k} < {_LONGEST_LOOP}; {k} = {k} + 1)",
            f"    if ({page} + {k} < {size}) {name}[{page} + {k}] = {zero};",
        ]

    def _writes(self, name: str, cell: dict[str, Any]) -> Iterator[str]:
        ports, value = cell["connections"], self._text.value
        for enable, low, high in write_lanes(cell):
            part = "" if high - low == len(ports["EN"]) else f"[{high - 1}:{low}]"
            word, data = (
                f"{name}[{value(ports['ADDR'] or ['0'])}]{part}",
                value(ports["DATA"][low:high]),
            )
            yield f"if ({value([enable])}) {word} <= {data};"

    def _instance(self, key: str) -> list[str]:
        cell = self._netlist.instances[key]
        child = self._children[cell["type"]]
        pins = sorted(
            f".{child.ports[port]}({self._text.value(bits)})"
            for port, bits in cell["connections"].items()
        )
        return [f"{child.name} {self._instances[key]} ({', '.join(pins)});"]


def simulation_only(lines: list[str]) -> list[str]:
    """Some synthesis tools define the macro, and others heed the comments."""
    off, on = (f"// synthesis translate_{state}" for state in ("off", "on"))
    return ["`ifndef SYNTHESIS", off, *lines, on, "`endif"]


def _is_register(net: Net) -> bool:
    return net.kind == "$dff" or (net.kind == "$memrd_v2" and bool(net.parameter("CLK_ENABLE")))


def _folded(line: str) -> str:
    if "$display" in line:  # a string must stay on one line
        return f"  {line}"
    indent = " " * (len(line) - len(line.lstrip()) + 6)
    return textwrap.fill(
        line,
        100,
        initial_indent="  ",
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _natural(net: Net) -> tuple[str, int, str]:
    """Sorts stage 2 before stage 10."""
    return net.name.rstrip("0123456789"), len(net.name), net.name
