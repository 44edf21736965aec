"""congrua rational ..."""

from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Annotated, Any

from typer import Argument, Exit, Option, Typer

from ..host.online import evaluate
from ..host.rational import RationalUnit
from ..model.arithmetic.exact import parse_number, to_text
from ..model.rational.config import DEFAULT_FORMAT
from ..model.rational.lcf import lcf_encode
from ..model.rational.number import pair_text
from .console import print_json, reporting, say
from .flags import flattened
from .options import EngineName, Json, Where

app = Typer(help="Rational arithmetic on Kornerup and Matula's units.", no_args_is_help=True)

# Lets -3/4 through as an argument. A mistyped flag then fails as a number or as one too many.
_NEGATIVE_NUMBERS = {"ignore_unknown_options": True}
X = Annotated[str, Argument(metavar="X", help="An integer, a fraction or a decimal.")]
Y = Annotated[str, Argument(metavar="Y", help="An integer, a fraction or a decimal.")]


@dataclass
class RationalFlags(Where):
    format: Annotated[
        str | None,
        Option(
            metavar="KIND:N",
            help="fixed:N, floating:N or hyperbolic:M.",
            show_default=DEFAULT_FORMAT,
        ),
    ] = None
    width: Annotated[
        int | None, Option(help="Bits of an operand's terms.", show_default="fits")
    ] = None
    preset: Annotated[str | None, Option(help="Take the format from a preset.")] = None
    config: Annotated[
        str | None, Option(help="Take the format from a TOML file or a manifest.")
    ] = None
    as_json: Json = False


def _text(value: object) -> str:
    return to_text(value) if isinstance(value, Fraction | int) else str(value)


def _run(name: str, settings: RationalFlags, *operands: str) -> None:
    options = {key: value for key, value in asdict(settings).items() if key != "as_json"}
    with reporting(), RationalUnit(**options) as unit:
        found = getattr(unit, name)(*operands)
    if settings.as_json:
        document: dict[str, Any] = {
            "result": None if found.result is None else _text(found.result),
            "exact": found.exact,
            "flags": found.flags,
        }
        if found.quotients:
            document["quotients"] = list(map(_text, found.quotients))
            document["convergents"] = list(map(_text, found.convergents))
        print_json(document | {"engine": found.engine, "cycles": asdict(found.cycles)})
    elif found.quotients:
        print("quotients:  ", ", ".join(map(_text, found.quotients)))
        print("convergents:", ", ".join(map(_text, found.convergents)))
    elif found.result is not None:
        print(_text(found.result))
        if not found.exact and name != "recover":
            say(f"note: rounded into {unit.config.format}")
    if found.result is None:
        say("there is no such fraction")
        raise Exit(1)


def _unary(name: str, summary: str) -> None:
    @app.command(name, help=summary, context_settings=_NEGATIVE_NUMBERS)
    @flattened
    def command(x: X, settings: RationalFlags) -> None:
        _run(name, settings, x)


def _binary(name: str, summary: str) -> None:
    @app.command(name, help=summary, context_settings=_NEGATIVE_NUMBERS)
    @flattened
    def command(x: X, y: Y, settings: RationalFlags) -> None:
        _run(name, settings, x, y)


_unary("round", "The mediant rounding of X into the format.")
_binary("add", "X + Y, rounded. An operand that is not in the format is rounded first.")
_binary("sub", "X - Y, rounded as for add.")
_binary("mul", "X times Y, rounded as for add.")
_binary("div", "X divided by Y, rounded as for add.")
_binary("compare", "-1, 0 or 1 as X is below, at or above Y.")
_unary("cf", "The partial quotients and convergents of X.")


@app.command(context_settings=_NEGATIVE_NUMBERS)
@flattened
def recover(
    x: X,
    bound: Annotated[str, Option(metavar="D", help="The largest denominator.")],
    settings: RationalFlags,
) -> None:
    """The p/q with q <= D within 1/(2 D^2) of X."""
    _run("recover", settings, x, bound)


@app.command(context_settings=_NEGATIVE_NUMBERS)
@flattened
def reconstruct(
    residue: Annotated[str, Argument(metavar="R", help="An integer.")],
    modulus: Annotated[str, Option(metavar="M", help="Any modulus from 2 up.")],
    settings: RationalFlags,
) -> None:
    """The p/q = R mod M with |p|, q <= sqrt((M-1)/2)."""
    _run("reconstruct", settings, residue, modulus)


@app.command("eval", context_settings=_NEGATIVE_NUMBERS)
def evaluate_expression(
    expression: Annotated[str, Argument(metavar="EXPRESSION", help='As in "(1/2 + 1/3) * 6/5".')],
    engine: EngineName = None,
    width: Annotated[int | None, Option(help="Bits of a register.", show_default="fits")] = None,
    as_json: Json = False,
) -> None:
    """The exact value of an expression, on a tree of on-line cells."""
    with reporting():
        found = evaluate(expression, engine=engine, width=width)
    document = asdict(found)
    result = pair_text((document.pop("numerator"), document.pop("denominator")))
    if as_json:
        print_json({"result": result, "exact": True} | document)
    else:
        print(result)


@app.command(context_settings=_NEGATIVE_NUMBERS)
def lcf(x: X, as_json: Json = False) -> None:
    """The lexicographic continued fraction code of X, after its sign if it is negative."""
    value = parse_number(x.strip())
    code = "-" * (value < 0) + lcf_encode(max(value, -value))
    if as_json:
        print_json({"result": to_text(value), "lcf": code})
    else:
        print(code)
