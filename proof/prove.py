"""`prove`: from a unit's config to the verdict on each of its circuits."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from ..circuits.circuit import Circuit
from ..circuits.words import Word
from ..constraints.devices import DeviceLike, load_device
from ..flow.verilog.lowering import lower
from ..hw.arithmetic.circuit import CircuitBlock
from ..model.design.config import Config
from ..model.design.pipelined import PipelinedConfig
from ..model.interface.packets import Layout
from ..support.errors import InputError
from ..support.output import write_files
from ..support.progress import progress
from ..units.build import build_top
from ..units.registry import find_unit
from ..units.settings import ConfigLike, as_config
from .goals import Case, Obligation, Pins
from .netlist import UnprovedError
from .search import counterexample
from .smt import Solver

_ALWAYS = (
    "The printer writes the cells that were proved, and a tool gives them their usual meaning.",
    "Every input is within its range.",
    "The handshake is outside the proof, which shows only that all the datapath's registers share "
    "one enable.",
    "The solver is right, and so is the checker, which reads the cells and chains the lemmas. It "
    "asks the solver all but one theorem: a multiple of m between -m and m is 0.",
)
_PARSED = (
    "The formula was parsed rightly, and its powers, determinants and numerators equal their "
    "expansions by squaring and by Laplace's theorem."
)
_INSIDE = (
    "Each circuit was proved by itself. The controller, the memories and the adders and reducers "
    "that are not built from circuits are outside the proof."
)


@dataclass(frozen=True, kw_only=True)
class Proof:
    """Whether a design is `proved`, by how many `lemmas`, and under which `assumptions`.

    If it is not, `failure` names the step that did not hold. A `counterexample`, if one was found,
    has the `inputs`, and an output that the gates `got` wrong with its `expected` value.
    """

    proved: bool
    lemmas: int
    assumptions: list[str]
    circuits: list[str] = field(default_factory=list)
    failure: str | None = None
    counterexample: dict[str, dict[str, int]] | None = None


def prove(
    config: ConfigLike,
    *,
    smt: str | PathLike[str] | None = None,
    device: DeviceLike | None = None,
) -> Proof:
    """Shows that a unit's circuits give the specified result for every permitted input.

    With a folder `smt`, each lemma that held is written there as SMT-LIB, and is unsatisfiable.
    With a `device`, it is the design that `generate` writes for that.
    """
    config = as_config(config)
    config = config if device is None else config.for_dsp(load_device(device).dsp)
    solver = Solver()
    found = verdict(obligations(config), solver)
    if smt is not None:
        texts = enumerate(solver.lemmas.items(), 1)
        write_files({Path(smt, f"{k:06}.smt2"): f"{title}\n{text}" for k, (text, title) in texts})
    return found


def verdict(tasks: Iterator[Obligation], solver: Solver) -> Proof:
    """Goes on after a failure, so that the lemmas of the other circuits are there too."""
    assumptions, names, failures, wrong = dict.fromkeys(_ALWAYS), [], [], None
    for task in tasks:
        names.append(task.name)
        assumptions |= dict.fromkeys([_PARSED] * bool(task.values) + [_INSIDE] * (not task.path))
        texts = (given.text for claim in task.claims for given in claim.given)
        assumptions |= dict.fromkeys(f"In every word, {text}." for text in texts)
        if missing := task.outputs.keys() - {claim.output for claim in task.claims}:
            outputs = " and ".join(sorted(missing))
            failures.append(f"{task.name}: Congrua cannot yet prove its {outputs}")
            continue
        for when in {tuple(claim.when.items()): claim.when for claim in task.claims}.values():
            case = None
            try:
                case = Case(task, when)
                case.prove(solver)
            except (UnprovedError, KeyError) as error:
                step = "a hint is missing" if isinstance(error, KeyError) else error
                where = "".join(f", with {name} = {value}" for name, value in when.items())
                failures.append(f"{task.name}{where}: {step}")
                wrong = wrong or (_searched(case) if case else None)
                break
    return Proof(
        proved=not failures,
        lemmas=len(solver.lemmas),
        assumptions=list(assumptions),
        circuits=names,
        failure="; ".join(failures) or None,
        counterexample=wrong,
    )


def _searched(case: Case) -> dict[str, dict[str, int]] | None:
    try:
        return counterexample(case)
    except UnprovedError:  # the gates cannot even be read as a function of one word
        return None


def obligations(config: Config) -> Iterator[Obligation]:
    """A pipeline is proved from port to port. Any other unit's circuits are proved one by one."""
    if isinstance(config, PipelinedConfig):
        yield _whole(config)
        return
    circuits = find_unit(config.unit).circuits(config)
    if not circuits:
        raise InputError(
            f"this {config.unit} has no circuit to prove: those of mulmod, formula, mac, systolic, "
            "the array's lanes and binary with an odd modulus can be"
        )
    for name, circuit in circuits.items():
        yield alone(name, circuit)


def _whole(config: PipelinedConfig) -> Obligation:
    progress(f"Generating {config.unit}")
    claims, values = config.specification
    return Obligation(
        config.unit,
        lower(build_top(config, None), is_ours=True),
        _fields("s_axis_tdata", config.input_layout, config.input_ranges),
        _fields("m_axis_tdata", config.output_layout, {}),
        config.stages,
        claims,
        values,
        config.circuit,
        config.schedule,
        "/unit",
    )


def _fields(port: str, layout: Layout, ranges: Mapping[str, tuple[int, int]]) -> dict[str, Pins]:
    return {
        name: Pins(port, offset, each.bits, *ranges.get(each.name, (each.least, each.most)))
        for name, each, offset in layout.entries()
    }


def alone(name: str, circuit: Circuit) -> Obligation:
    """A circuit as a block of its own, which is built just as it is inside a unit."""

    def pins(words: Mapping[str, Word]) -> dict[str, Pins]:
        return {port: Pins(port, 0, len(x), x.low, x.high) for port, x in words.items()}

    block = CircuitBlock(circuit)
    modules, inputs, outputs = (
        lower(block, is_ours=True),
        pins(circuit.inputs),
        pins(circuit.outputs),
    )
    return Obligation(
        name, modules, inputs, outputs, block.latency, circuit.claims, (), circuit, circuit.fastest
    )
