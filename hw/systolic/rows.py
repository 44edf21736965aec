"""How a system travels: its beats, the header that comes with the first, and delays for both.

A system's rows follow one another with no gap, each in `fold` beats. Its entries are numbered from
the last right-hand side back, and then through the matrix from its first column on. Entry r is in
lane r // fold of beat r % fold. So a stage, which takes the highest entry away, moves no other.
"""

from typing import Any

from amaranth.hdl import Module, Signal, Value, signed
from amaranth.lib.wiring import Signature

from ...model.design.latency import LONGEST_IN_REGISTERS
from ...model.systolic.config import SystolicConfig
from ...model.systolic.timing import SELECT, SHUFFLE
from ...support.rounding import ceil_log2
from ..base.delay import DelayLine, delay_line
from ..base.ports import Block, Flow, FlowSignature, In, Out
from ..base.ram import HeldRam
from ..base.registers import index, register
from ..cost.inventory import Inventory
from ..cost.mapping import SHORTEST_SHIFT


def header_fields(config: SystolicConfig) -> dict[str, Any]:
    """The fields that come with a system's first beat.

    `det` is the pivots' product so far, and `negative` its sign. `last` ends the packet, and
    `short` says that it ended too soon. With several primes, a system comes once for each `prime`.
    `missed` says that the column `free_column` has had no pivot.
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
    """A port for systems. `free` is the row's entry in the free column, for all of its beats."""
    members = {
        "header": Out(FlowSignature(**header_fields(config))),
        "data": Out(bits).array(lanes),
    }
    return Signature(members | ({"free": Out(config.residues.width)} if config.exact else {}))


def held(m: Module, name: str, flow: Flow) -> Flow:
    """`flow` a cycle later, with fields that then stay until the next."""
    kept = flow.like(name)
    m.d.sync += kept.valid.eq(flow.valid)
    with m.If(flow.valid):
        m.d.sync += kept.follow(flow)
    return kept


def delay_cost(found: Inventory, name: str, copies: int, bits: int, cycles: int) -> None:
    """Adds a `delay_line` of any length."""
    if cycles <= LONGEST_IN_REGISTERS:
        found.add("delays", ffs=copies * cycles * bits)
        found.shifted += copies * bits if cycles >= SHORTEST_SHIFT else 0
    elif copies and bits:
        found.memories.append(DelayLine.memory(name, copies, bits, cycles))


def circulating(
    m: Module, name: str, value: Value, load: Value, cycles: int, *, holds: str
) -> tuple[Value, Value]:
    """A recirculating buffer, which repeats the last `cycles` values that were loaded.

    Returns its two taps: a cycle after the load, and `cycles` after.
    """
    newest = Signal(len(value), name=name, reset_less=True)
    oldest = delay_line(m, f"{name}_round", newest, cycles - SELECT, holds=holds)
    with m.If(load):
        m.d.sync += newest.eq(value)
    with m.Else():
        m.d.sync += newest.eq(oldest)
    return newest, oldest


class Walk(Block):
    """Counts a system's beats, from the cycle after its `start`.

    Ports: while it is `active`, `row` and `beat` are the position. `first` and `final` mark the
    first and last rows, and `row_ends` the last beat of any row.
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
        self._holds, self._depth, self._cycles = holds, self.depth(config, cycles), cycles
        ports = {"early": In(bits), "offset": In(offset_shape(config)), "late": Out(bits)}
        super().__init__(ports, data=["late"])

    @staticmethod
    def depth(config: SystolicConfig, cycles: int) -> int:
        """The RAM's words. A row that the pivot row overtakes waits `fold` cycles longer."""
        return 1 << ceil_log2(cycles + config.fold)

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
