"""The core that joins the channels, lifting and the rational unit."""

__all__: list[str] = []
