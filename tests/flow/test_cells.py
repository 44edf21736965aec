"""`synth` and `explore` on standard cells."""

import gzip
import re
import shutil
from pathlib import Path

import pytest

import congrua
from congrua import InputError, MacConfig, MulmodConfig, ProcessorConfig
from congrua.flow.cells.liberty import load_library
from congrua.units.registry import find_unit

OSU = Path("/usr/share/qflow/tech/osu018/osu018_stdcells.lib")  # Debian's qflow-tech-osu018
TINY = MulmodConfig(modulus=7)

pytestmark = pytest.mark.needs("yosys", "sta", str(OSU))


def edited(folder, pattern, replacement):
    text, count = re.subn(pattern, replacement, OSU.read_text(), flags=re.DOTALL)
    assert count
    (folder / "edited.lib").write_text(text)
    return folder / "edited.lib"


def test_the_area_is_that_of_the_netlists_cells_and_the_ram_is_only_counted(cli):
    config = MacConfig(width=4, lanes=1, size=2)
    found = congrua.synthesize(config, liberty=OSU)
    areas = dict(re.findall(r"cell \((\w+)\) \{.*?area : ([\d.]+)", OSU.read_text(), re.DOTALL))
    netlist = (found.logs / "gates.v").read_text()
    cells = re.findall(r"^  (\w+) \S+ +\($", netlist, re.MULTILINE)
    assert found.area == sum(float(areas[cell]) for cell in cells)
    assert found.ram_bits == find_unit("mac").resources(config).memory_bits > 0
    assert re.search(r"input \S+u_queue\.data\[0\]", netlist)
    assert 200 < found.fmax_mhz < 1000  # from 10 to 50 gates of 180 nm

    run = cli(f"synth mac {config.flags()} --json --liberty", OSU)
    assert found.figures().items() <= run.json.items()
    assert list(found.figures()) == ["area", "ram_bits", "fmax_mhz", "power_mw"]
    said = cli(f"synth mac {config.flags()} --liberty", OSU).out
    assert all(x in said for x in ("no wires", "activity of 0.1", "highest clock", "osu018"))


def test_the_librarys_units_are_heeded(tmp_path):
    """The same tables in tenths of a nanosecond, and in tenths of a picofarad."""
    usual = congrua.synthesize(TINY, liberty=OSU)
    fast = congrua.synthesize(TINY, liberty=edited(tmp_path, '"1ns"', '"100ps"'))
    light = congrua.synthesize(TINY, liberty=edited(tmp_path, r"\(1,pf\)", "(100,ff)"))
    assert fast.fmax_mhz == pytest.approx(10 * usual.fmax_mhz, rel=0.1)
    energy = [x.power_mw / x.fmax_mhz for x in (usual, fast, light)]
    assert energy[1:] == pytest.approx([energy[0], energy[0] / 10], rel=0.1)


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", " \n").encode("utf-16"),
        lambda text: text.replace("delay model", "d\N{MICRO SIGN} {").encode("cp1252"),
        lambda text: gzip.compress(text.encode()),
    ],
    ids=["windows", "utf-16", "code page", "gzip"],
)
def test_a_file_is_the_same_library_however_it_was_saved(tmp_path, encode):
    (tmp_path / "saved").write_bytes(encode(OSU.read_text()))
    assert load_library(tmp_path / "saved").text == load_library(OSU).text


def test_no_tool_sees_the_files_name(tmp_path):
    odd = shutil.copy(OSU, tmp_path / 'my $cells [1]; "é" {\n.txt')
    assert congrua.synthesize(TINY, liberty=odd) == congrua.synthesize(TINY, liberty=OSU)


@pytest.mark.parametrize(
    ("pattern", "replacement", "message"),
    [
        (r"\A.*", "", "is not a Liberty file"),
        (r"cell \(XOR2X1.*", "", "is cut short"),
        (r"\Z", "library(second) {}", r"line \d+: the library ends here"),
        (r"\bff \(", "latch (", "has no flip-flop"),
        (r'"\(!A\)"', '"A"', "has no inverter"),
        ('"1ns"', '"1 week"', "line 14: time_unit is"),
        ('leakage_power_unit : "1nW";', "", "has no leakage_power_unit"),
        ("nom_process : 1;", "nom_process : : ( 1;", "Syntax error .* line 29"),
        (r"(cell \(DFFPOSX1\) \{\s*)area : \d+;", r"\1", "no area for DFFPOSX1"),
        (r"\w*voltage : 1\.8;", "", "supply voltage"),
        (r"\ncell \(\w*BUF\w*\) \{.*?\n\}", "", "It needs a buffer"),
    ],
)
def test_a_bad_library_is_refused_with_the_cause(tmp_path, pattern, replacement, message):
    with pytest.raises(InputError, match=rf"edited\.lib.*{message}"):
        congrua.synthesize(TINY, liberty=edited(tmp_path, pattern, replacement))


@pytest.mark.parametrize("command", ["synth", "explore"])
def test_mistakes_have_their_statuses(cli, monkeypatch, command):
    def refusal(*arguments):
        run = cli(f"{command} mulmod --modulus 7", *arguments)
        return run.status, run.err

    assert refusal("--liberty none.lib")[0] == 2
    for flag in "--route", "--device xc7":
        status, message = refusal(f"{flag} --liberty", OSU)
        assert (status, f"{flag.split()[0]} is for an FPGA" in message) == (2, True)
    monkeypatch.setenv("PATH", "")
    status, message = refusal("--liberty", OSU)
    assert (status, "OpenSTA is not installed" in message) == (3, True)


def test_explore_ranks_by_time_at_each_points_own_clock(cli):
    run = cli("explore mulmod --modulus 7,61 --jobs 1 --json --html r.html --liberty", OSU)
    small, large = points = run.json["points"]
    assert congrua.synthesize(TINY, liberty=OSU).figures().items() <= small.items()
    for point in points:
        assert point["time_us"] == pytest.approx(point["cycles"] / point["fmax_mhz"], rel=1e-4)
        assert point["energy_nj"] == pytest.approx(point["time_us"] * point["power_mw"], rel=1e-4)
        assert not [key for key in point if re.search("estimate|fits|percent|luts", key)]
    assert small["area"] < large["area"]
    assert small["time_us"] < large["time_us"]
    assert [(x["pareto"], x["recommended"]) for x in points] == [(True, True), (False, False)]
    page = Path("r.html").read_text()
    assert all(x in page for x in ("no wires", "Energy against area", "osu018_stdcells"))
    assert "ecp5" not in page + run.out
    assert cli("explore mulmod --clock 100 --liberty", OSU).status == 2


@pytest.mark.slow
def test_a_small_processor_has_no_register_that_drives_too_much():
    found = congrua.synthesize(ProcessorConfig(width=12, lanes=4, size=8), liberty=OSU)
    assert found.fmax_mhz > 240  # it is 182 without buffers after the flip-flops
    assert found.area > 0 < found.power_mw
