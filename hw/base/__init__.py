"""What every unit is built from: ports, streams, registers, delay lines, RAMs and contracts."""

__all__: list[str] = []
