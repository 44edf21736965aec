"""Builds a bundle's C library with the sanitizers, joins it to the Verilog, and calls it."""

import subprocess
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path

import congrua
from congrua.sim.toolchain import build_program
from congrua.support import tools

DATA = Path(__file__).parents[1] / "data"
TIMEOUT, LINK, IDENTITY, REPLY, ARGUMENT, SINGULAR, CHECK = range(-1, -8, -1)
RESET = -10
STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
ACCESS = """
#include <stdint.h>
uint32_t bus_access(unsigned offset, int write, uint32_t value);
#define UNIT_READ(base, offset) ((void)(base), bus_access(offset, 0, 0))
#define UNIT_WRITE(base, offset, value) ((void)(base), bus_access(offset, 1, value))
"""


@contextmanager
def library(config, bus, calls, folder):
    """Gives a function that takes a call's name and numbers, and returns its error and results."""
    congrua.generate(config, folder, name="unit", bus=bus)
    (folder / "access.h").write_text(ACCESS)
    files = sorted(path.name for path in folder.glob("*.c"))
    tools.run(["gcc", *STRICT, *SANITIZERS, "-include", "access.h", "-c", *files], folder)
    macro = "#define AXI_LITE\n" if bus == "axi-lite" else ""
    sources = {
        "unit.v": (folder / "unit.v").read_text(),
        "harness.cpp": macro + (DATA / "library_harness.cpp").read_text(),
    }
    objects = " ".join(f"ours/{file[:-1]}o" for file in files)
    variables = ["OPT_FAST=-O0", f"USER_LDLIBS={objects} -lgmp {SANITIZERS[0]}"]
    links = {"ours": folder, "unit.h": folder / "unit.h", "calls.h": DATA / calls}
    build_program(sources, [], variables, folder / "harness", links)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([folder / "harness"], text=True, **pipes) as process:

        def call(*words):
            print(*words, file=process.stdin, flush=True)
            error, *results = map(Fraction, process.stdout.readline().split())
            return error, results

        yield call
    assert process.returncode == 0
