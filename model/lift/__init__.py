"""Lifting's memory layout and stimulus."""

__all__: list[str] = []
