"""The cocotb tests that `regress` runs on a unit behind its registers."""

import logging
from collections import deque
from collections.abc import AsyncIterator, Iterator
from itertools import cycle, islice
from random import Random
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, with_timeout
from cocotbext.axi import AxiLiteBus, AxiLiteMaster
from cocotbext.wishbone.driver import WBOp, WishboneMaster

from ..model.interface import protocol, registers
from ..model.interface.packets import Packet, Reply
from ..model.interface.registers import (
    EVENTS,
    LEVEL,
    QUEUE_PARTS,
    RECEIVE,
    ROOM,
    SEND,
    SEND_LAST,
    STATUS,
    WATCH,
)
from ..model.interface.stimulus import Script
from ..model.interface.words import join_words, split_word
from ..support.rounding import ceil_div
from .checker import BUS_CORNERS, describe_mismatch, load_case, record_hits

_PERIOD_NS = 10
_ACCESS_NS = 40 * _PERIOD_NS  # with the master's own pauses
_PACKETS = 25
_SPARE_POLLS = 20
_BURST = 32  # writes between two looks at STATUS
_MOST_HELD = 1 << 17  # parts that a unit may take while none of its replies is read


def _pauses(random: Random) -> Iterator[bool]:
    while True:
        yield from [False] * random.choice([1, 3, 20]) + [True] * random.choice([1, 3])


class _AxiLite:
    def __init__(self, dut: Any, random: Random) -> None:
        self._master = master = AxiLiteMaster(
            AxiLiteBus.from_prefix(dut, "s_axil"), dut.clk, dut.rst
        )
        writes, reads = master.write_if, master.read_if
        for channel in writes.aw_channel, writes.w_channel, writes.b_channel, reads.r_channel:
            channel.set_pause_generator(_pauses(Random(random.random())))

    async def access(self, index: int, value: int | None, size: int) -> int:
        if value is None:
            answer = await self._master.read(4 * index, 4)
        else:
            answer = await self._master.write(4 * index, value.to_bytes(4, "little")[:size])
        assert not answer.resp
        return int.from_bytes(answer.data, "little") if value is None else 0


class _Wishbone:
    def __init__(self, dut: Any, random: Random) -> None:
        names = {x: x for x in ("cyc", "stb", "we", "adr", "sel", "ack")}
        names |= {"datwr": "dat_w", "datrd": "dat_r"}
        self._master, self._random = WishboneMaster(dut, "wb", dut.clk, signals_dict=names), random

    async def access(self, index: int, value: int | None, size: int) -> int:
        idle = self._random.choice([0, 0, 0, 2])
        (answer,) = await self._master.send_cycle([WBOp(index, value, idle, 2**size - 1)])
        return int(answer.datrd) if value is None else 0


class BusBench:
    """A driver of the registers, which checks the replies against the model."""

    def __init__(self, dut: Any, test: str) -> None:
        self._record, self._config, seed, self._bus = load_case()
        self._dut, self.random = dut, Random(f"{seed} {test}")
        self._model = self._record.model(self._config)
        self._unsent: deque[tuple[int, int]] = deque()
        self._idle = 0  # polls since a part last moved
        self.reply_parts = ceil_div(self._config.output_bits, 32)
        logging.getLogger(f"cocotb.{dut._name}").setLevel(logging.ERROR)

    async def start(self) -> "BusBench":
        self._dut.rst.value = 1
        Clock(self._dut.clk, _PERIOD_NS, "ns", impl="gpi").start(start_high=False)
        await ClockCycles(self._dut.clk, 1)
        self._master = (_AxiLite if self._bus == "axi-lite" else _Wishbone)(self._dut, self.random)
        await ClockCycles(self._dut.clk, 2)
        self._dut.rst.value = 0
        return self

    async def access(self, index: int, value: int | None = None, size: int = 4) -> int:
        """A read, or with a `value` a write. Neither may ever take long."""
        return await with_timeout(self._master.access(index, value, size), _ACCESS_NS, "ns")

    async def status(self) -> set[str]:
        word = await self.access(STATUS.number)
        return {field.name for field in EVENTS.fields if EVENTS.get(word, field.name)}

    async def reset(self) -> None:
        await self.access(registers.CONTROL.number, registers.CONTROL.layout.pack(reset=1))
        self._model = self._record.model(self._config)
        self._unsent.clear()

    def writes(self, packet: Packet) -> list[tuple[int, int]]:
        """The register and the value of each write that sends a packet."""
        *parts, last = (x for word in packet for x in split_word(word, self._config.input_bits, 32))
        return [*((SEND.number, part) for part in parts), (SEND_LAST.number, last)]

    def post(self, packet: Packet) -> Reply:
        """Queues a packet for `feed`, and returns the model's reply."""
        self._unsent += self.writes(packet)
        return self._model.execute(packet)

    async def feed(self) -> int:
        """Writes as many of the posted parts as there is room for, and returns their number."""
        count = min(len(self._unsent), await self.access(ROOM.number)) if self._unsent else 0
        for _ in range(count):
            await self.access(*self._unsent.popleft())
        return count

    async def polls(self, expected: Reply) -> AsyncIterator[None]:
        """Feeds the core and yields, until it has been silent for far longer than it should."""
        self._idle = 0
        while self._idle < expected.cycles + _SPARE_POLLS:
            self._idle = 0 if await self.feed() else self._idle + 1
            yield
            await ClockCycles(self._dut.clk, 1 + expected.cycles // 8)

    async def collect(self, packet: Packet, expected: Reply) -> None:
        """Reads the next reply while it feeds the core, since a reply can begin at any time."""
        parts: list[int] = []
        length = len(expected.words) * self.reply_parts
        async for _ in self.polls(expected):
            level = await self.access(LEVEL.number)
            for _part in range(LEVEL.layout.get(level, "parts")):
                parts.append(await self.access(RECEIVE.number))
                self._idle = 0
            if LEVEL.layout.get(level, "ended") or len(parts) > length:
                break
        else:
            raise AssertionError(f"a reply did not end: it had {len(parts)} of {length} parts")
        step = self.reply_parts
        words = [join_words(parts[k : k + step], 32) for k in range(0, len(parts), step)]
        actual = Reply(words, expected.cycles)
        problem = describe_mismatch(self._config, packet, expected, actual, timed=False)
        assert problem is None, problem

    async def drain(self, expected: Reply) -> None:
        """Waits until the core has taken every part, since a reply can end before its packet."""
        async for _ in self.polls(expected):
            if not self._unsent and await self.access(ROOM.number) == QUEUE_PARTS:
                return
        raise AssertionError("the core did not take the rest of a packet")

    def _scripts(self) -> list[Script]:
        stimulus = self._record.brief_stimulus or self._record.stimulus
        return list(stimulus(self._config, self.random))

    def short_packet(self) -> Packet:
        """A packet that depends on no earlier one."""
        if self._record.commands(self._config):
            return protocol.IDENTIFY.header()
        return min((script[0] for script in self._scripts() if script), key=len)

    async def some_scripts(self, packets: int) -> None:
        self.random.shuffle(scripts := self._scripts())
        while packets > 0 and scripts:
            for packet in (script := scripts.pop()):
                await self.collect(packet, expected := self.post(packet))
                await self.drain(expected)
            packets -= len(script)


@cocotb.test()
async def packets(dut: Any) -> None:
    bench = await BusBench(dut, "packets").start()
    for register in registers.REGISTERS:
        assert register.value is None or await bench.access(register.number) == register.value
    assert await bench.access(WATCH.number) == 0
    await bench.access(WATCH.number, intact := WATCH.layout.pack(intact=1))
    await bench.some_scripts(_PACKETS)
    assert (await bench.status(), await bench.access(WATCH.number)) == ({"room"}, intact)


@cocotb.test()
async def levels_and_interrupts(dut: Any) -> None:
    bench = await BusBench(dut, "levels").start()
    packet = bench.short_packet()
    first, second = bench.post(packet), bench.post(packet)
    # A reply that is longer than the FIFO cannot end until it is read.
    event = "ended" if len(first.words) * bench.reply_parts <= QUEUE_PARTS else "waiting"
    await bench.access(registers.INTERRUPTS.number, EVENTS.pack(**{event: 1}))
    assert (await bench.access(ROOM.number), int(dut.irq.value)) == (QUEUE_PARTS, 0)
    async for _ in bench.polls(first):
        if int(dut.irq.value):
            break
    assert (await bench.status() - {"room"}, int(dut.irq.value)) == ({"waiting", event}, 1)
    for expected in first, second:
        await bench.collect(packet, expected)
    await bench.drain(second)
    assert (await bench.access(RECEIVE.number), int(dut.irq.value)) == (0, 0)
    await bench.access(SEND_LAST.number, 1, size=2)
    assert await bench.status() == {"room", "underflow", "narrow"}
    await bench.access(STATUS.number, EVENTS.pack(narrow=1))
    assert await bench.status() == {"room", "underflow"}
    record_hits(BUS_CORNERS[1])


@cocotb.test()
async def any_order_of_accesses(dut: Any) -> None:
    """Replies are left unread until the command FIFO overflows, and random accesses follow."""
    bench = await BusBench(dut, "misuse").start()
    writes = cycle(bench.writes(bench.short_packet()))
    for _ in range(_MOST_HELD // _BURST):
        for write in islice(writes, _BURST):
            await bench.access(*write)
        if "overflow" in await bench.status() and not await bench.access(ROOM.number):
            break
    assert (await bench.access(ROOM.number), "overflow" in await bench.status()) == (0, True)
    for _ in range(100):
        value = bench.random.choice([None, bench.random.getrandbits(32), 2])
        await bench.access(bench.random.randrange(16), value, bench.random.choice([4, 4, 4, 1]))
    await bench.reset()
    await bench.access(SEND.number, protocol.COUNTERS.opcode)
    await bench.access(WATCH.number, WATCH.layout.pack(intact=1))
    await bench.reset()
    assert (await bench.status(), await bench.access(WATCH.number)) == ({"room"}, 0)
    await bench.some_scripts(3)
    record_hits(BUS_CORNERS[0], BUS_CORNERS[2])
