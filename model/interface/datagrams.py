"""The datagrams that carry the command protocol over UDP.

Each side sends a stream of 32-bit words, cut into numbered datagrams. The board has `SLOTS` slots
for each stream, and datagram k goes in slot k mod `SLOTS`, so order does not matter. Every header
says how many of the other side's datagrams are done with, which opens the window. The host does
all the timing: it asks what the board holds, sends what is missing, and names what it misses
itself.

A host first learns the board's ticket, and must quote it to open a session. Opening changes the
ticket, so no datagram of an earlier run can open one again.
"""

from typing import NamedTuple

from .link import CHECK_BYTES, is_sound, sealed
from .packets import Field, Layout

PORT = 17223
VERSION = 1
TO_BOARD, TO_HOST = 0x4743, 0x6763  # "CG" and "cg", so that two boards never answer each other
SLOTS = 16
TICKS_PER_SECOND = 16
LEASE_SECONDS = 2  # after a host has been silent this long, another may take the board

HEADER = Layout(
    Field("magic", 16, '"CG" from the host, "cg" from the board'),
    Field("version", 8, str(VERSION)),
    Field("marks", 8, "The flags"),
    Field("session", 32, "Drawn by the host for each connection"),
    Field("number", 32, "Of this payload, from 0. With RESET or STRANGER, the board's ticket"),
    Field("taken", 32, "How many of the other side's payloads are done with"),
    Field("slots", 32, "A bit for each place: to send again (host), or now full (board)"),
)
HEADER_WORDS = HEADER.bits // 32
_HEADER = HEADER.as_struct()

MAX_DATAGRAM = 1500 - 20 - 8  # Ethernet's MTU, less the headers of IP and UDP
MAX_PAYLOAD = MAX_DATAGRAM - _HEADER.size - CHECK_BYTES
PAYLOAD_WORDS = MAX_PAYLOAD // 4


class Datagram(NamedTuple):
    marks: int
    session: int
    number: int = 0
    taken: int = 0
    slots: int = 0
    payload: bytes = b""

    def encode(self, magic: int = TO_BOARD) -> bytes:
        return sealed(_HEADER.pack(magic, VERSION, *self[:5]) + self.payload)


def decode(data: bytes, magic: int = TO_HOST) -> Datagram | None:
    """The datagram in `data`, or None if it is damaged or is not of this protocol."""
    if not is_sound(data, _HEADER.size):
        return None
    fields = _HEADER.unpack_from(data)
    if fields[0] != magic or fields[1] != VERSION:
        return None
    return Datagram._make((*fields[2:], data[_HEADER.size : -CHECK_BYTES]))
