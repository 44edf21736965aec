"""After ERASE, `binary` and its bus wrapper are in one state, whatever came before."""

import re
from collections import deque
from random import Random

import pytest
from amaranth.hdl import Cat, Const, Fragment, Module, Mux, Signal
from amaranth.hdl._mem import MemoryInstance
from amaranth.sim import Simulator
from blocks import Clocked
from proofs import Proof

import congrua
from congrua import BinaryConfig
from congrua.hw.base.contracts import Contracts
from congrua.hw.base.registers import choose
from congrua.hw.binary.unit import Binary
from congrua.hw.bus.erasing import ScrubbedQueue
from congrua.hw.bus.slaves import AxiLite, Wishbone
from congrua.model.binary import cycles
from congrua.model.binary.protocol import ECHELON, IDENTIFY, REDUCE, SYSTEMATIC
from congrua.model.interface.protocol import COUNTERS, ERASE, Status
from congrua.model.interface.registers import LEVEL, RECEIVE, ROOM, SEND, SEND_LAST

TAPED = BinaryConfig(degree=4, rows=2, columns=9, lanes=8, pivots=2)
PRIME = BinaryConfig(modulus=3, rows=2, columns=17, lanes=16, pivots=1)
ONE_BLOCK = BinaryConfig(rows=2, columns=3, lanes=3, pivots=1)

# Between commands, these registers are as reset leaves them, and the outbox's pointers are equal.
# The proofs assume no more than that, and the simulations check it.
AT_REST = re.compile(
    r"(?!.*t_start_valid)(?:.*/)?(?:\w*(?:valid|ready)|fsm_state|.*__start|ended|ending|sent|wide|"
    r"short|shown|waited|eliminating|flush|flushing|level|r_rdy|owed|within|given|served|resetting|"
    r"(?:inward|outward)/(?:written|read)|"
    r"(?:identity|queues)/\$signal)"  # with no name in the design: `listing` and `filled`
)
POINTERS = re.compile(r".*outbox/(?:written|read)")
# What the host has set in the wrapper, or is to be told of its own mistakes. ERASE keeps these.
SETTINGS = re.compile(r"registers/(?:enabled|intact|overflow|underflow|narrow)")


class State:
    """Every register and RAM of a design, by its path."""

    def __init__(self, block):
        self.block, self.fragment = block, Fragment.get(block, None)
        self.registers, self.rams, self._owners = {}, {}, {}
        self._walk(self.fragment, "")

    def _walk(self, fragment, path):
        signals = []
        if isinstance(fragment, MemoryInstance):
            self.rams[path] = fragment
            signals = [port._data for port in fragment._read_ports]
        elif "sync" in fragment.statements:
            signals = fragment.statements["sync"]._lhs_signals()
        for signal in signals:
            name = path + signal.name
            assert name not in self.registers
            self.registers[name], self._owners[name] = signal, fragment
        # Contracts are no part of the hardware.
        parts = [x for x in fragment.subfragments if not isinstance(x[0].origins[0], Contracts)]
        fragment.subfragments[:] = parts
        for part, name, _ in parts:
            self._walk(part, f"{path}{name}/")

    def named(self, pattern):
        return {name: x for name, x in self.registers.items() if pattern.fullmatch(name)}

    def override(self, path, when, value):
        m = Module()
        with m.If(when):
            m.d.sync += self.registers[path].eq(value)
        self._owners[path].add_statements("sync", Fragment.get(m, None).statements["sync"])

    def words(self, address):
        """Each RAM's word at this address, through a read port that is added for it."""
        for ram in self.rams.values():
            word, depth = Signal(ram._data.shape), ram._data.depth
            place = Mux(address < depth, address, 0)[: (depth - 1).bit_length()]
            ram.read_port(domain="comb", addr=place, data=word, en=Const(1), transparent_for=())
            yield word

    def sampled(self, context):
        found = {name: context.get(x) for name, x in self.registers.items()}
        for name, ram in self.rams.items():
            found[name] = [context.get(ram._data[k]) for k in range(ram._data.depth)]
        return found


def end_equal(folder, build, host, depth):
    """Two copies start in any states of rest, and get the same inputs from a `host`.

    It sends ERASE. True if it has the status within `depth` cycles, and they are equal from then.
    """
    proof, copies, unknown = Proof(folder), [State(build()) for _ in "ab"], []
    m, age = proof.m, proof.age(depth)
    for name, copy in zip("ab", copies, strict=True):
        m.submodules[name] = copy.fragment
        known = copy.named(AT_REST) | copy.named(POINTERS)
        unknown += [x for path, x in copy.registers.items() if path not in known]
        # The pointers jump to any one place, long before they are used.
        pointers = copy.named(POINTERS)
        place = proof.free(Signal(max(map(len, pointers.values()))))
        for path in pointers:
            copy.override(path, age == 0, place)
    settings, alike = [Cat(copy.named(SETTINGS).values()) for copy in copies], Signal()
    with m.If(age == 0):
        m.d.sync += alike.eq(settings[0] == settings[1])

    anywhere = proof.free(Signal(range(max(x._data.depth for x in copies[0].rams.values()))))
    first, second = (Cat(*copy.registers.values(), *copy.words(anywhere)) for copy in copies)
    answered = host(proof, [copy.block for copy in copies])
    wrong = Mux(answered, first != second, age == depth)
    return not proof.can_happen(alike & wrong, depth + 1, unknown)


def on_the_streams(proof, units):
    m, sent, answered, noise = proof.m, Signal(), Signal(), proof.free(Signal(33))
    for unit in units:
        word = Mux(sent, noise, Cat(Const(ERASE.opcode, 32), 1))
        m.d.comb += [unit.commands.valid.eq(~sent), unit.commands.payload.eq(word)]
        m.d.comb += unit.replies.ready.eq(1)
    m.d.sync += [sent.eq(1), answered.eq(answered | units[0].replies.valid)]
    return answered


def wishbone_access(m, bus, active, writing, index):
    m.d.comb += [bus.wb_cyc.eq(active), bus.wb_stb.eq(active), bus.wb_we.eq(writing)]
    m.d.comb += [bus.wb_adr.eq(index), bus.wb_sel.eq(-1), bus.wb_dat_w.eq(ERASE.opcode)]
    return bus.wb_ack, bus.wb_dat_r


def axi_lite_access(m, bus, active, writing, index):
    over = bus.s_axil_bvalid | bus.s_axil_rvalid
    m.d.comb += [
        *(x.eq(active & writing & ~over) for x in (bus.s_axil_awvalid, bus.s_axil_wvalid)),
        bus.s_axil_arvalid.eq(active & ~writing & ~over),
        *(x.eq(index << 2) for x in (bus.s_axil_awaddr, bus.s_axil_araddr)),
        *(x.eq(-1) for x in (bus.s_axil_wstrb, bus.s_axil_bready, bus.s_axil_rready)),
        bus.s_axil_wdata.eq(ERASE.opcode),
    ]
    return over, bus.s_axil_rdata


def on_the_bus(proof, buses):
    """Writes SEND_LAST, reads LEVEL until it is not zero, and reads RECEIVE."""
    m, steps, step = proof.m, (SEND_LAST, LEVEL, RECEIVE), Signal(2)
    access = wishbone_access if isinstance(buses[0], Wishbone) else axi_lite_access
    index, answered = choose(step, [Const(x.number) for x in steps]), step == len(steps)
    (over, word), _ = (access(m, bus, ~answered, step == 0, index) for bus in buses)
    with m.If(over & ((index != LEVEL.number) | (word != 0))):
        m.d.sync += step.eq(step + 1)
    return answered


@pytest.mark.needs("yosys")
@pytest.mark.parametrize(
    "config",
    [TAPED, *(pytest.param(x, marks=pytest.mark.slow) for x in (PRIME, ONE_BLOCK))],
    ids=["GF(16)", "GF(3)", "one block"],
)
def test_two_copies_end_in_the_same_state(tmp_path, config):
    assert end_equal(tmp_path, lambda: Binary(config), on_the_streams, cycles.erase(config).total)


@pytest.mark.needs("yosys")
def test_that_proof_does_not_pass_if_one_word_is_left(tmp_path, monkeypatch):
    wipe = cycles.wipe(ONE_BLOCK)
    monkeypatch.setattr(cycles, "wipe", lambda config: wipe._replace(words=wipe.words - 1))
    depth = cycles.erase(ONE_BLOCK).total
    assert not end_equal(tmp_path, lambda: Binary(ONE_BLOCK), on_the_streams, depth)


@pytest.mark.needs("yosys")
@pytest.mark.parametrize("slave", [Wishbone, AxiLite])
def test_two_copies_behind_a_bus_end_in_the_same_state(tmp_path, monkeypatch, slave):
    parts, through_the_wrapper = 4, 20
    monkeypatch.setattr("congrua.hw.bus.registers.QUEUE_PARTS", parts)
    depth = cycles.erase(ONE_BLOCK).total + parts + through_the_wrapper
    assert end_equal(tmp_path, lambda: slave(Binary(ONE_BLOCK)), on_the_bus, depth)


def behind_wishbone(config, *bursts):
    """The state after each burst of packets. Its replies are read only once all of it is sent."""
    state, model, found = State(Wishbone(Binary(config))), congrua.build_model(config), []
    bus = state.block

    async def access(context, register, word=None):
        for port in bus.wb_cyc, bus.wb_stb, bus.wb_sel:
            context.set(port, -1)
        context.set(bus.wb_adr, register.number)
        context.set(Cat(bus.wb_we, bus.wb_dat_w), 0 if word is None else 2 * word + 1)
        await context.tick().repeat(2)
        return context.get(bus.wb_dat_r)

    async def send(context, packet):
        room = 0
        for count, word in enumerate(packet, 1):
            while not room:
                room = await access(context, ROOM)
            await access(context, SEND_LAST if count == len(packet) else SEND, word)
            room -= 1

    async def receive(context):
        words = []
        for _ in range(config.patience):
            level = await access(context, LEVEL)
            words += [
                await access(context, RECEIVE) for _ in range(LEVEL.layout.get(level, "parts"))
            ]
            if LEVEL.layout.get(level, "ended"):
                break
        return words

    async def host(context):
        for burst in bursts:
            for packet in burst:
                await send(context, packet)
            for packet in burst:
                assert await receive(context) == model.execute(packet).words
            resting = state.named(AT_REST)
            assert [k for k, x in resting.items() if context.get(x) != x.init] == []
            assert len({context.get(x) for x in state.named(POINTERS).values()}) == 1
            found.append(state.sampled(context))

    simulator = Simulator(state.fragment)
    simulator.add_clock(1e-8)
    simulator.add_testbench(host)
    simulator.run()
    return found


def secret(command, config, **arguments):
    random, shape = Random(command.opcode), {"rows": config.rows, "columns": config.columns}
    words = [random.getrandbits(32) for _ in range(config.rows * config.row_words(config.columns))]
    return command.header(**shape, **arguments) + words


def test_a_solution_of_44_entries_is_gone_from_behind_wishbone():
    config = BinaryConfig(degree=8, rows=44, columns=45, lanes=24, pivots=2)
    packet, erase = secret(SYSTEMATIC, config, abort=0), [ERASE.header()]
    det, *solution, status = congrua.build_model(config).execute(packet).words
    assert (det != 0, len(solution), status) == (True, 44, Status.OK)
    fresh, used, erased = behind_wishbone(config, erase, [packet], erase)
    assert set(solution) <= set(used["registers/queues/outward/ram/words/"])
    assert erased == fresh
    tapes = [name for name in erased if name.endswith("tape/ram/words/")]
    assert [used[name] != fresh[name] for name in tapes] == [True]


def test_commands_may_wait_before_and_behind_erase():
    before = [secret(REDUCE, TAPED), IDENTIFY.header()]
    behind = [secret(ECHELON, TAPED, pivot_columns=3), [ERASE.opcode, 0], [ERASE.opcode + 2**31]]
    erase = [ERASE.header()]
    fresh, _, erased = behind_wishbone(TAPED, erase, before + erase + behind, behind + erase)
    # Some registers count the cycles since ERASE, and this host reads the two statuses unevenly.
    rams = [name for name in fresh if name.endswith("/words/")]
    assert rams
    assert [erased[name] for name in rams] == [fresh[name] for name in rams]


@pytest.mark.parametrize("config", [TAPED, PRIME, ONE_BLOCK], ids=["GF(16)", "GF(3)", "one block"])
def test_the_model_has_its_cycles_and_the_counters_after_it(config):
    packets = [secret(REDUCE, config), ERASE.header(), COUNTERS.header()]
    packets += [secret(REDUCE, config), [ERASE.opcode, 0], COUNTERS.header()]
    model = congrua.build_model(config)
    with congrua.open_engine(config, "amaranth") as core:
        assert [core.execute(x) for x in packets] == [model.execute(x) for x in packets]


def test_a_scrub_keeps_the_words_that_wait_and_no_others():
    depth, random, waiting = 8, Random(0), deque()
    state = State(ScrubbedQueue("words", width=8, depth=depth))
    queue, sim, (ram,) = state.block, Clocked(state.fragment), state.rams.values()

    def cycle(writes, reads):
        word, writing = random.randrange(1, 256), random.random() < writes
        reading = random.random() < reads
        sim.set(queue, w_data=word, w_en=writing, r_en=reading)
        assert sim.get(queue.level) == len(waiting)
        if writing and len(waiting) < depth:
            waiting.append(word)
        if reading and sim.get(queue.r_rdy):
            assert sim.get(queue.r_data) == waiting.popleft()
        sim.tick()

    for _ in range(60):
        writes = random.choice([0, 0.2, 0.6])
        for reads in [0.7] * 12 + [0, 0]:
            cycle(writes, reads)
        sim.set(queue, scrub=1)
        for _ in range(depth):
            cycle(writes / 2, reads=0)
        assert sim.get(queue.clean)
        sim.set(queue, scrub=0)
        words = [sim.get(ram._data[k]) for k in range(depth)]
        assert sorted(words) == [0] * (depth - len(waiting)) + sorted(waiting)
