"""Units as a user writes them, from public names alone."""

from contextlib import contextmanager
from dataclasses import dataclass
from typing import ClassVar

from amaranth.hdl import Module, Signal, signed
from amaranth.lib.wiring import connect, flipped

import congrua
from congrua import Field, Layout, Reply
from congrua.units.record import RECORDS


@contextmanager
def known(**parts):
    """Makes a record, and forgets it afterwards."""
    record = congrua.UnitRecord(**parts)
    try:
        yield record
    finally:
        del RECORDS[record.name]


@dataclass(frozen=True, kw_only=True)
class RepeatConfig(congrua.Config):
    """Its words have no layout, and no whole number of 32-bit parts."""

    unit: ClassVar[str] = "repeat"
    input_bits: ClassVar[int] = 16
    output_bits: int = 40


def repeated(config, word):
    return sum(word << place for place in range(0, config.output_bits, 16)) % 2**config.output_bits


class RepeatModel:
    def __init__(self, config):
        self._config = config

    def execute(self, packet):
        count = packet[0] + 1
        words = [repeated(self._config, k) for k in reversed(range(count))]
        return Reply(words, count + 2)


class Repeat(congrua.Unit):
    """Counts down from a packet's first word, and only then drops the rest of the packet."""

    def __init__(self, config):
        self._config = config
        super().__init__(config)

    def elaborate(self, platform):
        m, out, left, within = Module(), self.replies, Signal(16), Signal()
        m.submodules.intake = intake = congrua.SkidBuffer(16)
        connect(m, flipped(self.commands), intake.source)
        m.d.comb += [
            intake.take.eq(~out.valid),
            out.payload.data.eq(left.replicate(-(-self._config.output_bits // 16))),
            out.payload.last.eq(left == 0),
        ]
        with m.If(intake.valid & intake.take):
            m.d.sync += [left.eq(intake.data), out.valid.eq(~within), within.eq(~intake.last)]
        with m.If(out.valid & out.ready):
            m.d.sync += [left.eq(left - 1), out.valid.eq(left != 0)]
        return m


REPEAT = {
    "config": RepeatConfig,
    "model": RepeatModel,
    "hardware": Repeat,
    "stimulus": lambda config, random: [[[0], [3, 9, 9], [1] * 300, [140, 1]]],
}


@dataclass(frozen=True, kw_only=True)
class ScaleConfig(congrua.Config):
    """y = x k or, to be beyond Congrua's printer, x // k."""

    unit: ClassVar[str] = "scale"
    x: str = "x"
    y: str = "y"
    divides: bool = False

    @property
    def input_layout(self):
        return Layout(Field(self.x, 5, "a number", signed=True), Field("k", 2, "one less than k"))

    @property
    def output_layout(self):
        return Layout(Field(self.y, 7, "the result", signed=True))


def scaled(config, x, k):
    return x // (k + 1) if config.divides else x * (k + 1)


class ScaleModel:
    def __init__(self, config):
        self._config = config

    def execute(self, packet):
        config = self._config
        given = ([config.input_layout.get(word, x) for x in (config.x, "k")] for word in packet)
        return Reply([scaled(config, *each) % 128 for each in given], len(packet) + 5)


class Scale(congrua.Pipeline):
    """A register with a reset, and then a delay line in a RAM."""

    def __init__(self, config):
        self._config = config
        super().__init__(config, 5)

    def compute(self, m, word):
        x, k = congrua.fields_of(self._config.input_layout, word).values()
        m.submodules.line = line = congrua.DelayLine(signed(7), 4, ram="results")
        m.d.sync += line.early.eq(scaled(self._config, x, k))
        return line.late.as_unsigned()


SCALE = {
    "config": ScaleConfig,
    "model": ScaleModel,
    "hardware": lambda config: Scale(config),
    "stimulus": lambda config, random: [[[random.randrange(128) for _ in range(40)]]],
}
