"""Open a file that is packed by gzip, bzip2, xz or zip."""

from __future__ import annotations

import bz2
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, cast

from processing.errors import InputError

ZIP = b"PK\x03\x04"
PACKED = (b"\x1f\x8b", b"BZh", b"\xfd7zXZ", ZIP)
# What Python's unpackers raise for a damaged file.
DAMAGE = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


def is_document(raw: bytes) -> bool:
    """Whether a zip archive is one document, as a workbook is."""
    return b"[Content_Types].xml" in raw[:100_000] + raw[-100_000:]


@contextmanager
def unpacking(stream: IO[bytes], start: bytes, path: Path) -> Iterator[IO[bytes]]:
    """Give what a stream holds, by the bytes that it starts with. One that is not packed passes."""
    try:
        if start.startswith(b"\x1f\x8b"):
            yield cast("IO[bytes]", gzip.GzipFile(fileobj=stream))
        elif start.startswith(b"BZh") and start[4:10] == b"1AY&SY":
            yield bz2.BZ2File(stream)
        elif start.startswith(b"\xfd7zXZ"):
            yield lzma.LZMAFile(stream)  # noqa: SIM115
        elif start.startswith(ZIP):
            yield _only_member(stream, path)
        else:
            yield stream
    except InputError:
        raise
    except DAMAGE as error:
        what = "the compressed file" if start.startswith(PACKED) else "the file"
        raise InputError(f"{what} is damaged or cut short ({error})", path) from error


def _only_member(stream: IO[bytes], path: Path) -> IO[bytes]:
    try:
        archive = zipfile.ZipFile(stream)
        names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX/" not in n]
        if "[Content_Types].xml" in names or "mimetype" in names:
            cause = "this is a document, or a workbook where none can serve; save it as CSV"
            raise InputError(cause, path)
        if len(names) != 1:
            raise InputError(f"the archive holds {len(names)} files; unpack it first", path)
        return open_member(archive, archive.getinfo(names[0]), path)
    except RuntimeError as error:  # encrypted, or packed by a method that Python lacks
        raise InputError(f"cannot unpack it ({error})", path) from error


def open_member(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, path: Path) -> IO[bytes]:
    """Open one file of a zip archive.

    By any method but deflate, Python unpacks without bound before a limit can be applied.
    """
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("the archive is packed by an unusual method; unpack it first", path)
    return archive.open(entry)
