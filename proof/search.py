"""Looks for an input that shows a design to be wrong, once its proof has failed."""

from collections.abc import Mapping
from random import Random

from ..circuits.hints import Expression
from ..circuits.probing import drawn
from ..circuits.program import Value
from ..circuits.specification import Equals
from .goals import Case
from .netlist import Cell, Wire, cells_behind, number, simulate

_CELL_BUDGET, _MOST_TRIES = 200_000, 3000


def counterexample(case: Case) -> dict[str, dict[str, int]] | None:
    """The inputs, what the gates give for them, and what is specified."""
    task, random = case.obligation, Random(0)
    cells = cells_behind(bit for bits in case.outputs.values() for bit in bits)
    for _ in range(min(_CELL_BUDGET // (len(cells) + 1) + 20, _MOST_TRIES)):
        given = {name: drawn(random, pins.low, pins.high) for name, pins in task.inputs.items()}
        given |= case.claims[0].when
        values: dict[Cell, int] = {cell: 0 for cell in cells if cell.kind == "input"}
        for name, bits in case.inputs.items():
            for k, bit in enumerate(bits):
                if isinstance(bit, Wire):
                    values[bit.cell] = values.get(bit.cell, 0) | (given[name] >> k & 1) << bit.place
        simulate(cells, values)
        numbers = _numbers(case, given)
        for claim in case.claims:
            got = number(case.outputs[claim.output], values, task.outputs[claim.output].low < 0)
            if (wanted := _specified(case, claim, values, numbers)) not in (None, got):
                found = {"inputs": given, "got": {claim.output: got}}
                return found | {"expected": {claim.output: wanted or 0}}
    return None


def _numbers(case: Case, given: Mapping[str, int]) -> dict[Value, int]:
    found: dict[Value, int] = {}
    p = case.claims[0].modulus
    for value in case.obligation.values:
        if value.operands:
            x, y = (found[operand] for operand in value.operands)
            found[value] = x * y if value.kind == "*" else x + y if value.kind == "+" else x - y
            found[value] = found[value] % p if p and isinstance(p, int) else found[value]
        else:
            found[value] = given[value.name] if value.kind == "input" else value.low
    return found


def _specified(
    case: Case, claim: Equals, values: Mapping[Cell, int], numbers: Mapping[Value, int]
) -> int | None:
    """The claim's result, or None if these inputs do not meet what is given."""

    def evaluated(expression: Expression) -> int:
        return expression.evaluate(lambda word: number(case.input_bits(word), values, word.signed))

    for given in claim.given:
        found = evaluated(given.value)
        if found % given.modulus if given.modulus else found < 0:
            return None
    wanted = numbers[claim.value] if isinstance(claim.value, Value) else evaluated(claim.value)
    p = evaluated(Expression.of(claim.modulus))
    return wanted * pow(claim.times, -1, p) % p if p else wanted
