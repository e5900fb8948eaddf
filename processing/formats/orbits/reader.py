"""Read an orbit in any of its formats."""

from __future__ import annotations

from pathlib import Path

from processing.errors import InputError
from processing.formats.orbits.orbit import Orbit
from processing.formats.text import registry
from processing.formats.text.cells import plain
from processing.formats.text.source import MAX_SMALL_FILE_BYTES, Source, read_text

_LIMIT_BYTES = 4 * MAX_SMALL_FILE_BYTES  # the whole public catalogue fits


def read_orbit(path: Path) -> Orbit:
    """Each reader gets the text as plain UTF-8, and gives an `Orbit`."""
    if not (text := plain(read_text(path, _LIMIT_BYTES, long_lines=True)[0].encode())).strip():
        raise InputError("the file is empty", path)
    orbit: Orbit = registry.parse(__package__, Source(path, text))
    return orbit


def is_orbit(path: Path) -> bool:
    """Whether it begins as one of the formats that are only ever orbits. A plain table does not."""
    try:
        top = Source(path, Source(path).top.encode())
    except InputError:
        return False
    return any(each.recognises and each.recognises(top) for each in registry.readers(__package__))
