"""A core behind a UDP port, as Verilog."""

from amaranth.back import verilog

from ...hw.base.streams import AxiStream
from ...hw.network.crossing import Crossing
from ...hw.network.link import NetworkLink
from ...model.processor.config import ArrayConfig
from ...units.build import build_unit
from ..render import render
from .source import Sources, by_amaranth, modules_of, sources_of


def networked(config: ArrayConfig, name: str) -> Sources:
    """The module `name`, with the link on `link_clk` and the core on `clk`."""
    bits = config.word_bits
    core = sources_of(AxiStream(build_unit(config)), f"{name}_core")
    wiring = render("network.v", name=name, bits=bits)
    link = modules_of(NetworkLink(bits), f"{name}_link")
    return Sources("\n".join([wiring, link, core.portable]), core.ecp5)


def crossing(config: ArrayConfig, name: str) -> str:
    """What `networked` lacks. It has two clocks, so Amaranth writes it and not our printer."""
    return str(verilog.convert(Crossing(config.word_bits), f"{name}_crossing", emit_src=False))


def with_crossing(config: ArrayConfig, name: str) -> Sources:
    """The networked core and its clock crossing in one text, for a simulator."""
    queues = by_amaranth(Crossing(config.word_bits), f"{name}_crossing")
    return Sources(networked(config, name).portable + queues, "")
