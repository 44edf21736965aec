"""Names hardware or an engine without importing it, since Amaranth is slow to import."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

from ..support.sources import PACKAGE


@dataclass(frozen=True)
class Lazy:
    """The function or class `name` of a module of Congrua's, imported when it is first called."""

    module: str
    name: str

    def load(self) -> Any:
        return getattr(import_module(f"{PACKAGE}.{self.module}"), self.name)

    def __call__(self, config: Any) -> Any:
        return self.load()(config)
