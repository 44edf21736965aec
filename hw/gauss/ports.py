"""The ports of a channel's datapath, each as the controller that uses it sees it."""

from amaranth.hdl import signed
from amaranth.lib.wiring import Signature

from ...model.processor.config import ArrayConfig
from ..base.ports import FlowSignature, In, Out
from ..base.registers import index
from .commands import TAG_BITS, pass_flow, position, scaler_tag, scan_flow


def pass_port(config: ArrayConfig) -> Signature:
    return Signature(
        {
            "request": Out(pass_flow(config)),  # taken while `ready`
            "ready": In(1),
            "drained": In(1),  # every result of the passes so far has been written back
        }
    )


def scan_port(config: ArrayConfig) -> Signature:
    return Signature(
        {
            "request": Out(scan_flow(config)),  # taken while not `busy`
            "busy": In(1),
            "pace": Out(1),  # a paced scan moves in each cycle with this, and takes `word` then
            "word": Out(signed(config.width)),
            "emitted": In(FlowSignature(word=config.word_bits)),  # what a reading scan finds
            "settled": In(1),  # every effect of the scans and of the scaler has been written
        }
    )


def head_flow(config: ArrayConfig) -> FlowSignature:
    """The result for the first line of a snooping pass: the pivot, or the entry right of it."""
    return FlowSignature(value=signed(config.width), zero=1)


def found_flow(config: ArrayConfig) -> FlowSignature:
    """The first nonzero entry that a search met. The flow stays valid until `forget`."""
    return FlowSignature(row=position(config), value=signed(config.width))


def extra_flow(config: ArrayConfig) -> FlowSignature:
    """A single product: for the vector or the store, as the scaler has it, or to be returned."""
    word = signed(config.width)
    return FlowSignature(value=word, factor=word, **scaler_tag(config))


def pivot_flow(config: ArrayConfig) -> FlowSignature:
    """A row's pivot: its column, the row that was exchanged with it, and its negated inverse."""
    column, source = index(config.columns), index(config.size)
    return FlowSignature(column=column, source=source, factor=signed(config.width))


def record_port(config: ArrayConfig) -> Signature:
    """The pivot table's write port."""
    return Signature(
        {
            "clear": Out(1),  # forgets all pivots
            "add": Out(pivot_flow(config)),  # the pivot of row `rank`
            "skip": Out(1),  # `add`'s column has no pivot
            "rank": In(position(config)),
            "span": In(position(config)),  # the column after the last pivot's
        }
    )


def lookup_port(config: ArrayConfig) -> Signature:
    """The pivot table's read port. An answer takes `LOOKUP` cycles, and is valid for a pivot."""
    of_column = FlowSignature(row=index(config.size), factor=signed(config.width))
    return Signature(
        {
            "row": Out(position(config)),
            "column": Out(position(config)),
            "of_row": In(pivot_flow(config)),
            "of_column": In(of_column),
        }
    )


def pivot_port(config: ArrayConfig) -> Signature:
    """What elimination needs beyond passes and scans."""
    return Signature(
        {
            "head": In(head_flow(config)),
            "found": In(found_flow(config)),
            "forget": Out(1),
            "extra": Out(extra_flow(config)),  # only in a cycle in which no scan needs the scaler
            "product": In(FlowSignature(value=signed(config.width))),  # a returned `extra`
            "peek": Out(FlowSignature(row=position(config))),  # a look-up, to `peeked`
            "peeked": In(pivot_flow(config)),
            "table": Out(record_port(config)),
        }
    )


def export_port(config: ArrayConfig) -> Signature:
    """How lifting takes unreduced sums, and has the use of the first reducer."""
    total = signed(config.sum_bits)
    return Signature(
        {
            "exported": In(FlowSignature(line=position(config), tag=TAG_BITS, sum=total)),
            "borrowed": Out(FlowSignature(value=total)),  # to `residue` and `quotient`
            "residue": In(signed(config.width)),
            "quotient": In(signed(config.reducer_steps + 2)),
        }
    )


def vector_flow(config: ArrayConfig) -> FlowSignature:
    """A word for the vector that passes broadcast."""
    return FlowSignature(address=index(config.vector_depth), value=signed(config.width))
