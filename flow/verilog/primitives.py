"""Sets apart the blocks that a flow or a user may replace: the DSPs' products, and the RAMs."""

from typing import Any

from amaranth.hdl import Cat, ClockSignal, Fragment, Instance, ResetSignal, Signal, Value

from ...hw.arithmetic.circuit import Product
from ...hw.base.internals import inserted_enables, memory_ports, port_direction
from ...hw.base.ports import Block, In
from ...hw.base.ram import HeldRam, Ram


def ports_of(block: Any) -> dict[str, tuple[Any, Any]]:
    return {
        "_".join(map(str, path)): (Value.cast(port), port_direction(is_input=member.flow == In))
        for path, member, port in block.signature.flatten(block)
        if isinstance(Value.cast(port), Signal)  # a stream that is always ready has a constant
    }


def primitive_of(block: Any) -> Any:
    return vars(block).get("primitive") if isinstance(block, Block) else None


def set_apart(fragment: Any, tops: dict[str, tuple[Any, Any]]) -> None:
    """Makes each such block a design of its own among the `tops`, and an instance here.

    Amaranth would otherwise name its ports after what they are wired to, and drop constant bits.
    One that a transformer has changed stays where it is, unless that only gave a DSP an enable.
    """
    for number, (child, *rest) in enumerate(fragment.subfragments):
        block = next(filter(primitive_of, child.origins or ()), None)
        if block is None:
            set_apart(child, tops)
            continue
        enables = _ram_enables(child) if isinstance(block, Ram) else inserted_enables(child)
        if enables is None or (enables and not isinstance(block, Product)):
            child.origins = tuple(x for x in child.origins if x is not block)
            set_apart(child, tops)
            continue
        wires = [(way.value[0], port, signal) for port, (signal, way) in ports_of(block).items()]
        wires.append(("i", "clk", ClockSignal()))
        if not isinstance(block, Ram):
            wires.append(("i", "rst", ResetSignal()))
        if enables:
            block = Product(block.primitive._replace(enabled=True))
            child = Fragment.get(block, None)
            wires.append(("i", "enable", Cat(*enables).all()))
        kind = _kind(block)
        name = "_".join(map(str, (kind, *block.primitive))) + f".{kind}"
        if name not in tops:
            tops[name] = block, child
            set_apart(child, tops)
        fragment.subfragments[number] = Instance(name, *wires), *rest


def _kind(block: Block) -> str:
    if isinstance(block, Ram):
        return f"ram_{block.primitive.holds}"
    return f"held_{block.holds}" if isinstance(block, HeldRam) else "product"


def _ram_enables(fragment: Any) -> list[Any]:
    """What `EnableInserter` has made of its write port's enable."""
    ((memory, *_),) = fragment.subfragments
    write, _ = memory_ports(memory)
    return [] if isinstance(write.enable, Signal) else [write.enable]
