"""Notes and progress from long work, which does not need to know who listens."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class Listener:
    """Receives notes and progress. This base class ignores them."""

    def note(self, text: str) -> None:
        """Something that the user should know, in one line."""

    def remark(self, text: str) -> None:
        """What someone who watches would like to see, and a log does not need."""

    def progress(self, task: str, done: int, total: int | None) -> None:
        """What is being worked on now."""

    def advance(self, share: float) -> None:
        """How far a simulation is through the cycles that were predicted for it, from 0 to 1."""


_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Sends the notes and progress of everything inside to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def note(text: str) -> None:
    if (listener := _listener.get()) is not None:
        listener.note(text)
    else:
        logging.getLogger("congrua").warning(text)


def remark(text: str) -> None:
    if (listener := _listener.get()) is not None:
        listener.remark(text)


def progress(task: str, done: int = 0, total: int | None = None) -> None:
    if (listener := _listener.get()) is not None:
        listener.progress(task, done, total)


def advance(share: float) -> None:
    if (listener := _listener.get()) is not None:
        listener.advance(share)
