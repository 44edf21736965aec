from random import Random

import flint
import numpy as np
import pytest
from blocks import Clocked

from congrua import BinaryConfig
from congrua.circuits import small_primes
from congrua.hw.binary.chain import StageChain
from congrua.hw.binary.datapath import RowLoop
from congrua.hw.binary.field import Inverse
from congrua.hw.binary.handler import ReduceHandler
from congrua.hw.binary.laps import LapCounter, Ledger
from congrua.hw.binary.plan import Plan
from congrua.hw.binary.stage import Chooser, Lanes
from congrua.hw.binary.store import PagedBank, Walker, matrix_bank, pages, slices
from congrua.hw.binary.transfer import Loader, Replier
from congrua.model.binary import cycles, prime
from congrua.model.binary.elimination import reduced

NARROW = BinaryConfig(degree=4, rows=3, columns=4, lanes=4, pivots=2)  # one block of one bank
WIDE = BinaryConfig(degree=4, rows=3, columns=32, lanes=16, pivots=2)  # two blocks of two banks
FIELD = NARROW.field


def packed(entries):
    return sum(int(entry) << 4 * k for k, entry in enumerate(entries))


@pytest.mark.parametrize("degree", [4, 11], ids=["table", "chain"])
def test_an_inverse_comes_in_every_cycle(degree):
    field, latency = BinaryConfig(degree=degree).field, cycles.inverse(degree)
    block, values = Inverse(field), [0, 1, *Random(1).sample(range(2, field.order), 14)]
    sim, results = Clocked(block), []
    for value in values + [0] * latency:
        sim.set(block, value=value)
        results.append(sim.get(block.result))
        sim.tick()
    assert results[latency] == 0
    assert list(map(field.multiply, values[1:], results[latency + 1 :])) == [1] * 15


def test_a_bank_of_several_pages_keeps_each_word_apart():
    depth = 2100
    first, *others = pages(depth, 8)
    assert others
    block, addresses = (
        PagedBank("matrix", 8, depth),
        [0, 1, first.depth - 1, first.depth, depth - 1],
    )
    sim, read = Clocked(block), []
    for k, address in enumerate(addresses):
        sim.send(block.write, address=address, data=10 + k)
    for address in addresses + [0] * cycles.READ:
        sim.set(block, address=address)
        read.append(sim.get(block.data))
        sim.tick()
    assert read[cycles.READ :] == [10, 11, 12, 13, 14]


def test_a_deep_bank_is_cut_into_slices_that_act_as_one():
    block, words = matrix_bank(20, 9000), {0: 0xABCDE, 4097: 0x12345, 8999: 0xF00F1}
    assert slices(9000, 20) == [8, 8, 4]
    sim, read = Clocked(block), []
    for address, word in words.items():
        sim.send(block.write, address=address, data=word)
    for address in [*words] + [0] * cycles.READ:
        sim.set(block, address=address)
        read.append(sim.get(block.data))
        sim.tick()
    assert read[cycles.READ :] == [*words.values()]


def test_the_walker_goes_through_banks_blocks_and_rows_and_only_when_told():
    block = Walker(WIDE)
    sim, visited = Clocked(block), []
    sim.set(block, first_row=1, count=2, last=3)
    sim.send(block.first, number=1, bank=1, base=0)
    while sim.get(block.word.valid):
        sim.set(block, step=0)
        sim.tick(2)
        visited.append([sim.get(x) for x in (block.row, *block.word.fields(), block.row_ends)])
        sim.set(block, step=1)
        sim.tick()
    words = [1, 1, 0, 0], [2, 0, WIDE.rows, 0], [3, 1, WIDE.rows, 1]
    assert visited == [[row, *word] for row in (1, 2) for word in words]


def test_the_chooser_exchanges_up_to_the_first_candidate_that_is_not_zero():
    block, lead = Chooser(NARROW), cycles.lead(NARROW)
    sim, steps = Clocked(block, block.report), []
    sim.set(block, replay=0b10110)
    for entry in [0, 7, 9, *[None] * (lead + 3)]:
        sim.set(block.tag, valid=entry is not None, candidate=1)
        sim.set(block, entry=entry or 0)
        sim.tick()
        steps.append(divmod(sim.get(block.step), FIELD.order))
    scale = FIELD.inverse(7)
    clearing, giving_up, replayed = (0, FIELD.multiply(9, scale)), (1, scale), (1, 0b0110)
    assert steps[lead:][:5] == [(1, 1), (1, 1), clearing, giving_up, replayed]
    assert [report.pivot for report in sim.seen[0]] == [7]


def test_the_lanes_add_a_multiple_of_the_held_row_and_then_give_it_up():
    block, held, other = Lanes(NARROW), np.array([1, 2, 3, 4]), np.array([9, 0, 5, 15])
    sim, exchange, results = Clocked(block), FIELD.order, []
    rows = [packed(held), packed(other)]
    steps = [0] * (cycles.lead(NARROW) + 1) + [exchange, 6, exchange | 7, 0]
    for cycle, step in enumerate(steps):
        sim.set(block, row=rows[cycle] if cycle < len(rows) else 0, step=step)
        sim.tick()
        results.append(sim.get(block.result))
    assert results[-2:] == [packed(other ^ FIELD.times(held, 6)), packed(FIELD.times(held, 7))]


def test_the_pipeline_reduces_the_first_block_and_replays_that_on_the_next():
    config = BinaryConfig(degree=4, rows=2, columns=16, lanes=8, pivots=2)
    matrix = np.random.default_rng(1).integers(1, 16, (2, 16))
    matrix[0, 0] = 0
    block, period = StageChain(config), cycles.period(config, 2)
    sim, results = Clocked(block, block.report, block.result_tag), []
    sim.set(block, period=period)
    sim.tick(2)
    for cycle in range(2 * period):
        lap, row = divmod(cycle, period)
        sim.set(block.tag, valid=cycle < 2, candidate=1)
        sim.set(block, row=packed(matrix[row, 8 * lap :][:8]) if row < 2 else 0)
        results.append(sim.get(block.result))
        sim.tick()
    latency, expected = config.pivots * (cycles.stage(config) + 1), reduced(FIELD, matrix)
    assert results[latency:][:2] == [packed(row[:8]) for row in expected.rows]
    assert results[latency + period :][:2] == [packed(row[8:]) for row in expected.rows]
    reports, tags = sim.seen
    assert FIELD.multiply(*(report.pivot for report in reports)) == expected.det
    assert [(tag.cycle - 2, tag.candidate) for tag in tags] == [(latency, 0), (latency + 1, 0)]


def test_the_end_of_a_row_clears_the_banks_beyond_it():
    block = RowLoop(WIDE)
    sim = Clocked(block)
    for address in 1, 4:
        sim.send(block.load, address=address, bank=1, word=0xBB)
        sim.send(block.load, address=address, bank=0, word=0xA0 + address, ends=address == 4)
    for address, bank, word in (1, 0, 0xA1), (1, 1, 0xBB), (4, 0, 0xA4), (4, 1, 0):
        sim.set(block, address=address, bank=bank)
        sim.tick(cycles.READ)
        assert sim.get(block.word) == word


@pytest.mark.parametrize(("systematic", "stop"), [(0, 0), (1, 0), (0, 1)])
def test_the_lap_counter_writes_each_block_of_each_pass_in_the_formulas_time(systematic, stop):
    config = BinaryConfig(degree=16, rows=4, columns=4, lanes=2, pivots=2)
    block = LapCounter(config)
    sim = Clocked(block, block.lap.read, block.lap.write)
    sim.set(block, rows=4, limit=4, last_base=4, systematic=systematic, stop=stop)
    sim.tick(2)
    sim.set(block, start=1)
    sim.tick()
    sim.set(block, start=0)
    sim.until(block.done)
    passes = [[0, 4]] if stop else [[0, 4], [4] if systematic else [4, 0]]
    reads, writes = sim.seen
    assert [x.address for x in reads] == [p[0] + row for p in passes for row in range(4)]
    assert [x.fresh for x in reads] == [1] * 4 + [0] * (len(reads) - 4)
    assert [x.address for x in writes] == [x + row for p in passes for x in p for row in range(4)]
    assert writes[0].cycle - reads[0].cycle == cycles.loop(config)
    last = 0 if stop else None
    assert sim.cycle - 1 == cycles.elimination(config, 4, 4, systematic=systematic, stop=last)


@pytest.mark.parametrize(
    ("pivots", "columns", "missed"), [([3, 0, 7, 0], [0, 2], 1), ([3, 7, 0, 0], [0, 1], 0)]
)
def test_the_ledger_keeps_rank_determinant_and_columns(pivots, columns, missed):
    block = Ledger(NARROW)
    sim = Clocked(block)
    sim.set(block, rows=2, listing=1, clear=1)
    sim.tick()
    sim.set(block, clear=0)
    for pivot in pivots:
        sim.send(block.report, pivot=pivot)
    kept = [sim.get(x) for x in (block.rank, block.det, block.missed)]
    assert kept == [2, FIELD.multiply(3, 7), missed]
    for number, column in enumerate(columns):
        sim.set(block, number=number)
        sim.tick(cycles.READ)
        assert sim.get(block.column) == column


def test_the_plan_measures_a_row_and_lets_data_stop_systematic_only_with_abort():
    block = Plan(BinaryConfig(degree=4, rows=20, columns=40))
    sim = Clocked(block)

    def settled(*names, **given):
        sim.set(block, **given)
        sim.tick(2)
        return [sim.get(getattr(block, name)) for name in names]

    assert settled("last_word", "last_bit", "t_word", given_rows=17, given_columns=27) == [3, 11, 2]
    verdicts = "limit", "stop", "regular"
    assert settled(*verdicts, rank=16) == [27, 0, 0]
    assert settled(*verdicts, rank=17, missed=1) == [27, 1, 1]
    assert settled(*verdicts, given_systematic=1) == [17, 0, 0]
    assert settled(*verdicts, given_abort=1) == [17, 1, 0]
    assert settled(*verdicts, missed=0) == [17, 0, 1]


def test_the_loader_clears_a_rows_padding_and_notes_where_t_begins():
    block = Loader(WIDE)
    sim = Clocked(block, block.load)
    sim.set(block, last_bit=11, t_word=1, loading=1)
    for number, bank, base in (0, 0, 0), (1, 1, 0), (2, 0, 3):
        sim.set(block.place, valid=1, number=number, bank=bank, base=base)
        sim.set(block, address=base + 2, row_ends=number == 2)
        sim.send(block.given, word=0xFFFFFFFF)
    sim.set(block, loading=0)
    sim.set(block.place, number=1, bank=0, base=0)
    sim.tick(2)
    written = [(x.address, x.bank, x.ends, x.word) for x in sim.seen[0]]
    assert written == [(2, 0, 0, 0xFFFFFFFF), (2, 1, 0, 0xFFFFFFFF), (5, 0, 1, 0xFFF)]
    assert [sim.get(x) for x in (block.t_start.valid, block.t_start.bank)] == [1, 1]
    assert sim.get(block.last_base) == 3
    sim.set(block, forget=1)
    sim.tick()
    assert not sim.get(block.t_start.valid)


@pytest.mark.parametrize(
    ("systematic", "regular", "words"),
    [(1, 1, [2, 9, 3, 77]), (0, 0, [2, 0, 3, 77]), (1, 0, [2, 0, 3, 0])],
)
def test_the_replier_hides_what_a_singular_matrix_left(systematic, regular, words):
    block = Replier(NARROW)
    sim = Clocked(block, block.result)
    sim.set(block, systematic=systematic, regular=regular, rank=2, det=9, column=3, word=77)
    for asked in {"rank": 1}, {"det": 1}, {"pivot": 1}, {}:
        sim.send(block.asked, **asked)
    sim.tick(cycles.REPLY + 1)
    assert [(x.cycle, x.word) for x in sim.seen[0]] == list(enumerate(words, cycles.REPLY))


def test_the_handler_reduces_a_deficient_matrix_with_gaps_and_stalls():
    matrix = np.array([[0, 3, 6, 1], [0, 1, 2, 7], [0, 2, 4, 6]])
    block, expected = ReduceHandler(NARROW), reduced(FIELD, matrix)
    request, random, rows = block.request, Random(1), [packed(row) for row in matrix]
    sim, computing = Clocked(block, request.result), 0
    sim.set(request, is_reduce=1, argument_0=3, argument_1=4, start=1)
    while not sim.get(request.done):
        offered = random.getrandbits(1)
        sim.set(request, offered=offered, room=random.getrandbits(1), word=rows[0] if rows else 0)
        if offered and sim.get(request.take):
            rows.pop(0)
        computing += sim.get(request.computing)
        sim.tick()
        sim.set(request, start=0)
        assert sim.cycle < 200
    words = [x.word for x in sim.seen[0]]
    assert words == [2, 0, *expected.pivots, *map(packed, expected.rows)]
    assert computing == cycles.reduce(NARROW, 3, 4, expected.pivots).compute


def test_the_plan_never_lets_data_stop_echelon():
    block = Plan(NARROW)
    sim = Clocked(block)
    sim.set(block, given_rows=2, given_columns=4, given_pivot_columns=3, given_echelon=1, rank=2)
    sim.tick(2)
    assert [sim.get(x) for x in (block.limit, block.stop, block.regular)] == [3, 0, 1]


@pytest.mark.parametrize("p", [3, 7, 19, 31, 127, 251])
def test_a_primes_circuits_are_right_for_entries_that_are_not_reduced(p):
    field, random = prime.PrimeField(p), Random(p)
    multiply_add, product = small_primes.multiply_add(p, None), small_primes.product(p, None)
    top = (1 << field.bits) - 1
    edges = [(p - 1, top, top), (0, 0, p), (1, p, 0)]
    for a, b, c in edges + [[random.randrange(x) for x in (p, top, top)] for _ in range(200)]:
        assert multiply_add.evaluate(a=a, b=b, c=c)["result"] == (a * b + c) % p
        assert product.evaluate(a=a, b=2 * p - b)["result"] == -a * b % p


@pytest.mark.parametrize("p", [3, 127])
def test_the_model_agrees_with_flint_modulo_a_prime(p):
    numbers = np.random.default_rng(p)
    for _ in range(30):
        matrix = numbers.integers(0, p, (5, 5)) * (numbers.random((5, 5)) < 0.6)
        found, theirs = reduced(prime.PrimeField(p), matrix), flint.nmod_mat(matrix.tolist(), p)
        form, rank = theirs.rref()
        assert found.rows.tolist() == [list(map(int, row)) for row in form.tolist()[:rank]]
        assert found.det == int(theirs.det())
