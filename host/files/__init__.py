"""Reading and writing matrix files."""

__all__: list[str] = []
