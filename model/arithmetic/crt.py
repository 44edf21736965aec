"""The Chinese remainder theorem, from residues back to integers."""

from collections.abc import Sequence
from itertools import repeat
from math import prod

import gmpy2
import numpy as np

from .products import product
from .residues import balanced


def chinese_remainder(
    residues: Sequence[np.ndarray], moduli: Sequence[int], factors: Sequence[int] | None = None
) -> np.ndarray:
    """The balanced integers that are `residues[k]` times `factors[k]` modulo each `moduli[k]`.

    Each is a sum of its residues times long weights, so all of them are one matrix product.
    """
    span = gmpy2.mpz(prod(moduli))
    weights = np.empty((len(moduli), 1), object)
    for k, (modulus, factor) in enumerate(zip(moduli, factors or repeat(1), strict=False)):
        others = span // modulus
        weights[k] = others * (gmpy2.invert(others, modulus) * factor % modulus)
    sums = product(np.stack(residues).reshape(len(moduli), -1).T, weights)
    return balanced(sums.astype(object), span).reshape(residues[0].shape)
