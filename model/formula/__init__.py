"""The language, config, golden model and stimulus of `formula`."""

__all__: list[str] = []
