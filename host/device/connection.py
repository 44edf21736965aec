"""A core that Congrua did not start: one on a port, or behind the caller's transport."""

from collections.abc import Mapping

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
from .opened import OpenBoard


def _core_name(transport: Transport) -> str:
    port = transport.port if isinstance(transport, OpenBoard) else None
    return f"the core on {port}" if port else "the transport's core"


def connect(transport: Transport, wanted: Mapping[str, object]) -> Driver:
    """The driver of the processor behind a transport, which must have the `wanted` parameters.

    Parameters that IDENTIFY does not tell cannot be checked, and no answer depends on them.
    """
    if isinstance(transport, Engine):
        unit = transport.config.unit
        if not find_unit(unit).commands(transport.config):
            raise InputError(f"transport is an engine for {unit}, which takes no commands")
    with turn_at(transport):
        driver = Driver(transport, transport.config if isinstance(transport, OpenBoard) else None)
    has = driver.config.parameters() if wanted else {}
    for key in (key for key in wanted if key not in UNDESCRIBED and has.get(key) != wanted[key]):
        name = _core_name(transport)
        described = ", ".join(option(*parameter) for parameter in has.items())
        raise InputError(
            f"{name} is a {driver.config.unit} with {described}: leave out {option(key)}"
        )
    return driver


class ConnectedRationalUnit(Engine):
    """The rational unit of a connected processor, with the ports that it has by itself."""

    def __init__(self, transport: Transport, wanted: Mapping[str, object]) -> None:
        self._transport, self._driver = transport, connect(transport, wanted)
        if self._driver.config.rational is None:
            raise InputError(
                f"{_core_name(transport)} has no rational unit: build it with a {option('format')}"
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
