"""Sends commands over any transport, several at once where it can, and checks their replies."""

from collections import deque
from collections.abc import Callable
from operator import index
from typing import Any

import numpy as np

from ...model.interface import protocol
from ...model.interface.packets import Cycles, Transport
from ...model.interface.packing import Answer, Request
from ...model.interface.protocol import Status
from ...support.errors import FaultError, ToolError

NOTHING = np.zeros(0, np.int64)
_OK = int(Status.OK)
_WORD_TYPES = {bits: (np.dtype(f"uint{bits}"), np.dtype(f"int{bits}")) for bits in (32, 64)}


class Posted:
    """A command whose reply may not have come yet."""

    def __init__(
        self, request: Request, check: Callable[[Answer], None], advance: Callable[[], None]
    ) -> None:
        self.request, self._check, self._advance = request, check, advance
        self._answer: Answer | None = None

    def settle(self, answer: Answer) -> None:
        self._check(answer)
        self._answer = answer

    def answer(self) -> Answer:
        while self._answer is None:
            self._advance()
        return self._answer


class CommandQueue:
    """Holds commands until an answer is needed, and sends them together if the transport `packs`.

    Such a transport has `exchange_all`, which takes `Request`s, or `begin_all`, which does not wait
    for their answers and so `overlaps` with the host. On any other, each command goes at once.
    """

    def __init__(self, transport: Transport) -> None:
        self._transport, self._together = transport, getattr(transport, "exchange_all", None)
        self._begin = getattr(transport, "begin_all", None)
        self._waiting: list[Posted] = []
        self._sent: deque[tuple[Posted, Callable[[], Answer]]] = deque()
        self.overlaps, self.word_bits = self._begin is not None, 32
        self.packs = self.overlaps or self._together is not None

    def post(
        self, request: Request, check: Callable[[Answer], None] = lambda answer: None
    ) -> Posted:
        posted = Posted(request, check, self._advance)
        if self.packs:
            self._waiting.append(posted)
        else:
            posted.settle(self._exchange(request))
        return posted

    def send(self) -> None:
        """Sets the core to work on what has gathered, if the host need not wait for that."""
        if self._begin and self._waiting:
            waiting, self._waiting = self._waiting, []
            following = self._begin([posted.request for posted in waiting])
            self._sent += [(posted, following) for posted in waiting]

    def _advance(self) -> None:
        """Settles one command or more, in order."""
        if self.overlaps:
            self.send()
            posted, following = self._sent.popleft()
            posted.settle(following())
            return
        assert self._together and self._waiting
        waiting, self._waiting = self._waiting, []
        answers = self._together([posted.request for posted in waiting])
        for posted, answer in zip(waiting, answers, strict=True):
            posted.settle(answer)

    def _exchange(self, request: Request) -> Answer:
        """One command through `exchange`, which may answer with a list or with signed words."""
        unsigned, signed = _WORD_TYPES[self.word_bits]
        packet = np.array(request.header, unsigned)
        if len(request.payload):
            packet = np.concatenate([packet, request.payload], dtype=unsigned, casting="unsafe")
        reply = self._transport.exchange(packet)
        if type(reply) is not np.ndarray or reply.dtype != unsigned:
            reply = _as_words(reply, unsigned)
        if reply.ndim != 1 or not len(reply):
            raise ToolError("the transport's exchange did not return a packet")
        if len(reply) == 1:
            return Answer(NOTHING, 0, reply.item())
        return Answer(reply[:-1].view(signed).astype(np.int64), len(reply) - 1, reply.item(-1))


def _as_words(reply: Any, unsigned: np.dtype) -> np.ndarray:
    if isinstance(reply, np.ndarray) and reply.dtype.kind in "iu":
        return np.asarray(reply).astype(unsigned)
    try:
        return np.array([index(word) % 2**64 for word in reply], np.uint64).astype(unsigned)
    except TypeError:
        raise ToolError("the transport's exchange did not return words") from None


def checker(
    command: protocol.Command, arguments: dict[str, int], expect: int | None
) -> Callable[[Answer], None]:
    """A check that a reply has the status OK, and `expect` results if that is known."""

    def check(answer: Answer) -> None:
        if answer.status != _OK:
            meanings = {int(code): text for code, text in protocol.STATUS_MEANINGS.items()}
            why = meanings.get(answer.status, answer.status)
            raise ToolError(f"the core refused {command.name} {arguments}: {why}")
        if expect not in (None, answer.length):
            raise FaultError(f"reply to {command.name} has {answer.length} results, not {expect}")

    return check


_COUNTERS = Request(protocol.COUNTERS.header(), NOTHING)
_CHECK_COUNTERS = checker(protocol.COUNTERS, {}, protocol.COUNTER_WORDS)


def post_counters(queue: CommandQueue) -> Callable[[], Cycles]:
    posted = queue.post(_COUNTERS, _CHECK_COUNTERS)

    def result() -> Cycles:
        words = [word % (1 << queue.word_bits) for word in posted.answer().results.tolist()]
        if max(words) >> 32 or max(words[1::2]) >> protocol.COUNTER_BITS - 32:
            raise FaultError("reply to COUNTERS is out of range")
        return Cycles(words[0] | words[1] << 32, words[2] | words[3] << 32)

    return result


def spent(start: Cycles, end: Cycles) -> Cycles:
    """The cycles between two readings of the counters, which may have wrapped."""
    wrap = 1 << protocol.COUNTER_BITS
    return Cycles((end.total - start.total) % wrap, (end.compute - start.compute) % wrap)
