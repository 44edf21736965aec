"""Arithmetic blocks that several units share, and the block that builds any circuit."""

__all__: list[str] = []
