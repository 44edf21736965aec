"""The golden model of `mulmod`."""

from ..interface.packets import Packet, Reply
from .config import MulmodConfig


class MulmodModel:
    def __init__(self, config: MulmodConfig) -> None:
        self.config = config

    def execute(self, packet: Packet) -> Reply:
        return Reply(list(map(self._product, packet)), self.config.cycles(len(packet)))

    def operands(self, word: int) -> dict[str, int]:
        layout = self.config.input_layout
        return {field.name: layout.get(word, field.name) for field in layout.fields}

    def _product(self, word: int) -> int:
        """The hardware ignores the lowest bit of a run-time modulus, which must be odd."""
        given = self.operands(word)
        p = self.config.modulus or given["modulus"] | 1
        return given["a"] * given["b"] * pow(2, -self.config.factor_bits, p) % p
