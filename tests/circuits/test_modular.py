"""The circuits of modular products, against Python's integers, with every range checked."""

from itertools import product
from random import Random

import pytest
from formulas import awkward
from moduli import BLS12_381, GOLDILOCKS

from congrua import InputError, MulmodConfig, build_model
from congrua.circuits.adders import Term
from congrua.circuits.circuit import Circuit, RangeError
from congrua.circuits.gates import port
from congrua.circuits.probing import drawn, patterned
from congrua.circuits.reductions import choice, runtime
from congrua.circuits.reductions.fold import can_fold
from congrua.circuits.sums import Sum, multiple, signed_digits
from congrua.circuits.tiler import Tiler, any_word
from congrua.families.known import TARGETS
from congrua.model.arithmetic.expressions import parse_modulus
from congrua.model.mulmod.stimulus import MulmodStimulus


def checked_products(config, pairs, **others):
    factor = pow(2, -config.factor_bits, p := config.modulus or others["modulus"])
    for a, b in pairs:
        found = config.circuit.evaluate(a=a, b=b, **others)["product"]
        assert found == a * b * factor % p, (config, a, b)


@pytest.mark.parametrize("reduction", choice.REDUCTIONS)
def test_every_product_modulo_every_small_number(reduction):
    for p in [*range(3, 32, 2), 33, 47, 63]:
        config = MulmodConfig(modulus=p, reduction=reduction, dsp="none" if p % 3 else "25x18")
        checked_products(config, product(range(1 << config.width), repeat=2))


@pytest.mark.parametrize("reduction", runtime.REDUCTIONS)
@pytest.mark.parametrize("width", [2, 3, 5])
def test_every_product_modulo_every_small_number_at_run_time(reduction, width):
    config = MulmodConfig(width=width, reduction=reduction)
    for p in range(runtime.least_modulus(reduction, width), 1 << width, 2):
        given = {"modulus": p, "constant": config.constant(p)}
        checked_products(config, product(range(p), range(1 << width)), **given)


@pytest.mark.parametrize("seed", range(40))
def test_awkward_moduli_at_their_bounds(seed):
    random = Random(seed)
    p, reduction = awkward(random), choice.REDUCTIONS[seed % 5]
    if reduction == "fold" and not can_fold(p):
        reduction = "auto"
    dsp = random.choice([x for x in TARGETS if x != "none" or p < 1 << 40])
    config = MulmodConfig(
        modulus=p, reduction=reduction, dsp=dsp, karatsuba=random.choice([None, 0, 2])
    )
    operands = [p - 1, p, 2**config.width - 1, *(patterned(random, config.width) for _ in range(7))]
    checked_products(config, product(operands, repeat=2))


@pytest.mark.parametrize("p", [127, 3329, 12289, 65537, 2**31 - 2**27 + 1, GOLDILOCKS])
def test_no_word_leaves_its_range(p):
    """Evaluating checks each. The stimulus aims at the bounds."""
    model = build_model(config := MulmodConfig(modulus=p))
    for script in MulmodStimulus(config, Random(p)).round():
        for word in (word for packet in script for word in packet):
            found = config.circuit.evaluate(**model.operands(word))
            assert [found["product"]] == model.execute([word]).words


@pytest.mark.parametrize("p", [7, 3329, 8380417])
@pytest.mark.parametrize("reduction", ["fold", "table", "barrett", "divide", "auto"])
def test_a_signed_number_of_any_length_keeps_its_sign(p, reduction):
    random, tiler = Random(p), Tiler(TARGETS["25x18" if p == 3329 else "18x18"])
    for bits in [*range(1, p.bit_length() + 8), 2 * p.bit_length()]:
        x = port("x", -(1 << bits), random.getrandbits(bits))
        circuit = Circuit({"x": x}, {"r": choice.reduced(x, p, reduction, tiler)}, tiler.target)
        for value in x.low, -1, *(drawn(random, x.low, x.high) for _ in range(10)):
            assert circuit.evaluate(x=value)["r"] == value % p


def test_evaluating_notices_a_range_that_is_claimed_wrongly():
    a, b = port("a", 0, 7), port("b", 0, 7)
    outputs = {"sum": Sum.of(a, b).within(0, 7).added("sum")}
    circuit = Circuit({"a": a, "b": b}, outputs, TARGETS["none"])
    assert circuit.evaluate(a=3, b=4) == {"sum": 7}
    with pytest.raises(RangeError, match=r"is 0 for .* should be 8"):
        circuit.evaluate(a=4, b=4)


def test_a_pattern_in_a_constant_is_added_once():
    x = port("x", 0, 2**32 - 1)
    circuit = Circuit({"x": x}, {"y": multiple(x, 0x11111111).added("y")}, TARGETS["none"])
    assert (len(circuit.gates), circuit.evaluate(x=x.high)) == (3, {"y": x.high * 0x11111111})


@pytest.mark.parametrize("seed", range(30))
def test_any_sum_and_any_product(seed):
    random = Random(seed)
    shapes = {
        name: (random.choice([2, 5, 18, 25, 40, 75]), random.random() < 0.4) for name in "abc"
    }
    a, b, c = (ports := {name: any_word(name, *shape) for name, shape in shapes.items()}).values()
    terms = [Term(x, random.randrange(30), random.random() < 0.5) for x in (a, b, c, a)]
    constant = random.choice([0, 1, -127, random.getrandbits(50)])
    tiler = Tiler(TARGETS[random.choice(list(TARGETS))], random.choice([None, 1]))
    outputs = {
        "sum": Sum.of(*terms, constant).added("sum"),
        "product": tiler.product(a, b).added("product"),
    }
    outputs["square"] = tiler.product(c, c).added("square")
    circuit = Circuit(ports, outputs, tiler.target)
    for _ in range(20):
        given = {
            k: random.choice([x.low, x.high, random.randint(x.low, x.high)])
            for k, x in ports.items()
        }
        values = [given[name] for name in "abca"]
        wanted = sum(
            (-x if t.negative else x) << t.shift for x, t in zip(values, terms, strict=True)
        )
        found = circuit.evaluate(**given)
        assert found == {
            "sum": wanted + constant,
            "product": given["a"] * given["b"],
            "square": given["c"] ** 2,
        }
    assert all(max(dsp[:2]) <= tiler.target.long >= min(dsp[:2]) for dsp in circuit.dsps)


def test_signed_digits_are_the_fewest():
    assert signed_digits(8380417) == {0: 1, 13: -1, 23: 1}
    for value in range(-300, 300):
        digits = signed_digits(value)
        assert sum(digit << place for place, digit in digits.items()) == value
        assert not any(place + 1 in digits for place in digits)


@pytest.mark.parametrize(
    ("parameters", "luts", "dsps", "latency"),
    [
        ({"modulus": 127}, 60, 1, 7),
        ({"modulus": 3329}, 170, 1, 10),
        ({"modulus": 8380417}, 380, 4, 14),
        ({"modulus": 2**31 - 1}, 260, 4, 10),
        ({"modulus": GOLDILOCKS}, 1400, 12, 18),
        ({"modulus": GOLDILOCKS, "dsp": "25x18"}, 1400, 12, 18),
        ({"width": 18, "reduction": "montgomery"}, 150, 3, 14),
    ],
    ids=str,
)
def test_the_plans_are_as_small_as_hand_written_ones(parameters, luts, dsps, latency):
    config = MulmodConfig(**parameters)
    assert config.circuit.luts < luts
    assert (len(config.circuit.dsps) <= dsps, config.stages <= latency) == (True, True)


def test_fewer_stages_make_a_longer_period():
    circuit = MulmodConfig(modulus=GOLDILOCKS).circuit
    schedules = [circuit.schedule(stages) for stages in range(1, 30)]
    assert [schedule.latency for schedule in schedules] == list(range(1, 30))
    periods = [schedule.period for schedule in schedules]
    assert all(later < earlier + 0.06 for earlier, later in zip(periods, periods[1:]))  # noqa: B905, RUF007
    assert periods[0] > 8 * periods[-1]


def test_auto_gives_the_plain_product_and_follows_the_device():
    assert MulmodConfig(modulus=BLS12_381).reduction != "montgomery"
    config = MulmodConfig(modulus="2^64-2^32+1")
    assert config.for_dsp("25x18") == MulmodConfig(modulus=GOLDILOCKS, dsp="25x18")
    fixed = MulmodConfig(modulus=3329, reduction="barrett", stages=4, dsp="none")
    assert fixed.for_dsp("25x18") == fixed


def test_a_modulus_as_people_write_it():
    written = "2^255 - 19", "15*2**27+1", "0xD01", " 7 ", "-1+2^7"
    assert list(map(parse_modulus, written)) == [2**255 - 19, 2013265921, 3329, 7, 127]


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"modulus": 4096}, "must be odd"),
        ({"modulus": 1}, "at least 3"),
        ({"modulus": 2**512 + 1}, "has 513 bits"),
        ({"modulus": "2^9999"}, "more than 4,096 bits"),
        ({"modulus": "33 29"}, "such as 3329"),
        ({"modulus": 3.0}, "such as 3329"),
        ({"modulus": 127, "width": 8}, "leave out width"),
        ({"reduction": "fold"}, "needs a modulus that is built in"),
        ({"modulus": BLS12_381, "reduction": "fold"}, "signed bits"),
        ({"reduction": "karatsuba"}, "must be one of auto"),
        ({"dsp": "16x16"}, "must be one of 18x18"),
        ({"stages": 0}, "stages must be"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_parameters(parameters, message):
    with pytest.raises(InputError, match=message):
        MulmodConfig(**parameters)


def test_a_modulus_that_is_far_from_every_power_of_two_folds():
    """With 24203, the powers of two left their range, and the search for a plan never ended."""
    for p in 24203, 3 * 2**13 - 5, 3 * 2**13 + 5, 3 * 2**20 - 1:
        value = port("value", 0, p**3)
        residue = choice.reduced(value, p, "fold", MulmodConfig().tiler)
        circuit = Circuit({"value": value}, {"residue": residue}, MulmodConfig().tiler.target)
        for x in 0, p - 1, p**2, p**3 // 7, p**3:
            assert circuit.evaluate(value=x) == {"residue": x % p}
