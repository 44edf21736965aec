"""The configs, golden model and cycle counts that `gauss`, `lift` and `processor` share."""

__all__: list[str] = []
