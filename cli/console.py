"""Results to standard output; notes, progress and errors to standard error."""

import json
import os
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, redirect_stdout
from contextvars import ContextVar
from pathlib import Path
from threading import Event, Thread
from typing import Any, TextIO

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from ..support.output import write_files
from ..support.progress import Listener, listening

_LOG_SECONDS = 5
_json_output: ContextVar[TextIO] = ContextVar("json_output")


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def save(files: Mapping[Path, str | bytes]) -> None:
    write_files(files)
    for path in files:
        say(f"wrote {path}")


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(document), file=_json_output.get(sys.stdout), flush=True)


@contextmanager
def only_json() -> Iterator[None]:
    """Keeps standard output for `print_json`. What a plug-in prints goes to standard error."""
    with ExitStack() as stack:
        output: TextIO = sys.stdout
        if sys.stdout is sys.__stdout__ is not None:  # a plug-in also runs in worker processes
            output.flush()
            output = stack.enter_context(os.fdopen(os.dup(1), "w"))
            stack.callback(os.dup2, output.fileno(), 1)
            os.dup2(2, 1)
        stack.callback(_json_output.reset, _json_output.set(output))
        stack.enter_context(redirect_stdout(sys.stderr))
        yield


class Notes(Listener):
    """Shows notes, and no progress."""

    def note(self, text: str) -> None:
        say(f"note: {text}")


class _Status(Notes):
    """The current task, and a simulation's share of its cycles, which is kept until it is 1."""

    def __init__(self) -> None:
        self.task, self.done, self.total = "", 0, 0
        self.share: float | None = None

    def progress(self, task: str, done: int, total: int | None) -> None:
        self.task, self.done, self.total = task, done, total or 0
        self.changed()

    def advance(self, share: float) -> None:
        self.share = share if share < 1 else None
        self.changed()

    def changed(self) -> None:
        """A hook for a display that follows each change."""

    def count(self) -> str:
        parts = [f"{self.done}/{self.total}"] if self.total else []
        return ", ".join(
            parts + ([] if self.share is None else [f"{self.share:.0%} of the cycles"])
        )


class _Bar(_Status):
    def __init__(self, bar: Progress) -> None:
        super().__init__()
        self._bar, self._row = bar, bar.add_task("", visible=False, total=1, count="")

    def remark(self, text: str) -> None:
        say(text)

    def changed(self) -> None:
        share = self.done / (self.total or 1) if self.share is None else self.share
        shown: dict[str, Any] = {"description": self.task, "count": self.count(), "visible": True}
        # A bar that is full would stop its clock for good.
        self._bar.update(self._row, completed=min(share, 0.999), **shown)


@contextmanager
def _logged() -> Iterator[None]:
    """Logs progress to a file or a pipe: a line now and then, however long one step takes."""
    status, ended, start = _Status(), Event(), time.monotonic()

    def log() -> None:
        while not ended.wait(min(max(_LOG_SECONDS, (time.monotonic() - start) / 5), 60)):
            line = f"{status.task or 'Working'} {status.count()}".rstrip()
            say(f"{line} ({time.monotonic() - start:.0f} s)")

    thread = Thread(target=log, daemon=True)
    thread.start()
    try:
        with listening(status):
            yield
    finally:
        ended.set()
        thread.join()


@contextmanager
def reporting() -> Iterator[None]:
    """Shows the notes and progress of the work inside. Print results after it."""
    if not sys.stderr.isatty():
        with _logged():
            yield
        return
    texts = (
        TextColumn(f"{{task.{key}}}", markup=False) for key in ("description", "fields[count]")
    )
    columns = SpinnerColumn(), next(texts), BarColumn(), next(texts), TimeElapsedColumn()
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    with bar, listening(_Bar(bar)):
        yield
