"""The elimination array's cycle counts and stimulus."""

__all__: list[str] = []
