"""A file as its readers get it: its bytes, or its text in blocks of whole lines."""

from __future__ import annotations

import codecs
import hashlib
import io
import json
import logging
import re
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import IO, Any

from processing.errors import InputError, mention
from processing.formats.text import size_limits
from processing.formats.text.packing import PACKED, ZIP, is_document, unpacking
from processing.formats.text.signatures import refuse_binary
from processing.formats.text.size_limits import MAX_FILE_BYTES, MAX_SMALL_FILE_BYTES, MIB

Paths = str | PathLike[str] | Iterable[str | PathLike[str]]
_BLOCK_BYTES = 6 * MIB  # a day at 1 Hz is one block
_HELD_BYTES = 16 * MIB  # a larger file is read from the disk as it is needed
_TOP_BYTES = 20_000
_SAMPLE_BYTES = 4 * MIB  # from which the encoding is told
_LOOKALIKES = {"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " "}


@dataclass(frozen=True)
class Block:
    """Whole lines, each ending in a line feed."""

    first_line: int
    text: str
    unterminated: bool = False  # the file stopped short of this block's last line feed


@dataclass(frozen=True)
class Source:
    """A file as its readers get it.

    Attributes:
        path: Where it is, or the name that it has in an archive.
        content: Its bytes. Without them it is read from the disk when it is needed.
        format: What it was rewritten from, if it was; and `selected` is which part of that.
        first_line: The number of its first line.
        size: Of a file on disk. What is appended beyond it is not read.
        stated_encoding: The user's word for it, if any.
        limit: The most bytes that it may hold once it is unpacked.
    """

    path: Path
    content: bytes | None = None
    format: str = "table"
    selected: tuple[tuple[str, str], ...] = ()
    first_line: int = 1
    size: int = -1
    stated_encoding: str | None = None
    limit: int = MAX_FILE_BYTES

    @classmethod
    def as_it_is(cls, path: Path, size: int = -1) -> Source:
        """Return a file's first `size` bytes, or all that it has now."""
        size = size if size >= 0 else (stamp_of(path) or (0,))[0]
        if size > _HELD_BYTES:
            read_bytes(path, most=0)  # it refuses one that is too large
            return cls(path, size=size)
        content = read_bytes(path, most=size)
        return cls(path, content, size=len(content))

    def rewritten(self, text: str, format: str, first_line: int = 1) -> Source:
        """Return the table that a reader has made of this file, which is in that `format`."""
        return Source(
            self.path, text.encode(), format, self.selected, first_line, stated_encoding="utf-8"
        )

    def sha256(self) -> str:
        """Return the checksum of its bytes."""
        with self._stream() as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()

    @cached_property
    def raw(self) -> bytes:
        """Its bytes as they are stored."""
        if self.content is not None:
            return self.content
        return read_bytes(self.path, self.limit, self.size)

    @cached_property
    def start(self) -> bytes:
        """Its first bytes as they are stored."""
        if self.content is not None:
            return self.content[:_TOP_BYTES]
        return read_bytes(self.path, most=_TOP_BYTES)

    @cached_property
    def magic(self) -> bytes:
        """Its first bytes, unpacked; empty if they cannot be."""
        try:
            with self._unpacked() as stream:
                return stream.read(_TOP_BYTES)
        except InputError:
            return b""

    @property
    def is_document(self) -> bool:
        """Whether it is a zip archive that is one thing, as a workbook is."""
        is_zip = self.start.startswith(ZIP) or self.magic.startswith(ZIP)
        return is_zip and is_document(self.raw if self.start.startswith(ZIP) else self.whole())

    def whole(self) -> bytes:
        """Return what a packed file holds, and any other file as it is."""
        if not self.start.startswith(PACKED) or is_document(self.raw):
            return self.raw
        self._refuse_bomb()
        with self._unpacked() as stream:
            return stream.read()

    def open(self) -> IO[bytes]:
        """Return it unpacked, for a library to seek in."""
        if self.content is None and not self.start.startswith(PACKED):
            return self.path.open("rb")
        return io.BytesIO(self.whole())

    @cached_property
    def encoding(self) -> str:
        """The stated encoding, or else the one that the file's first megabytes have."""
        if self.stated_encoding:
            return self.stated_encoding
        # Libraries that go by statistics take UTF-8 with many minus signs for Windows-1252.
        from bs4.dammit import UnicodeDammit

        logging.getLogger("bs4.dammit").disabled = True  # it complains of an empty file
        with self._unpacked() as stream:
            sample = stream.read(_SAMPLE_BYTES)
        if len(sample) == _SAMPLE_BYTES:
            sample = sample.rstrip(bytes(range(128, 256)))  # so that no letter is cut in two
        in_turn = [json.detect_encoding(sample), "cp1252", "latin-1"]
        found = UnicodeDammit(sample, in_turn).original_encoding
        return codecs.lookup(found or "utf-8").name.removesuffix("-sig")

    @cached_property
    def top(self) -> str:
        """How its text begins; empty if it is no text."""
        try:
            with self._text() as stream:
                return _tidy(stream.read(_TOP_BYTES))
        except InputError:
            return ""

    def blocks(self, *, long_lines: bool = False) -> Iterator[Block]:
        """Yield its text a few megabytes at a time, so that memory follows the samples kept."""
        self._refuse_bomb()
        line, text = self.first_line, ""
        with self._text() as stream:
            while chunk := stream.read(_BLOCK_BYTES):
                end = text.rfind("\n") + 1
                if end and len(chunk) > _TOP_BYTES:  # a short tail stays with the lines before it
                    yield Block(line, text[:end])
                    line += text.count("\n")
                    text = text[end:]
                text = _tidy(text + chunk)
                if not long_lines:
                    size_limits.refuse_long_lines(text, line, self.path)
        if text:
            is_whole = text.endswith("\n")
            yield Block(line, text if is_whole else f"{text}\n", not is_whole)

    def text(self, *, long_lines: bool = False) -> str:
        """Return all its text. `long_lines` is for XML, which may be all on one line."""
        return "".join(block.text for block in self.blocks(long_lines=long_lines))

    def lines(self) -> Iterator[str]:
        """Yield its lines, with plain signs and spaces."""
        for block in self.blocks():
            yield from plain(block.text).split("\n")[:-1]

    def all_lines(self) -> list[str]:
        """Return its lines, unless they are too many to hold."""
        lines = []
        for line in self.lines():
            lines.append(line)
            size_limits.refuse_more(len(lines), size_limits.MOST_LINES_HELD, "lines", self.path)
        return lines

    def _stream(self) -> io.BytesIO | io.BufferedReader:
        if self.content is not None:
            return io.BytesIO(self.content)
        if self.size > 0 and not self.start.startswith(PACKED):
            return io.BufferedReader(_FirstBytes(self.path, self.size))
        return io.BytesIO(self.raw) if self.start.startswith(PACKED) else self.path.open("rb")

    @contextmanager
    def _unpacked(self) -> Iterator[IO[bytes]]:
        with self._stream() as stream, unpacking(stream, self.start, self.path) as unpacked:
            yield unpacked

    @contextmanager
    def _text(self) -> Iterator[IO[str]]:
        refuse_binary(self.magic, self.path)
        with self._unpacked() as stream:
            try:
                yield io.TextIOWrapper(stream, self.encoding, errors="replace")
            except UnicodeError as error:
                cause = f"{mention('encoding', self.encoding)} does not fit it ({error})"
                raise InputError(cause, self.path) from None

    def _refuse_bomb(self) -> None:
        """Count bytes and lines before any are kept."""
        most_lines = self.limit // size_limits.BYTES_PER_LINE
        size = self.path.stat().st_size if self.content is None else len(self.content)
        if size <= most_lines and not self.start.startswith(PACKED):
            return
        if not self.start.startswith(PACKED):
            _refuse_larger_file(size, self.limit, self.path)
        size = lines = 0
        with self._unpacked() as stream:
            while chunk := stream.read(MIB):
                size += len(chunk)
                lines += chunk.count(b"\n") or chunk.count(b"\r")
                size_limits.refuse_larger(size, "it", self.path, self.limit)
                size_limits.refuse_more(lines, most_lines, "lines", self.path)


class _FirstBytes(io.FileIO):
    """The first bytes of a file, to which the recorder may still be adding."""

    def __init__(self, path: Path, size: int) -> None:
        super().__init__(path)
        self._size = size

    def readinto(self, buffer: Any, /) -> int | None:
        return super().readinto(memoryview(buffer)[: self._size - self.tell()])


def _tidy(text: str) -> str:
    """Drop byte-order marks, which joined files have at each joint.

    A power cut can leave any number of zero bytes where rows were. They become one mark, so that
    the line is still reported and the text on either side is not joined.
    """
    text = text.replace("\ufeff", "")
    return re.sub("\0+", "\ufffd", text) if "\0" in text else text


def plain(text: str) -> str:
    """Replace the typographic minus signs and spaces that word processors put in."""
    for lookalike, character in _LOOKALIKES.items():
        text = text.replace(lookalike, character)
    return text


def sha256_of(path: Path) -> str | None:
    """Return the checksum of a file's bytes, or None if there is no such file."""
    if not path.is_file():
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def stamp_of(path: Path) -> tuple[int, ...]:
    """Return a file's size and times. While they are the same, it need not be hashed again."""
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


def listed(paths: Paths) -> list[Path]:
    """Return one path, or several, as a list."""
    return [Path(paths)] if isinstance(paths, str | PathLike) else [Path(path) for path in paths]


def _refuse_larger_file(size: int, limit: int, path: Path) -> None:
    if size > limit:
        cause = f"the file is larger than the limit of {size_limits.size_in_words(limit)}"
        raise InputError(cause, path)


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES, most: int = -1) -> bytes:
    """Return a file's bytes, or its first `most`. One that is larger than `limit` is refused."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError("this is a folder, not a file", path)
        if not stat.S_ISREG(status.st_mode):
            raise InputError("this is a device or a pipe, not a file", path)
        _refuse_larger_file(status.st_size, limit, path)
        with path.open("rb") as file:
            return file.read(most)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}", path) from error


def small_file(path: Path, limit: int = MAX_SMALL_FILE_BYTES) -> Source:
    """Return a file that is held whole, and may have at most `limit` bytes."""
    return Source(path, read_bytes(path, limit), limit=limit)


def read_unicode(path: Path, limit: int = MAX_SMALL_FILE_BYTES) -> str:
    """Return the text of a TOML or JSON file, which their standards require to be Unicode."""
    raw = read_bytes(path, limit)
    try:
        return io.TextIOWrapper(io.BytesIO(raw), json.detect_encoding(raw)).read()
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError("this is not UTF-8; save the file as UTF-8", path, line) from None
