"""What the datasheet tells an integrator is enough, and is true."""

import re
from fractions import Fraction
from math import isqrt, prod
from random import Random

import pytest
from blocks import Clocked
from oracles import from_flint, random_rows, to_flint

import congrua
from congrua import ProcessorConfig
from congrua.flow.bundle.datasheet import datasheet
from congrua.flow.verilog.options import Options
from congrua.model.interface import protocol
from congrua.units.registry import UNITS

CONFIG = ProcessorConfig(width=8, lanes=2, size=4, limbs=2, format="fixed:4")


def digits(value, base, count):
    for _ in range(count):
        yield (digit := (value + base // 2) % base - base // 2)
        value = (value - digit) // base


def test_the_recipe_for_lifting_solves_a_system():
    """It follows the datasheet's words, and uses nothing of the host's."""
    sheet, core = datasheet(CONFIG, "core", Options()), congrua.build_model(CONFIG)
    opcodes = {name: int(code) for code, name in re.findall(r"^\| (\d+) \| \*\*(\w+)", sheet, re.M)}
    p, n, limbs = int(re.search(r"the largest is (\d+)", sheet)[1]), 4, 2
    rows = random_rows(Random(1), n, n + 1, 14)

    def send(name, *words):
        *results, status = core.execute([opcodes[name], *(word % 2**32 for word in words)]).words
        assert status == 0
        return [word - (word >> 31 << 32) for word in results]

    def cut(k, columns):
        return [list(digits(row[j], p, limbs))[k] for j in columns for row in rows]

    d, big_n = (isqrt(prod(sum(x * x for x in row[:end]) for row in rows)) for end in (n, n + 1))
    steps = next(s for s in range(limbs, 999) if p**s > 2 * big_n * d)
    send("MODULUS", 0, p)
    send("LOAD", n, 0, n - 1, 1, *cut(0, range(n)))
    send("IDENTITY", n, n, 2 * n - 1)
    assert [word % 2**16 for word in send("ELIMINATE", n, 2 * n, 1)[2:]] == list(range(n))
    send("LOAD", n, 0, n - 1, 1, *cut(0, range(n)))
    send("LOAD", n, 2 * n, 3 * n - 1, 1, *cut(1, range(n)))
    reply, x = send("LIFT", n, limbs, limbs, steps, 0, 0, *cut(0, [n]), *cut(1, [n])), []
    for i in range(n):
        (r0, t0), (r1, t1) = (
            (p**steps, 0),
            (sum(d * p**k for k, d in enumerate(reply[i::n])) % p**steps, 1),
        )
        while r1 > big_n:
            (r0, t0), (r1, t1) = (r1, t1), (r0 % r1, t0 - r0 // r1 * t1)
        x.append([Fraction(r1, t1)])
    a, b = (to_flint([row[part] for row in rows]) for part in (slice(n), slice(n, None)))
    assert x == from_flint(a.solve(b))
    assert all(word in sheet for word in ("tkeep", "lower parts\nare signed", "Without `reduce`"))


@pytest.mark.parametrize("config", [CONFIG, *UNITS["gauss"].test_configs[1:]], ids=str)
def test_replies_have_the_lengths_that_are_stated(config):
    model, known = congrua.build_model(config), {c.opcode: c for c in protocol.commands(config)}
    for script in UNITS[config.unit].brief_stimulus(config, Random(0)):
        for packet in script:
            if (reply := model.execute(packet).words)[-1] == protocol.Status.OK:
                command = known[packet[0]]
                stated = eval(command.reply_words(config), command.values(packet))
                assert len(reply) <= stated if command.may_be_fewer else len(reply) == stated


def sent_without_reading(config, packet):
    sim = Clocked(unit := congrua.build_unit(config))
    for number, word in enumerate(packet, 1):
        sim.set(unit.commands.payload, data=word, last=number == len(packet))
        sim.set(unit.commands, valid=1)
        sim.until(unit.commands.ready, 600)
        sim.tick()
    return True


def test_the_longest_safe_packets():
    config, n = ProcessorConfig(width=4, lanes=4, size=12), 12

    def multiply(count):
        return protocol.MULTIPLY.header(rows=n, columns=n, vectors=count) + [0] * n * count

    def lift(count):
        header = protocol.LIFT.header(order=n, limbs=1, digits=count, steps=9, resume=0, stop=0)
        return header + [0] * n * count

    for packet in multiply, lift:
        assert sent_without_reading(config, packet(protocol.SAFE_VECTORS))
        with pytest.raises(AssertionError, match="stayed low"):
            sent_without_reading(config, packet(protocol.SAFE_VECTORS + 1))
