"""The systolic array's opponents: our plain C, checked against FLINT, and python-flint's loop."""

import ctypes
import sys
from collections.abc import Callable
from functools import partial
from random import Random
from typing import Any

import flint
import numpy as np
from plain import compiled

from congrua import SystolicConfig
from congrua.model.systolic.stimulus import entry_range, with_determinant

SYSTEMS = 2048  # a multiple of the C's batch
_C_BITS = 16
_WORDS = {4: 2, 8: 3}  # of an exact result, by order
_C_PRIME = 131071  # the first of those for an exact result

Work = Callable[[], object]


def random_stack(config: SystolicConfig) -> np.ndarray:
    shape = SYSTEMS, config.rows, config.columns
    return np.random.default_rng(0).integers(*entry_range(config), shape, endpoint=True)


def with_zero_pivots(stack: np.ndarray) -> np.ndarray:
    """Every system starts with an exchange of rows."""
    stack = stack.copy()
    stack[:, 0, 0] = 0
    return stack


def awkward_stack(config: SystolicConfig) -> np.ndarray:
    """Extreme entries, sparse and singular matrices, and a determinant that a prime divides."""
    random, stack = np.random.default_rng(1), random_stack(config)
    stack[0::4] = random.choice(entry_range(config), stack[0::4].shape)
    stack[1::4] *= random.random(stack[1::4].shape) < 0.3
    stack[2::8, -1, : config.rows] = stack[2::8, 0, : config.rows]
    if not config.modulus:
        stack[3] = with_determinant(config, _C_PRIME, Random(0))
    return stack


def _matrix(config: SystolicConfig, entries: np.ndarray) -> Any:
    rows = entries.tolist()
    return flint.nmod_mat(rows, config.modulus) if config.modulus else flint.fmpz_mat(rows)


def flint_loop(config: SystolicConfig, stack: np.ndarray) -> Work:
    """Its matrices are made beforehand. It only solves, where the array also gives determinants."""
    left = [_matrix(config, system[:, : config.rows]) for system in stack]
    if not config.sides:
        return lambda: [a.det() for a in left]
    right = [_matrix(config, system[:, config.rows :]) for system in stack]
    regular = [(a, b) for a, b in zip(left, right, strict=True) if a.det() != 0]
    pairs = (regular * 2)[: len(stack)]

    def solve() -> None:
        for a, b in pairs:
            a.solve(b)

    return solve


def _expected(config: SystolicConfig, system: np.ndarray) -> list[int]:
    """FLINT's determinant, and then its solution or Cramer's numerators."""
    order = config.rows
    a, b = _matrix(config, system[:, :order]), _matrix(config, system[:, order:])
    det = int(a.det())
    if config.modulus:
        return [det, *(map(int, a.solve(b).entries()) if det else [0] * order)]
    replaced = ([order if j == k else j for j in range(order)] for k in range(order))
    return [det, *(int(_matrix(config, system[:, columns]).det()) for columns in replaced)]


def has_plain_c(config: SystolicConfig) -> bool:
    exact = config.bits == _C_BITS and config.rows in _WORDS
    return config.sides == 1 and (bool(config.modulus) or exact)


def plain_c(config: SystolicConfig, stack: np.ndarray) -> Work:
    """It has been run once, which made its tables, and every result agreed with FLINT's."""
    flags = [f"-DORDER={config.rows}", *([f"-DMODULUS={config.modulus}"] if config.modulus else [])]
    solve = ctypes.CDLL(str(compiled("stacks.c", "-shared", "-fPIC", *flags))).solve
    solve.argtypes, solve.restype = [ctypes.c_void_p, ctypes.c_void_p, ctypes.c_size_t], None
    entries = stack.astype(np.int32 if config.modulus else np.int16)
    size = 4 if config.modulus else 8 * _WORDS[config.rows]
    results = np.zeros((len(stack), config.columns, size), np.uint8)
    work = partial(solve, entries.ctypes, results.ctypes, len(stack))
    work()
    for number, (system, result) in enumerate(zip(stack, results, strict=True)):
        found = [int.from_bytes(x.tobytes(), "little", signed=True) for x in result]
        if found != _expected(config, system):
            sys.exit(f"{' '.join(flags)}: the plain C disagrees with FLINT on system {number}")
    return work
