"""Formats that are recognised but not read. Each is refused by its name, with a way round."""

import re

from ...support.errors import InputError
from .options import GF2
from .source import Source

_AS_TEXT = "save the matrix as CSV or Matrix Market"
_AS_INTEGERS = "write each entry as an integer, and give the field by its option"
_BY_MAGIC = {
    b"\xd0\xcf\x11\xe0": "an old Excel file: save it as .xlsx or CSV",
    b"MATLAB 5": "a MATLAB .mat file: save the matrix with writematrix",
    b"MATLAB 7": "a MATLAB .mat file: save the matrix with writematrix",
    b"Octave-1-": "Octave's binary format: use `save -text`",
    b"\x89HDF": f"an HDF5 file: {_AS_TEXT}",
    b"PAR1\x15": f"a Parquet file: {_AS_TEXT}",
    b"\x00\x12\x7b\x50": f"PETSc's binary format: {_AS_TEXT}",
    b"X\n\x00\x00\x00": "R's .rds format: save the matrix with write.csv",
    b"RDX3\n": "R's .RData format: save the matrix with write.csv",
    b"\x80\x04\x95": f"a Python pickle, which is never opened: {_AS_TEXT}",
    b"\x80\x05\x95": f"a Python pickle, which is never opened: {_AS_TEXT}",
    **dict.fromkeys(
        (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a", b"II*\0", b"MM\0*", b"P4\n", b"P1\n"),
        f"a picture: {_AS_TEXT}",
    ),
    b"%PDF-": "a PDF: copy the matrix out of it as text",
}
_DOTTED = r"\s*+(?:gap>.*+)?(?:\s*+(?:\d++|\.)(?!\S))++\s*+\Z"
_BY_TEXT = {
    r"^[ \t]*+\( *+\d++, *+\d++\)[ \t]++(?:-> )?[-+.\d]": (
        "the display of a sparse matrix, which may hide its size and first index: display it "
        "with full() or toarray(), or save it as Matrix Market"
    ),
    r"\bmatrix\((?:data *+= *+)?c\(": "R's matrix(), which fills by columns: print the matrix",
    r"\bMatrix\([\d, ]*+\{\(": "Maple's list of entries: print convert(A, listlist)",
    r"^ *+(?:\w++ *+:= *+)?<<? *+[-\d].*>": ("Maple's angle brackets: print convert(A, listlist)"),
    r"\bSparseArray\[": "Mathematica's SparseArray: print Normal[A]",
    r"(?i:<(?:table|mtable)[ >])": "HTML or MathML: copy the table out of it as text",
    r"(?:^|[\[,*])[ \t]*+Z\(\d++(?:\^\d++)?\)": f"GAP's powers of a generator: {_AS_INTEGERS}",
    rf"\A(?=[^.]*? \.(?!\S)){_DOTTED}": f"GAP's display, with dots for zeros: {_AS_INTEGERS}",
    r"\bMod\(": "PARI's Mod(): print lift(A), and give the field by its option",
    r"^ROWS[ \t]*+\n[ \t]++[NELG][ \t]": f"a linear program in MPS format: {_AS_TEXT}",
}
_M4RI_ROW = re.compile(r"\[[1 :|]*+\]")
_LOOKED_AT = 20_000


def refuse_by_magic(name: str, data: bytes) -> None:
    for start, kind in _BY_MAGIC.items():
        if data.startswith(start):
            raise InputError(f"{name} is {kind}")


def refuse_by_text(source: Source) -> None:
    start = source.text[:_LOOKED_AT]
    if _is_m4ri(source):
        raise source.error(
            None, "this is M4RI's display, with blanks for zeros: write rows of bits"
        )
    for pattern, kind in _BY_TEXT.items():
        for match in re.finditer(pattern, start, re.MULTILINE):
            if not source.is_comment(start[start.rfind("\n", 0, match.start()) + 1 :].lstrip()):
                raise source.error(source.line_at(match.start()), f"this is {kind}")


def _is_m4ri(source: Source) -> bool:
    """Whether this is M4RI's display. Rows that are all alike may be plain ones, and are not."""
    rows = set()
    for line in source.lines():
        if not _M4RI_ROW.fullmatch(line.text.strip()):
            return False
        rows.add(line.text.strip())
    blanks = source.options.ring == GF2 and len(rows) > 1 and len(set(map(len, rows))) == 1
    return blanks or any(":" in row for row in rows)
