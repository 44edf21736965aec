"""The AXI4-Lite and Wishbone slaves, which turn their handshakes into register accesses."""

from typing import Any

from amaranth.hdl import Module, Signal

from ...model.interface.registers import INDEX_BITS
from ..base.ports import Block, In, Out
from ..base.streams import Unit
from .registers import RegisterFile


class AxiLite(Block):
    """A core behind registers, as an AXI4-Lite slave with an interrupt.

    A write is taken once both its address and its data are offered. Every access is answered OKAY
    two cycles after it is offered, whatever the core is doing. No output depends on an input.
    """

    def __init__(self, unit: Unit) -> None:
        self._registers, address = RegisterFile(unit), INDEX_BITS + 2
        inputs = {"awaddr": address, "awprot": 3, "awvalid": 1}
        inputs |= {"wdata": 32, "wstrb": 4, "wvalid": 1}
        inputs |= {"bready": 1, "araddr": address, "arprot": 3, "arvalid": 1, "rready": 1}
        outputs = {"awready": 1, "wready": 1, "bresp": 2, "bvalid": 1}
        outputs |= {"arready": 1, "rdata": 32, "rresp": 2, "rvalid": 1}
        super().__init__(
            {f"s_axil_{name}": In(bits) for name, bits in inputs.items()}
            | {f"s_axil_{name}": Out(bits) for name, bits in outputs.items()}
            | {"irq": Out(1)}
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.registers = registers = self._registers
        access = registers.access
        writing = self.s_axil_awready & self.s_axil_awvalid & self.s_axil_wvalid
        reading = self.s_axil_arready & self.s_axil_arvalid
        offered = self.s_axil_awvalid & self.s_axil_wvalid
        m.d.sync += [
            self.s_axil_awready.eq(offered & ~self.s_axil_awready & ~self.s_axil_bvalid),
            self.s_axil_bvalid.eq(writing | self.s_axil_bvalid & ~self.s_axil_bready),
            self.s_axil_arready.eq(
                self.s_axil_arvalid & ~self.s_axil_arready & ~self.s_axil_rvalid
            ),
            self.s_axil_rvalid.eq(reading | self.s_axil_rvalid & ~self.s_axil_rready),
        ]
        m.d.comb += [
            self.s_axil_wready.eq(self.s_axil_awready),
            *access.write.send(
                writing,
                index=self.s_axil_awaddr[2:],
                data=self.s_axil_wdata,
                whole=self.s_axil_wstrb.all(),
            ),
            *access.read.send(reading, index=self.s_axil_araddr[2:]),
            self.s_axil_rdata.eq(access.data),
            self.s_axil_bresp.eq(0),
            self.s_axil_rresp.eq(0),
            self.irq.eq(registers.irq),
        ]
        return m


class Wishbone(Block):
    """A core behind registers, as a classic Wishbone B4 slave with an interrupt.

    Addresses count words. Every access is acknowledged in its second cycle, whatever the core is
    doing.
    """

    def __init__(self, unit: Unit) -> None:
        self._registers = RegisterFile(unit)
        inputs = {"cyc": 1, "stb": 1, "we": 1, "adr": INDEX_BITS, "sel": 4, "dat_w": 32}
        outputs = {"wb_dat_r": Out(32), "wb_ack": Out(1), "irq": Out(1)}
        super().__init__({f"wb_{name}": In(bits) for name, bits in inputs.items()} | outputs)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.registers = registers = self._registers
        access, served = registers.access, Signal()
        starting = self.wb_cyc & self.wb_stb & ~served
        m.d.sync += served.eq(starting)
        m.d.comb += [
            self.wb_ack.eq(served & self.wb_cyc & self.wb_stb),
            *access.write.send(
                starting & self.wb_we,
                index=self.wb_adr,
                data=self.wb_dat_w,
                whole=self.wb_sel.all(),
            ),
            *access.read.send(starting & ~self.wb_we, index=self.wb_adr),
            self.wb_dat_r.eq(access.data),
            self.irq.eq(registers.irq),
        ]
        return m


SLAVES: dict[str, type[AxiLite | Wishbone]] = {"axi-lite": AxiLite, "wishbone": Wishbone}
