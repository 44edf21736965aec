"""Zip archives, which is what .xlsx and .npz files are."""

import io
from zipfile import ZipFile

from ..source import Source

MAGIC = b"PK\x03\x04"


def open_archive(source: Source) -> ZipFile:
    """The archive, once its members together are known to unpack within the limit."""
    try:
        archive = ZipFile(io.BytesIO(source.data))
    except Exception as error:  # zipfile passes on whatever its parsers raise
        raise source.error(None, "the zip archive is damaged or cut short") from error
    limit = source.options.most_bytes
    if sum(member.file_size for member in archive.infolist()) > limit:
        raise source.error(None, f"unpacked, it is past the limit of {limit >> 20} MiB")
    return archive
