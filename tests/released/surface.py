"""Describes what a program can rely on, through nothing that the last release lacked."""

import inspect
import json
import re
import subprocess
from contextlib import closing
from dataclasses import asdict, fields, is_dataclass
from itertools import takewhile
from pathlib import Path
from typing import get_args, get_type_hints

from typer.main import get_command

import congrua
from congrua.cli.app import app
from congrua.sim.network import SimulatedNetwork

SYSTEM = "5 2 0 3\n1 3 6 2\n2 1 4 1\n"
SQUARE = "2 1\n1 3\n"
STACKS = {"stack.npy": [[[2, 1, 3], [1, 3, 4]]] * 2, "squares.npy": [[[2, 1], [1, 3]]] * 2}
OSU = "/usr/share/qflow/tech/osu018/osu018_stdcells.lib"  # Debian's qflow-tech-osu018
SMALL = "--width 4 --lanes 1 --size 2"
COMMANDS = {
    "solve - --engine model --digits 3": SYSTEM,
    "solve - --engine model": "1 1 1\n",
    "solve - --engine model --method float": SYSTEM,
    "solve - --engine model --method iterative": SYSTEM,
    "solve - --method fraction-free": SYSTEM,
    "det - --engine icarus --lanes 1 --size 2": SQUARE,
    **{f"{name} - --engine model": SQUARE for name in ("rank", "rref", "inverse", "nullspace")},
    "rational add 1/2 1/3 --engine model": "",
    "rational cf 22/7 --engine model": "",
    f"generate gauss {SMALL} -o bundle": "",
    f"build --board arty-a7 {SMALL} -o board": "",
    f"regress mac {SMALL} --simulator icarus": "",
    f"regress lift {SMALL} --simulator icarus": "",
    "synth rational --format fixed:2 --device ice40-up5k --route": "",
    "explore processor --width 6,18 --lanes 2,4 --method rns": "",
    "explore processor --lanes 2": "",
    "explore rational --format fixed:2 --device ice40-up5k --route": "",
    "study hilbert --orders 2..3 --engine model": "",
    "study growth --order 3": "",
    "study rank --trials 20": "",
    "solve - --engine model --modulus 7": SYSTEM,
    "solve - --engine model --modulus 2": SYSTEM,
    "solve - --engine model --field 2^8": SYSTEM,
    **{
        f"{name} - --engine model --field 2^8": SQUARE
        for name in ("det", "rank", "rref", "inverse", "nullspace")
    },
    "rational eval (1/2+1/3)*6/5 --engine model": "",
    "rational lcf 22/7": "",
    "explore processor --lanes 2 --order 4 --clock 100": "",
    "explore binary --degree 2 --rows 2 --columns 4 --lanes 4 --pivots 1,2": "",
    "explore online --width 16 --bits 4": "",
    "explore mac --lanes 2 --order 4": "",
    "explore mulmod --modulus 13": "",
    "explore systolic --rows 2 --modulus 7": "",
    "generate mulmod --modulus 13 --no-init -o plain": "",
    "synth mulmod --modulus 13 --device xc7": "",
    f"synth mulmod --modulus 13 --liberty {OSU}": "",
    "solve stack.npy --engine model": "",
    "det squares.npy --engine model --modulus 7": "",
}


def arguments(function):
    """Each one's kind, then its place if it can be given by place, then any plain default."""
    found = {}
    for place, (name, parameter) in enumerate(inspect.signature(function).parameters.items()):
        if parameter.kind is parameter.VAR_KEYWORD:
            unpacked = get_args(parameter.annotation)
            keys = get_type_hints(unpacked[0]) if "Unpack" in repr(parameter.annotation) else ["**"]
            found |= dict.fromkeys(keys, "keyword = None")
            continue
        found[name] = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"place {place}"
        if parameter.default is not parameter.empty:
            plain = not inspect.isfunction(parameter.default)
            shown = re.sub(r" at 0x\w+", "", repr(parameter.default))  # an address changes
            found[name] += f" = {shown}" if plain else " = a function"
    return found


def members(kind):
    found = {field.name: {} for field in fields(kind)} if is_dataclass(kind) else {}
    for name, member in inspect.getmembers(kind):
        inherited = any(
            hasattr(base, name) for base in kind.__mro__ if base.__module__ == "builtins"
        )
        operator = name in vars(kind) and inspect.isfunction(member) and kind is congrua.Slash
        if operator or not (name.startswith("_") or inherited):
            found[name] = arguments(member) if inspect.isfunction(member) else {}
    return found


def constructor(kind):
    if getattr(kind, "_is_protocol", False):
        return {}
    return {"()": arguments(kind.__new__ if issubclass(kind, tuple) else kind.__init__)}


def python():
    found = {}
    for name in congrua.__all__:
        thing = getattr(congrua, name)
        if not callable(thing):
            found[name] = {}
        elif not inspect.isclass(thing):
            found[name] = arguments(thing)
        elif issubclass(thing, Exception):
            found[name] = {base.__name__: {} for base in thing.__mro__}
        else:
            found[name] = members(thing) | constructor(thing)
    # The types that calls return are relied on too, whether or not they were listed.
    for name in congrua.__all__:
        if inspect.isfunction(thing := getattr(congrua, name)):
            kind = get_type_hints(thing).get("return")
            kind = next(iter(get_args(kind)), kind)
            if is_dataclass(kind):
                found[f"{name}()"] = members(kind)
    return found


def flags(command=None, path=""):
    command = command or get_command(app)
    found = {
        path or "congrua": {flag: {} for p in command.params for flag in p.opts if flag[0] == "-"}
    }
    for name, child in getattr(command, "commands", {}).items():
        found |= flags(child, f"{path} {name}".strip())
    return found


def keys(value):
    """The tree of a JSON value's keys. A list has those of all its items."""
    if isinstance(value, dict):
        return {key: keys(item) for key, item in value.items()}
    if isinstance(value, list):
        return {key: item for element in value for key, item in keys(element).items()}
    return {}


def declarations(header):
    """A C header's macros, prototypes and types, but for the inside of the library's own struct."""
    text = re.sub(r"/\*.*?\*/", "", header, flags=re.S)
    found = dict(re.findall(r"^#define (CORE_\w+)(.*)", text, re.M))
    text = re.sub(r"^(#|extern).*", "", text, flags=re.M)
    for pattern in (
        r"^(?:static inline )?(?:\w+ )+\**(core_\w+)\([^)]*\)",
        r"^typedef [\w ]+\(\*(core_\w+)\)\([^)]*\)",
        r"^typedef (?:[\w ]+|struct \{[^}]*\}) (core_\w+);",
    ):
        found |= {match[1]: match[0] for match in re.finditer(pattern, text, re.M)}
    return {
        name: {} if name == "core_device" else " ".join(declared.split())
        for name, declared in found.items()
    }


def bundle(config, folder, bus=None):
    """Its files, the top module's ports and the headers' names. The bus "litex" is LiteX's DMA."""
    if bus == "litex":
        from litex.build.sim import SimPlatform
        from litex.soc.integration.soc_core import SoCMini

        soc = SoCMini(SimPlatform("SIM", []), 100e6)
        paths = congrua.add_to_litex(soc, config, folder, name="core")
    else:
        paths = congrua.generate(config, folder, name="core", bus=bus)
    ports = re.search(r"^module core \((.*?)\);", paths[0].read_text(), re.M | re.S)[1]
    header = "".join(path.read_text() for path in paths if path.suffix == ".h")
    functions = re.findall(r"size_t (core_\w+)\((.*?)\)", header)
    return {
        "files": {path.name: {} for path in paths},
        "ports": {
            name: f"{direction} {bits}".strip()
            for direction, bits, name in re.findall(r"(input|output) \w+ (\[.*\] )?(\w+)", ports)
        },
        "header": dict(re.findall(r"#define (\w+) (\d+)u", header))
        | {name: str(len(given.split(","))) for name, given in functions},
        "c": declarations(header),
        "manifest": keys(json.loads(Path(folder, "core.json").read_text())),
    }


def loaded(path):
    """The fields of a device or board file, as JSON has them."""
    load = congrua.load_device if path.name.startswith("device") else congrua.load_board
    return json.loads(json.dumps(asdict(load(path))))


def bus_answers(folder, bus, accesses):
    """What a bundle answers to each access of its registers. See master.v."""
    Path(folder, "accesses").write_text("".join(f"{access}\n" for access in accesses))
    master, macro = Path(__file__).with_name("master.v"), bus.upper().replace("-", "_")
    subprocess.run(
        ["iverilog", f"-D{macro}", "-o", "bus", master, "core.v"], cwd=folder, check=True
    )
    printed = subprocess.check_output(["vvp", "-n", "bus"], cwd=folder, text=True, timeout=60)
    return printed.splitlines()


def udp_answers(config, datagrams, **clocks):
    """All that a simulated board sends after each datagram, until it falls silent. No socket."""
    host, quiet = 0x7F000001 << 16 | 50000, 100e-6
    with closing(SimulatedNetwork(config, **clocks)) as board:
        board.run(quiet)
        for datagram in datagrams:
            board.send(host, datagram)
            heard = (board.run(quiet) for _ in range(32))
            yield [data for _, data in takewhile(bool, heard)]
