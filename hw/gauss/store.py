"""The matrix, skewed over one memory bank for each lane.

Entry (i, j) lives in bank (i + j) mod L, at address (j div L) * rows + i. Any L aligned entries of
a row, or of a column, are therefore in different banks and can be read in one cycle. That lets
Crout's order work on rows and columns alike from a single copy of the matrix.
"""

from typing import Any, NamedTuple

from amaranth.hdl import Module, Mux, Signal, Value, signed

from ...families.resources import Memory
from ...model.design import latency
from ...model.processor.config import ArrayConfig
from ...support.rounding import ceil_div, ceil_log2
from ..base.contracts import contracts
from ..base.ports import Block, FlowSignature, In, Out
from ..base.ram import HeldRam, Ram
from ..base.registers import delay, divide, index, register, times, wrap
from ..base.relay import pick, to_lanes
from ..cost.inventory import Inventory
from .commands import line_number, position

_BLANK_LEAD = 2  # a bank's registers for `blank` and for the entry


class Place(NamedTuple):
    """An entry's tile of L x L entries, and its row and column within the tile."""

    tile: Signal
    row: Signal
    column: Signal


def locate(m: Module, name: str, config: ArrayConfig, row: Value, column: Value) -> Place:
    """The place of an entry, `latency.LOCATE` cycles later. `tile` is the tile's first address."""
    down, row = divide(m, f"{name}_row", row, config.lanes)
    across, column = divide(m, f"{name}_column", column, config.lanes)
    tile = times(across, config.stored_rows) + times(down, config.lanes)
    return Place(
        register(m, f"{name}_tile", tile, index(config.bank_depth)),
        register(m, f"{name}_in_row", row),
        register(m, f"{name}_in_column", column),
    )


def address(config: ArrayConfig, tile: Value, row: Value) -> Value:
    """The address of a row of a tile. No adder is needed if L is a power of two."""
    return tile | row if config.lanes.bit_count() == 1 else tile + row


def result_flow(config: ArrayConfig) -> FlowSignature:
    """A reducer's result, for the bank that is number `slot` among those of its lanes."""
    return FlowSignature(
        slot=index(config.share), address=index(config.bank_depth), value=signed(config.width)
    )


def write_flow(config: ArrayConfig) -> FlowSignature:
    """A single entry, for anywhere in the store."""
    return FlowSignature(row=position(config), column=position(config), value=signed(config.width))


class Bank(Block):
    """One lane's share of the matrix: a RAM between registers.

    Ports: `blank`, `_BLANK_LEAD` cycles before the `entry`, makes it zero.
    Latency: `ArrayLatency.bank` from `address` to `entry`.
    """

    def __init__(self, config: ArrayConfig) -> None:
        kind = Ram if config.lean else HeldRam
        self._ram = kind("matrix", signed(config.width), config.bank_depth)
        super().__init__(
            {
                "write": In(self._ram.write.signature.flip()),
                "address": In(index(config.bank_depth)),
                "blank": In(1),
                "entry": Out(signed(config.width)),
            },
            data=["entry"],
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.ram = self._ram
        m.d.comb += self._ram.write.follow(self.write)
        m.d.comb += self._ram.address.eq(register(m, "address_held", self.address))
        m.d.sync += self.entry.eq(Mux(register(m, "blanking", self.blank), 0, self._ram.data))
        return m


class Store(Block):
    """Reads a line of a tile each cycle, and takes single entries and the reducers' results.

    Ports: `row` and `column` name an entry. `entries` are those of its tile's column if
    `vertical`, else of its row, in bank order, after `ArrayLatency.fetch`; `entry` is the named one
    after `ArrayLatency.entry`. With `blank`, they read as zeros. `write` stores one entry anywhere.
    `results[k]` stores one in bank `slot` of cluster k. The two kinds of write must not meet.
    """

    def __init__(self, config: ArrayConfig) -> None:
        self._config = config
        word = signed(config.width)
        self._banks = [Bank(config) for _ in range(config.lanes)]
        super().__init__(
            {
                "row": In(line_number(config)),
                "column": In(line_number(config)),
                "vertical": In(1),
                "blank": In(1),
                "entries": Out(word).array(config.lanes),
                "entry": Out(word),
                "write": In(write_flow(config)),
                "results": In(result_flow(config)).array(len(config.clusters)),
            }
        )

    @staticmethod
    def cost(found: Inventory, config: ArrayConfig) -> None:
        banks, lanes, width = config.channels * config.lanes, config.lanes, config.width
        row, word = ceil_log2(lanes), ceil_log2(config.bank_depth)  # bits of their addresses
        found.memories.append(Memory("matrix bank", banks, config.bank_depth, width))
        found.add("banks", luts=banks * (width + row + 2), ffs=banks * (2 * width + row + word))
        if lanes.bit_count() > 1:
            found.add("banks' adders", luts=banks * (2 * row + word))
            found.delays["banks' adders"] = 1
        # `locate` takes an adder for each set bit of three constants but the first.
        place = config.columns.bit_length()
        dividing = ceil_div(1 << place + row, lanes).bit_count() + lanes.bit_count() - 2
        luts = place * (20 * dividing + 4 * (config.stored_rows.bit_count() - 1))
        found.add("tiles", luts=config.channels * luts)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        for number, bank in enumerate(self._banks):
            m.submodules[f"bank_{number}"] = bank
        m.d.comb += [x.eq(bank.entry) for x, bank in zip(self.entries, self._banks, strict=True)]
        self._read(m)
        self._write(m)
        return m

    def _bank_of(self, m: Module, name: str, place: Place) -> Signal:
        lanes = self._config.lanes
        return register(m, name, wrap(place.row + place.column, lanes), index(lanes))

    def _read(self, m: Module) -> None:
        config, lanes = self._config, self._config.lanes
        depth = latency.ArrayLatency(config)
        place = locate(m, "read", config, self.row, self.column)
        vertical = delay(m, "vertical", self.vertical, latency.LOCATE)
        verticals = to_lanes(m, "vertical", vertical, config)
        lines = to_lanes(m, "line", Mux(vertical, place.column, place.row), config)
        tiles = to_lanes(m, "tile", register(m, "tile", place.tile), config)
        blank = delay(m, "blank", self.blank, depth.fetch - depth.relay - _BLANK_LEAD)
        blanks = to_lanes(m, "blank", blank, config)
        for k, bank in enumerate(self._banks):
            row = Mux(verticals[k], wrap(k + lanes - lines[k], lanes), lines[k])
            row = register(m, f"row_{k}", row, index(lanes))
            m.d.comb += [bank.address.eq(address(config, tiles[k], row)), bank.blank.eq(blanks[k])]

        which: Value = self._bank_of(m, "read_bank", place)
        # The bank's number has had a register, and `pick` takes it a cycle before the entries.
        which = delay(m, "read_bank", which, depth.fetch - latency.LOCATE - 2)
        m.d.comb += self.entry.eq(pick(m, "pick", which, self.entries, depth.select))

    def _write(self, m: Module) -> None:
        config, depth = self._config, latency.LOCATE + 1
        place = locate(m, "write", config, self.write.row, self.write.column)
        which, where, single, value = (
            to_lanes(m, name, signal, config)
            for name, signal in {
                "bank": self._bank_of(m, "write_bank", place),
                "address": register(
                    m, "write_address", address(config, place.tile, place.row), place.tile.shape()
                ),
                "single": delay(m, "single", self.write.valid, depth, reset=True),
                "value": delay(m, "single_value", self.write.value, depth),
            }.items()
        )
        for k, (cluster, result) in enumerate(zip(config.clusters, self.results, strict=True)):
            near = cluster.start
            contracts(m).exclusive("the two kinds of write do not meet", single[near], result.valid)
            at = register(m, f"cluster_{k}_address", Mux(single[near], where[near], result.address))
            data = register(m, f"cluster_{k}_data", Mux(single[near], value[near], result.value))
            for slot, lane in enumerate(cluster):
                hit = single[lane] & (which[lane] == lane) | result.valid & (result.slot == slot)
                enable = register(m, f"enable_{lane}", hit)
                m.d.comb += self._banks[lane].write.send(enable, address=at, data=data)
