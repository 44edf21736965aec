"""What a block relies on and cannot enforce, stated so that simulation checks it.

A block's contracts, and any registers that they need, are a submodule that drives nothing.
Amaranth's simulator runs it, and so does the Verilog that `regress` tests. All other Verilog is
written as if it were not there.
"""

from typing import Any

from amaranth.hdl import Assert, Cat, Const, Module, ResetSignal, Value, ValueLike

from .ports import Block
from .registers import delay, register

BROKEN = "broken contract: "


class Contracts(Block):
    """Assertions about the module that holds it, checked at each clock edge outside reset.

    Each method takes a sentence that says what should be so, which a failure shows. An enclosing
    `m.If` or `m.State` has no effect: `when` says in which cycles an assertion applies.
    """

    def __init__(self) -> None:
        super().__init__({})
        self.m = Module()  # for logic that only contracts need

    def elaborate(self, platform: Any) -> Module:
        return self.m

    def require(self, text: str, condition: ValueLike, *, when: ValueLike = 1) -> None:
        text = text.encode("ascii", "backslashreplace").decode()  # Yosys garbles anything else
        with self.m.If(Value.cast(when).bool() & ~ResetSignal(allow_reset_less=True)):
            self.m.d.sync += Assert(condition, BROKEN + text)

    def never(self, text: str, event: ValueLike) -> None:
        self.require(text, ~Value.cast(event).bool())

    def exclusive(self, text: str, *events: Value) -> None:
        """Asserts that at most one of these bits is high."""
        bits = Cat(*events)
        self.never(text, bits & (bits - 1))

    def steady(self, text: str, value: Value, *, when: ValueLike, cycles: int = 1) -> None:
        """Asserts that `value` has held for the last `cycles`, unless a reset was among them."""
        changes = [value != register(self.m, "before", value)]
        while len(changes) < cycles:
            changes.append(self.past(changes[-1]))
        self.require(text, ~Cat(*changes).any(), when=self.past(Const(1), cycles) & when)

    def past(self, value: Value, cycles: int = 1) -> Value:
        """`value` as it was some cycles ago, or zero if there has been a reset since."""
        return delay(self.m, "past", value, cycles, reset=True)


def contracts(m: Module) -> Contracts:
    """The contracts of `m`, to add to."""
    if not hasattr(m.submodules, "contracts"):
        m.submodules.contracts = Contracts()
    found = m.submodules.contracts
    assert isinstance(found, Contracts), "no other submodule has this name"
    return found
