"""The command protocol's parser, and the handlers that every core has."""

__all__: list[str] = []
