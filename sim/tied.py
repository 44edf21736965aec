"""The cocotb test of a core whose `tready`, and if it can be its `tlast`, is tied to a constant."""

from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import RisingEdge

from .checker import load_case
from .ties import tied_stimulus


@cocotb.test()
async def tied_ports(dut: Any) -> None:
    record, config, seed, _ = load_case()
    packets, model = tied_stimulus(config, seed).packets, record.model(config)
    replies = [model.execute(packet) for packet in packets]
    expected = [word for reply in replies for word in reply.words]
    words = [(word, k == len(packet)) for packet in packets for k, word in enumerate(packet, 1)]

    Clock(dut.clk, 10, "ns", impl="gpi").start(start_high=False)
    dut.rst.value, dut.s_axis_tvalid.value = 1, 0
    await RisingEdge(dut.clk)
    dut.rst.value = sent = checked = 0
    for _ in range(2 * sum(reply.cycles for reply in replies) + 200):
        dut.s_axis_tvalid.value = sent < len(words)
        dut.s_axis_tdata.value, dut.s_axis_tlast.value = words[min(sent, len(words) - 1)]
        await RisingEdge(dut.clk)
        sent += bool(dut.s_axis_tvalid.value and dut.s_axis_tready.value)
        if dut.m_axis_tvalid.value:
            want, got = expected[checked], int(dut.m_axis_tdata.value)
            assert got == want, f"word {checked} of the replies: expected {want:#x}, got {got:#x}"
            if (checked := checked + 1) == len(expected):
                return
    raise AssertionError(f"only {checked} of the replies' {len(expected)} words came")
