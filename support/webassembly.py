"""Starts the WebAssembly builds of Yosys and nextpnr, also under `ulimit -v`.

Wasmtime reserves over 4 GiB of addresses for a program, which saves it from checking each access.
Where a limit forbids that, the program is compiled with the checks, and reserves what it uses.
"""

import sys

from .cache import cache_root
from .tools import address_limit

_ROOM_TO_RESERVE = 8 << 30
_FRUGAL_LAUNCHER = """
import os, runpy, sys, wasmtime

class Config(wasmtime.Config):
    def __init__(self):
        super().__init__()
        self.memory_reservation, self.memory_guard_size = 0, 1 << 16
        self.memory_reservation_for_growth = 1 << 28
        self.parallel_compilation = False

wasmtime.Config = Config
_, os.environ["YOWASP_CACHE_DIR"], *sys.argv = sys.argv
run = runpy.run_path if os.sep in sys.argv[0] else runpy.run_module
run(sys.argv[0], run_name="__main__")
"""


def command(program: str) -> list[str]:
    """The start of the command line of a Python module, or of the path of a YoWASP script."""
    limit = address_limit()
    if limit and limit < _ROOM_TO_RESERVE:
        return [sys.executable, "-c", _FRUGAL_LAUNCHER, str(cache_root() / "yowasp"), program]
    return [sys.executable, "-m", program] if program.isidentifier() else [program]
