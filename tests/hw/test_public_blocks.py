"""The blocks for a user's design: a formula, a skid buffer, a delay line, and their costs."""

import gc
from random import Random

import numpy as np
import pytest
from amaranth.hdl import EnableInserter, ResetInserter, Signal, signed
from blocks import Clocked

import congrua
from congrua import (
    DelayLine,
    Formula,
    FormulaConfig,
    InputError,
    Memory,
    Multipliers,
    Resources,
    SkidBuffer,
)
from congrua.flow.fpga.yosys import find_tool, read_area
from congrua.support import tools

BUTTERFLY = {"expression": "t = w*b; u = a + t; v = a - t", "modulus": 3329}


def test_a_formula_moves_only_while_it_is_enabled():
    block, random = Formula("d = det(A) * c", inputs="A=2x2", bits=5), Random(1)
    assert (block.A.shape().width, block.c.shape(), block.d.shape().signed) == (20, signed(5), True)
    sim, wanted = Clocked(block), []
    for _ in range(60):
        a, b, c, d, factor = (random.randint(-16, 15) for _ in range(5))
        flat = sum(x % 32 << 5 * k for k, x in enumerate((a, b, c, d)))
        sim.set(block, A=flat, c=factor, enable=(enabled := random.randrange(2)))
        wanted += [(a * d - b * c) * factor] * enabled
        sim.tick()
        if len(wanted) >= block.latency:
            assert sim.get(block.d) == wanted[-block.latency]
    assert len(wanted) > 2 * block.latency


def test_a_formula_takes_a_config_or_its_parameters():
    config = FormulaConfig(**BUTTERFLY, stages=3)
    blocks = Formula(config), Formula(**BUTTERFLY, stages=np.int64(3))
    assert [(x.config, x.latency) for x in blocks] == [(config, 3)] * 2
    assert len(set(map(congrua.to_verilog, blocks))) == 1


@pytest.mark.filterwarnings("ignore::amaranth.hdl.UnusedElaboratable")
@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Formula(FormulaConfig(**BUTTERFLY), stages=3), "either a FormulaConfig"),
        (lambda: Formula(congrua.MacConfig()), "either a FormulaConfig"),
        (lambda: Formula(modulus=7), "needs an expression"),
        (lambda: Formula("y = enable * 2", bits=4), "the field 'enable'"),
        (lambda: Formula("latency = x * 2", bits=4), "the field 'latency'"),
        (lambda: Formula("resources = x * 2", bits=4), "the field 'resources'"),
        (lambda: SkidBuffer(0), "bits must be a whole number"),
        (lambda: DelayLine("8", 3), "shape must be a whole number"),
        (lambda: DelayLine(8, -1), "cycles must be a whole number from 0"),
        (lambda: DelayLine(8, 2, ram="taps"), "cycles must be a whole number from 3"),
        (lambda: DelayLine(8, 20, ram=True), "ram must be a name"),
        (lambda: DelayLine(8, 20, ram="taps", reset=True), "cannot clear a RAM"),
    ],
)
def test_bad_parameters_are_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
    gc.collect()


def test_a_skid_buffer_loses_nothing_and_keeps_full_throughput():
    block, random = SkidBuffer(8), Random(1)
    sim, sent, got = Clocked(block), 0, []
    for cycle in range(200):
        rough = cycle < 150
        if cycle == 160:
            before = len(got)
        sim.set(block.source, valid=not rough or random.randrange(2))
        sim.set(block.source.payload, data=sent, last=sent % 3 == 0)
        ready = sim.get(block.source.ready)
        sim.set(block, take=not rough or random.randrange(2))
        assert sim.get(block.source.ready) == ready
        sent += ready & sim.get(block.source.valid)
        if sim.get(block.valid & block.take):
            got.append((sim.get(block.data), sim.get(block.last)))
        sim.tick()
    assert got == [(k, k % 3 == 0) for k in range(sent - block.latency)]
    assert len(got) - before == 40


@pytest.mark.parametrize(
    ("cycles", "ram"), [(0, None), (1, None), (5, None), (3, "taps"), (17, "taps"), (18, "taps")]
)
def test_a_delay_line_counts_enabled_cycles(cycles, ram):
    block, enable, random = DelayLine(signed(6), cycles, ram=ram), Signal(), Random(1)
    sim, given = Clocked(EnableInserter(enable)(block)), []
    while len(given) < 70:
        sim.set(block, early=(value := random.randint(-32, 31)))
        if len(given) >= cycles:
            assert sim.get(block.late) == [*given, value][-1 - block.latency]
        sim.put(enable, enabled := random.randrange(2))
        given += [value] * enabled
        sim.tick()


@pytest.mark.parametrize("reset", [False, True])
def test_reset_clears_a_delay_line_only_if_asked(reset):
    block, clear = DelayLine(1, 3, reset=reset), Signal()
    sim = Clocked(ResetInserter(clear)(block))
    sim.set(block, early=1)
    sim.tick(2)
    sim.put(clear, 1)
    sim.tick()
    assert sim.get(block.late) == (not reset)


@pytest.mark.filterwarnings("error")
def test_resources_add_up():
    parts = [
        Formula(**BUTTERFLY).resources,
        congrua.Multiplier(32).resources,
        DelayLine(18, 600, ram="taps").resources,
        2 * SkidBuffer(8).resources,
    ]
    gc.collect()  # a block that was made only for its cost draws no warning
    total = sum(parts)
    assert (total.luts, total.ffs) == (sum(x.luts for x in parts), sum(x.ffs for x in parts))
    assert (total.dsps(), total.block_rams(), total.memory_bits) == (1 + 4, 1, 18 * 1024)
    assert total.mhz == min(parts[0].mhz, parts[1].mhz)
    one = Resources(3, 4, 5, [Memory("m", 1, 512, 18)], [Multipliers(2, 18, 18)], 100)
    assert one * 3 == Resources(9, 12, 15, [Memory("m", 3, 512, 18)], [Multipliers(6, 18, 18)], 100)
    assert (one + Resources(1, 1)).cells == 7


def test_a_circuits_dsps_can_be_passed_on():
    dsps = congrua.MulmodConfig(modulus=2**31 - 1).circuit.dsps
    assert (len(dsps), {dsp.a_bits <= 18 for dsp in dsps}) == (4, {True})
    for multipliers in dsps, [Multipliers(dsps, 18, 18)]:
        assert (2 * Resources(1, 1, multipliers=multipliers)).dsps() == 8
    for given in {"luts": dsps}, {"multipliers": [Multipliers(1, dsps, 18)]}:
        with pytest.raises(InputError, match=r"must be a number.*take len\(\)"):
            Resources(**{"luts": 1, "ffs": 1} | given)
    for multipliers in 4, [dsps]:
        with pytest.raises(InputError, match="dsps"):
            Resources(1, 1, multipliers=multipliers)


@pytest.mark.needs("yosys")
@pytest.mark.parametrize(
    "make",
    [
        lambda: congrua.Inverter(16),
        lambda: congrua.Reducer(8, 10, divide=True),
        lambda: SkidBuffer(16),
        lambda: DelayLine(18, 600, ram="taps"),
    ],
)
def test_a_blocks_cost_is_near_yosyss_count(make, tmp_path):
    (tmp_path / "dut.v").write_text(congrua.to_verilog(block := make(), "dut"))
    script = "read_verilog dut.v; synth_ecp5 -no-rw-check -top dut; delete t:$scopeinfo"
    script += "; tee -o area.json stat -json"
    tools.run([find_tool("yosys"), "-q", "-p", script], tmp_path)
    area, cost = (
        read_area(tmp_path / "area.json", congrua.load_device("ecp5-85f"), "dut"),
        block.resources,
    )
    assert (cost.luts, cost.ffs) == pytest.approx((area.luts, area.ffs), rel=0.2)
    assert cost.block_rams() == area.brams
