"""A host that keeps up: an open board, work beside the core's, and Fractions made on demand."""

import copy
import pickle
from dataclasses import asdict, replace
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from oracles import from_flint, random_rows, to_flint

import congrua
from congrua import InputError, ProcessorConfig, ToolError
from congrua.host import results
from congrua.host.device.network import NetworkBoard, UdpWire
from congrua.model.interface import protocol
from congrua.model.interface.packing import Answer
from congrua.sim.network import simulated_network

CONFIG = ProcessorConfig(lanes=4, size=128, format="fixed:16")


def solution(a, b):
    return from_flint(to_flint(a).solve(to_flint(b)))


class Overlapping:
    """The model behind a link that samples and does not wait. It logs what is begun and heard."""

    def __init__(self, change=lambda results: results):
        self._engine, self._change, self.log = congrua.open_engine(CONFIG, "model"), change, []
        self.exchange = self._engine.exchange

    def begin_all(self, requests):
        self.log += [("begun", request.header[0]) for request in requests]
        answers = iter([(request, self._answer(request)) for request in requests])

        def following():
            request, answer = next(answers)
            self.log.append(("heard", request.header[0]))
            return answer

        return following

    def _answer(self, request):
        reply = self.exchange(np.array([*request.header, *request.payload]).astype(np.uint32))
        words = reply[:-1].view(np.int32).astype(int)
        if request.header[0] == protocol.LIFT_KEPT.opcode:
            words = self._change(words.reshape(-1, request.period)[:, :: request.stride].ravel())
        return Answer(words, len(reply) - 1, int(reply[-1]))


def test_the_next_columns_are_begun_before_the_last_are_heard():
    a, link = random_rows(Random(1), 40, 40, 16), Overlapping()
    found = congrua.inverse(a, transport=link, method="lift")
    assert found.inverse == solution(a, np.eye(40, dtype=int).tolist())
    lifts = [what for what, opcode in link.log if opcode == protocol.LIFT_KEPT.opcode]
    ahead = np.cumsum([1 if what == "begun" else -1 for what in lifts])
    assert ahead[-60:-1].min() > 0
    assert link.log[-1] == ("heard", protocol.COUNTERS.opcode) != link.log[-2]


@pytest.mark.parametrize("factors", [[2, 3], [2**40 + 15], [3, 5, 7, 11, 13, 17, 19]])
def test_later_columns_that_bring_new_factors(factors):
    random, order = Random(2), 24
    a, b = np.array(random_rows(random, order, order, 9), object), random_rows(random, order, 9)
    for place, factor in enumerate(factors):
        a[place] *= factor
        b[place][:4] = [0] * 4
    found = congrua.solve(a, b, transport=Overlapping(), method="lift")
    assert found.x == solution(a.tolist(), b)
    assert found.denominator == congrua.solve(a, b, engine="model", method="rns").denominator


def test_a_short_solution_leaves_its_spare_digits_unread():
    a = np.array(random_rows(Random(3), 64, 64, 16))
    x = np.column_stack([np.arange(64), -np.arange(64)])
    assert congrua.solve(a, a @ x, transport=Overlapping()).numerators == x.tolist()


def test_a_wrong_digit_is_caught_while_the_core_runs_ahead():
    random, refused = Random(4), 0
    a, b = random_rows(random, 20, 20, 16), random_rows(random, 20, 4, 16)
    wanted = congrua.solve(a, b, engine="model")
    for command in [*range(7)] * 3:
        count = iter(range(99))

        def change(words, count=count, command=command):
            words[random.randrange(len(words))] ^= next(count) >= command
            return words

        try:
            found = congrua.solve(a, b, transport=Overlapping(change), method="lift")
            assert (found.numerators, found.denominator) == (wanted.numerators, wanted.denominator)
        except ToolError:
            refused += 1
    assert refused >= 12


@pytest.mark.parametrize("method", ["lift", "rns", "fraction-free"])
@pytest.mark.parametrize("kinds", [("i8", "i8"), ("u8", "u8"), ("u8", "i1"), (">i8", "u8")])
def test_entries_that_fill_64_bits(kinds, method):
    random = np.random.default_rng(0)

    def filled(kind, columns):
        span = np.iinfo(np.dtype(kind).newbyteorder("="))
        matrix = random.integers(span.min, span.max, (10, columns), span.dtype).astype(kind)
        matrix[:2, 0] = span.min, span.max
        return matrix

    a, b, options = filled(kinds[0], 10), filled(kinds[1], 2), {"engine": "model"}
    before, det = a.copy(), int(to_flint(a.tolist()).det().p)
    assert congrua.solve(a, b, method=method, **options).x == solution(a.tolist(), b.tolist())
    assert congrua.det(a, method=method, **options).det == det
    assert congrua.det(a, modulus=251, **options).det == det % 251
    assert congrua.rank(np.vstack([a[:4], a[:4]]), method=method, **options).rank == 4
    assert (a == before).all()


@pytest.mark.parametrize("width", [28, 62, 64])
def test_entries_that_fill_64_bits_on_wide_cores(width):
    a = np.array(random_rows(Random(width), 10, 11, 64))
    a[0, :2] = -(2**63), 2**63 - 1
    found = congrua.solve(a, engine="model", method="lift", width=width)
    assert (found.method, found.x) == ("lift", solution(a[:, :-1].tolist(), a[:, -1:].tolist()))


@pytest.mark.parametrize(("call", "name"), [(congrua.solve, "x"), (congrua.inverse, "inverse")])
def test_fractions_are_made_once_and_only_when_read(call, name, monkeypatch):
    made, fractions = [], results.fractions
    monkeypatch.setattr(results, "fractions", lambda *x: made.append(x) or fractions(*x))

    def fresh():
        return call([[2, 0], [0, 3]], *[np.eye(2, dtype=int)] * (name == "x"), engine="model")

    found, wanted = fresh(), [[Fraction(1, 2), 0], [0, Fraction(1, 3)]]
    assert (found.numerators, found.denominator, made) == ([[3, 0], [0, 2]], 6, [])
    found.numerators[0][0] = 99
    assert getattr(found, name) is getattr(found, name) == wanted
    assert len(made) == 1
    assert vars(fresh())[name] == asdict(fresh())[name] == wanted
    for twin in pickle.loads(pickle.dumps(fresh())), copy.copy(fresh()), replace(fresh()):
        assert twin == fresh()
    assert "Fraction(1, 3)" in repr(fresh())


@pytest.mark.needs("verilator")
def test_an_open_board_is_asked_once_and_outlasts_an_interrupt(monkeypatch):
    opcodes, begin_all = [], NetworkBoard.begin_all

    def noted(link, requests):
        opcodes.extend(request.header[0] for request in requests)
        return begin_all(link, requests)

    def interrupt(wire, seconds):
        raise KeyboardInterrupt

    monkeypatch.setattr(NetworkBoard, "begin_all", noted)
    a, b = random_rows(Random(5), 12, 12, 16), random_rows(Random(6), 12, 3, 16)
    with simulated_network(CONFIG) as port:
        with congrua.open_board(port) as opened:
            first, second = (congrua.solve(a, b, transport=opened) for _ in range(2))
            assert (first.x, first.engine, opened.config) == (solution(a, b), "board", CONFIG)
            assert (second.x, second.cycles.compute) == (first.x, first.cycles.compute)
            assert congrua.RationalUnit(transport=opened).add("1/2", "1/3").result == Fraction(5, 6)
            with pytest.raises(InputError, match=f"the core on {port} is a processor"):
                congrua.det(a, transport=opened, lanes=8)
            assert opcodes.count(protocol.IDENTIFY.opcode) == 2

            with monkeypatch.context() as patched, pytest.raises(KeyboardInterrupt):
                patched.setattr(UdpWire, "receive", interrupt)
                congrua.solve(a, b, transport=opened)
            assert congrua.solve(a, b, transport=opened).x == first.x
            assert opcodes.count(protocol.IDENTIFY.opcode) == 4
        with pytest.raises(InputError, match="was closed"):
            congrua.det(a, transport=opened)
        assert congrua.det([[7]], port=port).det == 7


def test_boards_that_cannot_be_opened(tmp_path):
    with pytest.raises(ToolError, match="cannot open"):
        congrua.open_board(tmp_path / "absent")
    with pytest.raises(InputError, match="for a serial port"):
        congrua.open_board("udp://127.0.0.1:9", baud=9600)
