"""Hardware parameters from a preset, a config object, a TOML config or a bundle's manifest."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from ..model.design.config import Config
from ..model.design.presets import find_preset
from ..support.documents import Document
from ..support.errors import InputError
from ..support.wording import option, spelling
from .record import RECORDS
from .registry import UNITS, find_unit, installed_units, make_config

CONFIG_VERSION = 1

ConfigLike = Config | str | PathLike[str]  # the object, or the path of a config file or manifest


class BundleKey(NamedTuple):
    """An option of `generate` that a file may hold, `since` that version of the manifest."""

    kind: type
    since: int


BUNDLE_KEYS = {
    "name": BundleKey(str, since=1),
    "bus": BundleKey(str, since=2),
    "no_init": BundleKey(bool, since=3),
    "device": BundleKey(str, since=4),
    "timescale": BundleKey(str, since=4),
    "active_low_reset": BundleKey(bool, since=4),
    "bare": BundleKey(bool, since=4),
}
MANIFEST_VERSION = max(key.since for key in BUNDLE_KEYS.values())
_OTHER_KEYS = {"unit": str, "preset": str} | {name: x.kind for name, x in BUNDLE_KEYS.items()}


@dataclass(frozen=True)
class Settings:
    """Parameters that were written for `unit`, or if that is None, for any unit.

    `bundle` has the options of `generate` that were written with them.
    """

    parameters: dict[str, Any] = field(default_factory=dict)
    unit: str | None = None
    bundle: dict[str, Any] = field(default_factory=dict)

    def for_unit(self, unit: str) -> dict[str, Any]:
        """The settings that apply to a unit, and mean to it what they meant where written."""
        record = find_unit(unit)
        shared = set(record.parameters)
        if self.unit not in (None, unit):
            if not (record.shares_parameters and find_unit(self.unit).shares_parameters):
                raise InputError(f"that preset or config is for {self.unit}, and this needs {unit}")
            shared -= {*record.own_parameters, *find_unit(self.unit).own_parameters}
        return {name: value for name, value in self.parameters.items() if name in shared}


def load_settings(preset: str | None, config: ConfigLike | None) -> Settings:
    if preset is not None and config is not None:
        both = f"{option('preset')} and {option('config')}"
        raise InputError(f"{both} both set all the parameters: give only one")
    config = config if preset is None else find_preset(preset)
    if config is None:
        return Settings()
    if isinstance(config, Config):
        return Settings(dict(config.parameters()), config.unit)
    if not isinstance(config, str | PathLike):
        raise InputError(
            "config must be a config object, such as ProcessorConfig(), or the path of a config "
            f"file, not {config.__name__ if isinstance(config, type) else type(config).__name__}"
        )
    if isinstance(config, str) and config in UNITS and not Path(config).is_file():
        raise InputError(
            f"{option('config')} is {config!r}, which names a unit: give the path of a config "
            f"file, or from Python, an object such as {UNITS[config].config.__name__}()"
        )
    return parse_settings(Document.load(config))


def merged(settings: Settings, unit: str, flags: Mapping[str, Any]) -> dict[str, Any]:
    """Flags override the settings. New lanes bring their own number of reducers."""
    given = {name: value for name, value in flags.items() if value is not None}
    stored = settings.for_unit(unit)
    if given.get("lanes", stored.get("lanes")) != stored.get("lanes", given.get("lanes")):
        stored.pop("reducers", None)
    return stored | given


def load_config(path: str | PathLike[str], unit: str | None = None) -> Config:
    """The configuration in a config file or manifest: for `unit`, or its own, or a processor."""
    settings = load_settings(None, path)
    unit = unit or settings.unit or "processor"
    return make_config(unit, **settings.for_unit(unit))


def as_config(config: ConfigLike) -> Config:
    if config is None:
        raise InputError("config must be a config object or the path of a config file, not None")
    if not isinstance(config, Config):
        return load_config(config)
    if not isinstance(config, kind := find_unit(config.unit).config):
        raise InputError(f"the unit {config.unit} now has another {kind.__name__}: make a new one")
    return config


def config_text(config: Config) -> str:
    values = {"version": CONFIG_VERSION, "unit": config.unit, **config.parameters()}
    return "".join(f"{key} = {json.dumps(value)}\n" for key, value in values.items())


def parse_settings(document: Document) -> Settings:
    document.take_version(MANIFEST_VERSION if document.is_json else CONFIG_VERSION)
    values = document.values
    if document.is_json and isinstance(values.get("parameters"), dict):
        about = {key: values[key] for key in ("unit", *BUNDLE_KEYS) if key in values}
        document.values = about | values["parameters"]
    unit = document.values.get("unit")
    own = [RECORDS[unit]] if isinstance(unit, str) and unit in installed_units() | RECORDS else []
    records = [*installed_units().values(), *UNITS.values(), *own]  # the last has the last word
    parameters = {name: each for record in records for name, each in record.parameters.items()}
    for key, value in document.values.items():  # such a value may be text, or a long number
        if key in parameters and parameters[key].parse and type(value) is int:
            document.values[key] = str(value)
    document.check_keys(
        _OTHER_KEYS | {k: str if x.parse else x.kind for k, x in parameters.items()}
    )
    try:
        with spelling(flags=False):  # a file's keys are spelled as the keyword arguments are
            return _checked(document.values)
    except InputError as error:
        raise document.located(error) from None


def _checked(values: dict[str, Any]) -> Settings:
    given = {key: value for key, value in values.items() if key not in _OTHER_KEYS}
    unit = values.get("unit", "processor" if "preset" in values else None)
    if unit:
        preset = load_settings(values.get("preset"), None)
        parameters = merged(preset, unit, find_unit(unit).parsed(given))
        make_config(unit, **parameters)
    else:
        parameters = _for_some_unit(given)
    return Settings(parameters, unit, {key: values[key] for key in BUNDLE_KEYS if key in values})


def _for_some_unit(given: dict[str, Any]) -> dict[str, Any]:
    """Without a unit, the parameters must suit one that has them all."""
    errors = []
    for unit in dict.fromkeys(["processor", *installed_units()]):
        try:
            make_config(unit, **given)
        except InputError as error:
            errors.append(error)
        else:
            return find_unit(unit).parsed(given)
    raise errors[0]
