"""What every engine is to the driver: something that answers packets."""

from collections.abc import Callable
from numbers import Integral
from typing import Self

import numpy as np

from ..model.design.config import Config
from ..model.interface.packets import Packet, Reply
from ..model.interface.words import word_type
from ..support.errors import InputError
from ..units.model import build_model


class Engine:
    """One unit of one configuration, fresh from reset. Close it, or use it in a `with`.

    A simulator calls `watcher` with the cycles that have passed since it last did, also in the
    middle of a long command. `cycles_per_second` is about what it reaches with 16 lanes.
    """

    name: str
    cycles_per_second: int | None = None

    def __init__(self, config: Config) -> None:
        self.config = config
        self.watcher: Callable[[int], None] = lambda cycles: None

    def execute(self, packet: Packet | np.ndarray) -> Reply:
        """Sends a packet with no gaps, and takes its reply with no backpressure."""
        return self._answer(self._checked(packet).tolist())

    def exchange(self, words: Packet | np.ndarray) -> np.ndarray:
        """The reply's words as an array, with no cycles. This makes an engine a transport."""
        return np.array(self.execute(words).words, word_type(self.config.output_bits))

    def _answer(self, packet: Packet) -> Reply:
        raise NotImplementedError

    def _checked(self, packet: Packet | np.ndarray) -> np.ndarray:
        """The packet as unsigned words. A negative word stands for its two's complement."""
        bits = self.config.input_bits
        words = packet if isinstance(packet, np.ndarray) else np.array(packet, object)
        if words.ndim != 1 or not len(words):
            raise InputError("a packet must be a flat series of one word or more")
        if words.dtype.kind == "u" and 8 * words.itemsize <= bits:
            return words.astype(word_type(bits), copy=False)
        for word in words.tolist():
            if not isinstance(word, Integral) or not -(1 << bits - 1) <= int(word) < 1 << bits:
                raise InputError(f"a packet's words must be integers of {bits} bits")
        return np.array([int(word) % (1 << bits) for word in words.tolist()], word_type(bits))

    def close(self) -> None:
        """Releases what the engine holds."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        self.close()


class ModelEngine(Engine):
    """The golden model. No hardware is simulated."""

    name = "model"

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self._model = build_model(config)

    def _answer(self, packet: Packet) -> Reply:
        return self._model.execute(packet)
