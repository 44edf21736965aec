"""What the configs of all units share: parameters, presets and pipeline depths."""

__all__: list[str] = []
