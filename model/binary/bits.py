"""Matrices over GF(2) with 64 entries in a word: their product and their elimination."""

import numpy as np

_WORDS_AT_ONCE = 1 << 15  # words that are updated together, so that they stay in the CPU's cache


def packed(matrix: np.ndarray, word_bytes: int = 8) -> np.ndarray:
    """A row of words for each row of 0s and 1s, lowest bit first."""
    return as_words(np.packbits(matrix, axis=1, bitorder="little"), word_bytes)


def as_words(rows: np.ndarray, word_bytes: int) -> np.ndarray:
    """A copy of rows of bytes, padded with zeros to whole words."""
    length = rows.shape[1]
    padded = np.zeros((len(rows), length + -length % word_bytes), np.uint8)
    padded[:, :length] = rows
    return padded.view(f"<u{word_bytes}")


def unpacked(words: np.ndarray, columns: int) -> np.ndarray:
    """A byte for each of the first `columns` bits of each row."""
    data = np.ascontiguousarray(words).view(np.uint8)
    return np.unpackbits(data, axis=1, count=columns, bitorder="little")


def product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The product of two bit matrices. An entry is the parity of a row ANDed with a column."""
    rows, result = packed(left), np.empty((len(left), right.shape[1]), np.uint8)
    for number, column in enumerate(packed(right.T)):
        folded = np.bitwise_xor.reduce(rows & column, axis=1, keepdims=True)
        result[:, number] = np.bitwise_xor.reduce(unpacked(folded, 64), axis=1)
    return result


def eliminate(words: np.ndarray) -> list[int]:
    """Brings `packed` rows to their reduced form in place, and returns the pivot columns.

    This is the method of the four Russians. The pivots of eight columns are found together, all
    sums of their rows go into a table, and each row adds the one sum that clears those columns.
    """
    data, pivots = words.view(np.uint8), list[int]()
    for byte in range(data.shape[1]):
        rank = len(pivots)
        if rank == len(words):
            break
        strip = data[:, byte].copy()
        sources = {bit: rank + row for bit, row in _pivot_rows(strip[rank:]).items()}
        if not sources:
            continue
        rest = words[:, byte // 8 :]  # left of this, the rows without a pivot are zero
        sums = _all_sums(rest[list(sources.values())])
        mask = sum(1 << bit for bit in sources)
        sum_with = np.zeros(256, np.intp)  # the sum that has these bits in the pivot columns
        sum_with[sums.view(np.uint8)[:, byte % 8] & mask] = np.arange(len(sums))
        _add(rest, sums, sum_with[strip & mask])
        # Each source has cancelled itself, which leaves room for the rows in the new pivots' way.
        places, vacant = range(rank, rank + len(sources)), set(sources.values())
        rest[sorted(vacant.difference(places))] = rest[[x for x in places if x not in vacant]]
        rest[places] = sums[sum_with[[1 << bit for bit in sources]]]
        pivots += [8 * byte + bit for bit in sources]
    return pivots


def _pivot_rows(strip: np.ndarray) -> dict[int, int]:
    """Eliminates in eight columns, a byte a row. Returns the row of each bit that has a pivot."""
    found = {}
    for bit in range(8):
        has_bit = strip >> bit & 1
        if has_bit[row := int(has_bit.argmax())]:
            found[bit], strip = row, strip ^ has_bit * strip[row]
    return found


def _all_sums(rows: np.ndarray) -> np.ndarray:
    """All sums of the `rows`. The bits of k choose the terms of sum k."""
    sums = np.zeros((1 << len(rows), rows.shape[1]), rows.dtype)
    for number, row in enumerate(rows):
        sums[1 << number : 2 << number] = sums[: 1 << number] ^ row
    return sums


def _add(rows: np.ndarray, sums: np.ndarray, choices: np.ndarray) -> None:
    """Adds its chosen sum to each row. In a sparse matrix most choose sum 0, and are skipped."""
    step, changed = max(_WORDS_AT_ONCE // rows.shape[1], 1), np.flatnonzero(choices)
    is_sparse = 2 * len(changed) < len(rows)
    for start in range(0, len(changed) if is_sparse else len(rows), step):
        some = changed[start : start + step] if is_sparse else slice(start, start + step)
        rows[some] ^= sums[choices[some]]
