"""The blocks that carry out commands, each by itself, with the test for a parser."""

import pytest
from blocks import Clocked

from congrua import GaussConfig, ProcessorConfig
from congrua.hw.commands.identity import RegisterHandler
from congrua.hw.gauss.commands import Action
from congrua.hw.gauss.elimination import EliminateHandler
from congrua.hw.gauss.transfer import TransferHandler
from congrua.hw.lift.controller import LiftHandler
from congrua.hw.lift.limbs import LimbWalk
from congrua.hw.lift.residual import Residual, Use
from congrua.hw.lift.timers import LiftTimers
from congrua.hw.processor.fractions import RationalHandler
from congrua.model.design import latency
from congrua.model.gauss.schedule import export_cycles, landing_cycles
from congrua.model.interface import protocol
from congrua.model.interface.description import description_words
from congrua.model.interface.protocol import Status
from congrua.model.interface.words import split_word
from congrua.model.lift.layout import places
from congrua.model.processor import cycles
from congrua.model.rational.model import RationalModel

CONFIG = ProcessorConfig(width=5, lanes=4, size=8)
TWO_CHANNELS = GaussConfig(width=5, lanes=4, channels=2, size=4)
DEPTH = latency.ArrayLatency(CONFIG)


def start(sim, handler, command, *arguments):
    """Gives a command as the parser does, and returns the cycle in which it started."""
    request = handler.request
    for known, flag in request.selected.items():
        sim.put(flag, known == command)
    for register, value in zip(request.registers, arguments, strict=False):
        sim.put(register, value)
        sim.tick()
    sim.tick(2)
    sim.set(request, start=1, room=1, offered=1)
    sim.tick()
    sim.set(request, start=0)
    return sim.cycle - 1


def finish(sim, handler):
    """The cycle in which it is done, and its status."""
    sim.until(handler.request.done)
    ending = sim.cycle, sim.get(handler.request.status)
    sim.tick()
    return ending


def test_the_registers_take_a_modulus_and_describe_the_core():
    sim = Clocked(block := RegisterHandler(TWO_CHANNELS), block.request.result)
    start(sim, block, protocol.MODULUS, 1, 29)
    assert list(map(sim.get, block.moduli)) == [3, 29]
    start(sim, block, protocol.IDENTIFY)
    finish(sim, block)
    assert [x.word for x in sim.seen[0]] == description_words(TWO_CHANNELS)


def test_a_load_scans_every_channel_for_each_part_and_a_read_only_one():
    block = TransferHandler(TWO_CHANNELS)
    sim = Clocked(block, *(port.request for port in block.scans))
    for port in block.scans:
        sim.set(port, settled=1)
    start(sim, block, protocol.LOAD, 3, 1, 2, 2)
    finish(sim, block)
    start(sim, block, protocol.READ, 1, 2, 0, 3, 0)
    finish(sim, block)
    first, second = ([(x.action, x.bottom, x.left, x.right) for x in seen] for seen in sim.seen)
    assert first == [(Action.LOAD, 2, 1, 2), (Action.APPEND, 2, 1, 2)]
    assert second == [*first, (Action.READ, 1, 0, 3)]


def test_an_elimination_waits_for_every_channel_and_reports_each():
    block = EliminateHandler(TWO_CHANNELS)
    quick, slow = block.eliminators
    sim = Clocked(block, block.request.result, slow.start, *(x.request for x in block.scans))
    for port in block.scans:
        sim.set(port, settled=1)
    sim.set(quick, rank=2, det=7)
    sim.set(slow, busy=1, failed=1)
    start(sim, block, protocol.ELIMINATE_KEPT, 2, 3, 1)
    sim.tick(10)
    results, (job,), pivots, no_pivots = sim.seen
    assert (job.rows, job.columns, job.shift, job.reduce, results) == (2, 3, 4, 1, [])
    sim.set(slow, busy=0)
    assert finish(sim, block)[1] == Status.NOT_PRIME
    assert [x.word for x in results] == [2, 7, 0, 0]
    assert ([(x.action, x.bottom) for x in pivots], no_pivots) == ([(Action.READ_PIVOT, 1)], [])


def test_the_rational_handler_gathers_an_operation_and_cuts_up_its_answer():
    config = ProcessorConfig(width=5, lanes=1, size=1, format="fixed:4")
    unit = config.rational
    sim = Clocked(block := RationalHandler(config, unit), block.request.result)
    operation = int.from_bytes(b"\x01" * (unit.input_bits // 8), "little")
    start(sim, block, protocol.RATIONAL)
    for word in split_word(operation, unit.input_bits, config.word_bits):
        sim.set(block.request, word=word)
        sim.tick()
    finish(sim, block)
    answers = RationalModel(unit).execute([operation]).words
    wanted = [x for word in answers for x in split_word(word, unit.output_bits, config.word_bits)]
    assert [x.word for x in sim.seen[0]] == wanted


@pytest.mark.parametrize(("order", "kept"), [(3, False), (3, True), (4, True)])
def test_the_walk_finds_the_limbs_where_the_model_puts_them(order, kept):
    sim, edge = Clocked(walk := LimbWalk(CONFIG)), CONFIG.whole_tiles(order)
    sim.set(walk, order=order, edge=edge, start=edge if kept else order, banded=kept)
    move, wait, corners = "restart", latency.LIMB_RESTART, []
    while not corners or sim.get(walk.fits):
        begun = sim.cycle
        sim.set(walk, **{move: 1})
        sim.tick()
        sim.set(walk, **{move: 0})
        sim.until(walk.steady)
        assert sim.cycle - begun == wait
        corners.append((sim.get(walk.top), sim.get(walk.first)))
        move, wait = "advance", latency.LIMB_MOVE
    assert places(CONFIG, order, len(corners), kept=kept).limbs[1:] == corners[:-1]
    assert places(CONFIG, order, len(corners) + 1, kept=kept) is None


@pytest.mark.parametrize("rows", [1, 4, 7])
def test_the_timers_wait_as_long_as_the_formulas_say(rows):
    sim = Clocked(timers := LiftTimers(CONFIG))
    sim.set(timers, rows=rows, edge=CONFIG.whole_tiles(rows), ready=1)
    sim.tick(2)
    sim.set(timers, starting=1, for_digit=1)
    last_step = sim.cycle
    sim.tick()
    sim.set(timers, starting=0)
    waits = {
        "digit_ahead": DEPTH.head_start(DEPTH.export, rows),
        "residual_ahead": DEPTH.head_start(DEPTH.refolded, rows),
        "landed": landing_cycles(CONFIG, rows) + 1,
    }
    for name in sorted(waits, key=waits.get):
        sim.until(getattr(timers, name))
        assert sim.cycle - last_step == waits[name], name


def test_the_residual_takes_in_a_refill_and_then_a_carry():
    block = Residual(CONFIG)
    sim = Clocked(block, block.exports.borrowed, block.vector_write)
    sim.set(block, modulus=31, terms=2, fresh=1, pace=1, refill=1)
    sim.set(block.exports, residue=9)
    for addend in 0, 5, -6:
        sim.set(block, addend=addend)
        sim.tick()
        sim.set(block, refill=0)
    sim.tick(latency.RESIDUAL + DEPTH.reduce + 1)
    sim.send(block.exports.exported, line=1, tag=Use.CARRY, sum=100)
    sim.tick(latency.RESIDUAL)
    totals, words = sim.seen
    assert ([x.value for x in totals], sim.get(block.zero)) == ([5, -6, 94], 0)
    assert [(x.address - CONFIG.longest_sum, x.value) for x in words] == [(0, 9), (1, 9)]


def lifted(command, *arguments):
    """The passes that a lift asks of a sequencer that keeps time, its cycles and its status."""
    sim = Clocked(block := LiftHandler(CONFIG), block.passes.request)
    sim.set(block.passes, ready=1)
    begun, (passes,) = start(sim, block, command, *arguments), sim.seen
    while not sim.get(block.request.done):
        assert sim.cycle < 1000
        sim.tick()
        if passes and (last := passes[-1]).cycle == sim.cycle - 1:
            sim.set(block.passes, ready=0)
            sim.tick(export_cycles(CONFIG, last.high - last.low, last.first, last.count) - 1)
            sim.set(block.passes, ready=1)
    ended, status = finish(sim, block)
    return [(x.tag, x.first) for x in passes], cycles.framed(command, ended - begun).total, status


@pytest.mark.parametrize(
    ("command", "inverse", "lowest", "higher"),
    [(protocol.LIFT, 3, 0, 6), (protocol.LIFT_KEPT, 0, 4, 7)],
    ids=["LIFT", "LIFT_KEPT"],
)
def test_a_lift_carries_from_its_second_step_on(command, inverse, lowest, higher):
    step = [(Use.DIGIT, inverse), (Use.DIVIDE, lowest)]
    spent = cycles.lift(CONFIG, 3, 2, 2, digits=1, kept=command == protocol.LIFT_KEPT).total
    assert lifted(command, 3, 2, 1, 2, 0, 0) == ([*step, (Use.CARRY, higher), *step], spent, 0)


@pytest.mark.parametrize(("limbs", "resume"), [(5, 0), (1, 1)])
def test_a_lift_that_does_not_fit_or_has_nothing_to_resume_is_refused(limbs, resume):
    refusal = [], cycles.refused_lift(limbs).total, Status.RANGE
    assert lifted(protocol.LIFT, 3, limbs, 0, 1, resume, 0) == refusal
