"""Two copies of `binary` get different matrices, and nothing but their data may differ."""

import re

import pytest
from amaranth.hdl import Assert, Cat, Const, Cover, Fragment, Mux, Signal
from proofs import Proof

from congrua import BinaryConfig, ToolError
from congrua.hw.base.registers import choose
from congrua.hw.binary.handler import ReduceHandler
from congrua.hw.binary.unit import Binary
from congrua.model.binary import cycles
from congrua.model.binary.protocol import ECHELON, REDUCE, SYSTEMATIC

pytestmark = pytest.mark.needs("yosys")

# Registers that may differ. That the others do not is proved with the rest, and lets induction
# work.
SECRET = re.compile(
    r"(?:.*/)?(?:inverse|lanes_\d+|factor|product)/.*|.*(?:data|word|candidate|pivot|found|held|"
    r"entry|scale_\d+|step|steps|replay|value|rank|det|missed|regular)(?:_d\d+)?"
)
FIELDS = {
    "GF(16)": BinaryConfig(degree=4, rows=3, columns=12, lanes=8, pivots=2),
    "GF(3)": BinaryConfig(modulus=3, rows=3, columns=18, lanes=16, pivots=2),
}


def parts(fragment, path=""):
    yield path, fragment
    for child, name, *_ in fragment.subfragments:
        yield from parts(child, f"{path}{name}/")


def memory_ports(fragment):
    ports = [
        port
        for _, part in parts(fragment)
        for port in (*getattr(part, "_read_ports", ()), *getattr(part, "_write_ports", ()))
    ]
    assert ports
    return [x for port in ports for x in (port._addr, port._en)]


def public_registers(fragment):
    return [
        signal
        for path, part in parts(fragment)
        if "sync" in part.statements
        for signal in part.statements["sync"]._lhs_signals()
        if not SECRET.fullmatch(path + signal.name)
    ]


def handlers(proof, config, command, abort=0):
    """For ever, for every shape, and under any gaps and stalls."""
    m, copies, seen = proof.m, [ReduceHandler(config) for _ in "ab"], []
    for name in "start", "offered", "room", "argument_0", "argument_1", "argument_2":
        shared = proof.free(Signal.like(getattr(copies[0].request, name)))
        m.d.comb += [getattr(copy.request, name).eq(shared) for copy in copies]
    for name, copy in zip("ab", copies, strict=True):
        m.submodules[name] = fragment = Fragment.get(copy, None)
        request = copy.request
        proof.free(request.word)
        m.d.comb += request.selected[command].eq(1)
        if command is SYSTEMATIC:
            m.d.comb += request.argument_2.eq(abort)
        handshakes = (
            request.take,
            request.result.valid,
            request.done,
            request.status,
            request.computing,
        )
        seen.append(Cat(*handshakes, *memory_ports(fragment), *public_registers(fragment)))
    first, second = (copy._path.load for copy in copies)
    m.d.comb += [Assert(seen[0] == seen[1]), Cover(first.valid & (first.word != second.word))]
    proof.run("prove", 4, 8)


@pytest.mark.parametrize("command", [SYSTEMATIC, ECHELON], ids=lambda command: command.name)
@pytest.mark.parametrize("field", FIELDS)
def test_the_secret_modes_by_induction(field, command, tmp_path):
    handlers(Proof(tmp_path), FIELDS[field], command)


@pytest.mark.parametrize(("command", "abort"), [(SYSTEMATIC, 1), (REDUCE, 0)], ids=["abort", "all"])
def test_that_proof_does_not_pass_for_the_modes_that_stop_early(command, abort, tmp_path):
    with pytest.raises(ToolError, match=r"DONE \((UNKNOWN|FAIL)"):
        handlers(Proof(tmp_path), FIELDS["GF(16)"], command, abort)


def test_a_whole_command_at_the_ports(tmp_path):
    """One matrix may have a systematic form and the other none."""
    proof, config = Proof(tmp_path), BinaryConfig(rows=2, columns=3, lanes=3, pivots=1)
    m, header = proof.m, SYSTEMATIC.header(rows=2, columns=3, abort=0)
    sent, length, seen, dets = Signal(3), len(header) + 2, [], []
    for name in "ab":
        copy = Binary(config)
        m.submodules[name] = fragment = Fragment.get(copy, None)
        commands, replies = copy.commands, copy.replies
        word = Mux(
            sent < len(header), choose(sent, [Const(x, 32) for x in header]), proof.free(Signal(3))
        )
        m.d.comb += [commands.valid.eq(sent < length), commands.payload.data.eq(word)]
        m.d.comb += [commands.payload.last.eq(sent == length - 1), replies.ready.eq(1)]
        seen.append(
            Cat(commands.ready, replies.valid, replies.payload.last, *memory_ports(fragment))
        )
        dets.append(replies.payload.data)
    m.d.sync += sent.eq(sent + (commands.valid & commands.ready))
    m.d.comb += [Assert(seen[0] == seen[1]), Cover(replies.valid & (dets[0] == 0) & (dets[1] == 1))]
    proof.run("bmc", cycles.systematic(config, 2, 3).total + 2)
