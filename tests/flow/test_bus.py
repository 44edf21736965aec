"""A core behind registers, and in a LiteX SoC."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from litex.build.sim import SimPlatform
from litex.soc.cores.cpu import CPUS
from litex.soc.integration.soc import SoCBusHandler
from litex.soc.integration.soc_core import SoCMini

import congrua
from congrua import GaussConfig, InputError, MacConfig
from congrua.model.interface.registers import BUSES, REGISTERS
from congrua.sim.runner import Case, run_case

SMALL = GaussConfig(width=4, lanes=1, size=2)


@pytest.mark.needs("verilator", "icarus")
@pytest.mark.parametrize(
    ("config", "bus", "simulator"),
    [
        (SMALL, "axi-lite", "verilator"),
        (GaussConfig(width=33, lanes=1, size=2), "wishbone", "icarus"),
    ],
)
def test_the_wrapper_equals_the_model(config, bus, simulator):
    outcome = run_case(case := Case(config, simulator, seed=1, bus=bus))
    assert [check.failure for check in outcome.checks] == [None] * 3
    assert case.replay.endswith(f"--bus {bus}")


@pytest.mark.parametrize("bus", BUSES)
def test_one_map_in_the_header_the_datasheet_and_the_manifest(bus, cli):
    assert cli(f"generate gauss {SMALL.flags()} --name u --bus {bus} -o one").status == 0
    header, sheet = (Path(f"one/u.{end}").read_text() for end in ("h", "md"))
    for register in REGISTERS:
        assert f"#define U_REG_{register.name} 0x{register.offset:02x}u" in header
        assert f"| 0x{register.offset:02x} | {register.name} |" in sheet
    assert ("s_axis" in sheet, json.loads(Path("one/u.json").read_text())["version"]) == (False, 2)
    assert cli("generate --config one/u.json -o two").status == 0
    assert all(f.read_bytes() == Path("two", f.name).read_bytes() for f in Path("one").iterdir())


def test_an_unknown_bus_is_refused(cli):
    for command in "generate -o out", "regress":
        run = cli(command, "gauss --bus pci")
        assert (run.status, "axi-lite" in run.err) == (2, True)


def test_one_call_adds_a_core_to_a_soc(tmp_path):
    soc = SoCMini(SimPlatform("SIM", []), 100e6)
    paths = congrua.add_to_litex(soc, SMALL, tmp_path, name="solver")
    assert {"solver_reader", "solver_writer"} <= soc.bus.masters.keys()
    used = set(
        re.findall(r"solver_(\w+)_(?:read|write)\(", (tmp_path / "solver_litex.c").read_text())
    )
    assert used == {csr.name for csr in soc.solver.get_csrs()}
    assert soc.platform.sources[0][0] == str(paths[0])
    with pytest.raises(InputError, match="speak the command protocol"):
        congrua.add_to_litex(soc, MacConfig(), tmp_path, name="other")
    for config in SMALL, GaussConfig(width=40):
        with pytest.raises(InputError):
            congrua.add_to_litex(soc, config, tmp_path, name="solver")


def soc_with(cpu, **settings):
    """LiteX's class of that CPU, not built: most need sources that are not installed."""
    soc = SoCMini(SimPlatform("SIM", []), 100e6)
    stand_in = object.__new__(CPUS[cpu])
    vars(stand_in).update(settings)
    vars(soc)["cpu"] = stand_in
    return soc


@pytest.mark.parametrize("cpu", ["vexiiriscv", "naxriscv", "vexriscv_smp", "minerva", "cva6"])
def test_a_soc_with_stale_caches_is_refused(cpu, tmp_path):
    with pytest.raises(InputError, match="--with-coherent-dma"):
        congrua.add_to_litex(soc_with(cpu), SMALL, tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_a_coherent_soc_is_taken(tmp_path):
    ported = soc_with("vexiiriscv")
    ported.dma_bus = SoCBusHandler()
    for soc in ported, soc_with("vexriscv"), soc_with("vexriscv_smp", wishbone_memory=True):
        congrua.add_to_litex(soc, SMALL, tmp_path)
        assert "congrua_reader" in getattr(soc, "dma_bus", soc.bus).masters
    congrua.add_to_litex(soc_with("cva6"), SMALL, tmp_path, assume_coherent=True)

    # C++ must ask for the function by its C name.
    (tmp_path / "use.cpp").write_text('#include "congrua_litex.h"\nauto f = congrua_litex_open;')
    subprocess.run(["g++", "-c", "use.cpp"], cwd=tmp_path, check=True)
    assert "U congrua_litex_open" in subprocess.check_output(["nm", tmp_path / "use.o"], text=True)


@pytest.mark.slow
@pytest.mark.needs("verilator")
def test_the_soc_example(tmp_path):
    if not shutil.which("riscv64-unknown-elf-gcc"):
        pytest.skip("the firmware needs Debian's gcc-riscv64-unknown-elf")
    example = Path(__file__).parents[2] / "examples" / "soc" / "run.py"
    printed = subprocess.check_output([sys.executable, example, tmp_path], text=True)
    assert "The solutions agree" in printed
    assert int(re.search(r"textbook: \d+ cycles, (\d+) times", printed)[1]) >= 20
