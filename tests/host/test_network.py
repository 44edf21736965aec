"""The real driver against the link's Verilog, on loopback."""

import errno
import heapq
import select
import socket
import subprocess
import sys
import time
from collections import Counter
from contextlib import contextmanager
from random import Random
from threading import Event, Thread

import numpy as np
import pytest
from links import exchange_all
from oracles import random_rows

import congrua
from congrua import ProcessorConfig, ToolError
from congrua.host.device import board
from congrua.host.device.network import NetworkBoard, UdpWire
from congrua.model.interface import datagrams, packing
from congrua.model.interface.datagrams import LEASE_SECONDS, SLOTS, Datagram
from congrua.model.interface.link import Marks
from congrua.model.interface.packing import Request
from congrua.model.interface.protocol import IDENTIFY, LOAD, MODULUS, READ, Status
from congrua.sim.network import simulated_network

pytestmark = pytest.mark.needs("verilator")
CONFIG = ProcessorConfig(lanes=4, size=128, format="fixed:16")


@pytest.fixture
def port():
    with simulated_network(CONFIG) as url:
        yield url


def on_the_model(call, *matrices, **options):
    return call(*matrices, engine="model", config=CONFIG, **options)


@contextmanager
def relay(port, fates=lambda data: [0]):
    """Passes each datagram on after each of the delays that `fates` gives. Also yields them all."""
    near, far = (socket.socket(socket.AF_INET, socket.SOCK_DGRAM) for _ in range(2))
    near.bind(("127.0.0.1", 0))
    far.connect(("127.0.0.1", int(port.rpartition(":")[2])))
    stop, seen = Event(), []

    def serve():
        waiting, host = [], None
        while not stop.is_set():
            for side in select.select([near, far], [], [], 0.002)[0]:
                data, sender = side.recvfrom(2000)
                host = sender if side is near else host
                seen.append(data)
                for delay in fates(data):
                    heapq.heappush(waiting, (time.monotonic() + delay, side is near, data))
            while waiting and waiting[0][0] <= time.monotonic():
                _, inward, data = heapq.heappop(waiting)
                far.send(data) if inward else near.sendto(data, host)

    thread = Thread(target=serve)
    thread.start()
    with near, far:
        try:
            yield f"udp://127.0.0.1:{near.getsockname()[1]}", seen
        finally:
            stop.set()
            thread.join()


def test_every_command(port, cli):
    a = random_rows(Random(1), 20, 21)
    square = [row[:-1] for row in a]
    for call, matrix, options in [
        (congrua.solve, a, {}),
        (congrua.solve, a, {"method": "rns"}),
        (congrua.solve, random_rows(Random(2), 9, 10, 70), {}),
        (congrua.det, square, {}),
        (congrua.inverse, square, {}),
        (congrua.nullspace, a[:12], {"modulus": 7}),
    ]:
        found, wanted = call(matrix, port=port, **options), on_the_model(call, matrix, **options)
        assert found.cycles.compute == wanted.cycles.compute
        assert vars(found) == vars(wanted) | {"engine": "board", "cycles": found.cycles}
    assert cli("rational cf 22/7 --json --port", port).json["quotients"] == ["3", "7"]


def test_a_tenth_lost_and_others_doubled_or_late(port):
    random, fates = Random(3), Counter()

    def fate(data):
        kinds = {"lost": [], "doubled": [0, 0.03], "late": [0.01], "passed": [0]}
        (kind,) = random.choices(list(kinds), [10, 5, 10, 75])
        fates[kind] += 1
        return kinds[kind]

    # More than a window of datagrams goes each way in one command.
    a = np.array(random_rows(random, 112, 113, 18))
    a[:, -1] = a[:, :-1] @ np.arange(112)
    with relay(port, fate) as (lossy, seen):
        assert congrua.solve(a, port=lossy).numerators == [[k] for k in range(112)]
        found = congrua.det(a[:, :-1], modulus=262139, port=lossy)
        small = random_rows(random, 24, 25)
        assert congrua.solve(small, port=lossy).x == on_the_model(congrua.solve, small).x
    assert found.det == on_the_model(congrua.det, a[:, :-1], modulus=262139).det
    assert (min(fates.values()) >= 5, max(map(len, seen))) == (True, 1472)


def test_few_bytes_and_few_round_trips(port, monkeypatch):
    trips, begin_all = [], NetworkBoard.begin_all
    monkeypatch.setattr(
        NetworkBoard, "begin_all", lambda link, x: trips.append(x) or begin_all(link, x)
    )
    with relay(port) as (url, seen):
        found = congrua.solve(random_rows(Random(4), 48, 49, 16), port=url)
    out, back = (
        sum({x.number: len(x.payload) for x in heard if x and x.payload}.values())
        for magic in (datagrams.TO_BOARD, datagrams.TO_HOST)
        for heard in [[datagrams.decode(data, magic) for data in seen]]
    )
    assert len(trips) <= 5
    assert out < 48 * 49 * 2 * 1.25
    assert back < 48 * found.denominator.bit_length() / 8 * 1.4


def test_a_sample_that_misses_the_denominator(port):
    """Only entry 1 has the large factor, and the sample is entries 0, 3, 6 and 9."""
    a = np.array(random_rows(Random(5), 10, 11, 12), object)
    a[:, 1] *= 2**40 + 15
    assert congrua.solve(a, port=port, method="lift").x == on_the_model(congrua.solve, a).x


@pytest.mark.parametrize("width", [18, 64])
def test_packing_at_every_size(width):
    config = CONFIG if width == 18 else ProcessorConfig(width=64, lanes=1, size=8)
    random, prime = Random(width), {18: 262139, 64: 2**64 - 59}[width]
    with simulated_network(config) as url, NetworkBoard(url) as link:
        link.exchange(np.array(MODULUS.header(channel=0, modulus=prime), np.uint64))
        for bits in range(2, width + 1):
            rows, period, stride = random.randint(1, 7), random.randint(1, 9), random.randint(1, 4)
            top = min(1 << bits - 1, prime // 2)
            values = np.array([-top, *(random.randrange(-top, top) for _ in range(5 * rows - 1))])
            span = {"rows": rows, "first": 0, "last": 4}
            read = Request(
                READ.header(channel=0, echelon=0, **span), values[:0], bits, period, stride
            )
            stored, back = exchange_all(link, [Request(LOAD.header(parts=1, **span), values), read])
            kept = [x for k, x in enumerate(values) if k % period % stride == 0]
            assert (stored.status, back.length, back.results.tolist()) == (0, 5 * rows, kept)
        with pytest.raises(ToolError, match="out of its range"):
            exchange_all(link, [read._replace(bits=width - 9)])
        assert link.exchange(np.array([99, 1])).tolist() == [Status.UNKNOWN]


def test_a_second_host_is_told_that_the_board_is_busy(port, cli):
    with NetworkBoard(port) as first:
        run = cli("det - --port", port, stdin="3")
        assert (run.status, "busy with another host" in run.err) == (3, True)
        assert congrua.det([[5]], transport=first).det == 5
    assert congrua.det([[7]], port=port).det == 7


def test_a_host_that_dies_in_mid_command(port):
    dead = NetworkBoard(port)
    dead._closed.set()
    request = Request(LOAD.header(rows=9, first=0, last=8, parts=1), np.arange(81))
    dead._send(0, payload=packing.encode(request, 32)[:40])
    assert congrua.det([[7]], port=port).det == 7
    with dead, pytest.raises(ToolError, match="another host has taken it"):
        dead.exchange(np.array(IDENTIFY.header()))


class BusyBoard:
    """A wire to a board whose last host has died, on a network that doubles every answer."""

    def __init__(self):
        self.time, self.answers = 0.0, []

    def now(self):
        return self.time

    def sleep(self, seconds):
        self.time += seconds

    def send(self, data):
        heard = datagrams.decode(data, datagrams.TO_BOARD)
        marks = Marks.STRANGER | Marks.BUSY if self.time < LEASE_SECONDS else 0
        self.answers += [Datagram(marks, heard.session).encode(datagrams.TO_HOST)] * 2

    def receive(self, seconds):
        self.time += 0.001 if self.answers else seconds
        return self.answers.pop(0) if self.answers else None

    def close(self):
        pass


def test_old_answers_do_not_keep_a_board_busy(monkeypatch):
    wire = BusyBoard()
    monkeypatch.setattr(time, "sleep", wire.sleep)
    with NetworkBoard("udp://board", wire):
        assert LEASE_SECONDS <= wire.time < 1.2 * LEASE_SECONDS


class FailingSocket:
    """Fails the sends that `fails` picks with its error number."""

    def __init__(self, real, fails):
        self._real, self._fails = real, fails

    def __getattr__(self, name):
        return getattr(self._real, name)

    def send(self, data):
        if number := self._fails():
            raise OSError(number, errno.errorcode[number])
        return self._real.send(data)


def test_a_full_queue_loses_a_datagram_and_no_more(port):
    wire, errors = UdpWire(port), [errno.ENOBUFS, 0, 0, errno.EAGAIN, errno.ENOBUFS, 0] * 2
    wire._socket = FailingSocket(wire._socket, lambda: errors and errors.pop())
    with NetworkBoard(port, wire) as link:
        assert (congrua.det([[5, 1], [1, 1]], transport=link).det, errors) == (4, [])


def test_the_keep_alive_outlasts_an_error(port):
    wire, errors, again = UdpWire(port), [errno.EHOSTUNREACH], Event()
    with NetworkBoard(port, wire):
        wire._socket = FailingSocket(wire._socket, lambda: errors.pop() if errors else again.set())
        assert again.wait(30)


def test_a_board_that_dies_is_not_a_wrong_address():
    with simulated_network(CONFIG) as url:
        link = NetworkBoard(url)
    with link, pytest.raises(ToolError, match="has stopped answering"):
        congrua.det([[5]], transport=link)


def test_a_short_mtu_is_named(port, monkeypatch):
    with relay(port, lambda data: [0] if len(data) < 1400 else []) as (url, _):
        with NetworkBoard(url) as link, pytest.raises(ToolError, match="MTU of 1,500"):
            monkeypatch.setattr(board, "LOST_CONTACT_SECONDS", 2)
            congrua.det(random_rows(Random(6), 32, 32, 16), transport=link)


def test_an_earlier_run_played_again_changes_nothing(port):
    with relay(port) as (url, seen):
        congrua.det([[1, 2], [3, 4]], port=url)
        earlier = [data for data in seen if datagrams.decode(data, datagrams.TO_BOARD)]
        wire = UdpWire(url)  # through the relay, the board takes it for the same sender
        wire.send(earlier[0])  # its answer comes behind any that are still due to the earlier run
        heard = map(datagrams.decode, iter(lambda: wire.receive(5), None))
        assert Marks.STRANGER in (answer.marks for answer in heard)
        for data in earlier:
            wire.send(data)
        answers = [datagrams.decode(x) for x in iter(lambda: wire.receive(0.5), None)]
        assert {(answer.marks, answer.payload) for answer in answers} == {(Marks.STRANGER, b"")}
        with NetworkBoard(url, wire) as link:
            for data in earlier:
                wire.send(data)
            assert congrua.det([[5, 1], [1, 1]], transport=link).det == 4


def test_the_board_sends_nothing_unasked(port):
    wire, sound = UdpWire(port), Datagram(Marks.ASK, 5).encode()
    echo, long = (
        Datagram(Marks.ASK, 5).encode(datagrams.TO_HOST),
        Datagram(16, 5, payload=bytes(1452)),
    )
    for data in b"", b"hello", sound[:-4], sound[:-1] + b"?", echo, long.encode(), sound:
        wire.send(data)
    assert datagrams.decode(wire.receive(5)).marks == Marks.STRANGER
    assert wire.receive(0.3) is None

    # A reply that is never acknowledged stops at the end of its window.
    link = NetworkBoard(port, wire)
    link._closed.set()
    read = READ.header(channel=0, rows=128, first=0, last=127, echelon=0)
    link._send(0, payload=packing.encode(Request(read, np.arange(0)), 32))
    heard = [datagrams.decode(x) for x in iter(lambda: wire.receive(LEASE_SECONDS / 2), None)]
    assert sorted(x.number for x in heard if x.payload) == list(range(SLOTS))
    link.close()


def test_emulate_prints_a_loopback_port():
    command = [sys.executable, "-m", "congrua", "emulate", "--udp", *CONFIG.flags().split()]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as emulator:
        try:
            url = emulator.stdout.readline().strip()
            assert url.startswith("udp://127.0.0.1:")
            assert congrua.det([[2, 1], [1, 3]], port=url).det == 5
        finally:
            emulator.terminate()


def test_bad_and_silent_ports(cli, monkeypatch):
    monkeypatch.setattr(board, "FIRST_CONTACT_SECONDS", 0.2)
    for bad in "udp://", "udp://127.0.0.1:99999", "udp://127.0.0.1:5/x", "udp://127.0.0.1:0":
        run = cli("det - --port", bad, stdin="1")
        assert (run.status, "udp://HOST:PORT" in run.err) == (2, True)
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as silent:
        silent.bind(("127.0.0.1", 0))
        url = f"udp://127.0.0.1:{silent.getsockname()[1]}"
        assert cli("det - --baud 9600 --port", url, stdin="1").status == 2
        run = cli("det - --port", url, stdin="1")
    assert (run.status, "no Congrua core answers" in run.err) == (3, True)
