"""From a file on disk to lines of UTF-8: compression, encodings, line ends and size limits."""

from __future__ import annotations

import bz2
import codecs
import gzip
import hashlib
import io
import lzma
import re
import stat
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import IO, cast

import numpy as np

from processing.errors import InputError

Paths = str | PathLike[str] | Iterable[str | PathLike[str]]
MIB = 1 << 20
MAX_FILE_BYTES = 512 * MIB
MAX_SMALL_FILE_BYTES = 16 * MIB
MAX_LINE_BYTES = 64 * 1024
_BLOCK_BYTES, _TOP_BYTES, _HELD_BYTES = MIB, 20_000, 16 * MIB
# A line costs memory however short it is, so a limit in bytes sets one in lines.
_BYTES_PER_LINE = 16
MOST_ROWS = MAX_FILE_BYTES // _BYTES_PER_LINE
_PACKED = (b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"PK\x03\x04")
# What Python's unpackers raise for a damaged file.
DAMAGE = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an old or a password-protected Excel workbook; save it as .xlsx or CSV",
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\x89HDF": "an HDF5 or netCDF file",
    b"CDF\x01": "a netCDF file",
    b"CDF\x02": "a netCDF file",
    b"MATLAB 5": "a MATLAB file",
    b"MATLAB 7": "a MATLAB file",
    b"TDSm": "a TDMS file",
    b"TDSh": "the index of a TDMS file; give the .tdms beside it",
    b"\x0e\x03\x13\x01": "an HDF4 file; convert it, for example with h4toh5",
    b"GRIB": "a GRIB file; fetch it as netCDF, or convert it with grib_to_netcdf",
    b"BUFR": "a BUFR message; fetch the ascent as text or netCDF",
    b"PAR1": "a Parquet file",
    b"ARROW1": "an Arrow or Feather file; save it as Parquet or CSV",
    b"RRD\0": "a round-robin database; print it with rrdtool fetch",
    b'"TOB': "a Campbell logger's binary table; convert it to TOA5 with CardConvert",
    b"SIMPLE  =": "a FITS file; save its table as CSV",
    b"\x28\xb5\x2f\xfd": "packed by Zstandard; unpack it first",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it first",
    b"Rar!\x1a": "a RAR archive; unpack it first",
    b"SQLite format 3": "an SQLite database; export the table as CSV",
    b"\x93NUMPY": "a numpy array; load it, and give it to fadewatch.attenuation",
    b"\x80\x04\x95": "a pickle, which is never opened, since it can run code",
    b"\x80\x05\x95": "a pickle, which is never opened, since it can run code",
}
# It has no signature: the type, rows, columns, whether it is complex, and the length of the name.
_MATLAB_4 = re.compile(
    rb"(?s)(?:[\0-\x34]\0\0\0.{8}[\0\1]\0\0\0.\0\0\0|\0\0[\3\4]..{8}\0\0\0[\0\1]\0\0\0.)[A-Za-z]\w*\0"
)


def sha256_of(path: Path) -> str | None:
    """Of the file's bytes; None if there is no such file."""
    if not path.is_file():
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def stamp_of(path: Path) -> tuple[int, ...]:
    """Its size and its times. While they are the same, the file need not be hashed again."""
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


def listed(paths: Paths) -> list[Path]:
    """One path, or several."""
    return [Path(paths)] if isinstance(paths, str | PathLike) else [Path(path) for path in paths]


@dataclass(frozen=True)
class Block:
    """Whole lines in UTF-8, each ending in a line feed."""

    first_line: int
    data: bytes
    unterminated: bool = False  # the file stopped short of this block's last line feed
    guessed_line: int | None = None  # the first line that was not UTF-8, read as Windows-1252


@dataclass(frozen=True)
class Source:
    """A file as its readers get it. Without `content` it is on disk, and is read when needed.

    Text that was made from a container says from which `format`, and what was `selected`.
    """

    path: Path
    content: bytes | None = None
    format: str = "table"
    selected: tuple[tuple[str, str], ...] = ()
    first_line: int = 1
    size: int = -1  # of a file on disk; what is appended beyond it is not read

    @classmethod
    def as_it_is(cls, path: Path, size: int = -1) -> Source:
        """Its first `size` bytes, or all that it has now. Only a small file is held in memory."""
        size = size if size >= 0 else (stamp_of(path) or (0,))[0]
        if size > _HELD_BYTES:
            read_bytes(path, most=0)  # it refuses one that is too large
            return cls(path, size=size)
        return cls(path, content := read_bytes(path, most=size), size=len(content))

    def sha256(self) -> str:
        digest = hashlib.sha256()
        for chunk in self.chunks(_BLOCK_BYTES) if self.content is None else [self.content]:
            digest.update(chunk)
        return digest.hexdigest()

    def chunks(self, size: int) -> Iterator[bytes]:
        """Of the file on disk, as far as its `size`."""
        try:
            with self.path.open("rb") as file:
                for first in range(0, self.size, size):
                    yield file.read(min(size, self.size - first))
        except OSError as error:
            raise InputError(f"cannot read it: {error.strerror}", self.path) from error

    @cached_property
    def raw(self) -> bytes:
        return read_bytes(self.path, most=self.size) if self.content is None else self.content

    @cached_property
    def start(self) -> bytes:
        return read_bytes(self.path, most=_TOP_BYTES) if self.content is None else self.content

    @property
    def is_document(self) -> bool:
        """Whether it is a zip archive that is one thing, as a workbook is."""
        if self.start.startswith(b"PK\x03\x04"):
            return is_document(self.raw)
        return self.magic.startswith(b"PK\x03\x04") and is_document(unpacked(self.raw, self.path))

    @cached_property
    def magic(self) -> bytes:
        """Its first bytes, unpacked; empty if they cannot be."""
        try:
            packed = self.start.startswith(_PACKED)
            return next(_unpack(self.raw if packed else self.start, self.path), b"")[:_TOP_BYTES]
        except InputError:
            return b""

    @cached_property
    def top(self) -> str:
        """How its text begins; empty if it is no text."""
        try:
            text = next(_with_line_feeds(_as_bytewise_text(iter([self.magic]), self.path)))
        except InputError:
            return ""
        return _block(1, text, False).data.decode()

    def open(self) -> IO[bytes]:
        """Unpacked, for a library to seek in."""
        if self.start.startswith(_PACKED):
            return io.BytesIO(unpacked(self.raw, self.path))
        return self.path.open("rb") if self.content is None else io.BytesIO(self.content)

    def blocks(self, size: int = _BLOCK_BYTES) -> Iterator[Block]:
        is_streamed = self.content is None and self.size > 0 and not self.start.startswith(_PACKED)
        blocks = text_blocks(self if is_streamed else self.raw, self.path, size=size)
        return (replace(b, first_line=b.first_line + self.first_line - 1) for b in blocks)


def is_document(raw: bytes) -> bool:
    return b"[Content_Types].xml" in raw[:100_000] + raw[-100_000:]


def _size(count: int) -> str:
    return f"{count // MIB} MiB" if count >= MIB else f"{count // 1024} KiB"


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES, most: int = -1) -> bytes:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError("this is a folder, not a file", path)
        if not stat.S_ISREG(status.st_mode):
            raise InputError("this is a device or a pipe, not a file", path)
        if status.st_size > limit:
            raise InputError(f"the file is larger than the limit of {_size(limit)}", path)
        with path.open("rb") as file:
            return file.read(most)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}", path) from error


def read_text(
    path: Path, limit: int = MAX_SMALL_FILE_BYTES, *, long_lines: bool = False
) -> tuple[str, int | None]:
    """A small file's text, and the first line whose encoding had to be guessed.

    `long_lines` is for JSON and XML, which may be all on one line.
    """
    blocks = list(text_blocks(read_bytes(path, limit), path, limit, long_lines=long_lines))
    guessed = next((block.guessed_line for block in blocks if block.guessed_line), None)
    return b"".join(block.data for block in blocks).decode(), guessed


def first_lines(path: Path, count: int) -> list[str]:
    """The top of a file, to show to a person."""
    for block in text_blocks(read_bytes(path), path):
        return block.data.decode().split("\n", count)[:count]
    return []


def unpacked(raw: bytes, path: Path) -> bytes:
    """What a compressed file holds; any other as it is."""
    if not raw.startswith(_PACKED) or is_document(raw):
        return raw
    _refuse_bomb(raw, path, MAX_FILE_BYTES)
    return b"".join(_unpack(raw, path))


def _refuse_bomb(raw: bytes | Source, path: Path, limit: int) -> None:
    most = limit // _BYTES_PER_LINE
    if isinstance(raw, bytes) and len(raw) <= most and not raw.startswith(_PACKED):
        return
    size = lines = 0
    for chunk in _unpack(raw, path):
        size += len(chunk)
        if size > limit:
            raise InputError(f"it unpacks to more than the limit of {_size(limit)}", path)
        text = np.frombuffer(chunk, np.uint8)
        lines += max(int(np.count_nonzero(text == end)) for end in b"\n\r")
        if lines > most:
            raise InputError(f"it has more than the limit of {most:,} lines", path)


def text_blocks(
    raw: bytes | Source,
    path: Path,
    limit: int = MAX_FILE_BYTES,
    *,
    long_lines: bool = False,
    size: int = _BLOCK_BYTES,
) -> Iterator[Block]:
    """The text in `raw`, about `size` bytes at a time, so that memory follows the samples kept."""
    _refuse_bomb(raw, path, limit)
    line, rest = 1, b""
    for chunk in _with_line_feeds(_as_bytewise_text(_unpack(raw, path, size), path)):
        data = rest + chunk
        if not long_lines:
            _refuse_long_lines(data, line, path)
        end = data.rfind(b"\n") + 1
        data, rest = data[:end], data[end:]
        if len(chunk) < size // 8 or not data:
            rest = data + rest  # keep a short tail with the lines before it
            continue
        yield _block(line, data, unterminated=False)
        line += int(np.count_nonzero(np.frombuffer(data, np.uint8) == 10))
    if rest:
        whole = rest.endswith(b"\n")
        yield _block(line, rest if whole else rest + b"\n", unterminated=not whole)


def _unpack(raw: bytes | Source, path: Path, size: int = _BLOCK_BYTES) -> Iterator[bytes]:
    if isinstance(raw, Source):
        yield from raw.chunks(size)
        return
    try:
        with _open_packed(raw, path) as stream:
            while chunk := stream.read(size):
                yield chunk
    except InputError:
        raise
    except DAMAGE as error:
        raise InputError(f"the compressed file is damaged or cut short ({error})", path) from error


def _open_packed(raw: bytes, path: Path) -> IO[bytes]:
    stream = io.BytesIO(raw)
    if raw.startswith(b"\x1f\x8b"):
        return cast("IO[bytes]", gzip.GzipFile(fileobj=stream))
    if raw.startswith(b"BZh") and raw[4:10] == b"1AY&SY":
        return bz2.BZ2File(stream)
    if raw.startswith(b"\xfd7zXZ"):
        return lzma.LZMAFile(stream)
    if not raw.startswith(b"PK\x03\x04"):
        return stream
    try:
        archive = zipfile.ZipFile(stream)
        names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX/" not in n]
        if "[Content_Types].xml" in names or "mimetype" in names:
            raise InputError(
                "this is a document, or a workbook where none can serve; save it as CSV", path
            )
        if len(names) != 1:
            raise InputError(f"the archive holds {len(names)} files; unpack it first", path)
        return open_member(archive, archive.getinfo(names[0]), path)
    except RuntimeError as error:  # encrypted, or packed by a method that Python lacks
        raise InputError(f"cannot unpack it ({error})", path) from error


def open_member(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, path: Path) -> IO[bytes]:
    """By any method but deflate, Python unpacks without bound before a limit can be applied."""
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("the archive is packed by an unusual method; unpack it first", path)
    return archive.open(entry)


def _as_bytewise_text(chunks: Iterator[bytes], path: Path) -> Iterator[bytes]:
    """Turn UTF-16 and UTF-32 into UTF-8; pass the one-byte encodings through."""
    first = next(chunks, b"")
    for magic, what in _NOT_TEXT.items():
        if first.startswith(magic):
            raise InputError(f"this is not text but {what}", path)
    if _MATLAB_4.match(first):
        raise InputError("this is not text but a MATLAB file of version 4; save it with -v7", path)
    encoding = _wide_encoding(first)
    if encoding is None:
        yield first
        yield from chunks
        return
    decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
    yield decoder.decode(first).encode()
    for chunk in chunks:
        yield decoder.decode(chunk).encode()


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:400:2], start[1:400:2]
    if odd.count(0) > 0.8 * len(odd) and not even.count(0):
        return "utf-16-le"
    if even.count(0) > 0.8 * len(even) and not odd.count(0):
        return "utf-16-be"
    return None


def _with_line_feeds(chunks: Iterator[bytes]) -> Iterator[bytes]:
    after_return = False
    for chunk in chunks:
        if after_return:
            chunk = chunk.removeprefix(b"\n")
        after_return = chunk.endswith(b"\r")
        if b"\r" in chunk:
            text = np.frombuffer(chunk + b"\n", np.uint8)
            if not after_return and np.all(text[np.flatnonzero(text == 13) + 1] == 10):
                chunk = chunk.translate(None, b"\r")  # the same as below, in a fifth of the time
            else:
                chunk = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        # A power cut can leave any number of zero bytes where rows were. One is kept, so that the
        # line is still reported and the text on either side is not joined.
        while b"\0" in chunk and b"\0\0" in chunk:
            chunk = chunk.replace(b"\0" * 64, b"\0").replace(b"\0\0", b"\0")
        yield chunk


def _refuse_long_lines(data: bytes, first_line: int, path: Path) -> None:
    start = 0
    while len(data) - start > MAX_LINE_BYTES:
        end = data.rfind(b"\n", start, start + MAX_LINE_BYTES + 1)
        if end < 0:
            cause = f"the line is longer than the limit of {_size(MAX_LINE_BYTES)}"
            raise InputError(cause, path, first_line + data.count(b"\n", 0, start))
        start = end + 1


def _block(first_line: int, data: bytes, unterminated: bool) -> Block:
    if data.isascii():
        return Block(first_line, data, unterminated)
    lines, guessed = [], None
    # Files joined end to end carry a byte-order mark at each joint.
    for number, line in enumerate(data.replace(codecs.BOM_UTF8, b"").split(b"\n"), first_line):
        try:
            line.decode()
        except UnicodeDecodeError:
            line, guessed = line.decode("cp1252", "replace").encode(), guessed or number
        lines.append(line)
    return Block(first_line, b"\n".join(lines), unterminated, guessed)
