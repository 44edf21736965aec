"""A formula, as a block and as a unit."""

__all__: list[str] = []
