"""A core on a serial port, as an engine."""

import secrets
import time
from contextlib import suppress

from ...model.design.config import Config
from ...model.interface import link, protocol
from ...model.interface.description import described_config
from ...model.interface.link import Frame, Marks
from ...model.interface.packets import Packet, Reply
from ...sim.engine import Engine
from ...support.errors import InputError, ToolError
from ...support.wording import option

FIRST_CONTACT_SECONDS = 4
LOST_CONTACT_SECONDS = 15
_SLOWEST_CLOCK_HZ = 100_000
_HOST_DELAY, _POLL, _WRITE_DELAY = 0.25, 0.02, 2  # seconds
_ROUND_TRIP_BITS = 2 * 2 * 10 * link.BUFFER_BYTES  # both ways, all escaped, ten bits a byte


def patience(config: Config) -> float:
    """The seconds for which a core on any link may move no word."""
    return LOST_CONTACT_SECONDS + config.patience / _SLOWEST_CLOCK_HZ


class SerialLink:
    """Exchanges frames, and sends one again until its answer arrives intact."""

    def __init__(self, port: str, baud: int) -> None:
        import serial  # only a board on a serial port needs it

        if not isinstance(baud, int) or baud < 1:
            raise InputError(f"{option('baud')} must be a positive whole number, not {baud!r}")
        self.port = port
        self._timeout = _HOST_DELAY + _ROUND_TRIP_BITS / baud
        self._sequence, self._received = secrets.randbelow(256), b""
        try:
            self._serial = serial.Serial(
                port,
                baud,
                timeout=_POLL,
                write_timeout=_WRITE_DELAY + self._timeout,
                exclusive=True,
            )
        except (OSError, ValueError, OverflowError) as error:
            raise ToolError(f"cannot open {option('port', port)}: {error}") from error
        # An FTDI bridge holds a short answer back for 16 ms unless it is asked not to. Other ports,
        # and other systems than Linux, have no such setting.
        with suppress(AttributeError, NotImplementedError, ValueError):
            self._serial.set_low_latency_mode(True)

    def exchange(self, marks: Marks, payload: bytes = b"") -> Frame:
        self._sequence = (self._sequence + 1) % 256
        request = Frame(self._sequence, marks, payload).encode()
        seconds = FIRST_CONTACT_SECONDS if Marks.RESET in marks else LOST_CONTACT_SECONDS
        deadline = time.monotonic() + max(seconds, 3 * self._timeout)
        try:
            while time.monotonic() < deadline:
                self._serial.write(request)
                if answer := self._listen():
                    return answer
        except OSError as error:
            raise ToolError(f"{option('port', self.port)} failed: {error}") from error
        raise ToolError(
            f"no Congrua core answers on {self.port}: check the cable, that the bitstream is "
            f"loaded, and that {option('baud')} is the one that it was built for"
        )

    def _listen(self) -> Frame | None:
        """The answer to the frame in hand. Answers to its earlier copies are passed over."""
        deadline = time.monotonic() + self._timeout
        while time.monotonic() < deadline:
            self._received += self._serial.read(max(1, self._serial.in_waiting))
            *ended, self._received = self._received.split(bytes([link.FLAG]))
            frames = [link.decode(data) for data in ended if data]
            for frame in frames:
                if frame and frame.sequence == self._sequence:
                    return frame
            if None in frames:
                # Let the rest of a damaged answer pass: the core hears nothing meanwhile.
                while self._serial.read(link.BUFFER_BYTES) and time.monotonic() < deadline:
                    pass
                self._received = b""
                return None
        return None

    def close(self) -> None:
        self._serial.close()


class BoardEngine(Engine):
    """A serial board's core, which is reset, whatever it was doing, and asked for its config.

    The host cannot see the core's clock, so a reply's `cycles` are 0: read the core's counters.
    """

    name = "board"

    def __init__(self, port: str, baud: int | None = None) -> None:
        self.link = SerialLink(port, link.DEFAULT_BAUD if baud is None else baud)
        self._patience = float(FIRST_CONTACT_SECONDS)
        try:
            self._size = 8 if Marks.WIDE in self.link.exchange(Marks.RESET).marks else 4
            super().__init__(described_config(self._answer(protocol.IDENTIFY.header()).words[:-1]))
        except BaseException:
            self.close()
            raise
        self._patience = patience(self.config)

    def _answer(self, packet: Packet) -> Reply:
        size = self._size
        unsent = memoryview(b"".join(word.to_bytes(size, "little") for word in packet))
        reply, moved, room = bytearray(), time.monotonic(), link.MAX_PAYLOAD
        while time.monotonic() - moved < self._patience:
            part = bytes(unsent[:room])
            answer = self.link.exchange(
                Marks.LAST if len(part) == len(unsent) > 0 else Marks(0), part
            )
            taken = 0 if Marks.BUSY in answer.marks else len(part)
            unsent, room = unsent[taken:], 0 if Marks.BUSY in answer.marks else link.MAX_PAYLOAD
            reply += answer.payload
            if Marks.LAST in answer.marks:
                starts = range(0, len(reply), size)
                return Reply([int.from_bytes(reply[k : k + size], "little") for k in starts], 0)
            if taken or answer.payload:
                moved = time.monotonic()
        raise ToolError(f"the core on {self.link.port} has stopped working; it may have been reset")

    def close(self) -> None:
        self.link.close()
