"""Objects as bytes, for another process of the same user: a worker, or a simulator's bench."""

import io
from functools import cached_property
from typing import Any

import cloudpickle


class _Packer(cloudpickle.Pickler):
    """A class from a script or a notebook goes by value, and may have cached properties."""

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, cached_property):  # whose lock cannot be pickled
            return cached_property, (thing.func,), {"attrname": thing.attrname}
        return super().reducer_override(thing)


def packed(thing: object) -> bytes:
    """The object as bytes that `pickle.loads` reads."""
    _Packer(file := io.BytesIO()).dump(thing)
    return file.getvalue()
