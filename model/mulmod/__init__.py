"""The config, golden model and stimulus of `mulmod`."""

__all__: list[str] = []
