"""Runs the cocotb testbench on one Verilog file under one simulator."""

import os
import re
import sys
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path
from xml.etree import ElementTree

import cocotb_tools.config
import find_libpython

from ..constraints.devices import load_device
from ..flow.fpga.gates import USUAL_DEVICE, gate_level
from ..flow.verilog.source import checked_source
from ..hw.base.contracts import BROKEN
from ..model.design.config import Config, flag
from ..support import tools
from ..support.cache import cached, digest, package_version
from ..support.errors import ToolError
from ..support.shipping import packed
from ..units.registry import find_unit
from .checker import BUS_CORNERS, CASE_FILE, CORNERS_FILE
from .ties import tied_stimulus
from .toolchain import build_program, plain_folder, require, toolchain

_TOP = "unit"
_BRIEF_TESTS = "gaps_and_stalls|reset_in_mid_job"  # between them, they hit every corner case
_IN_A_FILE_NAME = str.maketrans("^*/+()", "emdp__", ": ")
_DUMP = 'module dump; initial begin $dumpfile("dump.vcd"); $dumpvars(0, unit); end endmodule\n'


@dataclass(frozen=True)
class Case:
    """One run of the testbench. `verilog`, if given, replaces the generated source.

    With `netlist`, the run is at gate level for `device`. With `tied` too, the netlist comes from a
    user's plain script, with constants on the ports that users tie.
    """

    config: Config
    simulator: str
    seed: int
    waves: bool = False
    netlist: bool = False
    fail_fast: bool = False
    verilog: str | None = field(default=None, repr=False)
    bus: str | None = None
    device: str = USUAL_DEVICE
    tied: bool = False
    brief: bool = False  # only `_BRIEF_TESTS` run

    @property
    def name(self) -> str:
        values = (f"{key}{value}" for key, value in self.config.parameters().items())
        parts = (
            self.config.unit,
            *values,
            *filter(None, [self.bus, "tied" * self.tied]),
            self.simulator,
        )
        return re.sub(r"[^\w.-]", "_", "-".join(parts).translate(_IN_A_FILE_NAME))[-200:]

    @property
    def replay(self) -> str:
        gates = f" --netlist {flag('device', self.device)}" if self.netlist else ""
        return (
            f"congrua regress {self.config.unit} {self.config.flags()} "
            f"--simulator {self.simulator} --seed {self.seed} --waves{gates}"
            f"{f' --bus {self.bus}' if self.bus else ''}"
        )


@dataclass(frozen=True)
class Check:
    """One test of the testbench. `failure` is None if it passed."""

    name: str
    seconds: float
    failure: str | None


@dataclass(frozen=True)
class Outcome:
    """What one run of the testbench found, with its waveform if that was asked for."""

    case: Case
    checks: list[Check]
    corners: dict[str, bool]  # whether each was hit
    waves: bytes | None = field(default=None, repr=False)

    @property
    def passed(self) -> bool:
        return all(check.failure is None for check in self.checks)


def _icarus(case: Case, verilog: str, folder: Path) -> list[str]:
    (folder / "unit.v").write_text(f"`timescale 1ns/1ps\n{verilog}{_DUMP}")
    tops = ["-s", _TOP, *(["-s", "dump"] if case.waves else [])]
    tools.run(["iverilog", "-g2012", *tops, "-o", "unit.vvp", "unit.v"], folder)
    return ["vvp", "-n", "-m", cocotb_tools.config.lib_entry("vpi", "icarus"), "unit.vvp"]


def _verilator(case: Case, verilog: str) -> list[str]:
    libraries = cocotb_tools.config.libs_dir
    sources = {
        "unit.v": verilog,
        # Only the ports are made visible, which leaves Verilator free to optimise the rest.
        "ports.vlt": '`verilator_config\npublic_flat_rw -module "unit" -var "*"\n',
        "main.cpp": files("cocotb").joinpath("share/lib/verilator/verilator.cpp").read_text(),
    }
    flags = ["--vpi", "--timescale", "1ns/1ps", "-Wno-fatal", *(["--trace"] if case.waves else [])]
    flags += ["-LDFLAGS", "-Lcocotb -lcocotbvpi_verilator"]

    def build(folder: Path) -> None:
        build_program(sources, flags, ["OPT_FAST=-O0"], folder / "bench", {"cocotb": libraries})

    key = digest(sources, flags, toolchain(), package_version("cocotb"))
    return [str(cached("cocotb", key, build) / "bench"), *(["--trace"] if case.waves else [])]


def _environment(case: Case) -> dict[str, str]:
    library = find_libpython.find_libpython()
    if not library:
        raise ToolError(
            "cocotb needs a Python built with its shared library (on Debian, python3-dev)"
        )
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("COCOTB_", "PYTEST_"))}
    paths = "DYLD_LIBRARY_PATH" if sys.platform == "darwin" else "LD_LIBRARY_PATH"
    libraries = [str(cocotb_tools.config.libs_dir), *filter(None, [inherited.get(paths)])]
    tests = "tied" if case.tied else "bus" if case.bus else "suite"
    return inherited | {
        paths: os.pathsep.join(libraries),
        "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path),
        "COCOTB_TEST_MODULES": f"{__package__}.{tests}",
        "COCOTB_TEST_FILTER": _BRIEF_TESTS if case.brief else "",
        "COCOTB_MAX_FAILURES": str(int(case.fail_fast)),
        # As in cocotb's own runner. It saves a callback for each write, but Icarus needs those.
        "COCOTB_TRUST_INERTIAL_WRITES": str(int(case.simulator == "verilator")),
        "COCOTB_TOPLEVEL": _TOP,
        "COCOTB_RANDOM_SEED": str(case.seed),
        "COCOTB_REWRITE_ASSERTION_FILES": "",
        "TOPLEVEL_LANG": "verilog",
        "PYGPI_PYTHON_BIN": sys.executable,
        "GPI_USERS": f"{library};{cocotb_tools.config.pygpi_entry_point()}",
    }


def _checks(results: Path) -> list[Check]:
    checks = []
    for test in ElementTree.parse(results).iter("testcase"):
        problems = [x for x in test if x.tag in ("failure", "error", "skipped")]
        failure = (problems[0].get("message") or problems[0].text or "failed") if problems else None
        checks.append(Check(test.attrib["name"], float(test.get("time", 0)), failure))
    return checks


def run_case(case: Case) -> Outcome:
    """A failing test is an outcome. A simulation that cannot be built or started is an error."""
    require(case.simulator)
    ties = tied_stimulus(case.config, case.seed).ties if case.tied else None
    verilog = case.verilog or (
        gate_level(case.config, load_device(case.device), ties)
        if case.netlist
        else checked_source(case.config, case.bus)
    )
    record = find_unit(case.config.unit)
    with plain_folder() as folder:
        (folder / CASE_FILE).write_bytes(packed((record, case.config, case.seed, case.bus)))
        (folder / CORNERS_FILE).touch()
        command = (
            _icarus(case, verilog, folder)
            if case.simulator == "icarus"
            else _verilator(case, verilog)
        )
        log = tools.run(command, folder, environment=_environment(case))
        results, waves = folder / "results.xml", folder / "dump.vcd"
        checks = _checks(results) if results.exists() else []
        if broken := [line for line in log.splitlines() if BROKEN in line]:
            checks.insert(0, Check("contracts", 0, broken[0].strip()))
        if not checks:
            raise ToolError(f"the bench ran no test under {case.simulator}:\n{tools.tail(log)}")
        hit = (folder / CORNERS_FILE).read_text().splitlines()
        wanted = () if case.tied else BUS_CORNERS if case.bus else record.corners(case.config)
        reached = {name: name in hit for name in wanted}
        missed = ", ".join(name for name, was_hit in reached.items() if not was_hit)
        if missed and all(check.failure is None for check in checks):
            checks.append(Check("corner_cases", 0, f"never hit: {missed}"))
        return Outcome(case, checks, reached, waves.read_bytes() if case.waves else None)
