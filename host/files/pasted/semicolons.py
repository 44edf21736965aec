"""MATLAB's rows without their brackets, as in `1 2; 3 4`, where semicolons might part cells."""

import re

from ....support.errors import InputError
from ....support.progress import Listener, listening
from ..notation import as_digits
from ..source import Source
from ..table.delimited import read_table


def has_semicolon_rows(source: Source) -> bool:
    """Whether semicolons end the rows. A file that reads as a table too is refused."""
    options = source.options
    if ";" not in source.text or options.delimiter or options.decimal == ",":
        return False
    lines = list(source.lines())
    texts = [as_digits(line.text.strip(), source.radix) for line in lines]
    if len(lines) > 1 and not all(re.fullmatch(r"[^;]*+;", text) for text in texts[:-1]):
        return False
    rows = [row.strip() for text in texts for row in text.removesuffix(";").split(";")]
    widths = {len(re.split(r"\s*+,\s*+|\s++", row)) for row in rows}
    if len(rows) < 2 or len(widths) > 1 or widths == {1} or re.search(r"[^\W\d]{2}", "".join(rows)):
        return False
    try:
        with listening(Listener()):
            read_table(source.rewritten(source.text, delimiter="semicolon"))
    except InputError:
        return True
    raise source.error(
        lines[0].number,
        "its semicolons may end rows or part cells: use "
        f"{options.flag('input_format', 'brackets')} for rows, or "
        f"{options.flag('delimiter', 'semicolon')} for cells",
    )
