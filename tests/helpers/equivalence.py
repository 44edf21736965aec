"""Proves with ABC, which is part of Yosys, that a fault changes nothing at a unit's ports.

The unit and its mutant start from power-up, with zeros in their RAMs, and get the same inputs: any
at all, reset too, for any number of cycles. Their handshakes must agree, and so must each word that
is offered.

The two differ in one place, so the first proof is of one cycle: from any equal state, all outputs
and all registers' inputs agree. That is quick at any size. A fault that needs an invariant, or that
changes only words which are never used, is left to `dprove`, which is slow on a large design.
"""

from congrua import ToolError
from congrua.flow.fpga.yosys import yosys

SELECT_BITS = 8  # of the input `mutant`, which switches one fault on, or with 0 none
_GIVING_UP = "timed out", "call stack exhausted"


def _miter(input_bits, output_bits):
    def copy(side, mutant):
        return f"""
          wire {side}_ready, {side}_valid, {side}_last;
          wire [{output_bits - 1}:0] {side}_data;
          mutants {side} (
            .mutant({mutant}), .s_axis_tready({side}_ready), .m_axis_tvalid({side}_valid),
            .m_axis_tlast({side}_last), .m_axis_tdata({side}_data), .*);"""

    return f"""
        module miter (
          input clk, rst, s_axis_tlast, s_axis_tvalid, m_axis_tready,
          input [{input_bits - 1}:0] s_axis_tdata,
          input [{SELECT_BITS - 1}:0] mutant,
          output differ);
          {copy("original", f"{SELECT_BITS}'d0")}
          {copy("faulty", "mutant")}
          assign differ = original_ready != faulty_ready || original_valid != faulty_valid ||
            original_valid && {{original_last, original_data}} != {{faulty_last, faulty_data}};
        endmodule"""


def _chosen(file, mutant):
    """ABC's commands that read a netlist, and tie its input `mutant` to this number."""
    ties = [f"cof mutant[{k}] {mutant >> k & 1}" for k in range(SELECT_BITS)]
    return [f"read_aiger {file}", "logic", *ties, "strash"]


class Checker:
    """For the module `mutants` in this Verilog, which has a unit's ports and `mutant`."""

    def __init__(self, verilog, input_bits, output_bits, folder):
        self._folder = folder
        (folder / "miter.v").write_text(verilog + _miter(input_bits, output_bits))
        # What is undefined is made zero, as in Verilator, before any pass can take it as free.
        zeros = "setundef -zero -undriven -init"
        yosys(
            folder,
            [
                "read_verilog -sv miter.v",
                "hierarchy -top miter",
                "proc",
                "memory_collect",
                "memory_map",
                zeros,
                "opt_expr -keepdc",
                "opt_clean",
                "techmap",
                "dffunmap",
                zeros,
                "aigmap",
                "design -save gates",
                "hierarchy -top mutants",
                "flatten",
                "opt_clean",
                "write_aiger -zinit -symbols unit.aig",
                "design -load gates",
                "flatten",
                "opt_clean",
                "write_aiger -zinit -symbols miter.aig",
            ],
        )
        # Yosys starts ABC only if it has some logic to map.
        (folder / "gate.v").write_text(
            "module gate (input a, b, output y); and (y, a, b); endmodule"
        )

    def equivalent(self, mutant, seconds):
        """True if proved, False if some input tells the two apart, and None if ABC gave up.

        Each of the two proofs has so many `seconds`.
        """
        one_cycle = [
            *_chosen("unit.aig", 0),
            "write_aiger original.aig",
            *_chosen("unit.aig", mutant),
            "write_aiger faulty.aig",
            "miter -c -n original.aig faulty.aig",
            "iprove",
        ]
        # With as little retiming as it allows, since that can overflow WebAssembly's stack.
        for_ever = [*_chosen("miter.aig", mutant), "dprove -r -m"]
        return self._holds(one_cycle, seconds) or self._holds(for_ever, seconds)

    def _holds(self, proof, seconds):
        status = self._folder / "status.txt"
        status.unlink(missing_ok=True)
        script = ["backup", *proof, f"write_status {status.name}", "restore", "strash", "map"]
        (self._folder / "proof.abc").write_text("\n".join(script) + "\n")
        try:
            yosys(
                self._folder, ["read_verilog gate.v", "techmap", "abc -script proof.abc"], seconds
            )
        except ToolError as error:
            if not any(cause in str(error) for cause in _GIVING_UP):
                raise
            return None
        return {"snl_UNSAT": True, "snl_SAT": False, "snl_UNK": None}[status.read_text().split()[0]]
