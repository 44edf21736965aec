"""Proofs with SymbiYosys and Yices. Each has covers, which show that it is not vacuous."""

import pytest
from amaranth.hdl import Assert, Assume, Cat, Cover, Module, Signal, signed
from proofs import Proof

from congrua import GaussConfig, MacConfig, RationalConfig, ToolError, build_unit
from congrua.hw.arithmetic.inverter import Inverter
from congrua.hw.arithmetic.reducer import Reducer
from congrua.hw.base.ports import In
from congrua.hw.base.registers import delay, register
from congrua.hw.base.streams import Outbox, SkidBuffer, Unit
from congrua.hw.bus.slaves import AxiLite, Wishbone
from congrua.hw.rational.euclid import Cofactors, Remainders
from congrua.model.design import latency
from congrua.model.mac.config import MacOp
from congrua.model.mac.model import mac_cycles

pytestmark = pytest.mark.needs("yosys")


@pytest.fixture
def proof(tmp_path):
    return Proof(tmp_path)


def holds_its_word(m, stream):
    """The source's rule: a word that is not taken stays, unchanged."""
    waiting = register(m, "waiting", stream.valid & ~stream.ready)
    word = stream.payload.as_value()
    return ~waiting | stream.valid & (word == register(m, "word", word)), waiting


@pytest.mark.parametrize(
    ("config", "mode", "depth"),
    [
        pytest.param(MacConfig(width=4, lanes=1, size=1), "prove", 3, marks=pytest.mark.slow),
        (GaussConfig(width=4, lanes=1, size=1), "prove", 3),
        (RationalConfig(format="fixed:2"), "bmc", 16),
    ],
    ids=lambda value: getattr(value, "unit", ""),
)
def test_a_unit_holds_its_word_whatever_comes_in(proof, config, mode, depth):
    m = proof.m
    m.submodules.unit = unit = build_unit(config)
    proof.free(unit.commands.valid, unit.commands.payload.as_value(), unit.replies.ready)
    rule, waiting = holds_its_word(m, unit.replies)
    m.d.comb += [Assert(rule), Cover(waiting & unit.replies.ready)]
    proof.run(mode, depth, 30, contracts=mode == "bmc")


def test_the_buffers_lose_repeat_and_reorder_nothing(proof):
    m = proof.m
    m.submodules.skid = skid = SkidBuffer(4)
    m.submodules.outbox = outbox = Outbox(4, in_flight=0)
    source, sink = skid.source, outbox.sink
    proof.free(source.valid, sink.ready)
    sent, received = Signal(4), Signal(4)
    m.d.sync += [
        sent.eq(sent + (source.valid & source.ready)),
        received.eq(received + (sink.valid & sink.ready)),
    ]
    m.d.comb += [source.payload.data.eq(sent), skid.take.eq(outbox.room)]
    m.d.comb += outbox.word.send(skid.valid & outbox.room, data=skid.data)
    m.d.comb += Assert(~sink.valid | (sink.payload.data == received) & (received != sent))
    m.d.comb += Cover(register(m, "held_off", ~source.ready) & source.ready & (received > 1))
    proof.run("bmc", 18)


@pytest.mark.parametrize("balance", [True, False])
def test_the_reducer_for_every_modulus(proof, balance, claim=1):
    m, width, steps = proof.m, 5, 4
    m.submodules.reducer = reducer = Reducer(width, steps, balance=balance, divide=True)
    p, value, depth = proof.constant(width), proof.free(reducer.value), latency.reducer(steps)
    m.d.comb += [
        reducer.modulus.eq(p),
        Assume(p[0] & (value >= -(p << steps)) & (value < p << steps)),
    ]
    entered, residue = delay(m, "value", value, depth), reducer.residue
    with m.If(proof.age(depth) == depth):
        m.d.comb += Assert(reducer.quotient * p + claim * residue == entered)
        m.d.comb += Assert(2 * abs(residue) < p if balance else residue < p)
        m.d.comb += Cover((entered < -100) & (residue == 3))
    proof.run("prove", depth + 2)


def test_a_false_claim_is_refuted(proof):
    with pytest.raises(ToolError, match="FAIL"):
        test_the_reducer_for_every_modulus(proof, True, claim=-1)


def test_modular_add_for_every_modulus(proof):
    """The lanes add unreduced, so a modular add is a lane and a reducer: b + 1 a on the mac."""
    m, config = proof.m, MacConfig(width=4, lanes=1, size=1)
    m.submodules.unit = unit = build_unit(config)
    p, a, b = (proof.constant(4) for _ in range(3))
    depth = mac_cycles(config, MacOp.AXPY, 1) + 1
    age, result = proof.age(depth), unit.replies.payload.data
    m.d.comb += [
        Assume(p[0]),
        unit.replies.ready.eq(1),
        unit.commands.valid.eq(age < 2),
        unit.commands.payload.last.eq(1),
    ]
    m.d.comb += unit.commands.payload.data.eq(MacOp.MODULUS | p << 8)
    with m.If(age == 1):
        m.d.comb += unit.commands.payload.data.eq(MacOp.AXPY | 1 << 8 | Cat(a, b) << 12)
    with m.If(age == depth - 1):
        m.d.comb += [
            Assert(unit.replies.valid & (result == (a + b) % p)),
            Cover((a + b > p) & (result == 5)),
        ]
    proof.run("bmc", depth + 1)


def test_the_inverse_for_every_modulus(proof):
    m, width = proof.m, 5
    m.submodules.inverter = inverter = Inverter(width)
    p, x, depth = proof.constant(width), proof.constant(signed(width)), latency.inverter(width) + 1
    age, other = proof.age(depth), proof.constant(width)
    m.d.comb += Assume(p[0] & (p > 1) & (2 * abs(x) < p))
    m.d.comb += [inverter.modulus.eq(p), inverter.value.eq(x), inverter.start.eq(age == 1)]
    with m.If(age == depth):
        m.d.comb += Assert(
            inverter.done & (inverter.exists == ((x * inverter.result + 1) % p == 0))
        )
        m.d.comb += Assert(inverter.exists | ((x * other) % p != 1))
        m.d.comb += [Cover(inverter.exists & (x == -7)), Cover(~inverter.exists & (x == 3))]
    proof.run("bmc", depth + 2)


def test_the_euclidean_invariant(proof):
    """With every exchange, c p + a q and d p + b q are the operands again; and the run ends."""
    m, bits, depth = proof.m, 5, 16
    m.submodules.remainders = remainders = Remainders(bits)
    m.submodules.cofactors = x = Cofactors(bits, bits)
    m.d.comb += x.step.follow(remainders.step)
    top, bottom, age = proof.constant(bits), proof.constant(bits), proof.age(depth)
    m.d.comb += [*remainders.load.send(age == 0, p=top, q=bottom), *x.load.send(age == 0, b=1, c=1)]
    p, q, ended = register(m, "p", remainders.p), register(m, "q", remainders.q), Signal()
    m.d.sync += ended.eq(ended | remainders.ended)
    with m.If(x.exchanged):
        m.d.comb += [Assert(x.c * p + x.a * q == top), Assert(x.d * p + x.b * q == bottom)]
        m.d.comb += [
            Assert(abs(x.a * x.d - x.b * x.c) == 1),
            Assert(q < p),
            Cover((x.c == 21) & (x.d == 13)),
        ]
    m.d.comb += Assert((age != depth) | ended)
    proof.run("bmc", depth + 2)


class AnyUnit(Unit):
    """Its outputs are left for the proof to choose, so what holds here holds for every core."""

    def elaborate(self, platform):
        return Module()


def behind(proof, slave):
    unit = AnyUnit(GaussConfig())
    proof.m.submodules.slave = bus = slave(unit)
    proof.free(unit.commands.ready, unit.replies.valid, unit.replies.payload.as_value())
    proof.free(*(x for _, member, x in bus.signature.flatten(bus) if member.flow == In))
    return bus


def test_axi_lite_answers_every_access_once_and_soon(proof):
    m, bus = proof.m, behind(proof, AxiLite)

    def port(name):
        return getattr(bus, f"s_axil_{name}")

    def before(value):
        return register(m, "before", value)

    for channel in "aw", "w", "ar":  # the master's only duty
        valid, ready = port(f"{channel}valid"), port(f"{channel}ready")
        m.d.comb += Assume(valid | ~before(valid & ~ready))
    for channels, answer, word in (("aw", "w"), "b", "bresp"), (("ar",), "r", "rdata"):
        valid, ready, word = port(f"{answer}valid"), port(f"{answer}ready"), port(word)
        offered = Cat(port(f"{x}valid") for x in channels).all()
        readies = Cat(port(f"{x}ready") for x in channels)
        stalled = before(valid & ~ready)
        m.d.comb += [
            Assert((readies == 0) | readies.all() & offered & ~valid),
            Assert(readies.all() | ~before(offered & ~valid & (readies == 0))),
            Assert(valid == (before(readies.all()) | stalled)),
            Assert(~stalled | (word == before(word))),
            Cover(stalled & ready),
        ]
    proof.run("prove", 4, 8)


def test_wishbone_acknowledges_every_access_once_in_its_second_cycle(proof):
    m, bus = proof.m, behind(proof, Wishbone)
    asking = bus.wb_cyc & bus.wb_stb
    waiting = register(m, "waiting", asking & ~bus.wb_ack)
    m.d.comb += [Assert(bus.wb_ack == (asking & waiting)), Cover(bus.wb_ack & (bus.wb_dat_r == 1))]
    proof.run("prove", 4, 8)
