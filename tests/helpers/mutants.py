"""Plants faults in a unit's netlist with Yosys's `mutate`, and finds out what each one does."""

import os
import re
from functools import cached_property
from random import Random
from unittest.mock import patch

from equivalence import SELECT_BITS, Checker

from congrua import ToolError
from congrua.flow.fpga.yosys import yosys
from congrua.flow.verilog.source import unit_source
from congrua.sim import verilator
from congrua.sim.runner import Case, run_case
from congrua.units.model import build_model
from congrua.units.registry import find_unit

VERDICTS = {
    "caught": "the bench fails",
    "missed": "the bench passes, but fails with another seed, or more stimulus shows the fault",
    "equivalent": "proved to change nothing at the ports",
    "distinct": "no stimulus shows it, but the checker has an input that does, legal or not",
    "unproved": "no stimulus shows it, and the checker ran out of time",
}
ROUNDS = 100
PROOF_SECONDS = 30
_WAIVERS = "".join(f"/* verilator lint_off {x} */" for x in ("WIDTH", "UNOPTFLAT", "CASEOVERLAP"))


def stimulus(config, rounds):
    record, random = find_unit(config.unit), Random(0)
    scripts = (script for _ in range(rounds) for script in record.stimulus(config, random))
    return [packet for script in scripts for packet in script]


class Mutants:
    """One netlist with `count` faults, so that a simulator is built only once for all of them.

    They are numbered from 1, and 0 is the unit as it is.
    """

    def __init__(self, config, count, folder):
        assert count < 1 << SELECT_BITS
        self._config, self._folder = config, folder
        (folder / "unit.v").write_text(unit_source(config))
        prepare = ["read_verilog unit.v", "prep -flatten -nordff -top unit", "rename unit mutants"]
        yosys(folder, [*prepare, f"mutate -list {2 * count} -seed 1 -o list.ys"])
        listed = (folder / "list.ys").read_text().splitlines()
        usable = [fault for fault in listed if not re.search(r"-port \w*CLK", fault)]
        self.faults = dict(enumerate(Random(1).sample(usable, count), 1))
        planting = [f"{x} -ctrl mutant {SELECT_BITS} {k}" for k, x in self.faults.items()]
        writing = "write_verilog -noattr -noparallelcase mutants.v"
        yosys(folder, [*prepare, *planting, "setundef -zero", "opt_clean -purge", writing])
        self._netlist = (folder / "mutants.v").read_text()

    def verdict(self, mutant):
        """One of `VERDICTS`. What is proved needs no more simulation."""
        if not self.passes(mutant):
            return "caught"
        equivalent = self.equivalent(mutant)
        if equivalent:
            return "equivalent"
        if self._fails_at_length(mutant) or not self.passes(mutant, seed=2):
            return "missed"
        return "unproved" if equivalent is None else "distinct"

    def passes(self, mutant, seed=1):
        with patch.dict(os.environ, MUTANT=str(mutant)):
            case = Case(self._config, "verilator", seed, fail_fast=True, verilog=self._verilog)
            return run_case(case).passed

    def equivalent(self, mutant, seconds=PROOF_SECONDS):
        return self._checker.equivalent(mutant, seconds)

    @cached_property
    def _checker(self):
        config = self._config
        return Checker(self._netlist, config.input_bits, config.output_bits, self._folder)

    @cached_property
    def _verilog(self):
        """The unit's own ports. The environment's variable MUTANT chooses the fault."""
        return f"""{_WAIVERS}{self._netlist}
        module unit (
          input clk, rst, s_axis_tlast, s_axis_tvalid, m_axis_tready,
          input [{self._config.input_bits - 1}:0] s_axis_tdata,
          output [{self._config.output_bits - 1}:0] m_axis_tdata,
          output s_axis_tready, m_axis_tlast, m_axis_tvalid);
          reg [{SELECT_BITS - 1}:0] mutant;
          initial mutant = $c{SELECT_BITS}("atoi(getenv(\\"MUTANT\\"))");
          mutants all (.*);
        endmodule"""

    def _fails_at_length(self, mutant):
        exchanges = self._exchanges
        try:
            return not self._answers(mutant, exchanges)
        except ToolError:  # it hangs
            return True

    @cached_property
    def _exchanges(self):
        model = build_model(self._config)
        exchanges = [(packet, model.execute(packet)) for packet in stimulus(self._config, ROUNDS)]
        assert self._answers(0, exchanges)
        return exchanges

    def _answers(self, mutant, exchanges):
        with (
            patch.dict(os.environ, MUTANT=str(mutant)),
            patch.object(verilator, "unit_source", lambda _: self._verilog),
            verilator.VerilatorEngine(self._config) as engine,
        ):
            return all(engine.execute(packet) == reply for packet, reply in exchanges)
