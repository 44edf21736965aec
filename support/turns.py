"""Serialises one process's threads at a hardware core, which holds only one job's state."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock, RLock
from typing import Any
from weakref import WeakValueDictionary

_LOCKS: WeakValueDictionary[str | int, Any] = WeakValueDictionary()
_CHOOSING = Lock()


@contextmanager
def turn_at(core: object) -> Iterator[None]:
    """Waits until no other thread uses the core: a transport, or a port's name. None is no core.

    A transport that has a `port` shares its lock with every other use of that port.
    """
    if core is None:
        yield
        return
    port = getattr(core, "port", core)
    with _CHOOSING:
        lock = _LOCKS.setdefault(port if isinstance(port, str) else id(core), RLock())
    with lock:
        yield
