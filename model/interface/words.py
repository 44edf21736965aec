"""Signed numbers in the protocol's words."""

import numpy as np

from ..arithmetic.integers import with_room
from .packets import Packet


def word_type(bits: int) -> np.dtype:
    """The least of uint32 and uint64 that holds a word. Wider ones are Python's integers."""
    return np.dtype("u4" if bits <= 32 else "u8" if bits <= 64 else object)


def to_words(values: np.ndarray, bits: int) -> list[int]:
    """Two's complement words for a matrix's entries, column by column."""
    return values.T.astype(np.int64).ravel().astype(f"u{bits // 8}").tolist()


def from_words(words: Packet | np.ndarray, bits: int, rows: int) -> np.ndarray:
    """The matrix with `rows` rows whose entries are these words, column by column."""
    values = np.asarray(words, f"u{bits // 8}").view(f"i{bits // 8}")
    return with_room(values.reshape(-1, rows).T, 0)


def split_word(value: int, bits: int, word_bits: int) -> list[int]:
    """A number of `bits` bits as words, least significant first."""
    return [value >> start & (1 << word_bits) - 1 for start in range(0, bits, word_bits)]


def join_words(words: Packet, word_bits: int) -> int:
    return sum(word << place * word_bits for place, word in enumerate(words))
