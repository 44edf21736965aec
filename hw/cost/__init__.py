"""The estimator, which adds up the costs that stand beside the blocks."""

__all__: list[str] = []
