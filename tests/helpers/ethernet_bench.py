"""A cocotb bench that speaks Ethernet on a board's RGMII pins. `test_ethernet.py` runs it."""

import re
import struct
from fractions import Fraction
from ipaddress import IPv4Address

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.simtime import get_sim_time
from cocotb.task import bridge, resume
from cocotb.triggers import First, ReadOnly, RisingEdge, Timer
from cocotbext.eth import GmiiFrame, RgmiiSink, RgmiiSource
from links import exchange_all

import congrua
from congrua.host.device.network import NetworkBoard
from congrua.model.interface import datagrams
from congrua.model.interface.datagrams import PAYLOAD_WORDS, PORT, Datagram
from congrua.model.interface.link import Marks
from congrua.model.interface.packing import Request
from congrua.model.interface.protocol import LOAD, MODULUS, READ

BOARD, HOST, OTHER = (IPv4Address(f"192.0.2.{k}").packed for k in (50, 1, 2))
HOST_MAC, BOARD_MAC, EVERYONE = b"\x02\0\0\0\0\x01", b"\x02\x43" + BOARD, b"\xff" * 6
HOST_PORT = 40000
IP, ARP, ARP_HEAD = b"\x08\x00", b"\x08\x06", b"\0\x01\x08\0\x06\x04\0"


def checksum(header):
    return -sum(struct.unpack("!10H", header)) % 0xFFFF


class Lan:
    """The host's end of the cable. It answers ARP, and is a wire for the real driver."""

    def __init__(self, dut):
        self.source = RgmiiSource(dut.eth_rx_data, dut.eth_rx_ctl, dut.eth_rx_clk)
        self.sink = RgmiiSink(dut.eth_tx_data, dut.eth_tx_ctl, dut.eth_tx_clk)
        for end in self.source, self.sink:
            end.log.setLevel("WARNING")
        self.asked_for_us, self.longest = 0, 0
        self.send, self.receive = resume(self.udp), resume(self.heard)

    def frame(self, target, kind, body):
        return GmiiFrame.from_payload(target + HOST_MAC + kind + body)

    async def arp(self, operation, target_mac, target):
        body = ARP_HEAD + bytes([operation]) + HOST_MAC + HOST + target_mac + target
        await self.source.send(self.frame(target_mac, ARP, body))

    def packet(self, data, sender=HOST, target=BOARD, port=PORT):
        head = struct.pack("!BBHIBBH", 0x45, 0, 28 + len(data), 0, 64, 17, 0) + sender + target
        head = head[:10] + checksum(head).to_bytes(2) + head[12:]
        return self.frame(
            BOARD_MAC, IP, head + struct.pack("!4H", HOST_PORT, port, 8 + len(data), 0) + data
        )

    async def udp(self, data):
        await self.source.send(self.packet(data))

    async def next_frame(self, microseconds):
        await self.sink.wait(microseconds, "us")
        if self.sink.empty():
            return None
        frame = self.sink.recv_nowait()
        assert frame.check_fcs() and len(frame.get_payload()) >= 60
        self.longest = max(self.longest, len(frame.get_payload()))
        return bytes(frame.get_payload())

    async def heard(self, seconds=0):
        while (frame := await self.next_frame(40)) and frame[12:14] == ARP:
            assert (frame[:12], frame[21], frame[38:42]) == (EVERYONE + BOARD_MAC, 1, HOST)
            self.asked_for_us += 1
            await self.arp(2, BOARD_MAC, BOARD)
        if frame is None:
            return None
        assert (frame[:14], frame[26:34]) == (HOST_MAC + BOARD_MAC + IP, BOARD + HOST)
        source, target, length = struct.unpack("!3H", frame[34:40])
        assert (checksum(frame[14:34]), source, target) == (0, PORT, HOST_PORT)
        return frame[42 : 34 + length]

    def now(self):
        return get_sim_time("ms")  # so the driver's seconds are milliseconds here

    def close(self):
        pass


class Ksz9031:
    """The PHY's management port: clause 22's writes, and annex 22D's way to further registers."""

    def __init__(self, dut, address):
        self.address, self.registers, self.further, self.place = address, {}, {}, None
        self.restarts = []  # the further registers as each auto-negotiation found them
        self.waited = None  # periods of MDC between the reset and the first frame
        self.listening = cocotb.start_soon(self.listen(dut))

    async def listen(self, dut):
        bits = ""
        while True:
            await RisingEdge(dut.eth_mdc)
            bits += str(dut.eth_mdio.value)
            await ReadOnly()
            assert str(dut.eth_mdio.value) == bits[-1], "MDIO changed as it was sampled"
            if (start := bits.find("0")) >= 0 and len(bits) == start + 32:
                frame = re.fullmatch(r"1{32,}0101(.{5})(.{5})10(.{16})", bits)
                assert frame, f"not a write: {bits}"
                address, register, value = (int(field, 2) for field in frame.groups())
                self.waited, bits = self.waited or start, ""
                if address == self.address:
                    self.write(register, value)

    def write(self, register, value):
        self.registers[register] = value
        if register == 14:
            function, device = self.registers[13] >> 14, self.registers[13] & 31
            if function == 0:
                self.place = value
            else:
                self.further[device, self.place] = value
        if register == 0 and value & 1 << 9:
            self.restarts.append(dict(self.further))


def use(lan):
    NetworkBoard._keep_alive = lambda link: None  # its thread cannot reach the simulator
    with NetworkBoard("the bench", lan) as link:
        solution = congrua.solve([[2, 1, 1], [1, 3, 5]], transport=link, method="rns")
        values, span = np.arange(-330, 330) * 397, {"rows": 22, "first": 0, "last": 29}
        *_, back = exchange_all(
            link,
            [
                Request(MODULUS.header(channel=0, modulus=262139), values[:0]),
                Request(LOAD.header(parts=1, **span), values),
                Request(READ.header(channel=0, echelon=0, **span), values[:0], 18),
            ],
        )
    assert solution.x == [[Fraction(-2, 5)], [Fraction(9, 5)]]
    assert back.results.tolist() == values.tolist()


@cocotb.test(timeout_time=2, timeout_unit="ms")
async def frames(dut):
    Clock(dut.eth_rx_clk, 8, "ns").start()
    await Timer(100, "ns")
    assert dut.eth_rst_n.value == 0
    lan, phys = Lan(dut), [Ksz9031(dut, address) for address in (0, 3, 7)]
    await RisingEdge(dut.eth_rst_n)
    await Timer(200, "ns")

    await lan.arp(1, EVERYONE, OTHER)
    await lan.arp(1, EVERYONE, BOARD)
    reply = await lan.next_frame(10)
    assert (
        reply[:42]
        == HOST_MAC + BOARD_MAC + ARP + ARP_HEAD + b"\2" + BOARD_MAC + BOARD + HOST_MAC + HOST
    )

    hello = Datagram(Marks.ASK, 5).encode()
    damaged = lan.packet(hello)
    damaged.data[55] ^= 1
    for frame in (
        damaged,
        lan.packet(hello, target=OTHER),
        lan.packet(hello, target=b"\xff" * 4),
        lan.packet(hello, port=PORT + 1),
        lan.packet(hello, sender=IPv4Address("224.0.0.1").packed),
        lan.packet(hello, sender=IPv4Address("192.0.2.255").packed),
        lan.packet(b"odd"),
        lan.packet(b""),
    ):
        await lan.source.send(frame)
    assert await lan.next_frame(10) is None
    await lan.udp(hello)
    assert datagrams.decode(await lan.heard()) == Datagram(Marks.STRANGER, 5)

    for length in range(9):
        frame = lan.packet(Datagram(Marks.ASK, 10 + length).encode())
        frame.data[:7] = b"\x55" * length
        await lan.source.send(frame)
        answer = await lan.heard()
        assert answer, f"no answer after {length} bytes of preamble"
        assert datagrams.decode(answer) == Datagram(Marks.STRANGER, 10 + length)

    # Nothing can hold the wire back, so the longest frames must be taken at the shortest gap.
    for session in range(20, 24):
        await lan.udp(Datagram(Marks.ASK, session, payload=bytes(4 * PAYLOAD_WORDS)).encode())
    assert [datagrams.decode(await lan.heard()).session for _ in range(4)] == [20, 21, 22, 23]

    await bridge(use)(lan)
    assert (lan.asked_for_us, lan.longest) == (1, 1514)

    while not isinstance(await First(RisingEdge(dut.eth_mdc), Timer(1, "us")), Timer):
        pass
    for phy in phys:
        # The values are those of Linux's driver. At 2.5 MHz, 300 periods are more than 100 us.
        assert phy.restarts == [{(0, 3): 0x1A80, (0, 4): 0x0006}]
        assert (phy.registers[0], phy.waited > 300) == (0x1140 | 1 << 9, True)
