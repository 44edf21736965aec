import ast
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from collections import Counter
from pathlib import Path

import pytest

import congrua
from congrua.units.registry import UNITS

ROOT = Path(__file__).parents[2]
LAYERS = [
    "support",
    "families",
    "circuits",
    "model",
    "hw",
    "units",
    "constraints",
    "flow",
    "sim",
    "proof",
    "host",
    "exploration",
    "cli",
]
SHAPING = [
    "hw/arithmetic/lane.py",
    "units/mac.py",
    "model/design/config.py",
    "flow/templates/ecp5/dsp.v.jinja",
]


def imports(path):
    depth = len(path.relative_to(ROOT).parts)
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level in (0, depth):
            yield (node.module or "").split(".")[0]
        elif isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_only_go_down(layer):
    banned = {
        "flint",
        *LAYERS[LAYERS.index(layer) + 1 :],
        *(["amaranth"] if layer in ("families", "circuits", "model") else []),
    }
    for path in (ROOT / layer).rglob("*.py"):
        assert not banned.intersection(imports(path)), path


def test_rooms_are_small_and_all_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    rooms = [path.parent for layer in LAYERS for path in (ROOT / layer).rglob("__init__.py")]
    assert sorted(listed[1:]) == sorted(
        ".".join(["congrua", *r.relative_to(ROOT).parts]) for r in rooms
    )
    for room in (
        room for room in rooms if room.relative_to(ROOT).parts[0] in ("model", "host", "flow")
    ):
        assert len(list(room.glob("[!_]*.py"))) <= 12, room
    assert not set(LAYERS) & set(congrua.__all__)


# Beside the host: what solves, predicts a solve, or puts the processor on a board.
CHOOSERS = {
    "cli/boards.py",
    "cli/linear.py",
    "constraints/boards.py",
    "exploration/jobs.py",
    "exploration/workload.py",
    "flow/fpga/bitstream.py",
    "flow/fpga/links.py",
    "flow/verilog/network.py",
    "sim/board.py",
    "sim/engines.py",
    "sim/network.py",
}


def test_above_the_records_only_the_host_and_the_boards_name_a_unit():
    names = "|".join(UNITS)
    naming = re.compile(
        rf"\b({names}|array)Config\b"
        r"|\b(find_unit|make_config|for_unit|with_flags|unit\)? [=!]=|UNITS)"
        rf"[ (\[]+\"({names})\"",
        re.IGNORECASE,
    )
    found = {
        path.relative_to(ROOT).as_posix()
        for layer in LAYERS[LAYERS.index("units") + 1 :]
        for path in (ROOT / layer).rglob("*.py")
        if layer != "host" and naming.search(path.read_text())
    }
    assert found == CHOOSERS


def test_only_the_command_line_spells_out_flags():
    """Elsewhere `option` does, so that Python's callers see their own arguments."""
    flag = re.compile(r"(?<![\w-])--(?!with-coherent-dma)[a-z]")  # that one is LiteX's
    for path in (path for layer in LAYERS[:-1] for path in (ROOT / layer).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Call) and re.search(
                r"(Error|error|note)$", ast.unparse(node.func)
            ):
                assert not flag.search(ast.unparse(node)), f"{path}:{node.lineno}"


def test_a_cached_design_lasts_only_as_long_as_its_code(tmp_path):
    """Each key is that of a new process, on a copy of the package."""
    shutil.copytree(ROOT / "api", package := tmp_path / "congrua")
    for layer in LAYERS:
        shutil.copytree(ROOT / layer, package / layer)
    for path in package.rglob("*"):
        os.utime(path, (0, 0))
    code = f"""
import os, pathlib
from congrua import MacConfig
from congrua.flow.verilog.source import design_digest
from congrua.support import sources

def after(name, text, age):
    path = pathlib.Path("congrua", name)
    before = path.read_text()
    path.write_text(before + text)
    os.utime(path, (0, sources._STARTED - age))
    sources._is_closed.cache_clear()
    print(design_digest(MacConfig()))
    path.write_text(before)
    os.utime(path, (0, 0))

after("host/linear.py", "#", 1)
after("hw/arithmetic/lane.py", "", 1)
for name in {SHAPING}:
    after(name, "#", 1)
after("hw/arithmetic/lane.py", "", -1)
after("units/mac.py", "from mine import Mine", 1)
"""
    keys = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True).split()
    unrelated, plain, *edited, while_running, with_a_foreign_import = keys
    assert unrelated == plain != "None"
    assert len({plain, *edited}) == 1 + len(SHAPING)
    assert while_running == with_a_foreign_import == "None"


@pytest.mark.needs("verilator", "icarus", "yosys")
@pytest.mark.parametrize("origin", ["wheel", pytest.param("git", marks=pytest.mark.slow)])
def test_an_install_works_outside_the_checkout(tmp_path, origin):
    def run(*command, stdin=None):
        environment = {k: v for k, v in os.environ.items() if k != "PYTHONPATH"}
        environment["PATH"] += os.pathsep + sysconfig.get_path("scripts")  # for Yosys
        done = subprocess.run(
            command, cwd=tmp_path, input=stdin, text=True, capture_output=True, env=environment
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    run(sys.executable, "-m", "venv", "--without-pip", "venv")
    python = tmp_path / "venv/bin/python"
    pip = sys.executable, "-m", "pip", "--python", python, "install"
    if origin == "git":
        run(*pip, f"git+{ROOT.as_uri()}")
    else:
        shutil.copytree(
            ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "build", "*.egg-info")
        )
        run(sys.executable, "-m", "build", "--wheel", "--outdir", "dist", "source")
        shutil.rmtree(tmp_path / "source")
        run(*pip, "--no-deps", *tmp_path.glob("dist/*.whl"))
        # The dependencies are borrowed. A path added this way does not bring the checkout with it.
        (next(tmp_path.glob("venv/lib/*/site-packages")) / "deps.pth").write_text(
            sysconfig.get_path("purelib")
        )

    program = tmp_path / "venv/bin/congrua"
    assert str(tmp_path) in run(python, "-c", "import congrua.hw.mac.unit as m; print(m.__file__)")
    assert run(program, "solve", "-", stdin="3 2").strip() == "2/3"
    run(program, "generate", "gauss", "--lanes", "1", "--size", "2", "-o", "out")
    assert "module congrua_gauss (" in (tmp_path / "out/congrua_gauss.v").read_text()
    run(program, "build", "--board", "arty-a7", "--lanes", "1", "--size", "2", "-o", "board")
    assert "4 passed" in run(program, "regress", "mac", "--lanes", "1", "--simulator", "icarus")

    # The contributor's page, word for word, with the example installed beside Congrua.
    shutil.copytree(ROOT / "examples/own_unit", tmp_path / "examples/own_unit")
    page = (ROOT / "docs/contributing.md").read_text()
    recipe = re.search(r"### A unit of your own.*?```sh\n(.*?)```", page, re.S)[1]
    programs = {"pip": pip[:-1], "congrua": [program]}
    *_, regressed, synthesised, explored = (
        run(*programs[first], *rest)
        for first, *rest in (shlex.split(line, comments=True) for line in recipe.splitlines())
    )
    assert "--entry-bits 12" in (tmp_path / "cross/congrua_cross.v").read_text()
    assert "8 passed, 0 failed" in regressed
    assert re.search(r"DSPs +2 of", synthesised)
    assert "Recommended for ecp5-85f: cross --entry-bits 8." in explored


def test_importing_is_cheap_and_the_model_needs_no_amaranth():
    code = """
import sys, congrua
assert not [name for name in sys.modules if name.startswith(("congrua.", "numpy"))]
assert congrua.solve([[2, 4]], engine="model").x == [[2]]
print(*sorted({"amaranth", "cocotb", "jinja2", "matplotlib", "typer"} & sys.modules.keys()))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []


def test_the_version_is_above_that_of_every_release():
    def number(text):
        return tuple(map(int, text.split()[-1].split(".")))

    manifests = (ROOT / "tests/released").glob("*/manifest*.json")
    released = [number(json.loads(path.read_text())["generator"]) for path in manifests]
    assert number(congrua.__version__) > max(released)


def test_a_golden_model_asks_a_config_for_no_more_than_latencies():
    """Only a config, its cycle counts and its stimulus may know the circuits or the FPGAs."""
    knowing = {"config", "choices", "latency", "cycles", "timing", "stimulus"}
    knowing |= {"pipelined", "expansion"}
    for path in (path for path in (ROOT / "model").rglob("*.py") if path.stem not in knowing):
        assert not {"circuits", "families"}.intersection(imports(path)), path
        nodes = ast.walk(ast.parse(path.read_text()))
        asked = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
        assert not asked & {"circuit", "multiplier", "sum_reducer", "tiler", "gates"}, path


def test_only_the_adapter_uses_amaranths_private_names():
    private = re.compile(r"amaranth[\w.]*(\._| import .*\b_)|\._(lhs_signals|\w+_ports|attrs|en)\b")
    paths = (path for layer in LAYERS for path in (ROOT / layer).rglob("*.py"))
    assert [path.name for path in paths if private.search(path.read_text())] == ["internals.py"]


@pytest.mark.parametrize("unit", UNITS)
def test_a_units_folders_have_its_name(unit):
    assert all((ROOT / x).exists() for x in (f"model/{unit}", f"hw/{unit}", f"units/{unit}.py"))


def test_no_two_blocks_have_one_name():
    texts = (path.read_text() for path in (ROOT / "hw").rglob("*.py"))
    names = Counter(name for text in texts for name in re.findall(r"(?m)^class ([A-Z]\w+)", text))
    assert [name for name, count in names.items() if count > 1] == []
