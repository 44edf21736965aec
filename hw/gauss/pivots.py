"""The record of the pivots found so far."""

from typing import Any

from amaranth.hdl import Cat, Module, Shape

from ...families.resources import Memory
from ...model.design import latency
from ...model.processor.config import ArrayConfig
from ..base.ports import Block, In
from ..base.ram import HeldRam
from ..base.registers import delay, index, register
from .ports import lookup_port, record_port


class PivotTable(Block):
    """Each pivot's place and negated inverse, by row and by column.

    Ports: `record` writes it, and `lookup` reads it. Cost: two small RAMs.
    """

    def __init__(self, config: ArrayConfig) -> None:
        self._config = config
        super().__init__({"record": In(record_port(config)), "lookup": In(lookup_port(config))})

    @staticmethod
    def memories(config: ArrayConfig) -> tuple[Memory, Memory]:
        """Both RAMs hold the factor. A column's word has a bit that says whether it has a pivot."""
        row, column = (Shape.cast(index(x)).width for x in (config.size, config.columns))
        bits, copies = row + config.width, config.channels
        return (
            Memory("pivots by row", copies, config.size, bits + column, config.relays),
            Memory("pivots by column", copies, config.columns, bits + 1, config.relays),
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        rows, columns = self.memories(self._config)
        table, lookup = self.record, self.lookup
        add, of_row, of_column = table.add, lookup.of_row, lookup.of_column
        with m.If(table.clear):
            m.d.sync += [table.rank.eq(0), table.span.eq(0)]
        with m.Elif(add.valid):
            m.d.sync += [table.rank.eq(table.rank + 1), table.span.eq(add.column + 1)]

        record = Cat(add.column, add.source, add.factor)
        m.submodules.by_row = by_row = HeldRam(
            "pivots_by_row", rows.width, rows.depth, for_speed=rows.for_speed
        )
        m.d.comb += by_row.write.send(add.valid, address=table.rank, data=record)
        m.d.comb += by_row.address.eq(lookup.row)
        m.d.comb += Cat(of_row.column, of_row.source, of_row.factor).eq(by_row.data)
        m.d.sync += of_row.valid.eq(register(m, "row_asked", lookup.row) < table.rank)

        record = Cat(table.rank[: len(of_column.row)], add.factor, add.valid)
        m.submodules.by_column = by_column = HeldRam(
            "pivots_by_column", columns.width, columns.depth, for_speed=columns.for_speed
        )
        m.d.comb += by_column.write.send(add.valid | table.skip, address=add.column, data=record)
        m.d.comb += by_column.address.eq(lookup.column)
        known = delay(m, "column_known", lookup.column < table.span, latency.LOOKUP)
        m.d.comb += Cat(of_column.row, of_column.factor).eq(by_column.data[:-1])
        m.d.comb += of_column.valid.eq(known & by_column.data[-1])
        return m
