"""What lifting adds to a channel: its controller and its residual."""

__all__: list[str] = []
