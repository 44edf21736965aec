"""congrua explore."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from ..constraints.devices import REFERENCE
from ..support.errors import NoAnswerError
from ..support.output import write_files
from ..units.settings import config_text
from .console import reporting, say
from .flags import Axes
from .options import Bits, DeviceName, Jobs, Liberty, Scheduler, Seed, Unit
from .reports import ReportOutput


@dataclass
class Plan:
    workload: Annotated[
        str | None, Option(metavar="A", help="A system's file, as solve takes it.")
    ] = None
    rhs: Annotated[str | None, Option(metavar="B", help="The workload's right-hand sides.")] = None
    order: Annotated[
        int | None, Option(help="Instead of a file: the order.", show_default="64")
    ] = None
    bits: Bits = None
    method: Annotated[str, Option(metavar="NAME", help="auto, rns or lift.")] = "auto"
    device: DeviceName = REFERENCE
    synth: Annotated[bool, Option("--synth", help="Add Yosys's area.")] = False
    route: Annotated[bool, Option("--route", help="Add nextpnr's clock, and the time.")] = False
    liberty: Liberty = None
    clock: Annotated[
        float | None, Option(metavar="MHZ", help="A clock to assume, where nothing is routed.")
    ] = None
    verify: Annotated[bool, Option("--verify", help="Simulate, and compare the cycles.")] = False
    seed: Seed = 1
    timeout: Annotated[
        float | None, Option(metavar="SECONDS", min=0, help="For each run of Yosys or nextpnr.")
    ] = None
    jobs: Jobs = None
    scheduler: Scheduler = None


def explore(
    unit: Unit,
    axes: Axes,
    plan: Plan,
    output: ReportOutput,
    save: Annotated[
        Path | None, Option(metavar="FILE", help="Write the best point as a config.")
    ] = None,
) -> None:
    """Sweep or search a unit's parameters, and recommend the fastest design that fits.

    A unit's flag takes a list such as 12,18,24, a range such as 4..16:4, or doubling, 4..64:x2.
    """
    from ..exploration import sweep

    output.check(save)
    with reporting():
        choices = asdict(plan) | axes.flags
        found = sweep.explore(unit, preset=axes.preset, config=axes.config, **choices)
    output.show(found.report)
    if save:
        if found.best is None:
            lack = "was measured" if plan.liberty else f"fits {plan.device}"
            raise NoAnswerError(f"no point {lack}, so {save} was not written")
        write_files({save: config_text(found.best)})
        say(f"wrote {save}")
    if wrong := sum(point.get("verified") is False for point in found.points):
        say(f"{wrong} of the points were not simulated in the cycles that were predicted")
        raise Exit(1)
