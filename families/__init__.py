"""What Congrua knows of each family of FPGAs, one file for each."""

__all__: list[str] = []
