"""The cycles that the headline times rest on, and the layouts of the fast path."""

from random import Random
from types import SimpleNamespace

import numpy as np
import pytest
from oracles import VERILATOR, from_flint, random_rows, to_flint

import congrua
from congrua import ProcessorConfig
from congrua.model.design.presets import PROCESSORS
from congrua.model.interface import protocol
from congrua.model.lift.layout import Layout, layout

PRESET, PRIME = PROCESSORS["ecp5-85f"], 262139
EIGHT_CHANNELS = ProcessorConfig(channels=8, lanes=16, size=128)


def solved(a, b, **options):
    found = congrua.solve(a, b, **options)
    assert found.x == from_flint(to_flint(a).solve(to_flint(b)))
    return found


def system(order, bits):
    random = Random(order)
    return random_rows(random, order, order, bits), random_rows(random, order, 1, bits)


@pytest.mark.parametrize(
    ("order", "bits", "cycles"),
    [(256, 16, 852_206), (256, 18, 911_961), (128, 64, 1_163_420), (64, 16, 61_709)],
)
def test_the_presets_cycles(order, bits, cycles):
    found = solved(*system(order, bits), config=PRESET, engine="model")
    assert (found.method, found.cycles.total) == ("lift", cycles)


def test_eight_channels_keep_the_matrix_between_rounds():
    found = solved(*system(128, 16), config=EIGHT_CHANNELS, method="rns", engine="model")
    assert found.cycles.total == 1_399_467 <= 1_400_000


@pytest.mark.parametrize(
    ("order", "signed_limit", "expected"),
    [
        (256, 2**17 - 1, Layout(1, kept=True)),
        (256, 2**17, None),
        (128, 2**63 - 1, Layout(4, kept=True)),
        (128, 2**124, Layout(7, kept=True)),
        (128, 2**126, None),
        (170, 2**30, Layout(2, kept=False)),
    ],
)
def test_what_the_preset_can_lift(order, signed_limit, expected):
    assert layout(PRESET, order, signed_limit, PRIME) == expected


@pytest.mark.parametrize("prime", [3, 11, 13])
def test_limbs_add_up_and_fit_the_multiplier(prime):
    config = ProcessorConfig(width=4, lanes=4, size=4, limbs=8)
    for signed_limit in range(1200):
        entries = np.array([[-signed_limit - 1, signed_limit], [signed_limit // 2, 0]])
        limbs = layout(config, 2, signed_limit, prime).cut(entries, prime)
        assert (sum(limb * prime**k for k, limb in enumerate(limbs)) == entries).all()
        assert max(-8, -prime) <= np.min(limbs) <= np.max(limbs) <= min(7, prime)


@pytest.mark.parametrize("engine", ["model", VERILATOR])
@pytest.mark.parametrize("method", ["lift", "rns"])
@pytest.mark.parametrize(("order", "bits"), [(1, 18), (17, 18), (32, 90), (64, 18)])
def test_rows_that_must_be_exchanged(engine, method, order, bits):
    a, b = system(order, bits)
    a = [[x * (i + j >= order - 1) for j, x in enumerate(row)] for i, row in enumerate(a)]
    a[-1][0] = -(2 ** (bits - 1))
    options = {"config": ProcessorConfig(), "engine": engine, "method": method}
    assert solved(a, b, **options).method == method
    assert congrua.det(a, **options).det == int(to_flint(a).det().p)


@pytest.mark.parametrize("method", ["lift", "rns"])
def test_a_core_from_before_the_commands_that_keep(method):
    """It describes itself in the same words, and does not know the new opcodes."""
    with congrua.open_engine(ProcessorConfig(lanes=4, size=8), "model") as engine:

        def exchange(words):
            known = words[0] < protocol.STORE.opcode
            return engine.exchange(words) if known else [int(protocol.Status.UNKNOWN)]

        core = SimpleNamespace(exchange=exchange)
        assert solved(*system(8, 16), transport=core, method=method).method == method
        a, b = system(8, 16)
        a[0][0] = 2**17 - 1
        assert solved(a, b, transport=core, method="lift").method == "rns"


@pytest.mark.slow
@pytest.mark.needs("verilator")
def test_512_lanes():
    config, (a, b) = ProcessorConfig(lanes=512, size=512), system(300, 8)
    simulated, modelled = (solved(a, b, config=config, engine=x) for x in ("verilator", "model"))
    assert (simulated.method, simulated.cycles) == ("lift", modelled.cycles)
