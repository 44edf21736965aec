"""Modular reductions, one file for each, for a fixed or a run-time modulus."""

__all__: list[str] = []
