"""Which ports of a unit users tie to constants, and the stimulus that suits a core wired so."""

from typing import NamedTuple

from ..flow.bundle.testbench import brief_packets
from ..flow.fpga.gates import Ties
from ..model.design.config import Config
from ..units.registry import find_unit


class TiedStimulus(NamedTuple):
    ties: Ties
    packets: list[list[int]]


def tied_stimulus(config: Config, seed: int) -> TiedStimulus:
    """`tlast` is low for a unit that needs none, and high for one whose packets are one word."""
    record, packets = find_unit(config.unit), brief_packets(config, seed)
    if item := 1 if record.is_pipeline else record.item_words(config):
        return TiedStimulus(Ties(last=0), [x for x in packets if len(x) % item == 0])
    return TiedStimulus(Ties(last=1 if all(len(x) == 1 for x in packets) else None), packets)
