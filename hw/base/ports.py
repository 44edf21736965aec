"""How blocks say what their ports are, and how those are joined.

Every block is a `Block`, whose signature gives each port's direction and width. Most ports are
flows: named fields with a `valid` bit and no `ready`, since the pipelines here never stall.
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from amaranth.hdl import Const, Module, Shape, Signal, Value, ValueLike
from amaranth.lib import wiring

from ...families.resources import Resources
from .internals import mark_used
from .registers import any_of, delay

# Amaranth's type stubs do not know these two's argument `init`.
In: Any = wiring.In
Out: Any = wiring.Out

WIDEST_PORT = 1 << 16  # bits, which is Amaranth's limit


class Block(wiring.Component):
    """A component whose ports named in `data` are registers that reset leaves alone."""

    def __init__(self, members: Mapping[str, Any], *, data: Sequence[str] = ()) -> None:
        super().__init__(dict(members))
        for name in data:
            setattr(self, name, Signal(members[name].shape, name=name, reset_less=True))

    if TYPE_CHECKING:

        def __getattr__(self, port: str) -> Any: ...


class Costed:
    """Gives a public block its `resources`. The block defines `_cost`."""

    @property
    def resources(self) -> Resources:
        """The block's estimated cost. A block may be made only to ask for this."""
        mark_used(self)
        return self._cost()

    def _cost(self) -> Resources:
        raise NotImplementedError


class FlowSignature(wiring.Signature):
    """The port of a `Flow`, as its source sees it."""

    def __init__(self, **shapes: Any) -> None:
        self.shapes = shapes
        super().__init__({"valid": Out(1)} | {name: Out(shape) for name, shape in shapes.items()})

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FlowSignature) and self.members == other.members

    def create(self, *, path: Any = None, src_loc_at: int = 0) -> Any:
        return Flow("_".join(map(str, path or ["flow"])), **self.shapes)


class Flow:
    """Named fields and a `valid` bit: a stream without backpressure.

    Where a flow is a register, reset clears `valid` alone.
    """

    def __init__(self, name: str, **shapes: Any) -> None:
        self._name, self._shapes = name, shapes
        self.signature = FlowSignature(**shapes)
        self.valid = Signal(name=f"{name}_valid")
        self._fields = {
            field: Signal(shape, name=f"{name}_{field}", reset_less=True)
            for field, shape in shapes.items()
        }

    def __getattr__(self, field: str) -> Signal:
        try:
            return self.__dict__["_fields"][field]
        except KeyError:
            raise AttributeError(field) from None

    def fields(self) -> list[Signal]:
        return list(self._fields.values())

    def like(self, name: str) -> "Flow":
        return Flow(name, **self._shapes)

    def send(self, valid: ValueLike = 1, **fields: ValueLike) -> list[Any]:
        """Assignments to `valid` and to the given fields."""
        return [self.valid.eq(valid), *(self._fields[k].eq(v) for k, v in fields.items())]

    def follow(self, source: "Flow") -> list[Any]:
        """Assignments that copy a flow, which may have more fields than this one."""
        return self.send(source.valid, **{name: getattr(source, name) for name in self._fields})

    def delayed(self, m: Module, cycles: int, *, spacing: int = 1) -> "Flow":
        """This flow some cycles later. Items `spacing` cycles apart need fewer registers."""
        flow = self
        for start in range(0, cycles, spacing):
            hop = min(spacing, cycles - start)
            later = self.like(f"{self._name}_d{start + hop}")
            valid = delay(m, f"{later._name}_soon", flow.valid, hop - 1, reset=True)
            m.d.sync += later.valid.eq(valid)
            with m.If(flow.valid if hop > 1 else 1):
                m.d.sync += [later._fields[k].eq(v) for k, v in flow._fields.items()]
            flow = later
        return flow


def total_bits(shapes: Mapping[str, Any]) -> int:
    """The width of a word that holds all these fields."""
    return sum(Shape.cast(shape).width for shape in shapes.values())


def forward(m: Module, wrapper: Any, core: Any) -> None:
    """Joins each port of a core to the wrapper's port of the same name."""
    ports = zip(*map(core.signature.flatten, (wrapper, core)), strict=True)
    for (_, member, outer), (_, _, inner) in ports:
        source, sink = (outer, inner) if member.flow == In else (inner, outer)
        if not isinstance(Value.cast(sink), Const):  # a stream may be always ready
            m.d.comb += sink.eq(source)


def share(m: Module, provider: Any, users: Sequence[Any]) -> None:
    """Joins several users to one port. A user drives zeros while idle, so no arbiter is needed.

    All users see the provider's outputs, and its inputs are the bitwise or of theirs.
    """
    theirs = [{path: value for path, _, value in user.signature.flatten(user)} for user in users]
    for path, member, value in provider.signature.flatten(provider):
        if member.flow == In:
            m.d.comb += value.eq(any_of([signals[path] for signals in theirs]))
        else:
            m.d.comb += [signals[path].eq(value) for signals in theirs]
