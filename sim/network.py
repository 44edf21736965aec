"""A simulated board on a network: the core and its link under Verilator, without the MAC."""

import select
import socket
import struct
import subprocess
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from threading import Event, Thread

from ..flow.verilog.network import with_crossing
from ..flow.verilog.source import kept
from ..model.interface.datagrams import TICKS_PER_SECOND
from ..model.processor.config import ArrayConfig
from ..support.errors import ToolError
from .process import harness_source
from .verilator import compiled

_LOOPBACK = "127.0.0.1"
_POLL_SECONDS = 20e-6  # simulated time between polls of the socket
_AWAKE_SECONDS = 0.2  # a host that waits for a reply asks more often than this


def _program(config: ArrayConfig) -> str:
    verilog = kept(config, "networked", partial(with_crossing, config, "unit")).portable
    return compiled(verilog, harness_source("network.cpp"), [])


class SimulatedNetwork:
    """The board at the far end of a Gigabit wire. `now` is its time, in seconds."""

    def __init__(
        self, config: ArrayConfig, core_mhz: float = 100, link_mhz: float = 50, delay: float = 0
    ) -> None:
        times = (str(round(x * 1e12)) for x in (1e-6 / core_mhz, 1e-6 / link_mhz, delay))
        pipe = subprocess.PIPE
        self._process = subprocess.Popen([_program(config), *times], stdin=pipe, stdout=pipe)
        self._sent: list[bytes] = []
        self.now = 0.0

    def send(self, peer: int, data: bytes) -> None:
        self._sent.append(struct.pack("<QQ", peer, len(data)) + data)

    def run(self, seconds: float, *, tick: bool = False) -> tuple[int, bytes] | None:
        """Simulates until the time is up, or the board sends a datagram, given with its peer."""
        assert self._process.stdin
        turn = struct.pack("<QQQ", round(seconds * 1e12), tick, len(self._sent))
        self._process.stdin.write(turn + b"".join(self._sent))
        self._process.stdin.flush()
        self._sent = []
        now, arrived = struct.unpack("<QQ", self._read(16))
        self.now = now / 1e12
        if not arrived:
            return None
        peer, length = struct.unpack("<QQ", self._read(16))
        return peer, self._read(length)

    def _read(self, size: int) -> bytes:
        assert self._process.stdout
        if len(data := self._process.stdout.read(size)) != size:
            raise ToolError(f"the simulated board stopped with status {self._process.wait()}")
        return data

    def close(self) -> None:
        self._process.kill()
        with suppress(OSError):
            self._process.communicate()


def _serve(board: SimulatedNetwork, listener: socket.socket, stop: Event) -> None:
    """Relays datagrams. A session times out by the wall clock, as simulated time is far slower."""
    tick = heard = time.monotonic()
    while not stop.is_set():
        rest = 0 if time.monotonic() - heard < _AWAKE_SECONDS else 0.25 / TICKS_PER_SECOND
        while select.select([listener], [], [], rest)[0]:
            data, (host, port) = listener.recvfrom(1 << 16)
            board.send(int.from_bytes(socket.inet_aton(host)) << 16 | port, data)
            heard, rest = time.monotonic(), 0
        if ticking := time.monotonic() > tick:
            tick = max(tick, time.monotonic() - 1 / TICKS_PER_SECOND) + 1 / TICKS_PER_SECOND
        if answer := board.run(_POLL_SECONDS / (100 if rest else 1), tick=ticking):
            host, port = divmod(answer[0], 1 << 16)
            with suppress(OSError):
                listener.sendto(answer[1], (socket.inet_ntoa(host.to_bytes(4)), port))


@contextmanager
def simulated_network(config: ArrayConfig) -> Iterator[str]:
    """Listens on a free port of the loopback address, and gives that as a URL to use as a port."""
    listener = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    with listener, closing(SimulatedNetwork(config)) as board:
        listener.bind((_LOOPBACK, 0))
        board.run(_POLL_SECONDS)  # out of reset
        stop = Event()
        thread = Thread(target=_serve, args=(board, listener, stop), daemon=True)
        thread.start()
        try:
            yield f"udp://{_LOOPBACK}:{listener.getsockname()[1]}"
        finally:
            stop.set()
            thread.join()
