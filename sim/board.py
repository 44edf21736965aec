"""A simulated board: a core and its UART under Verilator, on a pseudo-terminal."""

import os
import select
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from threading import Thread

from ..flow.verilog.source import modules_of
from ..hw.serial.link import SerialCore
from ..hw.serial.uart import MIN_DIVISOR
from ..model.processor.config import ArrayConfig
from .process import harness_source
from .verilator import compiled

Line = Callable[[bytes], bytes]


@contextmanager
def simulated_board(config: ArrayConfig, line: Line = bytes) -> Iterator[str]:
    """Gives the terminal's path, to use as a port. All bytes, both ways, go through `line`."""
    import tty  # only POSIX has it, and only this needs it

    verilog = modules_of(SerialCore(config, MIN_DIVISOR), "unit")
    program = compiled(verilog, harness_source("board.cpp"), [f"-DDIVISOR={MIN_DIVISOR}"])
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    os.set_blocking(ours, False)  # like a real line, it drops what nobody reads
    core = subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    assert core.stdin and core.stdout
    routes = {ours: core.stdin.fileno(), core.stdout.fileno(): ours}

    def relay() -> None:
        with suppress(OSError):
            while True:
                for source in select.select(list(routes), [], [])[0]:
                    with suppress(BlockingIOError):
                        if not (data := os.read(source, 4096)):
                            return
                        os.write(routes[source], line(data))

    thread = Thread(target=relay, daemon=True)
    thread.start()
    try:
        yield os.ttyname(theirs)
    finally:
        core.kill()
        thread.join()
        core.communicate()
        os.close(ours)
        os.close(theirs)
