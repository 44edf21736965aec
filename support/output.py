"""Writes files whole or not at all, and never over a file that Congrua did not make."""

import hashlib
import os
import re
import secrets
import shutil
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from .cache import cache_root
from .errors import InputError


def _receipt(path: Path) -> Path:
    """The cache's record of what was written, since formats such as CSV have no room for a mark."""
    return cache_root() / "written" / hashlib.sha256(os.fsencode(path.resolve())).hexdigest()[:32]


def fingerprint(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _is_ours(path: Path, new: bytes | None, known: str | None) -> bool:
    held = path.read_bytes()
    if held in (b"", new) or fingerprint(held) == known:
        return True
    with suppress(OSError):
        return fingerprint(held) in _receipt(path).read_text().split()
    return False


def _note_ours(path: Path, *contents: bytes) -> None:
    with suppress(OSError):  # without a receipt, the file is only safer
        _receipt(path).parent.mkdir(parents=True, exist_ok=True)
        _receipt(path).write_text(" ".join(map(fingerprint, contents)))


def _rename_all(drafts: Mapping[Path, Path]) -> None:
    """Renames every draft before it passes on an interrupt, so that no bundle is left mixed."""
    try:
        for path, written in drafts.items():
            if written.exists():
                written.replace(path.resolve())
    except (KeyboardInterrupt, SystemExit):
        _rename_all(drafts)
        raise


def _descriptor(path: Path) -> int | None:
    """The open file that a name such as /dev/stdout stands for, wherever that leads."""
    named = re.fullmatch(
        r"/dev/std(out)|/dev/std(err)|/(?:dev|proc/self)/fd/([0-9]{1,4})", str(path)
    )
    return None if named is None else 1 if named[1] else 2 if named[2] else int(named[3])


def _is_stream(path: Path) -> bool:
    """A device or a pipe holds nothing to lose, and is written to as it is."""
    return _descriptor(path) is not None or path.is_char_device() or path.is_fifo()


def _stream(path: Path, data: bytes) -> None:
    sys.stdout.flush()
    descriptor = _descriptor(path)
    with path.open("wb") if descriptor is None else os.fdopen(os.dup(descriptor), "wb") as file:
        file.write(data)


def _draft(draft: Path, data: bytes, replaced: Path) -> None:
    """Writes a draft, which gets the mode of the file that it will replace before any contents."""
    with draft.open("xb") as file:
        with suppress(FileNotFoundError):
            shutil.copymode(replaced, draft)
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def check_writable(path: Path, new: bytes | None = None, known: str | None = None) -> None:
    """Refuses a path that holds something else. `known` is the SHA-256 of a version of ours."""
    try:
        if _is_stream(path):
            return
        with suppress(FileNotFoundError, NotADirectoryError):
            path.stat()  # a loop of links fails here, where `exists` would only say no
        if path.exists() and not path.is_file():
            raise InputError(f"cannot write {path}: it is not a plain file")
        if path.exists() and not _is_ours(path, new, known):
            raise InputError(
                f"{path} exists, and Congrua did not write it or it has been edited: "
                "it was left alone, so move it or choose another name"
            )
        blocker = next((parent for parent in path.parents if parent.exists()), None)
        if blocker and not blocker.is_dir():
            raise InputError(f"cannot write {path}: {blocker} is not a folder")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error


def write_files(files: Mapping[Path, str | bytes], known: Mapping[Path, str] | None = None) -> None:
    """Nothing is replaced until every file has been checked and written under another name."""
    contents = {path: x.encode() if isinstance(x, str) else x for path, x in files.items()}
    for path, data in contents.items():
        check_writable(path, data, (known or {}).get(path))
    streams = {path: contents.pop(path) for path in list(contents) if _is_stream(path)}
    drafts: dict[Path, Path] = {}
    try:
        for path, data in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts[path] = path.resolve().with_name(f".congrua-{secrets.token_hex(8)}")
            _draft(drafts[path], data, path)
            # If the process is killed among the renames, a later run may replace either version.
            _note_ours(path, data, *([path.read_bytes()] if path.exists() else []))
        _rename_all(drafts)
        for path, data in streams.items():
            _stream(path, data)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
    finally:
        for written in drafts.values():
            written.unlink(missing_ok=True)
    for path, data in contents.items():
        _note_ours(path, data)
