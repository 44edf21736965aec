"""The command protocol, described once for the hardware, the model, the driver and the docs.

A command is one packet: its opcode, its arguments one to a word, then its payload. The reply is
one packet: its results, then a trailer with the status. The trailer comes last because results
stream out while the payload is still arriving.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property, singledispatch
from typing import Any, NamedTuple, Protocol

from ...support.rounding import ceil_div
from ..processor.config import ArrayConfig

VERSION = 1
MAGIC = 0x434F4E47  # "CONG"
PIVOT_FIELD_BITS = 16
COUNTER_BITS = 48
COUNTER_WORDS = 4  # two counters, each in two halves
MAX_COUNT = 65535
SAFE_VECTORS = 2  # a streaming command takes this many vectors even if no result is read

Bound = Callable[[Any], int]


class CoreConfig(Protocol):
    """The configuration of a unit that speaks this protocol. Its entries have `width` bits."""

    @property
    def word_bits(self) -> int: ...

    @property
    def width(self) -> int: ...


class Status(IntEnum):
    """A reply's last word."""

    OK = 0
    UNKNOWN = 1
    SHORT = 2
    LONG = 3
    RANGE = 4
    WIDE = 5
    NOT_PRIME = 6
    UNFINISHED = 7


STATUS_MEANINGS = {
    Status.OK: "done",
    Status.UNKNOWN: "this core has no such opcode",
    Status.SHORT: "the packet ended early; if the payload had begun, zeros stood for the rest",
    Status.LONG: "the packet went on; the extra words were dropped",
    Status.RANGE: "an argument is out of range; nothing was done",
    Status.WIDE: "a payload word is not a signed number of `width` bits; its low bits were used",
    Status.NOT_PRIME: "a pivot had no inverse, so a modulus is not prime",
    Status.UNFINISHED: "a lift that was to stop by itself ran out of steps",
}


class Wipe(NamedTuple):
    """What ERASE does: it writes over so many `words`, and then waits for zeros to `flush` on."""

    words: int
    flush: int

    @property
    def cycles(self) -> int:
        return self.words + self.flush


class Argument(NamedTuple):
    """An unsigned word from `low` to `high(config)`; `limit` says the same for people.

    An `odd` argument is also out of range if it is even.
    """

    name: str
    low: int
    limit: str
    high: Bound
    odd: bool = False

    def accepts(self, config: CoreConfig, value: int) -> bool:
        return self.low <= value <= self.high(config) and (value % 2 == 1 or not self.odd)


@dataclass(frozen=True)
class Command:
    """One command. In each pair of arguments in `ordered`, the first must not exceed the second.

    `reply` is the number of results, written so that C and Python both read it; with `may_be_fewer`
    it is the most. The results of a command that `streams` leave while its payload still arrives,
    and it names the argument that counts the payload's vectors and the one that gives their length.
    """

    opcode: int
    name: str
    summary: str
    arguments: tuple[Argument, ...] = ()
    payload: str = ""
    results: str = field(default="", compare=False)
    ordered: tuple[tuple[str, str], ...] = ()
    reply: str = field(default="0", compare=False)
    may_be_fewer: bool = False
    streams: tuple[str, str] | None = None

    def reply_words(self, config: CoreConfig | None) -> str:
        """The reply's length with its status, in this command's arguments."""
        results = self.reply.format_map(_NAMED_SIZES if config is None else _sizes(config))
        return str(int(results) + 1) if results.isdigit() else f"{results} + 1"

    @cached_property
    def _names(self) -> list[str]:
        return [argument.name for argument in self.arguments]

    def position(self, name: str) -> int:
        return self._names.index(name)

    def header(self, **values: int) -> list[int]:
        """The packet up to its payload."""
        return [self.opcode, *map(int, map(values.__getitem__, self._names))]

    def values(self, packet: Sequence[int]) -> dict[str, int]:
        """The arguments that a packet holds."""
        return dict(zip((argument.name for argument in self.arguments), packet[1:], strict=False))

    def accepts(self, config: CoreConfig, values: dict[str, int]) -> bool:
        if any(values[low] > values[high] for low, high in self.ordered):
            return False
        return all(a.accepts(config, values[a.name]) for a in self.arguments)


_NAMED_SIZES = {"channels": "channels", "description": "fields", "answers": "answers"}


def _sizes(config: CoreConfig) -> dict[str, object]:
    """The sizes in a `reply`. An expansion has fewer than 2 width quotients, each an answer."""
    if not isinstance(config, ArrayConfig):
        return {"config": config}
    unit = config.rational
    limit = ceil_div(unit.system.limit.bit_length(), 32) if unit else 0
    answers = 2 * unit.width * ceil_div(unit.output_bits, config.word_bits) if unit else 0
    return {
        "channels": config.channels,
        "description": len(DESCRIPTION_FIELDS) + limit,
        "answers": answers,
    }


def flag(name: str) -> Argument:
    return Argument(name, 0, "1", lambda config: 1)


def _count(name: str, low: int) -> Argument:
    return Argument(name, low, str(MAX_COUNT), lambda config: MAX_COUNT)


def _column(name: str) -> Argument:
    return Argument(name, 0, "columns - 1", lambda config: config.columns - 1)


def _row(name: str) -> Argument:
    return Argument(name, 0, "size - 1", lambda config: config.size - 1)


_CHANNEL = Argument("channel", 0, "channels - 1", lambda config: config.channels - 1)
_ROWS = Argument("rows", 1, "size", lambda config: config.size)
_COLUMNS = Argument("columns", 1, "columns", lambda config: config.columns)

COMMON_FIELDS = "magic", "version", "unit"  # the first words of every unit's description
ARRAY_PARAMETERS = "width", "lanes", "reducers", "channels", "size"
DESCRIPTION_FIELDS = *COMMON_FIELDS, *ARRAY_PARAMETERS, "columns", "limbs", "format"

IDENTIFY = Command(
    1,
    "IDENTIFY",
    "Report the configuration.",
    results=", ".join(DESCRIPTION_FIELDS)
    + ", then the format's N or M in 32-bit parts, lowest first. "
    "Units: 1 gauss, 2 lift, 3 processor. Formats: 0 none, 1 fixed, 2 floating, 3 hyperbolic",
    reply="{description}",
)
COUNTERS = Command(
    2,
    "COUNTERS",
    "Report the cycles since reset. This command's own are not counted.",
    results="total, then compute: each its low 32 bits, then its high 16",
    reply=str(COUNTER_WORDS),
)
MODULUS = Command(
    3,
    "MODULUS",
    "Set a channel's odd modulus. Load the matrix after this.",
    (_CHANNEL, Argument("modulus", 3, "2^width - 1", lambda config: 2**config.width - 1, odd=True)),
)
LOAD = Command(
    4,
    "LOAD",
    "Store integers in columns `first` to `last`. Each channel reduces them by its own modulus.",
    (
        _ROWS,
        _column("first"),
        _column("last"),
        _count("parts", 1),
    ),
    payload="for each part of weight 2^width, highest first: the entries, column by column. Every "
    "part is signed, the lower ones too",
    ordered=(("first", "last"),),
)
IDENTITY = Command(
    5,
    "IDENTITY",
    "Store ones on the diagonal that starts in column `first`, and zeros elsewhere up to `last`.",
    (_ROWS, _column("first"), _column("last")),
    ordered=(("first", "last"),),
)
ELIMINATE = Command(
    6,
    "ELIMINATE",
    "Factor the matrix in every channel, and back-substitute if `reduce`.",
    (_ROWS, _COLUMNS, flag("reduce")),
    results="for each channel: rank; the determinant of the pivot columns, 0 unless rank = rows; "
    "then for each pivot, its column + 2^16 x the row that it was exchanged with",
    reply="{channels} * (rows + 2)",
    may_be_fewer=True,
)
READ = Command(
    7,
    "READ",
    "Return a channel's entries: those loaded, or after ELIMINATE the factors, or with `reduce` "
    "the reduced form in the columns without a pivot. With `echelon`, pivot columns read as unit "
    "vectors.",
    (_CHANNEL, _ROWS, _column("first"), _column("last"), flag("echelon")),
    results="the entries, column by column",
    reply="rows * (last + 1 - first)",
    ordered=(("first", "last"),),
)


LIFT = Command(
    8,
    "LIFT",
    "Lift on channel 0, whose columns hold A's lowest base-p limb, its inverse, and its other "
    "limbs, so that order x (limbs + 1) must not exceed `columns`. With `resume`, go on from the "
    "last LIFT. With `stop`, end early once every later digit is zero.",
    (
        _ROWS._replace(name="order"),
        _COLUMNS._replace(name="limbs"),
        _count("digits", 0),
        _count("steps", 1),
        flag("resume"),
        flag("stop"),
    ),
    payload="`digits` vectors: the right-hand side's balanced base-p digits, lowest first",
    results="a vector of the solution's balanced base-p digits for each step",
    ordered=(("digits", "steps"),),
    reply="order * steps",
    may_be_fewer=True,
    streams=("digits", "order"),
)
MULTIPLY = Command(
    9,
    "MULTIPLY",
    "Multiply vectors by the matrix in channel 0, modulo its modulus.",
    (_ROWS, _ROWS._replace(name="columns"), _count("vectors", 1)),
    payload="the vectors",
    results="the products",
    reply="rows * vectors",
    streams=("vectors", "columns"),
)
RATIONAL = Command(
    10,
    "RATIONAL",
    "One operation of the rational unit.",
    payload="the unit's input word, least significant part first",
    results="each of the unit's output words, likewise",
    reply="{answers}",
    may_be_fewer=True,
)
STORE = Command(
    11,
    "STORE",
    "Store entries as they are, in rows `top` to `bottom` and columns `first` to `last` of every "
    "channel. They outlast a change of modulus.",
    (_row("top"), _row("bottom"), _column("first"), _column("last")),
    payload="the entries, column by column",
    ordered=(("top", "bottom"), ("first", "last")),
)
ELIMINATE_KEPT = replace(
    ELIMINATE,
    opcode=12,
    name="ELIMINATE_KEPT",
    summary="As ELIMINATE, but column j is taken from column j + `edge`, if the core has that one, "
    "and is left there for the next modulus. `edge` is `columns` rounded up to a multiple of "
    "`lanes`. An exchange of rows exchanges the kept rows too.",
    results="as ELIMINATE's",
)
_INVERTIBLE = Argument("order", 1, "largest_inverse", lambda config: config.largest_inverse)
INVERT = Command(
    13,
    "INVERT",
    "Invert the matrix A that starts in column `edge`, which is `order` rounded up to a multiple "
    "of `lanes`. A stays, with its rows exchanged, and the first columns get its inverse less the "
    "identity. It stops at the first column without a pivot, and then they hold nothing of use.",
    (_INVERTIBLE,),
    results="as ELIMINATE's",
    reply="{channels} * (order + 2)",
    may_be_fewer=True,
)
LIFT_KEPT = replace(
    LIFT,
    opcode=14,
    name="LIFT_KEPT",
    summary="As LIFT, on what INVERT has left. Each further limb lies right of the last, or if "
    "there is no room, in column 0 and `edge` rows lower. order x (limbs + 1) must not exceed "
    "twice `columns`, and no entry's magnitude the modulus.",
    arguments=(_INVERTIBLE, *LIFT.arguments[1:]),
    payload="as LIFT's",
    results="as LIFT's",
)
OPCODES = Command(
    17,
    "OPCODES",
    "Report which commands the core has.",
    results="a word in which bit k is set if it has opcode k",
    reply="1",
)
ERASE = Command(
    18,
    "ERASE",
    "Clear every RAM, queue and register, so that nothing is left of earlier commands. The cycle "
    "counters start again.",
)

# A lift can be resumed after these, and after no others.
HARMLESS = IDENTIFY, COUNTERS, READ, OPCODES


def opcode_bits(known: Iterable[Command]) -> int:
    """The result of OPCODES."""
    return sum(1 << command.opcode for command in known)


@singledispatch
def commands(config: Any) -> tuple[Command, ...]:
    """The commands that a core of this configuration knows. A unit with others registers them."""
    known = [IDENTIFY, COUNTERS, MODULUS, LOAD, IDENTITY, ELIMINATE, READ]
    optional = {LIFT: config.lifts, MULTIPLY: config.multiplies, RATIONAL: bool(config.rational)}
    optional |= dict.fromkeys((STORE, ELIMINATE_KEPT), config.keeps)
    optional |= dict.fromkeys((INVERT, LIFT_KEPT), config.largest_inverse > 0)
    optional[OPCODES] = config.keeps  # the description of any other core leaves no doubt
    return (*known, *(command for command, present in optional.items() if present))
