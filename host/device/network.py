"""A core behind a UDP port, as a transport."""

import errno
import secrets
import select
import socket
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, suppress
from threading import Event, Thread
from urllib.parse import urlsplit

import numpy as np

from ...model.interface import datagrams, packing
from ...model.interface.datagrams import LEASE_SECONDS, MAX_PAYLOAD, SLOTS, Datagram
from ...model.interface.link import Marks
from ...model.interface.packing import Answer, Request
from ...support.errors import FaultError, InputError, ToolError
from ...support.progress import note
from ...support.wording import excerpt, option
from . import board

SCHEME = "udp://"
_SHORTEST_WAIT, _LONGEST_WAIT = 0.005, 0.1  # seconds, as are the next four
_LEASE_WAIT, _BUSY_GRACE = 1.5 * LEASE_SECONDS, 2
_KEEP_ALIVE, _STALE_REFUSAL = LEASE_SECONDS / 8, LEASE_SECONDS / 2
_TURN = 6  # datagrams between acknowledgements, which leaves ten of the window for the round trip
_HOPELESS = 20  # times that payloads were sent again, with none arriving
_NO_ROOM = errno.EAGAIN, errno.EWOULDBLOCK, errno.ENOBUFS  # the last is macOS's word for it
_MTU = "every link on the way has an MTU of 1,500, since the board does not join fragments"
_WRAP = 1 << 32
_ROOM = datagrams.MAX_DATAGRAM + 1  # so that a longer one fails its check
_LAST, _ASK, _TELL, _STRANGER = map(int, (Marks.LAST, Marks.ASK, Marks.TELL, Marks.STRANGER))


class UdpWire:
    """A socket that hears one address only."""

    now = staticmethod(time.monotonic)

    def __init__(self, port: str) -> None:
        try:
            url = urlsplit(port)
            host, number = url.hostname, datagrams.PORT if url.port is None else url.port
            if not host or not number or port.rstrip("/") != SCHEME + url.netloc or url.username:
                raise ValueError
            host.encode("idna")
        except ValueError:
            raise InputError(
                f"{option('port')} must be udp://HOST:PORT, not {excerpt(port)}"
            ) from None
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._socket.connect((host, number))
        except OSError as error:
            self._socket.close()
            raise ToolError(f"cannot open {option('port', port)}: {error.strerror}") from error
        self._socket.setblocking(False)

    def send(self, data: bytes) -> None:
        """Sends a datagram. One that the system has no buffer for counts as lost."""
        try:
            self._socket.send(data)
        except OSError as error:
            if error.errno not in _NO_ROOM:
                raise

    def receive(self, seconds: float) -> bytes | None:
        try:
            return self._socket.recv(_ROOM)
        except BlockingIOError:
            select.select([self._socket], [], [], seconds)
        with suppress(BlockingIOError):
            return self._socket.recv(_ROOM)
        return None

    def close(self) -> None:
        self._socket.close()


class NetworkBoard(AbstractContextManager["NetworkBoard"]):
    """A session with a board, which resets its core. `patience` is a reply's timeout.

    A thread tells the board now and then that this host is alive, so that no other takes it.
    """

    def __init__(self, port: str, wire: UdpWire | None = None) -> None:
        self.port, self.patience = port, float(board.LOST_CONTACT_SECONDS)
        self._wire, self._session = wire or UdpWire(port), secrets.randbits(32)
        self._sent = self._taken = 0  # our payloads: those sent, and those that the core has had
        self._received = self._acknowledged = 0  # the board's: received, and acknowledged
        self._outgoing: deque[bytes] = deque()  # our payloads that the core has not had
        self._early: dict[int, Datagram] = {}  # the board's payloads that came out of order
        self._parts: list[bytes] = []  # the payloads so far of the current reply
        self._awaited: deque[deque[bytes]] = deque()  # where each reply that is due will go
        self._closed = Event()
        try:
            self._word_bits = 64 if self._open() & Marks.WIDE else 32
        except BaseException as error:
            self.close()
            if isinstance(error, OSError):
                raise self._silent(error) from error
            raise
        Thread(target=self._keep_alive, daemon=True).start()

    def _silent(self, error: OSError | None = None) -> ToolError:
        why = f" ({error.strerror})" if error else ""
        return ToolError(
            f"no Congrua core answers on {self.port}{why}: check the address, that the bitstream "
            "is loaded, and that the link is at 1 Gbit/s"
        )

    def _lost(self, error: OSError | None = None) -> ToolError:
        """The error for a board that has answered before, so that its address is right."""
        why = f" ({error.strerror})" if error else ""
        return ToolError(
            f"the board on {self.port} has stopped answering{why}: check its power and its cable, "
            f"and that {_MTU}"
        )

    def _send(self, marks: int, number: int = 0, again: int = 0, payload: bytes = b"") -> None:
        fields = number % _WRAP, self._received % _WRAP, again, payload
        self._wire.send(Datagram(marks, self._session, *fields).encode())

    def _hear(self, seconds: float) -> Datagram | None:
        """The next datagram of this session, or None after so many seconds."""
        deadline = self._wire.now() + seconds
        while (data := self._wire.receive(seconds)) is not None:
            if (heard := datagrams.decode(data)) and heard.session == self._session:
                return heard
            if (seconds := deadline - self._wire.now()) <= 0:
                break
        return None

    def _open(self) -> int:
        """Opens the session and gives the board's marks. A dead host's lease is waited out."""
        start, marks, ticket, busy = self._wire.now(), Marks.ASK, 0, False
        while (
            waited := self._wire.now() - start
        ) < board.FIRST_CONTACT_SECONDS + _BUSY_GRACE * busy:
            self._send(marks, ticket)
            if (heard := self._hear(_LONGEST_WAIT)) is None:
                continue
            if not heard.marks & _STRANGER:
                return heard.marks
            marks, ticket = Marks.ASK | Marks.RESET, heard.number
            if heard.marks & Marks.BUSY:
                if waited > _LEASE_WAIT:
                    raise ToolError(f"the board on {self.port} is busy with another host")
                if waited > _LONGEST_WAIT and not busy:
                    note(f"the board on {self.port} is busy; waiting in case its host has died")
                    busy = True
                time.sleep(min(waited, _LONGEST_WAIT))
                self._discard()
        raise self._silent()

    def _discard(self) -> None:
        """Drops duplicate answers, which would say that the board is busy long after it was."""
        deadline = self._wire.now() + _LONGEST_WAIT
        while self._wire.receive(0) is not None and self._wire.now() < deadline:
            pass

    def _keep_alive(self) -> None:
        while not self._closed.wait(_KEEP_ALIVE):
            with suppress(OSError):  # which may pass; if it does not, the next command reports it
                self._send(0)

    def exchange(self, words: np.ndarray) -> np.ndarray:
        kind = f"u{self._word_bits // 8}"
        signed = np.asarray(words).astype(kind).view(f"i{self._word_bits // 8}")
        answer = self.begin_all([Request([], signed)])()
        return np.append(answer.results, answer.status).astype(kind)

    def begin_all(self, requests: Sequence[Request]) -> Callable[[], Answer]:
        """Sends what the window has room for, and gives a function that awaits each answer in turn.

        The core works meanwhile. Answers that nobody asks for are passed over.
        """
        bits, pending, replies = self._word_bits, iter(requests), deque[bytes]()
        data = b"".join([packing.encode(request, bits) for request in requests])
        self._outgoing += [data[k : k + MAX_PAYLOAD] for k in range(0, len(data), MAX_PAYLOAD)]
        self._awaited += [replies] * len(requests)

        def following() -> Answer:
            if not replies:
                self._transfer(replies)
            return packing.decode(next(pending), replies.popleft(), bits)

        self._transfer(None)
        return following

    def _transfer(self, replies: deque[bytes] | None) -> None:
        """Sends what it can, and goes on until there is one of these `replies`."""
        try:
            self._fill_window()
            if replies is not None:
                self._await(replies)
        except OSError as error:
            raise self._lost(error) from error

    def _send_payload(self, number: int) -> None:
        waiting = number % _TURN == 0 and len(self._outgoing) > SLOTS
        self._send(_TELL * waiting, number, payload=self._outgoing[number - self._taken])
        self._acknowledged = self._received

    def _fill_window(self) -> None:
        """Sends what the window has room for, and acknowledges the board's payloads when due."""
        while len(self._outgoing) > self._sent - self._taken < SLOTS:
            self._send_payload(self._sent)
            self._sent += 1
        if self._received - self._acknowledged >= _TURN:
            self._acknowledged = self._received
            self._send(0)

    def _await(self, replies: deque[bytes]) -> None:
        now, wait, dismissed, resent = self._wire.now, _SHORTEST_WAIT, False, 0
        contact = moved = now()
        while not replies:
            if (heard := self._hear(wait)) is None:
                self._check(now() - contact, now() - moved, dismissed, resent)
                held = sum(1 << k % SLOTS for k in self._early)
                self._send(_ASK, again=(1 << SLOTS) - 1 - held)
                wait = min(2 * wait, _LONGEST_WAIT)
                continue
            if dismissed := bool(heard.marks & _STRANGER):
                continue
            contact, before = now(), self._taken + self._received
            if heard.taken != self._taken % _WRAP or heard.marks & _ASK:
                resent += self._note_taken(heard)
            if heard.payload:
                self._note_payload(heard)
            if self._taken + self._received != before:
                moved, wait, resent = contact, _SHORTEST_WAIT, 0
                self._fill_window()

    def _note_taken(self, heard: Datagram) -> int:
        """Takes an acknowledgement, and returns how many payloads had to be sent again."""
        if (step := (heard.taken - self._taken) % _WRAP) > self._sent - self._taken:
            return 0
        self._taken += step
        for _ in range(step):
            self._outgoing.popleft()
        if not heard.marks & _ASK:
            return 0
        missing = [k for k in range(self._taken, self._sent) if not heard.slots >> k % SLOTS & 1]
        for number in missing:
            self._send_payload(number)
        return len(missing)

    def _note_payload(self, heard: Datagram) -> None:
        if (ahead := (heard.number - self._received) % _WRAP) < SLOTS:
            self._early[self._received + ahead] = heard
        while part := self._early.pop(self._received, None):
            self._received += 1
            self._parts.append(part.payload)
            if part.marks & _LAST:
                if not self._awaited:
                    raise FaultError("link has a reply to no command")
                self._awaited.popleft().append(b"".join(self._parts))
                self._parts = []

    def _check(self, silence: float, standstill: float, dismissed: bool, resent: int) -> None:
        """Raises on a timeout. A refusal counts only if nothing follows it, as it may be stale."""
        if dismissed and silence > _STALE_REFUSAL:
            raise ToolError(f"the board on {self.port} was reset, or another host has taken it")
        if silence > board.LOST_CONTACT_SECONDS:
            raise self._lost()
        if standstill > board.LOST_CONTACT_SECONDS and resent > _HOPELESS:
            raise ToolError(
                f"the board on {self.port} answers, but long datagrams do not reach it: check "
                f"that {_MTU}"
            )
        if standstill > self.patience:
            raise ToolError(
                f"the core on {self.port} has stopped working, or its long datagrams are lost: "
                "check that every link on the way has an MTU of 1,500"
            )

    def close(self) -> None:
        """Ends the session. If the board does not hear that, the lease's end frees it."""
        self._closed.set()
        with suppress(OSError):
            self._send(Marks.CLOSE)
        self._wire.close()

    def __exit__(self, *details: object) -> None:
        self.close()
