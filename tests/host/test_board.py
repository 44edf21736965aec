import os
from fractions import Fraction as F
from random import Random

import pytest
import serial
from oracles import random_rows

import congrua
from congrua import GaussConfig, LiftConfig, ProcessorConfig
from congrua.host.device import board
from congrua.host.device.board import BoardEngine
from congrua.model.interface import link
from congrua.model.interface.description import described_config, description_words
from congrua.model.interface.link import Frame, Marks
from congrua.model.interface.protocol import IDENTIFY, LOAD, Status
from congrua.sim.board import simulated_board

CONFIG = ProcessorConfig(lanes=2, size=24, format="fixed:16")


def test_a_core_describes_itself_in_full():
    hyperbolic = ProcessorConfig(width=40, format="hyperbolic:2^96", limbs=3)
    for config in (CONFIG, GaussConfig(channels=3), LiftConfig(), hyperbolic):
        assert described_config(description_words(config)) == config


def test_frames_survive_their_special_bytes_and_notice_damage():
    frame = Frame(link.FLAG, Marks.LAST, bytes([link.ESCAPE, 0x5E, link.FLAG, link.ESCAPE, 0x5D]))
    inside = frame.encode()[1:-1]
    assert link.FLAG not in inside
    assert link.decode(inside) == frame
    assert all(link.decode(inside[:k] + inside[k + 1 :]) is None for k in range(len(inside)))


@pytest.mark.needs("verilator")
def test_commands_over_a_pseudo_terminal(cli):
    a = random_rows(Random(1), 24, 25)
    wanted = congrua.solve(a, engine="model", **CONFIG.parameters())
    with simulated_board(CONFIG) as port:
        found = congrua.solve(a, port=port)
        assert (found.x, found.engine, found.cycles.compute) == (
            wanted.x,
            "board",
            wanted.cycles.compute,
        )
        assert cli("det - --json --port", port, stdin="1 2\n3 4").json["det"] == "-2"
        assert cli("rational cf 22/7 --json --port", port).json["quotients"] == ["3", "7"]
        run = cli("det - --lanes 8 --port", port, stdin="1")
        assert (run.status, "leave out --lanes" in run.err) == (2, True)


@pytest.mark.needs("verilator")
def test_bytes_dropped_and_corrupted():
    random, faults = Random(7), []

    def line(data):
        passed = bytearray()
        for byte in data:
            fault = random.random() < 1 / 900 and random.choice(["drop", "flip", "flag", "double"])
            faults.extend([fault] if fault else [])
            changed = {
                "drop": [],
                "flip": [byte ^ 1 << random.randrange(8)],
                "flag": [link.FLAG],
                "double": [byte] * 2,
            }
            passed.extend(changed.get(fault, [byte]))
        return bytes(passed)

    a = random_rows(random, 20, 21)
    with simulated_board(CONFIG, line) as port:
        assert congrua.solve(a, port=port).x == congrua.solve(a, engine="model").x
    assert len(faults) >= 5


@pytest.mark.needs("verilator")
def test_a_new_connection_recovers_a_core_left_in_mid_command():
    with simulated_board(CONFIG) as port:
        with BoardEngine(port) as first:
            assert first.execute([99, 1]).words == [Status.UNKNOWN]
            assert first.execute([*IDENTIFY.header(), *[0] * 1000]).words == [Status.LONG]
            header = LOAD.header(rows=9, first=0, last=8, parts=1)
            first.link.exchange(Marks(0), b"".join(word.to_bytes(4, "little") for word in header))
        assert congrua.solve([[2, 1]], port=port).x == [[F(1, 2)]]


def test_a_port_is_asked_for_low_latency(monkeypatch):
    asked = []
    monkeypatch.setattr(serial.Serial, "set_low_latency_mode", lambda port, on: asked.append(on))
    ours, theirs = os.openpty()
    board.SerialLink(os.ttyname(theirs), link.DEFAULT_BAUD).close()
    os.close(ours)
    os.close(theirs)
    assert asked == [True]


def test_a_silent_or_missing_port_is_a_device_error(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(board, "FIRST_CONTACT_SECONDS", 0)
    ours, theirs = os.openpty()
    for port, message in (
        (os.ttyname(theirs), "no Congrua core answers"),
        (tmp_path / "none", "cannot open"),
    ):
        run = cli("det - --port", port, stdin="1")
        assert (run.status, message in run.err) == (3, True)
    os.close(ours)
    os.close(theirs)
