"""What device and board descriptions share. Their text ends up in Verilog, Tcl and commands."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import MISSING, fields
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from ..support.documents import Document
from ..support.errors import InputError
from ..support.wording import excerpt, option, spelling

Described = TypeVar("Described")


def require_word(key: str, text: object) -> None:
    if not isinstance(text, str) or not re.fullmatch(r"[A-Za-z0-9][\w.-]{0,63}", text, re.ASCII):
        raise InputError(
            f"{key} must be up to 64 ASCII letters, digits, dots, dashes and underscores, not "
            f"{excerpt(str(text))}"
        )


def require_line(key: str, text: object) -> None:
    if not isinstance(text, str) or not text.isprintable():
        raise InputError(f"{key} must be one line of text")


def file_or_name(what: str, given: object, listed: Collection[str]) -> Path:
    """The file that was meant by something that is not a listed name."""
    if not isinstance(given, str | PathLike):
        raise InputError(
            f"{option(what)} must be a name, a path or a {what.title()}, not {type(given).__name__}"
        )
    path = Path(given)
    if path.suffix != ".toml" and not path.is_file():
        raise InputError(
            f"there is no {what} {excerpt(str(given))}: choose from {', '.join(listed)}, or give "
            "a TOML file"
        )
    return path


@contextmanager
def settings_of(path: Path, version: int, keys: Mapping[str, type]) -> Iterator[dict[str, Any]]:
    """A file's checked values. An error in using them is reported at the line of its key."""
    document = Document.load(path)
    document.take_version(version)
    document.check_keys(keys)
    try:
        with spelling(flags=False):
            yield dict(document.values)
    except InputError as error:
        raise document.located(error) from None


def with_base(
    kind: type[Described], values: Mapping[str, Any], listed: Mapping[str, Described]
) -> Described:
    """What a file's `values` describe, starting from the listed one that they name as `base`."""
    own = dict(values)
    if "name" not in own:
        raise InputError("it needs a name")
    if (base := own.pop("base", None)) is not None:
        if base not in listed:
            raise InputError(f"base must be one of {', '.join(listed)}, not {excerpt(base)}")
        own = vars(listed[base]) | own
    described: Any = kind
    if missing := [f.name for f in fields(described) if f.default is MISSING and f.name not in own]:
        raise InputError(f"it needs {', '.join(missing)}, or a base that has them")
    return kind(**own)
