"""The decoder of a command's arguments and mode."""

from typing import Any

from amaranth.hdl import Module, Mux

from ...model.binary.config import WORD_BITS, BinaryConfig
from ..base.ports import Block, In, Out
from ..base.registers import register, times
from .store import word_signature

BIT_PLACE = (WORD_BITS - 1).bit_length()  # the bits that name a bit within a word


def row_bit_shape(config: BinaryConfig) -> int:
    """The width of an index into a row's bits."""
    return config.row_words(config.columns).bit_length() + BIT_PLACE


class Plan(Block):
    """Holds the matrix's shape, and says when the laps may end and whether the matrix is regular.

    Ports: those named `given_` are the command's, and `rank` and `missed` the ledger's. A row ends
    with `last_bit` of its word `last_word`, and T begins in `t_word`. Passes end at the column
    `limit`, or sooner with `stop`, which is the only way from the data to the time that they take.
    `regular` says that each row has its pivot, and if `systematic`, in the left block.
    Latency: two cycles for `limit` and the places of words and bits, and one for the rest.
    """

    def __init__(self, config: BinaryConfig) -> None:
        self._config, rows = config, range(config.rows + 1)
        number = word_signature(config).shapes["number"]
        super().__init__(
            {
                "given_rows": In(rows),
                "given_columns": In(range(config.columns + 1)),
                "given_pivot_columns": In(range(config.columns + 1)),
                **dict.fromkeys(("given_systematic", "given_echelon", "given_abort"), In(1)),
                "missed": In(1),
                "rank": In(rows),
                "rows": Out(rows),
                "limit": Out(range(max(config.rows, config.columns) + 1)),
                "last_word": Out(number),
                "last_bit": Out(BIT_PLACE),
                "t_word": Out(row_bit_shape(config)),
                **dict.fromkeys(("systematic", "echelon", "stop", "regular"), Out(1)),
            },
            data=["rows", "t_word", "limit", "systematic", "echelon", "stop", "regular"],
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        bits, rows, systematic = self._config.entry_bits, self.rows, self.systematic
        columns, full_rank = register(m, "columns", self.given_columns), self.rank == rows
        may_stop = full_rank & ~self.echelon
        general_limit = Mux(self.echelon, self.given_pivot_columns, columns)
        m.d.sync += [
            rows.eq(self.given_rows),
            systematic.eq(self.given_systematic),
            self.echelon.eq(self.given_echelon),
            self.limit.eq(Mux(systematic, rows, general_limit)),
            self.stop.eq(Mux(systematic, self.given_abort & self.missed, may_stop)),
            self.regular.eq(Mux(systematic, ~self.missed, full_rank)),
            self.t_word.eq(times(rows, bits) >> BIT_PLACE),
        ]
        row_end = register(m, "row_end", times(columns, bits) - 1, row_bit_shape(self._config))
        m.d.comb += [
            self.last_word.eq(row_end[BIT_PLACE:]),
            self.last_bit.eq(row_end[:BIT_PLACE]),
        ]
        return m
