"""Finding and running the outside tools."""

import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from .errors import ToolError

_TAIL_LINES = 25


def usable_cores() -> int:
    """The number of CPU cores that this process's affinity and container allow it."""
    from loky import cpu_count

    return int(cpu_count())


def tail(output: str) -> str:
    return "\n".join(output.strip().splitlines()[-_TAIL_LINES:])


def address_limit() -> int | None:
    """The bytes of address space that `ulimit -v` allows a process, if it limits them."""
    if sys.platform == "win32":
        return None
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return None if limit == resource.RLIM_INFINITY else limit


def limit_advice() -> str:
    """A hint about `ulimit -v` for the message of a tool's failure, if there is such a limit."""
    limit = address_limit()
    return f", perhaps because of `ulimit -v {limit >> 10}`: raise or lift that" if limit else ""


def run(
    command: Sequence[str],
    folder: Path,
    *,
    environment: Mapping[str, str] | None = None,
    timeout: float | None = None,
    name: str | None = None,
) -> str:
    """Runs a tool in a folder and returns all that it printed."""
    tool = name or Path(command[0]).name
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            timeout=timeout,
            check=False,
        )
    except OSError as error:
        raise ToolError(f"cannot run {tool}: {error.strerror}") from error
    except subprocess.TimeoutExpired as error:
        raise ToolError(f"{tool} timed out after {timeout:g} s") from error
    if done.returncode:
        status = f"status {done.returncode}{limit_advice()}"
        raise ToolError(f"{tool} failed with {status}:\n{tail(done.stdout)}")
    return done.stdout
