"""Inverses in a small field, and products in GF(2^m), which are all exclusive-ors."""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from operator import xor
from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, Value

from ...model.binary import cycles
from ...model.binary.field import BinaryField, Field
from ..base.ports import Block, In, Out
from ..base.registers import delay, register
from ..cost.inventory import Inventory

_TABLE_BITS_PER_LUT = 14


def mapped(value: Value, image: Callable[[int], int]) -> Value:
    """A linear function of `value`, which `image` works out in software."""
    images = [image(1 << k) for k in range(len(value))]
    masks = [sum((x >> bit & 1) << k for k, x in enumerate(images)) for bit in range(len(value))]
    return Cat((value & Const(mask, len(value))).xor() for mask in masks)


def multiples(field: BinaryField, value: Value) -> list[Value]:
    """`value` times 1, x, x^2 and so on. All products with the same value can share them."""
    shifted = [partial(field.multiply, 1 << k) for k in range(1, field.degree)]
    return [value, *(mapped(value, times_x) for times_x in shifted)]


def combined(shared: Sequence[Value], value: Value) -> Value:
    """The product of `value` and the element with these `multiples`."""
    return reduce(xor, (Mux(value[k], multiple, 0) for k, multiple in enumerate(shared)))


class TermPair(Block):
    """Two terms of `combined`, for each of so many `lanes`, whose two bits are in `bits`.

    Each bit of the `sum` is one LUT of four inputs. As a module of its own it stays that: given a
    whole product, Yosys would triple the area to save a level of logic.
    """

    def __init__(self, degree: int, lanes: int) -> None:
        self._lanes = lanes
        ports = {"first": In(degree), "second": In(degree), "bits": In(2 * lanes)}
        super().__init__(ports | {"sum": Out(degree * lanes)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        pairs = (self.bits.word_select(k, 2) for k in range(self._lanes))
        m.d.comb += self.sum.eq(Cat(combined([self.first, self.second], x) for x in pairs))
        return m


def partial_products(m: Module, shared: Sequence[Value], row: Value) -> list[Value]:
    """Rows whose sum is `row` times the element with these `multiples`."""
    degree = len(shared)
    entries = [row.word_select(k, degree) for k in range(len(row) // degree)]
    found: list[Value] = []
    for k in range(0, degree - 1, 2):
        m.submodules[f"lane_terms_{k}"] = pair = TermPair(degree, len(entries))
        m.d.comb += [pair.first.eq(shared[k]), pair.second.eq(shared[k + 1])]
        m.d.comb += pair.bits.eq(Cat(entry[k : k + 2] for entry in entries))
        found.append(pair.sum)
    if degree % 2:
        found.append(Cat(Mux(entry[-1], shared[-1], 0) for entry in entries))
    return found


class Inverse(Block):
    """-1 / `value` in every cycle, or 0 for 0.

    A small field has a table of inverses. A large one raises to 2^m - 2, by a chain of products.
    Latency: `model.binary.cycles.inverse`.
    """

    def __init__(self, field: Field) -> None:
        self._field = field
        super().__init__({"value": In(field.bits), "result": Out(field.bits)}, data=["result"])

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        field = self._field
        if isinstance(field, BinaryField) and field.bits > cycles.LONGEST_TABLE:
            return self._raise(m, field)
        with m.Switch(self.value):
            for value in range(1 << field.bits):
                with m.Case(value):
                    m.d.sync += self.result.eq(field.negative(field.inverse(value)))
        return m

    def _raise(self, m: Module, field: BinaryField) -> Module:
        def squared(value: Value, times: int) -> Value:
            return mapped(
                value, lambda x: reduce(lambda y, _: field.multiply(y, y), range(times), x)
            )

        # `power` is a^(2^ones - 1).
        a = power = self.value
        ones = 1
        for step, doubling in enumerate(cycles.addition_chain(field.degree)):
            added = ones if doubling else 1
            left = register(m, f"raised_{step}", squared(power, added))
            right = multiples(field, power if doubling else a)
            shared = [register(m, f"multiple_{step}_{k}", x) for k, x in enumerate(right)]
            power, ones = register(m, f"power_{step}", combined(shared, left)), ones + added
            a = delay(m, f"a_{step}", a, cycles.POWER_STEP)
        m.d.sync += self.result.eq(squared(power, 1))
        return m

    @staticmethod
    def cost(found: Inventory, field: Field, copies: int) -> None:
        m = field.bits
        if 1 < m <= cycles.LONGEST_TABLE:
            found.add("tables of inverses", luts=copies * m * 2**m / _TABLE_BITS_PER_LUT)
        if isinstance(field, BinaryField):
            products = copies * len(cycles.addition_chain(m)) if m > cycles.LONGEST_TABLE else 0
            found.add("powers", luts=products * m * m, ffs=products * m * m)
