"""Put many files in a folder: all of them or none, and over nothing of the user's."""

from __future__ import annotations

import filecmp
import json
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from processing.formats.text.source import sha256_of
from processing.formats.writing.atomic import replace_file
from processing.formats.writing.lock import FILES, MOVING, forget_half_written, locked
from processing.formats.writing.ownership import (
    DRAWING,
    Inputs,
    Tell,
    mark_of,
    move_aside,
    obstacle,
    warn,
)

MANIFEST, PUBLICATION = "manifest.json", "publication"
"""The list of a study's results, and its part for the tables, the figures and the report."""

_DEEPEST_RESULT = 2  # folders under a study's, as a channel's tables are


@dataclass
class Stage:
    """New files for a folder, and what is known of those that it has.

    All names are paths from the folder, with forward slashes.

    Attributes:
        folder: Where the files are to go.
        path: Where they are written first.
        manifest: The SHA-256 with which an earlier run wrote each file. One that differs now has
            been edited, and is the user's.
        replaceable: Files that may be replaced whatever they hold, unless they are inputs or logs.
        leftovers: Files that must not stay beside the new ones, and are moved aside.
        obsolete: Files to remove, if the manifest shows them unchanged.
    """

    folder: Path
    path: Path
    manifest: dict[str, str | None] | None = None
    replaceable: set[str] = field(default_factory=set)
    leftovers: list[str] = field(default_factory=list)
    obsolete: list[str] = field(default_factory=list)

    def names(self) -> list[str]:
        """Return the new files' names, deepest first, so that a summary follows its subject."""
        files = [path for path in self.path.rglob("*") if path.is_file()]
        files.sort(key=lambda path: (-len(path.parts), path.name))
        return [path.relative_to(self.path).as_posix() for path in files]

    def is_ours(self, name: str) -> bool:
        """Whether the file of this name in the folder may be replaced by the new one."""
        old, new = self.folder / name, self.path / name
        if not old.is_file():
            return False
        if name in self.replaceable:
            return True
        if self.manifest and name in self.manifest:
            is_ours = sha256_of(old) == self.manifest[name]
        elif digest := self._results_around.get(self.folder.resolve() / name):
            is_ours = sha256_of(old) == digest
        elif (mark := mark_of(old)) == DRAWING:
            is_ours = self.manifest is None  # or the user drew it there with another command
        else:
            is_ours = mark is not None and mark == mark_of(new)
        return is_ours or filecmp.cmp(old, new, shallow=False)

    @cached_property
    def _results_around(self) -> dict[Path, str]:
        """The SHA-256 of each result of a study in whose folder the new files are to go."""
        for study in self.folder.resolve().parents[:_DEEPEST_RESULT]:
            with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
                written = json.loads((study / MANIFEST).read_bytes())[PUBLICATION]["outputs"]
                return {study / name: digest for name, digest in written.items()}
        return {}


@contextmanager
def staged(
    folder: Path, inputs: Iterable[Path] = (), tell: Tell = warn, *, is_results: bool = False
) -> Iterator[Stage]:
    """Yield a stage whose files move into `folder` only if the block ends without error.

    Whatever stands in their way and is not ours moves aside. So does a link, which is never
    followed.

    Args:
        folder: It is made if it is missing.
        inputs: Files that the work has read. If one is in the way, nothing is written.
        tell: Gets the message that says what was moved aside.
        is_results: Whether the files must not be read while only some of them are in place.
    """
    with locked(folder) as scratch:
        stage = Stage(folder, Path(tempfile.mkdtemp(dir=scratch / FILES)))
        try:
            try:
                yield stage
            except OSError as error:
                if error.errno and error.filename is None:  # as when the disk is full
                    raise OSError(error.errno, error.strerror, str(folder)) from error
                raise
            names = stage.names()
            aside, removed = _make_way(stage, names, Inputs(inputs))
            if is_results:
                (scratch / MOVING).touch()
            move_aside(folder, aside, tell)
            for name in names:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                replace_file(stage.path / name, folder / name)
            for path in removed:
                path.unlink(missing_ok=True)
            if is_results:
                (scratch / MOVING).unlink()
                forget_half_written(folder)
        finally:
            shutil.rmtree(stage.path, ignore_errors=True)


def _make_way(stage: Stage, names: list[str], inputs: Inputs) -> tuple[list[Path], list[Path]]:
    """Return what must move aside, and what may be removed. Nothing is changed yet."""
    folder, new = stage.folder, set(names)
    aside: dict[Path, None] = {}
    for name in (*names, *stage.leftovers):
        blocked = obstacle(folder, folder / name)
        path = blocked or folder / name
        if path in aside or not os.path.lexists(path):
            continue
        inputs.refuse(path)
        if blocked or name not in new or not stage.is_ours(name):
            aside[path] = None

    def is_removable(name: str) -> bool:
        # A stranger's manifest may name anything.
        if name in new or Path(name).anchor or ".." in Path(name).parts:
            return False
        path, digest = folder / name, (stage.manifest or {}).get(name)
        if not digest or obstacle(folder, path) or inputs.holds(path):
            return False
        return sha256_of(path) == digest

    return list(aside), [folder / name for name in stage.obsolete if is_removable(name)]
