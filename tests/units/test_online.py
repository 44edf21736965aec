"""The on-line cell beside `Fraction`, and its Verilog beside the model."""

import operator
from fractions import Fraction as F
from itertools import product
from pathlib import Path
from random import Random

import pytest
from amaranth.hdl import Module
from amaranth.lib.wiring import connect
from blocks import Clocked

import congrua
from congrua import InputError, OnlineConfig, lcf_encode
from congrua.hw.online.cell import Cell
from congrua.model.online.expression import COEFFICIENTS, parse, register_bound, value_of, written
from congrua.model.online.stimulus import random_operand
from congrua.model.online.symbols import Symbol, from_symbols, to_symbols
from congrua.model.rational.config import RationalConfig, RationalOp

OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
LONE = OnlineConfig(width=133)
SPECIAL = [(0, 1), (1, 0), (-1, 0), (0, 0), (1, 1), (-1, 1), (5, 3), (-2, 7)]


def run(core, model, values, coefficients=()):
    packet = model.config.packet(values, coefficients)
    reply = model.execute(packet)
    assert core is None or core.execute(packet) == reply
    return from_symbols(reply.words)


def check(core, model, pairs):
    for (x, y), (sign, operation) in product(pairs, OPERATORS.items()):
        wanted = (
            operation(F(*x), F(*y)).as_integer_ratio()
            if y[0] or sign != "/"
            else ((x[0] > 0) - (x[0] < 0), 0)
        )
        assert run(core, model, {"x": x, "y": y}, COEFFICIENTS[sign]) == wanted, (x, sign, y)


@pytest.mark.needs("verilator")
@pytest.mark.parametrize("largest", [5, pytest.param(12, marks=pytest.mark.slow)])
def test_every_pair_of_short_fractions(largest):
    terms = range(1, largest + 1)
    values = sorted(
        {F(p, q).as_integer_ratio() for p in range(-largest, largest + 1) for q in terms}
    )
    with congrua.open_engine(LONE, "verilator") as core:
        check(core, congrua.build_model(LONE), product(values, repeat=2))


@pytest.mark.needs("verilator")
def test_operands_of_64_bits():
    random = Random(64)
    pairs = [(random_operand(random, 64), random_operand(random, 64)) for _ in range(40)]
    pairs += [((2**64 - 1, 1), (2**64 - 1, 1)), ((1, 2**64 - 1), (2**63, 1)), (pairs[0][0],) * 2]
    assert LONE.width == LONE.width_for(64)
    with congrua.open_engine(LONE, "verilator") as core:
        check(core, congrua.build_model(LONE), pairs)


@pytest.mark.needs("verilator")
def test_zero_infinity_and_invalid_are_the_rational_units():
    unit, model = RationalConfig(), congrua.build_model(LONE)
    theirs = congrua.build_model(unit)
    with congrua.open_engine(LONE, "verilator") as core:
        for x, y, (number, sign) in product(SPECIAL, SPECIAL, enumerate(OPERATORS)):
            (word,) = theirs.execute([unit.word(RationalOp.ADD + number, x, y)]).words
            assert run(core, model, {"x": x, "y": y}, COEFFICIENTS[sign]) == unit.result(word)


def test_any_coefficients_fit_their_bound():
    random = Random(1)
    for _ in range(600):
        a, b, c, d, e, f, g, h = some = tuple(
            random.choice([0, 1, random.randrange(-128, 128)]) for _ in range(8)
        )
        bits = random.randint(1, 9)
        values = {name: random_operand(random, bits) for name in "xy"}
        x, y = (F(*pair) for pair in values.values())
        width = (
            register_bound(
                some, *(max(map(abs, z.as_integer_ratio())) for z in (x, y))
            ).bit_length()
            + 2
        )
        found = run(None, congrua.build_model(OnlineConfig(width=max(width, 10))), values, some)
        above, below = a * x * y + b * x + c * y + d, e * x * y + f * x + g * y + h
        assert (
            found == (above / below).as_integer_ratio()
            if below
            else (abs(found[0]), found[1]) == (above != 0, 0)
        )


def random_tree(random, depth, names):
    if not depth:
        return random.choice(names)
    parts = [random_tree(random, depth - 1, names) for _ in "xy"]
    return f"{random.choice(['', '', '-'])}({parts[0]} {random.choice('+-*/')} {parts[1]})"


def as_fraction(tree, values):
    if isinstance(tree, str):
        return F(*values[tree])
    value = OPERATORS[tree.operator](as_fraction(tree.x, values), as_fraction(tree.y, values))
    return -value if tree.negated else value


@pytest.mark.needs("verilator")
@pytest.mark.parametrize(
    ("depth", "longest"), [(3, 8), pytest.param(4, 64, marks=pytest.mark.slow)]
)
def test_trees(depth, longest):
    random = Random(longest)
    text = random_tree(random, depth, "abcdefghijklmnop")
    config = OnlineConfig(expression=text, width=OnlineConfig(expression=text).width_for(longest))
    model, compared = congrua.build_model(config), 0
    with congrua.open_engine(config, "verilator") as core:
        for bits in longest, longest, longest, 8, 5, 3, 3, 2, 2, 1, 1:
            values = {name: random_operand(random, bits) for name in config.variables}
            found = run(core, model, values)
            assert found == value_of(config.tree, values)
            try:
                assert found == as_fraction(config.tree, values).as_integer_ratio()
                compared += 1
            except ZeroDivisionError:
                pass
    assert compared >= 4


def test_small_trees_with_shared_variables_constants_and_boundaries():
    random = Random(2)
    for _ in range(300):
        names = "x", "y", "x", "0", "(3/2)", "-y", "(1/0)"
        text = f"{random_tree(random, random.randint(1, 3), names)} {random.choice('+*')} x"
        config = OnlineConfig(expression=text, width=OnlineConfig(expression=text).width_for(3))
        values = {
            name: random.choice([*SPECIAL, *[random_operand(random, 3)] * 12]) for name in "xy"
        }
        assert run(None, congrua.build_model(config), values) == value_of(config.tree, values), (
            text,
            values,
        )


def test_an_overflow_gives_no_wrong_bit():
    random, model, lengths = Random(3), congrua.build_model(OnlineConfig(width=14)), []
    for _ in range(300):
        x, y, sign = random_operand(random, 10), random_operand(random, 10), random.choice("+-*")
        *bits, mark = model.execute(model.config.packet({"x": x, "y": y}, COEFFICIENTS[sign])).words
        wanted = to_symbols(OPERATORS[sign](F(*x), F(*y)).as_integer_ratio())[:-1]
        assert bits == (wanted + [0] * len(bits))[: len(bits)]
        assert mark == Symbol.OVERFLOW or len(bits) >= len(wanted)
        lengths += [len(bits)] * (mark == Symbol.OVERFLOW)
    assert len(lengths) > 50 and max(lengths) > 10


def test_a_chain_of_four_answers_before_its_operands_end():
    config, random, early = OnlineConfig(expression="((a + b) * c - d) / e"), Random(4), 0
    model, unit = congrua.build_model(config), congrua.build_unit(config)
    for _ in range(20):
        packet = config.packet({name: random_operand(random, 32) for name in config.variables})
        model.execute(packet)
        early += model.first_bit < model.last_taken / 2
    assert early >= 18

    sim, sent, given = Clocked(unit), 0, 0
    sim.set(unit.replies, ready=1)
    while given < 2:
        sim.set(unit.commands, valid=1, payload={"data": packet[sent], "last": 0})
        sent, given = sent + sim.get(unit.commands.ready), given + sim.get(unit.replies.valid)
        sim.tick()
    assert (sim.cycle, sent < len(packet) / 2) == (model.first_bit, True)


def test_bare_cells_join_with_no_glue_under_any_timing():
    m, random, config = Module(), Random(5), OnlineConfig(width=24)
    m.submodules.first, m.submodules.second = first, second = Cell(config), Cell(config)
    connect(m, first.z, second.x)
    sim = Clocked(m)
    for cell, sign in (first, "+"), (second, "/"):
        sim.set(cell, coefficients=int.from_bytes(bytes(COEFFICIENTS[sign]), "little"))
    jobs = [[random_operand(random, 4) for _ in range(3)] for _ in range(6)]
    ports, results = (first.x, first.y, second.y), [[]]
    streams = [[int(x) for job in jobs for x in to_symbols(job[k])] for k in range(3)]
    while len(results) <= len(jobs):
        for port, stream in zip(ports, streams, strict=True):
            offered = bool(stream) and random.random() < 0.4 and sim.get(port.ready)
            sim.set(port, valid=offered, payload=stream.pop(0) if offered else 0)
        sim.set(second.z, ready=(ready := random.random() < 0.5))
        if ready and sim.get(second.z.valid):
            results[-1].append(sim.get(second.z.payload))
            results += [[]] * (results[-1][-1] >= Symbol.END)
        sim.tick()
        assert sim.cycle < 5000
    tree = parse("(a + b) / c")
    assert list(map(from_symbols, results[:-1])) == [
        value_of(tree, dict(zip("abc", job, strict=True))) for job in jobs
    ]


def test_precedence_and_signs():
    for text, wanted in {
        "1 - 2 - 3": -4,
        "8 / 4 / 2 * 3": 3,
        "2 * 3 / 4 + 1": F(5, 2),
        "1.5 / 6/5": F(1, 20),
        "-(1 + 2) * -3 - -1": 10,
        "1 / (2 * (3 - (4 + 5)))": F(-1, 12),
        "2.5e-1": F(1, 4),
        "-3/4": F(-3, 4),
    }.items():
        assert congrua.evaluate(text, engine="model").as_fraction() == wanted
    for seed in range(50):
        tree = parse(random_tree(Random(seed), 3, "abc"))
        assert parse(written(tree, str)) == tree


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "character 1: expected a number"),
        ("1 +", "character 4: expected a number, a short name or '(', not the end"),
        ("(1 + 2", "expected an operator or ')'"),
        ("1 2", "character 3: expected an operator"),
        ("2 * * 3", "character 5"),
        ("__import__('os')", "character 11"),
        ("x + 1", "has no value"),
        ("\N{SUPERSCRIPT TWO}", "character 1"),
        ("(" * 5000, "nested more than 32"),
        ("-" * 5000 + "1", "nested more than 32"),
        ("1" + "+1" * 65, "more than 64 operations"),
        ("1" * 10001, "at most 10,000"),
        ("1e999999999", "past the limit"),
        ("1e700", "more than 2048 bits"),
        ("1e600" + "*1e600" * 5, "may need registers"),
    ],
    ids=lambda text: text[:12],
)
def test_bad_expressions(text, message):
    with pytest.raises(InputError) as error:
        congrua.evaluate(text, engine="model")
    assert message in str(error.value)


@pytest.mark.needs("verilator")
def test_the_commands(cli):
    found = cli("rational eval --json (1/2+1/3)*6/5").json
    assert (found["result"], found["lcf"], found["engine"]) == ("1", "1", "verilator")
    assert (
        found["cycles"] == cli("rational eval --json --engine model (1/2+1/3)*6/5").json["cycles"]
    )
    for text, printed in ("-1/0+5", "-1/0"), ("1/0-1/0", "0/0"), ("1" + "+1" * 64, "65"):
        assert cli("rational eval --engine model", text).out == f"{printed}\n"
    narrow = cli("rational eval --engine model --width 10 1000/999*998/997")
    assert (narrow.status, narrow.out, "overflowed" in narrow.err) == (1, "", True)
    assert cli("rational lcf -277/642").out == f"-{lcf_encode(F(277, 642))}\n"
    assert cli("generate online --width 12 --expression (x+y)*z -o out").status == 0
    assert congrua.load_config("out/congrua_online.json").variables == ["x", "y", "z"]
    assert "--expression '(x+y)*z'" in Path("out/congrua_online.v").read_text()
    points = cli("explore online --width 20,40,80 --json").json["points"]
    assert [(x["cycles"] is None, x["recommended"]) for x in points] == [
        (True, False),
        (False, True),
        (False, False),
    ]
