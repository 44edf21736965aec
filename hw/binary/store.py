"""The matrix's memory, and the address generator for loading and reading it."""

from collections import Counter
from typing import Any

from amaranth.hdl import Cat, Module, Signal

from ...families.memories import BlockRam
from ...families.resources import Memory
from ...model.binary.config import BinaryConfig
from ...support.rounding import ceil_log2
from ..base.ports import Block, FlowSignature, In, Out
from ..base.ram import HeldRam
from ..base.registers import delay, index, register

_SHALLOWEST_PAGE, _DEEPEST_PAGE = 1 << 10, 1 << 14
_RAM_READ = 2  # a `HeldRam`'s latency
_BLOCKS_SIDE_BY_SIDE = 8  # the block RAMs that one register can reach in a cycle


def pages(depth: int, width: int) -> list[BlockRam]:
    """A bank's pages, deepest first. Each is as deep as a block RAM can be, or is the last.

    Block RAMs that lie side by side can use their own output registers, and stacked ones cannot.
    The last page may waste an eighth of the bank to avoid stacking.
    """
    found, left = [], depth
    while left > 0:
        size = min(_DEEPEST_PAGE, 1 << ceil_log2(left))
        if size - left > max(depth // 8, _SHALLOWEST_PAGE):
            size //= 2
        found.append(BlockRam(min(size, left), width, for_speed=depth > _SHALLOWEST_PAGE))
        left -= size
    return found


def slices(depth: int, width: int) -> list[int]:
    """The widths into which a bank is cut, if each of its bits takes a block RAM or more."""
    step = _BLOCKS_SIDE_BY_SIDE if depth > _DEEPEST_PAGE // 2 else width
    return [min(step, width - start) for start in range(0, width, step)]


class PagedBank(Block):
    """A RAM with a register on every port, since a wide matrix's block RAMs lie far apart.

    A deep bank is made of `pages`, and chooses between them after their own registers.
    Latency: `model.binary.cycles.READ`.
    """

    def __init__(self, holds: str, width: int, depth: int) -> None:
        self._holds, self._depth = holds, depth
        super().__init__(_bank_ports(width, depth), data=["data"])

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        write, place = self.write.delayed(m, 1), register(m, "place", self.address)
        start = 0
        for k, page in enumerate(pages(self._depth, len(self.data))):
            m.submodules[f"page_{k}"] = ram = HeldRam(
                self._holds, page.width, page.depth, for_speed=page.for_speed
            )
            low = ceil_log2(page.depth)
            whole = page.depth == self._depth
            written = 1 if whole else write.address[low:] == start >> low
            m.d.comb += ram.write.send(
                write.valid & written, address=write.address, data=write.data
            )
            m.d.comb += ram.address.eq(place)
            with m.If(delay(m, f"read_{k}", place[low:] == start >> low, _RAM_READ) if k else 1):
                m.d.sync += self.data.eq(ram.data)
            start += page.depth
        return m

    @staticmethod
    def memories(name: str, widths: list[int], depth: int) -> list[Memory]:
        """The RAMs of banks of these `widths`."""
        found = Counter(page for width in widths for page in pages(max(depth, 2), width))
        return [Memory(name, copies, *page) for page, copies in found.items()]


class SlicedBank(Block):
    """Banks side by side, so that no register has to reach RAMs in every corner of the chip.

    Ports and latency: a `PagedBank`'s.
    """

    def __init__(self, holds: str, widths: list[int], depth: int) -> None:
        self._slices = [PagedBank(holds, width, depth) for width in widths]
        super().__init__(_bank_ports(sum(widths), depth))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        write, start = self.write, 0
        for k, part in enumerate(self._slices):
            m.submodules[f"bank_slice_{k}"] = part
            m.d.comb += part.write.send(write.valid, address=write.address, data=write.data[start:])
            m.d.comb += part.address.eq(self.address)
            start += len(part.data)
        m.d.comb += self.data.eq(Cat(part.data for part in self._slices))
        return m


def matrix_bank(width: int, depth: int) -> PagedBank | SlicedBank:
    widths = slices(depth, width)
    return SlicedBank("matrix", widths, depth) if widths[1:] else PagedBank("matrix", width, depth)


def _bank_ports(width: int, depth: int) -> dict[str, Any]:
    write = FlowSignature(address=index(depth), data=width)
    return {"write": In(write), "address": In(index(depth)), "data": Out(width)}


def word_signature(config: BinaryConfig) -> FlowSignature:
    """A row's word by its `number`. It lies in that `bank` of the block at `base`."""
    number = index(config.row_words(config.columns) + 1)
    return FlowSignature(
        number=number, bank=index(len(config.bank_widths)), base=index(config.bank_depth)
    )


class Walker(Block):
    """Goes over `count` rows from `first_row` on, and in each from the word `first` to `last`.

    Ports: `first` is valid for a cycle to start it, and its fields then hold still. `word` and
    `row` are the position, and `step` advances it.
    """

    def __init__(self, config: BinaryConfig) -> None:
        self._config, word, rows = config, word_signature(config), range(config.rows + 1)
        ports = {name: In(rows) for name in ("first_row", "count")}
        ports |= {"first": In(word), "last": In(word.shapes["number"]), "step": In(1)}
        super().__init__(
            ports | {"word": Out(word), "row": Out(rows), "row_ends": Out(1)}, data=["row"]
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config, word = self._config, self.word
        left = Signal.like(self.count, reset_less=True)
        m.d.comb += self.row_ends.eq(word.number == self.last)
        with m.If(~word.valid):
            m.d.sync += [*word.follow(self.first), self.row.eq(self.first_row), left.eq(self.count)]
        with m.Elif(self.step & self.row_ends):
            m.d.sync += [*word.follow(self.first), word.valid.eq(left != 1), left.eq(left - 1)]
            m.d.sync += self.row.eq(self.row + 1)
        with m.Elif(self.step):
            m.d.sync += [word.number.eq(word.number + 1), word.bank.eq(word.bank + 1)]
            with m.If(word.bank == len(config.bank_widths) - 1):
                m.d.sync += [word.bank.eq(0), word.base.eq(word.base + config.rows)]
        return m
