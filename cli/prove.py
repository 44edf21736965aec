"""congrua prove."""

from dataclasses import asdict
from pathlib import Path
from textwrap import fill
from typing import Annotated

from typer import Argument, Exit, Option

from ..support.errors import InputError
from .console import print_json, reporting
from .flags import Hardware
from .options import UNIT_HELP, Json


def prove(
    unit: Annotated[
        str | None, Argument(metavar="UNIT", help=f"{UNIT_HELP} A manifest has its own.")
    ] = None,
    *,
    hardware: Hardware,
    smt: Annotated[
        Path | None, Option(metavar="DIR", help="Write each lemma there, as SMT-LIB.")
    ] = None,
    device: Annotated[
        str | None, Option(help="Prove the design that generate writes for this device.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Prove that a unit's circuits give the specified result for every permitted input."""
    from ..proof.prove import prove as prove_unit

    unit = unit or hardware.settings.unit
    if unit is None:
        raise InputError(f"name the unit to prove. {UNIT_HELP}")
    with reporting():
        proof = prove_unit(hardware.for_unit(unit), smt=smt, device=device)
    if as_json:
        print_json({key: value for key, value in asdict(proof).items() if value is not None})
    elif proof.proved:
        print(f"Proved, by {proof.lemmas:,} lemmas: {', '.join(proof.circuits)}. This assumes:")
        for text in proof.assumptions:
            print(fill(text, 100, initial_indent="- ", subsequent_indent="  "))
    else:
        print(f"Not proved. {proof.failure}.")
        for role, numbers in (proof.counterexample or {}).items():
            print(f"{role:>10}: {', '.join(f'{name} = {x}' for name, x in numbers.items())}")
    if not proof.proved:
        raise Exit(1)
