"""One channel of the elimination array, and the commands that load, eliminate and read it."""

__all__: list[str] = []
