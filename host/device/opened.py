"""A board that stays connected from one call to the next."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any, Generic, TypeVar
from weakref import WeakValueDictionary, finalize

import numpy as np

from ...model.interface.packing import Answer, Request
from ...model.processor.config import ArrayConfig
from ...support.errors import InputError
from ...support.plain import takes_numpy
from ...support.turns import turn_at
from ...support.wording import option
from .board import BoardEngine, patience
from .driver import Driver
from .network import SCHEME, NetworkBoard

Link = TypeVar("Link", BoardEngine, NetworkBoard)
Value = TypeVar("Value")

_HOLDERS: WeakValueDictionary[str, "OpenBoard[Any]"] = WeakValueDictionary()  # by port


class OpenBoard(AbstractContextManager["OpenBoard[Link]"], Generic[Link]):
    """A transport that knows its core's `config`, so that no call has to ask.

    A failure or an interrupt may leave a packet half sent. The link is then dropped, and the next
    call opens another, which resets the core and asks it anew. It is dropped too when this object
    is, or when another in this process opens the same port.
    """

    name = BoardEngine.name

    def __init__(self, port: str, connect: Callable[[], Link]) -> None:
        self.port, self._closed = port, False
        self._connect: Callable[[], Link] = connect
        self._link: Link | None = None
        self._close_link: Callable[[], object] = lambda: None
        self._linked()

    @property
    def config(self) -> ArrayConfig:
        self._linked()
        return self._config

    def _linked(self) -> Link:
        with turn_at(self):
            if self._closed:
                raise InputError(f"the board on {self.port} was closed: open it again")
            if self._link is None:
                if holder := _HOLDERS.get(self.port):
                    holder._drop()
                self._link, _HOLDERS[self.port] = self._connect(), self
                self._close_link = finalize(self, self._link.close)
                self._config: ArrayConfig = self._guarded(self._identify, self._link)
            return self._link

    def _identify(self, link: Link) -> ArrayConfig:
        return Driver(link).config

    def _guarded(self, call: Callable[..., Value], *arguments: object) -> Value:
        try:
            return call(*arguments)
        except BaseException:
            self._drop()
            raise

    def _drop(self) -> None:
        self._link = None
        self._close_link()

    def exchange(self, words: np.ndarray, /) -> np.ndarray:
        with turn_at(self):
            return self._guarded(self._linked().exchange, words)

    def close(self) -> None:
        """Leaves the board to other hosts."""
        with turn_at(self):
            self._closed = True
            self._drop()

    def __exit__(self, *details: object) -> None:
        self.close()


class _OnANetwork(OpenBoard[NetworkBoard]):
    def _identify(self, link: NetworkBoard) -> ArrayConfig:
        config = super()._identify(link)
        link.patience = patience(config)
        return config

    def begin_all(self, requests: Sequence[Request]) -> Callable[[], Answer]:
        following = self._guarded(self._linked().begin_all, requests)
        return lambda: self._guarded(following)


@takes_numpy
def open_board(port: str, *, baud: int | None = None) -> OpenBoard[Any]:
    """Connects to a board on a serial port or at udp://HOST:PORT. Close it, or use it in a `with`.

    Give it as `transport=` to any number of calls; those of several threads take turns. No other
    process can use the board meanwhile.
    """
    port = str(port)
    if not port.startswith(SCHEME):
        return OpenBoard(port, lambda: BoardEngine(port, baud))
    if baud is not None:
        raise InputError(f"{option('baud')} is for a serial port, and {port} is on a network")
    return _OnANetwork(port, lambda: NetworkBoard(port))
