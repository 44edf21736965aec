"""Runs independent tasks side by side: on this machine's cores, or on a Dask cluster."""

import os
import pickle
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager
from functools import partial
from operator import call
from typing import Any, TypeVar

from .errors import InputError, ToolError
from .progress import note, progress
from .shipping import packed
from .sources import LAYERS, PACKAGE, code_digest
from .tools import usable_cores
from .wording import option, spelling, spells_flags

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_CONNECT_SECONDS = 10


class Workers:
    """Tasks and outcomes travel by value, so workers need share no file with the caller."""

    def ask(self, question: Callable[[], Outcome]) -> Outcome:
        """Calls `question` on a worker's machine, to learn which tools it has, for example."""
        raise NotImplementedError

    def _finished(
        self, work: Callable[[Task], Outcome], tasks: Sequence[Task]
    ) -> Iterator[tuple[int, Outcome]]:
        raise NotImplementedError

    def run(
        self, work: Callable[[Task], Outcome], tasks: Sequence[Task], title: str, needs: object = ()
    ) -> Iterator[tuple[int, Outcome]]:
        """Each task's number and outcome, as it finishes. What the work `needs` goes with each."""
        if tasks:
            progress(title, 0, len(tasks))
            parcels = [packed((work, needs, task)) for task in tasks]
            opened = partial(_opened, spells_flags())
            for done, finished in enumerate(self._finished(opened, parcels), 1):
                yield finished
                progress(title, done, len(tasks))


class _Local(Workers):
    """loky's processes, unlike the standard library's, need no `__main__` guard in a script."""

    def __init__(self, jobs: int | None) -> None:
        self._jobs = jobs or usable_cores()

    def ask(self, question: Callable[[], Outcome]) -> Outcome:
        return question()

    def _finished(
        self, work: Callable[[Task], Outcome], tasks: Sequence[Task]
    ) -> Iterator[tuple[int, Outcome]]:
        from loky import ProcessPoolExecutor

        pool = ProcessPoolExecutor(min(self._jobs, len(tasks)), timeout=10, env=dict(os.environ))
        try:
            numbers = {pool.submit(work, task): number for number, task in enumerate(tasks)}
            for future in futures.as_completed(numbers):
                yield numbers[future], future.result()
        except futures.BrokenExecutor as error:
            raise ToolError(
                f"a worker was killed, perhaps for its memory: try fewer {option('jobs')}"
            ) from error
        finally:
            pool.shutdown(kill_workers=True)


class _Cluster(Workers):
    """Dask gives the tasks of a worker that is lost to the others."""

    def __init__(self, client: Any) -> None:
        self._client = client

    def ask(self, question: Callable[[], Outcome]) -> Outcome:
        return next(self._finished(call, [question]))[1]

    def _finished(
        self, work: Callable[[Task], Outcome], tasks: Sequence[Task]
    ) -> Iterator[tuple[int, Outcome]]:
        from distributed import as_completed

        # Dask sends a local function by value, and tasks and outcomes travel as bytes. So the
        # scheduler needs no Congrua, and what a worker lacks comes back as an ordinary error.
        def answered(job: bytes) -> bytes:
            try:
                return pickle.dumps((pickle.loads(job)(), None))
            except Exception as error:
                return pickle.dumps((None, error))

        version = _installed()
        jobs = (pickle.dumps(partial(_on_worker, work, task, version)) for task in tasks)
        numbers = {self._client.submit(answered, job, pure=False): k for k, job in enumerate(jobs)}
        for future in as_completed(numbers, loop=self._client.loop):
            try:
                outcome, problem = pickle.loads(future.result())
            except Exception as error:  # Dask passes on whatever went wrong at its end
                raise ToolError(
                    f"the cluster failed: {str(error).strip() or repr(error)}"
                ) from error
            if isinstance(problem, ImportError):
                raise ToolError(f"a worker cannot run Congrua ({problem}): install it there")
            if problem:
                raise problem
            yield numbers[future], outcome


def _opened(flags: bool, parcel: bytes) -> Any:
    """Runs a packed task on a worker, whose messages name options as the caller's do."""
    with spelling(flags=flags):
        work, _, task = pickle.loads(parcel)
        return work(task)


def _installed() -> str:
    return code_digest(*(f"{PACKAGE}.{layer}" for layer in LAYERS))


def _on_worker(work: Callable[[Task], Outcome], task: Task, expected: str) -> Outcome:
    if _installed() != expected:
        raise ToolError("a worker has another version of Congrua or Amaranth: install the same one")
    return work(task)


@contextmanager
def workers(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Workers]:
    if scheduler is None:
        yield _Local(jobs)
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise ToolError(
            f"{option('scheduler')} needs Congrua's extra `cluster`: pip install '.[cluster]'"
        ) from error
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise InputError(
            f"{option('scheduler')} {scheduler!r} is not an address such as tcp://HOST:8786"
        ) from error
    except OSError as error:
        raise ToolError(f"no Dask scheduler answers at {scheduler}") from error
    with client:
        if not client.nthreads():
            note(f"the scheduler at {scheduler} has no workers yet; waiting for one")
        yield _Cluster(client)
