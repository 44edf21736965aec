"""The unit `mulmod` and its block. Its bench runs in test_regress.py."""

from pathlib import Path
from random import Random

import pytest
from amaranth.hdl import Assert, Assume, Cover
from blocks import Clocked
from moduli import BLS12_381, GOLDILOCKS
from proofs import Proof

import congrua
from congrua import ModularMultiplier, MulmodConfig
from congrua.circuits import tiler
from congrua.circuits.circuit import Circuit
from congrua.circuits.gates import Multiply
from congrua.circuits.words import Word
from congrua.hw.base.registers import delay
from congrua.sim.runner import Case, run_case
from congrua.support import tools


@pytest.mark.parametrize("stages", [1, 3, None, 12])
def test_the_block_moves_only_when_enabled(stages):
    sim, random = Clocked(block := ModularMultiplier(3329, stages=stages)), Random(1)
    wanted, found = [], []
    for _ in range(60):
        a, b, enable = random.getrandbits(12), random.getrandbits(12), random.random() < 0.7
        sim.set(block, a=a, b=b, enable=enable)
        if enable:
            wanted.append(a * b % 3329)
            found.append(sim.get(block.product))
        sim.tick()
    assert block.latency == (stages or block.config.stages)
    assert found[block.latency :] == wanted[: -block.latency]


@pytest.mark.needs("icarus")
@pytest.mark.parametrize(
    "config",
    [
        MulmodConfig(modulus=2**255 - 19),
        pytest.param(MulmodConfig(modulus=BLS12_381), marks=pytest.mark.slow),
        MulmodConfig(modulus=3, stages=1),
        MulmodConfig(modulus=2**31 - 2**27 + 1, reduction="montgomery", stages=4),
        MulmodConfig(modulus=12289, reduction="barrett", dsp="none"),
        MulmodConfig(width=20, reduction="barrett", dsp="27x18"),
        MulmodConfig(width=9),
    ],
    ids=lambda config: f"{config.width}-{config.reduction}",
)
def test_the_verilog_equals_the_model(config):
    outcome = run_case(Case(config, "icarus", seed=1))
    assert [check.failure for check in outcome.checks] == [None] * 4, outcome.case.replay


@pytest.mark.needs("yosys")
@pytest.mark.parametrize(
    "parameters",
    [
        {"modulus": 29, "reduction": "fold"},
        {"modulus": 23, "reduction": "table"},
        {"width": 4, "reduction": "barrett"},
    ],
    ids=lambda parameters: parameters["reduction"],
)
def test_every_product_is_proved_right(parameters, tmp_path):
    m = (proof := Proof(tmp_path)).m
    m.submodules.block = block = ModularMultiplier(**parameters, stages=3)
    proof.free(block.a, block.b)
    p = parameters.get("modulus")
    if p is None:
        proof.free(block.modulus, block.constant)
        m.d.comb += Assume(block.modulus[0] & block.modulus[-1] & (block.a < block.modulus))
        m.d.comb += Assume(block.constant == 256 // block.modulus)
        p = block.modulus
    wanted = delay(m, "wanted", block.a * block.b % p, 3)
    with m.If(proof.age(3) == 3):
        m.d.comb += [Assert(block.product == wanted), Cover(block.product == 7)]
    proof.run("prove", 5)


@pytest.mark.needs("icarus")
def test_the_bundle_states_the_factor_and_passes_its_testbench(cli):
    assert cli("generate mulmod --modulus 2^64-2^32+1 --reduction montgomery -o out").status == 0
    folder = Path("out").absolute()
    assert "Montgomery's factor, 2^-64" in (folder / "congrua_mulmod.md").read_text()
    stored = congrua.load_config(folder / "congrua_mulmod.json")
    assert stored == MulmodConfig(modulus=GOLDILOCKS, reduction="montgomery")
    tools.run(["iverilog", "-o", "tb", "congrua_mulmod_tb.v", "congrua_mulmod.v"], folder)
    assert "PASS" in tools.run(["vvp", "-n", "tb"], folder)
    Path("c.toml").write_text('unit = "mulmod"\nmodulus = "2^255-19"\n')
    assert congrua.load_config("c.toml").modulus == 2**255 - 19


def test_a_negative_constant_fits_its_dsp():
    """Karatsuba's step can make one, which Yosys would stretch over a second DSP."""
    x, target = tiler.any_word("x", 17), MulmodConfig().tiler.target
    product = tiler._tile(x, Word.constant(-109227)).added("product")
    circuit = Circuit({"x": x}, {"y": product}, target)
    (dsp,) = (gate for gate in circuit.gates if isinstance(gate, Multiply))
    assert [word.low for word in dsp.operands if word.is_constant] == [109227]
    assert circuit.evaluate(x=99999) == {"y": -109227 * 99999}


def test_explore_compares_every_reduction_and_depth(cli):
    result = cli("explore mulmod --modulus 3329 --json").json
    points = {(point["reduction"], point["stages"]): point for point in result["points"]}
    assert {name for name, _ in points} == {"fold", "table", "barrett", "montgomery", "divide"}
    full = MulmodConfig(modulus=3329, reduction="fold").stages
    assert [stages for name, stages in points if name == "fold"] == list(range(1, full + 1))
    assert points["montgomery", 1]["caveat"] == "times 2^-12"
    assert result["recommended"]["reduction"] != "montgomery"


@pytest.mark.parametrize(("device", "steps"), [("ecp5-85f", [1, 1, 4]), ("xc7", [1, 1, 2])])
def test_explore_shows_the_dsps_steps(cli, device, steps):
    points = cli("explore mulmod --width 8..24:8 --json --device", device).json["points"]
    assert [point["dsps_estimate"] for point in points] == steps


@pytest.mark.needs("yosys")
def test_yosys_agrees_with_the_plan():
    area = congrua.synthesize(config := MulmodConfig(modulus=3329)).area
    assert (area.dsps, abs(area.luts - config.circuit.luts) < 10) == (1, True)
    assert congrua.synthesize(MulmodConfig(modulus=GOLDILOCKS), "xc7").area.dsps <= 12
