"""A plain-Verilog testbench with vectors from the model."""

from random import Random

from ...model.design.config import Config
from ...model.interface import protocol, registers
from ...model.interface.packets import Packet
from ...model.interface.words import split_word
from ...units.registry import find_unit
from ..render import render
from ..verilog.options import Options


def brief_packets(config: Config, seed: int = 0) -> list[list[int]]:
    """Stimulus whose replies are the same however the ports are stalled."""
    record = find_unit(config.unit)
    scripts = (record.brief_stimulus or record.stimulus)(config, Random(seed))
    timed = protocol.COUNTERS.header() if record.commands(config) else None
    return [list(packet) for script in scripts for packet in script if packet != timed]


def testbench(config: Config, name: str, options: Options) -> str:
    packets, bus = brief_packets(config), options.bus
    model = find_unit(config.unit).model(config)
    replies = [model.execute(packet) for packet in packets]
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


def _literals(packet: Packet, bits: int, bus: str | None) -> list[str]:
    """Each word, or for a bus each part, with a bit above it that marks the last."""
    if bus:
        packet, bits = [part for word in packet for part in split_word(word, bits, 32)], 32
    return [
        f"{bits + 1}'h{word | (k == len(packet)) << bits:x}" for k, word in enumerate(packet, 1)
    ]
