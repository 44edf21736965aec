"""The blocks on a channel's path of single entries, and the two that drive a whole channel."""

import numpy as np
import pytest
from amaranth.hdl import Module
from amaranth.lib.wiring import connect
from blocks import Clocked

from congrua import GaussConfig
from congrua.hw.base.ports import share
from congrua.hw.gauss.commands import Action
from congrua.hw.gauss.datapath import Datapath
from congrua.hw.gauss.eliminator import Eliminator
from congrua.hw.gauss.pivots import PivotTable
from congrua.hw.gauss.scaler import Scaler
from congrua.hw.gauss.scanner import Scanner
from congrua.hw.gauss.sequencer import Sequencer
from congrua.hw.gauss.visitor import Visitor
from congrua.hw.gauss.writer import Writer
from congrua.model.algorithms.elimination import factor
from congrua.model.arithmetic.residues import balanced
from congrua.model.design.latency import ArrayLatency
from congrua.model.gauss.schedule import elimination_cycles

CONFIG = GaussConfig(width=5, lanes=4, size=3)
DEPTH, PRIME = ArrayLatency(CONFIG), 31


def test_the_pivot_table_answers_by_row_and_by_column():
    sim = Clocked(table := PivotTable(CONFIG))
    record, lookup = table.record, table.lookup
    sim.set(record, skip=1)
    sim.tick()
    sim.set(record, skip=0)
    sim.send(record.add, column=1, source=2, factor=-7)
    assert (sim.get(record.rank), sim.get(record.span)) == (1, 2)

    def look(row, column):
        sim.set(lookup, row=row, column=column)
        sim.tick(2)
        return sim.get(lookup.of_row.valid), sim.get(lookup.of_column.valid)

    assert [look(1, 0), look(1, 2), look(0, 1)] == [(0, 0), (0, 0), (1, 1)]
    assert list(map(sim.get, lookup.of_row.fields())) == [1, 2, -7]
    assert list(map(sim.get, lookup.of_column.fields())) == [0, -7]


def test_the_scaler_multiplies_or_appends_a_part():
    sim = Clocked(block := Scaler(CONFIG), block.result)
    sim.set(block, modulus=PRIME)
    sim.send(block.job, value=-13, factor=11, column=2, to_vector=1)
    sim.send(block.job, value=9, factor=-16, load=1, row=1, to_store=1)
    sim.tick(DEPTH.scale)
    assert [(x.cycle, x.value, x.row, x.column, x.to_store) for x in sim.seen[0]] == [
        (DEPTH.scale, balanced(-13 * 11, PRIME), 0, 2, 0),
        (DEPTH.scale + 1, balanced(9 * 2**CONFIG.width - 16, PRIME), 1, 0, 1),
    ]


def test_the_visitor_sends_each_entry_where_its_action_says():
    sim = Clocked(block := Visitor(CONFIG), block.job, block.copied, block.emitted)
    visits = [(Action.SEARCH, 0), (Action.SEARCH, 5), (Action.SEARCH, 6)]
    visits += [(Action.READ, 7), (Action.SWAP, -8), (Action.APPEND, 9)]
    for row, (action, _) in enumerate(visits):
        sim.send(block.visit, action=action, row=row, column=1, target=2, word=3)
    sim.tick(DEPTH.entry - len(visits))
    for _, entry in visits:
        sim.set(block, entry=entry)
        sim.tick()
    sim.tick(2)
    (job,), (copied,), (emitted,) = sim.seen
    assert (job.value, job.factor, job.load, job.to_store) == (9, 3, 1, 1)
    assert (copied.row, copied.column, copied.value, emitted.word) == (2, 1, -8, 7)
    assert list(map(sim.get, block.found.fields())) == [1, 5]


def test_the_writer_keeps_only_the_wanted_lines():
    sim = Clocked(block := Writer(CONFIG, range(4)), block.result)
    sim.send(block.group, vertical=1, head=1, own=1, low=1, high=3)
    for residue in 0, 10, 11, 12, 13, 0:
        sim.set(block, residue=residue)
        sim.tick()
    assert [(x.slot, x.address, x.value) for x in sim.seen[0]] == [(2, 1, 12), (3, 2, 13)]
    assert sim.get(block.head) == 12


@pytest.mark.parametrize(
    ("kind", "port", "fields", "text"),
    [
        (Sequencer, "request", {"high": 1}, "a pass is requested only while ready"),
        (Scanner, "request", {}, "a scan is requested only while not busy"),
        (lambda config: Writer(config, range(4)), "group", {}, "a group has left the reducer"),
    ],
)
def test_a_block_that_is_hurried_says_so(kind, port, fields, text):
    sim = Clocked(block := kind(CONFIG))
    sim.send(getattr(block, port), **fields)
    with pytest.raises(AssertionError, match=text):
        sim.send(getattr(block, port), **fields)


def test_the_eliminator_exchanges_rows_and_solves_in_the_models_time():
    m, path, block = Module(), Datapath(CONFIG), Eliminator(CONFIG)
    m.submodules += path, block
    host = path.scans.signature.flip().create()
    connect(m, block.pivots, path.pivots)
    connect(m, block.passes, path.passes)
    share(m, path.scans, [host, block.scans])
    m.d.comb += [path.modulus.eq(PRIME), block.modulus.eq(PRIME)]
    sim, matrix = Clocked(m, host.emitted), np.array([[0, 2, -6], [3, 1, 3]])

    sim.send(host.request, action=Action.STORE, bottom=1, right=2, paced=1)
    for word in matrix.T.ravel().tolist():
        sim.set(host, pace=1, word=word)
        sim.tick()
    sim.until(host.settled)
    sim.set(
        host.request, action=0, bottom=0, right=0, paced=0
    )  # an idle user of a shared port must drive zeros
    sim.send(block.control.start, rows=2, columns=3, reduce=1)
    begun = sim.cycle
    sim.until(~block.control.busy)
    pivots = factor(matrix, PRIME)[0].pivots
    assert sim.cycle - begun == elimination_cycles(CONFIG, 2, 3, pivots, reduce=True)
    assert (sim.get(block.control.rank), sim.get(block.control.det)) == (2, -6)

    sim.send(host.request, action=Action.READ, bottom=1, left=2, right=2)
    sim.until(host.settled)
    assert [x.word for x in sim.seen[0]] == [2, -3 % 2**CONFIG.word_bits]
