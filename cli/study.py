"""congrua study ..."""

from typing import Annotated

from typer import Argument, BadParameter, Option, Typer

from ..exploration.studies.growth import study_growth
from ..exploration.studies.hilbert import study_hilbert
from ..exploration.studies.rank import study_rank
from ..host.files.reader import read_matrix
from ..model.arithmetic.exact import parse_number
from .console import reporting
from .flags import flattened
from .options import Bits, EngineName
from .reports import ReportOutput

app = Typer(help="Experiments that show how wide to build.", no_args_is_help=True)
MatrixFile = Annotated[str | None, Argument(metavar="[A]", help="A matrix file.")]
Seed = Annotated[int, Option(min=0, help="Chooses the random numbers.")]


@app.command()
@flattened
def hilbert(
    output: ReportOutput,
    format: Annotated[
        str, Option(metavar="KIND:N", help="The rational format.")
    ] = "hyperbolic:2^48",
    orders: Annotated[str, Option(metavar="VALUES", help="A list or a range.")] = "2..16",
    samples: Annotated[int, Option(help="Scaled matrices of each order.")] = 1,
    seed: Seed = 1,
    engine: EngineName = None,
) -> None:
    """Digits lost in inverting Hilbert matrices, in a rational format and in floating point."""
    output.check()
    with reporting():
        report = study_hilbert(format, orders, engine=engine, samples=samples, seed=seed)
    output.show(report)


@app.command()
@flattened
def growth(
    output: ReportOutput,
    a: MatrixFile = None,
    order: Annotated[
        int | None, Option(help="Instead of a file: the order.", show_default="12")
    ] = None,
    bits: Bits = None,
    width: Annotated[
        str, Option(metavar="VALUES", help="Count primes of these widths.")
    ] = "12,16,18,24,32,64",
    seed: Seed = 1,
) -> None:
    """The word length that each method needs, and the primes that residues need instead."""
    output.check()
    with reporting():
        matrix = None if a is None else read_matrix(a)
        report = study_growth(matrix, order=order, bits=bits, widths=width, seed=seed)
    output.show(report)


@app.command()
@flattened
def rank(
    output: ReportOutput,
    a: MatrixFile = None,
    sigma: Annotated[float, Option(help="The noise's standard deviation.")] = 0.3,
    tolerances: Annotated[
        str, Option(metavar="LIST", help="In multiples of sigma.")
    ] = "1,10/3,5,10",
    trials: Annotated[int, Option(help="Noisy copies of the matrix.")] = 200,
    seed: Seed = 1,
) -> None:
    """The effective rank of a noisy matrix by LU and by SVD. Without A, Turner's table 7."""
    output.check()
    try:
        multiples = [float(parse_number(text.strip())) for text in tolerances.split(",")]
    except (ValueError, OverflowError):
        raise BadParameter("write numbers with commas between", param_hint="--tolerances") from None
    with reporting():
        matrix = None if a is None else read_matrix(a)
        report = study_rank(matrix, sigma=sigma, tolerances=multiples, trials=trials, seed=seed)
    output.show(report)
