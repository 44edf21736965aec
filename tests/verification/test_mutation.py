"""Plants faults in the units' netlists, and counts those that `regress` catches.

    pytest -m slow tests/verification/test_mutation.py            # or with -k NAME, one design

Each design's verdicts go to build/mutation/NAME.json, and the table of all that have been run to
build/mutation/table.md. `mutants.VERDICTS` says what its columns mean.
"""

import json
import time
from collections import Counter
from pathlib import Path

import pytest
from equivalence import SELECT_BITS, Checker
from mutants import VERDICTS, Mutants, stimulus

from congrua import (
    BinaryConfig,
    FormulaConfig,
    GaussConfig,
    LiftConfig,
    MacConfig,
    MulmodConfig,
    OnlineConfig,
    ProcessorConfig,
    RationalConfig,
    SystolicConfig,
)
from congrua.model.interface import protocol
from congrua.units.registry import UNITS

# A new unit needs one line here: a small design that has all of its parts.
DESIGNS = {
    "mac": MacConfig(width=7, lanes=5, reducers=2, size=3),
    "rational": RationalConfig(format="floating:7"),
    "gauss": GaussConfig(width=9, lanes=5, reducers=2, channels=3, size=7),
    "lift": LiftConfig(lanes=4, size=9),
    "processor-lean": ProcessorConfig(
        width=12, lanes=2, channels=2, size=5, limbs=2, format="floating:9"
    ),
    "processor-relays": ProcessorConfig(width=6, lanes=18, size=10),
    "binary": BinaryConfig(degree=8, rows=6, columns=9, lanes=4, pivots=2),
    "online": OnlineConfig(width=20),
    "mulmod": MulmodConfig(modulus=8380417),
    "formula": FormulaConfig(expression="t = w*b; u = a + t; v = a - t", modulus=3329),
    "systolic": SystolicConfig(rows=3, bits=8, fold=2),
}
FAULTS = 40  # in each design
CONTROLS = 3  # of those that were caught, which the checker is given too
RESULTS = Path(__file__).parents[2] / "build" / "mutation"


def table():
    """Of the designs whose results are on disk, with the sums below."""
    paths = [RESULTS / f"{name}.json" for name in DESIGNS]
    runs = {path.stem: json.loads(path.read_text()) for path in paths if path.exists()}
    counts = {name: Counter(x["verdict"] for x in run) for name, run in runs.items()}
    counts["All"] = sum(counts.values(), Counter())
    rows = [["Design", *map(str.capitalize, VERDICTS)], ["---"] * (len(VERDICTS) + 1)]
    rows += [[name, *(str(count[x]) for x in VERDICTS)] for name, count in counts.items()]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


@pytest.mark.slow
@pytest.mark.needs("yosys", "verilator")
@pytest.mark.parametrize("name", DESIGNS)
def test_regress_catches_planted_faults(name, tmp_path, capsys):
    mutants, run = Mutants(DESIGNS[name], FAULTS, tmp_path), []
    assert mutants.passes(0)
    for number, fault in mutants.faults.items():
        start, verdict = time.monotonic(), mutants.verdict(number)
        seconds = round(time.monotonic() - start, 1)
        run.append({"number": number, "verdict": verdict, "seconds": seconds, "fault": fault})
    RESULTS.mkdir(parents=True, exist_ok=True)
    (RESULTS / f"{name}.json").write_text(json.dumps(run, indent=1))
    (RESULTS / "table.md").write_text(table())
    with capsys.disabled():
        print(f"\n{table()}")

    caught, missed = ([x for x in run if x["verdict"] == kind] for kind in ("caught", "missed"))
    assert [x for x in caught[:CONTROLS] if mutants.equivalent(x["number"], seconds=10)] == []
    assert len(caught) >= 0.95 * (len(caught) + len(missed)), missed


def test_the_run_has_every_unit_and_relays_and_the_kept_commands():
    assert {config.unit for config in DESIGNS.values()} == set(UNITS)
    config = DESIGNS["processor-relays"]
    sent = {packet[0] for packet in stimulus(config, 1)}
    assert config.relays
    assert {x.opcode for x in (protocol.STORE, protocol.INVERT, protocol.LIFT_KEPT)} <= sent


# It echoes each word through a RAM. Each fault is written where it acts.
ECHO = f"""
module mutants (
  input clk, rst, s_axis_tlast, s_axis_tvalid, m_axis_tready,
  input [7:0] s_axis_tdata,
  input [{SELECT_BITS - 1}:0] mutant,
  output [7:0] m_axis_tdata,
  output s_axis_tready, m_axis_tlast, m_axis_tvalid);
  reg [7:0] words [0:2];
  reg [1:0] place = 0;
  reg [4:0] answered = 0;
  reg full = 0, last = 0;
  wire taking = s_axis_tvalid && s_axis_tready, giving = full && m_axis_tready;
  assign s_axis_tready = !full || mutant == 1 && place == 3;
  assign m_axis_tvalid = full;
  assign m_axis_tdata = mutant == 2 && !full ? 8'hff : words[place];
  assign m_axis_tlast = last ^ (mutant == 3 && answered == 20);
  always @(posedge clk) begin
    if (taking) words[place] <= s_axis_tdata ^ (mutant == 4 && place == 2 && s_axis_tdata == 77);
    if (taking) {{full, last}} <= {{1'b1, s_axis_tlast}};
    if (giving) {{full, answered}} <= {{1'b0, answered + 5'd1}};
    if (giving) place <= place == 2 ? 0 : place + 1;
    if (rst && mutant != 5) full <= 0;
  end
endmodule"""


@pytest.mark.needs("yosys")
def test_the_checker_proves_the_harmless_faults_and_no_others(tmp_path):
    checker = Checker(ECHO, 8, 8, tmp_path)
    harmless = {1: "in a state that is never reached", 2: "in a word that is not offered"}
    harmful = {3: "only after 20 words", 4: "in one value at one address", 5: "only in a reset"}
    for mutant, where in (harmless | harmful).items():
        assert checker.equivalent(mutant, 60) is (mutant in harmless), where
    assert checker.equivalent(1, 0.001) is None
