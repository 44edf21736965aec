"""The public Python: configs, models, engines, transports, the bench and the examples."""

import json
import runpy
import subprocess
import sys
from fractions import Fraction as F
from pathlib import Path
from random import Random
from types import SimpleNamespace

import numpy as np
import pytest
from cocotb_tools.runner import get_results, get_runner
from oracles import VERILATOR, awkward_rows, check_against_flint

import congrua
from congrua import GaussConfig, InputError, LiftConfig, MacConfig, ProcessorConfig, ToolError

ROOT = Path(__file__).parents[2]
SMALL = ProcessorConfig(width=12, lanes=2, size=4)


def bare(engine, convert=lambda reply: reply):
    return SimpleNamespace(exchange=lambda words: convert(engine.exchange(words)))


def test_config_is_an_object_or_a_path(tmp_path):
    (path := tmp_path / "c.toml").write_text("width = 12\nlanes = 2\nsize = 4")
    runs = [
        congrua.det([[1, 2], [3, 4]], engine="model", config=c) for c in (SMALL, path, str(path))
    ]
    assert runs[0] == runs[1] == runs[2]
    assert (runs[0].det, runs[0].primes) == (-2, [4093])
    assert congrua.det([[2]], engine="model", config=SMALL, width=8).primes == [251]
    assert congrua.to_verilog(path) == congrua.to_verilog(SMALL)
    assert congrua.build_model(path).execute([1]) == congrua.build_model(SMALL).execute([1])
    assert congrua.explore("processor", config=SMALL, order=4, lanes="1,2").points[1]["width"] == 12
    with congrua.RationalUnit(
        config=congrua.RationalConfig(format="fixed:3"), engine="model"
    ) as unit:
        assert unit.round("0.3").result == F(1, 3)


@pytest.mark.parametrize(
    "call",
    [
        congrua.build_unit,
        congrua.build_model,
        congrua.to_verilog,
        congrua.open_engine,
        congrua.synthesize,
        lambda config: congrua.generate(config, "unused"),
        lambda config: congrua.solve([[1, 1]], config=config),
    ],
)
@pytest.mark.parametrize("config", ["processor", ProcessorConfig, {"lanes": 4}, 7])
def test_what_is_no_config_is_named(call, config):
    with pytest.raises(InputError, match=r"^config .*ProcessorConfig\(\)"):
        call(config)


def test_errors_name_arguments_in_python_and_flags_on_the_command_line(cli):
    with pytest.raises(InputError, match="modulus=257 does not fit width=8: use width=9"):
        congrua.det([[1]], modulus=257, width=8, engine="model")
    run = cli("det - --modulus 257 --width 8 --engine model", stdin="1")
    assert "--modulus 257 does not fit --width 8: use --width 9" in run.err
    with pytest.raises(InputError, match="config is for mac, which cannot solve"):
        congrua.det([[1]], config=MacConfig())


@pytest.mark.parametrize(
    "config",
    [
        SMALL,
        ProcessorConfig(width=40, channels=2, size=8),
        GaussConfig(size=16),
        LiftConfig(size=8),
    ],
    ids=str,
)
@pytest.mark.parametrize(
    "convert", [np.copy, np.ndarray.tolist, lambda x: x.view(f"i{x.itemsize}")]
)
def test_exchange_alone_gives_the_whole_solver(config, convert):
    random = Random(1)
    with congrua.open_engine(config, "model") as engine:
        transport = bare(engine, convert)
        for _ in range(6):
            check_against_flint(awkward_rows(random, 6), random, transport=transport)
        found = congrua.det([[1, 2], [3, 4]], transport=transport, modulus=7)
    assert (found.det, found.engine) == (5, "transport")
    assert (
        found.cycles
        == congrua.det([[1, 2], [3, 4]], config=config, engine="model", modulus=7).cycles
    )


@pytest.mark.parametrize("name", ["model", VERILATOR])
def test_an_engine_is_a_transport_and_stays_open(name):
    with congrua.open_engine(
        ProcessorConfig(lanes=1, size=2, width=33, format="fixed:64"), name
    ) as engine:
        for method in ("lift", "float"):
            found = congrua.solve([[2, 1], [1, 3]], [1, 5], transport=engine, method=method)
            assert (found.x, found.engine) == ([[F(-2, 5)], [F(9, 5)]], name)
        with congrua.RationalUnit(transport=bare(engine)) as unit:
            assert unit.add("1/2", "1/3").result == F(5, 6)
        assert (
            engine.exchange([3, 0, 101]).tolist()
            == engine.exchange(np.array([3, 0, 7])).tolist()
            == [0]
        )


def test_what_a_transport_cannot_do_is_said():
    with congrua.open_engine(GaussConfig(size=2), "model") as engine:
        for options, error, message in [
            ({"transport": engine, "lanes": 4}, InputError, "leave out lanes"),
            ({"transport": engine, "engine": "model"}, InputError, "engine and transport both"),
            ({"transport": engine}, InputError, "only a processor works in blocks"),
            ({"transport": "dma0"}, InputError, "exchange"),
            ({"transport": bare(engine, np.zeros_like)}, ToolError, "not a Congrua core"),
            ({"transport": bare(engine, lambda reply: None)}, ToolError, "did not return"),
            ({"transport": congrua.open_engine(MacConfig(), "model")}, InputError, "no commands"),
        ]:
            with pytest.raises(error, match=message):
                congrua.det(np.eye(3, dtype=int), **options)
        for packet in [], [[1]], [2**32], [0.5]:
            with pytest.raises(InputError, match="packet"):
                engine.exchange(packet)


def test_wide_words_are_python_integers():
    config = MacConfig(lanes=4)
    with congrua.open_engine(config, "model") as engine:
        engine.exchange([config.input_layout.pack(op=1, scalar=101)])
        word = config.input_layout.pack(op=2, a=[1, 2, 3, 4], b=[50] * 4)
        assert engine.exchange(np.array([word], object)).tolist() == [500 % 101]


@pytest.mark.needs("icarus")
def test_the_bench_on_a_design_of_ones_own(tmp_path, monkeypatch):
    config = MacConfig(width=6, lanes=1, size=3)
    signals = {"tdata": "[{}:0]", "tlast": "", "tvalid": "", "tready": ""}
    ports, pins = [], []
    for own, theirs, bits in ("job", "s", config.input_bits), ("sum", "m", config.output_bits):
        for name, shape in signals.items():
            direction = "input" if (theirs == "s") != (name == "tready") else "output"
            ports.append(f"{direction} wire {shape.format(bits - 1)} {own}_{name}")
            pins.append(f".{theirs}_axis_{name}({own}_{name})")
    (tmp_path / "top.v").write_text(
        f"{congrua.to_verilog(config, 'core')}\nmodule top (input wire aclk, input wire rst, "
        f"{', '.join(ports)});\ncore core (.clk(aclk), .rst(rst), {', '.join(pins)});\nendmodule"
    )
    (tmp_path / "own_tests.py").write_text(f"""
import cocotb
from congrua import Bench, MacConfig

@cocotb.test()
async def everything(dut):
    bench = Bench(dut, {config!r}, clock="aclk", inputs="job", outputs="sum")
    await bench.start()
    await bench.gaps_and_stalls()
    await bench.words_and_cycles()
    assert "DOT" in bench.hits
""")
    monkeypatch.syspath_prepend(tmp_path)
    runner, common = get_runner("icarus"), {"hdl_toplevel": "top", "build_dir": tmp_path / "build"}
    runner.build(sources=[tmp_path / "top.v"], timescale=("1ns", "1ps"), **common)
    assert get_results(runner.test("own_tests", **common)) == (1, 0)


@pytest.mark.parametrize(
    ("example", "output"),
    [
        ("transport", "7/23 17/23 -2/23 in"),
        ("own_design", "148, and Python says 148"),
        pytest.param("morhac", "x = [14, 34, -4] / 46", marks=pytest.mark.needs("verilator")),
    ],
)
def test_examples(example, output, capsys):
    runpy.run_path(str(ROOT / "examples" / f"{example}.py"), run_name="__main__")
    assert output in capsys.readouterr().out


def test_pyright_resolves_the_package_and_its_types(tmp_path):
    """The stub in api/ has relative imports, so its names are checked where it is installed."""
    subprocess.run(["make", "-s", "build/typed"], cwd=ROOT, check=True)
    lines = [f"reveal_type(congrua.{name})" for name in ["solve([]).x", *congrua.__all__]]
    (probe := tmp_path / "probe.py").write_text("\n".join(["import congrua", *lines]))
    command = [sys.executable, "-m", "pyright", "--outputjson", "--pythonpath", sys.executable]
    command += ["-p", ROOT, "tests", "bench", "examples", probe]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    messages = [found["message"] for found in json.loads(done.stdout)["generalDiagnostics"]]
    assert [text for text in messages if 'Import "congrua' in text or 'Import ".' in text] == []
    types = [text for text in messages if text.startswith('Type of "congrua.')]
    assert (len(types), [text for text in types if text.endswith('"Unknown"')]) == (len(lines), [])
    assert 'Type of "congrua.solve([]).x" is "list[list[Fraction]] | None"' in messages
