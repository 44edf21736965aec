"""Packets in few bytes, for a link that is slower than the core.

A command is a `PREFACE`, its header as whole words, and its payload in as few bits as its values
take. The preface also says how to cut the reply's results, and which of them to keep. Values are
packed lowest bit first, and padded to 32 bits. A reply ends with a `TRAILER`.
"""

from math import gcd
from typing import NamedTuple

import numpy as np

from ...support.errors import FaultError
from ...support.rounding import ceil_div
from ..arithmetic.integers import signed_limit
from .packets import Field, Layout

PREFACE = Layout(
    Field("words", 32, "The packet's words, less one"),
    Field("whole", 16, "How many of the first are not packed"),
    Field("size", 8, "The bits of each other one, less one. Its sign is extended"),
    Field("result_size", 8, "The bits that are kept of a result, less one"),
    Field("period", 16, "The results in a vector, less one"),
    Field("stride", 16, "The results that are dropped after each kept one, within a vector"),
)
TRAILER = Layout(
    Field("results", 32, "How many there were, kept or not"),
    Field("status", 16, "The reply's last word"),
    Field("cut", 16, "1 if a word of the reply did not fit its bits"),
)
_PREFACE, _TRAILER = PREFACE.as_struct(), TRAILER.as_struct()
_FEWEST_BITS, _MOST_BITS = 8, 56  # between these, eight values are packed with eight long words


class Request(NamedTuple):
    """A command, and what is wanted of its results.

    `payload` holds signed values. Results have at most `bits` bits, signed, or with 0 any. They
    come in vectors of `period`, of which every `stride`th entry is wanted, from the first.
    """

    header: list[int]
    payload: np.ndarray
    bits: int = 0
    period: int = 1
    stride: int = 1

    def wanted(self, results: int) -> int:
        vectors, rest = divmod(results, self.period)
        return vectors * ceil_div(self.period, self.stride) + ceil_div(rest, self.stride)


class Answer(NamedTuple):
    """The wanted results as signed words, how many there were in all, and the status."""

    results: np.ndarray
    length: int
    status: int


def _size(bits: int, word_bits: int) -> int:
    return max(bits, _FEWEST_BITS) if 0 < bits <= min(word_bits, _MOST_BITS) else word_bits


def pack(values: np.ndarray, bits: int) -> bytes:
    length = 4 * ceil_div(len(values) * bits, 32)
    if bits in (8, 16, 32, 64):
        return values.astype(f"<i{bits // 8}").tobytes().ljust(length, b"\0")
    fields = np.zeros(8 * ceil_div(len(values), 8), np.int64)
    fields[: len(values)] = values
    fields &= (1 << bits) - 1
    data = np.zeros(len(fields) * bits // 8 + 8, np.uint8)
    for k in range(8):  # eight values take `bits` bytes, so the long words round each lie apart
        byte, bit = divmod(k * bits, 8)
        column = np.ndarray(len(fields) // 8, "<i8", data, byte, (bits,))
        column |= fields[k::8] << bit
    return data[:length].tobytes()


def unpack(data: bytes, bits: int, count: int) -> np.ndarray:
    if bits in (8, 16, 32, 64):
        return np.frombuffer(data, f"<i{bits // 8}", count).astype(np.int64)
    few = 8 // gcd(bits, 8)  # so many values fill whole bytes
    groups, step = ceil_div(count, few), few * bits // 8
    padded, values = data.ljust(groups * step + 8, b"\0"), np.empty(few * groups, np.int64)
    for k in range(few):
        byte, bit = divmod(k * bits, 8)
        column = np.ndarray(groups, "<i8", padded, byte, (step,))
        np.left_shift(column, 64 - bits - bit, out=values[k::few])
    values >>= 64 - bits
    return values[:count]


def encode(request: Request, word_bits: int) -> bytes:
    header, payload, bits, period, stride = request
    size, result_size = (
        _size(n, word_bits) for n in (signed_limit(payload).bit_length() + 1, bits)
    )
    sizes = size - 1, result_size - 1, period - 1, stride - 1
    preface = _PREFACE.pack(len(header) + len(payload) - 1, len(header), *sizes)
    whole = b"".join(word.to_bytes(word_bits // 8, "little") for word in header)
    return preface + whole + (pack(payload, size) if len(payload) else b"")


def decode(request: Request, data: bytes, word_bits: int) -> Answer:
    if len(data) >= _TRAILER.size:
        length, status, cut = _TRAILER.unpack(data[-_TRAILER.size :])
        count, bits = request.wanted(length), _size(request.bits, word_bits)
        if cut:
            raise FaultError("reply has a word that is out of its range")
        if len(data) - _TRAILER.size == 4 * ceil_div(count * bits, 32):
            return Answer(unpack(data, bits, count), length, status)
    raise FaultError("reply is not as long as its link says")
