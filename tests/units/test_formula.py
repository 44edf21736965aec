"""The unit `formula`: its language, its tracer, and its circuits beside Python and FLINT."""

from itertools import product
from pathlib import Path
from random import Random

import flint
import numpy as np
import pytest
from formulas import by_python, random_config, random_inputs
from moduli import BABY_BEAR, GOLDILOCKS

import congrua
from congrua import FormulaConfig, InputError, MulmodConfig
from congrua.circuits import words

BUTTERFLY = "t = w*b; u = a + t; v = a - t"
QUARTIC = """
c0 = a0*b0 + 11*(a1*b3 + a2*b2 + a3*b1)
c1 = a0*b1 + a1*b0 + 11*(a2*b3 + a3*b2)
c2 = a0*b2 + a1*b1 + a2*b0 + 11*a3*b3
c3 = a0*b3 + a1*b2 + a2*b1 + a3*b0
"""


def answers(config, inputs, engine="model"):
    with congrua.open_engine(config, engine) as unit:
        reply = unit.execute([config.word(**given) for given in inputs])
    assert reply.cycles == config.cycles(len(inputs))
    return list(map(config.results, reply.words))


def computed(config, **given):
    """By the model and by the circuit, which must agree."""
    (found,) = answers(config, [given])
    word = config.word(**given)
    entries = {
        x.name: iter(config.input_layout.items(word, x.name)) for x in config.input_layout.fields
    }
    ports = {name: next(entries[x.name]) for name, x, _ in config.input_layout.entries()}
    flat = [x for value in found.values() for x in np.ravel(np.array(value, object))]
    assert list(config.circuit.evaluate(**ports).values()) == flat
    return found


@pytest.mark.parametrize("seed", range(60))
def test_random_formulas_agree_with_python(seed):
    config = random_config(random := Random(seed))
    for given in (random_inputs(config, random) for _ in range(12)):
        assert computed(config, **given) == by_python(config, given), config.flags()


@pytest.mark.needs("icarus")
@pytest.mark.parametrize("seed", range(100, 112))
def test_so_does_their_verilog(seed):
    config = random_config(random := Random(seed))
    inputs = [random_inputs(config, random) for _ in range(40)]
    assert answers(config, inputs, "icarus") == [by_python(config, x) for x in inputs]


def test_a_negative_difference_keeps_its_sign():
    config = FormulaConfig(expression="y = a - w*b", modulus=8380417)
    assert computed(config, a=0, w=1, b=1) == {"y": 8380416}


@pytest.mark.parametrize(
    ("expression", "modulus", "luts", "dsps"),
    [
        (BUTTERFLY, 3329, 160, 1),
        (BUTTERFLY, 8380417, 400, 3),
        ("y = a*b + c*d + e*f + g*h", BABY_BEAR, 780, 16),
        ("y = 11*x", BABY_BEAR, 140, 0),
        ("y = x^7", BABY_BEAR, 1100, 14),
        (QUARTIC, BABY_BEAR, 3700, 64),
    ],
)
def test_the_published_formulas_stay_as_small(expression, modulus, luts, dsps):
    circuit = FormulaConfig(expression=expression, modulus=modulus).circuit
    assert (circuit.luts <= luts, len(circuit.dsps)) == (True, dsps)


@pytest.mark.parametrize("modulus", [3329, BABY_BEAR, GOLDILOCKS])
def test_mulmod_is_one_case_of_it(modulus):
    def size(config):
        return config.circuit.luts, len(config.circuit.dsps), config.stages

    product = FormulaConfig(expression="product = a*b", modulus=modulus)
    assert size(product) == size(MulmodConfig(modulus=modulus))


def test_common_terms_are_shared():
    config = FormulaConfig(expression="y = (a + b)*c + 1; z = c*(b + a) - a", bits=16)
    assert len(config.circuit.dsps) == 1


@pytest.mark.parametrize("shape", ["y = {}", "y = ({})*x0"])
def test_the_work_grows_in_proportion(shape):
    """The words that the compiler makes stand for its time."""

    def work(terms):
        text = shape.format(" + ".join(f"x{k}*x{k + 1}" for k in range(terms)))
        start = words.next_serial()
        FormulaConfig(expression=text, bits=12)
        return words.next_serial() - start

    assert work(2000) < 12 * work(200)


@pytest.mark.parametrize(("order", "modulus"), [*product([1, 2, 3, 4, 5], [None, 7])])
def test_determinants_and_numerators_are_flints(order, modulus):
    text, shapes = "d = det(A); x = cramer(A, b)", f"A={order}x{order}, b={order}"
    config = FormulaConfig(
        expression=text, inputs=shapes, modulus=modulus, bits=None if modulus else 3
    )
    random = Random(order)
    for _ in range(8):
        a = [[random.randrange(4) for _ in range(order)] for _ in range(order)]
        b = [random.randrange(4) for _ in range(order)]
        replaced = (
            [[*row[:k], y, *row[k + 1 :]] for row, y in zip(a, b, strict=True)]
            for k in range(order)
        )
        wanted = [int(flint.fmpz_mat(x).det()) for x in (a, *replaced)]
        found = computed(config, A=a, b=b)
        assert [found["d"], *found["x"]] == [x % modulus if modulus else x for x in wanted]


@pytest.mark.parametrize(
    ("text", "inputs", "given", "wanted"),
    [
        ("y = -x^2 + 2**3^2  # a comment", None, {"x": 3}, {"y": 503}),
        ("k = 3\nx2 = x*x; y = x2^k", None, {"x": 2}, {"y": 64}),
        ("y = A @ v - 2*v", "A=2x2, v=2", {"A": [[1, 2], [3, 4]], "v": [5, 6]}, {"y": [7, 27]}),
        (
            "y = v @ v + A[1][0] * A[0, 1]",
            "A=2x2, v=2",
            {"A": [1, 2, 3, 4], "v": [5, 6]},
            {"y": 67},
        ),
        ("y = [[2, 1],\n [1, 2]] @ [a, b]", None, {"a": 1, "b": -3}, {"y": [-1, -5]}),
        ("y[0] = a; y[1] = y[0]*a; z = y", None, {"a": -4}, {"z": [-4, 16]}),
        ("a = a + b; a = a*a", "a", {"a": 1, "b": 2}, {"a": 9}),
        ("y = x - x + 0x1_0; z = x", "x=10..20", {"x": 20}, {"y": 16, "z": 20}),
        ("y = v[0] + v[1]", "v=2:-2^40..2^40", {"v": [2**40, 1]}, {"y": 2**40 + 1}),
    ],
)
def test_the_language(text, inputs, given, wanted):
    assert computed(FormulaConfig(expression=text, inputs=inputs, bits=8), **given) == wanted


@pytest.mark.parametrize("reduction", ["auto", "montgomery"])
def test_modular_results_are_plain_residues(reduction):
    text = "t = x*y; h = t/2; s = x - y; c = 3330; z = x^3329 - t"
    config = FormulaConfig(
        expression=text, outputs="t, h, s, c, z", modulus=3329, reduction=reduction
    )
    assert computed(config, x=3, y=5) == {"t": 15, "h": 1672, "s": 3327, "c": 1, "z": 3317}


@pytest.mark.parametrize(
    ("text", "others", "message"),
    [
        ("y = a if b else c", {}, "column 7: a formula cannot compare values or branch"),
        ("t = a\ny = t / b", {}, "line 2, column 7: a formula cannot divide by a variable"),
        ("y = sqrt(a)", {}, "column 5: there is no function sqrt"),
        ("y = __import__('os')", {}, "column 16: expected a number"),
        ("y = t; t = a", {}, "column 5: t is used before it is assigned"),
        ("y = a^b", {}, "column 7: an exponent must be a constant"),
        ("y = a^99999999", {}, "column 6: the power with the exponent '99999999' is too large"),
        ("y = a % 7", {"bits": None, "modulus": 7}, "column 7: .* modulus reduces every output"),
        ("acc = acc + a*b", {}, "column 7: acc is used before .* give inputs='acc'"),
        ("y = det(A)", {}, "this is one number: give an input its shape, as in inputs="),
        ("y = A @ b", {"inputs": "A=2x2"}, "as matrices: give an input its shape"),
        ("y = cramer(A, b)", {"inputs": "A=2x2"}, "one number: give an input its shape"),
        ("y = A @ b", {"inputs": "A=2x2 b=2"}, "has 'A=2x2 b=2': .* commas between"),
        ("y = a*b", {"inputs": "a=0..9 b=2"}, "has 'a=0..9 b=2': .* commas between"),
        ("y = a*b + ab", {"inputs": "a b"}, "has 'a b': .* commas between"),
        ("y = a", {"inputs": {"a": (0, 255)}}, r"read as a shape .* give range\(0, 256\)"),
        ("y = a", {"inputs": {"a": [-8, 7]}}, r"read as a shape .* give range\(0, 256\)"),
        ("y = a", {"inputs": {"a": (1, 65535)}}, r"read as a shape .* give range\(0, 256\)"),
        ("y = 9^9^9^9*a", {}, "a constant may have|a value may have"),
        ("y = 1.5*a", {}, "column 5: expected a number"),
        ("y = a[0]", {}, "column 7: one number has no entries"),
        ("y = a[2]", {"inputs": "a=2"}, "an index must be from 0 to 1"),
        ("y = det(A)", {"inputs": "A=2x3"}, "needs a square matrix, and this is 2x3"),
        ("y = det(A)", {"inputs": "A=30x30"}, "column 5: a determinant's order may be 8"),
        ("y = A @ A", {"inputs": "A=64x64"}, "column 7: a formula may have 20,000 operations"),
        ("y[1] = a", {}, r"y\[0\] is never assigned"),
        ("y = " + "(" * 99 + "a" + ")" * 99, {}, "may be 60 deep"),
        ("y = abc", {"inputs": "abd=3"}, "'abd', which the formula never uses; the nearest is abc"),
        ("y = a", {"outputs": "z"}, "'z', which the formula never assigns"),
        ("y = a", {"inputs": "a=9..1"}, "must rise"),
        ("y = a", {"bits": None}, "a has no range"),
        ("y = a", {"modulus": 7}, "exclude each other"),
        ("", {}, "no statement"),
    ],
)
def test_refusals_point_at_the_place(text, others, message):
    with pytest.raises(InputError, match=message):
        FormulaConfig(expression=text, **{"bits": 8} | others)


class Gaussian:
    """A user's own field class, which reduces as it goes."""

    def __init__(self, re, im):
        self.re, self.im = re % 127, im % 127

    def __mul__(self, other):
        return Gaussian(
            self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re
        )


def cube(z, unused, scale=np.int64(3)):  # noqa: B008
    x = Gaussian(*z)
    for _ in range(2):
        x = x * Gaussian(*z)
    return {"z": np.array([x.re, x.im]) * scale, "norm": pow(np.dot(z, z), 1, 127) - (z[0] << 2)}


def test_a_traced_function_gives_a_manifest_that_needs_no_function(cli):
    config = FormulaConfig.trace(cube, inputs={"z": 2}, modulus=127)
    assert computed(config, z=[2, 1], unused=5) == {"z": [6, 33], "norm": 124}
    paths = congrua.generate(config, "traced", name="m")
    assert cli("generate --config traced/m.json -o again").status == 0
    assert all(path.read_text() == Path("again", path.name).read_text() for path in paths)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda a: {"y": a if a else 0}, r"test_formula.py, line \d+: .* branch"),
        (lambda a, b: {"y": np.maximum(a, b)}, r"test_formula.py, line \d+: .* branch"),
        (lambda a, b: {"y": a / b}, "divide by a variable"),
        (lambda a: {"y": a % 5}, "only by its own modulus"),
        (lambda a: {"y": int(a)}, "needs a value's number"),
        (lambda a: a, "must return a dict"),
        (lambda a: {"y": Gaussian(a, a)}, "has a Gaussian"),
    ],
)
def test_what_cannot_be_traced_is_refused(function, message):
    with pytest.raises(InputError, match=message):
        FormulaConfig.trace(function, modulus=127)


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda x, v, m: x if x in {0, 1} else x * x, "cannot look a value up"),
        (lambda x, v, m: {0: 5}.get(x, 7) * x, "cannot look a value up"),
        (lambda x, v, m: x[0], "its shape, as in inputs="),
        (lambda x, v, m: sum(x), "its shape, as in inputs="),
        (lambda x, v, m: len(x), "its shape, as in inputs="),
        (lambda x, v, m: x @ x, "its shape, as in inputs="),
        (lambda x, v, m: m @ x, "its shape, as in inputs="),
        (lambda x, v, m: x.T, "its shape, as in inputs="),
        (lambda x, v, m: x * 0.5, "must be an integer"),
        (lambda x, v, m: np.zeros(2) + x, "must be an integer, and an array needs dtype"),
        (lambda x, v, m: np.zeros(2) + v, "must be an integer, and an array needs dtype"),
        (lambda x, v, m: ~x, "number or its bits"),
        (lambda x, v, m: x.bit_length(), "number or its bits"),
        (lambda x, v, m: np.linalg.det(m), r"write det\(A\)"),
        (lambda x, v, m: v[2], "raised IndexError: index 2 is out of bounds"),
    ],
)
def test_a_mistake_in_tracing_is_given_its_line(function, cause):
    place = f"test_formula.py, line {function.__code__.co_firstlineno}"
    with pytest.raises(InputError, match=f"^{place}: .*{cause}"):
        FormulaConfig.trace(
            lambda x, v, m: {"y": function(x, v, m)}, modulus=3329, inputs="v=2, m=2x2"
        )


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"a": 1.5, "v": [1, 2]}, "a takes only integers, and has the float '1.5'"),
        ({"a": "1", "v": [1, 2]}, "a takes only integers, and has the str '1'"),
        ({"a": 1, "v": np.ones(2)}, "v takes only integers"),
        ({"a": 128, "v": [1, 2]}, "a must be from -128 to 127"),
        ({"v": [1, 2]}, "no value is given for a: a word needs v, a"),
        ({"b": 1, "v": [1, 2]}, "has no input b: its inputs are v, a"),
    ],
)
def test_a_word_names_its_wrong_input(given, message):
    with pytest.raises(InputError, match=message):
        FormulaConfig(expression="y = a*v", inputs="v=2", bits=8).word(**given)


def test_explore_takes_a_formula_whole(cli):
    formula = ["--expression", Path("x = cramer(A, b)"), "--inputs", Path("A=2x2, b=2")]
    found = cli("explore formula --bits 12,20 --dsp 18x18,none --json", *formula).json["points"]
    assert [(x["bits"], x["dsps_estimate"]) for x in found] == [(12, 4), (20, 12), (12, 0), (20, 0)]


@pytest.mark.parametrize(
    ("unit", "job"), [("formula", {"expression": BUTTERFLY}), ("mulmod", {"reduction": "table"})]
)
@pytest.mark.parametrize(("device", "own"), [("ecp5-85f", "18x18"), ("xc7", "25x18")])
def test_explore_recommends_the_devices_own_dsp(unit, job, device, own):
    shapes = "27x18,18x18,25x18,none"
    sweep = congrua.explore(unit, modulus=3329, dsp=shapes, device=device, **job)
    assert [x["dsp"] for x in sweep.points if x["recommended"]] == [own]


def test_the_devices_own_dsp_wins_a_tie():
    job = {"expression": "y = a + b", "bits": 8}
    sweep = congrua.explore("formula", dsp="25x18,18x18", **job)
    assert [(x["pareto"], x["recommended"]) for x in sweep.points] == [(True, False), (True, True)]
