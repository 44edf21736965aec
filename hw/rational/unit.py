"""The rational unit's controller: which seeds to run, and what the answer is."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal, ValueLike
from amaranth.lib.wiring import connect

from ...families.ecp5 import DELAYS
from ...families.resources import Resources
from ...model.rational.config import ADDITIVE, RationalConfig, RationalOp
from ..base.ports import Flow
from ..base.registers import register
from ..base.streams import Unit, fields_of, unless_reset
from ..cost.inventory import Inventory
from .euclid import Cofactors, Remainders
from .judge import Judge
from .membership import Membership


class Rational(Unit):
    """Kornerup and Matula's arithmetic unit: exact results, mediant-rounded into a format.

    One run of Euclid's algorithm, seeded with y, gives the exact result. A second run on that
    result reduces and rounds it.

    Ports: the words of `RationalConfig.input_layout` and `output_layout`. Each word is one
    operation, and its `last` is passed on. Latency: as `RationalModel` counts it.
    Backpressure: the next word waits until the answer has left. Cost: no multiplier and no RAM.
    """

    def __init__(self, config: RationalConfig) -> None:
        self._config = config
        super().__init__(config)
        self._remainders = Remainders(config.exact_bits)
        self._cofactors = Cofactors(config.exact_bits, config.width)
        self._judge = Judge(config)
        self._judged = Signal(name="judged", reset_less=True)
        shapes = {field.name: field.bits for field in config.input_layout.fields[1:]}
        self._job = Flow("job", **shapes, last=1, additive=1, comparing=1, opposed=1)
        self._draft = Flow(
            "draft",
            **dict.fromkeys(("p", "q", "quotient"), config.width),
            **dict.fromkeys(("found", "negative", "inexact", "rounded", "last"), 1),
        )
        self._answer = Flow(
            "answer", **{f.name: f.bits for f in config.output_layout.fields}, last=1
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        remainders, cofactors, judge = self._remainders, self._cofactors, self._judge
        job, answer = self._job, self._answer
        m.submodules.remainders, m.submodules.cofactors = remainders, cofactors
        m.submodules.judge = judge
        connect(m, remainders.step, cofactors.step, judge.step)
        m.d.comb += [
            judge.q.eq(remainders.q),
            judge.ended.eq(remainders.ended),
            judge.c.eq(cofactors.c),
            judge.d.eq(cofactors.d),
            judge.exchanged.eq(cofactors.exchanged),
            cofactors.load.valid.eq(remainders.load.valid),
            remainders.halt.eq(judge.best.valid),
            remainders.pausing.eq(judge.expanding),
            judge.start.eq(remainders.load.valid & self._judged),
            judge.nonzero.eq(remainders.load.p.any() | remainders.load.q.any()),
            judge.top.eq(job.r),
            judge.bottom.eq(job.s),
            self.replies.valid.eq(answer.valid),
            self.replies.payload.last.eq(answer.last),
            self.replies.payload.data.eq(
                Cat(getattr(answer, f.name) for f in self._config.output_layout.fields)
            ),
        ]
        m.d.sync += remainders.load.valid.eq(0)
        zero = {name: register(m, f"{name}_zero", ~getattr(job, name).any()) for name in "pqrs"}
        ready, more = Signal(init=1), Signal(reset_less=True)
        m.d.comb += self.commands.ready.eq(unless_reset(ready))

        self._flag(m)
        with m.FSM():
            with m.State("IDLE"):
                m.d.sync += [ready.eq(~self.commands.valid), more.eq(0)]
                self._accept(m)
            self._arithmetic(m, zero)
            self._convergents(m, more)
            self._recover(m)
            with m.State("REFUSE"):
                self._reply(m, 1, found=0)
            with m.State("ANSWER"):
                with m.If(answer.valid & self.replies.ready):
                    m.d.comb += remainders.resume.eq(more)
                    m.d.sync += ready.eq(~more)
                    m.next = "IDLE"
                    with m.If(more):
                        m.next = "EXPAND"
        return m

    def _run(
        self, m: Module, when: ValueLike, state: str, p: ValueLike, q: ValueLike, **seed: ValueLike
    ) -> None:
        """Starts a run. The seed defaults to (0, 1, 1, 0), and only such a run is judged."""
        load = self._cofactors.load
        m.d.sync += self._remainders.load.send(when, p=p, q=q)
        m.d.sync += [
            getattr(load, k).eq(v) for k, v in ({"a": 0, "b": 1, "c": 1, "d": 0} | seed).items()
        ]
        m.d.sync += self._judged.eq(not seed)
        with m.If(when):
            m.next = state

    def _reply(self, m: Module, when: ValueLike, **fields: ValueLike) -> None:
        """Drafts an answer. Its flags take a cycle of their own."""
        defaults = dict.fromkeys(("p", "q", "quotient", "negative", "inexact", "rounded"), 0)
        m.d.sync += self._draft.send(when, **defaults | {"found": 1, "last": 1} | fields)
        with m.If(when):
            m.next = "ANSWER"

    def _flag(self, m: Module) -> None:
        draft = self._draft
        found, p_set, q_set = draft.found, draft.p.any(), draft.q.any()
        m.d.sync += draft.valid.eq(0)
        m.d.sync += self._answer.send(
            draft.valid | self._answer.valid & ~self.replies.ready,
            negative=found & p_set & draft.negative,
            inexact=found & (draft.inexact | draft.rounded),
            overflow=~q_set & draft.rounded,
            underflow=~p_set & draft.rounded,
            invalid=~(found & (p_set | q_set)),
            none=~found,
            last=self._job.last & draft.last,
            **{name: Mux(found, getattr(draft, name), 0) for name in ("p", "q", "quotient")},
        )

    def _accept(self, m: Module) -> None:
        judge, valid = self._judge, self.commands.valid
        word = fields_of(self._config.input_layout, self.commands.payload.data)
        op, r, s = word.pop("op"), word["r"], word["s"]
        additive, dividing = op.matches(*ADDITIVE), op == RationalOp.DIVIDE
        seeded = additive | op.matches(RationalOp.MULTIPLY, RationalOp.DIVIDE)
        opposed = word["x_negative"] ^ word["y_negative"] ^ (op != RationalOp.ADD)
        m.d.sync += self._job.send(
            **word,
            last=self.commands.payload.last,
            additive=additive,
            comparing=op == RationalOp.COMPARE,
            opposed=opposed,
        )
        states = {
            RationalOp.ROUND: "ROUND",
            RationalOp.EXPAND: "EXPAND",
            RationalOp.RECOVER: "RECOVER",
            RationalOp.RECONSTRUCT: "RECONSTRUCT",
        }
        m.d.sync += [
            judge.expanding.eq(op == RationalOp.EXPAND),
            judge.recovering.eq(op == RationalOp.RECOVER),
            judge.reconstructing.eq(op == RationalOp.RECONSTRUCT),
        ]
        known = valid & (seeded | op.matches(*states))
        self._run(
            m,
            known,
            "EXACT",
            word["p"],
            word["q"],
            a=Mux(additive, Mux(opposed, -r, r), 0),
            b=Mux(seeded, Mux(dividing, r, s), 1),
            c=Mux(seeded, Mux(additive | dividing, s, r), 1),
        )
        m.d.sync += self._judged.eq(~seeded)
        for code, state in states.items():
            with m.If(valid & (op == code)):
                m.next = state
        with m.If(valid & ~known):
            m.next = "REFUSE"

    def _arithmetic(self, m: Module, zero: dict[str, Signal]) -> None:
        job, best, c, d = self._job, self._judge.best, self._cofactors.c, self._cofactors.d
        load, ended = self._remainders.load, self._remainders.ended
        with m.State("EXACT"):
            # The recurrence makes 1/0 of 0/0, and 0/0 of any two infinities.
            infinities = job.additive & zero["q"] & zero["s"] & ~zero["p"] & ~zero["r"]
            top = Mux(zero["p"] & zero["q"], 0, abs(c)) | infinities & ~job.opposed
            bottom = d | infinities & job.opposed & job.comparing
            self._run(m, ended & ~job.comparing, "ROUND", top, bottom)
            with m.If(ended):
                flip = Mux(job.additive, c[-1], job.y_negative & ~zero["r"])
                m.d.sync += job.x_negative.eq(job.x_negative ^ flip)
                with m.If(job.comparing):
                    m.next = "COMPARE"
        with m.State("COMPARE"):
            self._reply(
                m, 1, p=load.p.any(), q=load.p.any() | load.q.any(), negative=job.x_negative
            )
        with m.State("ROUND"):
            self._reply(
                m, best.valid, p=best.p, q=best.q, negative=job.x_negative, rounded=~best.exact
            )

    def _convergents(self, m: Module, more: Signal) -> None:
        job, best, remainders = self._job, self._judge.best, self._remainders
        found = Signal(reset_less=True)
        with m.State("EXPAND"):
            m.d.sync += more.eq(best.remainder.any())
            self._reply(
                m,
                best.valid,
                p=best.p,
                q=best.q,
                found=best.q.any(),
                negative=job.x_negative,
                inexact=best.remainder.any(),
                quotient=self._cofactors.quotient,
                last=~best.remainder.any(),
            )
        with m.State("RECONSTRUCT"):
            self._run(m, best.valid, "COMMON_FACTOR", best.remainder, best.q, d=0)
        with m.State("COMMON_FACTOR"):
            m.d.sync += found.eq((remainders.p == 1) & best.q.any() & (best.q <= job.s))
            with m.If(remainders.ended):
                m.next = "RECONSTRUCTED"
        with m.State("RECONSTRUCTED"):
            negative = job.x_negative ^ best.odd
            self._reply(m, 1, p=best.remainder, q=best.q, found=found, negative=negative)

    def _recover(self, m: Module) -> None:
        """Algorithm C's final test, 2 D^2 r <= q d. A run on k/1 multiplies c by k."""
        job, best, c, ended = self._job, self._judge.best, self._cofactors.c, self._remainders.ended
        width = self._config.width
        with m.State("RECOVER"):
            self._run(m, best.valid & best.q.any(), "TIMES_BOUND", job.s, 1, c=best.remainder)
            with m.If(best.valid & ~best.q.any()):
                m.next = "REFUSE"
        with m.State("TIMES_BOUND"):
            # Since d <= D, the test fails unless D r <= q, and then nothing below can overflow.
            near = ~c[width:].any()
            self._run(m, ended & near, "TIMES_BOUND_AGAIN", job.s, 1, c=c[:width].shift_left(1))
            with m.If(ended & ~near):
                m.next = "REFUSE"
        with m.State("TIMES_BOUND_AGAIN"):
            self._run(m, ended, "SLACK", best.q, 1, a=-c, c=job.q)
        with m.State("SLACK"):
            with m.If(ended):
                m.next = "RECOVERED"
        with m.State("RECOVERED"):
            self._reply(
                m, 1, p=best.p, q=best.q, found=~c[-1], negative=job.x_negative, inexact=~best.exact
            )


def resources(config: RationalConfig) -> Resources:
    found = Inventory("rational")
    found.add("control", luts=100, ffs=60)
    found.add("terms", luts=74 * config.width, ffs=42 * config.width)  # in all the blocks
    Membership.cost(found, config.system)
    found.delays |= {"logic": 4.5, "carries": DELAYS.carry * config.exact_bits}
    return found.resources()
