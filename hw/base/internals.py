"""Every use of Amaranth's private names, so that a new Amaranth can break only this file."""

from collections.abc import Iterator
from contextlib import contextmanager
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple
from unittest.mock import patch

from amaranth.hdl import Signal, _ast, _ir, _nir

from ...support.errors import InputError

_BITWISE = "~", "&", "|", "^", "m"


def port_direction(*, is_input: bool) -> Any:
    return _ir.PortDirection.Input if is_input else _ir.PortDirection.Output


def mark_used(*blocks: Any) -> None:
    """Stops Amaranth's warning about blocks that are never elaborated."""
    for block in blocks:
        block._MustUse__used = True


def registers_of(fragment: Any) -> list[Signal]:
    """The signals that a fragment's own clocked statements drive."""
    statements = fragment.statements.get("sync")
    return list(statements._lhs_signals()) if statements else []


def inserted_enables(fragment: Any) -> list[Any] | None:
    """What `EnableInserter` has put round a fragment's registers, or None if more has changed."""
    enables, statements = [], fragment.statements.get("sync", [])
    # `ResetInserter` leaves an empty test among registers that have no reset.
    statements[:] = [x for x in statements if x._lhs_signals() or not isinstance(x, _ast.Switch)]
    while len(statements) == 1 and isinstance(statements[0], _ast.Switch):
        switch: Any = statements[0]
        enables.append(switch.test)
        statements = switch.cases[0][1]
    return enables if statements and all(isinstance(x, _ast.Assign) for x in statements) else None


class MemoryPort(NamedTuple):
    enable: Any
    address: Any
    data: Any


def memory_ports(memory: Any) -> list[MemoryPort]:
    """The write ports of an elaborated memory, and then its read ports."""
    return [MemoryPort(x._en, x._addr, x._data) for x in memory._write_ports + memory._read_ports]


def drop_contents(fragment: Any, attribute: str) -> None:
    """Leaves a memory that has this attribute without initial contents.

    Amaranth would spell out every zero bit, which takes minutes for a large core.
    """
    if attribute in getattr(fragment, "_attrs", ()):
        fragment._data._init._raw = []


@contextmanager
def checking_loops(*, wanted: bool) -> Iterator[None]:
    """Replaces Amaranth's search for combinational loops, which is slow for wide adders."""
    explain = _nir.Netlist.check_comb_cycles  # type: ignore[attr-defined]

    def check(netlist: Any) -> None:
        if wanted and _has_loop(netlist):
            try:
                explain(netlist)
            except _nir.CombinationalCycle as error:
                raise InputError(f"the design has a combinational loop. {error}".strip()) from None

    with patch.object(_nir.Netlist, "check_comb_cycles", check):
        yield


def _has_loop(netlist: Any) -> bool:
    """Searches for a loop in linear time, since a word-wide operator counts as one node."""
    graph: dict[Any, list[Any]] = {net: [source] for net, source in netlist.connections.items()}
    for number, cell in enumerate(netlist.cells):
        nets = cell.output_nets(number)
        if getattr(cell, "operator", "m") not in _BITWISE:
            graph[cell] = [source for source, _ in cell.comb_edges_to(0)]
            graph |= {net: [cell] for net in nets}
        else:
            graph |= {net: [source for source, _ in cell.comb_edges_to(net.bit)] for net in nets}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError:
        return True
    return False
