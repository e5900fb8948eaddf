"""Read an orbit in any of its formats."""

from __future__ import annotations

from pathlib import Path

from processing.errors import InputError
from processing.formats.orbits import horizons, oem, omm, tle, track_table
from processing.formats.orbits.orbit import Orbit
from processing.formats.text.cells import plain
from processing.formats.text.registry import Reader, reader_of
from processing.formats.text.source import MAX_SMALL_FILE_BYTES, Source, read_text

_LIMIT_BYTES = 4 * MAX_SMALL_FILE_BYTES  # the whole public catalogue fits
# An OMM may quote its TLE, so that comes after it.
READERS: tuple[Reader[[], Orbit], ...] = (
    horizons.READER,
    oem.READER,
    omm.READER,
    tle.READER,
    track_table.READER,
)


def read_orbit(path: Path) -> Orbit:
    """Each reader gets the text as plain UTF-8, and gives an `Orbit`."""
    if not (text := plain(read_text(path, _LIMIT_BYTES, long_lines=True)[0].encode())).strip():
        raise InputError("the file is empty", path)
    return reader_of(source := Source(path, text), READERS).parse(source)


def is_orbit(path: Path) -> bool:
    """Whether it begins as one of the formats that are only ever orbits. A plain table does not."""
    try:
        top = Source(path, Source(path).top.encode())
    except InputError:
        return False
    return reader_of(top, READERS) is not track_table.READER
