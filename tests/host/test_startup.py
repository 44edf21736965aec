"""Commands that touch no hardware load none of the libraries that hardware needs."""

import subprocess
import sys

import pytest

from congrua.sim.toolchain import SIMULATORS

PROGRAM = """
import sys
from congrua.cli import main
try:
    main()
finally:
    heavy = {"amaranth", "cocotb", "cocotb_tools", "matplotlib", "serial"}
    print("loaded:", sorted(heavy & sys.modules.keys()))
"""


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [("--version", "congrua "), ("--help", "nullspace"), ("solve - --engine model", "2/3")],
)
def test_no_hardware_library_is_loaded(arguments, shown):
    command = [sys.executable, "-c", PROGRAM, *arguments.split()]
    output = subprocess.check_output(command, input="3 2", text=True)
    assert shown in output
    assert output.splitlines()[-1] == "loaded: []"


def test_the_help_names_the_simulators_without_importing_them(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    assert "|".join(SIMULATORS) in cli("regress --help").out
