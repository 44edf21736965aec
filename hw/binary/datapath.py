"""The datapath: the banks and the chain of stages, joined in a loop."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux
from amaranth.lib.wiring import connect, flipped

from ...model.binary import cycles
from ...model.binary.config import WORD_BITS, BinaryConfig
from ..base.ports import Block, FlowSignature, In, Out
from ..base.registers import choose, delay, index, register
from ..commands.erasing import erased, wipe_signature
from ..cost.inventory import Inventory
from .chain import StageChain
from .laps import lap_signature
from .stage import report_signature
from .store import PagedBank, matrix_bank, slices


def load_signature(config: BinaryConfig) -> FlowSignature:
    address, bank = index(config.bank_depth), index(len(config.bank_widths))
    return FlowSignature(address=address, bank=bank, ends=1, word=WORD_BITS)


class RowLoop(Block):
    """Holds the matrix, and sends its rows through the stages and back as `lap` says.

    Ports: `load` writes one bank, and if it `ends` a row, zeros to the rest of the block. Unless it
    is `eliminating`, `word` is the one at `address` in `bank`, `model.binary.cycles.READ` cycles
    later. A `wipe` clears the candidates, and flushes the stages with what the banks hold.
    """

    def __init__(self, config: BinaryConfig) -> None:
        self._config, load = config, load_signature(config)
        super().__init__(
            {
                "load": In(load),
                "address": In(load.shapes["address"]),
                "bank": In(load.shapes["bank"]),
                "word": Out(WORD_BITS),
                "eliminating": In(1),
                "lap": In(lap_signature(config)),
                "wipe": In(wipe_signature(cycles.wipe(config))),
                "report": Out(report_signature(config)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config, load, read, write = self._config, self.load, self.lap.read, self.lap.write
        m.submodules.pipeline = chain = StageChain(config)
        connect(m, chain.report, flipped(self.report))
        banks = [matrix_bank(width, config.bank_depth) for width in config.bank_widths]
        for k, bank in enumerate(banks):
            m.submodules[f"bank_{k}"] = bank
            own, cleared = load.bank == k, load.ends & (load.bank < k) if k else 0
            m.d.comb += bank.address.eq(Mux(self.eliminating, read.address, self.address))
            m.d.comb += bank.write.send(
                write.valid | load.valid & (own | cleared),
                address=Mux(self.eliminating, write.address, load.address),
                data=Mux(self.eliminating, chain.result[k * WORD_BITS :], Mux(own, load.word, 0)),
            )
        chosen = delay(m, "bank", self.bank, cycles.READ)
        m.d.comb += self.word.eq(choose(chosen, [bank.data for bank in banks]))

        # Whether each row is still a candidate is kept beside the matrix.
        candidates = PagedBank("candidate_rows", 1, config.rows)
        m.submodules.candidates = erased(candidates, self.wipe)
        result, tag = chain.result_tag, read.delayed(m, cycles.READ)
        final = delay(m, "final", self.lap.final, cycles.READ - 1)
        candidate = tag.fresh | candidates.data
        m.d.comb += [
            candidates.address.eq(read.row),
            *candidates.write.send(result.valid, address=write.row, data=result.candidate),
            *chain.tag.send(tag.valid, group=tag.group, final=final, candidate=candidate),
            chain.row.eq(Cat(bank.data for bank in banks)),
            chain.flush.eq(register(m, "flush", self.wipe.valid, reset=True)),
            chain.period.eq(self.lap.period),
            chain.spare.eq(self.lap.spare),
        ]
        return m

    @staticmethod
    def cost(found: Inventory, config: BinaryConfig) -> None:
        bits, banks, depth = config.block_bits, config.bank_widths, config.bank_depth
        found.add("banks", luts=2 * bits + 20 * len(banks), ffs=2 * bits + 40 * len(banks))
        widths = [width for bank in banks for width in slices(depth, bank)]
        found.memories += PagedBank.memories("bank", widths, depth)
        found.memories += PagedBank.memories("rows without a pivot", [1], config.rows)
        StageChain.cost(found, config)
