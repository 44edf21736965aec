"""`mac` with a modulus built in, and the array and `mac` with each `dsp` and `reduction`."""

from random import Random

import pytest

import congrua
from congrua import GaussConfig, InputError, MacConfig, ProcessorConfig
from congrua.circuits.reductions.choice import REDUCTIONS
from congrua.hw.processor.unit import resources
from congrua.model.mac.config import MacOp
from congrua.model.mac.model import MacModel
from congrua.sim.engines import open_engine
from congrua.sim.runner import Case, run_case
from congrua.units.settings import config_text, load_config

SYSTEM = [[2, 1, 5], [1, 3, 10]]


@pytest.mark.parametrize("modulus", [3, 127, 3329, 8380417, 2**64 - 2**32 + 1])
@pytest.mark.parametrize("reduction", REDUCTIONS)
def test_built_in_reducers_take_the_whole_range_of_their_sums(modulus, reduction):
    random = Random(modulus)
    for lanes, size in (1, 1), (3, 7), (16, 4096):
        config = MacConfig(modulus=modulus, reduction=reduction, lanes=lanes, size=size)
        operand = 2**config.width - 1
        for circuit, most, bits in (
            (config.sum_reducer, operand * max(size * operand, operand + 1), config.factor_bits),
            (config.total_reducer, lanes * (modulus - 1), 0),
        ):
            multiples = [0, most - most % modulus, random.randint(0, most // modulus) * modulus]
            beside = [x + step for x in multiples for step in (-1, 0, 1) if 0 <= x + step <= most]
            for value in most, *beside, *(random.randint(0, most) for _ in range(8)):
                expected = value * pow(2, -bits, modulus) % modulus
                assert circuit.evaluate(value=value) == {"residue": expected}


def test_a_built_in_modulus_works_from_reset_and_refuses_any_other():
    config = MacConfig(modulus=3329, lanes=2, reducers=2, size=2)
    assert config.input_layout.offsets == MacConfig(width=12, lanes=2).input_layout.offsets
    pack, reply = config.input_layout.pack, config.output_layout.pack
    product = pack(op=MacOp.MULTIPLY, a=[4095, 17], b=[4095, 1175])
    products = reply(results=[4095**2 % 3329, 1])
    with open_engine(config, "amaranth") as engine:
        for word, expected in (
            (product, products),
            (pack(op=MacOp.MODULUS, scalar=3331), reply(refused=1)),
            (product, products),
            (pack(op=MacOp.MODULUS, scalar=3329), 0),
        ):
            assert list(engine.execute([word]).words) == [expected]


def test_montgomerys_factor_comes_only_when_asked_for_and_is_stated(tmp_path):
    assert MacConfig(modulus=8380417).factor_bits == 0  # though its reducer would be the smallest
    config = MacConfig(modulus=3329, lanes=1, size=16, reduction="montgomery")
    word = config.input_layout.pack(op=MacOp.MULTIPLY, a=[256], b=[512])
    assert MacModel(config).execute([word]).words == [2]
    congrua.generate(config, tmp_path)
    assert any("times 2^-16" in path.read_text() for path in tmp_path.rglob("*.md"))


@pytest.mark.parametrize(
    ("kind", "given", "message"),
    [
        (MacConfig, {"modulus": 3328}, "must be odd"),
        (MacConfig, {"modulus": 2**64 + 13}, "may have 64"),
        (MacConfig, {"modulus": 3329, "width": 11}, "has 12 bits"),
        (MacConfig, {"modulus": 3329, "reduction": "guess"}, "must be one of"),
        (MacConfig, {"reduction": "montgomery"}, "built in"),
        (GaussConfig, {"reduction": "fold"}, "divide, barrett"),
        (GaussConfig, {"dsp": "9x9"}, "must be one of"),
    ],
)
def test_bad_choices_are_named(kind, given, message):
    with pytest.raises(InputError, match=message):
        kind(**given)


def test_the_choices_are_stored_only_if_made(tmp_path):
    for config in MacConfig(), ProcessorConfig(reduction="auto"):
        assert not {"modulus", "reduction", "dsp"} & set(config.parameters())
    for config in MacConfig(modulus=2**64 - 59), ProcessorConfig(reduction="barrett", dsp="none"):
        (tmp_path / "config.toml").write_text(config_text(config))
        assert load_config(tmp_path / "config.toml") == config


def test_a_24_bit_lane_is_two_xilinx_dsps():
    config = GaussConfig(width=24, lanes=4).for_dsp("25x18")
    assert resources(config).dsps("xc7") == 2 * (config.lanes + 1)


def test_a_host_needs_neither_choice_to_use_a_core():
    config = ProcessorConfig(width=24, lanes=2, size=4, dsp="25x18", reduction="barrett")
    with open_engine(config, "model") as engine:
        for options in {}, {"config": config}, {"dsp": "25x18"}:
            assert list(congrua.solve(SYSTEM, transport=engine, **options).x) == [[1], [3]]


def test_solve_passes_both_choices_to_the_hardware():
    choices = {}, {"reduction": "barrett"}, {"dsp": "none"}
    found = [congrua.solve(SYSTEM, engine="model", width=32, **each) for each in choices]
    assert all(list(each.x) == [[1], [3]] for each in found)
    assert len({each.cycles.total for each in found}) == len(choices)


@pytest.mark.slow
def test_build_tiles_for_the_boards_device(tmp_path):
    def built(name, **given):
        files = congrua.build(
            "arty-a7", tmp_path / name, GaussConfig(width=24, lanes=1, size=1, **given)
        ).files
        return [path.read_text() for path in files if path.suffix == ".v"]

    assert built("open") == built("xilinx", dsp="25x18") != built("lattice", dsp="18x18")


@pytest.mark.slow
@pytest.mark.needs("verilator")
@pytest.mark.parametrize(
    "config",
    [
        MacConfig(modulus=3, lanes=1, size=1),
        MacConfig(modulus=3329, lanes=5, reducers=2, size=3, reduction="montgomery"),
        MacConfig(modulus=3329, width=16, lanes=4, size=9, reduction="table", dsp="none"),
        MacConfig(modulus=2**64 - 59, lanes=2, size=2, reduction="barrett", dsp="27x18"),
        MacConfig(width=33, lanes=3, size=5, reduction="barrett", dsp="25x18"),
        ProcessorConfig(width=24, lanes=4, channels=2, size=9, reduction="barrett", dsp="25x18"),
        ProcessorConfig(width=4, lanes=18, size=6, reduction="barrett", dsp="none"),
        ProcessorConfig(width=64, lanes=4, size=5, reduction="barrett", dsp="27x18"),
    ],
    ids=lambda config: f"{config.unit} {config.flags()}",
)
def test_more_choices_pass_the_regression(config):
    outcome = run_case(Case(config, "verilator", seed=1))
    assert [check.failure for check in outcome.checks] == [None] * 4, outcome.case.replay
