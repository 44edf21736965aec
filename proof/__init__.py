"""Proves that a circuit's printed gates give the specified result for every permitted input.

`netlist`, `polynomial`, `checker`, `smt` and `goals` are trusted. `planner` is not: it turns the
builder's hints into lemmas, and the checker refuses any that does not hold.
"""

__all__: list[str] = []
