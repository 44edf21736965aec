"""A config's fields as parameters. Flags, their help, sweeps and config keys all come from here."""

from collections.abc import Callable
from dataclasses import MISSING, dataclass, field, fields, replace
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

from ...support.errors import InputError
from ...support.wording import option


@dataclass(frozen=True)
class Parameter:
    """One parameter. `kind` is int, float, bool or str, and `shown` is the default in the help.

    With a `parse`, a user may write the value as text of another form. An `alias` is a second
    name for the parameter, with a `parse` of its own. If it `is_one_text`, a sweep does not cut it
    at commas.
    """

    name: str
    help: str = ""
    kind: type = str
    shown: str | None = None
    metavar: str | None = None
    parse: Callable[[Any], Any] | None = None
    alias: "Parameter | None" = None
    required: bool = False
    is_one_text: bool = False

    def taken_from(self, given: dict[str, Any]) -> Any:
        """The parameter's value among what a user gave, under either name, or None."""
        value = given.get(self.name)
        if value is not None and self.parse:
            value = self.parse(value)
        other = self.alias and self.alias.taken_from(given)
        if self.alias and None not in (value, other) and value != other:
            both = f"{option(self.alias.name)} and {option(self.name)}"
            raise InputError(f"{both} differ: give only one")
        return other if value is None else value


def parameter(
    default: Any = MISSING,
    help: str = "",
    *,
    shown: str | None = None,
    metavar: str | None = None,
    parse: Callable[[Any], Any] | None = None,
    alias: Parameter | None = None,
    is_one_text: bool = False,
) -> Any:
    """A field of a `Config`, with what its flag's help says. A plain field is a flag too.

    `shown` describes a default that follows from other fields, and `metavar` names the value.
    `parse` turns what a user wrote into the value, and must also take the value itself.
    With `is_one_text`, `explore` does not read its commas as a list of values.
    """
    about = Parameter(
        "", help, shown=shown, metavar=metavar, parse=parse, alias=alias, is_one_text=is_one_text
    )
    return field(default=default, metadata={Parameter: about})


def parameters_of(config: Any) -> dict[str, Parameter]:
    hints, found = get_type_hints(config), {}
    for each in (each for each in fields(config) if each.init):
        about = each.metadata.get(Parameter, Parameter(""))
        plain = None if each.default in (MISSING, None) else str(each.default)
        found[each.name] = replace(
            about,
            name=each.name,
            kind=_kind(hints[each.name]),
            shown=about.shown or plain,
            required=each.default is MISSING and each.default_factory is MISSING,
        )
    return found


def _kind(hint: Any) -> type:
    choices = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    return next((kind for kind in (bool, int, float) if {*choices} - {NoneType} == {kind}), str)
