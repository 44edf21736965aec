"""The input buffer: from a stream that may have gaps to whole systems on a fixed schedule."""

from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value

from ...families.resources import Memory
from ...model.systolic.config import SystolicConfig
from ...model.systolic.timing import FETCH, HOLD, Timing
from ..arithmetic.circuit import computed
from ..base.contracts import contracts
from ..base.ports import Block, Flow, In, Out
from ..base.ram import HeldRam
from ..base.registers import choose, delay, index, quiet_for, register
from ..base.streams import unless_reset, words
from ..cost.inventory import Inventory
from .rows import beats, held, walk


def _buffer(config: SystolicConfig) -> tuple[int, Memory]:
    """The buffer's slots, and its RAM. Small systems come so fast that more are in flight."""
    slots = 8 if config.rows < 8 else 4
    depth = slots << (config.rows - 1).bit_length()
    return slots, Memory("waiting systems", 1, depth, config.entry_bits * config.columns)


def _entry_column(config: SystolicConfig, number: int) -> int:
    """The column of an input word that holds the entry with this `number`."""
    return config.columns - 1 - number if number < config.sides else number - config.sides


class Intake(Block):
    """Buffers a few systems, and launches each once for every prime, while there is `room`.

    While any system is among the stages, launches are whole turns apart. So each stage has its
    own cycle of the turn in which to ask for an inverse. A system that its packet cuts short gets
    its last row again. Latency: `Timing.intake`.
    """

    def __init__(self, config: SystolicConfig) -> None:
        self._config, self._timing = config, Timing(config)
        self._slots, self._ram = _buffer(config)
        sink = beats(config, config.lanes(0), config.residues.width)
        super().__init__(
            {"commands": In(words(config.input_bits)), "room": In(1), "sink": Out(sink)}
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config = self._config
        m.submodules.rows = ram = HeldRam("waiting_systems", self._ram.width, self._ram.depth)
        # Counts of the systems that are stored whole, launched, and read for the last time.
        counts = {
            x: Signal(range(2 * self._slots), name=x) for x in ("filled", "launched", "freed")
        }
        marks = self._fill(m, ram, counts["filled"], counts["freed"])
        launch = self._launch(m, counts["filled"], counts["launched"], marks)

        place, reading = walk(m, "walk", config, launch.valid), held(m, "reading", launch)
        m.d.comb += ram.address.eq(Cat(place.row, reading.slot))
        with m.If(place.active & place.final & place.row_ends & reading.final):
            m.d.sync += counts["freed"].eq(counts["freed"] + 1)
        row = register(m, "row", ram.data)
        self._send(m, launch, row, delay(m, "beat", place.beat, FETCH - HOLD), reading)
        return m

    def _fill(self, m: Module, ram: HeldRam, filled: Signal, freed: Signal) -> list[Signal]:
        """Stores the rows. Returns each slot's `last` and `short` bits."""
        config, commands = self._config, self.commands
        row, slot = Signal(index(config.rows)), Signal.like(filled, name="slot")
        padding, space = Signal(), Signal(init=1)
        m.d.comb += commands.ready.eq(unless_reset(space & ~padding))
        taken, ends = commands.valid & space & ~padding, row == config.rows - 1
        # `space` is a cycle old, in which one more system may have been completed.
        m.d.sync += space.eq((slot - freed)[: len(slot)] < self._slots - 1)
        m.d.sync += [ram.write.valid.eq(taken | padding), ram.write.address.eq(Cat(row, slot))]
        with m.If(~padding):
            m.d.sync += ram.write.data.eq(commands.payload.data)
        marks = [Signal(2, name=f"marks_{k}", reset_less=True) for k in range(self._slots)]
        with m.If(taken | padding):
            m.d.sync += [row.eq(Mux(ends, 0, row + 1)), slot.eq(slot + ends)]
            m.d.sync += padding.eq(~ends & (padding | commands.payload.last))
            for k, mark in enumerate(marks):
                with m.If(slot[:-1] == k):
                    m.d.sync += mark.eq(Cat(padding | commands.payload.last, padding))
        m.d.sync += filled.eq(slot)
        contracts(m).never(
            "no waiting system is overwritten", taken & (slot - freed)[len(slot) - 1]
        )
        return marks

    def _launch(self, m: Module, filled: Signal, launched: Signal, marks: list[Signal]) -> Flow:
        config, count = self._config, len(self._config.primes)
        launch = Flow(
            "launch", slot=len(launched) - 1, prime=index(count), final=1, last=1, short=1
        )
        prime, phase, due = Signal(index(count)), Signal(index(config.turn)), Signal(init=1)
        going = due & ((prime != 0) | (filled != launched) & self.room)
        idle = quiet_for(m, "idle", going, config.rows * self._timing.stage)
        with m.If(going | ~due | ~idle):
            m.d.sync += [
                phase.eq(Mux(due, 1, phase + 1)),
                due.eq(~due & (phase == config.turn - 1)),
            ]
        final, mark = prime == count - 1, choose(launched, marks)
        with m.If(going):
            m.d.sync += [prime.eq(Mux(final, 0, prime + 1)), launched.eq(launched + final)]
        m.d.comb += launch.send(
            going, slot=launched, prime=prime, final=final, last=mark[0], short=mark[1]
        )
        return launch

    def _send(self, m: Module, launch: Flow, row: Value, beat: Value, reading: Flow) -> None:
        config, circuit, sink = self._config, self._timing.entry, self.sink
        prime = delay(m, "prime", reading.prime, FETCH)
        for lane, result in enumerate(sink.data):
            numbers = range(lane * config.fold, min((lane + 1) * config.fold, config.columns))
            entries = [
                row.word_select(_entry_column(config, x), config.entry_bits) for x in numbers
            ]
            entry = register(m, f"entry_{lane}", choose(beat, entries))
            m.d.comb += result.eq(computed(m, f"residue_{lane}", circuit, value=entry, prime=prime))
        late = launch.delayed(m, FETCH + circuit.fastest.latency, spacing=config.turn)
        residues = config.residues
        dets = [Const(residues.first_det(k), residues.width) for k in range(len(config.primes))]
        m.d.sync += sink.header.send(
            late.valid, det=choose(late.prime, dets), negative=0, last=late.last, short=late.short
        )
        if config.exact:
            m.d.sync += sink.header.send(late.valid, prime=late.prime, missed=0, free_column=0)
            m.d.comb += sink.free.eq(0)

    @staticmethod
    def cost(found: Inventory, config: SystolicConfig) -> None:
        found.add("intake", luts=config.input_bits, ffs=config.input_bits)
        found.memories.append(_buffer(config)[1])
