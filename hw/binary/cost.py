"""What `binary` is made of."""

from collections import Counter

from ...circuits import small_primes
from ...families.memories import BlockRam
from ...families.resources import Memory, Resources
from ...model.binary import cycles, prime
from ...model.binary.config import WORD_BITS, BinaryConfig
from ...model.design import latency
from ...support.rounding import ceil_log2
from ..cost.inventory import Inventory
from ..cost.mapping import SHORTEST_SHIFT

_SHALLOWEST_PAGE, _DEEPEST_PAGE = 1 << 10, 1 << 14
_BLOCKS_SIDE_BY_SIDE = 8  # one register reaches so many in time
_TABLE_BITS_PER_LUT = 14


def pages(depth: int, width: int) -> list[BlockRam]:
    """A bank's parts, deepest first. Each is as deep as a block RAM can be, or is the last.

    Blocks that lie side by side can use their own output registers, and blocks that are stacked
    cannot. The last page may waste an eighth of the bank for that.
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


def resources(config: BinaryConfig) -> Resources:
    found, bits, banks = Inventory("binary"), config.block_bits, len(config.bank_widths)
    counters = config.rows.bit_length() + config.columns.bit_length()
    found.add("parser", luts=620, ffs=700)
    found.add(
        "counters", luts=22 * counters + 8 * config.bank_depth.bit_length(), ffs=15 * counters
    )
    found.add("banks", luts=2 * bits + 20 * banks, ffs=2 * bits + 40 * banks)
    _add_stages(found, config)
    if isinstance(config.field, prime.PrimeField):
        _add_prime_field(found, config, config.field)
    else:
        _add_binary_field(found, config)
    found.memories += _memories(config)
    found.delays |= {"logic": 4.5, "products": 0.1 * config.entry_bits}
    return found.resources()


def _add_stages(found: Inventory, config: BinaryConfig) -> None:
    """Each picks its column's entry from the row, holds a row, and delays the others."""
    stages, bits, m = config.pivots, config.block_bits, config.entry_bits
    found.add("choosers", luts=stages * (12 + 5 * m), ffs=stages * (2 * m * m + 15))
    found.add("columns", luts=bits - stages * m)
    found.add("rows", ffs=stages * bits * (cycles.stage(config) + 1))
    if cycles.stage(config) - cycles.lanes(config) >= SHORTEST_SHIFT:
        found.shifted += stages * bits
    if 1 < m <= cycles.LONGEST_TABLE:
        found.add("tables of inverses", luts=stages * m * 2**m / _TABLE_BITS_PER_LUT)


def _add_prime_field(found: Inventory, config: BinaryConfig, field: prime.PrimeField) -> None:
    found.add_circuit(
        small_primes.multiply_add(field.order, config.dsp), config.lanes * config.pivots
    )
    # A stage's product has the determinant's circuit, but the tools find that its b is an entry.
    found.add_circuit(small_primes.product(field.order, config.dsp, of_entry=True), config.pivots)
    found.add_circuit(small_primes.product(field.order, config.dsp), 1)


def _add_binary_field(found: Inventory, config: BinaryConfig) -> None:
    """A lane's bit has a LUT for each pair of terms, and more to add the pairs and the row."""
    m, bits = config.entry_bits, config.pivots * config.block_bits
    inputs = m // 2 + 2 * (m % 2) + 2
    found.add("lanes", luts=bits * (m // 2 + 1))
    found.add("lanes' long sums", luts=bits * min(max(inputs - 4, 0), 2))
    found.add("lanes' longer sums", luts=bits * max(inputs - 6, 0))
    chained = len(cycles.addition_chain(m)) if m > cycles.LONGEST_TABLE else 0
    found.add("products", luts=(config.pivots + 1) * m * m)
    found.add("powers", luts=config.pivots * chained * m * m, ffs=config.pivots * chained * m * m)


def _memories(config: BinaryConfig) -> list[Memory]:
    depth, rows = max(config.bank_depth, 2), max(config.rows, 2)
    widths = (part for bank in config.bank_widths for part in slices(depth, bank))
    paged = Counter(page for width in widths for page in pages(depth, width))
    found = [
        *(Memory("bank", copies, *page) for page, copies in paged.items()),
        *(Memory("rows without a pivot", 1, *page) for page in pages(rows, 1)),
        *(Memory("pivots' columns", 1, *x) for x in pages(rows, config.columns.bit_length())),
        Memory("reply queue", 1, latency.queue_depth(cycles.WORDS_IN_FLIGHT), WORD_BITS + 1),
    ]
    if config.blocks > 1:
        steps = config.pivots * (config.entry_bits + 1)
        found.append(Memory("tape", 1, cycles.tape_depth(config), steps))
    return found
