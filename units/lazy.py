"""Parts of a record that are slow to make, and so wait until they are used."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any, TypeVar

from ..support.sources import PACKAGE

C = TypeVar("C")


@dataclass(frozen=True)
class Lazy:
    """The function or class `name` of a module of Congrua's, imported when it is first called."""

    module: str
    name: str

    def load(self) -> Any:
        return getattr(import_module(f"{PACKAGE}.{self.module}"), self.name)

    def __call__(self, config: Any) -> Any:
        return self.load()(config)


class LazyConfigs(Sequence[C]):
    """Configs that compile a circuit as they are made, which an import should not wait for."""

    def __init__(self, make: Callable[[], Sequence[C]]) -> None:
        self._configs = cache(make)

    def __len__(self) -> int:
        return len(self._configs())

    def __getitem__(self, index: Any) -> Any:
        return self._configs()[index]
