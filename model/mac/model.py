"""The vector modular multiply-accumulate unit: its results and its exact cycles."""

from ..design import latency
from ..interface.packets import Packet, Reply
from .config import ELEMENTWISE, MacConfig, MacOp

_HELD = 1  # the cycle in which a held modulus sees that the pipeline is empty


def mac_cycles(config: MacConfig, op: int, words: int) -> int:
    """Cycles from the first word of a packet in to the last word of its reply out."""
    feed = (words - 1) * (config.share if op in ELEMENTWISE else 1)
    if op == MacOp.MODULUS and config.has_reciprocal:
        feed += _HELD + latency.preparation(config)
    return latency.INTAKE + feed + config.result_latency + config.share + 1 + latency.OUTBOX


class MacModel:
    """The golden model of `mac`, seen from its ports."""

    def __init__(self, config: MacConfig) -> None:
        self.config = config
        self.modulus = config.modulus or 0

    def execute(self, packet: Packet) -> Reply:
        op = self.config.input_layout.get(packet[0], "op")
        return Reply(self._answer(op, packet), mac_cycles(self.config, op, len(packet)))

    def _answer(self, op: int, packet: Packet) -> list[int]:
        config, layout = self.config, self.config.input_layout
        refusal = config.output_layout.pack(refused=1)
        if op == MacOp.MODULUS:
            modulus = layout.get(packet[-1], "scalar")
            if modulus % 2 == 0 or config.modulus not in (None, modulus):
                return [refusal]
            self.modulus = modulus
            return [0]
        if op in ELEMENTWISE:
            if not self.modulus:
                return [refusal] * len(packet)
            return [out for word in packet for out in self._words(self._terms(op, word))]
        if op not in (MacOp.DOT, MacOp.MATVEC) or not self.modulus or len(packet) > config.size:
            return [refusal]
        sums = [sum(lane) for lane in zip(*(self._terms(op, word) for word in packet), strict=True)]
        return self._words([sum(sums)] if op == MacOp.DOT else sums)

    def _terms(self, op: int, word: int) -> list[int]:
        layout = self.config.input_layout
        scalar = layout.get(word, "scalar")
        pairs = zip(layout.items(word, "a"), layout.items(word, "b"), strict=True)
        if op in (MacOp.DOT, MacOp.MULTIPLY):
            return [a * b for a, b in pairs]
        return [a * scalar + (b if op == MacOp.AXPY else 0) for a, b in pairs]

    def _words(self, sums: list[int]) -> list[int]:
        config = self.config
        factor = pow(2, -config.factor_bits, self.modulus)
        results = [x * factor % self.modulus for x in sums]
        return [
            config.output_layout.pack(results=results[start : start + config.reducers])
            for start in range(0, len(results), config.reducers)
        ]
