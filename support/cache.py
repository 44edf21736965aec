"""A cache of build results that several runs can share."""

import hashlib
import os
import shutil
import zlib
from collections.abc import Callable
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

from .errors import ToolError


def cache_root() -> Path:
    return Path(os.environ.get("CONGRUA_CACHE") or user_cache_path("congrua")).absolute()


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


def package_version(name: str) -> str:
    try:
        return version(name)
    except PackageNotFoundError:
        return "absent"


def _listing(folder: Path) -> str:
    files = sorted(path for path in folder.iterdir() if path.is_file())
    return ascii([(f.name, os.access(f, os.X_OK), zlib.crc32(f.read_bytes())) for f in files])


def _is_intact(folder: Path) -> bool:
    try:
        return folder.with_suffix(".files").read_bytes() == _listing(folder).encode()
    except OSError:
        return False


def cached(kind: str, key: str, build: Callable[[Path], None]) -> Path:
    """The folder that `build` filled for this key, which is built first if it is missing.

    A folder gets its name only when it is complete, so a killed run leaves nothing half made. The
    lock only saves a second run from doing the same work. A list of its files lies beside it, and
    a folder that no longer matches its list is built again.
    """
    folder = cache_root() / kind / key
    if _is_intact(folder):
        return folder
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(folder.with_suffix(".lock")):
            if not _is_intact(folder):
                scratch = folder.with_suffix(".partial")
                shutil.rmtree(scratch, ignore_errors=True)
                scratch.mkdir()
                try:
                    build(scratch)
                    shutil.rmtree(folder, ignore_errors=True)
                    folder.with_suffix(".files").write_text(_listing(scratch))
                    scratch.rename(folder)
                finally:
                    shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise ToolError(
            f"cannot use the cache in {cache_root()}: {error.strerror}; "
            "set CONGRUA_CACHE to a folder that you can write to"
        ) from error
    return folder
