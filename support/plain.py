"""numpy's numbers as Python's own, whose arithmetic does not wrap round at 64 bits."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")


def plain(value: Any) -> Any:
    """A numpy scalar as an int, a float, a bool or a str. Anything else stays as it is."""
    is_scalar = type(value).__module__ == "numpy" and getattr(value, "ndim", None) == 0
    return value.item() if is_scalar else value


def plain_list(values: Any) -> list[Any]:
    """An array or any other series as a list of plain values."""
    return [plain(value) for value in values]


def takes_numpy(function: Callable[P, R]) -> Callable[P, R]:
    """The function, with each argument made `plain` first."""

    @wraps(function)
    def wrapper(*arguments: Any, **keywords: Any) -> R:
        return function(*map(plain, arguments), **{name: plain(x) for name, x in keywords.items()})

    return wrapper
