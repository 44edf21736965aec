"""What every unit's job shares: where it computes, its cycle counters and its report."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from ...model.design.config import Config
from ...model.interface.packets import Cycles, Transport
from ...sim.engine import Engine
from ...sim.engines import choose_engine, open_engine
from ...support.errors import InputError
from ...support.wording import option
from .opened import OpenBoard, open_board

Report = dict[str, Any]  # the fields that every result has


@dataclass(frozen=True)
class Backend:
    """Where a call computes: on an engine, on the board at a port, or behind a transport."""

    engine: str | None = None
    port: str | None = None
    baud: int | None = None
    transport: Transport | None = None

    def __post_init__(self) -> None:
        given = [x for x in ("engine", "port", "transport") if getattr(self, x) is not None]
        if len(given) > 1:
            both = f"{option(given[0])} and {option(given[1])}"
            raise InputError(f"{both} both say what computes: give only one")
        if self.baud is not None and self.port is None:
            raise InputError(f"{option('baud')} needs a {option('port')}")
        if "transport" in given and not callable(getattr(self.transport, "exchange", None)):
            kind = type(self.transport).__name__
            raise InputError(f"transport must have a method exchange(words), and {kind} has none")


class Run:
    """One use of a backend. What it opens is closed with `resources`; a caller's transport is not.

    `transport` is None unless the core is a board's or the caller's. A subclass records the method
    that `ran`, the primes `tried`, its `details`, and `cycles` that no counter has seen.
    """

    def __init__(self, backend: Backend, resources: ExitStack) -> None:
        self.resources, self.transport = resources, backend.transport
        if backend.port is not None:
            self.transport = resources.enter_context(open_board(backend.port, baud=backend.baud))
        if isinstance(self.transport, Engine | OpenBoard):
            self.engine = self.transport.name
        else:
            self.engine = choose_engine(backend.engine) if self.transport is None else "transport"
        self.ran, self.cycles = "", Cycles()
        self.tried: dict[int, None] = {}
        self.details: dict[str, Any] = {}
        self.differences: dict[int, Report] = {}  # from `report`, by a system's place in its stack
        self.read_counters: Callable[[], Cycles] | None = None

    def open(self, config: Config) -> Transport:
        """The connected core, or else a new one of this design on the engine."""
        if self.transport is not None:
            return self.transport
        return self.resources.enter_context(open_engine(config, self.engine))

    def report(self) -> Report:
        return {
            "engine": self.engine,
            "method": self.ran,
            "primes": list(self.tried),
            "cycles": self.read_counters() if self.read_counters else self.cycles,
            "details": self.details,
        }
