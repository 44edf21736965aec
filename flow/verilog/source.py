"""One self-contained Verilog file for a design."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from textwrap import fill
from typing import Any, NamedTuple

from amaranth.back import verilog
from amaranth.hdl import Value
from amaranth.lib.wiring import Component

from ... import __version__
from ...constraints.devices import DeviceLike
from ...families.family import Family
from ...hw.base.bare import BareModule
from ...hw.base.internals import port_direction
from ...hw.base.ports import In
from ...hw.base.reset import ActiveLowReset
from ...model.design.config import Config
from ...support.cache import cached, digest
from ...support.errors import InputError
from ...support.progress import note, progress
from ...support.sources import DESIGN_LAYERS, running_digest
from ...support.wording import option
from ...units.build import build_bare, build_top
from ...units.registry import find_unit
from ...units.settings import ConfigLike, as_config
from ..render import LONGEST_TEXT, MARK
from .ecp5 import for_ecp5
from .identifiers import check_name, check_ports, check_unused
from .lowering import Checked, UnprintableError, lower, without_contracts
from .options import Options, listed_like, targeted
from .printer import KEEP, Child, ModulePrinter
from .rams import RamModule, ram_modules

ECP5_ENDING = "_ecp5.v"
_SHAPING = *DESIGN_LAYERS, "flow"
_WAIVERS = {
    "DECLFILENAME": "all the modules of a core share one file",
    "UNUSEDSIGNAL": "every module takes `rst`, and some use only part of a word",
    "PROCASSINIT": "registers have power-up values, as an FPGA's do",
    "TIMESCALEMOD": "there are no delays here, so any timescale will do",
}
_USERS_PORTS = {"SYMRSVDWORD": "a port may have a name that C++ reserves, which Verilator changes"}


def default_name(config: Config) -> str:
    return f"congrua_{config.unit}"


class Sources(NamedTuple):
    """Portable Verilog, and what replaces its DSPs and RAMs on an ECP5, which may be nothing."""

    portable: str
    ecp5: str
    rams: Sequence[RamModule] = ()

    def for_family(self, family: Family | None) -> "Sources":
        """The sources without what only other families need. With no family, nothing is dropped."""
        if family is None:
            return self
        portable = self.portable if family.needs_kept_products else self.portable.replace(KEEP, "")
        return Sources(portable, self.ecp5 if family.own_map else "", self.rams)

    def files(self, name: str) -> dict[str, str]:
        replacements = {name + ECP5_ENDING: self.ecp5} if self.ecp5 else {}
        return {f"{name}.v": self.portable} | replacements


def to_verilog(
    config: ConfigLike | Component,
    name: str | None = None,
    *,
    bus: str | None = None,
    no_init: bool = False,
    device: DeviceLike | None = None,
    timescale: str | None = None,
    active_low_reset: bool = False,
    bare: bool = False,
) -> str:
    """The Verilog-2005 of a unit, on AXI4-Stream, a `bus` or `bare`, or of any Amaranth component.

    The keywords are those of `generate`. The same call gives the same bytes.
    """
    options = Options(
        bus=bus, no_init=no_init, timescale=timescale, active_low_reset=active_low_reset, bare=bare
    )
    if isinstance(config, Component):
        return _component(config, name, replace(options, device=listed_like(device)))
    config, options = targeted(as_config(config), options, device)
    return named_sources(config, default_name(config) if name is None else name, options).portable


def _component(design: Component, name: str | None, options: Options) -> str:
    kind = type(design).__name__
    if options.bus is not None or options.bare:
        wrapper = option("bare" if options.bare else "bus")
        raise InputError(f"{wrapper} is for a unit's config, and this is a {kind}")
    if name is None:
        name = "_".join(["congrua", *re.findall("[A-Z]*[a-z0-9]+|[A-Z]+", kind)]).lower()
    check_name(name)
    keywords = "".join(f", {key}={value!r}" for key, value in options.given().items())
    origin = f"congrua.to_verilog({kind}(...), {name!r}{keywords})"
    return _shipped(design, name, options, origin, is_ours=False).portable


def named_sources(config: Config, name: str, options: Options) -> Sources:
    check_name(name)
    origin = f"congrua generate {config.unit} {config.flags()} --name {name}"
    origin = " ".join([origin, *options.flags()])
    if len(origin) > LONGEST_TEXT:
        origin = f"congrua generate --config {name}.json  # the bundle's manifest"
    design = build_bare(config) if options.bare else build_top(config, options.bus)
    if options.bare:
        check_ports(design.signature.members)
    return _shipped(design, name, options, origin, is_ours=find_unit(config.unit).is_built_in)


def _shipped(
    design: Component, name: str, options: Options, origin: str, *, is_ours: bool
) -> Sources:
    top = ActiveLowReset(design) if options.active_low_reset else design
    sources = (sources_of if is_ours else _any_sources)(top, name, no_init=options.no_init)
    check_unused(name, sources.portable)
    waivers = _WAIVERS | _USERS_PORTS if isinstance(design, BareModule) else _WAIVERS
    return with_headers(sources.for_family(options.family), origin, options.timescale, waivers)


def _top_sources(config: Config, bus: str | None, *, checked: bool = False) -> Sources:
    design = build_top(config, bus)
    write = sources_of if find_unit(config.unit).is_built_in else _any_sources
    return write(Checked(design) if checked else design, "unit", no_init=False)


def _any_sources(design: Any, name: str, *, no_init: bool) -> Sources:
    """What our printer cannot write, Amaranth's own writer does."""
    try:
        return sources_of(design, name, no_init=no_init, is_ours=False)
    except UnprintableError as error:
        if no_init:
            raise InputError(f"{error}, and {option('no_init')} needs that printer") from error
        note(f"{error}, so Amaranth writes this Verilog")
    return Sources(by_amaranth(design.design if isinstance(design, Checked) else design, name), "")


def by_amaranth(design: Component, name: str) -> str:
    """Verilog from Amaranth's writer, with lint waivers, as it leaves widths to Verilog's rules."""
    waivers = "".join(f"/* verilator lint_off {x} */\n" for x in ("WIDTH", "CASEINCOMPLETE"))
    ports = {
        "__".join(map(str, path)): (Value.cast(port), port_direction(is_input=member.flow == In))
        for path, member, port in design.signature.flatten(design)
    }
    text = verilog.convert(without_contracts(design), name, ports=ports, emit_src=False)
    return waivers + str(text)


def design_digest(config: Config, *, layers: Sequence[str] = _SHAPING) -> str | None:
    """Changes whenever what these layers make of the design might, which saves generating it.

    There is none for a user's unit or a class derived by one, since any code may shape that.
    """
    record = find_unit(config.unit)
    code = record.is_built_in and type(config) is record.config and running_digest(*layers)
    return digest(config, code) if code else None


def unit_source(config: Config, bus: str | None = None) -> str:
    """The portable Verilog as a simulator reads it."""
    return unit_sources(config, bus).portable.replace(KEEP, "")


def checked_source(config: Config, bus: str | None = None) -> str:
    """A simulator's Verilog, in which a broken contract prints its text and ends the simulation."""
    return kept(config, ("checked", bus), lambda: _top_sources(config, bus, checked=True)).portable


def unit_sources(config: Config, bus: str | None = None) -> Sources:
    """The modules alone, under the name `unit`, as the tools are given them."""
    return kept(config, bus, lambda: _top_sources(config, bus))


def kept(config: Config, variant: object, generate: Callable[[], Sources]) -> Sources:
    """Kept on disk if the design has a digest. Simulators and netlists are kept by this text."""

    def generated() -> Sources:
        progress(f"Generating {config.unit}")
        return generate()

    def build(folder: Path) -> None:
        (folder / "sources.json").write_text(json.dumps(generated()))

    if (key := design_digest(config)) is None:
        return generated()
    folder = cached("verilog", digest(key, variant), build)
    portable, ecp5, rams = json.loads((folder / "sources.json").read_text())
    return Sources(portable, ecp5, [RamModule(*ram) for ram in rams])


def modules_of(design: Any, name: str) -> str:
    return sources_of(design, name).portable


def sources_of(design: Any, name: str, *, no_init: bool = False, is_ours: bool = True) -> Sources:
    """Modules that come out alike are written once, but for RAMs that hold different things.

    Each one's name starts with `name`.
    """
    modules = lower(design, is_ours=is_ours)
    rams = ram_modules(modules, name)
    named: dict[tuple[str, RamModule | None], str] = {}  # by the text that follows the name
    texts: list[str] = []
    replacements: list[str] = []

    def write(key: str) -> Child:
        kinds = [cell["type"] for cell in modules[key]["cells"].values()]
        children = {kind: write(kind) for kind in kinds if kind in modules}
        body, ports = ModulePrinter(modules[key], children, no_init=no_init).print()
        ram = rams.get(key)
        if (body, ram) not in named:
            stem = name if key == "top" else f"{name}__" + re.sub(r"^.*\.|([_$]\d+)+$", "", key)
            variants = sum(bool(re.fullmatch(rf"{stem}(_\d+)?", other)) for other in named.values())
            numbered = f"{stem}_{variants + 1}" if variants else stem
            named[body, ram] = module = ram.name if ram else numbered
            texts.append(f"{_comment(modules[key]['summary'])}module {module}{body}")
            replacements.append(for_ecp5(module, modules[key]["primitive"]))
        return Child(named[body, ram], ports)

    write("top")
    ecp5 = "\n".join(filter(None, replacements))
    return Sources("\n".join(reversed(texts)), ecp5, sorted(rams.values()))


def _comment(text: str) -> str:
    return fill(text, 100, initial_indent="// ", subsequent_indent="// ") + "\n" if text else ""


def with_headers(
    sources: Sources, origin: str, timescale: str | None = None, waivers: dict[str, str] = _WAIVERS
) -> Sources:
    ecp5 = sources.ecp5 and with_header(sources.ecp5, origin, timescale, waivers)
    return Sources(with_header(sources.portable, origin, timescale, waivers), ecp5, sources.rams)


def with_header(
    modules: str, origin: str, timescale: str | None = None, waivers: dict[str, str] = _WAIVERS
) -> str:
    """Says where the file came from, and scopes its lint waivers and directives to it."""
    return "\n".join(
        [
            f"// {MARK} {__version__}. Do not edit; run this again instead:",
            f"//   {origin if origin.isprintable() else repr(origin)}",
            "",
            *([f"`timescale {timescale}"] if timescale else []),
            "`default_nettype none",
            "/* verilator lint_save */",
            *(f"/* verilator lint_off {rule} */  // {why}" for rule, why in waivers.items()),
            "",
            modules,
            "/* verilator lint_restore */",
            "`default_nettype wire",
            "",
        ]
    )
