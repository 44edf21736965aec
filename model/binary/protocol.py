"""The commands of `binary`, and its matrices as words."""

from dataclasses import replace

import numpy as np

from ..interface import description, protocol
from ..interface.protocol import Argument, Command
from . import bits
from .config import WORD_BITS, BinaryConfig

UNIT_CODE = 4
PARAMETERS = "degree", "polynomial", "rows", "columns", "lanes", "pivots"
DESCRIPTION_FIELDS = *protocol.COMMON_FIELDS, *PARAMETERS

_ROWS = Argument("rows", 1, "rows", lambda config: config.rows)
_COLUMNS = Argument("columns", 1, "columns", lambda config: config.columns)
_ROW_WORDS = "((columns * {config.entry_bits} + 31) >> 5)"

IDENTIFY = replace(
    protocol.IDENTIFY,
    results=f"{', '.join(DESCRIPTION_FIELDS)}. The unit is {UNIT_CODE}. For an odd prime, degree "
    "is its length in bits, and polynomial is the prime",
    reply=str(len(DESCRIPTION_FIELDS)),
)
REDUCE = Command(
    15,
    "REDUCE",
    "Bring any matrix to its reduced echelon form.",
    (_ROWS, _COLUMNS),
    payload="the rows. Each is its entries' bits, lowest first, and is padded to whole words",
    results="rank; the determinant of the pivot columns, 0 unless rank = rows; each pivot's "
    "column; the nonzero rows",
    reply=f"2 + rows * (1 + {_ROW_WORDS})",
    may_be_fewer=True,
)
SYSTEMATIC = Command(
    16,
    "SYSTEMATIC",
    "Bring a matrix to the form [I T], in a time that depends on its shape alone. With `abort`, "
    "give up soon after the left block has proved singular.",
    (_ROWS, _COLUMNS, protocol.flag("abort")),
    payload="as REDUCE's",
    results="the left block's determinant; then each row, from the word in which T begins. If the "
    "determinant is 0, those words are zero, or with `abort` are left out",
    ordered=(("rows", "columns"),),
    reply=f"1 + rows * ({_ROW_WORDS} - (rows * {{config.entry_bits}} >> 5))",
    may_be_fewer=True,
)
ECHELON = Command(
    19,
    "ECHELON",
    "Reduce on pivots in the first `pivot_columns` columns, in a time that depends on the "
    "arguments alone.",
    (_ROWS, _COLUMNS, Argument("pivot_columns", 1, "columns", lambda config: config.columns)),
    payload="as REDUCE's",
    results="the rank of those columns; the determinant, as REDUCE's; then every row: first those "
    "without a pivot, and then the others in their pivots' order",
    ordered=(("pivot_columns", "columns"),),
    reply=f"2 + rows * {_ROW_WORDS}",
)


@protocol.commands.register
def commands(config: BinaryConfig) -> tuple[Command, ...]:
    return IDENTIFY, protocol.COUNTERS, REDUCE, SYSTEMATIC, protocol.ERASE, ECHELON


@description.description_words.register
def description_words(config: BinaryConfig) -> list[int]:
    field = [config.entry_bits, config.polynomial or config.field.order]
    shape = [config.rows, config.columns, config.lanes, config.pivots]
    return [protocol.MAGIC, protocol.VERSION, UNIT_CODE, *field, *shape]


def identity_words(config: BinaryConfig, rows: int) -> int:
    """How many of a systematic row's words hold nothing but the identity."""
    return rows * config.entry_bits // WORD_BITS


def to_words(matrix: np.ndarray, entry_bits: int) -> np.ndarray:
    """A row of words for each row of entries."""
    rows, columns = matrix.shape
    if entry_bits > 1:
        planes = matrix[:, :, np.newaxis] >> np.arange(entry_bits, dtype=np.uint8) & 1
        matrix = planes.astype(np.uint8).reshape(rows, columns * entry_bits)
    return bits.packed(matrix, WORD_BITS // 8)


def from_words(words: np.ndarray, entry_bits: int, columns: int) -> np.ndarray:
    planes = bits.unpacked(np.asarray(words, "<u4"), columns * entry_bits)
    if entry_bits == 1:
        return planes
    weights = 1 << np.arange(entry_bits, dtype=np.uint16)
    return (planes.reshape(len(words), columns, entry_bits) * weights).sum(axis=2, dtype=np.uint16)
