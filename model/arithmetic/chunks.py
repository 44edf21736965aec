"""Long integers as rows of chunks of two or three bytes, lowest first, which numpy can work on.

`size` is always a chunk's bytes. A row of *sums* is weighted alike, but its entries may be longer.
"""

from collections.abc import Sequence

import gmpy2
import numpy as np

from ...support.rounding import ceil_div


def cut(values: np.ndarray, bits: int, size: int) -> np.ndarray:
    """A last axis of chunks, for entries of up to `bits` bits. Only the highest has a sign."""
    if values.dtype == object:
        return cut_long(values.ravel().tolist(), bits, size).reshape(*values.shape, -1)
    parts = pieces(values, bits, 8 * size)
    return np.stack(parts, axis=-1) if parts[1:] else parts[0][..., np.newaxis]


def pieces(values: np.ndarray, bits: int, length: int) -> list[np.ndarray]:
    """An array of numpy's integers as several, each with `length` of its entries' bits."""
    rest = values if values.dtype == np.uint64 else values.astype(np.int64, copy=False)
    lower = []
    for _ in range((bits - 1) // length):
        lower.append((rest & (1 << length) - 1).view(np.int64))
        rest = rest >> length
    return [*lower, rest.view(np.int64)]


def cut_long(values: Sequence[int], bits: int, size: int) -> np.ndarray:
    count, spare = bits // (8 * size) + 1, 32 - 8 * size
    length = size * count
    data = b"".join([*[x.to_bytes(length, "little", signed=True) for x in values], bytes(4)])
    words = np.ndarray(len(values) * count, "<i4", data, 0, (size,))
    chunks = words.copy().reshape(-1, count)
    chunks &= (1 << 8 * size) - 1
    if min(values, default=0) < 0:
        chunks[:, -1] = words[count - 1 :: count] << spare >> spare
    return chunks


def joined(sums: np.ndarray, size: int) -> list[int]:
    """Each row's value. Sums overlap, but every third or fourth has eight bytes to itself.

    Made positive, each such series reads as one long integer for the whole matrix, with no carry.
    """
    (rows, count), series, bias = sums.shape, ceil_div(8, size), 1 << 60
    length, positive, whole = size * count + 8, sums + bias, gmpy2.mpz(0)
    for first in range(min(series, count)):
        data, part = bytearray(rows * length), positive[:, first::series]
        np.ndarray(part.shape, "<i8", data, first * size, (length, series * size))[:] = part
        whole += gmpy2.mpz.from_bytes(data, "little")
    offset = ((gmpy2.mpz(1) << 8 * size * count) - 1) // ((1 << 8 * size) - 1) * bias
    return [x - offset for x in gmpy2.unpack(whole, 8 * length)]


def carried(sums: np.ndarray, size: int) -> np.ndarray:
    """Signed chunks for rows whose values fit them. The sums are used up.

    With a sign in every chunk, no carry runs along a row, so two or three rounds settle them all.
    """
    bits, half = 8 * size, 1 << 8 * size - 1
    flat, count = sums.reshape(-1), sums.shape[1]
    flat += half
    carries = flat >> bits
    while True:
        flat &= (1 << bits) - 1
        carries[count - 1 :: count] = 0
        flat[1:] += carries[:-1]
        if not np.count_nonzero(np.right_shift(flat, bits, out=carries)):
            flat -= half
            return flat.reshape(-1, count)


def integers(signed: np.ndarray, size: int) -> list[int]:
    """The values of rows that `carried` gave."""
    half, length = 1 << 8 * size - 1, size * signed.shape[1]
    plain, buffer = signed.reshape(-1) + half, np.empty(len(signed) * length, np.uint8)
    np.ndarray(plain.shape, "<u2", buffer, 0, (size,))[:] = plain
    if size == 3:
        plain >>= 16
        buffer[2::3] = plain
    read, offset = int.from_bytes, half.to_bytes(size, "little") * signed.shape[1]
    bias = read(offset, "little")
    return [read(row, "little") - bias for row in buffer.view(f"V{length}").tolist()]


def vanish(sums: np.ndarray, size: int) -> bool:
    """Whether each row's value is zero, which is so if carries exist that clear every place.

    The carries are guessed by rounding a few lower places, which is right if they exist at all.
    The sums are used up.
    """
    bits, flat, count = 8 * size, sums.reshape(-1), sums.shape[1]
    carries = flat >> bits
    for rounding in *[0] * (3 - size), 1 << bits - 1:  # what is left out then is below 2^12
        carries[count - 1 :: count] = 0
        lower, carries = carries, flat + rounding
        carries[1:] += lower[:-1]
        carries >>= bits
    if np.count_nonzero(carries[count - 1 :: count]):
        return False
    flat[1:] += carries[:-1]
    carries <<= bits
    return not np.count_nonzero(flat != carries)
