"""All that the rest of Congrua needs to know about one unit."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cached_property, partial
from random import Random
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, TypeVar

from ..circuits.circuit import Circuit
from ..families.resources import Resources
from ..model.arithmetic.expressions import parse_whole
from ..model.design.config import Config
from ..model.design.parameters import Parameter, parameters_of
from ..model.interface.packets import Packet, Reply, UnitModel
from ..model.interface.protocol import Command
from ..model.interface.stimulus import Script
from ..support.errors import InputError, ToolError
from ..support.plain import plain
from ..support.sources import PACKAGE, code_digest
from ..support.wording import option
from .lazy import Lazy

if TYPE_CHECKING:
    from ..hw.base.streams import Unit

C = TypeVar("C", bound=Config)

# The commands' own flags, and the keys that stand beside parameters in files and reports.
_RESERVED = frozenset(
    """basis brams bus caveat cells clock config csv cycles device dsps ffs fits help html jobs
    json junit luts method name netlist output pareto preset primes reason recommended rhs route
    save scheduler seed simulator synth timeout tools unit verify version waves workload
    """.split()  # noqa: SIM905
)

RECORDS: dict[str, "UnitRecord[Any]"] = {}  # the newest of each name


class Datasheet(NamedTuple):
    """A template in flow/templates/datasheets, and the values that it needs beyond the usual."""

    template: str
    values: Mapping[str, Any]


class Trial(NamedTuple):
    """A sweep's job on one design: its predicted `cycles`, and how to `run` it on an engine.

    `basis` is "mean" if the cycles are an average over random operands.
    """

    cycles: int
    run: Callable[[UnitModel], int]
    basis: Literal["mean"] | None = None
    primes: int | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class UnitRecord(Generic[C]):
    """A unit, under the name that its config's class gives. Making the record makes it known.

    Only the first four fields are required. Each function takes the unit's configuration.

    - `model` gives the golden model, and `hardware` the Amaranth `Unit`.
    - `stimulus` also takes a seeded generator, and gives one script of each kind. A script is a
      list of packets that depend on nothing sent before them.
    - `test_configs` are those that `regress` runs. Unless given, it runs the default one.
    - `corners` names the cases that a bench must hit. `corners_hit` takes the model, a packet
      and its reply, and names those that this packet has hit.
    - `datasheet` gives Markdown for the datasheet, to follow the layouts of the words.
    - `resources` estimates the area, so that `explore` needs no synthesis.
    - `trial` is what `explore` times, and `job` says so in words. It also takes the number of the
      workload's entries and the largest of them. Unless given, it is one round of the stimulus.
    """

    config: type[C]
    model: Callable[[C], UnitModel]
    hardware: Callable[[C], "Unit"]
    stimulus: Callable[[C, Random], Iterable[Script]]

    title: str = "A unit"
    test_configs: Sequence[C] = ()
    corners: Callable[[C], Iterable[str]] = lambda config: ()
    corners_hit: Callable[[Any, Packet, Reply], Iterable[str]] = lambda model, packet, reply: ()
    datasheet: Callable[[C], Datasheet | str] = lambda config: ""
    resources: Callable[[C], Resources] | None = None
    trial: Callable[[C, int, int], Trial] | None = None
    job: str = "one round of its stimulus"  # it may mention the {workload}

    # The rest serves Congrua's own units, and may change.
    # Shorter stimulus, for the bundle's testbench.
    brief_stimulus: Callable[[C, Random], Iterable[Script]] | None = None
    # The circuits inside it by name, for `prove`, unless the whole unit is one circuit.
    circuits: Callable[[C], Mapping[str, Circuit]] = lambda config: {}
    # If the unit needs no `tlast` to tell its items apart, the words of each.
    item_words: Callable[[C], int | None] = lambda config: None
    # A unit that solves systems lists its methods, the default first, and needs no `trial`.
    methods: tuple[str, ...] = ()
    # Turns a sweep's values into parameters, where a sweep has a shorthand for them.
    from_sweep: Callable[[dict[str, Any]], dict[str, Any]] = dict
    # The parameters that hold a workload of so many rows and columns, unless they are given.
    sized: Callable[[int, int], dict[str, Any]] = lambda rows, columns: {}
    # The designs to search, given some parameters, if its lanes are not a DSP each.
    candidates: Callable[[dict[str, Any]], Iterator[dict[str, Any]]] | None = None
    # The designs to compare when no parameter has several values, and what sets a design's result
    # apart from the others', which keeps it from being recommended in their place.
    alternatives: Callable[[dict[str, Any]], Iterator[dict[str, Any]]] | None = None
    caveat: Callable[[C], str | None] = lambda config: None
    # If the unit speaks the command protocol: its commands, what it answers to IDENTIFY, and the
    # name of its C library's templates in flow/templates/c.
    commands: Callable[[C], tuple[Command, ...]] = lambda config: ()
    description: Callable[[C], dict[str, int]] = lambda config: {}
    library: str | None = None
    # Whether it takes parameters from the presets and configs of other units that say so too, and
    # those that it does not, since their names mean something else there.
    shares_parameters: bool = False
    own_parameters: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        kind: Any = self.config
        if not (isinstance(kind, type) and issubclass(kind, Config) and is_dataclass(kind)):
            raise InputError("a unit's config must be a dataclass that is derived from Config")
        if not re.fullmatch(r"[a-z][a-z0-9]*(_[a-z0-9]+)*", str(getattr(kind, "unit", ""))):
            raise InputError(
                f"{kind.__name__} needs a class variable `unit`: a name of small letters, digits "
                "and single underscores"
            )
        if taken := sorted(_RESERVED & self.parameters.keys()):
            raise InputError(
                f"{kind.__name__} cannot have a field {taken[0]!r}: a command uses that name"
            )
        self.take_name()

    def take_name(self) -> None:
        """Makes this the unit of its name, in place of any earlier one that is not built in."""
        holder = RECORDS.get(self.name, self)
        if holder is not self and holder.is_built_in:
            raise InputError(
                f"the name {self.name} is that of a unit of Congrua's: derive a config with a "
                "`unit` of its own"
            )
        RECORDS[self.name] = self

    @property
    def name(self) -> str:
        return self.config.unit

    @property
    def is_built_in(self) -> bool:
        return self.config.__module__.partition(".")[0] == PACKAGE

    @property
    def is_pipeline(self) -> bool:
        from ..hw.base.pipeline import Pipeline

        kind = self.hardware.load() if isinstance(self.hardware, Lazy) else self.hardware
        return isinstance(kind, type) and issubclass(kind, Pipeline)

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """A user's whole numbers may be moduli, and so may be written as those are."""
        found = parameters_of(self.config)
        for name, each in found.items():
            if each.kind is int and not each.parse and not self.is_built_in:
                found[name] = replace(each, parse=partial(parse_whole, name))
        return found

    @cached_property
    def flags(self) -> dict[str, Parameter]:
        """The parameters and their aliases."""
        return self.parameters | {
            x.alias.name: x.alias for x in self.parameters.values() if x.alias
        }

    def parsed(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The parameters for what a user gave. One that is None is left out."""
        given = {name: plain(value) for name, value in given.items() if value is not None}
        for name in sorted(given.keys() - self.flags.keys()):
            known = ", ".join(map(option, self.parameters)) or "no parameters"
            raise InputError(f"{self.name} has no {option(name)}: it takes {known}")
        found = {name: each.taken_from(given) for name, each in self.parameters.items()}
        return {name: value for name, value in found.items() if value is not None}

    def configure(self, **given: Any) -> C:
        """The unit's configuration. A parameter that is None takes its default."""
        chosen = self.parsed(given)
        for name, each in self.parameters.items():
            if each.required and name not in chosen:
                raise InputError(f"{self.name} needs {option(name)}")
        try:
            return self.config(**chosen)
        except InputError:
            raise
        except ValueError as error:  # the usual way for a user's config to refuse
            raise InputError(f"{self.name}: {error}") from error

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process has the built-in units. Any other goes whole, with its code's digest."""
        if self.is_built_in:
            return _built_in, (self.name,)
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        modules = (getattr(value, "__module__", None) or "" for value in values.values())
        tops = {module.partition(".")[0] for module in modules}
        packages = sorted(tops - {PACKAGE, "", "__main__", "builtins", "functools"})
        return _arrived, (values, packages, code_digest(*packages))


def _built_in(name: str) -> UnitRecord[Any]:
    from .registry import find_unit  # a new process has no record until this is imported

    return find_unit(name)


def _arrived(values: dict[str, Any], packages: list[str], expected: str) -> UnitRecord[Any]:
    if code_digest(*packages) != expected:
        raise ToolError(f"a worker has another version of {', '.join(packages)}: install this one")
    return UnitRecord(**values)
