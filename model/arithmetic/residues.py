"""Balanced residues.

The array holds balanced residues, from -(p-1)/2 to (p-1)/2: they fit a signed multiplier of the
modulus's own width, and they are the digits that lifting needs.
"""

from typing import TypeVar

import numpy as np

Number = TypeVar("Number", int, np.ndarray)


def balanced(value: Number, modulus: int) -> Number:
    """The residue nearest to zero."""
    half = modulus // 2
    return (value + half) % modulus - half
