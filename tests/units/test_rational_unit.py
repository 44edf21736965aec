from fractions import Fraction as F
from itertools import product
from math import gcd, isqrt
from random import Random
from statistics import mean

import pytest
from mediants import OPERATIONS, Oracle, exact, value
from oracles import VERILATOR
from small_fractions import convergents, reconstruct

from congrua import RationalConfig, RationalUnit, Slash
from congrua.model.rational.config import RationalOp
from congrua.model.rational.continued import partial_quotients, recover
from congrua.model.rational.model import RationalModel
from congrua.model.rational.stimulus import RationalStimulus
from congrua.sim.engines import open_engine


def run_all(config, engine, operations):
    """The answers, having checked that words and cycles are the model's."""
    model, answers = RationalModel(config), []
    with open_engine(config, engine) as unit:
        for operation in operations:
            packet = [config.word(*operation)]
            reply = unit.execute(packet)
            assert reply == model.execute(packet), operation
            answers.append(reply.words[0])
    return answers


@pytest.mark.needs("verilator")
@pytest.mark.parametrize("name", ["fixed:3", "floating:4", "hyperbolic:15"])
def test_every_pair_under_every_operation(name):
    config, oracle = RationalConfig(format=name), Oracle(name)
    members = [*oracle.signed, (0, 0)]
    cases = list(product(range(1, 6), members, members))
    for (op, x, y), word in zip(cases, run_all(config, "verilator", cases), strict=True):
        a, b = value(x), value(y)
        if op == RationalOp.COMPARE:
            assert config.result(word) == (((a > b) - (a < b), 1) if a == a and b == b else (0, 0))
            continue
        true = exact(OPERATIONS[op - 1], a, b)
        p, q = oracle.round(true)
        inexact = true == true and value((p, q)) != true
        flags = [
            config.output_layout.get(word, f)
            for f in ("inexact", "overflow", "underflow", "invalid")
        ]
        assert config.result(word) == (p, q), (op, x, y)
        assert flags == [inexact, inexact and not q, inexact and not p, true != true]


@pytest.mark.needs("verilator")
def test_every_four_bit_word_of_the_other_operations():
    config, oracle, terms = RationalConfig(format="fixed:3"), Oracle("fixed:3"), range(16)
    cases = [(RationalOp.ROUND, (p, q)) for p in range(-15, 16) for q in terms]
    cases += [(RationalOp.RECOVER, x, (0, bound)) for _, x in cases[:] for bound in terms]
    cases += [
        (RationalOp.RECONSTRUCT, (r, m), (isqrt((m - 1) // 2),) * 2)
        for r in range(-15, 16)
        for m in terms[2:]
    ]
    for (op, x, *y), word in zip(cases, run_all(config, "verilator", cases), strict=True):
        if op == RationalOp.ROUND:
            assert config.result(word) == oracle.round(value(x))
            continue
        wanted = (
            reconstruct(*x)
            if op == RationalOp.RECONSTRUCT
            else recover(F(*x), y[0][1])
            if x[1]
            else None
        )
        assert config.result(word) == ((0, 0) if wanted is None else wanted.as_integer_ratio())
        assert config.output_layout.get(word, "none") == (wanted is None)


@pytest.mark.needs("verilator")
@pytest.mark.parametrize("name", ["fixed:32", "fixed:256", "floating:64", "hyperbolic:2^96"])
def test_wide_formats_on_random_and_worst_operands(name):
    config = RationalConfig(format=name)
    operand = RationalStimulus(config, Random(name)).operand
    cases = [(op, operand(), operand()) for op in range(1, 5) for _ in range(100)]
    for (op, x, y), word in zip(cases, run_all(config, "verilator", cases), strict=True):
        if x[1] and y[1] and y[0]:
            true = OPERATIONS[op - 1](F(*x), F(*y))
            assert config.result(word) == config.system.round(*true.as_integer_ratio())


def test_mean_cycles_at_32_bits():
    config, random = RationalConfig(), Random(0)
    pairs = [
        (random.getrandbits(31) | 1 << 31, random.getrandbits(31) | 1 << 31) for _ in range(1400)
    ]
    pairs = [pair for pair in pairs if gcd(*pair) == 1]
    words = [config.word(1 + k % 4, *pairs[2 * k : 2 * k + 2]) for k in range(400)]
    assert round(mean(RationalModel(config).execute([word]).cycles for word in words)) == 105


@pytest.mark.parametrize("engine", ["model", VERILATOR])
def test_python_calls(engine):
    random = Random(3)
    with RationalUnit(engine=engine) as unit:
        for _ in range(40):
            x = F(random.randint(-(2**29), 2**29), random.randint(1, 2 ** random.randint(1, 29)))
            found = unit.cf(x)
            assert (found.quotients, found.convergents) == (partial_quotients(x), convergents(x))
            bound, modulus = random.randint(1, 2 ** random.randint(1, 20)), random.randint(2, 2**31)
            assert unit.recover(x, bound).result == recover(x, bound)
            assert unit.reconstruct(x.numerator, modulus).result == reconstruct(
                x.numerator, modulus
            )
            assert unit.mul(x, x).result == Slash(x, "fixed:32") * x


@pytest.mark.parametrize("engine", ["model", VERILATOR])
@pytest.mark.parametrize(
    ("command", "result", "is_exact"),
    [
        ("round 3/5 --format hyperbolic:9", "1/2", False),
        ("add -3/4 0.25", "-1/2", True),
        ("sub -.5 -1e1", "19/2", True),
        ("mul 3/5 2 --format hyperbolic:9", "1", False),
        ("div -1 0", "-1/0", True),
        ("div 0 0", "0/0", True),
        ("add 1/0 1/0", "1/0", True),
        ("compare 1/3 0.3333", "1", True),
        ("recover -0.3333 --bound 10", "-1/3", False),
        ("reconstruct 34 --modulus 101", "1/3", True),
        ("reconstruct -67 --modulus 101", "1/3", True),
        ("reconstruct 10100000000000000000034 --modulus 101", "1/3", True),
    ],
)
def test_commands(cli, engine, command, result, is_exact):
    found = cli("rational", command, "--json --engine", engine).json
    assert (found["result"], found["exact"], found["engine"]) == (result, is_exact, engine)


@pytest.mark.needs("verilator")
def test_cf_command(cli):
    found = cli("rational cf 277/642 --json").json
    assert found["quotients"] == ["0", "2", "3", "6", "1", "3", "3"]
    assert found["convergents"][-2:] == ["85/197", "277/642"]


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("recover 0.4 --bound 3", 1, "no such fraction"),
        ("reconstruct 10 --modulus 101", 1, "no such fraction"),
        ("recover 1 --bound 0", 2, "--bound must be"),
        ("reconstruct 1/2 --modulus 7", 2, "whole number"),
        ("cf 1/0", 2, "finite"),
        ("round 5/0", 2, "zero denominator"),
        ("round pi", 2, "not a number"),
        ("round 1e9999", 2, "past the limit"),
        ("round 1 --format fixed", 2, "fixed:N"),
    ],
)
def test_refusals(cli, command, status, message):
    run = cli("rational", command, "--engine model")
    assert (run.status, run.out) == (status, "")
    assert message in run.err
