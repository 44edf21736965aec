"""A long run says how long it will take, and shows that it moves."""

import re
from random import Random
from threading import Event

import pytest
from oracles import ICARUS, VERILATOR, random_rows

import congrua
from congrua.cli import console
from congrua.model.processor import plan
from congrua.support.progress import Listener, listening, progress


class Heard(Listener):
    def __init__(self):
        self.notes, self.shares = [], []

    def note(self, text):
        self.notes.append(text)

    def advance(self, share):
        self.shares.append(share)


def heard(call, *arguments, **options):
    with listening(listener := Heard()):
        return call(*arguments, **options), listener


def test_a_long_simulation_is_announced_before_it_starts():
    class Stop(Heard):
        def note(self, text):
            if "simulating" in text:
                raise KeyboardInterrupt(text)

    with listening(Stop()), pytest.raises(KeyboardInterrupt) as stop:
        congrua.rank(random_rows(Random(1), 400, 400, 4), engine="icarus")
    assert re.search(
        r"cycles on icarus will take about \d+ minutes; engine='model'", str(stop.value)
    )


@pytest.mark.parametrize(
    ("engine", "order"),
    [
        pytest.param("verilator", 200, marks=VERILATOR.marks),
        pytest.param("icarus", 30, marks=ICARUS.marks),
        ("amaranth", 2),
    ],
)
def test_progress_moves_inside_a_command(engine, order):
    hardware = {"size": 256} if engine == "verilator" else {"lanes": 1, "size": order}
    _, listener = heard(
        congrua.rank, random_rows(Random(2), order, order), engine=engine, **hardware
    )
    shares = listener.shares
    assert (shares == sorted(shares), shares[-1] > 0.95, listener.notes) == (True, True, [])
    # Elimination is one command, and most of the cycles.
    assert len({share for share in shares if 0.2 < share < 0.8}) >= 2


def test_a_line_is_logged_while_one_step_goes_on(monkeypatch):
    lines, logged = [], Event()
    monkeypatch.setattr(console, "_LOG_SECONDS", 0.01)
    monkeypatch.setattr(
        console, "say", lambda line: "Routing" in line and (lines.append(line), logged.set())
    )
    with console.reporting():
        progress("Routing", 1, 4)
        assert logged.wait(60)
    assert lines[0].startswith("Routing 1/4 (")


@pytest.mark.parametrize(
    ("call", "shape", "bits", "why", "remedy"),
    [
        (congrua.rank, (30, 30), 8, "eliminated in blocks", {"size": 30}),
        (congrua.solve, (30, 31), 8, "eliminated in blocks", {"size": 30}),
        (congrua.solve, (24, 25), 60, "entries of 4 limbs cannot be lifted", {"limbs": 4}),
    ],
)
def test_falling_off_the_fast_path_is_priced(call, shape, bits, why, remedy):
    a, core = (
        random_rows(Random(3), *shape, bits),
        {"engine": "model", "lanes": 4, "size": 24, "limbs": 1},
    )
    slow, listener = heard(call, a, **core)
    (note,) = listener.notes
    here, there = (
        int(x.replace(",", ""))
        for x in re.search(r"about ([\d,]+) .* take ([\d,]+)", note).groups()
    )
    assert why in note
    assert {key: int(x) for key, x in re.findall(r"(size|limbs)=(\d+)", note)} == remedy
    fast, listener = heard(call, a, **core | remedy)
    assert (here, there) == pytest.approx((slow.cycles.total, fast.cycles.total), rel=0.1)
    assert listener.notes == []


@pytest.mark.parametrize("reduce", [False, True])
def test_the_formula_for_blocks(reduce):
    config, a = congrua.ProcessorConfig(lanes=2, size=5), random_rows(Random(4), 12, 14)
    found = (congrua.rref if reduce else congrua.rank)(
        a, modulus=262139, config=config, engine="model"
    )
    predicted = plan.block_cycles(config, 12, 14, reduce=reduce)
    assert found.cycles.compute == predicted.compute
    assert found.cycles.total == pytest.approx(predicted.total, rel=0.001)
