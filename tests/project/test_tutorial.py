"""The tutorial's commands give what it shows, and its arithmetic by hand is right."""

import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest
from sympy import Matrix

ROOT = Path(__file__).parents[2]
FILES = ROOT / "examples/tutorial"
PAGE = (ROOT / "docs/tutorial.md").read_text()
PARTS = {part.split("\n")[0]: part for part in re.split(r"(?m)^## ", PAGE) if "```console" in part}


def blocks(text, languages):
    return re.findall(rf"```(?:{languages})\n(.*?)```", text, re.S)


def pattern(shown):
    """Dots stand for part of a line, or alone on one, for any lines. Spacing is free."""
    lines = (
        r"(?:.*\n)*"
        if line == "..."
        else " *" + " +".join(".*" if x == "..." else re.escape(x) for x in line.split()) + r" *\n"
        for line in shown.splitlines()
    )
    return "".join(lines)


@pytest.mark.needs("icarus", "verilator")
@pytest.mark.parametrize("part", PARTS)
def test_the_commands_give_what_is_shown(tmp_path, part):
    shutil.copytree(FILES, tmp_path, dirs_exist_ok=True)
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    for step in re.split(r"(?m)^\$ ", "".join(blocks(PARTS[part], "console")))[1:]:
        command, shown = step.split("\n", 1)
        done = subprocess.run(
            command,
            shell=True,
            cwd=tmp_path,
            env=os.environ | {"PATH": path},
            capture_output=True,
            text=True,
            timeout=600,
        )
        assert done.returncode == 0, f"{command}\n{done.stderr}"
        assert re.fullmatch(pattern(shown), done.stdout), f"{command}\n{done.stdout}"


def test_the_excerpts_are_from_the_files():
    sources = "".join(path.read_text() for path in FILES.glob("*.*"))
    excerpts = blocks(PAGE, "python|verilog")
    assert excerpts
    assert [excerpt for excerpt in excerpts if excerpt not in sources] == []


def test_the_table_of_residues_is_cramers_rule():
    system = Matrix([line.split() for line in (FILES / "system.txt").read_text().splitlines()])
    matrix, side = system[:, :3], system[:, 3]
    rows = re.findall(r"(?m)^\| det[^|]*" + 4 * r"\| (-?\d+) ", PAGE)
    for row, integer in zip(rows, [matrix.det(), *matrix.adjugate() * side], strict=True):
        a, b = (integer + 6) % 13 - 6, (integer + 5) % 11 - 5
        assert [int(cell) for cell in row] == [a, b, 66 * a + 78 * b, integer]
