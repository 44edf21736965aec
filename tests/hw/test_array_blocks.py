from itertools import product

import pytest
from blocks import Clocked

from congrua import GaussConfig
from congrua.hw.gauss.drain import Drain
from congrua.hw.gauss.scanner import Scanner
from congrua.hw.gauss.sequencer import Sequencer
from congrua.hw.gauss.store import Store
from congrua.model.arithmetic.residues import balanced
from congrua.model.design import latency
from congrua.model.gauss.schedule import Timeline

each_config = pytest.mark.parametrize(
    "config",
    [
        GaussConfig(width=8, lanes=lanes, reducers=r, size=7)
        for lanes, r in ((1, 1), (3, 2), (4, 1))
    ],
    ids=lambda config: f"{config.lanes} lanes",
)


@each_config
def test_the_store_reads_any_row_or_column_of_a_tile_at_once(config):
    sim, lanes = Clocked(store := Store(config)), config.lanes
    for i, j in product(range(2 * lanes), repeat=2):
        sim.send(store.write, row=i, column=j, value=10 * i - j)
    sim.tick(latency.ArrayLatency(config).store)
    for i, j, vertical in product(range(2 * lanes), range(2 * lanes), (0, 1)):
        sim.set(store, row=i, column=j, vertical=vertical)
        sim.tick(latency.ArrayLatency(config).fetch)
        top, left = i - i % lanes, j - j % lanes
        line = [(top + k, j) if vertical else (i, left + k) for k in range(lanes)]
        banks = {(row + column) % lanes: 10 * row - column for row, column in line}
        assert list(map(sim.get, store.entries)) == [banks[k] for k in range(lanes)]
        sim.tick(latency.ArrayLatency(config).select)
        assert sim.get(store.entry) == 10 * i - j


@each_config
@pytest.mark.parametrize(
    ("low", "high", "count", "own"), [(0, 7, 5, 5), (2, 6, 0, 1), (5, 6, 2, 6)]
)
def test_the_sequencer_walks_a_pass_in_the_models_time(config, low, high, count, own):
    block, lanes = Sequencer(config), config.lanes
    sim = Clocked(block, block.term, block.group)
    sim.send(block.request, vertical=1, low=low, high=high, count=count, own=own, factor=-3)
    sim.until(block.ready)
    (time := Timeline(config)).run(0, range(low, high), range(count), own)
    assert sim.cycle == time.ready
    sim.tick(latency.TERM + 1)

    terms, groups = sim.seen
    tops = range(low - low % lanes, high, lanes)
    wanted = [range(top + g.low, top + g.high) for top, g in zip(tops, groups, strict=True)]
    assert [line for lines in wanted for line in lines] == list(range(low, high))
    for top, group in zip(tops, groups, strict=True):
        mine = [term for term in terms if top <= term.row < top + lanes]
        real = [term for term in mine if term.from_vector]
        assert [(term.column, term.address) for term in real] == [(k, k) for k in range(count)]
        end, closing = mine[-2:]
        assert (end.last, end.from_factor, end.factor, end.column) == (0, 1, -3, own)
        assert (closing.last, closing.from_factor, closing.column) == (1, 0, own)
        assert closing.cycle == group.cycle
        # Each term moves the sums one lane on, and they must stop at the bank of `own`.
        assert all((end.cycle - term.cycle - own + term.column) % lanes == 0 for term in real)


def test_the_scanner_moves_only_when_paced():
    sim = Clocked(block := Scanner(GaussConfig(width=8, lanes=2, size=4)), block.visit)
    sim.send(block.request, top=1, bottom=2, left=3, right=4, paced=1)
    for word in range(10):
        sim.set(block, pace=word % 2, word=word)
        sim.tick()
    visits = [(visit.row, visit.column, visit.word) for visit in sim.seen[0]]
    assert (visits, sim.get(block.busy)) == ([(1, 3, 1), (2, 3, 3), (1, 4, 5), (2, 4, 7)], 0)


def drained(config, drain, sim, sums, own=1, **group):
    """Ends a group in column `own`, and shifts `sums`, one for each lane, round the lanes."""
    sim.set(drain, modulus=101)
    sim.set(drain.term, row=0, column=own, vertical=1)
    sim.send(drain.group, **group)
    sim.tick(latency.ArrayLatency(config).total - 1)
    for shift in range(config.lanes):
        for lane, held in enumerate(drain.held):
            sim.put(held, sums[(lane + shift) % config.lanes])
        sim.tick()
    sim.tick(latency.ArrayLatency(config).group)


def test_the_drain_writes_each_wanted_residue_to_its_bank():
    config = GaussConfig(width=8, lanes=5, reducers=2, size=5)
    drain, sums = Drain(config, exports=False), [5000, -4000, 3001, -2002, 1003]
    sim = Clocked(drain, drain.head, *drain.results)
    drained(config, drain, sim, sums, low=1, high=4, head=1)
    (head,), *results = sim.seen
    written = {
        cluster[result.slot]: (result.address, result.value)
        for cluster, seen in zip(config.clusters, results, strict=True)
        for result in seen
    }
    assert written == {row + 1: (row, balanced(sums[row + 1], 101)) for row in (1, 2, 3)}
    assert (head.value, head.cycle) == (written[2][1], latency.ArrayLatency(config).group)


@pytest.mark.parametrize(("lanes", "own"), [(3, 2), (8, 1), (8, 7), (12, 5), (32, 15)])
def test_the_drain_exports_sums_in_order_and_writes_nothing(lanes, own):
    config = GaussConfig(width=8, lanes=lanes, size=lanes)
    drain, sums = Drain(config, exports=True), [1000 * k - 4000 for k in range(lanes)]
    sim, depth = (
        Clocked(drain, drain.exports.exported, *drain.results),
        latency.ArrayLatency(config),
    )
    drained(config, drain, sim, sums, own, high=lanes - 1, head=1, export=1, tag=2)
    exported, *written = sim.seen
    wanted = [(line, sums[(own + line) % lanes], 2) for line in range(lanes - 1)]
    assert [(x.line, x.sum, x.tag) for x in exported] == wanted
    assert (exported[0].cycle, any(written)) == (depth.total + depth.tap, False)
