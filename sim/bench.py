"""The cocotb testbench, which drives any unit's AXI4-Stream ports and checks against the model."""

import logging
from random import Random
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.simtime import get_sim_time
from cocotb.triggers import (
    ClockCycles,
    FallingEdge,
    First,
    RisingEdge,
    SimTimeoutError,
    Timer,
    with_timeout,
)
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

from ..model.interface.packets import Packet, Reply
from ..model.interface.stimulus import GAP, HELD_OFF, LAST_WORD_STALL, RESET, Script
from ..units.registry import find_unit
from ..units.settings import ConfigLike, as_config
from .checker import describe_mismatch

_PERIOD_NS = 10
_LONGEST_PAUSE = 150
_LONGEST_IDLE = 7
_QUIET_CYCLES = 4  # with no transfer, after which the monitor sleeps until a port changes


async def _pause_at_random(port: Any, random: Random) -> None:
    """Pauses in bursts of every length: long ones fill the FIFOs, short ones hit single cycles."""
    await FallingEdge(port.clock)  # so that no change meets a rising edge
    while True:
        going = random.choice([1, 1, 2, 5, 40])
        await _go(port, going, random.choice([1, 1, 1, 2, 3, 7, 7, _LONGEST_PAUSE]))


async def _go(port: Any, cycles: int, pause: int) -> None:
    """Runs a port and then pauses it. A sink acts a cycle ahead, so it is paused an edge early."""
    early = _PERIOD_NS - 2 if isinstance(port, AxiStreamSink) else 0
    port.pause = False
    await Timer(_PERIOD_NS * cycles - early, "ns")
    port.pause = True
    await Timer(_PERIOD_NS * pause + early, "ns")


class Bench:
    """Sends seeded packets to the design `dut`, and asserts that it answers as the model does.

    The design has the unit of `config` between the AXI4-Stream ports whose names start with
    `inputs` and `outputs`, a `clock`, which the bench drives, and a `reset`, which is active high
    unless `reset_active_level` is False. Await `start` once, and then any of the four tests.
    `hits` holds the corner cases that were reached.
    """

    def __init__(
        self,
        dut: Any,
        config: ConfigLike,
        *,
        seed: int | str = 1,
        clock: str = "clk",
        reset: str = "rst",
        reset_active_level: bool = True,
        inputs: str = "s_axis",
        outputs: str = "m_axis",
    ) -> None:
        self._config = as_config(config)
        self._record = find_unit(self._config.unit)
        self._random, self._idling = Random(seed), Random(f"{seed} idle")
        self._model = self._record.model(self._config)
        self._clock, self._reset = getattr(dut, clock), getattr(dut, reset)
        self._active = bool(reset_active_level)
        logging.getLogger(f"cocotb.{dut._name}").setLevel(logging.ERROR)
        self._in, self._out = (AxiStreamBus.from_prefix(dut, name) for name in (inputs, outputs))
        timing = self._clock, self._reset, self._active
        self._source = AxiStreamSource(self._in, *timing, byte_lanes=1)
        self._sink = AxiStreamSink(self._out, *timing, byte_lanes=1)
        self._first_in: list[int] = []
        self._last_out: list[int] = []
        self.hits: set[str] = set()

    async def start(self) -> None:
        """Starts the clock, and resets the design."""
        Clock(self._clock, _PERIOD_NS, "ns", impl="gpi").start(start_high=False)
        await self._restart()
        cocotb.start_soon(self._monitor())

    async def exchange(self, packet: Packet, *, timed: bool = True) -> list[int]:
        """The checked reply to one packet. If `timed`, its cycles must be the model's too."""
        expected = self._send(packet)
        await self._check(packet, expected, timed=timed)
        return expected.words

    async def words_and_cycles(self, *, timed: bool = True) -> None:
        """One packet at a time. Turn `timed` off if the design adds registers or FIFOs."""
        for packet in self._round():
            await self.exchange(packet, timed=timed)
            await self._idle()

    async def back_to_back(self) -> None:
        """Each packet follows the last with no gap, new moduli included."""
        await self._idle()
        for packet, expected in [(packet, self._send(packet)) for packet in self._round()]:
            await self._check(packet, expected, timed=False)

    async def gaps_and_stalls(self) -> None:
        """Packets under random input gaps and backpressure. The design is reset afterwards."""
        pausing = {
            port: cocotb.start_soon(_pause_at_random(port, Random(self._random.random())))
            for port in (self._source, self._sink)
        }
        await self.back_to_back()
        for port, task in pausing.items():
            task.cancel()
            port.pause = False
        if LAST_WORD_STALL not in self.hits:  # chance is not enough where packets are few
            task = cocotb.start_soon(self._stall_every_word())
            for packet in min(filter(None, self._scripts()), key=lambda x: sum(map(len, x))):
                await self.exchange(packet, timed=False)
            task.cancel()
            self._sink.pause = False
        await self._restart()

    async def reset_in_mid_job(self, *, timed: bool = True) -> None:
        """A script is cut off at a random cycle, and the next one must be exact.

        The wait after each reset is a cycle longer than after the last, since resets are too few
        for chance to give both an even and an odd wait.
        """
        scripts = self._scripts()
        while len(scripts) < 4:
            scripts += self._scripts()
        scripts = self._random.sample(scripts, min(len(scripts), 8))
        pairs = zip(scripts[0::2], scripts[1::2], strict=False)
        for wait, (cut, whole) in enumerate(pairs, 1):  # `words_and_cycles` has the wait of 0
            cycles = sum(self._send(packet, checked=False).cycles for packet in cut)
            await ClockCycles(self._clock, self._random.randint(2, max(cycles, 2)))
            await self._restart()
            self.hits.add(RESET)
            await self._idle(wait)
            for packet in whole:
                await self.exchange(packet, timed=timed)
                await self._idle()

    async def _idle(self, cycles: int | None = None) -> None:
        """Waits, by default at random, so that packets meet free-running logic in any phase."""
        for _ in range(self._idling.randint(0, _LONGEST_IDLE) if cycles is None else cycles):
            await RisingEdge(self._clock)

    async def _stall_every_word(self) -> None:
        self._sink.pause = True
        await FallingEdge(self._clock)
        while True:
            await Timer(3 * _PERIOD_NS, "ns")
            if self._out.tvalid.value:
                await _go(self._sink, 1, 1)

    def _scripts(self) -> list[Script]:
        scripts = [list(script) for script in self._record.stimulus(self._config, self._random)]
        assert any(scripts), "the stimulus has no packet"
        return scripts

    def _round(self) -> list[list[int]]:
        return [packet for script in self._scripts() for packet in script]

    async def _restart(self) -> None:
        """One cycle of reset must be enough, whatever was going on."""
        self._source.clear()
        self._reset.value = int(self._active)
        await RisingEdge(self._clock)
        self._reset.value = int(not self._active)
        await RisingEdge(self._clock)
        self._sink.clear()
        self._model = self._record.model(self._config)

    async def _monitor(self) -> None:
        """Watches both ports in every cycle in which anything can happen at them.

        The monitor notes the cycles in which a packet's first word goes in and a reply's last word
        comes out, for `_check` to subtract. It also asserts that an output word stays valid and
        stable under backpressure.
        """
        into, out, stalled, starting = self._in, self._out, None, True
        wakers = into.tvalid, into.tready, out.tvalid, self._reset
        quiet = 0
        while True:
            if quiet >= _QUIET_CYCLES:
                await First(*(signal.value_change for signal in wakers))
            await RisingEdge(self._clock)
            quiet += 1
            if bool(self._reset.value) == self._active:
                assert not into.tready.value, f"cycle {_now()}: tready is high during reset"
                stalled, starting, quiet = None, True, 0
                continue
            word = (int(out.tdata.value), bool(out.tlast.value)) if out.tvalid.value else None
            assert stalled in (None, word), f"cycle {_now()}: stalled word {stalled} became {word}"
            stalled = None if word is None or out.tready.value else word
            if word:
                quiet = 0
            if word and word[1] and stalled:
                self.hits.add(LAST_WORD_STALL)
            elif word and word[1]:
                self._last_out.append(_now())
            if not into.tvalid.value:
                self.hits.update([GAP] * (not starting))
            elif not into.tready.value:
                self.hits.add(HELD_OFF)
            else:
                if starting:
                    self._first_in.append(_now())
                starting, quiet = bool(into.tlast.value), 0

    def _send(self, packet: Packet, *, checked: bool = True) -> Reply:
        self._source.send_nowait(list(packet))
        expected = self._model.execute(packet)
        if checked:
            self.hits.update(self._record.corners_hit(self._model, packet, expected))
        return expected

    async def _check(self, packet: Packet, expected: Reply, *, timed: bool) -> None:
        """Takes the next reply. If `timed`, nothing has stalled, so its cycles must be exact."""
        pauses = 0 if timed else _LONGEST_PAUSE * (len(packet) + len(expected.words) + 2)
        limit = (2 * expected.cycles + pauses + 200) * _PERIOD_NS
        try:
            words = list((await with_timeout(self._sink.recv(), limit, "ns")).tdata)
        except SimTimeoutError:
            words = []
        cycles = expected.cycles
        if timed and words:
            await RisingEdge(self._clock)
            cycles = self._last_out[-1] - self._first_in[-1] + 1
        problem = describe_mismatch(
            self._config, packet, expected, Reply(words, cycles), timed=timed
        )
        assert problem is None, f"cycle {_now()}: {problem}"


def _now() -> int:
    return int(get_sim_time("ns")) // _PERIOD_NS
