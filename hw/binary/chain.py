"""The chain of stages, and the tape: the delay line that replays their choices."""

from itertools import pairwise
from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib.wiring import connect, flipped

from ...families.resources import Memory
from ...model.binary import cycles
from ...model.binary.config import BinaryConfig
from ..base.ports import Block, In, Out
from ..base.ram import HeldRam
from ..base.registers import choose, index, register
from ..cost.inventory import Inventory
from .stage import Chooser, Lanes, report_signature, tag_signature

_TAPE_REGISTERS = 6  # of the replay loop: steps, address, the RAM's two, replay and step


class StageChain(Block):
    """Takes a row of a block in each cycle, and eliminates `pivots` columns from it.

    The stages choose on the block that has those columns, whose rows come with a `tag`. Each other
    block follows `period` cycles after the last, so a plain delay line replays the choices on it.
    In the final pass, the last `spare` stages take no pivot. While `flush` is high, each
    stage drops the row that it holds and gives zeros, and the tape fills with that step.
    Latency: `stage` + `HELD_ROW` of `model.binary.cycles`, for each stage.
    """

    def __init__(self, config: BinaryConfig) -> None:
        self._config, tag = config, tag_signature(config)
        super().__init__(
            {
                "period": In(range(cycles.period(config, config.rows) + 1)),
                "spare": In(index(config.pivots)),
                "flush": In(1),
                "row": In(config.block_bits),
                "tag": In(tag),
                "result": Out(config.block_bits),
                "result_tag": Out(tag),
                "report": Out(report_signature(config)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config, row = self._config, self.row
        choosers = [Chooser(config) for _ in range(config.pivots)]
        connect(m, flipped(self.tag), choosers[0].tag)
        for k, chooser in enumerate(choosers):
            m.submodules[f"chooser_{k}"] = chooser
            m.submodules[f"lanes_{k}"] = lanes = Lanes(config)
            entries = [
                row.word_select(x, config.entry_bits) for x in range(k, config.lanes, config.pivots)
            ]
            m.d.comb += chooser.entry.eq(choose(chooser.tag.group, entries))
            m.d.comb += [lanes.row.eq(row), lanes.step.eq(chooser.step)]
            if k:
                is_spare = self.spare >= config.pivots - k
                m.d.comb += chooser.spare.eq(register(m, f"spare_{k}", is_spare))
            row = lanes.result
        for before, after in pairwise(choosers):
            connect(m, before.next_tag, after.tag)
            connect(m, before.report, after.earlier)
        connect(m, choosers[-1].next_tag, flipped(self.result_tag))
        connect(m, choosers[-1].report, flipped(self.report))
        m.d.comb += [self.result.eq(row), *choosers[0].earlier.send(0, pivot=0)]
        replay = Cat(Const(0, config.entry_bits), 1).replicate(config.pivots)  # exchange, times 0
        if config.blocks > 1:
            taped = self._tape(m, Cat(x.step for x in choosers))
            replay = register(m, "replay", Mux(self.flush, replay, taped))
        m.d.comb += Cat(x.replay for x in choosers).eq(replay)
        return m

    def _tape(self, m: Module, steps: Value) -> Value:
        """`steps` a period later, less the two registers that follow: `replay` and `step`.

        The period is set at run time, so this is no `DelayLine`.
        """
        depth = cycles.tape_depth(self._config)
        m.submodules.tape = tape = HeldRam("tape", len(steps), depth)
        place = Signal(range(depth))
        m.d.sync += place.eq(place + 1)
        with m.If(self.flush & ~register(m, "flushing", self.flush, reset=True)):
            m.d.sync += place.eq(0)  # or it would tell the time since reset
        m.d.comb += tape.write.send(address=place, data=register(m, "steps", steps))
        behind = register(m, "behind", self.period - _TAPE_REGISTERS, place.shape())
        m.d.comb += tape.address.eq(register(m, "replayed", place - behind, place.shape()))
        late: Value = tape.data
        return late

    @staticmethod
    def cost(found: Inventory, config: BinaryConfig) -> None:
        stages, bits = config.pivots, config.entry_bits
        Chooser.cost(found, config, stages)
        Lanes.cost(found, config, stages)
        found.add("columns", luts=config.block_bits - stages * bits)  # each stage selects its entry
        if config.blocks > 1:
            found.memories.append(Memory("tape", 1, cycles.tape_depth(config), stages * (bits + 1)))
