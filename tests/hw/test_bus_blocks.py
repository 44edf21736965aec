from types import SimpleNamespace

import pytest
from amaranth.hdl import Module
from amaranth.lib.wiring import connect, flipped
from blocks import Clocked

from congrua.hw.base.streams import Unit
from congrua.hw.bus.registers import Queues, RegisterFile
from congrua.hw.bus.slaves import AxiLite, Wishbone
from congrua.model.interface import registers
from congrua.model.interface.registers import QUEUE_PARTS

EVENT = {name: 1 << place for name, place in registers.EVENTS.offsets.items()}
THROUGH = 8  # more cycles than a part takes through both queues


class Echo(Unit):
    """Answers each packet with itself."""

    def __init__(self, bits=32):
        super().__init__(SimpleNamespace(input_bits=bits, output_bits=bits))

    def elaborate(self, platform):
        m = Module()
        connect(m, flipped(self.commands), flipped(self.replies))
        return m


def test_the_queues_pad_a_wide_word_and_hold_one_reply_at_a_time():
    block = Queues(Echo(64))
    sim = Clocked(block)
    for data, last in (1, 0), (2, 0), (3, 1), (4, 0), (5, 1):
        sim.send(block.sent, data=data, last=last)
    for reply in [1, 2, 3, 0], [4, 5]:
        sim.tick(THROUGH)
        assert [sim.get(block.level), sim.get(block.ended)] == [len(reply), 1]
        for part in reply:
            assert [sim.get(block.ready), sim.get(block.part)] == [1, part]
            sim.set(block, take=1)
            sim.tick()
        sim.set(block, take=0)
    assert [sim.get(x) for x in (block.room, block.level, block.ended)] == [QUEUE_PARTS, 0, 0]


def test_the_register_file_notes_misuse_until_it_is_cleared_or_reset():
    block = RegisterFile(Echo())
    sim = Clocked(block)

    def write(register, data, whole=1):
        sim.send(block.access.write, index=register.number, data=data, whole=whole)

    def read(register):
        sim.send(block.access.read, index=register.number)
        return sim.get(block.access.data)

    write(registers.INTERRUPTS, EVENT["underflow"])
    write(registers.SEND_LAST, 5, whole=0)
    assert not sim.get(block.irq)
    assert read(registers.RECEIVE) == 0
    assert read(registers.STATUS) == EVENT["room"] | EVENT["underflow"] | EVENT["narrow"]
    assert sim.get(block.irq)
    write(registers.STATUS, EVENT["underflow"] | EVENT["narrow"])
    for _ in range(QUEUE_PARTS + THROUGH):
        write(registers.SEND_LAST, 5)
    assert read(registers.STATUS) == EVENT["waiting"] | EVENT["ended"] | EVENT["overflow"]
    assert not sim.get(block.irq)
    write(registers.CONTROL, 1)
    sim.tick()
    assert [read(registers.STATUS), read(registers.ROOM)] == [EVENT["room"], QUEUE_PARTS]


def over_wishbone(sim, block, register, data=None):
    sim.set(block, wb_cyc=1, wb_stb=1, wb_sel=0b1111, wb_adr=register.number)
    sim.set(block, wb_we=data is not None, wb_dat_w=data or 0)
    assert not sim.get(block.wb_ack)
    sim.tick()
    assert sim.get(block.wb_ack)
    word = sim.get(block.wb_dat_r)
    sim.tick()
    sim.set(block, wb_cyc=0, wb_stb=0)
    return word


def over_axi(sim, block, register, data=None):
    """A write's address comes before its data, and the master is slow to take an answer."""
    if data is None:
        answered, taking = block.s_axil_rvalid, block.s_axil_rready
        sim.set(block, s_axil_arvalid=1, s_axil_araddr=register.offset)
    else:
        answered, taking = block.s_axil_bvalid, block.s_axil_bready
        sim.set(block, s_axil_awvalid=1, s_axil_awaddr=register.offset)
        sim.tick(3)
        assert not sim.get(block.s_axil_awready | answered)
        sim.set(block, s_axil_wvalid=1, s_axil_wdata=data, s_axil_wstrb=0b1111)
    sim.tick(2)
    sim.set(block, s_axil_arvalid=0, s_axil_awvalid=0, s_axil_wvalid=0)
    for ready in 0, 0, 1:
        assert sim.get(answered)
        word = sim.get(block.s_axil_rdata)
        sim.put(taking, ready)
        sim.tick()
    sim.put(taking, 0)
    assert not sim.get(answered)
    return word


@pytest.mark.parametrize(("slave", "access"), [(Wishbone, over_wishbone), (AxiLite, over_axi)])
def test_a_slave_makes_each_access_once(slave, access):
    block = slave(Echo())
    sim = Clocked(block)
    assert access(sim, block, registers.MAGIC_NUMBER) == registers.MAGIC_NUMBER.value
    access(sim, block, registers.SEND, 11)
    access(sim, block, registers.SEND_LAST, 22)
    sim.tick(THROUGH)
    assert [access(sim, block, registers.RECEIVE) for _ in range(2)] == [11, 22]
    assert access(sim, block, registers.STATUS) == EVENT["room"]
