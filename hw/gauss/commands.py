"""The two things that a channel's datapath does, passes and scans, and their single steps."""

from enum import IntEnum
from typing import Any

from amaranth.hdl import signed

from ...model.processor.config import ArrayConfig
from ..base.ports import FlowSignature
from ..base.registers import index

TAG_BITS = 2  # what an exporting pass tells the block that takes its sums


class Action(IntEnum):
    """What a scan does with each entry. A gather copies it aside for a later pass to broadcast."""

    GATHER_ROW = 0  # scaled by its column's pivot
    GATHER_COLUMN = 1  # scaled by its row's pivot
    GATHER_SCALED = 2  # as GATHER_ROW, but scaled by `word`
    SWAP = 3  # exchanges rows `top` and `bottom`
    LOAD = 4  # entry = word
    APPEND = 5  # entry = entry 2^width + word
    IDENTITY = 6  # entry = 1 on the rectangle's diagonal, else 0
    SEARCH = 7  # finds the first nonzero entry
    READ = 8
    READ_ECHELON = 9  # as READ, with unit vectors in the pivot columns
    READ_PIVOT = 10  # the row's pivot record instead of the entry
    STORE = 11  # as LOAD, but not reduced


def position(config: ArrayConfig) -> range:
    """The shape of a row or column number, or a count of them."""
    return range(config.columns + 1)


def pass_flow(config: ArrayConfig) -> FlowSignature:
    """The request for a pass: for each k from `low` to below `high`, a sum of products on line k.

    Lines are rows if `vertical`, which stacks the lanes vertically, else columns. The sum is
    entry[first + t] * vector[`vector` + t] for t below `count`, plus entry[`own`] * `factor`,
    and its residue replaces entry[`own`].

    With `snoop`, the entries of line `low` are gathered as they go by. The own entry is read
    `shift` columns to the right, where there is such a column. `inverting` is `Eliminator`'s.

    With `export`, there is no own term, and the sums leave unreduced, with the `tag`. `low` must
    start a tile, and the pass must be `tall` if it may have more lines than terms.
    """
    place = position(config)
    return FlowSignature(
        **dict.fromkeys(("first", "count", "own", "low", "high", "shift"), place),
        **dict.fromkeys(("vertical", "snoop", "inverting", "export", "tall"), 1),
        tag=TAG_BITS,
        vector=index(config.vector_depth),
        factor=signed(config.width),
    )


def scan_flow(config: ArrayConfig) -> FlowSignature:
    """The request for a scan: an `action` on each entry of a rectangle, column by column.

    The bounds are included. A `paced` scan moves only with `pace`, and takes a new `word` then.
    """
    return FlowSignature(
        **dict.fromkeys(("top", "bottom", "left", "right"), position(config)),
        action=range(len(Action)),
        paced=1,
        word=signed(config.width),
    )


def visit_flow(config: ArrayConfig) -> FlowSignature:
    """One entry of a scan. A result that is stored goes to row `target`."""
    return FlowSignature(
        **dict.fromkeys(("row", "column", "target"), position(config)),
        action=range(len(Action)),
        word=signed(config.width),
    )


def line_number(config: ArrayConfig) -> range:
    """The shape of a group's line number, which may lie beyond the matrix, in its last tile."""
    return range(config.columns + config.lanes)


def term_flow(config: ArrayConfig) -> FlowSignature:
    """One cycle of a pass: an entry of one of the group's lines, and the operand to broadcast.

    The operand is the vector's word at `address` if `from_vector`, `factor` if `from_factor`, and
    otherwise zero, which pads the group. With `snoop`, the entry is gathered too. A group's
    `last` term adds nothing, and names the entry that its sums replace.
    """
    return FlowSignature(
        row=line_number(config),
        column=line_number(config),
        address=index(config.vector_depth),
        factor=signed(config.width),
        **dict.fromkeys(("vertical", "from_vector", "from_factor", "snoop", "last"), 1),
    )


def group_flow(config: ArrayConfig) -> FlowSignature:
    """The end of a group. Its lines from `low` to below `high` belong to the pass."""
    offset = range(config.lanes + 1)
    return FlowSignature(low=offset, high=offset, head=1, inverting=1, export=1, tag=TAG_BITS)


def placed_group(config: ArrayConfig) -> dict[str, Any]:
    """The fields that say where a group's sums belong, while those go through the reducers."""
    offset = range(config.lanes + 1)
    return {
        "head": 1,  # the group holds the first line of a snooping or exporting pass
        **({"inverting": 1} if config.largest_inverse else {}),
        "export": 1,
        "vertical": 1,
        "tag": TAG_BITS,
        "tile": index(config.bank_depth),  # the first address of the tile that it is written to
        "own": index(config.lanes),  # the entries' column in the tile, or row if not vertical
        "low": offset,  # the lines from `low` to below `high` are wanted
        "high": offset,
    }


def scaler_tag(config: ArrayConfig) -> dict[str, Any]:
    """The fields that say where a scaled entry goes."""
    column = index(config.vector_depth)
    return {"row": position(config), "column": column, "to_vector": 1, "to_store": 1}
