"""Whatever a core or its link does to the replies, a result is right or an error."""

from collections import Counter
from dataclasses import fields, replace
from random import Random

import numpy as np
import pytest
from oracles import random_rows, rows_of_rank

import congrua
from congrua import ProcessorConfig, Result, ToolError
from congrua.model.algorithms.certificates import are_factors, is_product, trials
from congrua.model.algorithms.elimination import factor
from congrua.model.arithmetic.products import product
from congrua.model.interface import protocol

CONFIG = ProcessorConfig(width=12, lanes=2, channels=2, size=5, limbs=3, format="fixed:200")
COMMANDS = ["solve", "det", "rank", "rref", "inverse", "nullspace"]
WAYS = [{"method": "rns"}, {"method": "lift"}, {"modulus": 3}, {"modulus": 4093}]


class Meddler:
    """A transport that passes each packet and its reply, both as lists, through `change`."""

    def __init__(self, change=lambda number, packet, reply: reply):
        self._engine, self._change, self.lengths = congrua.open_engine(CONFIG, "model"), change, []

    def exchange(self, words):
        reply = self._engine.exchange(words).tolist()
        self.lengths.append(len(reply))
        return np.array(self._change(len(self.lengths) - 1, words.tolist(), reply), np.uint32)


def answer(result):
    shared = {field.name for field in fields(Result)}
    return {
        field.name: getattr(result, field.name)
        for field in fields(result)
        if field.name not in shared
    }


def damaged(reply, random):
    place = random.randrange(len(reply))
    word = random.choice(
        [
            0,
            1,
            reply[place] + 1,
            reply[place] - 1,
            -reply[place],
            reply[place] ^ 1 << random.randrange(32),
        ]
    )
    instead = random.choice([[word % 2**32]] * 4 + [[], [reply[place], word % 2**32]])
    return [*reply[:place], *instead, *reply[place + 1 :]]


def matrices(command, random):
    """Regular, singular and too large for the chip; and one whose right-hand side is zero."""
    extra = command in ("solve", "rref", "nullspace")
    yield random_rows(random, 4, 4 + extra, 14)
    yield rows_of_rank(random, 4, 4 + extra, 3)
    yield [row + [0] * extra for row in rows_of_rank(random, 3, 3, 2)]
    yield random_rows(random, 6, 6 + extra, 3)


@pytest.mark.parametrize("way", WAYS, ids=str)
@pytest.mark.parametrize("command", COMMANDS)
def test_words_changed_dropped_and_added(command, way):
    random, call, outcomes = Random(f"{command} {way}"), getattr(congrua, command), Counter()
    for a in matrices(command, random):
        wanted = answer(call(a, transport=(honest := Meddler()), **way))
        for _ in range(25):
            # One reply is damaged, or every one from there on.
            (first,) = random.choices(range(len(honest.lengths)), honest.lengths)
            last = random.choice([first, first, 10**9])

            def change(number, packet, reply, span=(first, last)):
                return damaged(reply, random) if span[0] <= number <= span[1] else reply

            try:
                assert answer(call(a, transport=Meddler(change), **way)) == wanted
                outcomes["right"] += 1
            except ToolError:
                outcomes["refused"] += 1
    assert outcomes["refused"] > 30


@pytest.mark.parametrize("way", WAYS, ids=str)
@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("claim", ["regular", "zero"])
def test_a_core_that_lies_in_well_formed_replies(command, way, claim):
    """x = 0 solves a singular system too, so multiplying it back would not expose the first."""

    def change(number, packet, reply):
        if packet[0] == protocol.ELIMINATE.opcode:
            rank = min(packet[1:3]) * (claim == "regular")
            return [rank, rank == packet[1], *(k | k << 16 for k in range(rank))] * 2 + [0]
        return (
            [0] * len(reply) if packet[0] in (protocol.READ.opcode, protocol.LIFT.opcode) else reply
        )

    a = [row + [0] * (command == "solve") for row in ([1, 2], [2, 4])]
    with pytest.raises(ToolError, match="core"):
        getattr(congrua, command)(a, transport=Meddler(change), **way)


def test_the_rational_unit_is_checked_too():
    random, refused = Random(1), 0
    for _ in range(60):

        def change(number, packet, reply):
            return damaged(reply, random) if packet[0] == protocol.RATIONAL.opcode else reply

        try:
            with congrua.RationalUnit(transport=Meddler(change)) as unit:
                assert str(unit.add("1/2", "1/3").result) == "5/6"
        except ToolError:
            refused += 1
    assert refused > 30


@pytest.mark.parametrize("prime", [3, 5, 262139, 2**64 - 59])
def test_the_certificates_see_one_wrong_entry(prime):
    assert prime ** trials(prime) > 2**30
    random = Random(prime)
    for _ in range(60):
        shape = random.randint(1, 6), random.randint(1, 6)
        a = np.array(rows_of_rank(random, *shape, random.randint(0, min(shape))))
        found, factors = factor(a, prime)
        assert are_factors(a, found, factors, prime)
        assert not are_factors(a, replace(found, det=found.det + 1), factors, prime)
        wrong = np.zeros(shape, np.int64)
        wrong[random.randrange(shape[0]), random.randrange(shape[1])] = 1
        assert not are_factors(a + wrong, found, factors, prime)
        square = np.array(random_rows(random, shape[1], shape[1]))
        assert is_product(a, square, product(a, square), prime)
        assert not is_product(a, square, product(a, square) + wrong, prime)
