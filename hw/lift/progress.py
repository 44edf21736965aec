"""The lifting controller's registers, in three groups. A method gives assignments to its group."""

from typing import Any

from amaranth.hdl import Const, Mux, Signal, Value

from ...model.interface.protocol import MAX_COUNT
from ...model.processor.config import ArrayConfig
from ..base.registers import index
from ..gauss.commands import position

Assignments = list[Any]


def data_register(name: str, shape: Any = 1) -> Signal:
    return Signal(shape, name=name, reset_less=True)


class Job:
    """The running command. Its registers outlast a lift, so that a resumed one can be checked."""

    def __init__(self, config: ArrayConfig) -> None:
        place = position(config)
        self.kept = data_register("kept") if config.largest_inverse else Const(0)  # LIFT_KEPT
        self.lifting = data_register("lifting")  # low for MULTIPLY
        self.stopping = data_register("stopping")  # end once every later digit is zero
        self.rows = data_register("rows", place)
        self.terms = data_register("terms", place)
        self.older = data_register("older", place)  # limbs - 1: the earlier digits that a step uses

    def lift(self, order: Value, older: Value, stop: Value) -> Assignments:
        shape = self.rows.eq(order), self.terms.eq(order), self.older.eq(older)
        return [self.lifting.eq(1), self.stopping.eq(stop), *shape]

    def multiply(self, rows: Value, columns: Value) -> Assignments:
        return [self.lifting.eq(0), self.stopping.eq(0), self.rows.eq(rows), self.terms.eq(columns)]


class Countdown:
    """The steps that are still to be made, and the vectors that the payload still has."""

    def __init__(self) -> None:
        self.steps = data_register("steps", range(MAX_COUNT + 1))
        self.inputs = data_register("inputs", range(MAX_COUNT + 1))
        self.feeding = data_register("feeding")  # this step takes a vector of the payload
        self.spent = data_register("spent")  # the payload has no more, as of the last cycle
        self.finished = data_register("finished")  # this step is the last, as of the last cycle

    def load(self, steps: Value, inputs: Value) -> Assignments:
        return [self.steps.eq(steps), self.inputs.eq(inputs)]


class History:
    """The last digits, which the higher limbs multiply: a ring in the vector, a slot a limb."""

    def __init__(self, config: ArrayConfig, job: Job) -> None:
        self._job = job
        place, slot = position(config), index(config.vector_depth)
        self.fresh = data_register("fresh")  # there has been no step, so the residual is zero
        self.known = data_register("known", place)  # earlier digits that exist so far
        self.zeros = data_register("zeros", place)  # steps in a row with a zero residual
        self.slot = data_register("slot", slot)  # where this step's digit goes
        self.last_slot = data_register("last_slot", slot)
        self.emptied = data_register("emptied")  # every earlier digit in the ring is zero

    def forget(self) -> Assignments:
        return [self.fresh.eq(1), self.slot.eq(0), self.known.eq(0)]

    def before(self, slot: Value) -> Value:
        return Mux(slot == 0, self.last_slot, slot - self._job.terms)

    def advance(self) -> Assignments:
        return [
            self.fresh.eq(0),
            self.slot.eq(Mux(self.slot == self.last_slot, 0, self.slot + self._job.terms)),
            self.known.eq(self.known + (self.known != self._job.older)),
        ]
