"""congrua regress."""

import sys
from functools import partial
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from ..sim.toolchain import SIMULATORS
from ..support.errors import InputError
from ..support.output import check_writable, write_files
from .console import print_json, reporting, save, say
from .flags import Hardware
from .options import Bus, Jobs, Json, Scheduler

if TYPE_CHECKING:
    from ..sim.runner import Outcome


def _report(outcome: "Outcome", *, is_result: bool) -> None:
    """Prints a case's verdict. In a terminal it goes with the notes, clear of the progress bar."""
    line = f"{'PASS' if outcome.passed else 'FAIL'} {outcome.case.name}"
    if is_result and not (sys.stdout.isatty() and sys.stderr.isatty()):
        print(line, flush=True)
    else:
        say(line)


def regress(
    units: Annotated[list[str] | None, Argument(metavar="[UNIT ...]", show_default="all")] = None,
    *,
    simulator: Annotated[
        str | None, Option(metavar="|".join(SIMULATORS), show_default="both")
    ] = None,
    seed: Annotated[int, Option(help="Chooses the stimulus.")] = 1,
    junit: Annotated[Path | None, Option(metavar="FILE", help="Write a JUnit report.")] = None,
    waves: Annotated[
        bool, Option("--waves", help="Write a VCD file for each case to waves/.")
    ] = False,
    netlist: Annotated[
        bool, Option("--netlist", help="Run on Yosys's gates, not the source.")
    ] = False,
    device: Annotated[
        str | None,
        Option(help="Whose gates: an iCE40, ECP5, Nexus or Xilinx 7.", show_default="ice40-up5k"),
    ] = None,
    bus: Bus = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
    hardware: Hardware,
) -> None:
    """Hold the emitted Verilog to the model, over several designs or the one that is given."""
    from ..sim import regress as regression

    if hardware.given and not units:
        raise InputError("name the unit that the hardware flags are for")
    chosen = [hardware.for_unit(unit) if hardware.given else unit for unit in units or []]
    if junit:
        check_writable(junit)
    with reporting():
        outcomes = regression.regress(
            chosen,
            simulator=simulator,
            seed=seed,
            waves=waves,
            netlist=netlist,
            device=device,
            bus=bus,
            jobs=jobs,
            scheduler=scheduler,
            report=partial(_report, is_result=not as_json),
        )

    checks = [(outcome.case, check) for outcome in outcomes for check in outcome.checks]
    failures = [
        {"case": case.name, "test": check.name, "message": check.failure, "replay": case.replay}
        for case, check in checks
        if check.failure is not None
    ]
    passed = len(checks) - len(failures)
    corners: dict[str, dict[str, bool]] = {}
    for outcome in outcomes:
        seen = corners.setdefault(outcome.case.config.unit, {})
        seen |= {name: hit or seen.get(name, False) for name, hit in outcome.corners.items()}
    if as_json:
        counts = {"passed": passed, "failed": len(failures), "seed": seed}
        print_json(counts | {"failures": failures, "corners": corners})
    else:
        for unit, seen in corners.items():
            hits = [name for name, hit in seen.items() if hit]
            summary = f"{unit} hit {len(hits)} of {len(seen)} corner cases: {'; '.join(hits)}"
            print(fill(summary, 100, subsequent_indent="  "))
        for failure in failures:
            print("\n{case}, {test}: {message}\n  replay: {replay}".format(**failure))
        print(f"{passed} passed, {len(failures)} failed")

    if junit:
        write_files({junit: regression.junit(outcomes)})
    save({Path("waves", f"{o.case.name}-{seed}.vcd"): o.waves for o in outcomes if o.waves})
    if failures:
        raise Exit(1)
