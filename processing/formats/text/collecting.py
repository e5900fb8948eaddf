"""Read many files, of which some may be bad, from paths, folders and archives."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

from processing.errors import InputError, Question
from processing.formats.text.packing import DAMAGE, ZIP, is_document, open_member
from processing.formats.text.size_limits import MOST_MEMBERS, refuse_larger, refuse_more
from processing.formats.text.source import Paths, listed, read_bytes
from processing.workers import Progress

T = TypeVar("T")


class NotOfThisKind(InputError):
    """A sound file of another kind, which is passed over in silence when found in a folder."""


def collect(
    paths: Paths,
    read: Callable[[bytes, Path], Iterable[T | InputError]],
    what: str,
    progress: Progress,
) -> tuple[list[T], list[InputError]]:
    """All that `read` gives, and what went wrong. Raises only if there is nothing at all."""
    named = listed(paths)
    files = list({file.resolve(): file for path in named for file in files_in(path)}.values())
    results: list[T] = []
    problems: list[InputError] = []
    for done, file in enumerate(files):
        progress(f"Reading {what}", done, len(files))
        for member, raw in _members(file):
            try:
                if isinstance(raw, InputError):
                    raise raw
                for result in read(raw, member):
                    if isinstance(result, InputError):
                        problems.append(result)
                    else:
                        results.append(result)
            except Question:
                raise
            except InputError as error:
                if member in named or not isinstance(error, NotOfThisKind):
                    problems.append(error)
    if not results and not problems and not files:
        raise InputError(f"there are no {what} in this folder", named[0] if named else None)
    return results, problems


def one_error(problems: Sequence[InputError], otherwise: str) -> InputError:
    """For when nothing is left to go on with: the first few reasons, in one message."""
    if len(problems) == 1:
        return problems[0]
    more = [f"and {len(problems) - 5} more"] if problems[5:] else []
    return InputError("; ".join([otherwise, *map(str, problems[:5]), *more]))


def files_in(path: Path) -> list[Path]:
    if not path.is_dir():
        if not path.exists():
            raise InputError("there is no such file or folder", path)
        return [path]
    found = (file for file in sorted(path.rglob("*")) if file.is_file())
    return [
        f for f in found if not any(p.startswith((".", "~")) for p in f.relative_to(path).parts)
    ]


def _members(path: Path) -> Iterator[tuple[Path, bytes | InputError]]:
    """The file itself, or each file in it if it is a zip archive."""
    try:
        raw = read_bytes(path)
        if not raw.startswith(ZIP) or is_document(raw):
            yield path, raw
            return
        archive = zipfile.ZipFile(io.BytesIO(raw))
        entries = [
            e for e in archive.infolist() if not e.is_dir() and "__MACOSX/" not in e.filename
        ]
        refuse_more(len(entries), MOST_MEMBERS, "files", path)
        refuse_larger(sum(entry.file_size for entry in entries), "it", path)
        for entry in entries:
            with open_member(archive, entry, path) as member:
                yield path / entry.filename.lstrip("/"), member.read(entry.file_size + 1)
    except InputError as error:
        yield path, error
    except (*DAMAGE, RuntimeError) as error:
        yield path, InputError(f"the archive is damaged or cannot be unpacked ({error})", path)
