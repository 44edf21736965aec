"""Our plain C that does the core's share of a solve, with its digits checked.

    python bench/plain.py

That gives its table in docs/performance.md for this CPU, at the clock that presets.json keeps.
"""

import math
import platform
import re
import shutil
import subprocess
import sys
from functools import cache, partial
from pathlib import Path

import numpy as np
from cases import PRIME, System, random_system
from presets import kept
from recording import Recording

import congrua
from congrua.model.arithmetic.integers import from_digits
from congrua.model.design.presets import PROCESSORS
from congrua.support.cache import cached, digest
from units import line, ms

PRESET = "ecp5-85f"
ORDERS = 16, 64, 128, 256
_ROUNDS = 40
_HEADINGS = "n", "Steps", "Core's cycles", "Multipliers busy", "Core", "Plain C", "Plain C / core"
_SOURCES = Path(__file__).with_name("peers")
_OWN_PRIME = 2**23 - 15
_EXTENSIONS = {"__AVX512F__": "AVX-512", "__AVX2__": "AVX2", "__ARM_NEON": "NEON"}
_FLAGS = "-O3", "-march=native"


@cache
def extension() -> str:
    """The widest vector instructions that the compiler may use here."""
    macros = subprocess.check_output(["cc", *_FLAGS, "-dM", "-E", "-"], input="", text=True)
    return next((name for macro, name in _EXTENSIONS.items() if macro in macros), "no vectors")


def cpu() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text() if info.exists() else "")
    return f"{named[1] if named else platform.machine()}, with {extension()}"


@cache
def compiled(name: str, *flags: str) -> Path:
    """A C file of peers/, built for this CPU."""
    source = _SOURCES / name

    def build(folder: Path) -> None:
        subprocess.run(["cc", *_FLAGS, *flags, source, "-o", folder / "peer", "-lm"], check=True)

    key = digest(source.read_text(), shutil.which("cc"), cpu(), *flags)
    return cached("peers", key, build) / "peer"


class PlainC:
    """It makes as many bits as the core's `steps` do, in fewer steps, since its prime is longer."""

    def __init__(self, system: System, steps: int) -> None:
        self.system, self.best = system, math.inf
        self._steps = math.ceil(steps * math.log(PRIME, _OWN_PRIME))

    def run(self) -> None:
        """Another round."""
        order = len(self.system.a)
        rows = "\n".join(" ".join(map(str, row)) for row in self.system.whole)
        given = f"{order} {_OWN_PRIME} {self._steps}\n{rows}\n"
        seconds, *digits = subprocess.check_output(
            [compiled("plain.c")], input=given, text=True
        ).split()
        x = from_digits(np.array(digits, np.int64).reshape(self._steps, order, 1), _OWN_PRIME)
        a, b = (np.array(rows, object) for rows in (self.system.a, self.system.b))
        if ((a @ x - b) % _OWN_PRIME**self._steps).any():
            sys.exit(f"{self.system.name}: the plain C's digits are wrong")
        self.best = min(self.best, float(seconds))


def print_plain_table(pairs: dict[PlainC, Recording], mhz: float) -> None:
    """An inversion takes n^3 products, and a step 2 n^2."""
    print(f"Times are in milliseconds. The CPU is {cpu()}.\n")
    line(*_HEADINGS)
    line(*["---"] * len(_HEADINGS))
    for plain, core in pairs.items():
        order, cycles = len(plain.system.a), core.result.cycles.total
        busy = order**2 * (order + 2 * core.steps) / (cycles * PROCESSORS[PRESET].lanes)
        seconds = cycles / mhz / 1e6
        counts = order, core.steps, f"{cycles:,}", f"{busy:.0%}"
        line(*counts, ms(seconds), ms(plain.best), f"{plain.best / seconds:.2g}")
    print()


def main() -> None:
    pairs = {}
    for system in (random_system(order, 16) for order in ORDERS):
        with congrua.open_engine(PROCESSORS[PRESET], "model") as engine:
            core = Recording(partial(congrua.solve, *system.arrays), engine)
        pairs[PlainC(system, core.steps)] = core
    for _ in range(_ROUNDS):
        for plain in pairs:
            plain.run()
    print_plain_table(pairs, kept()[PRESET]["fmax_mhz"])


if __name__ == "__main__":
    main()
