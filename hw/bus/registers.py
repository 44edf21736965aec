"""The registers of `model.interface.registers`, and the FIFOs behind them."""

from typing import Any

from amaranth.hdl import Cat, Const, Fragment, Module, Mux, ResetInserter, Signal, Value
from amaranth.lib.fifo import SyncFIFOBuffered
from amaranth.lib.wiring import Signature, connect

from ...model.interface import registers
from ...model.interface.packets import Layout
from ...model.interface.registers import EVENTS, INDEX_BITS, QUEUE_PARTS, Register
from ...support.rounding import ceil_div
from ..base.internals import memory_ports
from ..base.ports import Block, FlowSignature, In, Out
from ..base.ram import Ram
from ..base.registers import any_of, choose, index, register
from ..base.streams import Unit, fields_of
from .erasing import EraseGate, ScrubbedQueue

# The register file's port. An access takes one cycle, and `data` holds a read's from the next on.
ACCESS = Signature(
    {
        "write": Out(FlowSignature(index=INDEX_BITS, data=32, whole=1)),
        "read": Out(FlowSignature(index=INDEX_BITS)),
        "data": In(32),
    }
)


def _word(layout: Layout, **fields: Value) -> Value:
    return Cat((fields[field.name] | Const(0, field.bits))[: field.bits] for field in layout.fields)


def _on_our_ram(queue: SyncFIFOBuffered, holds: str) -> Any:
    """Amaranth's FIFO as a submodule, with a `Ram` in place of its memory.

    The RAM has a word less than the FIFO, whose oldest word waits in the RAM's output register.
    """
    fragment: Any = Fragment.get(queue, None)
    ((memory, _, source),) = fragment.subfragments
    write, read = memory_ports(memory)
    ram = Ram(holds, queue.width, queue.depth - 1, read_enable=True)
    fragment.subfragments[:] = [(Fragment.get(ram, None), "ram", source)]
    wires = ram.write.send(write.enable, address=write.address, data=write.data)
    wires += ram.address.eq(read.address), ram.read_enable.eq(read.enable), read.data.eq(ram.data)
    fragment.add_statements("comb", wires)
    return fragment


class Queues(Block):
    """A unit between two FIFOs of 32-bit parts. A wider word goes lowest part first.

    Bits of a word's last part that lie beyond the word are ignored going in, and zero coming out.

    Ports: `sent` is dropped unless there is `room`. `part` is the oldest of the `level` that wait,
    if it is `ready`, and `take` removes it. Once a reply has `ended`, the next waits outside.
    If the unit `erases`, ERASE clears both FIFOs on its way to it.
    """

    def __init__(self, unit: Unit) -> None:
        self._unit, count = unit, range(QUEUE_PARTS + 1)
        super().__init__(
            {
                "sent": In(FlowSignature(data=32, last=1)),
                "room": Out(count),
                "part": Out(32),
                "ready": Out(1),
                "take": In(1),
                "level": Out(count),
                "ended": Out(1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.unit = self._unit
        commands, replies, sent = self._unit.commands, self._unit.replies, self.sent
        inward = self._queue(m, "inward", "bus_commands", 33)
        outward = self._queue(m, "outward", "bus_replies", 32)
        if self._unit.erases:
            commands = self._gate(m, inward, outward)
        m.d.comb += [
            inward.w_data.eq(Cat(sent.data, sent.last)),
            inward.w_en.eq(sent.valid),
            self.room.eq(QUEUE_PARTS - inward.level),
            self.part.eq(outward.r_data),
            self.ready.eq(outward.r_rdy),
            outward.r_en.eq(self.take),
            self.level.eq(outward.level),
        ]

        # A command that ends in the middle of a word has zeros for the rest of it.
        word, parts = commands.payload.data, ceil_div(len(commands.payload.data), 32)
        filled, last = Signal(index(parts)), inward.r_data[32]
        m.d.comb += inward.r_en.eq(commands.ready | ~commands.valid)
        with m.If(inward.r_en):
            m.d.sync += commands.valid.eq(0)
            with m.If(inward.r_rdy):
                whole = last | (filled == parts - 1)
                m.d.sync += [commands.valid.eq(whole), commands.payload.last.eq(last)]
                m.d.sync += filled.eq(Mux(whole, 0, filled + 1))
                with m.If(filled == 0):
                    m.d.sync += word.eq(inward.r_data[:32])
                for k in range(1, parts):
                    with m.If(filled == k):
                        m.d.sync += word.word_select(k, 32).eq(inward.r_data)

        parts = ceil_div(len(replies.payload.data), 32)
        given = Signal(index(parts))
        moving, final = replies.valid & outward.w_rdy & ~self.ended, given == parts - 1
        pieces = [replies.payload.data.word_select(k, 32) for k in range(parts)]
        m.d.comb += [outward.w_en.eq(moving), outward.w_data.eq(choose(given, pieces))]
        m.d.comb += replies.ready.eq(moving & final)
        with m.If(moving):
            m.d.sync += given.eq(Mux(final, 0, given + 1))
            m.d.sync += self.ended.eq(final & replies.payload.last)
        with m.Elif(self.take & self.ready & (outward.level == 1)):
            m.d.sync += self.ended.eq(0)
        return m

    def _queue(self, m: Module, name: str, holds: str, width: int) -> Any:
        if self._unit.erases:
            m.submodules[name] = scrubbed = ScrubbedQueue(holds, width=width, depth=QUEUE_PARTS)
            return scrubbed
        queue = SyncFIFOBuffered(width=width, depth=QUEUE_PARTS)
        m.submodules[name] = _on_our_ram(queue, holds)
        return queue

    def _gate(self, m: Module, inward: ScrubbedQueue, outward: ScrubbedQueue) -> Any:
        """Puts an `EraseGate` before the unit, and returns the stream that leads to it."""
        commands, replies = self._unit.commands, self._unit.replies
        m.submodules.gate = gate = EraseGate(len(commands.payload.data))
        connect(m, gate.sink, commands)
        m.d.comb += [
            gate.answered.eq(replies.valid & replies.ready & replies.payload.last),
            gate.drained.eq(outward.level == 0),
            gate.clean.eq(inward.clean & outward.clean),
            inward.scrub.eq(gate.scrub),
            outward.scrub.eq(gate.scrub),
        ]
        return gate.source


class RegisterFile(Block):
    """A unit behind registers. No access waits: one that cannot be served is noted in STATUS."""

    def __init__(self, unit: Unit) -> None:
        self._queues = Queues(unit)
        super().__init__({"access": In(ACCESS), "irq": Out(1)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        write, read, queues = self.access.write, self.access.read, self._queues

        def written(*which: Register) -> Value:
            return write.valid & write.whole & any_of([write.index == x.number for x in which])

        resetting = (
            written(registers.CONTROL) & fields_of(registers.CONTROL.layout, write.data)["reset"]
        )
        m.submodules.queues = ResetInserter(register(m, "resetting", resetting, reset=True))(queues)
        sending = written(registers.SEND, registers.SEND_LAST)
        m.d.comb += queues.sent.send(sending, data=write.data, last=written(registers.SEND_LAST))
        m.d.comb += queues.take.eq(read.valid & (read.index == registers.RECEIVE.number))

        misuses = {
            "overflow": sending & (queues.room == 0),
            "underflow": queues.take & ~queues.ready,
            "narrow": write.valid & ~write.whole,
        }
        noted = {name: Signal(name=name) for name in registers.MISUSES}
        for name, flag in noted.items():
            cleared = written(registers.STATUS) & fields_of(EVENTS, write.data)[name] | resetting
            m.d.sync += flag.eq(flag & ~cleared | misuses[name])
        room, waiting = queues.room >= QUEUE_PARTS // 2, queues.level != 0
        status = _word(EVENTS, room=room, waiting=waiting, ended=queues.ended, **noted)
        enabled = Signal(len(status))
        with m.If(written(registers.INTERRUPTS)):
            m.d.sync += enabled.eq(write.data)
        m.d.sync += self.irq.eq((status & enabled).any())
        intact = Signal()
        with m.If(resetting):
            m.d.sync += intact.eq(0)
        with m.Elif(written(registers.WATCH)):
            m.d.sync += intact.eq(fields_of(registers.WATCH.layout, write.data)["intact"])

        values: dict[Register, Value] = {
            x: Const(x.value) for x in registers.REGISTERS if x.value is not None
        } | {
            registers.STATUS: status,
            registers.INTERRUPTS: enabled,
            registers.ROOM: queues.room,
            registers.LEVEL: _word(registers.LEVEL.layout, parts=queues.level, ended=queues.ended),
            registers.RECEIVE: Mux(queues.ready, queues.part, 0),
            registers.WATCH: _word(registers.WATCH.layout, intact=intact),
        }
        with m.If(read.valid):
            chosen = [Mux(read.index == x.number, value, 0) for x, value in values.items()]
            m.d.sync += self.access.data.eq(any_of(chosen))
        return m
