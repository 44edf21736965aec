"""What the lifting controller remembers: its job, the steps that are left, and earlier digits.

Each part is a group of registers. Its methods give the assignments that change them, for the
controller's states to make.
"""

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
    """The command in hand. It outlasts a lift, so that the next can be checked against it."""

    def __init__(self, config: ArrayConfig) -> None:
        place = position(config)
        self.kept = data_register("kept") if config.largest_inverse else Const(0)  # LIFT_KEPT
        self.lifting = data_register("lifting")  # else it is a MULTIPLY
        self.stopping = data_register("stopping")  # it ends once every later digit is zero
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
        self._steps = data_register("steps", range(MAX_COUNT + 1))
        self._inputs = data_register("inputs", range(MAX_COUNT + 1))
        self.feeding = data_register("feeding")  # this step takes a vector of the payload
        self.spent = data_register("spent")  # the payload has no more, as of the last cycle
        self.finished = data_register("finished")  # likewise, this step is the last

    def compare(self) -> Assignments:
        return [self.spent.eq(self._inputs == 0), self.finished.eq(self._steps == 0)]

    def load(self, steps: Value, inputs: Value) -> Assignments:
        return [self._steps.eq(steps), self._inputs.eq(inputs)]

    def look_at_payload(self) -> Assignments:
        return [self.feeding.eq(self._inputs != 0)]

    def take_input(self) -> Assignments:
        return [self._inputs.eq(self._inputs - self.feeding)]

    def take_step(self) -> Assignments:
        return [self._steps.eq(self._steps - 1)]


class History:
    """The last digits, which the higher limbs multiply. They lie in a ring of slots in the vector,
    one for each limb."""

    def __init__(self, config: ArrayConfig, job: Job) -> None:
        self._job = job
        place, slot = position(config), index(config.vector_depth)
        self.fresh = data_register("fresh")  # there has been no step, so the residual is zero
        self.known = data_register("known", place)  # earlier digits that exist so far
        self._zeros = data_register("zeros", place)  # steps in a row with a zero residual
        self.slot = data_register("slot", slot)  # where this step's digit goes
        self.last_slot = data_register("last_slot", slot)
        self.emptied = data_register("emptied")  # every earlier digit in the ring is zero

    def compare(self) -> Assignments:
        return [self.emptied.eq(self._zeros == self._job.older)]

    def one_slot(self) -> Assignments:
        return [self.last_slot.eq(0)]

    def add_slot(self) -> Assignments:
        return [self.last_slot.eq(self.last_slot + self._job.terms)]

    def forget(self) -> Assignments:
        return [self.fresh.eq(1), self.slot.eq(0), self.known.eq(0)]

    def forget_zeros(self) -> Assignments:
        return [self._zeros.eq(0)]

    def count_zero(self, vanished: Value) -> Assignments:
        return [self._zeros.eq(Mux(vanished, self._zeros + 1, 0))]

    def before(self, slot: Value) -> Value:
        return Mux(slot == 0, self.last_slot, slot - self._job.terms)

    def advance(self) -> Assignments:
        return [
            self.fresh.eq(0),
            self.slot.eq(Mux(self.slot == self.last_slot, 0, self.slot + self._job.terms)),
            self.known.eq(self.known + (self.known != self._job.older)),
        ]
