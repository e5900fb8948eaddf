"""Read an orbit in any of its formats."""

from __future__ import annotations

from pathlib import Path

from processing.errors import InputError
from processing.formats.orbits.elements import ElementSet, choose_satellite
from processing.formats.text import registry
from processing.formats.text.cells import plain
from processing.formats.text.source import MAX_SMALL_FILE_BYTES, Source, read_text
from processing.geometry.look_angles import Track

_LIMIT_BYTES = 4 * MAX_SMALL_FILE_BYTES  # the whole public catalogue fits


def read_orbit(path: Path, satellite: str) -> list[ElementSet] | Track:
    """Each reader gets the text as plain UTF-8, and gives a `Track` or a list of `Entry`."""
    if not (text := plain(read_text(path, _LIMIT_BYTES, long_lines=True)[0].encode())).strip():
        raise InputError("the file is empty", path)
    found = registry.parse(__package__, Source(path, text))
    return found if isinstance(found, Track) else choose_satellite(found, satellite, path)
