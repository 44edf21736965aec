"""LIFT, LIFT_KEPT and MULTIPLY: the lifting loop's controller."""

from typing import Any

from amaranth.hdl import Const, Module, Mux, Signal, Value, ValueLike
from amaranth.lib.wiring import connect, flipped

from ...model.design import latency
from ...model.interface import protocol
from ...model.interface.protocol import LIFT, LIFT_KEPT, MULTIPLY, Status
from ...model.processor.config import ArrayConfig
from ..base.contracts import contracts
from ..base.ports import In, Out
from ..base.registers import any_of, quiet_for, register, round_up
from ..commands.handler import Handler
from ..cost.inventory import Inventory
from ..gauss.commands import position
from ..gauss.ports import export_port, pass_port, vector_flow
from .limbs import LimbWalk
from .progress import Countdown, History, Job, data_register
from .residual import Residual, Use
from .timers import LiftTimers


class LiftHandler(Handler):
    """p-adic lifting on one channel's lanes, as `model.algorithms.lifting.Lifter` does it.

    The store holds A's lowest limb and its inverse, in either order, and then A's other limbs. Each
    step finds one base-p digit of the solution, in the states of these names:

        CARRY   residual -= each higher limb times an earlier digit, in one pass for each limb
        REFILL  residual += the right-hand side's next digit, and the vector takes it modulo p
        DIGIT   digit = inverse times vector, modulo p, in one pass
        DIVIDE  residual = (residual - lowest limb times digit) / p, while the digit is sent

    With one limb and no more right-hand side, a step skips the first two, and its passes overlap
    the last step's. MULTIPLY is REFILL from the payload, and then DIGIT with A for the inverse.

    Ports: all but `request` go to the first channel's datapath.
    Latency: `model.processor.cycles.lift` and `multiply`.
    """

    def __init__(self, config: ArrayConfig) -> None:
        super().__init__(
            config,
            modulus=In(config.width),
            passes=Out(pass_port(config)),
            exports=Out(export_port(config)),
            vector_write=Out(vector_flow(config)),
        )
        self._residual, self._timers = Residual(config), LiftTimers(config)
        self._walk = LimbWalk(config)
        self._job, self._pending = Job(config), Countdown()
        self._history = History(config, self._job)
        self._limbs = data_register("count", position(config))  # higher limbs to go
        self._no_refill = data_register("quick")  # the next step needs no refill
        self._status = data_register("outcome", self.request.status.shape())
        self._resumable = Signal(name="resumable")

    @staticmethod
    def cost(found: Inventory, config: ArrayConfig) -> None:
        luts = 60 * config.columns.bit_length() + 6 * config.sum_bits
        found.add("lifting", luts=luts, ffs=300 + 12 * config.sum_bits)
        Residual.cost(found, config)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        request, residual, timers = self.request, self._residual, self._timers
        job, pending, history = self._job, self._pending, self._history
        m.submodules.residual, m.submodules.timers = residual, timers
        connect(m, residual.exports, flipped(self.exports))
        connect(m, residual.vector_write, flipped(self.vector_write))
        m.d.comb += [
            residual.modulus.eq(self.modulus),
            residual.pace.eq(request.offered | ~pending.feeding),
            residual.addend.eq(Mux(pending.feeding, request.number, 0)),
            residual.lessened.eq(job.kept),
            residual.fresh.eq(history.fresh),
            residual.slot.eq(history.slot),
            residual.room.eq(request.room),
            residual.terms.eq(job.terms),
            residual.rows.eq(job.rows),
            residual.feeding.eq(pending.feeding),
            request.take_number.eq(residual.taking),
        ]
        self._emit(m, residual.digit.valid, residual.digit.value)
        with m.If(request.start & ~request.runs(LIFT, LIFT_KEPT, *protocol.HARMLESS)):
            m.d.sync += self._resumable.eq(0)

        order = request.argument(LIFT, "order")
        edge = round_up(m, "edge", order, self._config.lanes)
        m.submodules.walk = walk = self._walk
        m.d.comb += [walk.order.eq(job.terms), walk.edge.eq(edge), walk.banded.eq(job.kept)]
        m.d.comb += walk.start.eq(register(m, "second", Mux(request.runs(LIFT_KEPT), edge, order)))
        contracts(m).steady(
            "the order has been there for long enough to give the second block's place",
            order,
            when=walk.restart,
            cycles=latency.ROUND_UP + 1,
        )

        depth, passes = latency.ArrayLatency(self._config), self.passes
        m.d.comb += [
            timers.rows.eq(job.rows),
            timers.edge.eq(edge),
            timers.starting.eq(passes.request.valid),
            timers.for_digit.eq(passes.request.tag == Use.DIGIT),
            timers.ready.eq(passes.ready),
        ]
        # A refill that cannot stall stays ahead of the next pass, which need not wait for its end.
        watched = residual.refill | residual.refilling & (pending.feeding | job.stopping)
        refilled = quiet_for(m, "refilled", watched, depth.reduce)
        m.d.sync += [pending.spent.eq(pending.inputs == 0), pending.finished.eq(pending.steps == 0)]
        m.d.sync += history.emptied.eq(history.zeros == job.older)
        m.d.comb += residual.send.eq(timers.send)
        simple = job.lifting & ~job.stopping & (job.older == 0)
        m.d.sync += self._no_refill.eq(simple & pending.spent & ~pending.finished)
        with m.FSM() as fsm:
            self._begin(m)
            self._carry(m)
            self._step(m, refilled)
        idle = [fsm.ongoing(name) for name in ("IDLE", "READY", "END")]
        m.d.comb += request.computing.eq(~(any_of(idle) | residual.taking))
        return m

    def _begin(self, m: Module) -> None:
        """The states that latch a command's arguments, and check that its limbs fit the store."""
        job, pending, history = self._job, self._pending, self._history
        request, order = self.request, job.terms
        given = {a.name: request.argument(LIFT, a.name) for a in LIFT.arguments}
        walk, kept = self._walk, request.runs(LIFT_KEPT)
        limit = register(m, "slot_limit", self._config.longest_sum - order.shift_left(1))
        too_long = register(m, "too_long", history.last_slot > limit)
        fits = Signal(reset_less=True)
        older = register(m, "given_older", given["limbs"] - 1, job.older.shape())
        alike = (job.kept == kept) & (order == given["order"]) & (job.older == older)
        same = self._resumable & register(m, "alike", alike)
        lifts = register(m, "lifts", request.starts(LIFT, LIFT_KEPT), reset=True)
        multiplies = register(m, "multiplies", request.starts(MULTIPLY), reset=True)
        with m.State("IDLE"):
            m.d.sync += self._status.eq(Status.OK)
            if self._config.largest_inverse:
                with m.If(lifts | multiplies):
                    m.d.sync += job.kept.eq(kept)
            with m.If(lifts):
                m.d.comb += walk.restart.eq(1)
                m.d.sync += [
                    fits.eq(same | ~given["resume"]),
                    *job.lift(given["order"], older, given["stop"]),
                    self._limbs.eq(older),
                    *pending.load(given["steps"], given["digits"]),
                    history.last_slot.eq(0),
                ]
                with m.If(~given["resume"]):
                    m.d.sync += [*history.forget(), history.zeros.eq(0)]
                m.next = "MEASURE"
            if self._config.multiplies:
                with m.If(multiplies):
                    rows, columns, vectors = (
                        request.argument(MULTIPLY, a.name) for a in MULTIPLY.arguments
                    )
                    m.d.sync += job.multiply(rows, columns)
                    m.d.sync += [*pending.load(vectors, vectors), *history.forget()]
                    m.next = "STEP"
        with m.State("MEASURE"):
            with m.If(walk.steady & (self._limbs == 0)):
                m.d.sync += fits.eq(fits & ~too_long)
                m.next = "CHECK"
            with m.Elif(walk.steady):
                m.d.comb += walk.advance.eq(1)
                m.d.sync += [self._limbs.eq(self._limbs - 1), fits.eq(fits & walk.fits & ~too_long)]
                m.d.sync += history.last_slot.eq(history.last_slot + job.terms)
        with m.State("CHECK"):
            m.d.comb += walk.restart.eq(1)
            m.d.sync += self._resumable.eq(fits)
            m.next = "PLACE"
            with m.If(~fits):
                m.d.sync += self._status.eq(Status.RANGE)
                m.next = "END"
        with m.State("PLACE"):
            with m.If(walk.steady):
                m.next = "STEP"

    def _pass(
        self, m: Module, go: Value, use: Use, first: Value, vector: ValueLike, top: ValueLike = 0
    ) -> None:
        """Requests a pass: the block at row `top` and column `first`, times a vector."""
        job = self._job
        lines = {"low": top, "high": job.rows + top, "vertical": 1, "tall": ~job.lifting}
        m.d.comb += self.passes.request.send(
            go, export=1, tag=use, first=first, count=job.terms, vector=vector, **lines
        )

    def _carry(self, m: Module) -> None:
        pending, history, ready = self._pending, self._history, self.passes.ready
        walk, slot = self._walk, Signal.like(history.slot, name="limb_slot")
        with m.State("STEP"):
            m.d.sync += slot.eq(history.before(history.slot))
            m.d.sync += [self._limbs.eq(history.known), pending.feeding.eq(pending.inputs != 0)]
            m.d.sync += pending.steps.eq(pending.steps - 1)
            m.next = "REFILL"
            with m.If(history.known != 0):
                m.next = "CARRY"
        with m.State("CARRY"):
            self._pass(m, ready, Use.CARRY, walk.first, slot, walk.top)
            with m.If(ready):
                m.d.comb += walk.advance.eq(1)
                m.d.sync += [slot.eq(history.before(slot)), self._limbs.eq(self._limbs - 1)]
                with m.If(self._limbs == 1):
                    m.next = "CARRIED"
        with m.State("CARRIED"):
            with m.If(self._timers.landed):
                m.next = "REFILL"

    def _step(self, m: Module, refilled: Signal) -> None:
        job, pending, history, residual = self._job, self._pending, self._history, self._residual
        timers, landed = self._timers, self._timers.landed
        sending = timers.digit_due | residual.sending
        with m.State("REFILL"):
            m.d.comb += [residual.refill.eq(1), self._walk.restart.eq(1)]
            m.d.sync += pending.inputs.eq(pending.inputs - pending.feeding)
            m.next = "REFILLED"
        with m.State("REFILLED"):
            with m.If(refilled):
                m.next = "READY"
        with m.State("READY"):
            # A zero residual gives a zero digit, so `limbs` of them in a row empty the history too.
            vanished = job.stopping & residual.zero & pending.spent
            with m.If(vanished & history.emptied):
                m.d.sync += self._resumable.eq(0)
                m.next = "END"
            with m.Elif(~sending):
                m.d.sync += history.zeros.eq(Mux(vanished, history.zeros + 1, 0))
                m.next = "DIGIT"
        with m.State("DIGIT"):
            inverse = Mux(job.lifting & ~job.kept, job.terms, 0)
            self._pass(m, Const(1), Use.DIGIT, inverse, self._config.longest_sum)
            m.next = "DIVIDE"
        with m.State("DIVIDE"):
            matrix = Mux(job.kept, self._walk.start, 0)
            self._pass(m, timers.digit_ahead & job.lifting, Use.DIVIDE, matrix, history.slot)
            with m.If(Mux(job.lifting, timers.digit_ahead, landed)):
                m.next = "DIVIDED"
        with m.State("DIVIDED"):
            with m.If(self._no_refill & timers.residual_ahead):
                m.d.sync += [pending.steps.eq(pending.steps - 1), history.fresh.eq(0)]
                m.next = "READY"
            with m.Elif(~self._no_refill & landed):
                with m.If(job.lifting):
                    m.d.sync += history.advance()
                m.next = "STEP"
                with m.If(pending.finished):
                    m.d.sync += self._status.eq(Mux(job.stopping, Status.UNFINISHED, Status.OK))
                    m.next = "END"
        with m.State("END"):
            with m.If(~sending):
                m.d.comb += [self.request.done.eq(1), self.request.status.eq(self._status)]
                m.next = "IDLE"
