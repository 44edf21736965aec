"""The corner cases that the stimulus of `rational` must reach."""

from collections.abc import Iterator

from ..interface.packets import Packet, Reply
from ..interface.stimulus import HELD_OFF, LAST_WORD_STALL, RESET
from .config import FLAGS, RationalConfig, RationalOp
from .continued import Pair
from .model import RationalModel
from .systems import largest_term

_SEARCHES = RationalOp.RECOVER, RationalOp.RECONSTRUCT


def _limits(config: RationalConfig) -> dict[Pair, str]:
    """The fractions on both sides of the format's boundary, where a wrong comparison shows."""
    largest = largest_term(config.system)
    return {
        (largest, 1): "the largest member",
        (largest + 1, 1): "the least integer that overflows",
        (1, largest): "the least positive member",
        (1, largest + 1): "the largest 1/q that underflows",
    }


def corners(config: RationalConfig) -> list[str]:
    """The corners to reach. Most packets are one word, so a gap in a packet is not among them."""
    found = [f"{op.name} finds {what}" for op in _SEARCHES for what in ("a fraction", "none")]
    found += _limits(config).values()
    return [LAST_WORD_STALL, HELD_OFF, RESET, *(op.name for op in RationalOp), *FLAGS, *found]


def corners_hit(model: RationalModel, packet: Packet, reply: Reply) -> Iterator[str]:
    config = model.config
    op = next((op for op in RationalOp if op == config.input_layout.get(packet[-1], "op")), None)
    if op is None:
        return
    yield op.name
    yield from (flag for flag in FLAGS if config.output_layout.get(reply.words[-1], flag))
    if op == RationalOp.MULTIPLY:
        p, q, r, s = (config.input_layout.get(packet[-1], name) for name in "pqrs")
        if limit := _limits(config).get((p * r, q * s)):
            yield limit
    if op in _SEARCHES:
        missing = config.output_layout.get(reply.words[-1], "none")
        yield f"{op.name} finds {'none' if missing else 'a fraction'}"
