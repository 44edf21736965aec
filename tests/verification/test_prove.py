"""`prove` accepts the circuits that are right, and refuses each planted fault that matters."""

import copy
import runpy
import sys
from dataclasses import replace
from itertools import product
from pathlib import Path
from random import Random
from types import SimpleNamespace

import pytest
import z3
from formulas import random_config
from moduli import BABY_BEAR, BLS12_381, GOLDILOCKS

import congrua
from congrua import BinaryConfig, FormulaConfig, InputError, MacConfig, MulmodConfig, SystolicConfig
from congrua.circuits import sums
from congrua.circuits.circuit import Circuit
from congrua.circuits.gates import port
from congrua.circuits.hints import Expression
from congrua.circuits.reductions import choice, table
from congrua.circuits.scheduler import Slot
from congrua.circuits.specification import Equals
from congrua.circuits.sums import Sum
from congrua.circuits.tiler import Tiler, any_word
from congrua.families.known import TARGETS
from congrua.proof.checker import Bound, Checker
from congrua.proof.goals import Case
from congrua.proof.netlist import UnprovedError, cells_behind, number, simulate
from congrua.proof.polynomial import Polynomial
from congrua.proof.prove import alone, obligations, verdict
from congrua.proof.smt import Solver

TILER = Tiler(TARGETS["18x18"])
BENCH = Path(__file__).parents[2] / "bench"
slow = pytest.mark.slow


def script(name):
    return runpy.run_path(str(BENCH / f"{name}.py"))


def judged(obligation):
    return verdict(iter([obligation]), Solver())


def name(config):
    return f"{config.unit} {config.flags()}"[:90]


@pytest.mark.parametrize(
    "config",
    [
        *(MulmodConfig(modulus=3329, reduction=x) for x in choice.REDUCTIONS),
        *(MulmodConfig(modulus=p) for p in (127, 8380417, 2**31 - 1, BABY_BEAR, GOLDILOCKS)),
        MulmodConfig(modulus=2**64 - 59, dsp="25x18", reduction="barrett", stages=2),
        MulmodConfig(modulus=15, dsp="none", reduction="table"),
        *(MulmodConfig(width=20, reduction=x) for x in ("divide", "montgomery", "barrett")),
        MulmodConfig(width=18, reduction="barrett"),  # whose row of one bit is an AND gate
        FormulaConfig(expression="t = w*b; u = a + t; v = a - t", modulus=8380417),
        FormulaConfig(expression="y = x^7 + 11*x", modulus=BABY_BEAR, reduction="montgomery"),
        FormulaConfig(expression="d = det(A)", inputs="A=4x4", modulus=13),
        FormulaConfig(expression="x = cramer(A, b)", inputs="A=2x2, b=2", bits=40),
        MacConfig(modulus=7681, reduction="montgomery"),
        SystolicConfig(rows=2, bits=10),
        SystolicConfig(rows=2, modulus=7),
        BinaryConfig(modulus=127, rows=2, columns=4),
    ],
    ids=name,
)
def test_right_circuits_are_proved(config):
    proof = congrua.prove(config)
    assert (proof.proved, proof.failure, proof.lemmas > 10) == (True, None, True)


@slow
@pytest.mark.parametrize("reduction", choice.REDUCTIONS)
@pytest.mark.parametrize("modulus", [GOLDILOCKS, 2**255 - 19, BLS12_381], ids=int.bit_length)
def test_so_are_those_of_long_moduli(modulus, reduction):
    reduction = "auto" if (reduction, modulus) == ("fold", BLS12_381) else reduction
    assert congrua.prove(MulmodConfig(modulus=modulus, reduction=reduction)).failure is None


@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(x, marks=slow) for x in range(12, 100))]
)
def test_random_formulas_are_proved(seed):
    config = random_config(Random(seed), sizes=(4, 5, 8, 12, 19))
    assert congrua.prove(config).failure is None, config.flags()


def test_the_command_writes_lemmas_that_need_no_congrua(cli):
    run = cli("prove mulmod --modulus 3329 --smt lemmas --json")
    files = sorted(Path("lemmas").iterdir())
    assert (run.status, run.json["proved"], run.json["lemmas"]) == (0, True, len(files))
    assert any("printer" in text for text in run.json["assumptions"])
    for file in files:
        (solver := z3.Solver()).from_file(str(file))
        assert solver.check() == z3.unsat, file


def test_what_cannot_be_proved_is_said(cli, monkeypatch):
    run = cli("prove mac --lanes 1 --width 4 --reduction barrett")
    assert (run.status, "estimator: Congrua cannot yet prove" in run.out) == (1, True)
    with pytest.raises(InputError, match="has no circuit to prove"):
        congrua.prove(congrua.RationalConfig())
    monkeypatch.setitem(sys.modules, "z3", None)
    run = cli("prove mulmod --modulus 13")
    assert (run.status, "extra `prove`" in run.err) == (3, True)


def plant(modules, random):
    """One fault in the cells of a datapath: in a gate, a constant, a table or a register."""
    cells = [cell for module in modules.values() for cell in module["cells"].values()]
    cell = random.choice(
        [x for x in cells if x["type"] in ("$add", "$sub", "$mul", "$shift", "$dff")]
    )
    pins = cell["connections"]
    if cell["type"] == "$dff":  # its enable's multiplexer is bypassed, and so is the register
        mux = next(
            (x["connections"] for x in cells if x["connections"].get("Y") == pins["D"]), pins
        )
        zero = {"A": mux.get("B", pins["D"]), "B": ["0"], "Y": pins["Q"]}
        cell.update(type="$add", connections=zero, parameters={})
    elif cell["type"] != "$shift" and random.random() < 0.2:
        cell["type"] = random.choice(sorted({"$add", "$sub", "$mul"} - {cell["type"]}))
    else:
        bits = pins[random.choice("AB")]
        place = random.randrange(len(bits))
        others = [x for x in ["0", "1", *bits] if x != bits[place]]
        bits[place] = others[0] if bits[place] in ("0", "1") else random.choice(others)


def is_right_for_every_input(obligation, p):
    case = Case(obligation, {})
    cells = cells_behind(case.outputs["product"])
    (data,) = (cell for cell in cells if cell.kind == "input")
    for a, b in product(range(1 << (width := p.bit_length())), repeat=2):
        simulate(cells, values := {data: a | b << width})
        if number(case.outputs["product"], values) != a * b % p:
            return False
    return True


@pytest.mark.parametrize("reduction", ["table", "barrett", "fold"])
def test_a_fault_in_the_cells_is_refused_unless_it_changes_nothing(reduction):
    (right,) = obligations(MulmodConfig(modulus=43, reduction=reduction))
    assert is_right_for_every_input(right, 43)
    refused = 0
    for seed in range(50):
        plant(modules := copy.deepcopy(right.modules), Random(seed))
        proof = judged(faulty := right._replace(modules=modules))
        assert not proof.proved or is_right_for_every_input(faulty, 43), seed
        if example := proof.counterexample:
            wanted = example["inputs"]["a"] * example["inputs"]["b"] % 43
            assert example["got"] != example["expected"] == {"product": wanted}
        refused += not proof.proved
    assert refused >= 30


def test_a_register_in_the_wrong_place_is_refused(monkeypatch):
    """The builder takes one gate's result a stage early, so that it belongs to the next word."""
    config = MulmodConfig(modulus=3329)
    schedule, gate = config.schedule, config.circuit.gates[3]
    late = Slot(schedule.slots[gate].start, schedule.slots[gate].ready + 1)
    wrong = replace(schedule, slots=schedule.slots | {gate: late})
    monkeypatch.setattr(MulmodConfig, "schedule", wrong)
    proof = congrua.prove(config)
    assert (proof.proved, config.circuit.names[gate] in proof.failure) == (False, True)


def reducer(x, p):
    residue = table.finished(table._looked_up(x, p, len(x), 4), p, 4)
    return Circuit({"x": x}, {"r": residue}, TILER.target, [Equals("r", Expression.of(x), p)])


def test_the_lost_sign_is_refused(monkeypatch):
    """With every bit below the first table, no table took the sign."""
    x = port("x", -(1 << 26), 1 << 23)
    assert judged(alone("reducer", reducer(x, 8380417))).proved
    monkeypatch.setattr(table, "_looked_up", lambda x, p, *_: Sum.of(x.below(len(x))).like(x, p))
    monkeypatch.setattr(table, "finished", lambda found, p, _: choice.divide.stepped(found, p))
    proof = judged(alone("reducer", reducer(x, 8380417)))
    assert (proof.proved, proof.counterexample["inputs"]["x"] < 0) == (False, True)


def test_a_fault_that_one_input_in_2_to_the_60_shows_is_refused():
    """Modulo 2^61 - 1, an end-around carry leaves p in place of 0, if an operand is p."""
    p, (a, b) = 2**61 - 1, (any_word(name, 61) for name in "ab")
    x = TILER.product(a, b).added("product")
    y = Sum.of(x.below(61), x.above(61)).like(x, p).added("folded")
    last = Sum.of(y.below(61), y.above(61)).like(y, p).within(0, p - 1).added("residue")
    claims = [Equals("product", Expression.of(a, b), p)]
    circuit, random = Circuit({"a": a, "b": b}, {"product": last}, TILER.target, claims), Random(1)
    for a, b in ((random.getrandbits(61), random.getrandbits(61)) for _ in range(200)):
        assert circuit.evaluate(a=a, b=b)["product"] == a * b % p
    proof = judged(alone("mersenne", circuit))
    assert (proof.proved, proof.counterexample["got"]) == (False, {"product": p})


@pytest.mark.parametrize("seed", range(20))
def test_a_range_that_is_claimed_too_narrow_is_refused(seed, monkeypatch):
    """The builder believes it, and leaves out what it then takes to be needless."""
    calls, honest = iter(range(1 << 30)), sums.Sum.added

    def added(found, name):
        if next(calls) == seed % 5:
            found = found.within(found.low, found.low + (found.high - found.low) // 2)
        return honest(found, name)

    (a, b), p = (any_word(name, 6) for name in "ab"), 43
    reduction = ["table", "barrett", "fold", "divide"][seed // 5]
    choice.reduced(
        TILER.product(a, b).added("product"), p, reduction, TILER
    )  # its search is honest
    monkeypatch.setattr(sums.Sum, "added", added)
    _, recipe = choice._best(0, 63 * 63, p, reduction, TILER)
    outputs = {"product": recipe(TILER.product(a, b).added("product"))}
    circuit = Circuit(
        {"a": a, "b": b}, outputs, TILER.target, [Equals("product", Expression.of(a, b), p)]
    )
    if judged(alone("product", circuit)).proved:
        for x, y in product(range(64), repeat=2):
            assert circuit.evaluate(a=x, b=y)["product"] == x * y % p
    else:
        assert next(calls) > seed % 5


def test_no_hint_is_believed():
    """Each of a right circuit's hints is made to say that its word is one more."""
    a, b = (any_word(name, 6) for name in "ab")
    result = choice.reduced(TILER.product(a, b).added("product"), 43, "barrett", TILER)
    claims = [Equals("product", Expression.of(a, b), 43)]
    obligation = alone(
        "product", Circuit({"a": a, "b": b}, {"product": result}, TILER.target, claims)
    )
    hinted = [word for word in obligation.circuit.words if word.hint.value and word.bits]
    for word in hinted:
        object.__setattr__(word, "hint", (hint := word.hint)._replace(value=hint.value + 1))
        assert not judged(obligation).proved
        object.__setattr__(word, "hint", hint)
    assert len(hinted) > 10 and judged(obligation).proved
    wrong = [Equals("product", Expression.of(a, b) + 1, 43)]
    assert not judged(obligation._replace(claims=wrong)).proved


def test_the_checker_takes_no_premise_that_it_did_not_prove():
    false = Bound(Polynomial.of(1), 0, 0)
    with pytest.raises(UnprovedError, match="rests on what has not been proved"):
        Checker(Solver(), []).bound("1 is 0", [false], [false])


def test_the_checker_shares_nothing_with_the_builder():
    folder = Path(sys.modules[Checker.__module__].__file__).parent
    for file in "netlist", "polynomial", "checker", "smt":
        assert "circuits" not in (folder / f"{file}.py").read_text()


@pytest.mark.parametrize("is_small", [True, pytest.param(False, marks=slow)])
def test_every_design_in_the_manuals_tables_is_proved(is_small, monkeypatch):
    monkeypatch.syspath_prepend(BENCH)
    monkeypatch.setitem(sys.modules, "formulas", SimpleNamespace(**script("formulas")))
    designs = [x for x in script("proofs")["tables"]() if (x.modulus < 1 << 24) == is_small]
    assert len(designs) > 10
    assert [name(x) for x in dict.fromkeys(designs) if not congrua.prove(x).proved] == []
