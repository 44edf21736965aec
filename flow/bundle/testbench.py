"""A plain-Verilog testbench with vectors from the model."""

from random import Random

from ...hw.base.bare import port_layouts
from ...model.design.config import Config
from ...model.interface import protocol, registers
from ...model.interface.packets import Packet
from ...model.interface.words import split_word
from ...units.registry import find_unit
from ..render import render
from ..verilog.options import Options
from .bare import Bare

_WIDEST_SHOWN = 8192  # bits, the most that Verilator's $display takes


def brief_packets(config: Config, seed: int = 0) -> list[list[int]]:
    """Stimulus whose replies are the same however the ports are stalled."""
    record = find_unit(config.unit)
    scripts = (record.brief_stimulus or record.stimulus)(config, Random(seed))
    timed = protocol.COUNTERS.header() if record.commands(config) else None
    return [list(packet) for script in scripts for packet in script if packet != timed]


def describe_bare(config: Config) -> Bare:
    """The latency is the model's, so that the testbench holds the hardware to it."""
    word = brief_packets(config)[0][0]
    cycles = find_unit(config.unit).model(config).execute([word]).cycles
    return Bare(*port_layouts(config), latency=cycles - 1)


def testbench(config: Config, name: str, options: Options) -> str:
    packets, bus = brief_packets(config), options.bus
    model = find_unit(config.unit).model(config)
    replies = [model.execute(packet) for packet in packets]
    if options.bare:
        words = [word for packet in packets for word in packet]
        results = [word for reply in replies for word in reply.words]
        return _bare_testbench(describe_bare(config), name, options, words, results)
    into, out = config.input_bits, config.output_bits
    return render(
        "testbench_bus.v" if bus else "testbench.v",
        name=name,
        config=config,
        bus=bus,
        timescale=options.timescale,
        active_low_reset=options.active_low_reset,
        registers=registers,
        inputs=[text for packet in packets for text in _literals(packet, into, bus)],
        outputs=[text for reply in replies for text in _literals(reply.words, out, bus)],
        cycles=[reply.cycles for reply in replies],
    )


def _bare_testbench(
    bare: Bare, name: str, options: Options, words: list[int], results: list[int]
) -> str:
    """The ports have none of a word's padding. A bit above each result says that it is due."""
    into, out = (sum(x.span for x in layout.fields) for layout in (bare.inputs, bare.outputs))
    steps = bare.steps(words, results)
    expected = [0 if x.expected is None else x.expected % (1 << out) | 1 << out for x in steps]
    return render(
        "testbench_bare.v",
        name=name,
        bare=bare,
        timescale=options.timescale,
        input_bits=into,
        output_bits=out,
        widest_shown=_WIDEST_SHOWN,
        inputs=[f"{into}'h{step.given % (1 << into):x}" for step in steps],
        outputs=[f"{out + 1}'h{word:x}" for word in expected],
    )


def _literals(packet: Packet, bits: int, bus: str | None) -> list[str]:
    """Each word, or for a bus each part, with a bit above it that marks the last."""
    if bus:
        packet, bits = [part for word in packet for part in split_word(word, bits, 32)], 32
    return [
        f"{bits + 1}'h{word | (k == len(packet)) << bits:x}" for k, word in enumerate(packet, 1)
    ]
