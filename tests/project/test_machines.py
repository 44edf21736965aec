"""Ordinary machines: odd paths, missing tools, damaged caches, and places to write to."""

import os
import shutil
import stat
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import congrua
from congrua import MacConfig
from congrua.sim import toolchain
from congrua.support import parallel, tools
from congrua.support.cache import cached

DET = "det - --engine model -o"


@pytest.mark.needs("verilator", "icarus")
def test_a_first_run_with_spaces_in_every_path_and_no_perl(tmp_path):
    home = tmp_path / "my proj\xe9ct"
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", home / "venv"], check=True)
    packages, ours = (
        next(home.glob("venv/lib/*/site-packages")),
        Path(sysconfig.get_path("purelib")),
    )
    for item in ours.iterdir():
        moved = item.name in ("verilator", "cocotb")
        shutil.copytree(item, packages / item.name) if moved else (packages / item.name).symlink_to(
            item
        )
    for folder in "bin", "tmp":
        (home / folder).mkdir()
    for folder in map(Path, os.get_exec_path()):
        for tool in folder.glob("*") if folder.is_dir() else ():
            if not tool.name.startswith("perl") and not os.path.lexists(home / "bin" / tool.name):
                (home / "bin" / tool.name).symlink_to(tool)
    places = {"PATH": "bin", "TMPDIR": "tmp", "CONGRUA_CACHE": "cache"}
    environment = os.environ | {name: str(home / folder) for name, folder in places.items()}

    def run(command):
        program = [str(home / "venv/bin/python"), "-m", "congrua", *command.split()]
        return tools.run(program, home, environment=environment)

    assert run("rational add 1/2 1/3 --format fixed:3").strip().endswith("5/6")
    assert "8 passed" in run("regress mac --width 4 --lanes 1 --size 1 --jobs 1")


@pytest.mark.parametrize(
    "damage", [Path.unlink, lambda p: p.write_text(""), lambda p: p.write_text("wholE")]
)
def test_a_damaged_cache_entry_is_built_again(tmp_path, monkeypatch, damage):
    monkeypatch.setenv("CONGRUA_CACHE", str(tmp_path))

    def part():
        return cached("kind", "key", lambda folder: (folder / "part").write_text("whole")) / "part"

    damage(part())
    assert part().read_text() == "whole"


@pytest.mark.needs("icarus")
def test_a_run_outlives_an_emptied_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("CONGRUA_CACHE", str(tmp_path))
    for _ in range(2):
        with congrua.RationalUnit("fixed:3", engine="icarus") as unit:
            assert str(unit.add("1/2", "1/3").result) == "5/6"
        for path in [*tmp_path.rglob("*.v"), *tmp_path.rglob("*.vvp")]:
            path.write_text("")


@pytest.mark.needs("verilator")
def test_a_system_verilators_version_is_read(tmp_path, monkeypatch):
    def install(version, time):
        (program := tmp_path / "verilator_bin").write_text(
            f"#!/bin/sh\necho Verilator {version} 2025"
        )
        program.chmod(0o755)
        os.utime(program, (time, time))

    monkeypatch.setattr(toolchain, "_from_wheel", lambda: None)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    install("5.006", 1)
    assert "is Verilator 5.006: install version 5.036 or later" in toolchain.missing_for(
        "verilator"
    )
    install("5.036", 2)
    before = toolchain.toolchain()
    install("5.040", 3)
    assert (toolchain.missing_for("verilator"), toolchain.toolchain() != before) == (None, True)


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="this system has no affinity")
def test_jobs_follow_the_affinity():
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(allowed)])
    try:
        with parallel.workers() as pool:
            assert pool._jobs == 1
    finally:
        os.sched_setaffinity(0, allowed)


@pytest.mark.needs("icarus")
def test_a_cluster_without_congrua(tmp_path, cli):
    """The scheduler needs none. A worker does, and one line says so."""
    (tmp_path / "absent").mkdir()
    (tmp_path / "absent/congrua.py").write_text(
        "raise ModuleNotFoundError('No module named congrua')"
    )
    without, processes = os.environ | {"PYTHONPATH": str(tmp_path / "absent")}, []

    def start(kind, environment, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{kind}", "--host", "127.0.0.1"]
        command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0", *arguments]
        processes.append(
            subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True)
        )
        return processes[-1]

    try:
        log = start("scheduler", without, "--port", "0", "--idle-timeout", "300s").stderr
        address = next(line.split()[-1] for line in log if "Scheduler at:" in line)
        options = address, "--no-nanny", "--nthreads", "1", "--death-timeout", "60"
        worker = start("worker", without, *options)
        run = cli("regress mac --simulator icarus --scheduler", address)
        assert (run.status, "a worker cannot run Congrua" in run.err.splitlines()[-1]) == (3, True)
        worker.kill()
        start("worker", os.environ, *options)
        config = MacConfig(width=4, lanes=1, size=1)
        assert congrua.regress([config], simulator="icarus", scheduler=address)[0].passed
    finally:
        for process in processes:
            process.kill()
            process.communicate()


def test_output_to_devices_and_pipes(cli, tmp_path):
    assert cli(DET, "/dev/null", stdin="2").status == 0
    assert Path("/dev/null").is_char_device()
    command = [sys.executable, "-m", "congrua", *DET.split(), "/dev/stdout"]
    assert subprocess.run(command, input="2", text=True, capture_output=True).stdout == "2\n"
    (log := tmp_path / "log").write_text("kept\n")
    with log.open("a") as file:
        subprocess.run(command, input="2", text=True, stdout=file, check=True)
    assert log.read_text() == "kept\n2\n"


def test_an_empty_file_is_taken_and_a_mode_is_kept(cli):
    (path := Path("out.txt")).touch(0o600)
    for number in "23":
        assert cli(DET, path, stdin=number).status == 0
        assert (path.read_text(), stat.S_IMODE(path.stat().st_mode)) == (f"{number}\n", 0o600)


@pytest.mark.parametrize(
    "command", [DET, "study growth --order 2 --csv", "generate mac --lanes 1 -o"]
)
def test_a_loop_of_links_is_bad_input(cli, command):
    Path("a").symlink_to("b")
    Path("b").symlink_to("a")
    run = cli(command, "a", stdin="2")
    assert (run.status, "symbolic links" in run.err) == (2, True)
