"""How a system travels: its beats, the header that comes with the first, and delays for both.

A system's rows follow one another with no gap, each in `fold` beats. Its entries are numbered from
the last right-hand side back, and then through the matrix from its first column on. Entry r is in
lane r // fold of beat r % fold. So a stage, which takes the highest entry away, moves no other.
"""

from typing import Any

from amaranth.hdl import Module, Signal, Value, signed
from amaranth.lib.wiring import Signature

from ...model.systolic.config import SystolicConfig
from ...model.systolic.timing import LONGEST_IN_REGISTERS, SHUFFLE, shuffle_depth
from ..base.delay import DelayLine
from ..base.ports import Block, Flow, FlowSignature, In, Out
from ..base.ram import HeldRam
from ..base.registers import delay, index, register


def header_fields(config: SystolicConfig) -> dict[str, Any]:
    """`det` is the pivots' product so far, but for its sign. `last` ends the packet.

    With several primes, a system comes once for each. `missed` says that the column `free_column`
    has had no pivot.
    """
    fields: dict[str, Any] = {"det": config.residues.width, "negative": 1, "last": 1, "short": 1}
    if config.exact:
        fields |= {
            "prime": index(len(config.primes)),
            "missed": 1,
            "free_column": index(config.rows),
        }
    return fields


def beats(config: SystolicConfig, lanes: int, bits: int) -> Signature:
    """`free` is the row's entry in the free column, and holds for all of its beats."""
    members = {
        "header": Out(FlowSignature(**header_fields(config))),
        "data": Out(bits).array(lanes),
    }
    return Signature(members | ({"free": Out(config.residues.width)} if config.exact else {}))


def entry_column(config: SystolicConfig, number: int) -> int:
    """The place in an input word of the entry with that number."""
    return config.columns - 1 - number if number < config.sides else number - config.sides


def held(m: Module, name: str, flow: Flow) -> Flow:
    """`flow` a cycle later, with fields that then stay until the next."""
    kept = flow.like(name)
    m.d.sync += kept.valid.eq(flow.valid)
    with m.If(flow.valid):
        m.d.sync += kept.follow(flow)
    return kept


def later(m: Module, name: str, value: Value, cycles: int, *, holds: str) -> Value:
    """Through registers if they are few, and otherwise through a RAM."""
    if cycles <= LONGEST_IN_REGISTERS:
        return delay(m, name, value, cycles)
    m.submodules[name] = line = DelayLine(holds, len(value), cycles)
    m.d.comb += line.early.eq(value)
    late: Value = line.late
    return late


def circulating(
    m: Module, name: str, value: Value, load: Value, cycles: int, *, holds: str
) -> tuple[Value, Value]:
    """Keeps the last `cycles` values that were loaded, and shows them over and over.

    Gives them a cycle after they were loaded, and `cycles` after.
    """
    newest = Signal(len(value), name=name, reset_less=True)
    oldest = later(m, f"{name}_round", newest, cycles - 1, holds=holds)
    with m.If(load):
        m.d.sync += newest.eq(value)
    with m.Else():
        m.d.sync += newest.eq(oldest)
    return newest, oldest


def prime_of(header: Flow) -> Any:
    return getattr(header, "prime", None)


class Walk(Block):
    """Counts a system's beats, from the cycle after its `start`.

    Ports: while it is `active`, `row` and `beat` say where it is. `first` and `final` mark those
    rows, and `row_ends` the last beat of any.
    """

    def __init__(self, config: SystolicConfig) -> None:
        self._config = config
        marks = dict.fromkeys(("active", "first", "final", "row_ends"), Out(1))
        place = {"row": Out(index(config.rows)), "beat": Out(index(config.fold))}
        super().__init__({"start": In(1), **marks, **place}, data=list(place))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        rows, fold = self._config.rows, self._config.fold
        m.d.sync += [self.beat.eq(self.beat + 1), self.row_ends.eq(self.beat == fold - 2)]
        with m.If(self.row_ends):
            m.d.sync += [self.row.eq(self.row + 1), self.first.eq(0)]
            m.d.sync += [
                self.final.eq(self.row == rows - 2),
                self.active.eq(self.active & ~self.final),
            ]
        with m.If(self.start | self.row_ends):
            m.d.sync += [self.beat.eq(0), self.row_ends.eq(fold == 1)]
        with m.If(self.start):
            m.d.sync += [self.row.eq(0), self.first.eq(1), self.final.eq(0), self.active.eq(1)]
        with m.Elif(~self.active):
            m.d.sync += [self.row_ends.eq(0), self.final.eq(0)]
        return m


def walk(m: Module, name: str, config: SystolicConfig, start: Value) -> Walk:
    m.submodules[name] = counter = Walk(config)
    m.d.comb += counter.start.eq(start)
    return counter


def offset_shape(config: SystolicConfig) -> Any:
    return signed(config.turn.bit_length() + 1)


class Shuffle(Block):
    """A delay line in a RAM, from which a system's rows can leave in another order.

    Ports: `late` is what `early` was `cycles` ago, less the `offset` of `SHUFFLE` cycles ago.
    """

    def __init__(self, holds: str, config: SystolicConfig, bits: int, cycles: int) -> None:
        self._holds, self._depth, self._cycles = holds, shuffle_depth(config, cycles), cycles
        ports = {"early": In(bits), "offset": In(offset_shape(config)), "late": Out(bits)}
        super().__init__(ports, data=["late"])

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.ram = ram = HeldRam(self._holds, len(self.early), self._depth)
        places = range(self._depth)
        written = Signal(places)
        usual = Signal(places, init=(SHUFFLE - self._cycles) % self._depth)
        m.d.sync += [written.eq(written + 1), usual.eq(usual + 1), self.late.eq(ram.data)]
        m.d.comb += ram.write.send(address=written, data=self.early)
        m.d.comb += ram.address.eq(register(m, "read", usual + self.offset, places))
        return m
