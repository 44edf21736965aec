import pytest
from blocks import Clocked

from congrua import GaussConfig
from congrua.hw.commands.parser import Parser
from congrua.model.interface.protocol import LOAD, MODULUS, Status
from congrua.model.processor import cycles


def parsed(packet, takes=0, results=()):
    """The reply, its cycles, and what a handler saw that takes and then gives these words."""
    parser = Parser(GaussConfig(width=8, lanes=2, size=3), 8)
    sim, request, unsent = Clocked(parser), parser.request, list(packet)
    reply, seen, work = [], None, []
    sim.set(parser.replies, ready=1)
    while sim.cycle < 100:
        sim.set(parser.commands, valid=bool(unsent))
        if unsent:
            sim.set(parser.commands.payload, data=unsent[0], last=len(unsent) == 1)
        if sim.get(request.start):
            seen = [sim.get(register) for register in request.registers[:2]]
            work = ["take"] * takes + list(results) + ["done"]
        step = work.pop(0) if work and (work[0] != "take" or sim.get(request.offered)) else None
        sim.set(request, take_number=step == "take", done=step == "done")
        sim.set(
            request.result, valid=isinstance(step, int), word=step if isinstance(step, int) else 0
        )
        if step == "take":
            seen.append(sim.get(request.number))
        if sim.get(parser.replies.valid):
            reply.append(sim.get(parser.replies.payload.data))
            if sim.get(parser.replies.payload.last):
                return reply, sim.cycle + 1, seen
        unsent = unsent[sim.get(parser.commands.ready) :]
        sim.tick()
    raise AssertionError("there was no reply")


def test_a_command_reaches_its_handler_and_takes_the_models_cycles():
    reply = parsed(MODULUS.header(channel=0, modulus=101))
    assert reply == ([Status.OK], cycles.modulus().total, [0, 101])


@pytest.mark.parametrize(
    ("packet", "status"),
    [
        ([99, 1, 2], Status.UNKNOWN),
        ([MODULUS.opcode, 0], Status.SHORT),
        ([MODULUS.opcode, 0, 101, 7], Status.LONG),
        ([MODULUS.opcode, 0, 100], Status.RANGE),
        ([MODULUS.opcode, 0, 101 + 2**31], Status.RANGE),
        (LOAD.header(rows=1, first=2, last=1, parts=1), Status.RANGE),
    ],
)
def test_a_bad_header_never_starts_a_handler(packet, status):
    reply, _, seen = parsed(packet)
    assert (reply, seen) == ([status], None)


@pytest.mark.parametrize(
    ("payload", "numbers", "status"),
    [
        ([5, 2**32 - 7], [5, -7], Status.OK),
        ([5], [5, 0], Status.SHORT),
        ([5, 6, 7], [5, 6], Status.LONG),
        ([5, 128], [5, -128], Status.WIDE),
    ],
)
def test_the_status_follows_the_results(payload, numbers, status):
    header = LOAD.header(rows=2, first=0, last=0, parts=1)
    reply, _, seen = parsed([*header, *payload], takes=2, results=[11, 12])
    assert (reply, seen[2:]) == ([11, 12, status], numbers)
