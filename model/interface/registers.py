"""The registers of the bus wrapper, described once for its hardware, header and datasheet."""

from typing import NamedTuple

from .packets import Field, Layout
from .protocol import MAGIC

BUSES = "axi-lite", "wishbone"
VERSION = 1
QUEUE_PARTS = 256  # each FIFO's depth, in parts of 32 bits
INDEX_BITS = 4


class Register(NamedTuple):
    """32 bits at the byte offset 4 x `number`. One with a `value` always reads as that."""

    number: int
    name: str
    access: str
    meaning: str
    layout: Layout = Layout()
    value: int | None = None

    @property
    def offset(self) -> int:
        return 4 * self.number


EVENTS = Layout(
    Field("room", 1, "The command queue is at most half full"),
    Field("waiting", 1, "The reply queue is not empty"),
    Field("ended", 1, "A reply's last part is in the queue"),
    Field("overflow", 1, "A part was written to the full command queue, and dropped"),
    Field("underflow", 1, "The empty reply queue was read, and gave 0"),
    Field("narrow", 1, "A write of fewer than four bytes was ignored"),
)
MISUSES = "overflow", "underflow", "narrow"

MAGIC_NUMBER = Register(0, "MAGIC", "read", "Says that this is a Congrua core", value=MAGIC)
MAP_VERSION = Register(1, "VERSION", "read", "Of this map", value=VERSION)
CONTROL = Register(
    2,
    "CONTROL",
    "write",
    "Acts once for each write",
    Layout(Field("reset", 1, "Reset the core, empty both queues and clear STATUS")),
)
STATUS = Register(
    3, "STATUS", "read, write", "The last three stay set until a one is written to them", EVENTS
)
INTERRUPTS = Register(
    4, "INTERRUPTS", "read, write", "`irq` is high while STATUS has one of these bits", EVENTS
)
ROOM = Register(5, "ROOM", "read", "The parts that the command queue can take")
LEVEL = Register(
    6,
    "LEVEL",
    "read",
    "The reply queue, which never holds parts of two replies",
    Layout(
        Field("parts", 16, "How many it has"), Field("ended", 1, "The last of them ends a reply")
    ),
)
SEND = Register(7, "SEND", "write", "A part of a command")
SEND_LAST = Register(8, "SEND_LAST", "write", "The part that ends a command")
RECEIVE = Register(9, "RECEIVE", "read", "Takes a part of a reply")
# WATCH's bit is 0 after a reset, after a lost write, and in a read that a reset cut short.
WATCH = Register(
    11,
    "WATCH",
    "read, write",
    "Set it before a job, and trust the results only if it is still set after them",
    Layout(Field("intact", 1, "No reset, by `rst` or CONTROL, since a one was written here")),
)

REGISTERS = (
    MAGIC_NUMBER,
    MAP_VERSION,
    CONTROL,
    STATUS,
    INTERRUPTS,
    ROOM,
    LEVEL,
    SEND,
    SEND_LAST,
    RECEIVE,
    WATCH,
)
