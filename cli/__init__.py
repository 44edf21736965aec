"""The command line: arguments, progress and printing, and no arithmetic.

A command imports the flow, the simulators or the sweep when it runs, since they load Amaranth and
cocotb, which `--help` and a solve on the model do not need.
"""

import sys
import traceback
from typing import NoReturn

from ..support.errors import CongruaError, ToolError

__all__ = ["main"]

_CLOSED_PIPE = 141  # as a shell reports a program that SIGPIPE has ended


def main(arguments: list[str] | None = None) -> None:
    """Runs a command. Only an answer ends with the status 0 or 1, and no fault does."""
    try:
        from .app import run

        run(sys.argv[1:] if arguments is None else arguments)
    except CongruaError as error:
        _fail(str(error), error.exit_status)
    except MemoryError:
        _fail("out of memory; try a smaller matrix or --size")
    except OSError as error:  # a full disk, say
        _fail(str(error))
    except SystemExit as stop:
        if isinstance(stop.__context__, BrokenPipeError):  # for which Typer would give 1
            sys.exit(_CLOSED_PIPE)
        raise
    except Exception:
        traceback.print_exc()
        _fail("that is a fault in Congrua or in a plug-in, and no answer; please report it")


def _fail(message: str, status: int = ToolError.exit_status) -> NoReturn:
    print(f"error: {message}", file=sys.stderr, flush=True)
    sys.exit(status)
