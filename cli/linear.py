"""solve, det, rank, rref, inverse and nullspace."""

from dataclasses import asdict, dataclass
from typing import Annotated, Any

from typer import Argument, Exit, Option, Typer

from ..host import linear, stacks
from ..host.files.formats import FORMATS
from ..host.files.options import DECIMALS, DELIMITERS, RADICES, ReadOptions
from ..host.files.reader import load_matrix
from ..host.options import METHODS
from ..host.results import Solution, Stack
from ..host.rings import chosen_ring
from ..model.binary.field import BinaryField
from ..support.errors import InputError
from ..support.loading import display_name
from ..support.progress import note
from .console import reporting, say
from .flags import Hardware, with_flags
from .options import Where
from .results import Output

app = Typer()
MatrixFile = Annotated[str, Argument(metavar="A", help="A matrix file, or - for standard input.")]
Fold = Annotated[
    int | None,
    Option(
        metavar="N",
        help="For a stack: the systolic array's cycles for a row.",
        show_default=False,
        rich_help_panel="Hardware",
    ),
]
_FOR_STACKS: dict[str, Any] = {"solve": stacks.solve_many, "det": stacks.det_many}


def _reading(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text, show_default=False, rich_help_panel="Reading files")


@dataclass
class Solver(Where):
    modulus: Annotated[str | None, Option(metavar="P", help="Work in GF(P), for a prime P.")] = None
    method: Annotated[str, Option(metavar="NAME", help=f"One of {', '.join(METHODS)}.")] = "auto"


@dataclass
class Reading:
    input_format: Annotated[str | None, _reading("NAME", f"A's format: {', '.join(FORMATS)}.")] = (
        None
    )
    entries: Annotated[
        str | None, _reading("BASE", f"How the entries are written: {', '.join(RADICES)}.")
    ] = None
    ignore_named_field: Annotated[
        bool,
        Option(
            "--ignore-named-field",
            help="Read a file in the flags' field, though its text names another.",
            rich_help_panel="Reading files",
        ),
    ] = False
    skip_rows: Annotated[int, _reading("N", "Leave out A's first rows.")] = 0
    skip_columns: Annotated[int, _reading("N", "Leave out A's first columns.")] = 0
    sheet: Annotated[
        str | None, _reading("NAME", "A's sheet in a workbook, key in JSON, or Octave variable.")
    ] = None
    delimiter: Annotated[str | None, _reading("NAME", f"One of {', '.join(DELIMITERS)}.")] = None
    decimal: Annotated[
        str | None, _reading("NAME", f"The decimal mark: {' or '.join(DECIMALS)}.")
    ] = None
    encoding: Annotated[str | None, _reading("NAME", "The text's encoding, such as cp1251.")] = None


@dataclass
class ReadingRhs:
    rhs_format: Annotated[str | None, _reading("NAME", "B's format.")] = None
    rhs_skip_rows: Annotated[int, _reading("N", "Leave out B's first rows.")] = 0
    rhs_skip_columns: Annotated[int, _reading("N", "Leave out B's first columns.")] = 0
    rhs_sheet: Annotated[str | None, _reading("NAME", "B's sheet, key or variable.")] = None


def _run(
    name: str,
    files: dict[str, Any],
    solver: Solver,
    output: Output,
    hardware: Hardware,
    fold: int | None = None,
) -> Any:
    """Reads the `files`, each a path and its options, makes the call, and shows its result."""
    output.check()
    choices: Any = asdict(solver) | hardware.flags
    choices |= {"preset": hardware.preset, "config": hardware.config}
    ring, matrices = chosen_ring(choices), []
    stacked = name in _FOR_STACKS  # until A shows that it is a matrix
    with reporting():
        for path, options in files.values():
            matrix, its = load_matrix(path, ReadOptions(ring=ring, may_be_stack=stacked, **options))
            if its != ring and isinstance(its, BinaryField):
                note(f"working in {its}, as {display_name(path)} says")
                ring, choices["polynomial"] = its, its.polynomial
            matrices.append(matrix)
            stacked = matrices[0].ndim == 3
        if stacked:
            output.check_stack(name)
            choices["fold"] = fold
        elif fold is not None:
            raise InputError("--fold is only for a stack: leave it out")
        try:
            result = (_FOR_STACKS[name] if stacked else getattr(linear, name))(*matrices, **choices)
        except linear.ShapeError as error:
            places = ", ".join(f"{key} is {display_name(path)}" for key, (path, _) in files.items())
            raise InputError(f"{error} ({places})") from None
    key = "x" if name == "solve" else name
    if stacked:
        output.show_stack(result, key)
    else:
        output.show(result, key, matrices[0].shape[1])
    return result


def _command(name: str, summary: str) -> None:
    @app.command(name, help=summary)
    @with_flags("processor", "binary")
    def command(
        a: MatrixFile, solver: Solver, output: Output, reading: Reading, hardware: Hardware
    ) -> None:
        if getattr(_run(name, {"A": (a, asdict(reading))}, solver, output, hardware), name) is None:
            say("the matrix is singular, so it has no inverse")
            raise Exit(1)


@app.command()
@with_flags("processor", "binary")
def solve(
    a: MatrixFile,
    b: Annotated[str | None, Argument(metavar="[B]", help="Right-hand sides.")] = None,
    *,
    solver: Solver,
    output: Output,
    reading: Reading,
    rhs: ReadingRhs,
    hardware: Hardware,
    fold: Fold = None,
) -> None:
    """Solve A x = B. Without B, the last column of A is the right-hand side.

    A three-dimensional .npy is a stack of systems.
    """
    if a == b == "-":
        raise InputError("only one of A and B can come from standard input")
    files = {"A": (a, asdict(reading))}
    if b is not None:
        own = {name.removeprefix("rhs_"): value for name, value in asdict(rhs).items()}
        own["input_format"] = own.pop("format")
        files["B"] = b, asdict(reading) | own | {"rhs": True}
    found: Solution | Stack[Solution] = _run("solve", files, solver, output, hardware, fold)
    if isinstance(found, Stack):
        if places := [k for k, each in enumerate(found.results, 1) if each.x is None]:
            more = f", nor have {len(places) - 1:,} more" if len(places) > 1 else ""
            say(f"system {places[0]} has no solution{more}")
            raise Exit(1)
    elif found.x is None:
        say("the system has no solution")
        raise Exit(1)


@app.command()
@with_flags("processor", "binary")
def det(
    a: MatrixFile,
    solver: Solver,
    output: Output,
    reading: Reading,
    hardware: Hardware,
    fold: Fold = None,
) -> None:
    """The determinant of A, or of each matrix in a three-dimensional .npy."""
    _run("det", {"A": (a, asdict(reading))}, solver, output, hardware, fold)


_command("rank", "The rank of A.")
_command("rref", "The reduced row echelon form of A.")
_command("inverse", "The inverse of A.")
_command("nullspace", "A basis of the null space of A, one vector a row.")
