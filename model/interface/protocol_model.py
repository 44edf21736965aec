"""The base of each model that speaks the command protocol: it checks, counts and answers."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...support.plain import plain_list
from ..arithmetic.integers import residues
from ..processor import cycles
from . import protocol
from .description import description_words
from .packets import Cycles, Packet, Reply
from .protocol import Command, CoreConfig, Status
from .words import from_words

Outcome = tuple[list[int], Cycles]


class Payload:
    """The words after a command's arguments. Like the hardware, it gives zeros past the end."""

    def __init__(self, config: CoreConfig, words: Packet) -> None:
        self._config, self._words, self._taken = config, words, 0
        self.status = Status.OK

    def words(self, count: int) -> list[int]:
        words = list(self._words[self._taken : self._taken + count])
        self._taken += count
        return words + [0] * (count - len(words))

    def matrix(self, rows: int, columns: int) -> np.ndarray:
        given = from_words(self.words(rows * columns), self._config.word_bits, rows)
        used = residues(given, 1 << self._config.width)
        if (used != given).any():
            self.status = Status.WIDE
        return used

    @property
    def unread(self) -> int:
        """Words left over, or if negative, missing."""
        return len(self._words) - self._taken


class ProtocolModel:
    """A subclass has a method for each of its commands, with that name after an underscore."""

    def __init__(self, config: Any) -> None:
        self.config, self.counted = config, Cycles()
        self._commands = {command.opcode: command for command in protocol.commands(config)}

    def execute(self, packet: Packet) -> Reply:
        """The reply to a packet. The cycles of a command that is refused are those of its words."""
        packet = plain_list(packet)
        command = self._commands.get(packet[0])
        status = self._screen(command, packet)
        if command is None or status != Status.OK:
            results, spent = list[int](), cycles.refused(command, len(packet))
        else:
            payload = Payload(self.config, packet[1 + len(command.arguments) :])
            handler: Callable[..., Outcome] = getattr(self, f"_{command.name.lower()}")
            results, spent = handler(payload, **command.values(packet))
            status = payload.status
            if payload.unread and status != Status.RANGE:
                status = Status.LONG if payload.unread > 0 else Status.SHORT
            spent += Cycles(max(payload.unread, 0))
            self._after(command)
        if command is protocol.ERASE and status == Status.OK:
            self.counted = cycles.counted_after_erase()
        elif command is not protocol.COUNTERS:
            self.counted += spent
        return Reply([*results, int(status)], spent.total)

    def _after(self, command: Command) -> None:
        """Called once a command's method has run."""

    def _screen(self, command: Command | None, packet: Packet) -> Status:
        if command is None:
            return Status.UNKNOWN
        payload = len(packet) - 1 - len(command.arguments)
        if payload < 0:
            return Status.SHORT
        values = command.values(packet)
        if not command.accepts(self.config, values):
            return Status.RANGE
        return Status.LONG if payload and not command.payload else Status.OK

    def _identify(self, payload: Payload) -> Outcome:
        return description_words(self.config), cycles.identify(self.config)

    def _opcodes(self, payload: Payload) -> Outcome:
        return [protocol.opcode_bits(self._commands.values())], cycles.opcodes()

    def _counters(self, payload: Payload) -> Outcome:
        counts = self.counted.total, self.counted.compute
        halves = [divmod(count % 2**protocol.COUNTER_BITS, 2**32)[::-1] for count in counts]
        return [*halves[0], *halves[1]], cycles.counters()
