"""The regression: the testbench over several configurations and simulators."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ..constraints.devices import load_device
from ..flow.fpga.gates import USUAL_DEVICE, gates_of
from ..model.design.config import Config
from ..model.interface.registers import BUSES
from ..support.errors import InputError, ToolError
from ..support.parallel import workers
from ..support.plain import takes_numpy
from ..support.progress import note
from ..support.wording import option
from ..units.build import check_bus
from ..units.record import UnitRecord
from ..units.registry import UnitLike, find_unit, installed_units
from ..units.settings import ConfigLike, as_config
from .runner import Case, Check, Outcome, run_case
from .toolchain import SIMULATORS, missing_for


def _problems() -> dict[str, str | None]:
    return {name: missing_for(name) for name in SIMULATORS}


def _simulators(wanted: str | None, problems: dict[str, str | None]) -> list[str]:
    if wanted is not None:
        if wanted not in SIMULATORS:
            raise InputError(
                f"there is no simulator {wanted!r}: choose from {', '.join(SIMULATORS)}"
            )
        problems = {wanted: problems[wanted]}
    if all(problems.values()):
        raise ToolError("no simulator can run: " + "; or ".join(map(str, problems.values())))
    for name, problem in problems.items():
        if problem:
            note(f"not running under {name}: {problem}")
    return [name for name, problem in problems.items() if not problem]


def _designs(
    units: list[UnitLike | ConfigLike], bus: str | None, *, wrapped: bool
) -> tuple[dict[tuple[Config, str | None], bool], list[UnitRecord[Any]]]:
    """Each configuration with its bus, and whether every simulator runs it; and their records."""
    designs: dict[tuple[Config, str | None], bool] = {}
    records: dict[str, UnitRecord[Any]] = {}
    for unit in units or list(installed_units()):
        if isinstance(unit, str | UnitRecord):
            record = find_unit(unit)
            configs = list(record.test_configs) or [record.configure()]
            others = BUSES if record.library and wrapped and not bus else ()
        else:
            configs, others = [as_config(unit)], ()
            record = find_unit(configs[0].unit)
        if records.setdefault(record.name, record) is not record:
            raise InputError(f"two of the records are called {record.name}: run them one by one")
        for design in [(config, bus) for config in configs] + [(configs[-1], x) for x in others]:
            designs[design] = designs.get(design, False) or design == (configs[-1], bus)
    return designs, list(records.values())


def _findings(case: Case) -> tuple[list[Check], dict[str, bool], bytes | None]:
    """An outcome without its case: a class that came to a worker by value cannot go back."""
    outcome = run_case(case)
    return outcome.checks, outcome.corners, outcome.waves


@takes_numpy
def regress(
    units: Iterable[UnitLike | ConfigLike] = (),
    *,
    simulator: str | None = None,
    seed: int = 1,
    waves: bool = False,
    netlist: bool = False,
    device: str | None = None,
    bus: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    report: Callable[[Outcome], None] | None = None,
) -> list[Outcome]:
    """Runs the testbench, `jobs` cases at a time, or on the workers of a Dask `scheduler`.

    A unit's name or record stands for its test configurations, and no units for all that
    are installed. Without `simulator`, every one that is installed runs, but the slower one
    takes only each unit's last configuration, and with no units, only the two tests that between
    them hit every corner case. `report` is given each outcome as it comes.

    With `netlist`, the simulation is at gate level, for an iCE40 or a listed `device`, for whose
    DSPs the designs are then tiled. Each then also runs as users wire it, with `tready` and `tlast`
    tied, on the netlist of a plain script.

    With a `bus`, the units run behind its registers. Without, a unit also has one of its
    configurations behind each bus, if the unit speaks the command protocol.
    """
    check_bus(bus)
    if bus and netlist:
        raise InputError(f"{option('netlist')} has the unit alone: leave out {option('bus')}")
    if device and not netlist:
        raise InputError(f"{option('device')} chooses the gates: give {option('netlist', True)}")
    gates_of(target := load_device(device or USUAL_DEVICE))
    named = list(units)
    designs, records = _designs(named, bus, wrapped=not netlist)
    with workers(jobs, scheduler) as pool:
        simulators = _simulators(
            simulator or ("verilator" if netlist else None), pool.ask(_problems)
        )
        cases = [
            Case(
                config.for_dsp(target.dsp),
                name,
                seed,
                waves,
                netlist,
                bus=wrapper,
                device=device or USUAL_DEVICE,
                tied=tied,
                brief=not (named or bus) and name != simulators[0],
            )
            for (config, wrapper), everywhere in designs.items()
            for name in (simulators if everywhere else simulators[:1])
            for tied in ([False, True] if netlist else [False])
        ]
        outcomes = {}
        for number, findings in pool.run(_findings, cases, "Running the benches", records):
            outcomes[number] = Outcome(cases[number], *findings)
            if report:
                report(outcomes[number])
    return [outcomes[number] for number in range(len(cases))]


def junit(outcomes: Sequence[Outcome]) -> str:
    """A JUnit XML report, with a suite for each case."""
    root = Element("testsuites", name="congrua regress")
    for outcome in outcomes:
        name, failures = outcome.case.name, sum(c.failure is not None for c in outcome.checks)
        suite = SubElement(
            root, "testsuite", name=name, tests=str(len(outcome.checks)), failures=str(failures)
        )
        for check in outcome.checks:
            test = SubElement(
                suite, "testcase", classname=name, name=check.name, time=f"{check.seconds:.3f}"
            )
            if check.failure is not None:
                SubElement(test, "failure", message=check.failure).text = outcome.case.replay
    indent(root)
    return tostring(root, encoding="unicode", xml_declaration=True) + "\n"
