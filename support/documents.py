"""Text files that errors can point into, and the small TOML and JSON files that hold settings."""

import json
import re
import tomllib
from collections.abc import Mapping
from difflib import get_close_matches
from os import PathLike
from typing import Any, Self

from .errors import InputError
from .loading import decoded, display_name, load_bytes
from .progress import note
from .wording import excerpt

MAX_NESTING = 32
_MAX_BYTES = 1 << 20
_KINDS = {
    str: "text in quotes",
    int: "a whole number, with no quotes",
    float: "a number, with no quotes",
    bool: "true or false",
    list: "a list in square brackets",
}


class TextFile:
    """A file's text, and the `name` that messages call it by."""

    def __init__(self, name: str, text: str) -> None:
        self.name, self.text = name, text.replace("\r\n", "\n").replace("\r", "\n")

    def error(self, line: int | None, cause: str) -> InputError:
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {cause}")

    def note(self, text: str) -> None:
        note(f"{self.name}: {text}")


class Document(TextFile):
    """Keys and their `values`, in TOML or, if it starts with a brace, in JSON."""

    def __init__(self, name: str, data: bytes) -> None:
        super().__init__(name, decoded(name, data).replace("\N{NO-BREAK SPACE}", " "))
        self.is_json = self.text.lstrip().startswith("{")
        self.values: dict[str, Any] = load_json(self) if self.is_json else _toml(self)
        if not self.values:
            raise self.error(None, "it sets nothing")

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        return cls(display_name(path), load_bytes(path, _MAX_BYTES))

    def take_version(self, newest: int) -> int:
        """Removes the key `version`. A file without one is of the first version."""
        version = self.values.pop("version", 1)
        if type(version) is not int:
            raise self.error(self._line("version"), f"version must be {_KINDS[int]}")
        if not 1 <= version <= newest:
            cause = f"this Congrua reads format versions up to {newest}, not "
            raise self.error(self._line("version"), cause + excerpt(str(version)))
        return version

    def check_keys(self, kinds: Mapping[str, type]) -> None:
        """Refuses a key that is not among `kinds`, or whose value is of another type."""
        for key, value in self.values.items():
            if key not in kinds:
                nearest = get_close_matches(key.lower(), ["version", *kinds], 1, 0)[0]
                hint = "; keys stand at the top, in no table" if isinstance(value, dict) else ""
                cause = f"there is no key {excerpt(key)}; the nearest is {nearest!r}{hint}"
                raise self.error(self._line(key), cause)
            whole = type(value) is int and abs(value) < 1 << 64
            if not (kinds[key] in (int, float) if whole else type(value) is kinds[key] is not int):
                raise self.error(self._line(key), f"{key} must be {_KINDS[kinds[key]]}")

    def located(self, error: InputError) -> InputError:
        """A copy of `error` that points at the line of the key that it mentions first."""
        places = {key: re.search(rf"\b{re.escape(key)}\b", str(error)) for key in self.values}
        named = sorted((place.start(), key) for key, place in places.items() if place)
        return self.error(self._line(named[0][1]) if named else None, str(error))

    def _line(self, key: str) -> int | None:
        pattern = re.compile(rf"""[\s\["']*+{re.escape(key)}["']?\s*+[=:.\]]""")
        lines = enumerate(self.text.split("\n"), 1)
        return next((number for number, text in lines if pattern.match(text)), None)


def load_json(source: TextFile, **hooks: Any) -> Any:
    depth = 0
    for match in re.finditer(r'"(?:[^"\\]|\\.)*+"?|[\[\]{}]', source.text, re.DOTALL):
        depth += (match[0] in "[{") - (match[0] in "]}")
        if depth > MAX_NESTING:
            line = source.text.count("\n", 0, match.start()) + 1
            raise source.error(line, f"the nesting is past the limit of {MAX_NESTING}")

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(dict(pairs)) < len(pairs):
            raise source.error(None, "an object has the same key twice")
        return dict(pairs)

    try:
        return json.loads(source.text, object_pairs_hook=without_repeats, **hooks)
    except InputError:
        raise
    except ValueError as error:
        cause = getattr(error, "msg", "a number is too long")
        raise source.error(getattr(error, "lineno", None), f"this is not JSON: {cause}") from None


def _toml(source: TextFile) -> dict[str, Any]:
    try:
        return tomllib.loads(source.text)
    except (ValueError, RecursionError) as error:
        place = re.search(r" \(at line (\d+), column \d+\)", str(error))
        cause = (
            str(error).replace(place[0], "")
            if place
            else "it is cut short, or nested or long past reason"
        )
        raise source.error(int(place[1]) if place else None, f"this is not TOML: {cause}") from None
