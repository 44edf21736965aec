import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from congrua.support.cache import cached

SYSTEM = "5 2 0 3\n1 3 6 2\n2 1 4 1\n"


@pytest.mark.needs("verilator")
def test_solve_runs_on_the_verilog_by_default(cli):
    result = cli("solve - --json", stdin=SYSTEM).json
    assert (result["status"], result["x"]) == ("unique", [["7/23"], ["17/23"], ["-2/23"]])
    assert (result["engine"], result["primes"][0]) == ("verilator", 262139)
    assert 0 < result["cycles"]["compute"] < result["cycles"]["total"]


@pytest.mark.parametrize(
    ("command", "text", "status", "out"),
    [
        ("solve", SYSTEM, 0, " 7/23\n17/23\n-2/23\n"),
        ("solve", "1 1\n1 2\n", 1, ""),
        ("det", "1/2 0.25\n1 1e1\n", 0, "19/4\n"),
        ("det --modulus 7", "1 2\n3 4\n", 0, "5\n"),
        ("rank", "0.1 0.3\n1 3\n", 0, "1\n"),
        ("rref", "2 1\n4 2\n", 0, "1  1/2\n0    0\n"),
        ("inverse", "2 0\n0 -4\n", 0, "1/2     0\n  0  -1/4\n"),
        ("inverse", "1 1\n1 1\n", 1, ""),
        ("nullspace", "1 2\n", 0, "-2  1\n"),
        ("det", "1 2\n3 x\n", 2, ""),
        ("det --lanes 0", "1\n", 2, ""),
    ],
)
def test_output_and_exit_status(cli, command, text, status, out):
    run = cli(command, "- --engine model", stdin=text)
    assert (run.status, run.out) == (status, out)
    assert run.err or not status


def test_numbers_past_pythons_digit_limit(cli):
    digits = "7" * 5000
    assert cli("det - --engine model --width 64 --json", stdin=digits).json["det"] == digits


def test_a_missing_tool_says_what_to_install(cli, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda *args, **named: None)
    run = cli("det - --engine icarus", stdin="2")
    assert run.status == 3
    assert "apt-get install iverilog" in run.err
    run = cli("det - --lanes 1 --size 1 --json", stdin="2")
    assert (run.json["det"], run.json["engine"]) == ("2", "amaranth")
    assert "Amaranth's simulator" in run.err


def test_generate_replaces_only_its_own_files(cli):
    assert cli("generate mac --lanes 1 --name core -o out").status == 0
    assert cli("generate mac --lanes 2 --name core -o out").status == 0
    verilog = Path("out/core.v")
    assert "--lanes 2" in verilog.read_text()
    verilog.write_text("// mine")
    run = cli("generate mac --lanes 1 --name core -o out")
    assert (run.status, verilog.read_text()) == (2, "// mine")
    assert "left alone" in run.err


def test_runs_that_share_the_cache_build_once(tmp_path, monkeypatch):
    monkeypatch.setenv("CONGRUA_CACHE", str(tmp_path))
    builds = []

    def build(folder):
        builds.append(folder)
        (folder / "part").write_text("whole")

    def fail(folder):
        (folder / "part").write_text("half")
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cached("kind", "key", fail)
    with ThreadPoolExecutor(8) as pool:
        folders = list(pool.map(lambda _: cached("kind", "key", build), range(8)))
    assert len(builds) == 1
    assert {(folder / "part").read_text() for folder in folders} == {"whole"}
