"""Faults that only stimulus aimed at them shows: a format's limit, a composite modulus, a phase."""

from random import Random

import numpy as np
import pytest

import congrua
from congrua import MulmodConfig, ProcessorConfig, RationalConfig
from congrua.flow.verilog.source import to_verilog
from congrua.hw.rational import judge
from congrua.hw.rational.membership import Membership
from congrua.model.interface import protocol
from congrua.model.interface.protocol import Status
from congrua.model.interface.words import to_words
from congrua.model.rational.stimulus import RationalStimulus
from congrua.model.rational.systems import NumberSystem
from congrua.sim.runner import Case, run_case
from congrua.units.build import build_unit


@pytest.mark.needs("icarus")
@pytest.mark.parametrize("limit", [299, 301], ids=[">=", "one too many"])
def test_regress_catches_a_hyperbolic_limit_that_is_off_by_one(monkeypatch, limit):
    """`c d > 299` is the circuit with `>=` for `>`."""
    config, wrong = RationalConfig(format="hyperbolic:300"), f"hyperbolic:{limit}"
    monkeypatch.setattr(
        judge, "Membership", lambda _, bits: Membership(NumberSystem.parse(wrong), bits)
    )
    verilog = to_verilog(congrua.AxiStream(build_unit(config)), "unit")
    outcome = run_case(Case(config, "icarus", seed=1, fail_fast=True, verilog=verilog))
    assert ", word 0: expected" in outcome.checks[0].failure


@pytest.mark.parametrize("kind", ["fixed", "floating", "hyperbolic"])
def test_the_stimulus_tells_every_format_from_its_neighbours(kind):
    limits = [2, 3, 7, 8, 40] + [255, 256, 300, 2**70 + 1] * (kind == "hyperbolic")
    for limit in limits:
        config = RationalConfig(format=f"{kind}:{limit}")
        *_, boundary = RationalStimulus(config, Random(limit)).round()
        terms = [[config.input_layout.get(word, x) for x in "pqrs"] for (word,) in boundary]
        values = [(p * r, q * s) for p, q, r, s in terms]
        for other in (NumberSystem.parse(f"{kind}:{limit + k}") for k in (-1, 1)):
            differing = [x for x in values if other.round(*x) != config.system.round(*x)]
            assert {p > q for p, q in differing} == {True, False}, other


@pytest.mark.needs("icarus")
@pytest.mark.parametrize("command", ["ELIMINATE", "ELIMINATE_KEPT", "INVERT"])
def test_the_model_answers_a_composite_modulus_as_the_hardware_does(command):
    """Word for word and cycle for cycle, in what an elimination leaves in memory too."""
    config, random = ProcessorConfig(width=8, lanes=4, channels=2, size=8), Random(command)
    model, statuses = congrua.build_model(config), set()
    with congrua.open_engine(config, "icarus") as engine:
        for _ in range(12):
            rows = random.randint(1, 4)
            columns = rows if command == "INVERT" else random.randint(1, 5)
            matrix = np.array([random.choices(range(-4, 5), k=columns) for _ in range(rows)])
            first = 0 if command == "ELIMINATE" else config.whole_tiles(columns)
            kept = columns if command == "ELIMINATE" else config.kept_columns(columns)
            script = [
                protocol.MODULUS.header(channel=k, modulus=random.choice([9, 15, 21, 251, 255]))
                for k in range(2)
            ]
            for place, part in (first, matrix[:, :kept]), (kept, matrix[:, kept:]):
                if part.size:
                    area = {"first": place, "last": place + part.shape[1] - 1}
                    header = protocol.LOAD.header(rows=rows, parts=1, **area)
                    script.append(header + to_words(part, config.word_bits))
            if command == "INVERT":
                script.append(protocol.INVERT.header(order=rows))
            else:
                shape = {"rows": rows, "columns": columns, "reduce": random.randrange(2)}
                area = {"rows": rows, "first": 0, "last": columns - 1, "echelon": 0}
                script.append(getattr(protocol, command).header(**shape))
                script += [protocol.READ.header(channel=k, **area) for k in range(2)]
            for packet in script:
                expected = model.execute(packet)
                assert engine.execute(packet) == expected, packet
                statuses.add(expected.words[-1])
    assert statuses == {Status.OK, Status.NOT_PRIME}


# `phase` counts the cycles since a reset or a reply. A packet that starts in one phase is spoilt.
PHASED = """
module unit (
  input clk, rst, s_axis_tlast, s_axis_tvalid, m_axis_tready,
  input [7:0] s_axis_tdata,
  output [7:0] m_axis_tdata,
  output s_axis_tready, m_axis_tlast, m_axis_tvalid);
  reg phase, fresh, idle, spoilt;
  wire [7:0] right;
  assign m_axis_tdata = right ^ spoilt;
  always @(posedge clk) begin
    phase <= !phase;
    if (idle && s_axis_tvalid) {idle, fresh, spoilt} <= {2'b00, {fresh, phase} == 2'd%d};
    if (m_axis_tvalid && m_axis_tready && m_axis_tlast) {phase, idle} <= 2'b01;
    if (rst) {phase, fresh, idle, spoilt} <= 4'b0110;
  end
  core core (
    .clk(clk), .rst(rst), .s_axis_tdata(s_axis_tdata), .s_axis_tlast(s_axis_tlast),
    .s_axis_tvalid(s_axis_tvalid), .s_axis_tready(s_axis_tready), .m_axis_tdata(right),
    .m_axis_tlast(m_axis_tlast), .m_axis_tvalid(m_axis_tvalid), .m_axis_tready(m_axis_tready));
endmodule
"""


@pytest.mark.needs("icarus")
@pytest.mark.parametrize(
    "when", range(4), ids=["even", "odd", "even after reset", "odd after reset"]
)
def test_packets_come_after_even_and_odd_counts_of_idle_cycles(when):
    config = MulmodConfig(modulus=13)
    verilog = to_verilog(config, "core") + PHASED % when
    checks = run_case(Case(config, "icarus", seed=1, verilog=verilog)).checks
    unstalled = [x.failure for x in checks if x.name in ("words_and_cycles", "reset_in_mid_job")]
    assert any("word 0: expected" in failure for failure in unstalled if failure)
