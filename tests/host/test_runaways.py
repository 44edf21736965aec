"""No call crashes, takes all the memory, or leaves a mess behind it."""

import gc
import json
import os
import pickle
import pickletools
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction as F
from itertools import count
from pathlib import Path
from random import Random

import flint
import numpy as np
import pytest
from oracles import random_rows, to_flint

import congrua
from congrua import GaussConfig, InputError, LiftConfig, MulmodConfig, ProcessorConfig
from congrua.flow.cells.liberty import load_library
from congrua.host import processor
from congrua.host.device.network import NetworkBoard
from congrua.model.design.presets import PRESETS
from congrua.sim.network import simulated_network

BOARD = ProcessorConfig(lanes=4, size=128, format="fixed:16")  # shares test_network's build
HARDWARE = [
    {},
    *({"preset": name} for name in PRESETS),
    *({"config": kind()} for kind in (GaussConfig, LiftConfig, ProcessorConfig, MulmodConfig)),
    {"config": GaussConfig(width=6, lanes=1, size=2)},
    {"config": LiftConfig(width=8, lanes=2, size=3)},
    {"config": congrua.SystolicConfig(rows=3, bits=8)},
    {"config": congrua.BinaryConfig(modulus=7, rows=4, columns=8)},
    {"lanes": 2, "size": 3, "channels": 2},
]
CALLS = "solve", "det", "rank", "rref", "inverse", "nullspace", "solve_many", "det_many"


@pytest.mark.parametrize("hardware", HARDWARE, ids=lambda x: str([*x.values()])[:60])
def test_every_call_gives_an_answer_or_a_refusal(hardware):
    """On every unit and preset, with entries of every size. An exact determinant is FLINT's."""
    random, answered = Random(str(hardware)), 0
    for name in CALLS * 5:
        order, bits = random.choice([1, 2, 3, 5]), random.choice([1, 1, 4, 16, 63, 64, 200])
        stack = [random_rows(random, order, order + name.startswith("solve"), bits) for _ in "ab"]
        if bits == 1:  # elements of every field
            stack = np.abs(stack).tolist()
        if order > 1 and random.random() < 0.3:
            stack[0][0] = stack[0][1]
        options = {
            "method": random.choice([None, None, None, "rns", "lift"]),
            "modulus": random.choice([None, None, None, 2, 7, 2**61 - 1]),
        }
        given = stack if name.endswith("many") else stack[0]
        try:
            found = getattr(congrua, name)(given, engine="model", **hardware, **options)
        except InputError:
            continue
        answered += 1
        if name.startswith("det") and not options["modulus"] and "field" not in found.details:
            first = found.results[0] if name == "det_many" else found
            assert first.det == int(flint.fmpz_mat(stack[0]).det())
    assert answered or isinstance(hardware.get("config"), MulmodConfig | congrua.SystolicConfig)


@pytest.mark.parametrize("hardware", [{"config": GaussConfig()}, {"preset": "icebreaker"}], ids=str)
def test_a_stack_that_cannot_be_lifted_is_eliminated(hardware):
    found = congrua.solve_many([[[2000, 1, 2001], [1, 3, 4]]], engine="model", **hardware)
    assert (found.method, found.results[0].x) == ("rns", [[1], [1]])


def test_a_fault_of_ours_is_no_answer(cli, monkeypatch):
    monkeypatch.setattr(processor, "echelon", lambda *_: [][0])
    run = cli("solve - --engine model", stdin="2 1\n")
    assert (run.status, run.out, "a fault in Congrua" in run.err) == (3, "", True)


def test_a_null_space_is_made_only_when_it_is_asked_for(cli):
    wide = np.arange(2 * 30_001).reshape(2, -1) ** 2 % 97
    np.save("wide.npy", wide)
    tracemalloc.start()
    run = cli("solve wide.npy --modulus 97 --engine model")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (run.status, "29998 free unknowns" in run.err, peak < 200e6) == (0, True, True)
    for command in "solve --json", "nullspace":
        run = cli(f"{command} wide.npy --modulus 97 --engine model")
        assert (run.status, "a result may have 25,000,000" in run.err) == (2, True)


def test_a_solution_with_too_large_a_null_space_is_still_of_use():
    found = congrua.solve([[1] * 5002], modulus=7, engine="model")
    again = pickle.loads(pickle.dumps(found))
    assert again.x[0] == [1] and "nullspace=Ellipsis" in repr(again)
    with pytest.raises(InputError, match="5,000 x 5,001 entries"):
        assert again.nullspace


def test_too_large_a_solution_is_refused():
    with pytest.raises(InputError, match="the solution would have 6,000 x 6,000"):
        congrua.solve(np.ones((1, 6000), int), np.ones((1, 6000), int), engine="model")


@pytest.mark.parametrize("call", [congrua.solve, congrua.inverse])
def test_an_unread_result_pickles_plain_values(call):
    data = pickle.dumps(call([[2, 4], [4, 8]] if call is congrua.solve else [[2]], engine="model"))
    assert not any("Deferred" in str(value) for _, value, _ in pickletools.genops(data))
    assert pickle.loads(data).denominator in (1, 2)


@pytest.mark.parametrize(
    "lanes",
    [",".join(["1..99999"] * 3000), range(10**15), count(1)],
    ids=["ranges", "range", "endless"],
)
def test_a_sweep_has_a_limit(lanes):
    with pytest.raises(InputError, match="1 to 100,000 values"):
        congrua.explore("mac", lanes=lanes)


@pytest.mark.parametrize(
    ("filler", "cause"),
    [
        ("/* ", "line 2: this comment is never closed"),
        ('\\"', "cut short"),
        ("/**/", "cut short"),
    ],
)
def test_a_liberty_file_is_read_in_one_pass(tmp_path, filler, cause):
    """A pass for each opening would take hours."""
    (tmp_path / "a.lib").write_text("library (a) {\n" + filler * 1_000_000 + "x")
    with pytest.raises(InputError, match=cause):
        load_library(tmp_path / "a.lib")


def solved_in_threads(transport):
    systems = [random_rows(Random(seed), 4, 5) for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        found = pool.map(lambda a: congrua.solve(a, transport=transport).x, systems)
    return all(
        to_flint([row[:4] for row in a]) * to_flint(x) == to_flint([row[4:] for row in a])
        for a, x in zip(systems, found, strict=True)
    )


def test_threads_take_turns_at_an_engine():
    with congrua.open_engine(BOARD, "model") as engine:
        assert solved_in_threads(engine)


@pytest.mark.needs("verilator")
def test_a_board_is_shared_by_threads_and_freed_when_it_is_dropped():
    with simulated_network(BOARD) as port:
        board = congrua.open_board(port)
        assert solved_in_threads(board)
        earlier, board = board, congrua.open_board(port)  # as when a cell is run twice
        for each in board, earlier, board:
            assert congrua.solve([[2, 1]], transport=each).x == [[F(1, 2)]]
        del board, earlier, each
        gc.collect()
        NetworkBoard(port).close()  # another host, which would be told that the board is busy


def bundle(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


@pytest.mark.parametrize("error", [KeyboardInterrupt, OSError])
def test_a_failure_among_the_renames_leaves_a_bundle_that_can_be_replaced(
    tmp_path, monkeypatch, error
):
    def generate(modulus, folder):
        congrua.generate(MulmodConfig(modulus=modulus), tmp_path / folder, name="m")
        return bundle(tmp_path / folder)

    def replace(path, target):
        if next(calls) == 2:
            raise error
        return rename(path, target)

    new, _, calls, rename = generate(11, "new"), generate(13, "out"), count(), Path.replace
    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises((KeyboardInterrupt, InputError)):
        generate(11, "out")
    assert (bundle(tmp_path / "out") == new) == (error is KeyboardInterrupt)
    assert "modulus 7" in generate(7, "out")["m.v"]


PLUG_IN = """
from dataclasses import dataclass
import congrua
print("my units, version 1")

@dataclass(frozen=True, kw_only=True)
class LoudConfig(congrua.Config):
    unit = "loud"
    prime: int = 7
    input_layout = output_layout = congrua.Layout(congrua.Field("x", 8, "a byte"))

class Loud(congrua.Pipeline):
    def compute(self, m, word):
        print("building")
        return word

class Model:
    def execute(self, packet):
        return congrua.Reply(list(packet), len(packet) + 1)

RECORD = congrua.UnitRecord(
    config=LoudConfig, model=lambda c: Model(), hardware=lambda c: Loud(c, 1),
    stimulus=lambda c, random: [[[1]]],
)
"""


def test_other_packages_cannot_spoil_a_command(tmp_path):
    """One has a damaged list of entry points, and another prints. Its flag takes any modulus."""
    points = {
        "other": "[console_scripts]\nno equals sign",
        "loud": "[congrua.units]\nloud = loud:RECORD",
    }
    for name, text in points.items():
        (folder := tmp_path / f"site/{name}-1.dist-info").mkdir(parents=True)
        (folder / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n")
        (folder / "entry_points.txt").write_text(text)
    (tmp_path / "site/loud.py").write_text(PLUG_IN)
    line = ["generate", "loud", "--prime", "(1<<127)-1", "--name", "m", "-o", ".", "--json"]
    run = subprocess.run(
        [sys.executable, "-m", "congrua", *line],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": "site"},
        capture_output=True,
        text=True,
    )
    assert "m.v" in json.loads(run.stdout)["files"], run.stderr
    assert json.loads((tmp_path / "m.json").read_text())["parameters"] == {"prime": 2**127 - 1}
    assert "version 1" in run.stderr and "building" in run.stderr
