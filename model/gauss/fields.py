"""The bits of each field of the records that a channel keeps in RAM.

The hardware builds its records from these, and the estimate of its memory adds them up.
"""

from ...support.rounding import ceil_log2
from ..processor.config import ArrayConfig

TAG_BITS = 2  # what an exporting pass tells the block that takes its sums

Fields = dict[str, int]


def _index(count: int) -> int:
    return max(1, ceil_log2(count))


def placed_group(config: ArrayConfig) -> Fields:
    """Where a group's sums belong. It waits in the drain while they go through the reducers."""
    offset = config.lanes.bit_length()
    return {
        "head": 1,  # the group holds the first line of a snooping or exporting pass
        **({"inverting": 1} if config.largest_inverse else {}),
        "export": 1,
        "vertical": 1,
        "tag": TAG_BITS,
        "tile": _index(config.bank_depth),  # the first address of the tile that it is written to
        "own": _index(config.lanes),  # the entries' column in the tile, or row if not vertical
        "low": offset,  # the lines from `low` to below `high` are wanted
        "high": offset,
    }


def scaler_tag(config: ArrayConfig) -> Fields:
    """Where a scaled entry goes."""
    row, column = config.columns.bit_length(), _index(config.vector_depth)
    return {"row": row, "column": column, "to_vector": 1, "to_store": 1}


def residual_item(config: ArrayConfig) -> Fields:
    """The row of a value that lifting has put through the reducer, and what it is for."""
    return {"row": _index(config.size), "use": TAG_BITS}


def pivot_by_row(config: ArrayConfig) -> Fields:
    return {"column": _index(config.columns), "source": _index(config.size), "factor": config.width}


def pivot_by_column(config: ArrayConfig) -> Fields:
    return {"row": _index(config.size), "factor": config.width, "exists": 1}
