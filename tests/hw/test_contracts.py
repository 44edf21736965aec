import pytest
from amaranth.hdl import Module
from blocks import Clocked

from congrua import MacConfig
from congrua.flow.verilog.lowering import Checked
from congrua.flow.verilog.source import modules_of
from congrua.hw.base.contracts import contracts
from congrua.hw.base.ports import Block, In, Out
from congrua.hw.base.registers import register
from congrua.hw.base.streams import AxiStream
from congrua.sim.runner import Case, run_case
from congrua.units.build import build_unit

AWKWARD = 'no "word" is 100% {ready} \\ é, ' + "however long the sentence is that says so " * 3


class Latch(Block):
    """Takes a word that has had two cycles to settle."""

    def __init__(self, *, careful=True):
        self._careful = careful
        super().__init__({"word": In(4), "take": In(1), "drop": In(1), "held": Out(4)})

    def elaborate(self, platform):
        m = Module()
        with m.If(self.take):
            m.d.sync += self.held.eq(self.word)
        if self._careful:
            contracts(m).steady("the word has settled", self.word, when=self.take, cycles=2)
            contracts(m).exclusive("one thing at a time", self.take, self.drop)
        return m


def take_after(cycles, drop=0):
    sim = Clocked(latch := Latch())
    sim.tick(2)
    sim.set(latch, word=5)
    sim.tick(cycles)
    sim.set(latch, take=1, drop=drop)
    sim.tick()
    return sim.get(latch.held)


def test_amaranths_simulator_stops_at_a_broken_contract():
    assert take_after(2) == 5
    for cycles in 0, 1:
        with pytest.raises(AssertionError, match="broken contract: the word has settled"):
            take_after(cycles)
    with pytest.raises(AssertionError, match="broken contract: one thing at a time"):
        take_after(2, drop=1)


def test_verilog_for_synthesis_is_the_same_with_contracts_as_without():
    assert modules_of(Latch(), "latch") == modules_of(Latch(careful=False), "latch")


class Demanding(AxiStream):
    """A sound unit, with a contract that its first reply breaks."""

    def elaborate(self, platform):
        m = super().elaborate(platform)
        check = contracts(m)
        check.never(AWKWARD, register(check.m, "replied", self.m_axis_tvalid))
        return m


@pytest.mark.parametrize(
    "simulator",
    [
        pytest.param("icarus", marks=pytest.mark.needs("icarus")),
        pytest.param("verilator", marks=[pytest.mark.needs("verilator"), pytest.mark.slow]),
    ],
)
def test_regress_fails_with_the_text_of_a_broken_contract(simulator):
    config = MacConfig(width=4, lanes=1, size=1)
    verilog = modules_of(Checked(Demanding(build_unit(config))), "unit")
    outcome = run_case(Case(config, simulator, seed=1, verilog=verilog))
    assert not outcome.passed
    text = AWKWARD.strip().replace("é", "\\xe9")
    assert outcome.checks[0].failure == f"broken contract: {text}, in unit.u_contracts"
