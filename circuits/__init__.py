"""The compiler that builds pipelined arithmetic from exact ranges. It needs no Amaranth."""

__all__: list[str] = []
