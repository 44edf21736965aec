"""A core that Congrua did not start: one on a port, or behind the caller's transport."""

from collections.abc import Mapping
from contextlib import ExitStack
from typing import NamedTuple

from ...model.interface import protocol
from ...model.interface.description import UNDESCRIBED
from ...model.interface.packets import Packet, Reply, Transport
from ...model.interface.words import join_words, split_word
from ...sim.engine import Engine
from ...support.errors import FaultError, InputError
from ...support.rounding import ceil_div
from ...support.turns import turn_at
from ...support.wording import option
from ...units.registry import find_unit
from .driver import Driver
from .opened import OpenBoard, open_board


class Connection(NamedTuple):
    """`name` is what a result gives as its engine, and `place` what a message calls the core."""

    name: str
    place: str
    transport: Transport
    driver: Driver


def connect(
    wanted: Mapping[str, object],
    resources: ExitStack,
    *,
    engine: str | None,
    port: str | None,
    baud: int | None,
    transport: Transport | None,
) -> Connection | None:
    """The core on `port` or `transport`, if either is given. It must have the `wanted` parameters.

    Those that IDENTIFY does not tell cannot be checked, and no answer depends on them.
    A port is closed with the `resources`. A transport is the caller's, and is left open.
    """
    places = {"engine": engine, "port": port, "transport": transport}
    if len(given := [name for name, value in places.items() if value is not None]) > 1:
        both = f"{option(given[0])} and {option(given[1])}"
        raise InputError(f"{both} both say what computes: give only one")
    if baud is not None and port is None:
        raise InputError(f"{option('baud')} needs a {option('port')}")
    if port is None:
        return None if transport is None else _checked(transport, wanted)
    with ExitStack() as opened:
        connection = _checked(opened.enter_context(open_board(port, baud=baud)), wanted)
        resources.push(opened.pop_all())
    return connection


def _checked(transport: Transport, wanted: Mapping[str, object]) -> Connection:
    if not callable(getattr(transport, "exchange", None)):
        kind = type(transport).__name__
        raise InputError(f"transport must have a method exchange(words), and {kind} has none")
    name, place, config = "transport", "the transport's core", None
    if isinstance(transport, OpenBoard):
        name, place, config = transport.name, f"the core on {transport.port}", transport.config
    elif isinstance(transport, Engine):
        name, unit = transport.name, transport.config.unit
        if not find_unit(unit).commands(transport.config):
            raise InputError(f"transport is an engine for {unit}, which takes no commands")
    with turn_at(transport):
        driver = Driver(transport, config)
    has = driver.config.parameters() if wanted else {}
    for key in (key for key in wanted if key not in UNDESCRIBED and has.get(key) != wanted[key]):
        described = ", ".join(option(*parameter) for parameter in has.items())
        raise InputError(
            f"{place} is a {driver.config.unit} with {described}: leave out {option(key)}"
        )
    return Connection(name, place, transport, driver)


class ConnectedRationalUnit(Engine):
    """The rational unit of a connected processor, with the ports that it has by itself."""

    def __init__(self, connection: Connection) -> None:
        self.name, self._driver = connection.name, connection.driver
        self._transport = connection.transport
        if self._driver.config.rational is None:
            raise InputError(
                f"{connection.place} has no rational unit: build it with a {option('format')}"
            )
        super().__init__(self._driver.config.rational)

    def _answer(self, packet: Packet) -> Reply:
        with turn_at(self._transport):
            return self._operations(packet)

    def _operations(self, packet: Packet) -> Reply:
        driver, bits = self._driver, self._driver.config.word_bits
        start, parts = driver.counters(), ceil_div(self.config.output_bits, bits)
        answers = []
        for word in packet:
            words = driver.call(
                protocol.RATIONAL, split_word(word, self.config.input_bits, bits), expect=None
            ).tolist()
            if len(words) % parts:
                raise FaultError("reply to RATIONAL ends in the middle of an answer")
            answers += [join_words(words[k : k + parts], bits) for k in range(0, len(words), parts)]
        return Reply(answers, (driver.counters() - start).compute + len(packet) + len(answers))
