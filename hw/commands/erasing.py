"""ERASE: the handler that times a wipe, and the way in which a block is made to obey one."""

from collections.abc import Sequence
from typing import Any

from amaranth.hdl import Fragment, Module

from ...model.interface import protocol
from ...model.interface.protocol import Wipe
from ..arithmetic.circuit import Product
from ..base.contracts import Contracts
from ..base.internals import registers_of
from ..base.ports import Block, Flow, FlowSignature, Out
from ..base.ram import HeldRam, Ram
from ..base.registers import index
from .handler import Handler


def wipe_signature(wipe: Wipe) -> FlowSignature:
    """A flow that is valid during a wipe. While `writing`, `address` walks the deepest RAM."""
    return FlowSignature(writing=1, address=index(wipe.cycles))


class Eraser(Handler):
    """Answers ERASE with a `wipe`, whose length nothing can change.

    Latency: `done` is high in the last of the wipe's `cycles`.
    """

    def __init__(self, config: protocol.CoreConfig, wipe: Wipe) -> None:
        self._length = wipe
        super().__init__(config, wipe=Out(wipe_signature(wipe)))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        request, wipe = self.request, self.wipe
        with m.If(wipe.valid):
            m.d.sync += wipe.address.eq(wipe.address + 1)
            with m.If(wipe.address == self._length.words - 1):
                m.d.sync += wipe.writing.eq(0)
            with m.If(wipe.address == self._length.cycles - 1):
                m.d.sync += wipe.valid.eq(0)
                m.d.comb += request.done.eq(1)
        with m.Else():
            m.d.sync += wipe.send(request.starts(protocol.ERASE), writing=1, address=0)
        return m


def erased(block: Block, wipe: Flow, *, instead: Sequence[Any] = ()) -> Any:
    """`block` as a submodule that forgets everything during a `wipe`.

    Every register in it takes its initial value, also one that reset leaves alone, and every RAM is
    filled with zeros. The registers within a RAM or a DSP get no logic, and follow their inputs.
    `instead` has assignments for those of the block's registers that play a part in the wipe.
    """
    fragment = Fragment.get(block, None)
    _erase(fragment, wipe, instead)
    return fragment


def _erase(fragment: Any, wipe: Flow, instead: Sequence[Any] = ()) -> None:
    m = Module()
    with m.If(wipe.valid):
        m.d.sync += [x.eq(x.init) for x in registers_of(fragment)]
        m.d.sync += instead
        for child, *_ in fragment.subfragments:
            block = child.origins[0]
            if isinstance(block, Ram | HeldRam):
                m.d.comb += block.write.send(wipe.writing, address=wipe.address, data=0)
            elif not isinstance(block, Contracts | Product):
                _erase(child, wipe)
    overrides: Any = Fragment.get(m, None)
    for domain, statements in overrides.statements.items():
        fragment.add_statements(domain, statements)  # the last assignment wins
