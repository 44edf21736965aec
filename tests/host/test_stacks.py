"""Stacks of systems against FLINT: on the array, on the other units, and from files."""

import json
from fractions import Fraction
from math import prod
from pathlib import Path
from random import Random

import flint
import numpy as np
import pytest
from oracles import from_flint, random_rows, rows_of_rank, to_flint

import congrua
from congrua import BinaryConfig, InputError, ProcessorConfig, SystolicConfig, ToolError
from congrua.host.device.network import NetworkBoard
from congrua.host.systolic import are_determinants
from congrua.model.interface.packing import Answer
from congrua.model.systolic.stimulus import entry_range, with_determinant
from congrua.model.systolic.timing import Timing
from congrua.sim.network import simulated_network

MODEL = {"engine": "model"}
MIXED = [[[2, 1, 3], [1, 3, 5]], [[1, 2, 1], [2, 4, 2]], [[1, 2, 1], [2, 4, 3]]]
VERILATOR, SLOW = pytest.mark.needs("verilator"), pytest.mark.slow


def reduced(rows, modulus):
    if modulus:
        form, rank = flint.nmod_mat(rows, modulus).rref()
        return [list(map(int, row)) for row in form.tolist()[:rank]]
    form, rank = to_flint(rows).rref()
    return from_flint(form)[:rank]


def check_solutions(found, systems, unknowns, modulus=None):
    for result, system in zip(found.results, systems, strict=True):
        form = {next(k for k, x in enumerate(row) if x): row for row in reduced(system, modulus)}
        if max(form, default=0) >= unknowns:
            assert (result.status, result.x) == ("none", None)
            continue
        assert result.status == ("unique" if len(form) == unknowns else "many")
        zeros = [0] * len(system[0])
        assert result.x == [form.get(k, zeros)[unknowns:] for k in range(unknowns)]
        assert len(result.nullspace or []) == unknowns - len(form)
        for vector in result.nullspace or []:
            sums = [sum(a * x for a, x in zip(row, vector, strict=False)) for row in system]
            assert any(vector)
            assert not any(x % modulus if modulus else x for x in sums)


def check(systems, unknowns=None, **options):
    """Solves them, and if they are square, takes their determinants too."""
    unknowns, modulus = unknowns or len(systems[0]), options.get("modulus")
    a = [[row[:unknowns] for row in system] for system in systems]
    b = [[row[unknowns:] for row in system] for system in systems]
    found = congrua.solve_many(a, b, **options)
    check_solutions(found, systems, unknowns, modulus)
    if unknowns == len(a[0]):
        dets = [from_flint(to_flint(x).det()) for x in a]
        ours = [x.det for x in congrua.det_many(a, **options).results]
        assert ours == [x % modulus if modulus else x for x in dets]
    return found


def of_every_rank(random, rows, columns, bits=4):
    """Some have a solution, and some a last column that is drawn afresh."""
    ranks = range(min(rows, columns) + 1)
    systems = [rows_of_rank(random, rows, columns, k, bits) for k in ranks for _ in range(3)]
    for row in (row for system in systems[::3] for row in system):
        row[-1] = random.randint(1, 9)
    return systems


def awkward(config, random):
    order, columns, (low, high) = config.rows, config.columns, entry_range(config)
    systems = [x for x in of_every_rank(random, order, columns, 2) if np.abs(x).max() <= high]
    for entries in [(low, high), (0, 0, low, high, 1)] * 4:
        systems.append([random.choices(entries, k=columns) for _ in range(order)])
    signs = [[(i & j).bit_count() % 2 for j in range(columns)] for i in range(order)]
    systems.append([[high if x else low for x in row] for row in signs])
    systems.append([[int(i + j >= order - 1) for j in range(columns)] for i in range(order)])
    if config.exact:
        dets = [*config.primes, *(prod(config.primes) // p for p in config.primes)]
        unlucky = [with_determinant(config, det, random) for det in dets]
        assert all(unlucky[: len(config.primes)])
        systems += filter(None, unlucky)
    random.shuffle(systems)
    return systems


@pytest.mark.parametrize(
    ("engine", "given"),
    [
        ("model", {"rows": 4, "bits": 16}),
        ("model", {"rows": 3, "columns": 5, "bits": 64}),
        ("model", {"rows": 4, "modulus": 2**64 - 59}),
        pytest.param(
            "verilator", {"rows": 3, "columns": 6, "bits": 12, "fold": 2}, marks=VERILATOR
        ),
        pytest.param("verilator", {"rows": 3, "modulus": 7}, marks=VERILATOR),
        pytest.param("verilator", {"rows": 4, "bits": 16}, marks=[VERILATOR, SLOW]),
        pytest.param("verilator", {"rows": 8, "bits": 16}, marks=[VERILATOR, SLOW]),
    ],
    ids=str,
)
def test_awkward_stacks_agree_with_flint(engine, given):
    config = SystolicConfig(**given)
    systems = awkward(config, Random(1))
    with congrua.open_engine(config, engine) as array:
        on = {"transport": array, "modulus": config.modulus}
        found = check(systems, **on)
        dets = congrua.det_many([[row[: config.rows] for row in x] for x in systems], **on)
    assert {(x.status, x.method, x.engine) for x in found.results} == {
        ("unique", "systolic", engine),
        ("many", "rns", engine),
        ("none", "rns", engine),
    }
    assert dets.cycles.total == Timing(config).cycles(len(systems)) < found.cycles.total


def test_the_array_is_sized_to_the_stack(caplog):
    for entry, bits in (-128, 8), (128, 16), (2**31, 64), (-(2**63), 64):
        stack = np.array([[[entry, 1], [0, 1]]] * 3)
        found = congrua.det_many(stack, fold=2, dsp="25x18", **MODEL)
        config = SystolicConfig(rows=2, columns=2, bits=bits, fold=2, dsp="25x18")
        assert [x.det for x in found.results] == [entry] * 3
        assert (found.primes, found.cycles.total) == ([*config.primes], Timing(config).cycles(3))
        assert f"systolic (rows=2, columns=2, bits={bits}, fold=2)" in caplog.messages[-1]


def test_fractions_padding_and_a_configs_own_modulus():
    random = Random(2)
    systems = [
        [[Fraction(x, random.randint(1, 6)) for x in row] for row in system]
        for system in of_every_rank(random, 3, 4)
    ]
    assert check(systems, **MODEL).method == "systolic"
    assert check(MIXED, config=SystolicConfig(rows=4, columns=6), **MODEL).method == "systolic"
    found = congrua.solve_many(MIXED, config=SystolicConfig(rows=2, modulus=7), **MODEL)
    check_solutions(found, MIXED, 2, 7)


@pytest.mark.parametrize(
    ("rows", "unknowns", "bits", "options", "why"),
    [
        (1, 1, 4, {}, "orders 2 to 64"),
        (2, 4, 4, {}, "square ones"),
        (4, 2, 4, {"modulus": 5}, "square ones"),
        (3, 3, 70, {}, "and systolic takes 64"),
        (3, 3, 4, {"config": SystolicConfig(rows=2)}, "this systolic takes 2 x 3"),
        (2, 2, 9, {"config": SystolicConfig(rows=2, bits=4)}, "this systolic 4"),
        (3, 3, 4, {"width": 5, "channels": 2}, "width describes one"),
        (3, 3, 4, {"modulus": 2**61 - 1, "lanes": 2}, "lanes describes one"),
        (3, 3, 4, {"size": 2}, "in blocks"),
        (3, 3, 4, {"method": "lift"}, "one system at a time"),
        (3, 3, 4, {"method": "fraction-free"}, "one system at a time"),
    ],
)
def test_other_stacks_run_on_the_processor(rows, unknowns, bits, options, why, caplog):
    systems = of_every_rank(Random(3), rows, unknowns + 1, 2 if "width" in options else bits)
    assert check(systems, unknowns, **options, **MODEL).method != "systolic"
    assert "runs on the processor" in caplog.text
    assert why in caplog.text


def test_a_large_order_and_no_systems_at_all():
    assert check(
        [random_rows(Random(k), 65, 66, 2) for k in range(2)], modulus=7, **MODEL
    ).primes == [7]
    assert congrua.solve_many([], [], **MODEL).results == []
    assert congrua.det_many(np.zeros((0, 3, 3), int), **MODEL).results == []
    assert [x.det for x in congrua.det_many(np.zeros((2, 0, 0), int), **MODEL).results] == [1, 1]


class Distant:
    """A transport that takes many commands at once, and counts how often it is awaited."""

    def __init__(self, config, change=lambda reply: reply):
        self._engine, self._change, self.trips = congrua.open_engine(config, "model"), change, 0
        self.exchange = self._engine.exchange

    def exchange_all(self, requests):
        self.trips += 1
        packets = ([*x.header, *x.payload.tolist()] for x in requests)
        replies = (self._change(self.exchange(x).view(np.int32).astype(int)) for x in packets)
        return [Answer(reply[:-1], len(reply) - 1, reply[-1]) for reply in replies]


@pytest.mark.parametrize(
    ("config", "options", "trips"),
    [
        (ProcessorConfig(size=4), {}, 9),
        (ProcessorConfig(size=4, channels=2), {}, 7),
        (ProcessorConfig(size=4), {"modulus": 3}, 4),
        (BinaryConfig(rows=32, columns=64), {"modulus": 2}, 6),
    ],
)
def test_round_trips_do_not_grow_with_the_stack(config, options, trips):
    unlucky = with_determinant(SystolicConfig(rows=3, bits=8, fold=1), 262139, Random(4))
    systems = [*of_every_rank(Random(4), 3, 4), unlucky]
    for stack in systems, systems * 5:
        found = congrua.solve_many(stack, transport=(board := Distant(config)), **options)
        check_solutions(found, stack, 3, options.get("modulus"))
        assert board.trips == trips


@VERILATOR
def test_a_udp_board_is_awaited_once_for_each_prime(monkeypatch):
    trips, begin_all = [], NetworkBoard.begin_all
    monkeypatch.setattr(
        NetworkBoard, "begin_all", lambda board, x: trips.append(x) or begin_all(board, x)
    )
    systems = of_every_rank(Random(5), 3, 4) * 3
    with simulated_network(ProcessorConfig(lanes=4, size=128, format="fixed:16")) as port:
        found = congrua.solve_many(systems, port=port)
    check_solutions(found, systems, 3)
    identify, pivots, counters = 1, 1, 1
    assert (found.engine, len(trips)) == ("board", identify + pivots + len(found.primes) + counters)


class Liar:
    """An array behind a transport, with a `lie` in the place of its first answer."""

    def __init__(self, config, lie):
        self.config, self._lie = config, lie

    def exchange(self, words):
        config = self.config
        reply = congrua.build_model(config).execute(words.tolist()).words
        det, x = self._lie(*config.answers(reply)[0])
        told = [config.output_layout.pack(det=det, singular=int(not det), x=row) for row in x]
        return told + reply[config.reply_words :]


LIES = {
    "a common multiple": lambda det, x: (2 * det, [[2 * n for n in row] for row in x]),
    "singular": lambda det, x: (0, [[0] for _ in x]),
    "the determinant": lambda det, x: (det + 1, x),
    "an unknown": lambda det, x: (det, [[x[0][0] + 1], *x[1:]]),
    "too short": lambda det, x: (det, x[1:]),
}


@pytest.mark.parametrize("given", [{"bits": 8}, {"modulus": 7}, {"modulus": 2**61 - 1}], ids=str)
def test_a_faulty_array_gives_an_error(given):
    config, regular = SystolicConfig(rows=2, **given), [[[2, 1, 3], [1, 2, 3]], MIXED[0]]
    honest = congrua.solve_many(regular, transport=Liar(config, lambda *answer: answer))
    assert (honest.engine, honest.results[0].x) == ("transport", [[1], [1]])
    for lie in LIES.values():
        with pytest.raises(ToolError, match="so there is no answer"):
            congrua.solve_many(regular, transport=Liar(config, lie))
    with pytest.raises(ToolError, match="determinant failed"):  # a singular one, called regular
        congrua.solve_many(MIXED[1:], transport=Liar(config, lambda det, x: (1, [[1], [0]])))
    with pytest.raises(ToolError, match="determinant failed"):
        congrua.det_many([[[2, 1], [1, 2]]], transport=Liar(config, LIES["singular"]))


@pytest.mark.parametrize("modulus", [None, 5])
def test_a_faulty_processor_gives_the_right_answers_or_an_error(modulus):
    random, errors = Random(6), 0
    systems = of_every_rank(random, 2, 3)[::2]

    def change(reply):
        if random.random() < 0.03:
            reply[random.randrange(len(reply))] += random.choice([-1, 1])
        return reply

    for _ in range(60):
        try:
            check(systems, transport=Distant(ProcessorConfig(size=4), change), modulus=modulus)
        except ToolError:
            errors += 1
    assert 20 < errors < 60


@pytest.mark.parametrize("prime", [3, 2**31 - 1, 2**64 - 59])
def test_the_check_of_determinants_passes_only_the_true_one(prime):
    for matrix in [*of_every_rank(Random(7), 5, 5), random_rows(Random(7), 5, 5, 64)]:
        det, stack = int(flint.fmpz_mat(matrix).det()), np.array([matrix], object)
        for claim in det, -det, det + 1, 0:
            passes = are_determinants(stack, np.array([claim], object), prime)
            assert passes == ((claim - det) % prime == 0)


def test_binary_fields_run_on_their_unit(caplog):
    check(of_every_rank(Random(8), 3, 5), modulus=2, **MODEL)
    assert "the unit binary" in caplog.text
    stack = np.random.default_rng(8).integers(0, 4, (9, 2, 2), np.uint8)
    found = congrua.det_many(stack, field=4, **MODEL)
    assert [x.det for x in found.results] == [congrua.det(x, field=4, **MODEL).det for x in stack]


@pytest.mark.parametrize(
    ("stacks", "options", "message"),
    [
        ([np.eye(2)], {}, "three dimensions"),
        ([[[[1, 2]], [[1, 2, 3]]]], {}, "matrix 2 is 1 x 3, but matrix 1 is 1 x 2"),
        ([np.array([[[1, 2]], [[1, np.nan]]])], {}, "A, matrix 2, row 1, column 2"),
        ([[[[1, 2]], [["1/7", 2]]]], {"modulus": 7}, "A, matrix 2, row 1, column 1"),
        ([MIXED, [[1, 2, 3]]], {}, "A has 3 matrices of 2 rows, but B has 1 of 3"),
        ([MIXED], {"fold": 9}, "fold"),
        ([MIXED], {"dsp": "9x9"}, "dsp"),
        ([MIXED], {"modulus": 9}, "composite"),
        ([MIXED], {"fold": 1, "method": "lift"}, "choose the unit systolic, but method"),
        ([MIXED], {"modulus": 7, "config": SystolicConfig(rows=2)}, "exclude each other"),
    ],
)
def test_bad_stacks_are_refused(stacks, options, message):
    with pytest.raises(InputError, match=message):
        congrua.solve_many(*stacks, **options, **MODEL)


def test_the_command_line(cli):
    stack = np.array(MIXED, np.int16)
    np.save("both.npy", stack)
    np.save("a.npy", stack[:, :, :2])
    np.savez("parts.npz", a=stack[:, :, :2], b=stack[:, :, 2:])
    Path("b.txt").write_text("3 5\n1 2\n1 3\n")
    text = "# system 1: unique\n4/5\n7/5\n# system 2: many\n1\n0\n# system 3: none\n"
    for files in "both.npy", "a.npy b.txt", "parts.npz parts.npz --sheet a --rhs-sheet b":
        run = cli(f"solve {files} --engine model")
        assert (run.status, run.out) == (1, text)
        assert "system 3 has no solution" in run.err
    found = cli("solve both.npy --engine model --json --digits 2 -o x.json").json
    assert found == json.loads(Path("x.json").read_text())
    first, second, third = found["results"]
    assert (first["x"], first["decimals"]) == ([["4/5"], ["7/5"]], [["0.8"], ["1.4"]])
    assert (second["nullspace"], third["status"]) == ([["-2", "1"]], "none")

    assert cli("det a.npy --engine model --fold 2")[:2] == (0, "5\n0\n0\n")
    assert cli("det a.npy --engine model --modulus 2")[:2] == (0, "1\n0\n0\n")
    assert cli("det a.npy --engine model --modulus 3 -o dets.mtx").status == 0
    assert congrua.read_matrix("dets.mtx").tolist() == [[2], [0], [0]]
    for command, message in {
        "rank a.npy": "3 dimensions is not a matrix",
        "solve b.txt a.npy": "3 dimensions is not a matrix",
        "det both.npy": "only a square matrix has a determinant (A is both.npy)",
        "solve both.npy -o x.csv": "write text or JSON",
        "solve b.txt --fold 2": "only for a stack",
    }.items():
        run = cli(command)
        assert (run.status, message in run.err) == (2, True), run.err
    with pytest.raises(InputError, match="3 dimensions is not a matrix"):
        congrua.read_matrix("a.npy")


@VERILATOR
def test_the_verilog_is_the_default(cli):
    np.save("a.npy", np.array([np.eye(3, 4, dtype=int) + 1] * 5))
    run = cli("solve a.npy --modulus 7 --json")
    assert (run.status, run.json["engine"], run.json["method"]) == (0, "verilator", "systolic")
    assert run.json["cycles"]["total"] == Timing(SystolicConfig(rows=3, modulus=7)).cycles(5)
    assert [each["x"] for each in run.json["results"]] == [[["2"]] * 3] * 5
