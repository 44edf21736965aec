"""The model of `mac`: its configuration, results, cycles and stimulus."""

__all__: list[str] = []
