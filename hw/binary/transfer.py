"""The paths that load a matrix into the banks, and send the results out."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux

from ...model.binary import cycles
from ...model.binary.config import WORD_BITS, BinaryConfig
from ..base.ports import Block, FlowSignature, In, Out
from ..base.registers import index, register
from .datapath import load_signature
from .plan import BIT_PLACE, row_bit_shape
from .store import word_signature

# A request for a result. With none of these bits set, it is for a word of a row.
ASKED = FlowSignature(rank=1, det=1, pivot=1)


class Loader(Block):
    """Writes each `given` word where the walker is, and notes two places that it passes.

    A row's padding is cleared on the way in, or it would be taken for more columns.

    Ports: `place`, `address` and `row_ends` are the walker's, and `last_bit` and `t_word` the
    plan's. While `loading`, it keeps the last block's `last_base`, and in `t_start` the place of
    the word `t_word`. `t_start` is not valid after `forget`, unless the rows have such a word.
    Latency: one cycle.
    """

    def __init__(self, config: BinaryConfig) -> None:
        place, address = word_signature(config), index(config.bank_depth)
        super().__init__(
            {
                **dict.fromkeys(("forget", "loading", "row_ends"), In(1)),
                "given": In(FlowSignature(word=WORD_BITS)),
                "place": In(place),
                "address": In(address),
                "last_bit": In(BIT_PLACE),
                "t_word": In(row_bit_shape(config)),
                "load": Out(load_signature(config)),
                "last_base": Out(address),
                "t_start": Out(place),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        given, place = self.given, self.place
        mask = register(m, "mask", Cat(1, *(self.last_bit >= k for k in range(1, WORD_BITS))))
        m.d.sync += self.load.send(
            given.valid,
            address=self.address,
            bank=place.bank,
            ends=self.row_ends,
            word=Mux(self.row_ends, given.word & mask, given.word),
        )
        with m.If(self.forget):
            m.d.sync += self.t_start.valid.eq(0)
        with m.If(self.loading & place.valid):
            m.d.sync += self.last_base.eq(place.base)
            with m.If(place.number == self.t_word):
                m.d.sync += self.t_start.follow(place)
        return m


class Replier(Block):
    """Gives each result that is `asked` for, once the RAMs have had the time to read it.

    Ports: `word` is the banks', and `column`, `rank` and `det` are the ledger's. Unless the matrix
    is `regular`, its determinant is given as 0, and if `systematic`, so are its rows.
    Latency: `model.binary.cycles.REPLY`.
    """

    def __init__(self, config: BinaryConfig) -> None:
        super().__init__(
            {
                "asked": In(ASKED),
                **dict.fromkeys(("systematic", "regular"), In(1)),
                "word": In(WORD_BITS),
                "column": In(range(config.columns + 1)),
                "rank": In(range(config.rows + 1)),
                "det": In(config.entry_bits),
                "result": Out(FlowSignature(word=WORD_BITS)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        due = self.asked.delayed(m, cycles.READ)
        det = Mux(self.regular, self.det, 0)
        row_word = Mux(self.regular | ~self.systematic, self.word, 0)
        word = Mux(due.rank, self.rank, Mux(due.det, det, Mux(due.pivot, self.column, row_word)))
        m.d.sync += self.result.send(due.valid, word=word)
        return m
