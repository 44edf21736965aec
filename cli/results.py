"""Prints or writes the result of a linear-algebra command."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, fields, replace
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ..host.files import writer
from ..host.options import RESIDUE_METHODS
from ..host.results import Nullspace, Result, Solution, Stack, nullity
from ..host.systolic import UNIT as SYSTOLIC
from ..model.arithmetic.exact import parse_number, rounded_decimal, to_text
from ..support.errors import InputError
from ..support.output import check_writable
from .console import print_json, reporting, save, say
from .options import Json

_LONGEST_DETAIL = 20
_WITH_PRIMES = *RESIDUE_METHODS, SYSTOLIC
_OF_THE_STACK = "engine", "cycles", "predicted_cycles"


def _mapped(value: Any, convert: Callable[[Fraction], str]) -> Any:
    if isinstance(value, list):
        return [_mapped(item, convert) for item in value]
    return convert(value) if isinstance(value, Fraction) else value


@dataclass
class Output:
    as_json: Json = False
    output: Annotated[
        Path | None,
        Option(
            "-o", "--output", metavar="FILE", help="Write the result to .txt, .csv, .json or .mtx."
        ),
    ] = None
    output_format: Annotated[
        str | None,
        Option(metavar="NAME", help=f"Whatever FILE's name: {', '.join(writer.OUTPUT_FORMATS)}."),
    ] = None
    digits: Annotated[
        int | None,
        Option(
            metavar="N",
            min=1,
            max=writer.MAX_DECIMAL_DIGITS,
            help="Add decimals of N significant digits.",
        ),
    ] = None

    def check(self) -> None:
        """Finds a bad path before the work is done, not after."""
        if self.output:
            writer.output_format(self.output, self.output_format)
            check_writable(self.output)
        elif self.output_format:
            raise InputError("--output-format needs -o FILE")

    def check_stack(self, command: str) -> None:
        if command == "solve" and (kind := self._kind()) in ("csv", "mtx"):
            raise InputError(f"a stack's solutions are no matrix: write text or JSON, not {kind}")

    def _kind(self) -> str:
        return writer.output_format(self.output, self.output_format) if self.output else "text"

    def _described(self, result: Result, key: str) -> tuple[dict[str, Any], str]:
        """The JSON object, and the lines of decimals if any were asked for.

        Only JSON has a solution's null space, so it is not made for any other output.
        """
        if isinstance(result, Solution) and not (self.as_json or self._kind() == "json"):
            result = replace(result, nullspace=None)
        value, document = getattr(result, key), _document(result)
        if not (digits := self.digits) or value is None or key == "rank":
            return document, ""
        document["decimals"] = _mapped(value, lambda x: rounded_decimal(x, digits))
        cells = document["decimals"] if isinstance(value, list) else [[document["decimals"]]]
        return document, writer.aligned(cells, "# ") if any(cells) else ""

    def show_stack(self, stack: Stack[Any], key: str) -> None:
        """Shows a stack. As text, determinants are a column, and each solution has a heading."""
        described = [self._described(result, key) for result in stack.results]
        members = [
            {k: x for k, x in each.items() if k not in _OF_THE_STACK} for each, _ in described
        ]
        document = _document(replace(stack, results=[])) | {"results": members}
        if (kind := self._kind()) == "json":
            text = json.dumps(document) + "\n"
        elif key == "det":
            with reporting():
                text = writer.format_matrix([[result.det] for result in stack.results], 1, kind)
            text += "".join(decimals for _, decimals in described if kind == "text")
        else:
            text = "".join(
                f"# system {k}: {each['status']}\n{writer.aligned(each.get('x', []))}{decimals}"
                for k, (each, decimals) in enumerate(described, 1)
            )
        if self.output:
            save({self.output: text})
        if self.as_json:
            print_json(document)
            return
        print("" if self.output else text, end="")
        if any(each.get("status") == "many" for each in members):
            say("note: with many solutions, free unknowns are 0, and --json adds the null space")
        _summarise(stack)

    def show(self, result: Result, key: str, unknowns: int) -> None:
        value = getattr(result, key)
        rows = value if isinstance(value, list) else [] if value is None else [[Fraction(value)]]
        document, decimals = self._described(result, key)

        if self.output and value is not None:
            kind = self._kind()
            with reporting():
                text = writer.format_matrix(rows, len(rows[0]) if rows else unknowns, kind)
            extra = decimals if kind == "text" else ""
            save({self.output: json.dumps(document) + "\n" if kind == "json" else text + extra})
        if self.as_json:
            print_json(document)
        else:
            table = "" if self.output else writer.aligned(_mapped(rows, to_text))
            print(table + decimals, end="")
            _summarise(result)


def _document(result: Result) -> dict[str, Any]:
    document = {
        field.name: _mapped(getattr(result, field.name), to_text) for field in fields(result)
    }
    if (least := document.get("denominator")) is not None:
        numerators = [list(map(to_text, row)) for row in document["numerators"]]
        document |= {"numerators": numerators, "denominator": to_text(least)}
    cycles = asdict(document.pop("cycles"))
    document |= document.pop("details")
    if result.method not in _WITH_PRIMES:
        del document["primes"]
    if result.method in _WITH_PRIMES or result.engine != "model" or result.cycles.total:
        document["predicted_cycles" if result.engine == "model" else "cycles"] = cycles
    return {name: item for name, item in document.items() if item is not None}


def _summarise(result: Result) -> None:
    if isinstance(result, Solution) and result.status == "many":
        say(
            f"note: there are many solutions; this one has its {nullity(result)} free "
            "unknowns at 0, and --json adds the null space"
        )
    if isinstance(result, Nullspace) and not result.nullspace:
        say("note: the null space holds only the zero vector")
    parts = [result.engine, result.method]
    if count := len(result.primes):
        parts.append(f"{count} prime{'s' * (count != 1)}")
    if result.cycles.total and result.engine != "model":
        parts.append(f"{result.cycles.total:,} cycles ({result.cycles.compute:,} computing)")
    say(", ".join(parts))
    for name, value in result.details.items():
        if isinstance(value, dict):
            value = ", ".join(f"{count:,} {key}" for key, count in value.items())
        if not isinstance(value, list):
            long = len(str(value)) > _LONGEST_DETAIL and str(value).isdigit()
            say(
                f"  {name.replace('_', ' ')}: "
                f"{rounded_decimal(parse_number(value), 4, up=True) if long else value}"
            )
