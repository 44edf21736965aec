"""Registers, shift registers and timers: the plumbing of every pipeline here.

Data registers have no reset; only the bits that say whether data is valid do.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import add, or_
from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value, ValueLike, signed

_TIMER_OVERHEAD = 4  # cycles: the event's register, the load, the count to -1, and the look-ahead


def wire(m: Module, name: str, value: ValueLike, shape: Any = None) -> Signal:
    """A name for a combinational value."""
    signal = Signal(Value.cast(value).shape() if shape is None else shape, name=name)
    m.d.comb += signal.eq(value)
    return signal


def register(
    m: Module, name: str, value: ValueLike, shape: Any = None, *, reset: bool = False
) -> Signal:
    """`value` one cycle later."""
    shape = Value.cast(value).shape() if shape is None else shape
    signal = Signal(shape, name=name, reset_less=not reset)
    m.d.sync += signal.eq(value)
    return signal


def delay(m: Module, name: str, value: Value, cycles: int, *, reset: bool = False) -> Value:
    """`value` some cycles later, through a shift register."""
    for stage in range(1, cycles + 1):
        value = register(m, f"{name}_d{stage}", value, reset=reset)
    return value


def quiet_next(m: Module, name: str, event: ValueLike, cycles: int | Value) -> Value:
    """Whether the next cycle is at least `cycles` (2 or more) after the last `event`."""
    # `event` may come late in its cycle, so it does not drive the whole counter.
    recent = register(m, f"{name}_event", event, reset=True)
    left = Signal(signed(len(Value.cast(cycles)) + 1), name=f"{name}_in", init=-1)
    with m.If(recent):
        m.d.sync += left.eq(cycles - _TIMER_OVERHEAD)
    with m.Elif(~left[-1]):
        m.d.sync += left.eq(left - 1)
    return ~Value.cast(event) & Mux(recent, cycles == 2, left[-1])


def quiet_for(m: Module, name: str, event: ValueLike, cycles: int | Value) -> Signal:
    """A register that falls after `event` and rises `cycles` (2 or more) after the last one."""
    quiet = Signal(name=name, init=1)
    m.d.sync += quiet.eq(quiet_next(m, name, event, cycles))
    return quiet


def any_of(values: Sequence[Value]) -> Value:
    """The bitwise or, which merges sources that are zero when idle."""
    return reduce(or_, values)


def choose(index: Value, values: Iterable[Value]) -> Value:
    """`values[index]`, as a tree of two-way multiplexers."""
    level = list(values)
    for bit in range((len(level) - 1).bit_length()):
        pairs = [level[start : start + 2] for start in range(0, len(level), 2)]
        level = [Mux(index[bit], pair[1], pair[0]) if pair[1:] else pair[0] for pair in pairs]
    return level[0]


def times(value: Value, constant: int) -> Value:
    """`value * constant` in shifts and adds, so that no tool spends a DSP on it."""
    bits = [bit for bit in range(constant.bit_length()) if constant >> bit & 1]
    return reduce(add, (value.shift_left(bit) for bit in bits)) if bits else Const(0)


def negated_odd(value: Value) -> Value:
    """`-value` for an odd unsigned value, which needs no carry chain."""
    return Cat(Const(1, 1), ~value[1:], Const(1, 1)).as_signed()


def wrap(value: Value, modulus: int) -> Value:
    """`value % modulus`, for a value from 0 to twice the modulus, exclusive."""
    bits = (modulus - 1).bit_length()
    if modulus.bit_count() > 1:
        value = Mux(value >= modulus, value - modulus, value)
    return value[:bits] if bits else Const(0)


def divide(m: Module, name: str, value: Value, divisor: int) -> tuple[Signal, Signal]:
    """Quotient and remainder by a constant, two cycles later."""
    shift = len(value) + (divisor - 1).bit_length()
    shape = range(max(2, (1 << len(value)) // divisor + 1))
    scaled = times(value, -(-(1 << shift) // divisor))
    quotient = register(m, f"{name}_scaled", scaled.shift_right(shift), shape)
    held = delay(m, name, value, 1)
    rest = wrap(held, divisor) if divisor.bit_count() == 1 else held - times(quotient, divisor)
    return (
        register(m, f"{name}_quotient", quotient),
        register(m, f"{name}_remainder", rest, index(divisor)),
    )


def round_up(m: Module, name: str, value: Value, step: int) -> Signal:
    """The least multiple of `step` that is not below `value`, four cycles later."""
    raised = register(m, f"{name}_raised", value + (step - 1))
    _, over = divide(m, name, raised, step)
    return register(m, name, delay(m, f"{name}_waiting", raised, 2) - over, raised.shape())


def index(count: int) -> range:
    """The shape of an index into `count` things. The index has a bit even for one thing."""
    return range(max(count, 2))
