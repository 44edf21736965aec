"""Matrices over small fields, and galois as their oracle."""

import hashlib
from functools import cache

import galois
import numpy as np

from congrua.model.binary.field import BinaryField, usual_polynomial


@cache
def theirs(degree):
    """Without its compiler, which would take longer than these small matrices do."""
    polynomial = {"irreducible_poly": usual_polynomial(degree)} if degree > 1 else {}
    return galois.GF(2**degree, compile="python-calculate", **polynomial)


def of_rank(field, rows, columns, rank, random):
    """Zeros in the factors move the pivots to the right."""
    while True:
        left, right = (
            field(random.integers(0, field.order, shape) * (random.random(shape) < 0.6))
            for shape in ((rows, rank), (rank, columns))
        )
        matrix = left @ right if rank else field.Zeros((rows, columns))
        if np.linalg.matrix_rank(matrix) == rank:
            return matrix


def parity_checks(secret):
    field = BinaryField(0x1009)
    stream = hashlib.shake_256(b"\x40" + secret[:32]).digest(436 + 4 * 4096)
    order = np.argsort(np.frombuffer(stream[436:], "<u4"))[:3488]
    alpha = np.array([int(f"{k:012b}"[::-1], 2) for k in order])
    g = np.ones_like(alpha)
    for coefficient in np.frombuffer(secret[40:168], "<u2")[::-1]:
        g = field.times(g, alpha) ^ coefficient
    row, rows = np.array([field.inverse(int(x)) for x in g]), []
    for _ in range(64):
        rows += [row >> k & 1 for k in range(12)]
        row = field.times(row, alpha)
    return np.array(rows)
