"""Gives a command the flags of its dataclass arguments, and those of the units' parameters."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, is_dataclass, replace
from functools import cached_property, wraps
from typing import Annotated, Any

from typer import Option

from ..model.design.config import Config
from ..model.design.parameters import Parameter
from ..model.design.presets import PRESETS
from ..units.record import UnitRecord
from ..units.registry import find_unit, make_config
from ..units.settings import Settings, load_settings, merged

Records = Sequence[UnitRecord[Any]]
Command = Callable[..., None]

_PANEL = "Hardware"
_PREFIX = "unit__"  # keeps a unit's parameters apart from a command's own arguments
_SOURCES = {
    "preset": Parameter("preset", f"Sets them all: {', '.join(PRESETS)}.", metavar="NAME"),
    "config": Parameter("config", "Sets them all from a TOML file or a manifest.", metavar="FILE"),
}
_GIVES_WAY = "order", "bits"  # explore's flags, which yield to a unit's of the same name
_METAVARS = {int: "N", float: "X", str: "TEXT"}


@dataclass
class Hardware:
    """The units' `flags` that were given, as they were written, and where the rest come from."""

    flags: dict[str, Any]
    preset: str | None = None
    config: str | None = None

    @property
    def given(self) -> bool:
        return bool(self.flags) or (self.preset, self.config) != (None, None)

    @cached_property
    def settings(self) -> Settings:
        return load_settings(self.preset, self.config)

    def for_unit(self, unit: str) -> Config:
        return make_config(unit, **merged(self.settings, unit, find_unit(unit).parsed(self.flags)))


class Axes(Hardware):
    """`Hardware` for a sweep, where each flag takes a list or a range of values."""


def with_flags(*shown: str, hidden: Iterable[str] = ()) -> Callable[[Command], Command]:
    """`flattened`, for a command whose units are always the same."""
    return lambda command: flattened(
        command, list(map(find_unit, shown)), list(map(find_unit, hidden))
    )


def flattened(command: Command, shown: Records = (), hidden: Records = ()) -> Command:
    """Shows Typer each dataclass argument as its fields, and `Hardware` as the units' flags.

    The flags of `hidden` units are taken too, so that a unit can say that it has no such flag.
    """
    groups: dict[str, Any] = {}
    own: dict[str, inspect.Parameter] = {}
    for argument in inspect.signature(command, eval_str=True).parameters.values():
        if not is_dataclass(argument.annotation):
            own[argument.name] = argument
            continue
        groups[argument.name] = argument.annotation
        if argument.annotation not in (Hardware, Axes):
            own |= inspect.signature(groups[argument.name]).parameters

    flags, swept = _merged(shown), Axes in groups.values()
    own = {name: x for name, x in own.items() if not (name in _GIVES_WAY and name in flags)}
    arguments = list(own.values())
    if swept or Hardware in groups.values():
        arguments += [
            _argument(
                each, swept=swept and name not in _SOURCES, hidden=name not in flags | _SOURCES
            )
            for name, each in (flags | _merged(hidden) | flags | _SOURCES).items()
            if name not in own
        ]

    @wraps(command)
    def wrapper(**values: Any) -> None:
        units = {key: values.pop(key) for key in list(values) if key.startswith(_PREFIX)}
        given = {key.removeprefix(_PREFIX): x for key, x in units.items() if x is not None}
        sources = {name: given.pop(name, None) for name in _SOURCES}
        for name, group in groups.items():
            if group in (Hardware, Axes):
                values[name] = group(given, **sources)
            else:
                fields = inspect.signature(group).parameters
                values[name] = group(**{key: values.pop(key) for key in fields if key in own})
        command(**values)

    keywords = [argument.replace(kind=argument.KEYWORD_ONLY) for argument in arguments]
    wrapper.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {argument.name: argument.annotation for argument in keywords}
    return wrapper


def _merged(records: Records) -> dict[str, Parameter]:
    """The units' flags. Where they mean different things by one, its help gives each meaning."""
    flags: dict[str, Parameter] = {}
    for record in records:
        for name, each in record.flags.items():
            first = flags.setdefault(name, each)
            if each.help not in first.help:
                flags[name] = replace(first, help=f"{first.help} For {record.name}: {each.help}")
    return flags


def _argument(each: Parameter, *, swept: bool, hidden: bool) -> inspect.Parameter:
    kind: Any = str if swept or each.parse else each.kind
    flag = "--" + each.name.replace("_", "-")
    option = Option(
        f"{flag}/--no-{flag[2:]}" if kind is bool else flag,
        metavar="VALUES" if swept else each.metavar or _METAVARS.get(each.kind),
        help=each.help.replace("[", r"\[") + (" Required." if each.required else ""),
        show_default=each.shown or False,
        rich_help_panel=_PANEL,
        hidden=hidden,
    )
    return inspect.Parameter(
        _PREFIX + each.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[kind | None, option],
    )
