"""Every RAM is a module that the datasheet lists, and that a user can replace."""

import re
from collections import Counter
from fnmatch import fnmatch

import pytest
from amaranth.hdl import EnableInserter, Module, ResetInserter

import congrua
from congrua import BinaryConfig, GaussConfig, MacConfig, ProcessorConfig, SystolicConfig
from congrua.flow.verilog.source import sources_of, unit_sources
from congrua.hw.base.ports import Block, In
from congrua.hw.base.ram import HeldRam
from congrua.support import tools

SMALL = GaussConfig(width=4, lanes=1, size=2)
PAGED = BinaryConfig(rows=3, columns=40, lanes=40, pivots=1)
ROW = re.compile(r"^\| `(\w+__ram_\w+)` \| (\d+) \| (\d+) \| (\d+) \| (\d+) \| (.*) \|$", re.M)

# All that the datasheet leaves open is unknown here.
OWN_RAM = """
module {name} (
  input clk, write_valid, {enable_port}
  input [{address_bits} - 1:0] address, write_address,
  input [{width} - 1:0] write_data,
  output reg [{width} - 1:0] data
);
  reg [{width} - 1:0] cells [0:{depth} - 1];
  wire clash = write_valid && write_address == address;
  always @(posedge clk) if (write_valid) cells[write_address] <= write_data;
  always @(posedge clk) if ({enable}) data <= clash ? 'bx : cells[address];
endmodule
"""


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def bodies(verilog):
    return dict(re.findall(r"(?ms)^module (\w+) \((.*?)^endmodule", verilog))


def instances(modules, name):
    children = re.findall(r"(?m)^  (core__\w+) u_\w+ \(", modules[name])
    return sum((instances(modules, child) for child in children), Counter([name]))


@pytest.mark.needs("icarus")
@pytest.mark.parametrize(
    ("config", "bus"),
    [
        (SMALL, "axi-lite"),
        (PAGED, None),
        slow(BinaryConfig(degree=4, rows=2, columns=9, lanes=8, pivots=2), "wishbone"),
        slow(ProcessorConfig(width=6, lanes=4, channels=2, size=3), None),
        slow(SystolicConfig(rows=3, columns=6, bits=12, fold=2), None),
        slow(MacConfig(width=7, lanes=3, size=3), None),
    ],
    ids=lambda value: getattr(value, "unit", value),
)
def test_the_datasheet_is_true_and_enough_to_replace_every_ram(tmp_path, config, bus):
    congrua.generate(config, tmp_path, name="core", bus=bus)
    modules = bodies((tmp_path / "core.v").read_text())
    listed = {name: rest for name, *rest in ROW.findall((tmp_path / "core.md").read_text())}
    arrays = {x: re.findall(r"reg (?:\[(\d+):0\] )?\w+ \[0:(\d+)\]", modules[x]) for x in modules}
    assert listed.keys() == {name for name in modules if arrays[name]} != set()

    counts, own = instances(modules, "core"), []
    for name, (copies, depth, width, address_bits, reads) in listed.items():
        ((top_bit, last_word),) = arrays[name]
        shape = counts[name], int(last_word) + 1, int(top_bit or 0) + 1
        assert (int(copies), int(depth), int(width)) == shape
        enabled = "read_enable" in reads
        own.append(
            OWN_RAM.format(
                name=name,
                depth=depth,
                width=width,
                address_bits=address_bits,
                enable_port="read_enable," if enabled else "",
                enable="read_enable" if enabled else "1",
            )
        )
    rest = [f"module {x} ({body}endmodule\n" for x, body in modules.items() if x not in listed]
    (tmp_path / "own.v").write_text("".join(own + rest))
    assert tools.run(["iverilog", "-o", "tb", "core_tb.v", "own.v"], tmp_path) == ""
    assert "PASS" in tools.run(["vvp", "tb"], tmp_path)


def test_a_name_says_what_is_held_and_adds_a_shape_only_if_there_are_several():
    rams = {x.name.removeprefix("unit__ram_"): x for x in unit_sources(PAGED).rams}
    names = {"candidate_rows", "matrix_3x32", "matrix_3x8", "pivot_columns", "reply_queue"}
    assert rams.keys() == names
    # The synthesis script keeps modules apart by such patterns.
    assert not any(fnmatch(x.name, "*__bank*") for x in rams.values())


class Wrapped(Block):
    """A RAM under one of Amaranth's transformers."""

    def __init__(self, transformer):
        self._transformer, self._ram = transformer, HeldRam("samples", 18, 1024)
        super().__init__({"control": In(1)})

    def elaborate(self, platform):
        m = Module()
        m.submodules.ram = self._transformer(self.control)(self._ram)
        return m


def test_a_reset_round_a_ram_leaves_it_replaceable_and_an_enable_is_not_lost():
    reset, enabled = (sources_of(Wrapped(x), "core") for x in (ResetInserter, EnableInserter))
    assert [x.name for x in reset.rams] == ["core__ram_samples"]
    assert "module core__held_samples" in reset.ecp5
    assert (enabled.rams, enabled.ecp5) == ([], "")
    assert "if (control) data <= words[" in enabled.portable
