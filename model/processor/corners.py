"""The corner cases that the stimulus of `gauss`, `lift` and `processor` must reach."""

from collections.abc import Iterator

from ..gauss.stimulus import COMPOSITE
from ..interface import protocol
from ..interface.packets import Packet, Reply
from ..interface.protocol import Status
from ..interface.stimulus import PORT_CORNERS
from .config import ArrayConfig
from .model import CoreModel

# These are keys in the JSON of `regress`, so their wording is fixed.
_SWAP, _SKIP, _DISAGREE = "a pivot swap", "a column without a pivot", "channels that disagree"
_FULL, _PARTS = "a full accumulator", "entries of several limbs"
_LIMBS = "lifting with several limbs"
_RESUMED, _STOPPED = "a resumed lift", "a lift that stops by itself"


def corners(config: ArrayConfig) -> list[str]:
    names = [*PORT_CORNERS, *(command.name for command in protocol.commands(config)), _SKIP, _PARTS]
    names += [f"status {status.name}" for status in Status if Status.OK < status < Status.WIDE]
    names += [f"status {Status.WIDE.name}"] * (config.width < config.word_bits)
    names += [f"status {Status.NOT_PRIME.name}"] * (config.width >= COMPOSITE.bit_length())
    names += [_SWAP, _FULL] * (config.size > 1) + [_DISAGREE] * (config.channels > 1)
    if config.lifts:
        names += [_RESUMED, _STOPPED, f"status {Status.UNFINISHED.name}"]
        names += [_LIMBS] * (config.columns > 2)
    return names


def corners_hit(model: CoreModel, packet: Packet, reply: Reply) -> Iterator[str]:
    if reply.words[-1] != Status.OK:
        yield f"status {Status(reply.words[-1]).name}"
        return
    command = next(c for c in protocol.commands(model.config) if c.opcode == packet[0])
    given = command.values(packet)
    hits = {command.name: True}
    if command is protocol.LOAD:
        hits[_PARTS] = given["parts"] > 1
    elif command in (protocol.LIFT, protocol.LIFT_KEPT):
        hits |= {
            _LIMBS: given["limbs"] > 1,
            _RESUMED: given["resume"] > 0,
            _STOPPED: given["stop"] > 0,
        }
    elif command is protocol.ELIMINATE:
        found, rows = model.found[0], given["rows"]
        largest = abs(model.memory[0][:rows, :rows]) == model.moduli[0] // 2
        hits |= {
            _SWAP: any(pivot.source != row for row, pivot in enumerate(found.pivots)),
            _SKIP: found.first_free < min(rows, given["columns"]),
            _DISAGREE: len({channel.pivots for channel in model.found}) > 1,
            _FULL: rows > 1 and model.moduli[0] > 7 and largest.sum() == rows * (rows - 1),
        }
    yield from (name for name, hit in hits.items() if hit)
