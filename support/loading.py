"""Loads a file's bytes within a limit, and decodes them as text."""

import codecs
import gzip
import io
import os
import sys
import zlib
from pathlib import Path
from typing import BinaryIO

from .errors import InputError
from .wording import option

MAX_BYTES = 256 << 20

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PACKED = {
    b"BZh9": "packed with bzip2: unpack it, or use gzip",
    b"\xfd7zXZ": "packed with xz: unpack it, or use gzip",
    b"\x1f\x8b": "packed twice: unpack it once",
}


def display_name(path: str | os.PathLike[str]) -> str:
    name = "standard input" if path == "-" else os.fsdecode(path)
    return name if name.isprintable() else repr(name)


def load_bytes(path: str | os.PathLike[str], limit: int = MAX_BYTES) -> bytes:
    """A file's bytes, unpacked if it is gzip. No more than `limit` are ever held."""
    name = display_name(path)
    try:
        if path == "-":
            data = _limited(name, sys.stdin.buffer, limit)
        else:
            with Path(path).open("rb") as file:
                if os.fstat(file.fileno()).st_size > limit:
                    raise _too_large(name, limit)
                data = _limited(name, file, limit)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from error
    return unpacked(name, data, limit)


def unpacked(name: str, data: bytes, limit: int = MAX_BYTES) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        return _limited(f"{name}, unpacked,", gzip.GzipFile(fileobj=io.BytesIO(data)), limit)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{name}: the gzip data is damaged or cut short ({error})") from error


def _limited(name: str, file: io.BufferedIOBase | BinaryIO, limit: int) -> bytes:
    whole = io.BytesIO()
    while part := file.read(1 << 20):
        if whole.tell() + len(part) > limit:
            raise _too_large(name, limit)
        whole.write(part)
    return whole.getvalue()


def _too_large(name: str, limit: int) -> InputError:
    return InputError(f"{name} is past the limit of {limit >> 20} MiB")


def decoded(name: str, data: bytes, encoding: str | None = None) -> str:
    """Text by its byte-order mark, else as UTF-16 or UTF-8, else in a Windows code page.

    The code pages differ only in letters, which can only be in titles and labels.
    """
    for start, kind in _PACKED.items():
        if data.startswith(start):
            raise InputError(f"{name} is {kind}")
    known = next((code for mark, code in _MARKS.items() if data.startswith(mark)), encoding)
    guessed = known is None
    if guessed and 5 * data[:200].count(0) > len(data[:200]):
        known = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"there is no {option('encoding')} {encoding!r}") from None
    except UnicodeError as error:
        if known and guessed:
            raise InputError(f"{name} is binary data, not text") from error
        if known:
            raise InputError(
                f"{name} is not text in {known}; name its encoding with {option('encoding')}"
            ) from error
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{name}, line {line}: this is binary data, not text")
    return text.lstrip("\ufeff").rstrip("\x1a")
