"""What the cocotb tests share: their case, their corner cases, and the check of a reply."""

import pickle
from itertools import zip_longest
from pathlib import Path
from typing import Any

from ..model.design.config import Config
from ..model.interface import protocol
from ..model.interface.packets import Packet, Reply
from ..units.registry import find_unit

CASE_FILE, CORNERS_FILE = "case.pickle", "corners.txt"  # to the testbench, and back from it
BUS_CORNERS = (
    "a full command queue",
    "a read of the empty reply queue",
    "a soft reset in mid-command",
)


def load_case() -> Any:
    """The record, config, seed and bus to test. Loading the record makes its unit known."""
    return pickle.loads(Path(CASE_FILE).read_bytes())


def record_hits(*corners: str) -> None:
    with Path(CORNERS_FILE).open("a") as file:
        file.writelines(f"{name}\n" for name in corners)


def describe_mismatch(
    config: Config, packet: Packet, expected: Reply, actual: Reply, *, timed: bool
) -> str | None:
    """The first difference, or None. Unless `timed`, stalls may have added to the counters."""
    known = find_unit(config.unit).commands(config)
    command = next((c for c in known if c.opcode == packet[0]), None)
    what = f"a packet of {len(packet)} words that starts with {packet[0]:#x}"
    given: dict[str, int] = {}
    if command:
        given = command.values(packet)
        what = f"{command.name}({', '.join(f'{name}={word}' for name, word in given.items())})"
    if not actual.words:
        return f"{what} got no reply"

    for number, (want, got) in enumerate(zip_longest(expected.words, actual.words)):
        if want == got or (
            command is protocol.COUNTERS and not timed and number == 0 and want <= got
        ):
            continue
        place = f"word {number}"
        if command is protocol.READ and given.get("rows") and number + 1 < len(expected.words):
            column, row = divmod(number, given["rows"])
            place += f" (row {row}, column {given['first'] + column})"
        want, got = ("nothing" if word is None else f"{word:#x}" for word in (want, got))
        return f"{what}, {place}: expected {want}, got {got}"
    if actual.cycles != expected.cycles:
        return f"{what}: expected {expected.cycles} cycles, took {actual.cycles}"
    return None
